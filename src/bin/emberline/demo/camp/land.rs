//! The lie of the land: its height, where it is trodden bare, and its colour.

use emberline::glam::{Vec2, Vec3};

use super::Prop;
use super::materials::Stuff;
use crate::demo::noise::{field, smoothstep};
use crate::demo::shape::Shape;

/// The ground is a square of this half size, in tiles, and the far ones are coarser.
pub const HALF_SIZE_M: f32 = 48.0;
const TILE_M: f32 = 12.0;

pub fn height(at: Vec2) -> f32 {
    let hills = smoothstep(15.0, 34.0, at.length());
    (field(at * 0.35, 1) - 0.5) * 0.16 + hills * field(at * 0.07, 2) * 2.5
}

/// The marks that the camp has left on the ground.
#[derive(Default)]
pub struct Land {
    /// The ends and half width of each stretch of path.
    paths: Vec<(Vec2, Vec2, f32)>,
    /// The centre and radius of each patch where something stands, and the earth is dark and damp.
    footprints: Vec<(Vec2, f32)>,
}

impl Land {
    pub fn tread(&mut self, points: &[Vec2], half_width: f32) {
        self.paths.extend(points.windows(2).map(|ends| (ends[0], ends[1], half_width)));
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

    /// From 0 in the grass to 1 on bare earth.
    pub fn wear(&self, at: Vec2) -> f32 {
        let beside = |&(from, to, half_width): &(Vec2, Vec2, f32)| {
            let along = ((at - from).dot(to - from) / from.distance_squared(to).max(1e-6)).clamp(0.0, 1.0);
            at.distance(from.lerp(to, along)) - half_width
        };
        smoothstep(
            0.7,
            -0.5,
            self.paths.iter().map(beside).fold(f32::MAX, f32::min) + (field(at * 0.7, 3) - 0.5) * 2.2,
        )
    }

    /// From 0 where the grass is lush to 1 where it is straw.
    pub fn dryness(&self, at: Vec2) -> f32 {
        (smoothstep(0.4, 0.75, field(at * 0.25, 4)) * 0.6 + self.wear(at) * 1.2).min(1.0)
    }

    fn color(&self, at: Vec2) -> Vec3 {
        let turf = Vec3::new(0.075, 0.125, 0.04).lerp(Vec3::new(0.19, 0.17, 0.065), self.dryness(at));
        let earth = Vec3::new(0.19, 0.135, 0.095)
            .lerp(Vec3::new(0.33, 0.25, 0.175), smoothstep(0.3, 0.7, field(at * 0.55, 5)));
        let soot = 0.2 + 0.8 * smoothstep(0.9, 2.3, at.length() + field(at * 2.0, 6) * 0.5);
        turf.lerp(earth, self.wear(at)) * soot * (0.4 + 0.6 * smoothstep(-0.25, 0.6, self.clearance(at)))
    }

    pub fn tile_corners() -> impl Iterator<Item = Vec2> {
        let count = (2.0 * HALF_SIZE_M / TILE_M) as u32;
        (0..count * count)
            .map(move |i| Vec2::new((i % count) as f32, (i / count) as f32) * TILE_M - HALF_SIZE_M)
    }

    pub fn tile(&self, corner: Vec2) -> Prop {
        const COARSE: f32 = 8.0;
        let cells = if (corner + TILE_M / 2.0).abs().max_element() < 24.0 { 48 } else { COARSE as u32 };
        let sheet = Shape::sheet(cells, cells, |u, v| {
            let at = corner + Vec2::new(u, 1.0 - v) * TILE_M;
            // Where fine tiles meet coarse ones, they follow the coarse edge and leave no crack.
            let y = match (at.abs().max_element() - 24.0).abs() < 0.01 {
                true => {
                    let (step, cell) = (TILE_M / COARSE, at / (TILE_M / COARSE));
                    let blend = (cell - cell.floor()).max_element();
                    height(cell.floor() * step) * (1.0 - blend) + height(cell.ceil() * step) * blend
                }
                false => height(at),
            };
            (Vec3::new(at.x, y, at.y), Vec2::new(at.x, -at.y))
        });
        vec![(
            Stuff::Earth,
            sheet.painted(|vertex| self.color(Vec2::new(vertex.position.x, vertex.position.z))),
        )]
    }
}
