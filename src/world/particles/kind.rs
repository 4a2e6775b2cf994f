//! The library of particle types.

use glam::{UVec2, Vec2, Vec3, Vec4};

use crate::Result;
use crate::asset::setters;
use crate::error::require;
use crate::world::handles::{MaterialHandle, ParticleTypeHandle};

pub const DEEPEST_PRESS_M: f32 = 0.25;
pub const MAX_FRAMES: u32 = 64;
/// A particle has one byte for its type.
pub const MAX_PARTICLE_TYPES: u32 = 256;
pub const TINTS: usize = 9;
const LONGEST_LIFE_S: f32 = 600.0;

/// How a particle's card is turned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Facing {
    /// Toward the eye, at any angle.
    #[default]
    Eye,
    /// Toward the eye, with its top along its way.
    Velocity,
    /// Level, as a ring on water is.
    Up,
    /// It is joined to the one born before it, with u along their ages.
    Ribbon,
}

/// What a particle leaves in the influence map, which lies level around the player and knows no heights.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
#[doc(alias("footprint"))]
pub struct Mark {
    push: f32,
    press_m: f32,
    damage: f32,
}

impl Mark {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// It pushes grass and [what yields](crate::Sway::push_degrees) away from its centre, from 0 to 1.
        push: f32,
        /// It presses a terrain in by up to 0.25 m.
        press_m: f32,
        /// It does [damage](crate::Morph::Damage) that never heals, from 0 to 1.
        damage: f32
    }

    /// Each from 0 to 1.
    pub(crate) fn shares(self) -> Vec3 {
        Vec3::new(self.push, self.press_m / DEEPEST_PRESS_M, self.damage)
    }
}

/// How particles move and look.
#[derive(Clone, Debug, PartialEq)]
pub struct ParticleType {
    pub(crate) material: MaterialHandle,
    pub(crate) life_s: [f32; 2],
    pub(crate) size_m: [f32; 2],
    pub(crate) gravity: Vec3,
    pub(crate) drag_per_s: f32,
    pub(crate) turbulence: Vec2,
    pub(crate) elasticity: Option<f32>,
    pub(crate) on_impact: Option<ParticleTypeHandle>,
    pub(crate) facing: Facing,
    pub(crate) stretch_s: f32,
    pub(crate) spin_radians_per_s: f32,
    pub(crate) tints: Vec<Vec4>,
    pub(crate) flipbook: UVec2,
    pub(crate) mark: Option<Mark>,
    pub(crate) fog_per_m: f32,
    pub(crate) outdoors: bool,
}

impl ParticleType {
    /// Cards of 0.1 m that live for a second, and that nothing slows or stops.
    ///
    /// They take the material's base colour and its map, its glow, its blending, its resolution and its depth fade.
    pub fn new(material: MaterialHandle) -> Self {
        Self {
            material,
            life_s: [1.0; 2],
            size_m: [0.1; 2],
            gravity: Vec3::ZERO,
            drag_per_s: 0.0,
            turbulence: Vec2::Y,
            elasticity: None,
            on_impact: None,
            facing: Facing::Eye,
            stretch_s: 0.0,
            spin_radians_per_s: 0.0,
            tints: vec![Vec4::ONE],
            flipbook: UVec2::ONE,
            mark: None,
            fog_per_m: 0.0,
            outdoors: false,
        }
    }

    setters! {
        /// Each lives for between these times, of up to ten minutes.
        life_s: [f32; 2],
        /// Its width at its birth and at its death.
        size_m: [f32; 2],
        /// An acceleration, in m/s².
        gravity: Vec3,
        /// Its speed falls by a factor of e in one over this.
        drag_per_s: f32,
        /// Turned in this way.
        facing: Facing,
        /// Drawn out over the way that it goes in this time, if it faces along that.
        stretch_s: f32,
        /// If it faces the eye or up, each turns at up to this rate, either way.
        spin_radians_per_s: f32,
        /// Above 0, it is no card but a ball of [fog](crate::FogVolume), with this density in its centre. Its colour is the fog's albedo, and
        /// its alpha thins it. A view has room for 4,096 of these, and the nearest emitters come first.
        fog_per_m: f32,
        /// It is not seen under a roof, as suits rain and snow. That needs a [`Weather`](crate::Weather).
        outdoors: bool
    }

    /// Pushed about by eddies of this size, at about this many m/s². A beam is bent by as many metres.
    #[must_use = "it returns the changed value"]
    pub fn turbulence(self, strength: f32, size_m: f32) -> Self {
        Self { turbulence: Vec2::new(strength, size_m), ..self }
    }

    /// It bounces off what the picture shows, and keeps this fraction of its speed. When little is left, it rests.
    #[must_use = "it returns the changed value"]
    pub fn elasticity(self, elasticity: f32) -> Self {
        Self { elasticity: Some(elasticity), ..self }
    }

    /// Where it hits, it begins a new life as another type, as a drop does as a splash.
    #[must_use = "it returns the changed value"]
    pub fn on_impact(self, next: ParticleTypeHandle) -> Self {
        Self { on_impact: Some(next), elasticity: self.elasticity.or(Some(0.0)), ..self }
    }

    /// Its colour and alpha are multiplied by up to nine of these, which are spread evenly over its life.
    #[must_use = "it returns the changed value"]
    pub fn tints(self, tints: &[Vec4]) -> Self {
        Self { tints: tints.to_vec(), ..self }
    }

    /// Its map is a grid of up to 64 pictures, which it goes through once, row by row. Each is trimmed to what shows in it.
    #[must_use = "it returns the changed value"]
    pub fn flipbook(self, columns: u32, rows: u32) -> Self {
        Self { flipbook: UVec2::new(columns, rows), ..self }
    }

    /// It is not seen, but leaves a mark that outlasts it: in the shape of its map's alpha, or else round, and with its top toward its
    /// emitter's -Z.
    #[must_use = "it returns the changed value"]
    pub fn mark(self, mark: Mark) -> Self {
        Self { mark: Some(mark), ..self }
    }

    pub(crate) fn is_card(&self) -> bool {
        self.mark.is_none() && self.fog_per_m == 0.0
    }

    pub(crate) fn check(&self) -> Result<()> {
        require!((0.0..=1e3).contains(&self.fog_per_m), "a particle's fog must be within 0 to 1,000 a metre");
        require!(
            self.mark.is_none_or(|it| it.shares().to_array().iter().all(|it| (0.0..=1.0).contains(it))),
            "a mark's push and damage must be within 0 to 1, and its press within 0 to 0.25 m"
        );
        let [least, maximum] = self.life_s;
        require!(
            1e-3 <= least && least <= maximum && maximum <= LONGEST_LIFE_S,
            "a particle's life must rise within 0.001 to {LONGEST_LIFE_S} s, and is {least} to {maximum}"
        );
        let amounts = [self.size_m[0], self.size_m[1], self.drag_per_s, self.stretch_s, self.turbulence.x];
        require!(
            amounts.iter().all(|it| (0.0..=1e6).contains(it)) && (1e-6..=1e6).contains(&self.turbulence.y),
            "a particle's sizes, drag, stretch and turbulence must be within 0 to a million, and its eddies must have a size"
        );
        require!(
            self.gravity.is_finite() && self.spin_radians_per_s.is_finite(),
            "a particle's gravity or spin is not finite"
        );
        require!(
            self.elasticity.is_none_or(|it| (0.0..=1.0).contains(&it)),
            "a particle's elasticity must be within 0 to 1"
        );
        require!(
            (1..=TINTS).contains(&self.tints.len())
                && self.tints.iter().all(|it| it.is_finite() && it.min_element() >= 0.0),
            "a particle has 1 to {TINTS} tints, which are finite and not negative"
        );
        let frames = self.flipbook.as_u64vec2().element_product();
        require!((1..=MAX_FRAMES.into()).contains(&frames), "a flipbook has 1 to 64 pictures, not {frames}");
        Ok(())
    }
}
