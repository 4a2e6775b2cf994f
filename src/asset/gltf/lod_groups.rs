//! An artist's own levels of detail: those of `MSFT_lod`, and siblings whose names end in `_LOD0`, `_LOD1` and so on.

use std::collections::BTreeMap;

use gltf_json::{Index, Node};

use super::placed::{LodLevel, PlacedMesh};
use super::schema::{Root, extension};
use crate::asset::bounds::Bounds;
use crate::asset::mesh::MAX_LODS;

/// Unless the file says otherwise, the second level takes over when the first is this many pixels across, and
/// each further level at half of that again.
const FIRST_SWITCH_PX: f32 = 256.0;
/// `MSFT_screencoverage` is a fraction of a picture's area. This is the edge of that picture.
const COVERED_EDGE_PX: f32 = 1080.0;
/// The `lod.error_px` at which those sizes hold.
const USUAL_ERROR_PX: f32 = 0.85;

/// The nodes that `MSFT_lod` lets stand in for this one, finest first.
pub fn coarser_levels(node: &Node) -> impl Iterator<Item = Index<Node>> {
    let ids = extension!(node, "MSFT_lod").and_then(|it| it["ids"].as_array());
    ids.into_iter()
        .flatten()
        .filter_map(|id| Some(Index::new(id.as_u64()?.try_into().ok()?)))
        .take(MAX_LODS - 1)
}

/// A name without its `_LOD2`, and that number. Blender may have added `.001` after it.
fn split(name: &str) -> (String, Option<usize>) {
    let numbered = name.to_ascii_lowercase().rfind("_lod").and_then(|at| {
        let rest = &name[at + 4..];
        let (digits, copy) = rest.split_at(rest.find('.').unwrap_or(rest.len()));
        Some((format!("{}{copy}", &name[..at]), Some(digits.parse().ok()?)))
    });
    numbered.unwrap_or_else(|| (name.into(), None))
}

/// The rank of each of some siblings that is named as a level, by its own name or its mesh's.
pub fn levels_by_name(root: &Root, siblings: &[Index<Node>]) -> Vec<Option<LodLevel>> {
    let names = siblings.iter().map(|&index| {
        let node = root.nodes.get(index.value())?;
        let of_mesh = node.mesh.and_then(|mesh| root.meshes.get(mesh.value())?.name.as_deref());
        let names = node.name.as_deref().into_iter().chain(of_mesh).map(split);
        names.min_by_key(|name| name.1.is_none())
    });
    // A name that repeats belongs to another thing each time.
    let (mut copies, mut things) = (BTreeMap::new(), BTreeMap::<_, BTreeMap<_, _>>::new());
    for (place, (name, number)) in names.enumerate().filter_map(|(place, name)| Some((place, name?))) {
        let number = number.unwrap_or(0);
        let copy = copies.entry((name.clone(), number)).and_modify(|copy| *copy += 1).or_insert(0);
        things.entry((name, *copy)).or_default().insert(number, place);
    }
    let mut lod_levels = vec![None; siblings.len()];
    for levels in things.values().filter(|levels| levels.len() > 1) {
        let owner = levels.values().next().map(|&place| siblings[place]);
        for (level, &place) in levels.values().enumerate() {
            lod_levels[place] = owner.map(|owner| LodLevel { owner, level });
        }
    }
    lod_levels
}

/// The error of each level of a thing. There is one more, without triangles, if the thing is to vanish.
pub fn errors(owner: &Node, members: &[PlacedMesh], bounds: Bounds) -> Vec<f32> {
    let count =
        members.iter().filter_map(|it| it.lod_level).map(|lod_level| lod_level.level + 1).max().unwrap_or(1);
    let extras =
        owner.extras.as_ref().and_then(|raw| serde_json::from_str::<serde_json::Value>(raw.get()).ok());
    let coverage = |level: usize| {
        Some(extras.as_ref()?["MSFT_screencoverage"][level].as_f64()? as f32).filter(|&it| it > 0.0)
    };
    let switches_px = (0..count).map_while(|level| {
        let usual = (level + 1 < count).then(|| FIRST_SWITCH_PX / (1 << level) as f32);
        coverage(level).map(|fraction| fraction.sqrt() * COVERED_EDGE_PX).or(usual)
    });
    let across = 2.0 * bounds.half_size().max_element();
    [0.0]
        .into_iter()
        .chain(switches_px.map(|px| (across / px * USUAL_ERROR_PX).min(f32::MAX)))
        .take(MAX_LODS)
        .collect()
}
