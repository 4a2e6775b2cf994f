//! Flames, sparks, smoke and the light that they throw.

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, vec3, vec4};
use emberline::*;

use crate::demo::flipbook::{self, FLAME_TINTS, billows, tongue};
use crate::demo::noise::smoothstep;
use crate::demo::set::Set;

pub const COLOR: Vec3 = Vec3::new(1.0, 0.47, 0.16);

/// The size of a fire.
#[derive(Clone, Copy)]
pub struct Blaze {
    pub flames_per_s: f32,
    pub sparks_per_s: f32,
    pub puffs_per_s: f32,
    pub height_m: f32,
    pub radius_m: f32,
    pub candela: f32,
    pub range_m: f32,
    /// Each hazy light is marched through for every pixel within its range.
    pub haze_per_m: f32,
}

/// The particles of a fire that is a metre high.
pub struct Fuel {
    flame: ParticleTypeHandle,
    spark: ParticleTypeHandle,
    smoke: ParticleTypeHandle,
}

/// A white material with a [flipbook](flipbook::texture).
pub fn sprite(
    world: &mut World,
    set: &mut Set,
    cells: u32,
    picture: impl Fn(Vec2, f32) -> (f32, f32),
) -> Result<Material> {
    let book = flipbook::texture(cells, picture)?;
    let map = Map::from(set.texture(world, book)).wrap([Wrap::Clamp; 2]);
    Ok(Material::new(Vec3::ONE).alpha(Alpha::Blend).map(Channel::BaseColor, map))
}

/// A soft dot of light.
pub fn glint(world: &mut World, set: &mut Set) -> Result<MaterialHandle> {
    let dot = sprite(world, set, 1, |at, _| (1.0, smoothstep(1.0, 0.0, at.length())))?;
    set.material(world, dot.unlit(true).blending(Blending::AdditiveAlpha))
}

impl Fuel {
    pub fn new(world: &mut World, set: &mut Set) -> Result<Self> {
        let tongue = sprite(world, set, 4, tongue)?;
        let tongue =
            set.material(world, tongue.unlit(true).blending(Blending::AdditiveAlpha).depth_fade_m(0.08))?;
        let flame = ParticleType::new(tongue)
            .life_s([0.5, 0.8])
            .size_m([0.66, 0.5])
            .facing(Facing::Velocity)
            .stretch_s(0.14);
        let flame = flame.turbulence(0.7, 0.5).flipbook(4, 4).tints(&FLAME_TINTS);

        let cooling = [
            vec4(30.0, 14.0, 3.0, 1.0),
            vec4(20.0, 5.0, 0.5, 1.0),
            vec4(8.0, 0.8, 0.02, 1.0),
            vec4(2.0, 0.1, 0.0, 0.0),
        ];
        let spark =
            ParticleType::new(glint(world, set)?).life_s([1.0, 3.0]).size_m([0.02, 0.008]).tints(&cooling);
        let spark = spark
            .facing(Facing::Velocity)
            .stretch_s(0.03)
            .gravity(vec3(0.5, 0.9, 0.0))
            .drag_per_s(1.1)
            .turbulence(3.0, 0.9);

        let puff = sprite(world, set, 4, |at, time| {
            let lumps = billows((at * (2.4 - time)).extend(time * 1.5), 11);
            (
                0.6 + 0.4 * lumps,
                smoothstep(0.0, 0.9, 1.0 - at.length() * (1.5 - lumps))
                    * smoothstep(0.1 + 0.2 * time, 0.7, lumps),
            )
        })?;
        let puff = set.material(world, puff.depth_fade_m(0.5).resolution(Resolution::Half))?;
        let thinning =
            [0.0, 0.42, 0.36, 0.27, 0.2, 0.13, 0.06, 0.0].map(|alpha| vec4(0.26, 0.28, 0.32, alpha));
        let smoke = ParticleType::new(puff)
            .life_s([4.0, 6.0])
            .size_m([0.45, 2.2])
            .flipbook(4, 4)
            .tints(&thinning)
            .spin_radians_per_s(0.5);
        let smoke = smoke.gravity(vec3(0.22, 0.42, -0.08)).drag_per_s(0.7).turbulence(0.3, 1.6);
        let [flame, spark, smoke] = [flame, spark, smoke].map(|kind| set.particle_type(world, kind));
        Ok(Self { flame: flame?, spark: spark?, smoke: smoke? })
    }

    /// The particles of a fire, without its light.
    pub fn flames(
        &self,
        world: &mut World,
        set: &mut Set,
        root: Affine3A,
        blaze: Blaze,
    ) -> Result<Vec<EmitterHandle>> {
        let (Blaze { height_m, radius_m, .. }, mut emitters) = (blaze, Vec::new());
        let parts = [
            (self.flame, blaze.flames_per_s, 0.12, [0.7, 1.3], 5.0),
            (self.spark, blaze.sparks_per_s, 0.3, [0.5, 1.6], 25.0),
            (self.smoke, blaze.puffs_per_s, 0.85, [0.3, 0.5], 12.0),
        ];
        for (kind, per_s, lift, speeds, spread_degrees) in parts.into_iter().filter(|part| part.1 > 0.0) {
            let bed = root
                * Affine3A::from_scale_rotation_translation(
                    vec3(2.0, 0.3, 2.0) * radius_m,
                    Quat::IDENTITY,
                    Vec3::Y * lift * height_m,
                );
            let emitter =
                Emitter::stream(kind, per_s, bed).shape(EmitterShape::Ball).size(height_m).variety(0.35);
            let emitter =
                emitter.speed_m_per_s(speeds.map(|it| it * height_m)).spread_degrees(spread_degrees);
            emitters.push(set.numbered_emitter(world, emitter)?);
        }
        Ok(emitters)
    }

    pub fn kindle(&self, world: &mut World, set: &mut Set, root: Vec3, blaze: Blaze) -> Result<()> {
        self.flames(world, set, Affine3A::from_translation(root), blaze)?;
        // The light stands still, so its shadow is drawn once.
        let light = Light::point(root + Vec3::Y * blaze.height_m * 0.65, blaze.candela)
            .color(COLOR)
            .range_m(blaze.range_m);
        set.light(world, light.flicker(0.3, 5.0).haze_per_m(blaze.haze_per_m).shadow_priority(1.0)).map(drop)
    }
}

pub(super) const CAMPFIRE: Blaze = Blaze {
    flames_per_s: 44.0,
    sparks_per_s: 26.0,
    puffs_per_s: 5.0,
    height_m: 1.45,
    radius_m: 0.52,
    candela: 40.0,
    range_m: 13.0,
    haze_per_m: 0.008,
};
pub const TORCH: Blaze = Blaze {
    flames_per_s: 22.0,
    sparks_per_s: 1.0,
    puffs_per_s: 0.0,
    height_m: 0.52,
    radius_m: 0.05,
    candela: 8.0,
    range_m: 6.5,
    haze_per_m: 0.0,
};
pub(super) const LAMP: Blaze =
    Blaze { flames_per_s: 0.0, sparks_per_s: 0.0, height_m: 0.1, candela: 3.2, range_m: 2.8, ..TORCH };
pub(super) const CANDLE: Blaze =
    Blaze { flames_per_s: 12.0, height_m: 0.16, radius_m: 0.005, candela: 0.5, range_m: 2.2, ..LAMP };
pub(super) const FORGE: Blaze = Blaze {
    flames_per_s: 14.0,
    sparks_per_s: 8.0,
    puffs_per_s: 2.0,
    height_m: 0.6,
    radius_m: 0.25,
    candela: 5.0,
    range_m: 4.5,
    haze_per_m: 0.008,
};
