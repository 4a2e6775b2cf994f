//! glTF 2.0.
//!
//! `gltf-json` gives most of the schema. Its validator is not used, because it refuses files whose intent is
//! plain and panics on some that are broken. Every index and length is checked here, where it is used.

mod accessor;
mod animation;
mod deformers;
mod document;
mod draco;
mod json;
mod levels;
mod materials;
mod nodes;
mod packing;
mod parts;
mod primitive;
mod rigger;
mod schema;
#[cfg(test)]
mod tests;
mod uri;

use std::path::Path;

use animation::Animator;
use document::Document;
use gltf_json::Index;
use parts::Parts;
use primitive::Shape;
use rayon::prelude::*;
use rigger::Rigger;
use rustc_hash::FxHashMap;

use super::{Image, Model};
use crate::files::Inputs;

/// The cause of a failure, to which the caller adds the file's name.
type Outcome<T> = Result<T, String>;

/// The most meshes that a scene may place, counting each primitive.
const MAX_PARTS: usize = 2_000_000;

/// `finish` gets the model with its materials, and the images that they number. It runs beside the building of meshes.
pub fn load(
    path: &Path,
    scene: Option<&str>,
    inputs: &Inputs,
    finish: impl FnOnce(&mut Model, Vec<Image>) + Send,
) -> Outcome<Model> {
    let mut model = Model::default();
    let document = Document::open(path, inputs, &mut model.warnings)?;
    let mut rigger = Rigger::new(&document.root);
    let mut flat = nodes::flatten(&document, scene, &mut model, &mut rigger)?;
    flat.meshes.sort_by_key(|it| it.rank.map(|rank| (rank.owner, it.copy, rank.level)));
    let parts = Parts::new(&document, &flat.meshes, &mut rigger, &mut model)?;
    Animator::run(&document, &parts.materials, &flat, &mut rigger, &mut model)?;
    (model.rig, model.variants) = (rigger.rig.into(), variants(&document));

    let build =
        |(shape, mesh): &(Shape, _)| shape.build(&document).map_err(|cause| format!("mesh {mesh}: {cause}"));
    let (built, ()) = rayon::join(
        || parts.shapes.list.par_iter().map(build).collect::<Vec<_>>(),
        || {
            let images = parts.materials.images(&document, &model, inputs);
            finish(&mut model, images)
        },
    );
    // In order, so that a file with several faults always reports the same one.
    let (meshes, warnings): (Vec<_>, Vec<_>) = built.into_iter().collect::<Outcome<_>>()?;
    warnings.into_iter().flatten().for_each(|warning| warn(&mut model.warnings, warning.into()));
    parts.finish(&document, &meshes, &mut model);
    model.keep_layers_apart();
    Ok(model)
}

fn variants(document: &Document) -> Vec<String> {
    let all = document
        .root
        .extensions
        .others
        .get("KHR_materials_variants")
        .and_then(|it| it["variants"].as_array());
    all.into_iter().flatten().map(|variant| variant["name"].as_str().unwrap_or_default().into()).collect()
}

fn check_part_count(count: usize) -> Outcome<()> {
    if count > MAX_PARTS { Err(format!("the scene places more than {MAX_PARTS} primitives")) } else { Ok(()) }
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
