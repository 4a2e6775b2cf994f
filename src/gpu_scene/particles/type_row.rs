//! A type of particle, as shaders read it.

use glam::{UVec2, Vec2, Vec3, Vec4};

use crate::gpu_scene::materials::{MaterialRow, MaterialTables};
use crate::shader::gpu_struct;
use crate::world::{DEEPEST_PRESS_M, Facing, MAX_FRAMES, MAX_PARTICLE_TYPES, Mark, ParticleType, TINTS};

gpu_struct! {
    pub plain struct TypeRow {
        tints: [Vec4; TINTS],
        gravity: Vec3,
        drag_per_s: f32,
        life_s: Vec2,
        size_m: Vec2,
        turbulence: Vec2,
        flipbook: UVec2,
        tint_count: u32,
        /// Below 0, it does not collide.
        elasticity: f32,
        on_impact: u32,
        facing: u32,
        stretch_s: f32,
        spin: f32,
        material: u32,
        is_lit: u32,
        /// Its glow is multiplied by the exposure to this power.
        exposure_power: f32,
        /// Below 0 if it leaves none.
        mark: Vec3,
        fog_per_m: f32,
        is_outdoors: u32,
        /// The number of its material's custom shader, or 0.
        custom: u32,
        /// Among the frames that `cook` has packed, or `NO_MAP`.
        first_packed: u32,
    }
    const MAX_FRAMES: u32 = MAX_FRAMES;
    const DEEPEST_PRESS_M: f32 = DEEPEST_PRESS_M;
    const NO_TYPE: u32 = MAX_PARTICLE_TYPES;
    const ALONG_VELOCITY: u32 = Facing::Velocity as u32;
    const LEVEL: u32 = Facing::Up as u32;
    const RIBBON: u32 = Facing::Ribbon as u32;
}

impl TypeRow {
    pub(super) fn new(it: &ParticleType, materials: &MaterialTables, on_impact: Option<u32>) -> Self {
        let entry = materials.get(it.material);
        Self {
            tints: std::array::from_fn(|index| it.tints[index.min(it.tints.len() - 1)]),
            gravity: it.gravity,
            drag_per_s: it.drag_per_s,
            life_s: it.life_s.into(),
            size_m: it.size_m.into(),
            turbulence: it.turbulence,
            flipbook: it.flipbook,
            tint_count: it.tints.len() as u32,
            elasticity: it.elasticity.unwrap_or(-1.0),
            on_impact: on_impact.unwrap_or(Self::NO_TYPE),
            facing: it.facing as u32,
            stretch_s: it.stretch_s,
            spin: it.spin_radians_per_s,
            material: entry.row,
            is_lit: u32::from(!entry.material.unlit),
            exposure_power: entry
                .material
                .style
                .exposure_fraction
                .map_or(0.0, |fraction| fraction.clamp(0.0, 1.0) - 1.0),
            mark: it.mark.map_or(Vec3::NEG_ONE, Mark::shares),
            fog_per_m: it.fog_per_m,
            is_outdoors: it.outdoors.into(),
            custom: entry.card_features().custom_shader().map_or(0, |it| it.0.get().into()),
            first_packed: MaterialRow::NO_MAP,
        }
    }
}
