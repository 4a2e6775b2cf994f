//! Cuts a terrain into patches whose error is too small to see, and whose edges meet.
//!
//! Neighbours differ by at most one level. Along a coarser neighbour, the vertex shader folds every other
//! vertex onto the one before, which leaves the very same edge on both sides.

use glam::{IVec2, UVec2, Vec2, Vec3, Vec3Swizzles};
use rustc_hash::FxHashSet;

use crate::asset::{Bounds, HeightMap, PATCH_CELLS};
use crate::world::terrain::Area;

/// The order of the bits in [`Patch::coarser_sides`].
const SIDES: [IVec2; 4] = [IVec2::NEG_X, IVec2::X, IVec2::NEG_Y, IVec2::Y];

#[derive(Clone, Copy, Debug)]
pub struct Patch {
    pub first_sample: UVec2,
    /// Its cells are `1 << level` samples wide.
    pub level: u32,
    pub coarser_sides: u32,
    pub bounds: Bounds,
}

struct Tree<'a> {
    heights: &'a HeightMap,
    corner: Vec3,
    split: FxHashSet<(u32, UVec2)>,
}

/// Covers all of the terrain. `tolerance_m` gives the error that is allowed within a box.
pub fn patches(heights: &HeightMap, corner: Vec3, tolerance_m: impl Fn(Bounds) -> f32) -> Vec<Patch> {
    puffin::profile_function!();
    let mut tree = Tree { heights, corner, split: FxHashSet::default() };
    let root = (heights.pyramid.top_level(), UVec2::ZERO);
    let mut open = vec![root];
    while let Some((level, at)) = open.pop() {
        if tree.node(level, at).is_some_and(|(bounds, error_m)| level > 0 && error_m > tolerance_m(bounds)) {
            tree.split(level, at);
            open.extend(children(level, at));
        }
    }

    let mut patches = Vec::new();
    open.push(root);
    while let Some((level, at)) = open.pop() {
        if tree.split.contains(&(level, at)) {
            open.extend(children(level, at));
        } else if let Some((bounds, _)) = tree.node(level, at) {
            let is_coarser = |side| {
                tree.neighbour(level, at, side)
                    .is_some_and(|other| !tree.split.contains(&(level + 1, other / 2)))
            };
            let coarser_sides = (0..).zip(SIDES).map(|(bit, side)| u32::from(is_coarser(side)) << bit).sum();
            patches.push(Patch { first_sample: at * (PATCH_CELLS << level), level, coarser_sides, bounds });
        }
    }
    patches
}

fn children(level: u32, at: UVec2) -> [(u32, UVec2); 4] {
    [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE].map(|offset| (level - 1, at * 2 + offset))
}

impl Tree<'_> {
    /// Its box and its error, unless it is beyond the edge.
    fn node(&self, level: u32, at: UVec2) -> Option<(Bounds, f32)> {
        let relief = self.heights.pyramid.patch(level, at)?;
        let place = |at: UVec2| -> Vec2 {
            (at * (PATCH_CELLS << level)).min(self.heights.last_sample()).as_vec2() * self.heights.cell_m()
                + self.corner.xz()
        };
        let Bounds { min, max } = Area { low: place(at), high: place(at + 1) }.with_heights(relief);
        Some((
            Bounds { min: min + Vec3::Y * self.corner.y, max: max + Vec3::Y * self.corner.y },
            relief.error_m,
        ))
    }

    fn neighbour(&self, level: u32, at: UVec2, side: IVec2) -> Option<UVec2> {
        at.checked_add_signed(side).filter(|&other| self.heights.pyramid.patch(level, other).is_some())
    }

    /// Its neighbours must then exist at its own level, so their parents are split too, as is its own.
    fn split(&mut self, level: u32, at: UVec2) {
        if self.split.insert((level, at)) && level < self.heights.pyramid.top_level() {
            for side in SIDES.into_iter().chain([IVec2::ZERO]) {
                if let Some(other) = self.neighbour(level, at, side) {
                    self.split(level + 1, other / 2);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patches_cover_each_cell_once_and_know_their_coarser_neighbours() {
        let heights =
            HeightMap::noise(UVec2::new(600, 333), Vec3::new(600.0, 80.0, 333.0), 100.0, 1).unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let (eye, fraction) =
                (Vec3::new(random.f32() * 600.0, 40.0, random.f32() * 333.0), 0.01 + random.f32() * 0.1);
            let all = patches(&heights, Vec3::ZERO, |bounds| bounds.distance(eye).powi(2) * fraction / 100.0);
            let level_at = |cell: IVec2| {
                let holds = |patch: &&Patch| {
                    (cell - patch.first_sample.as_ivec2()).as_uvec2().max_element()
                        < PATCH_CELLS << patch.level
                };
                let levels: Vec<_> = all.iter().filter(holds).map(|patch| patch.level).collect();
                assert_eq!(levels.len(), 1, "{cell}");
                levels[0]
            };
            for patch in &all {
                let (first, size) = (patch.first_sample.as_ivec2(), (PATCH_CELLS << patch.level) as i32);
                for (bit, side) in SIDES.into_iter().enumerate() {
                    let beyond = first + side.max(IVec2::ZERO) * size + side.min(IVec2::ZERO);
                    let is_inside = beyond.as_uvec2().cmplt(heights.last_sample()).all();
                    let step = if is_inside { level_at(beyond).saturating_sub(patch.level) } else { 0 };
                    assert_eq!(patch.coarser_sides >> bit & 1, step);
                }
            }
            assert!(all.iter().any(|patch| patch.coarser_sides != 0));
        }
    }
}
