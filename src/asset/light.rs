//! Punctual lights, in glTF's units.

use glam::{Affine3A, Vec3};

use crate::Result;
use crate::error::require;

/// A sun, a point light or a spot light.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light {
    pub(crate) kind: LightKind,
    pub(crate) position: Vec3,
    /// The way that the light travels.
    pub(crate) direction: Vec3,
    pub(crate) intensity: f32,
    pub(crate) color: Vec3,
    pub(crate) range_m: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LightKind {
    Sun,
    Point,
    Spot { inner_radians: f32, outer_radians: f32 },
}

impl Light {
    /// Parallel light that travels along `direction`. The brightest sun casts shadows.
    pub fn sun(direction: Vec3, lux: f32) -> Self {
        Self {
            kind: LightKind::Sun,
            direction: direction.normalize_or_zero(),
            ..Self::point(Vec3::ZERO, lux)
        }
    }

    /// Light from one point, in every direction.
    pub fn point(position: Vec3, candela: f32) -> Self {
        let (direction, color, range_m) = (Vec3::NEG_Z, Vec3::ONE, f32::INFINITY);
        Self { kind: LightKind::Point, position, direction, intensity: candela, color, range_m }
    }

    /// A cone of light, which fades between two angles from its axis.
    pub fn spot(
        position: Vec3,
        direction: Vec3,
        candela: f32,
        inner_radians: f32,
        outer_radians: f32,
    ) -> Self {
        let kind = LightKind::Spot { inner_radians, outer_radians };
        Self { kind, direction: direction.normalize_or_zero(), ..Self::point(position, candela) }
    }

    /// With its intensity multiplied by a linear colour.
    #[must_use]
    pub fn color(self, color: Vec3) -> Self {
        Self { color, ..self }
    }

    /// Fading by `clamp(1 - (d / range)^4, 0, 1)^2`. Without a range, a light costs time in every pixel.
    #[must_use]
    pub fn range_m(self, range_m: f32) -> Self {
        Self { range_m, ..self }
    }

    pub(crate) fn transformed(self, transform: &Affine3A) -> Self {
        let direction = transform.transform_vector3(self.direction).normalize_or(self.direction);
        Self { position: transform.transform_point3(self.position), direction, ..self }
    }

    /// At a node, shining down its -Z.
    pub(crate) fn placed(self, transform: &Affine3A) -> Self {
        Self { position: Vec3::ZERO, direction: Vec3::NEG_Z, ..self }.transformed(transform)
    }

    pub(crate) fn check(&self) -> Result<()> {
        let power = self.color * self.intensity;
        require!(self.position.is_finite(), "a light's position is not finite");
        require!(self.direction != Vec3::ZERO, "a light has no direction");
        require!(
            power.is_finite() && power.min_element() >= 0.0,
            "a light's intensity is negative or not finite"
        );
        require!(self.range_m > 0.0, "a light's range is {}, not above 0", self.range_m);
        if let LightKind::Spot { inner_radians, outer_radians } = self.kind {
            let cone =
                inner_radians.is_finite() && outer_radians > 0.0 && outer_radians <= std::f32::consts::PI;
            require!(cone, "a spot light's outer angle is {outer_radians} radians, not within 0 to π");
        }
        Ok(())
    }
}
