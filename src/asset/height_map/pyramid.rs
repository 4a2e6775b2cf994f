//! Bounds on the ground at every scale, for culling and for choosing levels of detail.

use glam::{IVec2, UVec2};
use rayon::prelude::*;

use super::grid::Grid;

/// A patch is drawn as this many cells each way. Each level doubles their size.
pub const PATCH_CELLS: u32 = 16;

/// What the ground does within some area.
#[derive(Clone, Copy, Debug)]
pub struct Relief {
    pub low_m: f32,
    pub high_m: f32,
    /// As a rise for each metre.
    pub steepest: f32,
    /// About how far a patch strays from the full mesh.
    pub error_m: f32,
}

impl Relief {
    const NONE: Self = Self { low_m: f32::INFINITY, high_m: f32::NEG_INFINITY, steepest: 0.0, error_m: 0.0 };

    fn union(self, other: Self) -> Self {
        Self {
            low_m: self.low_m.min(other.low_m),
            high_m: self.high_m.max(other.high_m),
            steepest: self.steepest.max(other.steepest),
            error_m: self.error_m.max(other.error_m),
        }
    }

    fn of_samples(grid: Grid, low: UVec2, high: UVec2) -> Self {
        let sample = |at: UVec2| {
            let height = grid.at(at.as_ivec2());
            Self { low_m: height, high_m: height, steepest: grid.slope(at.as_ivec2()).length(), error_m: 0.0 }
        };
        rectangle(low, high).map(sample).fold(Self::NONE, Self::union)
    }
}

/// Both corners are included.
fn rectangle(low: UVec2, high: UVec2) -> impl Iterator<Item = UVec2> {
    (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| UVec2::new(x, y)))
}

/// Each level's size in patches, and their reliefs. The last level has one.
pub struct HeightPyramid(Vec<(UVec2, Vec<Relief>)>);

impl HeightPyramid {
    pub(super) fn new(grid: Grid) -> Self {
        let mut pyramid = Self(Vec::new());
        while pyramid.0.last().is_none_or(|(size, _)| *size != UVec2::ONE) {
            let level = pyramid.0.len() as u32;
            let size = (grid.samples - 1).map(|cells| cells.div_ceil(PATCH_CELLS << level));
            let relief = |index: u32| {
                let at = UVec2::new(index % size.x, index / size.x);
                if level == 0 {
                    return Relief::of_samples(grid, at * PATCH_CELLS, (at + 1) * PATCH_CELLS);
                }
                let children =
                    rectangle(at * 2, at * 2 + 1).filter_map(|child| pyramid.patch(level - 1, child));
                let finer = children.fold(Relief::NONE, Relief::union);
                Relief { error_m: finer.error_m.hypot(coarsening_error(grid, level, at)), ..finer }
            };
            let reliefs = (0..size.element_product()).into_par_iter().map(relief).collect();
            pyramid.0.push((size, reliefs));
        }
        pyramid
    }

    pub fn top_level(&self) -> u32 {
        self.0.len() as u32 - 1
    }

    /// `None` beyond the edge.
    pub fn patch(&self, level: u32, at: UVec2) -> Option<Relief> {
        let (size, reliefs) = &self.0[level as usize];
        at.cmplt(*size).all().then(|| reliefs[(at.y * size.x + at.x) as usize])
    }

    /// For the samples between two corners, and perhaps some around them.
    pub(super) fn relief(&self, grid: Grid, low: UVec2, high: UVec2) -> Relief {
        let high = high.max(low).min(grid.samples - 1);
        let span = (high - low).max_element();
        if span <= 3 {
            return Relief::of_samples(grid, low, high);
        }
        // A patch holds the samples on its far edges too.
        let level = (span / (2 * PATCH_CELLS)).checked_ilog2().unwrap_or(0).min(self.top_level());
        let last = high.saturating_sub(UVec2::ONE) / (PATCH_CELLS << level);
        let patches = rectangle((low / (PATCH_CELLS << level)).min(last), last);
        patches.filter_map(|at| self.patch(level, at)).fold(Relief::NONE, Relief::union)
    }
}

/// How far the vertices that a level drops lie from the edges that pass over them.
fn coarsening_error(grid: Grid, level: u32, patch: UVec2) -> f32 {
    let (corner, step) = ((patch * (PATCH_CELLS << level)).as_ivec2(), 1 << (level - 1));
    let errors = rectangle(UVec2::ZERO, UVec2::splat(2 * PATCH_CELLS)).map(|vertex| {
        let (at, extent): (IVec2, IVec2) =
            (corner + vertex.as_ivec2() * step, (vertex & 1).as_ivec2() * step);
        (grid.at(at) - (grid.at(at - extent) + grid.at(at + extent)) / 2.0).abs()
    });
    errors.fold(0.0, f32::max)
}
