//! Keeps levels of detail from pushing close, parallel surfaces through each other, as a road through its land.
//!
//! A level's error says how far its surface strays, and under a pixel that is not seen. But where it strays through another surface, a
//! whole patch changes colour. So points of each mesh look for such a surface, and a level that crosses half way to it over much of the
//! smaller of the two gets the patch's size for its error.

use std::sync::{Arc, OnceLock};

use glam::{Affine3A, Mat3A, Vec2, Vec3A};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use rustc_hash::{FxHashMap, FxHashSet};

use super::data::Mesh;
use super::lod::MAX_LODS;
use super::raycast::{Bvh, Segment, Triangles};
use crate::gpu::Topology;
use crate::jobs;

/// The largest so many placements are looked at, which bounds the time.
const MAX_PLACEMENTS: usize = 8192;
/// The points of all of them, and the fewest and the most of one.
const POINTS: usize = 60_000;
const OWN_POINTS: [usize; 2] = [8, 4096];
/// The cosine above which two surfaces are layers, and not things that meet.
const PARALLEL: f32 = 0.9;
/// The fraction of a mesh that may be crossed by others, and by itself, where the layer may be a small part of it.
const NEGLIGIBLE: [f32; 2] = [0.02, 0.004];
/// Things that are strewn in numbers touch each other here and there. So the fraction is of all a mesh's placements together, unless this
/// much of a single one is crossed.
const PLAINLY_A_LAYER: f32 = 0.2;
/// A level's error is a mean. No part of it is taken to stray by more than this many times that.
const STRAY: f32 = 4.0;
/// A patch may be crossed while it is this many times the tolerance wide.
const PATCH_TOLERANCES: f32 = 2.0;

#[derive(Clone, Copy)]
pub struct Placement {
    pub mesh: usize,
    pub transform: Affine3A,
}

/// `may_show` says whether it could be seen that two placements cross, or one crosses itself.
pub fn keep_apart(
    meshes: &mut [&mut Mesh],
    placements: &[Placement],
    may_show: impl Fn(usize, usize) -> bool + Sync,
) {
    puffin::profile_function!();
    if !meshes.iter().any(|mesh| mesh.greatest_error() > 0.0) {
        return;
    }
    let errors = jobs::bulk().install(|| Search::new(meshes, placements).min_errors(&may_show));
    for (mesh, level, error) in errors {
        if meshes[mesh].layout.lods[level].error < error {
            Arc::make_mut(&mut meshes[mesh].layout).lods[level..]
                .iter_mut()
                .for_each(|lod| lod.error = lod.error.max(error));
        }
    }
}

impl Mesh {
    /// Holds back the levels of detail at which one of these meshes, so placed, would sink into another, as a road into its land.
    /// The meshes of a model, and the models of a scene file, get this by themselves.
    pub fn keep_layers_apart<'a>(placed: impl IntoIterator<Item = (&'a mut Self, Affine3A)>) {
        let placed = placed
            .into_iter()
            .enumerate()
            .map(|(mesh, (own, transform))| (own, Placement { mesh, transform }));
        let (mut meshes, placements): (Vec<_>, Vec<_>) = placed.unzip();
        keep_apart(&mut meshes, &placements, |_, _| true);
    }

    /// 0 for an artist's levels, which are left to the artist.
    fn greatest_error(&self) -> f32 {
        let lods = &self.layout.lods;
        lods.last().filter(|_| lods.iter().all(|lod| lod.index_count > 0)).map_or(0.0, |lod| lod.error)
    }
}

/// A placement, with lengths in the space that all share.
struct LayeredMesh {
    placement: usize,
    mesh: usize,
    from_mesh: Affine3A,
    to_mesh: Affine3A,
    normal_from_mesh: Mat3A,
    scale: f32,
    /// The diagonal of its box.
    size: f32,
    /// A surface that is further away is safe from its levels.
    reach: f32,
}

/// A level of a mesh that passes through one placement, or makes another pass through it.
struct Crossing {
    mesh: usize,
    level: usize,
    /// The mesh of that placement. `None` where the level crosses itself.
    crossed_mesh: Option<usize>,
    /// Of that placement's area.
    fraction: f32,
    /// The least that the level must have, for the patch not to show.
    error: f32,
}

struct Search<'a> {
    meshes: &'a [&'a mut Mesh],
    /// The largest first.
    surfaces: Vec<LayeredMesh>,
    boxes: RTree<GeomWithData<Rectangle<[f32; 3]>, usize>>,
    levels: Vec<[OnceLock<Bvh>; MAX_LODS]>,
}

impl<'a> Search<'a> {
    fn new(meshes: &'a [&'a mut Mesh], placements: &[Placement]) -> Self {
        let surface =
            |(placement, &Placement { mesh, transform: from_mesh }): (usize, _)| {
                let (own, to_mesh) = (&meshes[mesh], from_mesh.inverse());
                own.layout
                    .lods
                    .first()
                    .filter(|lod| lod.index_count > 0 && own.layout.topology == Topology::Triangles)?;
                let scale = (0..3).map(|axis| from_mesh.matrix3.col(axis).length()).fold(0.0, f32::max);
                let (bounds, reach) =
                    (own.bounds().transformed(&from_mesh), 2.0 * own.greatest_error() * scale);
                let (size, normal_from_mesh) =
                    (2.0 * bounds.half_size().length(), to_mesh.matrix3.transpose());
                // The tree multiplies a box's edges.
                (to_mesh.is_finite() && bounds.center().length() + size + reach < 1e12).then_some(
                    LayeredMesh { placement, mesh, from_mesh, to_mesh, normal_from_mesh, scale, size, reach },
                )
            };
        let mut surfaces = Vec::from_iter(placements.iter().enumerate().filter_map(surface));
        surfaces.sort_by(|one, other| other.size.total_cmp(&one.size));
        surfaces.truncate(MAX_PLACEMENTS);
        let boxes = surfaces.iter().enumerate().map(|(number, it)| {
            let bounds = meshes[it.mesh].bounds().transformed(&it.from_mesh).grown(it.reach);
            GeomWithData::new(Rectangle::from_corners(bounds.min.into(), bounds.max.into()), number)
        });
        let levels = meshes.iter().map(|_| Default::default()).collect();
        Self { meshes, boxes: RTree::bulk_load(boxes.collect()), surfaces, levels }
    }

    /// Meshes, levels of theirs, and the least error that each must have.
    fn min_errors(&self, may_show: &(impl Fn(usize, usize) -> bool + Sync)) -> Vec<(usize, usize, f32)> {
        let wanted = |it: &LayeredMesh| {
            (self.meshes[it.mesh].layout.lods[0].index_count as usize / 3).clamp(64, OWN_POINTS[1])
        };
        let fraction = (POINTS as f32 / self.surfaces.iter().map(wanted).sum::<usize>() as f32).min(1.0);
        let mut seen = FxHashSet::default();
        let is_first = Vec::from_iter(self.surfaces.iter().map(|it| seen.insert(it.mesh)));
        let each = self.surfaces.par_iter().enumerate().flat_map_iter(|(own, surface)| {
            // Of two, the smaller looks for the larger, which might miss it.
            let takes = |other: usize| {
                (other < own || (other == own && is_first[own]))
                    && may_show(surface.placement, self.surfaces[other].placement)
            };
            self.crossings(own, ((wanted(surface) as f32 * fraction) as usize).max(OWN_POINTS[0]), takes)
        });
        let all: Vec<_> = each.collect();

        let (mut counts, mut sums) = (vec![0.0; self.meshes.len()], FxHashMap::<_, f32>::default());
        self.surfaces.iter().for_each(|it| counts[it.mesh] += 1.0);
        all.iter()
            .for_each(|it| *sums.entry((it.mesh, it.level, it.crossed_mesh)).or_default() += it.fraction);
        let shows = |it: &&Crossing| {
            let is_common =
                |crossed: usize| sums[&(it.mesh, it.level, Some(crossed))] > NEGLIGIBLE[0] * counts[crossed];
            it.fraction > PLAINLY_A_LAYER || it.crossed_mesh.is_none_or(is_common)
        };
        all.iter().filter(shows).map(|it| (it.mesh, it.level, it.error)).collect()
    }

    fn crossings(&self, own: usize, points: usize, takes: impl Fn(usize) -> bool) -> Vec<Crossing> {
        let (surface, mut whole) = (&self.surfaces[own], 0.0);
        // The area that each level of a surface crosses, apart for where this one crosses itself.
        let mut crossed = FxHashMap::<(usize, usize, bool), f32>::default();
        for (point, normal, area) in self.points(surface, points) {
            whole += area;
            let around = AABB::from_corners((point - surface.reach).into(), (point + surface.reach).into());
            let mut noted = FxHashSet::default();
            for other in
                self.boxes.locate_in_envelope_intersecting(around).map(|it| it.data).filter(|&it| takes(it))
            {
                let (reach, noise) = (
                    surface.reach.max(self.surfaces[other].reach),
                    1e-5 * (self.surfaces[other].size + point.length()),
                );
                let line = Segment { origin: point, direction: normal, reach };
                let least = if other == own { noise } else { 0.0 };
                let Some(gap) = (reach > 0.0).then(|| self.nearest(other, 0, line, least)).flatten() else {
                    continue;
                };
                for (moving, origin, toward) in [(own, point, gap), (other, point + normal * gap, -gap)] {
                    let crosses = |&level: &usize| {
                        // Surfaces that coincide are parted by a step to either side.
                        self.nearest(moving, level, Segment { origin, ..line }, 0.0).is_some_and(|step| {
                            step.abs() > noise.max(gap.abs() / 2.0)
                                && (step * toward > 0.0 || gap.abs() < noise)
                        })
                    };
                    let LayeredMesh { mesh, reach, scale, .. } = self.surfaces[moving];
                    let lods = &self.meshes[mesh].layout.lods;
                    let may_cross = |&level: &usize| STRAY * lods[level].error * scale > gap.abs() / 2.0;
                    let levels = (1..if reach > 0.0 { lods.len() } else { 1 }).filter(may_cross);
                    noted.extend(levels.filter(crosses).map(|level| (moving, level, other == own)));
                }
            }
            noted.into_iter().for_each(|key| *crossed.entry(key).or_default() += area);
        }
        let shown = crossed
            .into_iter()
            .filter(|&((.., is_own), area)| area > NEGLIGIBLE[usize::from(is_own)] * whole);
        let crossing = |((moving, level, is_own), area): ((usize, _, bool), f32)| Crossing {
            mesh: self.surfaces[moving].mesh,
            level,
            crossed_mesh: (!is_own).then_some(surface.mesh),
            fraction: area / whole,
            error: area.sqrt() / (PATCH_TOLERANCES * self.surfaces[moving].scale),
        };
        shown.map(crossing).collect()
    }

    /// Spread evenly over its triangles, each with its normal and the area that it stands for.
    fn points(&self, surface: &LayeredMesh, count: usize) -> impl Iterator<Item = (Vec3A, Vec3A, f32)> {
        let triangles = self.bvh(surface.mesh, 0).triangles();
        (0..count).filter_map(move |index| {
            let [a, b, c] = triangles.corners((2 * index + 1) * triangles.count() / (2 * count));
            // The R2 sequence (Roberts 2018), folded into a triangle.
            let place = (Vec2::new(0.754_877_7, 0.569_840_3) * index as f32 + 0.3).fract();
            let place = if place.element_sum() > 1.0 { 1.0 - place } else { place };
            let normal = surface.normal_from_mesh * (b - a).cross(c - a);
            let area = normal.length() * surface.from_mesh.matrix3.determinant().abs() / 2.0;
            let point = surface.from_mesh.transform_point3a(a + (b - a) * place.x + (c - a) * place.y);
            Some((point, normal.try_normalize()?, area * triangles.count() as f32 / count as f32))
        })
    }

    fn bvh(&self, mesh: usize, level: usize) -> &Bvh {
        self.levels[mesh][level]
            .get_or_init(|| Bvh::new(Triangles::of(self.meshes[mesh], &self.meshes[mesh].layout.lods[level])))
    }

    /// How far along a line the nearest layer of a surface's level is, of those that are at least `least` away and face the line's way.
    fn nearest(&self, surface: usize, level: usize, line: Segment, least: f32) -> Option<f32> {
        let LayeredMesh { mesh, to_mesh, normal_from_mesh, .. } = self.surfaces[surface];
        let local = Segment {
            origin: to_mesh.transform_point3a(line.origin),
            direction: to_mesh.transform_vector3a(line.direction),
            ..line
        };
        self.bvh(mesh, level).nearest(local, |t, normal| {
            t.abs() >= least && (normal_from_mesh * normal).normalize_or_zero().dot(line.direction) > PARALLEL
        })
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    /// Some rows of rolling land, of 41 by 41 points, each lifted by its x.
    fn sheet(rows: std::ops::Range<u32>, lift_m: impl Fn(f32) -> f32) -> Mesh {
        let point = |index: u32| {
            let (x, z) = ((index % 41) as f32 - 20.0, (index / 41) as f32 - 20.0);
            Vec3::new(x, 0.5 * (x / 3.0).sin() * (z / 4.0).cos() + lift_m(x), z)
        };
        let corners = (0..(rows.len() as u32 - 1) * 41).filter(|index| index % 41 < 40);
        let indices = corners.flat_map(|it| [it, it + 41, it + 1, it + 1, it + 41, it + 42]).collect();
        let positions = Vec::from_iter((rows.start * 41..rows.end * 41).map(point));
        Mesh::builder(positions.clone())
            .normals(vec![Vec3::Y; positions.len()])
            .indices(indices)
            .build()
            .unwrap()
    }

    #[test]
    fn among_many_placements_a_chance_touch_holds_no_level_back_and_a_layer_does() {
        let errors = |mesh: &Mesh| Vec::from_iter(mesh.layout.lods.iter().map(|it| it.error));
        let is_held_back = |touches_up_to_x: f32, count: usize| {
            let mut land = sheet(0..41, |_| 0.0);
            let mut road = sheet(17..24, |x| if x > touches_up_to_x { 9.0 } else { 0.02 });
            let before = [errors(&land), errors(&road)];
            let roads = (0..count).map(|it| Placement {
                mesh: 1,
                transform: Affine3A::from_translation(Vec3::Z * 200.0 * it as f32),
            });
            let placements =
                Vec::from_iter(roads.chain([Placement { mesh: 0, transform: Affine3A::IDENTITY }]));
            keep_apart(&mut [&mut land, &mut road], &placements, |one, other| one != other);
            [errors(&land), errors(&road)] != before
        };
        assert_eq!(
            [is_held_back(-10.0, 1), is_held_back(-10.0, 40), is_held_back(20.0, 40)],
            [true, false, true]
        );
    }
}
