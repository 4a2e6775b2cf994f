//! The lie of the land: its height, where it is trodden bare, and its colour.

use emberline::glam::{UVec2, Vec2, Vec3};
use emberline::{
    Clutter, Grass, HeightMap, Layer, Mask, Material, MaterialHandle, MeshHandle, Result, Rule, Stamp,
    Terrain, World,
};

use super::materials::{EARTH, TURF};
use crate::demo::noise::{field, smoothstep};
use crate::demo::pattern::Grain;
use crate::demo::set::Set;

const SIZE_M: f32 = 96.0;
/// The ends and the width of each.
const PUDDLES: [([f32; 2], [f32; 2], f32); 6] = [
    ([-0.5, 2.5], [0.5, 2.8], 0.6),
    ([3.7, -2.0], [5.2, -3.3], 0.5),
    ([4.9, -2.2], [5.3, -2.5], 0.35),
    ([6.6, -5.2], [7.9, -6.3], 0.45),
    ([3.6, 0.7], [4.4, 0.9], 0.5),
    ([4.5, 0.1], [5.1, 0.2], 0.3),
];

pub fn height(at: Vec2) -> f32 {
    let hills = smoothstep(15.0, 34.0, at.length());
    (field(at * 0.35, 1) - 0.5) * 0.16 + hills * field(at * 0.07, 2) * 2.5
}

/// The marks that the camp has left on the ground.
#[derive(Default)]
pub struct Land {
    /// The points and half width of each path.
    paths: Vec<(Vec<Vec2>, f32)>,
    /// The centre and radius of each patch where something stands, and the earth is dark and damp.
    footprints: Vec<(Vec2, f32)>,
}

impl Land {
    pub fn tread(&mut self, points: &[Vec2], half_width: f32) {
        self.paths.push((points.into(), half_width));
    }

    pub fn occupy(&mut self, center: Vec2, radius: f32) {
        self.footprints.push((center, radius));
    }

    /// How far it is to the nearest thing that stands. Inside one, it is negative.
    pub fn clearance(&self, at: Vec2) -> f32 {
        let near = self
            .footprints
            .iter()
            .filter(|(center, radius)| (at - center).abs().max_element() < radius + 2.0);
        near.map(|(center, radius)| at.distance(*center) - radius).fold(2.0, f32::min)
    }

    /// Roughly, from 0 in the grass to 1 on bare earth.
    pub fn wear(&self, at: Vec2) -> f32 {
        let beside = |&[from, to]: &[Vec2; 2]| {
            let along = ((at - from).dot(to - from) / from.distance_squared(to).max(1e-6)).clamp(0.0, 1.0);
            at.distance(from.lerp(to, along))
        };
        let gaps = self.paths.iter().flat_map(|(points, half_width)| {
            points.array_windows().map(beside).map(move |gap| gap - half_width)
        });
        smoothstep(0.7, -0.5, gaps.fold(f32::MAX, f32::min))
    }

    /// Adds the terrain, with its grass, its paths and the stones that lie about.
    pub fn lay(&self, world: &mut World, set: &mut Set, stone: (MeshHandle, MaterialHandle)) -> Result<()> {
        puffin::profile_function!();
        let mask = |edge, value: &(dyn Fn(Vec2) -> f32 + Sync)| {
            Mask::from_fn(UVec2::splat(edge), |share| value((share - 0.5) * SIZE_M))
                .map(|mask| Rule::everywhere().mask(mask))
        };
        let dryness =
            |at: Vec2| (smoothstep(0.4, 0.75, field(at * 0.25, 4)) * 0.6 + self.wear(at) * 2.0).min(1.0);
        let free = |at| smoothstep(-0.3, 0.1, self.clearance(at));
        let (lush, dry) =
            (mask(256, &|at| free(at) * (1.0 - dryness(at)))?, mask(256, &|at| free(at) * dryness(at))?);
        let damp = mask(256, &|at| smoothstep(0.6, -0.25, self.clearance(at)))?;

        let (earth, turf) = (Grain::new(world, set, EARTH)?, Grain::new(world, set, TURF)?);
        let [green, straw, mud, dust, soot] = [
            turf.dyed(Vec3::new(0.09, 0.15, 0.05), 1.0),
            turf.dyed(Vec3::new(0.21, 0.19, 0.075), 1.3),
            earth.dyed(Vec3::new(0.19, 0.135, 0.095), 1.0),
            earth.dyed(Vec3::new(0.34, 0.26, 0.18), 0.8),
            Material::new(Vec3::new(0.012, 0.01, 0.008)),
        ]
        .map(|material| set.material(world, material));
        let (mud, dust, soot) = (mud?, dust?, soot?);
        let grass = |rule: Rule, colors| {
            Grass::new(rule, 22.0).distance_m(85.0).height_m(0.25..=0.5).width_m(0.5).colors(colors)
        };
        let terrain = Terrain::new(HeightMap::from_fn(UVec2::splat(193), Vec2::splat(SIZE_M), height)?)
            .layer(Layer::new(green?, Rule::everywhere()))
            .layer(Layer::new(straw?, dry.clone()))
            .layer(Layer::new(mud, Rule::everywhere().noise(2.5, 0.15, 0.5, 1).opacity(0.6)))
            .layer(Layer::new(soot, damp.opacity(0.7)))
            .grass(grass(
                lush.clone().noise(1.6, 0.72, 0.5, 2),
                [Vec3::new(0.07, 0.13, 0.035), Vec3::new(0.14, 0.18, 0.05)],
            ))
            .grass(grass(
                dry.noise(1.2, 0.6, 0.5, 3),
                [Vec3::new(0.14, 0.15, 0.05), Vec3::new(0.23, 0.19, 0.075)],
            ))
            .clutter(
                Clutter::new(stone.0, stone.1, lush.noise(3.0, 0.25, 0.3, 4), 0.7)
                    .distance_m(85.0)
                    .scale(0.07..=0.26)
                    .lean(1.0),
            );
        world.set_terrain(Some(terrain))?;

        for (material, width, fade_m, opacity) in [(mud, 2.15, 0.9, 1.0), (dust, 1.1, 1.3, 0.7)] {
            for (points, half_width) in &self.paths {
                set.stamp(
                    world,
                    Stamp::path(material, points.clone(), half_width * width).fade_m(fade_m).opacity(opacity),
                )?;
            }
        }
        for &(center, radius) in self.footprints.iter().filter(|(center, _)| self.wear(*center) > 0.3) {
            set.stamp(
                world,
                Stamp::disc(soot, center, radius + 0.15).fade_m(0.6).opacity(0.55).clears(false),
            )?;
        }
        // The earth's own hollows fill first.
        let [mire, water] = [0.62, 1.0].map(|wetness| {
            set.material(world, earth.dyed(Vec3::new(0.24, 0.18, 0.13), 1.0).wetness(wetness).porosity(0.4))
        });
        let (mire, water) = (mire?, water?);
        for (from, to, width_m) in PUDDLES {
            let points = vec![from.into(), to.into()];
            set.stamp(world, Stamp::path(mire, points.clone(), width_m + 0.7).fade_m(0.8))?;
            set.stamp(world, Stamp::path(water, points, width_m).fade_m(0.35))?;
        }
        set.stamp(world, Stamp::disc(soot, Vec2::ZERO, 1.6).fade_m(1.0).opacity(0.8))
    }
}
