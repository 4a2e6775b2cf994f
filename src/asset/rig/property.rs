//! The numbers of materials, lights and cameras that a clip can drive, by their paths in glTF.

use std::ops::Range;
use std::slice::from_mut;

use glam::{Affine2, Vec2};
use serde::{Deserialize, Serialize};

use crate::asset::camera::{Camera, Lens};
use crate::asset::light::{Light, LightKind};
use crate::asset::material::Material;

pub trait Animated {
    /// The numbers at a path, and how many of their units make one of glTF's.
    fn field(&mut self, path: &str) -> Option<(&mut [f32], f32)>;
}

impl Animated for Material {
    fn field(&mut self, path: &str) -> Option<(&mut [f32], f32)> {
        self.factor(path).map(|numbers| (numbers, 1.0))
    }
}

impl Animated for Light {
    fn field(&mut self, path: &str) -> Option<(&mut [f32], f32)> {
        let numbers = match (path, &mut self.kind) {
            ("/color", _) => self.color.as_mut(),
            ("/intensity", _) => from_mut(&mut self.intensity),
            ("/range", _) => from_mut(&mut self.range_m),
            ("/spot/innerConeAngle", LightKind::Spot { inner_radians, .. }) => from_mut(inner_radians),
            ("/spot/outerConeAngle", LightKind::Spot { outer_radians, .. }) => from_mut(outer_radians),
            _ => return None,
        };
        Some((numbers, 1.0))
    }
}

impl Animated for Camera {
    fn field(&mut self, path: &str) -> Option<(&mut [f32], f32)> {
        let (number, unit) = match (path, &mut self.lens) {
            ("/perspective/yfov", Lens::Perspective { fov_degrees }) => (fov_degrees, 1f32.to_degrees()),
            ("/orthographic/ymag", Lens::Orthographic { height_m }) => (height_m, 2.0),
            ("/perspective/znear" | "/orthographic/znear", _) => (&mut self.near_m, 1.0),
            ("/perspective/zfar" | "/orthographic/zfar", _) => (&mut self.far_m, 1.0),
            _ => return None,
        };
        Some((from_mut(number), unit))
    }
}

/// Each numbers one of the model's own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum PropertyOwner {
    Material(u32),
    /// The transform of a material's map in this channel. Its slots are an offset, a rotation and a scale.
    Map(u32, u32),
    Light(u32),
    Camera(u32),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Property {
    pub subject: PropertyOwner,
    pub path: String,
    pub slots: Range<u32>,
}

impl Property {
    /// From the slots of a [`PropertyOwner::Map`].
    pub fn map_transform([u, v, radians, across, down]: [f32; 5]) -> Affine2 {
        Affine2::from_scale_angle_translation(Vec2::new(across, down), -radians, Vec2::new(u, v))
    }

    pub(super) fn values<'a>(&self, values: &'a [f32]) -> &'a [f32] {
        &values[self.slots.start as usize..self.slots.end as usize]
    }
}
