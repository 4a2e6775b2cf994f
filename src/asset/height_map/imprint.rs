//! Draws triangles into a height map, from above.

use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};
use rustc_hash::FxHashMap;

use super::samples::HeightMap;
use crate::Result;

/// A wider skirt is cut short.
const MAX_SKIRT_CELLS: f32 = 64.0;

/// Triangles in a height map's own space. Around them the land blends back into what it was, over `skirt_m`.
pub struct Imprint {
    pub triangles: Vec<[Vec3; 3]>,
    pub skirt_m: f32,
}

impl HeightMap {
    /// Where imprints overlap, the nearest counts, and of two that both cover a sample the higher. So their order has no say.
    pub(crate) fn imprinted(&self, imprints: &[Imprint]) -> Result<Self> {
        let grid = self.grid();
        let mut drawn = FxHashMap::<IVec2, (f32, f32)>::default();
        for (sample, claim) in imprints.iter().flat_map(|it| self.claims(it)) {
            drawn
                .entry(sample)
                .and_modify(|known| *known = if claim > *known { claim } else { *known })
                .or_insert(claim);
        }
        let mut heights = Vec::from_iter(grid.heights.iter().map(|&it| f32::from_ne_bytes(it)));
        for (sample, (weight, height)) in drawn {
            let own = &mut heights[(sample.y * grid.samples.x as i32 + sample.x) as usize];
            *own = *own * (1.0 - weight) + height * weight;
        }
        Self::new(grid.samples, self.size_m, heights)
    }

    /// For each sample that it reaches, a weight and a height.
    fn claims(&self, imprint: &Imprint) -> impl Iterator<Item = (IVec2, (f32, f32))> {
        let (grid, covered) = (self.grid(), self.rasterize(&imprint.triangles));
        let skirt_m = imprint.skirt_m.min(MAX_SKIRT_CELLS * grid.cell_m.min_element());
        // Each sample learns of its nearest covered one from its neighbours, ring by ring.
        let mut nearest = FxHashMap::from_iter(covered.keys().map(|&sample| (sample, sample)));
        let gap_m = move |sample: IVec2, source: IVec2| ((sample - source).as_vec2() * grid.cell_m).length();
        let mut ring = Vec::from_iter(covered.keys().copied());
        while !ring.is_empty() {
            ring.sort_unstable_by_key(|it| it.to_array());
            ring.dedup();
            for from in std::mem::take(&mut ring) {
                let source = nearest[&from];
                for sample in
                    [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y].map(|step| grid.clamp(from + step))
                {
                    if gap_m(sample, source)
                        < nearest.get(&sample).map_or(skirt_m, |&known| gap_m(sample, known))
                    {
                        nearest.insert(sample, source);
                        ring.push(sample);
                    }
                }
            }
        }
        nearest.into_iter().map(move |(sample, source)| {
            let left = 1.0 - gap_m(sample, source) / skirt_m.max(1e-9);
            (sample, (left * left * (3.0 - 2.0 * left), covered[&source]))
        })
    }

    /// The highest point over each sample that they cover.
    fn rasterize(&self, triangles: &[[Vec3; 3]]) -> FxHashMap<IVec2, f32> {
        // In cells. It keeps the samples on an outline, and those between two triangles, from rounding away.
        const SLACK: f32 = 1e-3;
        let (last, mut covered) = (self.last_sample().as_ivec2(), FxHashMap::default());
        for corners in triangles {
            let [a, b, c] = corners.map(|it| (it.xz() + self.size_m / 2.0) / self.cell_m());
            let area = (b - a).perp_dot(c - a);
            let low = (a.min(b).min(c) - SLACK).ceil().as_ivec2().max(IVec2::ZERO);
            let high = (a.max(b).max(c) + SLACK).floor().as_ivec2().min(last);
            let rows = (low.y..=high.y).filter(|_| area.abs() > 1e-9);
            for sample in rows.flat_map(|y| (low.x..=high.x).map(move |x| IVec2::new(x, y))) {
                let share = |from: Vec2, to: Vec2| {
                    let side = (to - from).perp_dot(sample.as_vec2() - from) * area.signum();
                    (side >= -SLACK * from.distance(to)).then(|| side.max(0.0))
                };
                let (Some(x), Some(y), Some(z)) = (share(b, c), share(c, a), share(a, b)) else { continue };
                let height = Vec3::new(x, y, z).dot(corners.map(|it| it.y).into()) / (x + y + z);
                covered
                    .entry(sample)
                    .and_modify(|known: &mut f32| *known = known.max(height))
                    .or_insert(height);
            }
        }
        covered
    }
}
