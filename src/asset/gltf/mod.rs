//! Static glTF 2.0.
//!
//! `gltf-json` gives the schema. Its validator is not used, because it refuses files whose intent is
//! plain and panics on some that are broken. Every index and length is checked here, where it is used.

mod accessor;
mod document;
mod materials;
mod nodes;
mod primitive;
#[cfg(test)]
mod tests;
mod uri;

use std::path::Path;

use document::Document;
use gltf_json::Index;
use materials::Materials;
use primitive::Shape;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Model;
use super::model::Part;

/// The cause of a failure, to which the caller adds the file's name.
type Outcome<T> = Result<T, String>;

/// The most meshes that a scene may place, counting each primitive.
const MAX_PARTS: usize = 2_000_000;

pub fn load(path: &Path) -> Outcome<Model> {
    let mut model = Model::default();
    let document = Document::open(path, &mut model.warnings)?;
    let placed = nodes::flatten(&document.root, &mut model)?;

    // Exporters repeat a shape in several meshes to give it several materials, so equal ones are built once.
    let (mut materials, mut shapes) = (Materials::default(), Interner::default());
    for (mesh_index, model_from_mesh) in placed {
        for primitive in &item(&document.root.meshes, mesh_index, "mesh")?.primitives {
            let material = materials.add(&document.root, primitive.material, &mut model)?;
            match Shape::of(primitive, &model.materials[material].0) {
                Ok(shape) => model.parts.push(Part {
                    mesh: shapes.intern(shape, mesh_index),
                    material,
                    model_from_mesh,
                }),
                Err(reason) => warn(&mut model.warnings, reason.into()),
            }
        }
        if model.parts.len() > MAX_PARTS {
            return Err(format!("the scene places more than {MAX_PARTS} primitives"));
        }
    }

    let build =
        |(shape, mesh): &(Shape, _)| shape.build(&document).map_err(|cause| format!("mesh {mesh}: {cause}"));
    let (meshes, ()) = rayon::join(
        || shapes.list.par_iter().map(build).collect::<Vec<_>>(),
        || materials.decode_images(&document, &mut model),
    );
    // In order, so that a file with several faults always reports the same one.
    model.meshes = meshes.into_iter().collect::<Outcome<_>>()?;
    model.parts.retain(|part| !model.meshes[part.mesh].bounds().is_empty());
    Ok(model)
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

impl<K: Copy + Eq + std::hash::Hash, N> Interner<K, N> {
    fn intern(&mut self, key: K, note: N) -> usize {
        *self.numbers.entry(key).or_insert_with(|| {
            self.list.push((key, note));
            self.list.len() - 1
        })
    }
}
