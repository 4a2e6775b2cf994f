//! Static glTF 2.0.
//!
//! `gltf-json` gives the schema. Its validator is not used, because it refuses files whose intent is
//! plain and panics on some that are broken. Every index and length is checked here, where it is used.

mod accessor;
mod document;
mod levels;
mod materials;
mod nodes;
mod primitive;
#[cfg(test)]
mod tests;
mod uri;

use std::ops::Range;
use std::path::Path;

use document::Document;
use glam::Affine3A;
use gltf_json::Index;
use materials::Materials;
use nodes::Placed;
use primitive::Shape;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::model::Part;
use super::{Bounds, Image, Mesh, Model};
use crate::files::Inputs;

/// The cause of a failure, to which the caller adds the file's name.
type Outcome<T> = Result<T, String>;

/// The most meshes that a scene may place, counting each primitive.
const MAX_PARTS: usize = 2_000_000;

/// `finish` gets the model with its materials, and the images that they number. It runs beside the building of meshes.
pub fn load(
    path: &Path,
    inputs: &Inputs,
    finish: impl FnOnce(&mut Model, Vec<Image>) + Send,
) -> Outcome<Model> {
    let mut model = Model::default();
    let document = Document::open(path, inputs, &mut model.warnings)?;
    let mut placed = nodes::flatten(&document.root, &mut model)?;
    placed.sort_by_key(|it| it.rank.map(|rank| (rank.owner, rank.level)));

    // Exporters repeat a shape in several meshes to give it several materials, so equal ones are built once.
    let (mut materials, mut shapes) = (Materials::default(), Interner::default());
    let (mut things, mut part_levels) = (Vec::new(), Vec::new());
    let owner = |placed: &Placed| placed.rank.map(|rank| rank.owner);
    for members in placed.chunk_by(|one, other| owner(one).is_some() && owner(one) == owner(other)) {
        let (first_part, model_from_mesh) = (model.parts.len(), members[0].transform);
        for &Placed { mesh, transform, rank } in members {
            let is_moved = transform != model_from_mesh;
            let level = rank
                .map(|_| if is_moved { model_from_mesh.inverse() * transform } else { Affine3A::IDENTITY });
            for primitive in &item(&document.root.meshes, mesh, "mesh")?.primitives {
                let material = materials.add(&document.root, primitive.material, &mut model)?;
                match Shape::of(primitive, &model.materials[material].0, level) {
                    Ok(shape) => {
                        model.parts.push(Part { mesh: shapes.intern(shape, mesh), material, model_from_mesh })
                    }
                    Err(reason) => warn(&mut model.warnings, reason.into()),
                }
            }
            part_levels.resize(model.parts.len(), rank.map_or(0, |rank| rank.level));
            if model.parts.len() > MAX_PARTS {
                return Err(format!("the scene places more than {MAX_PARTS} primitives"));
            }
        }
        things.extend(owner(&members[0]).map(|owner| (owner, members, first_part..model.parts.len())));
    }

    let build =
        |(shape, mesh): &(Shape, _)| shape.build(&document).map_err(|cause| format!("mesh {mesh}: {cause}"));
    let (meshes, ()) = rayon::join(
        || shapes.list.par_iter().map(build).collect::<Vec<_>>(),
        || finish(&mut model, materials.images(&document, inputs)),
    );
    // In order, so that a file with several faults always reports the same one.
    let meshes: Vec<_> = meshes.into_iter().collect::<Outcome<_>>()?;
    let mut turns = Vec::new();
    for (owner, members, parts) in things {
        let bounds = model.parts[parts.clone()]
            .iter()
            .map(|part| meshes[part.mesh].bounds())
            .fold(Bounds::EMPTY, Bounds::union);
        turns.push((parts, levels::errors(&document.root.nodes[owner.value()], members, bounds), bounds));
    }
    adopt_meshes(&mut model, &meshes, &part_levels, &turns);
    Ok(model)
}

/// Gives the model the meshes that it draws. `turns` has the parts, the errors and the box of each thing with an artist's levels.
fn adopt_meshes(
    model: &mut Model,
    meshes: &[Mesh],
    part_levels: &[usize],
    turns: &[(Range<usize>, Vec<f32>, Bounds)],
) {
    let (mut adopted, mut turns) = (Interner::default(), turns.iter().peekable());
    for (index, part) in std::mem::take(&mut model.parts).into_iter().enumerate() {
        while turns.next_if(|turn| turn.0.end <= index).is_some() {}
        let (mesh, turn) = (&meshes[part.mesh], turns.peek().filter(|turn| turn.0.contains(&index)));
        if mesh.bounds().is_empty() {
            continue;
        }
        let bits = turn.map(|(_, errors, bounds)| {
            let values = errors.iter().chain(bounds.min.as_ref()).chain(bounds.max.as_ref());
            Vec::from_iter(values.map(|value| value.to_bits()))
        });
        let number = adopted.intern((part.mesh, part_levels[index], bits), ());
        if number == model.meshes.len() {
            model.meshes.push(
                turn.map_or_else(|| mesh.clone(), |turn| mesh.as_level(part_levels[index], &turn.1, turn.2)),
            );
        }
        model.parts.push(Part { mesh: number, ..part });
    }
}

fn item<'a, T>(list: &'a [T], index: Index<T>, kind: &str) -> Outcome<&'a T> {
    list.get(index.value()).ok_or_else(|| format!("{kind} {index} does not exist"))
}

fn warn(warnings: &mut Vec<String>, warning: String) {
    if !warnings.contains(&warning) {
        warnings.push(warning);
    }
}

/// Numbers distinct keys in the order in which they are first seen, and keeps a note with each.
struct Interner<K, N> {
    numbers: FxHashMap<K, usize>,
    list: Vec<(K, N)>,
}

impl<K, N> Default for Interner<K, N> {
    fn default() -> Self {
        Self { numbers: FxHashMap::default(), list: Vec::new() }
    }
}

impl<K: Clone + Eq + std::hash::Hash, N> Interner<K, N> {
    fn intern(&mut self, key: K, note: N) -> usize {
        *self.numbers.entry(key.clone()).or_insert_with(|| {
            self.list.push((key, note));
            self.list.len() - 1
        })
    }
}
