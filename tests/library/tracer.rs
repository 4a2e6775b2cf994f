//! A small path tracer of Lambertian walls under one point light, as a reference for probes.

use std::f32::consts::{PI, TAU};

use emberline::glam::{Vec2, Vec3};

/// The inside of the cube from -1 to 1.
pub struct Room {
    /// The albedos of the walls at -X, +X, -Y, +Y, -Z and +Z. One that is missing shows the sky.
    pub walls: [Option<Vec3>; 6],
    pub sky_nits: Vec3,
    pub lamp: Vec3,
    pub candela: f32,
}

impl Room {
    /// The radiance of a point on a wall from all but the lamp's direct light.
    pub fn indirect(&self, point: Vec3, wall: usize, paths: u64) -> Vec3 {
        (0..paths).map(|seed| self.path(point, wall, &mut fastrand::Rng::with_seed(seed))).sum::<Vec3>()
            / paths as f32
    }

    pub fn normal(wall: usize) -> Vec3 {
        Vec3::AXES[wall / 2] * if wall.is_multiple_of(2) { 1.0 } else { -1.0 }
    }

    fn path(&self, mut point: Vec3, mut wall: usize, random: &mut fastrand::Rng) -> Vec3 {
        let (mut sum, mut carried) = (Vec3::ZERO, self.walls[wall].unwrap());
        for _ in 0..24 {
            // A point of the unit sphere that rests on the wall is a cosine-weighted direction.
            let height = random.f32() * 1.9999 - 0.99995;
            let way = (Self::normal(wall)
                + (Vec2::from_angle(random.f32() * TAU) * (1.0 - height * height).sqrt()).extend(height))
            .normalize();
            let exits = (way.signum() - point) / way;
            let axis = exits.min_position();
            (point, wall) = (point + way * exits[axis], 2 * axis + usize::from(way[axis] > 0.0));
            let Some(albedo) = self.walls[wall] else { return sum + carried * self.sky_nits };
            let (to_lamp, distance) = (self.lamp - point).normalize_and_length();
            carried *= albedo;
            sum += carried * self.candela * to_lamp.dot(Self::normal(wall)) / (PI * distance * distance);
        }
        sum
    }
}
