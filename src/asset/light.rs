//! Lights, in glTF's units.

use glam::{Affine3A, Vec2, Vec3, Vec4};

use super::material::TextureHandle;
use super::setters::setters;
use crate::Result;
use crate::error::require;
use crate::shader::CustomShader;

/// As the sun is seen from the earth.
const SUN_DEGREES: f32 = 0.53;

/// A sun, a point light, a spot light or an area light.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias("local light", "punctual light"))]
pub struct Light {
    pub(crate) kind: LightKind,
    pub(crate) position: Vec3,
    /// The way that the light travels.
    pub(crate) direction: Vec3,
    pub(crate) intensity: f32,
    pub(crate) color: Vec3,
    pub(crate) range_m: f32,
    /// Along a tube, or a rectangle's width.
    pub(crate) tangent: Vec3,
    pub(crate) shape: LightShape,
    pub(crate) outer_color: Option<Vec3>,
    pub(crate) haze_per_m: f32,
    /// How much, and how often in a second.
    pub(crate) flicker: Vec2,
    pub(crate) shadow_priority: Option<f32>,
    pub(crate) shadow_bias: f32,
    pub(crate) shadow_radius_m: Option<f32>,
    pub(crate) diameter_degrees: f32,
    pub(crate) cookie: Option<TextureHandle>,
    pub(crate) custom: Option<(CustomShader, Vec4)>,
    /// A sun's cookie repeats at this distance, from `position`.
    pub(crate) cookie_size_m: f32,
    pub(crate) layers: u32,
}

/// Sizes are in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LightShape {
    Point,
    Sphere { radius: f32 },
    Tube { half_length: f32, radius: f32 },
    Rectangle { half_size: Vec2 },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LightKind {
    Sun,
    Point,
    Spot { inner_radians: f32, outer_radians: f32 },
}

impl Light {
    /// Parallel light that travels along `direction`.
    #[doc(alias("directional light"))]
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
        Self {
            kind: LightKind::Point,
            position,
            direction,
            intensity: candela,
            color,
            range_m,
            tangent: Vec3::X,
            shape: LightShape::Point,
            outer_color: None,
            haze_per_m: 0.0,
            flicker: Vec2::ZERO,
            shadow_priority: None,
            shadow_bias: 1.0,
            shadow_radius_m: None,
            diameter_degrees: SUN_DEGREES,
            cookie: None,
            custom: None,
            cookie_size_m: 1.0,
            layers: 1,
        }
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

    /// A glowing ball, which from afar is a point light of the same candela. Nothing inside it casts a shadow.
    pub fn sphere(position: Vec3, radius_m: f32, candela: f32) -> Self {
        Self { shape: LightShape::Sphere { radius: radius_m }, ..Self::point(position, candela) }
    }

    /// A glowing rod with round ends, which has this many candela when it is seen from the side.
    pub fn tube(ends: [Vec3; 2], radius_m: f32, candela: f32) -> Self {
        let (tangent, length) = (ends[1] - ends[0]).normalize_and_length();
        let shape = LightShape::Tube { half_length: length / 2.0, radius: radius_m };
        Self {
            shape,
            tangent,
            direction: tangent.any_orthonormal_vector(),
            ..Self::point(ends[0].midpoint(ends[1]), candela)
        }
    }

    /// A glowing panel, which has this many candela along `direction` and none behind. Its width is level, or along X if all of it is.
    pub fn rectangle(position: Vec3, direction: Vec3, size_m: Vec2, candela: f32) -> Self {
        let (direction, shape) =
            (direction.normalize_or_zero(), LightShape::Rectangle { half_size: size_m / 2.0 });
        Self {
            shape,
            direction,
            tangent: direction.cross(Vec3::Y).normalize_or(Vec3::X),
            ..Self::point(position, candela)
        }
    }

    /// Turned about its own direction.
    #[must_use]
    pub fn roll_radians(self, radians: f32) -> Self {
        Self { tangent: self.tangent.rotate_axis(self.direction.normalize_or(Vec3::Z), radians), ..self }
    }

    /// Changing to a second colour on the way to its range, which it must have.
    #[must_use]
    pub fn outer_color(self, color: Vec3) -> Self {
        Self { outer_color: Some(color), ..self }
    }

    /// Wavering by up to this fraction of its intensity each way, on the view's clock. No two lights waver alike.
    #[must_use]
    pub fn flicker(self, fraction: f32, per_second: f32) -> Self {
        Self { flicker: Vec2::new(fraction, per_second), ..self }
    }

    setters! {
        /// Makes it volumetric: each metre of air scatters this fraction of its light. A sun's shafts come from [`Fog`](crate::Fog).
        haze_per_m: f32,
        /// Multiplies how far a surface is lifted before it looks for its shadow. More cures acne, and less cures a shadow that has left its caster.
        shadow_bias: f32,
        /// How wide a sun looks, and so how soft its shadows are. It is 0.53 unless given.
        diameter_degrees: f32
    }

    /// Unless it is told, a sun casts, a light of a glTF file does, and any other only with [`Shadows::On`](crate::Shadows::On).
    #[must_use]
    pub fn casts_shadows(self, casts: bool) -> Self {
        self.shadow_priority(casts.into())
    }

    /// With shadows as soft as those of a ball of this radius. Otherwise they follow the light's shape, and a point's are hard.
    #[must_use]
    pub fn shadow_radius_m(self, radius_m: f32) -> Self {
        Self { shadow_radius_m: Some(radius_m), ..self }
    }

    /// Shining through a texture. That spans a spot's cone of up to 60° from the axis, and wraps round any other local light as an
    /// environment map does.
    #[must_use]
    #[doc(alias("gobo", "light function", "projector"))]
    pub fn cookie(self, texture: TextureHandle) -> Self {
        Self { cookie: Some(texture), ..self }
    }

    /// For the brightest sun: dimmed by a texture's green, which repeats every `size_m` across the light. Move its `corner`, and clouds drift.
    #[must_use]
    pub fn tiled_cookie(self, texture: TextureHandle, size_m: f32, corner: Vec3) -> Self {
        let position = if self.kind == LightKind::Sun { corner } else { self.position };
        Self { cookie_size_m: size_m, position, ..self.cookie(texture) }
    }

    /// Multiplied at each point by a GLSL file's `vec3 custom_light(LitPoint point)`, which gets these values. Of suns only the brightest
    /// takes one, and only its green. The first of each file makes shading's pipelines be built again.
    #[must_use = "it returns the changed value"]
    #[doc(alias("light function", "gobo"))]
    pub fn custom(self, shader: CustomShader, values: Vec4) -> Self {
        Self { custom: Some((shader, values)), ..self }
    }

    /// Asks for a shadow, whose texels and turns at being drawn are multiplied by this priority.
    ///
    /// A local light that has none casts a shadow only with [`Shadows::On`](crate::Shadows::On), as if it had 1. One with 0 never does.
    #[must_use]
    pub fn shadow_priority(self, priority: f32) -> Self {
        Self { shadow_priority: Some(priority), ..self }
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

    /// It lights only the views that see one of these [layers](crate::View::layers). At first it has the lowest bit.
    #[must_use = "it returns the changed value"]
    pub fn layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }

    pub(crate) fn transformed(self, transform: &Affine3A) -> Self {
        let direction = transform.transform_vector3(self.direction).normalize_or(self.direction);
        let tangent = transform.transform_vector3(self.tangent).normalize_or(self.tangent);
        Self { position: transform.transform_point3(self.position), direction, tangent, ..self }
    }

    /// The right and the down of a camera that looks along it.
    pub(crate) fn frame(&self) -> [Vec3; 2] {
        let right = self.tangent.reject_from_normalized(self.direction);
        let right = if right.length_squared() > 1e-6 {
            right.normalize()
        } else {
            self.direction.any_orthonormal_vector()
        };
        [right, self.direction.cross(right)]
    }

    /// Half its length or width, and its radius or half its height.
    pub(crate) fn half_size(&self) -> Vec2 {
        match self.shape {
            LightShape::Point => Vec2::ZERO,
            LightShape::Sphere { radius } => Vec2::new(0.0, radius),
            LightShape::Tube { half_length, radius } => Vec2::new(half_length, radius),
            LightShape::Rectangle { half_size } => half_size,
        }
    }

    /// Of the ball whose shadows are as soft.
    pub(crate) fn source_radius_m(&self) -> f32 {
        let half_size = self.half_size();
        self.shadow_radius_m.unwrap_or(if half_size.x > 0.0 {
            half_size.element_sum() / 2.0
        } else {
            half_size.y
        })
    }

    /// The slope of its outer angle, for a spot that one shadow map or one cookie can cover. A wider cone is sharper on the faces of a cube.
    pub(crate) fn narrow_cone(&self) -> Option<f32> {
        const WIDEST_RADIANS: f32 = 1.05;
        match self.kind {
            LightKind::Spot { outer_radians, .. } if outer_radians <= WIDEST_RADIANS => {
                Some(outer_radians.max(1e-3).tan())
            }
            _ => None,
        }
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
        let (size, least) =
            (self.half_size(), if let LightShape::Rectangle { .. } = self.shape { 5e-4 } else { 0.0 });
        let has_size =
            (least..1e6).contains(&size.x) && (5e-4..1e6).contains(&size.y) && self.tangent.is_finite();
        require!(
            self.shape == LightShape::Point || has_size,
            "an area light must be finite, and at least 1 mm across"
        );
        let outer = self.outer_color.unwrap_or(Vec3::ZERO) * self.intensity;
        require!(
            outer.is_finite() && outer.min_element() >= 0.0,
            "a light's outer colour is negative or not finite"
        );
        require!(
            self.outer_color.is_none() || self.range_m.is_finite(),
            "a light with an outer colour needs a range"
        );
        require!(
            (0.0..=1e3).contains(&self.haze_per_m),
            "a light's haze is {}, not within 0 to 1,000",
            self.haze_per_m
        );
        let wavers = (0.0..=1.0).contains(&self.flicker.x) && (0.0..=1e3).contains(&self.flicker.y);
        require!(wavers, "a light flickers by a share from 0 to 1, up to 1,000 times a second");
        require!(
            (0.0..1e30).contains(&self.shadow_priority.unwrap_or(1.0)),
            "a light's shadow priority is negative or not finite"
        );
        require!((0.0..=100.0).contains(&self.shadow_bias), "a light's shadow bias is not within 0 to 100");
        require!(
            (0.0..1e6).contains(&self.shadow_radius_m.unwrap_or(0.0)),
            "a light's shadow radius is negative or not finite"
        );
        require!(
            (0.0..=90.0).contains(&self.diameter_degrees),
            "a sun's diameter is not within 0 to 90 degrees"
        );
        require!(self.custom.is_none_or(|it| it.1.is_finite()), "a value of a custom light is not finite");
        require!((1e-6..1e9).contains(&self.cookie_size_m), "a cookie's size must be finite, and above 0");
        if let LightKind::Spot { inner_radians, outer_radians } = self.kind {
            let cone =
                inner_radians.is_finite() && outer_radians > 0.0 && outer_radians <= std::f32::consts::PI;
            require!(cone, "a spot light's outer angle is {outer_radians} radians, not within 0 to π");
        }
        Ok(())
    }
}
