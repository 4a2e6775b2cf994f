//! What a camera sees, on the CPU.

use glam::{Mat4, Vec2, Vec3, Vec4};

use crate::asset::Bounds;

/// What a camera sees, and how finely.
#[derive(Clone, Copy, PartialEq)]
pub struct Sight {
    pub eye: Vec3,
    /// A pixel at distance `d` is `x + y * d` metres wide.
    pub pixel_m: Vec2,
    /// They face inward, and take offsets from the eye.
    planes: [Vec4; 6],
}

impl Sight {
    /// With `keeps_near`, what is before the near plane is seen too, as it is for a shadow.
    pub fn new(clip_from_offset: Mat4, eye: Vec3, pixel_m: Vec2, keeps_near: bool) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| clip_from_offset.row(row));
        Self { eye, pixel_m, planes: [w + x, w - x, w + y, w - y, z, if keeps_near { z } else { w - z }] }
    }

    pub fn moved(self, by: Vec3) -> Self {
        Self { eye: self.eye + by, ..self }
    }

    pub fn sees(&self, bounds: Bounds) -> bool {
        self.sees_swept(bounds, Vec3::ZERO)
    }

    /// Whether it may see a box that is drawn out without end along a direction, as its shadow is.
    pub fn sees_swept(&self, bounds: Bounds, along: Vec3) -> bool {
        let (center, half_size) = ((bounds.center() - self.eye).extend(1.0), bounds.half_size());
        let reaches = |plane: &Vec4| plane.dot(center) + plane.truncate().abs().dot(half_size) >= 0.0;
        self.planes.iter().all(|plane| reaches(plane) || plane.truncate().dot(along) > 0.0)
    }

    /// Whether it may see the convex hull of some points.
    pub fn sees_hull(&self, points: &[Vec3]) -> bool {
        self.planes.iter().all(|plane| points.iter().any(|&it| plane.dot((it - self.eye).extend(1.0)) >= 0.0))
    }

    /// The width of a pixel at the nearest point of a box.
    pub fn finest_m(&self, bounds: Bounds) -> f32 {
        self.pixel_m.x + self.pixel_m.y * bounds.distance(self.eye)
    }
}
