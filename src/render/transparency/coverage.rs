//! Which parts of the picture some things cover, on a coarse grid.

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use crate::asset::Bounds;
use crate::render::common::Viewpoint;

const CELLS: usize = 32;
/// How far enlarging spreads a layer, and a peeled one is felt beyond that, with a pixel for jitter.
const MARGIN_PX: f32 = 9.0;

#[derive(Clone, Default)]
pub struct TileCoverage {
    rows: [u32; CELLS],
    /// The sum of their areas, in pictures.
    pub overdraw: f32,
}

impl TileCoverage {
    /// Unless its `overdraw` is known, it is taken to fill its box.
    pub fn add(&mut self, view: &Viewpoint, bounds: Bounds, overdraw: Option<f32>) {
        let (mut low, mut high) = (Vec2::MAX, Vec2::MIN);
        for corner in 0..8 {
            let corner = Vec3::select([1, 2, 4].map(|bit| corner & bit != 0).into(), bounds.max, bounds.min);
            let clip = view.constants.clip_from_offset * (corner - view.camera.position).extend(1.0);
            let [from, to] = if clip.w > 1e-6 { [clip.xy() / clip.w; 2] } else { [Vec2::NEG_ONE, Vec2::ONE] };
            (low, high) = (low.min(from), high.max(to));
        }
        let [low, high] = [low, high].map(|it| (it * 0.5 + 0.5).clamp(Vec2::ZERO, Vec2::ONE));
        self.overdraw += overdraw.unwrap_or((high - low).element_product());
        let margin = MARGIN_PX / view.size.as_vec2();
        let [first, last] = [low - margin, high + margin]
            .map(|it| (it * CELLS as f32).as_usizevec2().min([CELLS - 1; 2].into()));
        let columns = (u32::MAX << first.x) & (u32::MAX >> (CELLS - 1 - last.x));
        self.rows.iter_mut().take(last.y + 1).skip(first.y).for_each(|row| *row |= columns);
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.rows.iter().zip(other.rows).any(|(own, other)| own & other != 0)
    }

    /// Of the picture.
    pub fn fraction(&self) -> f32 {
        self.rows.iter().map(|row| row.count_ones()).sum::<u32>() as f32 / (CELLS * CELLS) as f32
    }

    /// Rectangles in clip space, which do not overlap.
    pub fn spans(&self) -> Vec<Vec4> {
        let (mut spans, mut top) = (Vec::new(), 0);
        for rows in self.rows.chunk_by(|one, other| one == other) {
            let (mut row, bottom) = (u64::from(rows[0]), top + rows.len() as u32);
            while row != 0 {
                let left = row.trailing_zeros();
                let right = left + (row >> left).trailing_ones();
                spans.push(glam::uvec4(left, top, right, bottom).as_vec4() * (2.0 / CELLS as f32) - 1.0);
                row &= u64::MAX << right;
            }
            top = bottom;
        }
        spans
    }
}

impl<'a> FromIterator<&'a TileCoverage> for TileCoverage {
    fn from_iter<I: IntoIterator<Item = &'a TileCoverage>>(parts: I) -> Self {
        parts.into_iter().fold(Self::default(), |all, part| Self {
            rows: std::array::from_fn(|row| all.rows[row] | part.rows[row]),
            overdraw: all.overdraw + part.overdraw,
        })
    }
}
