//! A rectangle of ground.

use glam::{Vec2, Vec3};

use crate::asset::{Bounds, Relief};

/// A rectangle of the world's x and z.
#[derive(Clone, Copy, Debug)]
pub struct Area {
    pub low: Vec2,
    pub high: Vec2,
}

impl Area {
    pub fn around(center: Vec2, reach_m: f32) -> Self {
        Self { low: center - reach_m, high: center + reach_m }
    }

    pub fn grown(self, by_m: f32) -> Self {
        Self { low: self.low - by_m, high: self.high + by_m }
    }

    pub fn meets(self, other: Self) -> bool {
        self.low.cmple(other.high).all() && other.low.cmple(self.high).all()
    }

    pub fn with_heights(self, relief: Relief) -> Bounds {
        Bounds {
            min: Vec3::new(self.low.x, relief.low_m, self.low.y),
            max: Vec3::new(self.high.x, relief.high_m, self.high.y),
        }
    }
}
