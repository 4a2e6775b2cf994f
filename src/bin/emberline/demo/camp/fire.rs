//! Flames, sparks and the light that they throw.

use emberline::glam::{Affine3A, IVec2, Quat, Vec2, Vec3};
use emberline::{InstanceHandle, Light, MaterialHandle, MeshHandle, Result, World};

use crate::demo::Set;
use crate::demo::noise::{field, hash};
use crate::demo::shape::around;

const COLOR: Vec3 = Vec3::new(1.0, 0.47, 0.16);
const SPARK_LIFE_S: f32 = 2.4;

/// The size of a fire.
#[derive(Clone, Copy)]
pub struct Blaze {
    pub tongues: usize,
    pub sparks: usize,
    pub height_m: f32,
    pub radius_m: f32,
    pub candela: f32,
    pub range_m: f32,
}

pub struct Fire {
    root: Vec3,
    blaze: Blaze,
    seed: u32,
    tongues: Vec<InstanceHandle>,
    sparks: Vec<InstanceHandle>,
}

impl Fire {
    /// `looks` are those of a tongue and of a spark. They get their places when the fire is first animated.
    pub fn new(
        world: &mut World,
        set: &mut Set,
        looks: [(MeshHandle, MaterialHandle); 2],
        root: Vec3,
        blaze: Blaze,
    ) -> Result<Self> {
        let mut many = |look, count| {
            (0..count)
                .map(|_| set.instance(world, look, Affine3A::from_translation(root)))
                .collect::<Result<_>>()
        };
        let (tongues, sparks) = (many(looks[0], blaze.tongues)?, many(looks[1], blaze.sparks)?);
        let seed = (hash((Vec2::new(root.x, root.z) * 16.0).as_ivec2(), 0) * 1e4) as u32;
        // The light stands still, so its shadow is drawn once.
        let light = Light::point(root + Vec3::Y * blaze.height_m * 0.6, blaze.candela)
            .color(COLOR)
            .range_m(blaze.range_m);
        set.light(world, light.flicker(0.3, 5.0).haze_per_m(0.008).shadow_priority(1.0))?;
        Ok(Self { root, blaze, seed, tongues, sparks })
    }

    pub fn animate(&self, world: &mut World, time: f32) -> Result<()> {
        let Blaze { height_m, radius_m, .. } = self.blaze;
        let wave = |rate: f32, channel: i32| field(Vec2::new(time * rate, channel as f32 * 7.3), self.seed);

        for (index, &tongue) in (0..).zip(&self.tongues) {
            let outward = (index as f32 / self.tongues.len() as f32).sqrt();
            let out = around(index as f32 * 0.382) * outward;
            let size =
                Vec3::new(0.62, 0.55 + 0.9 * wave(4.0, index), 0.62) * height_m * (1.0 - 0.55 * outward);
            let turn = Quat::from_rotation_z((wave(2.0, index + 50) - 0.6) * 0.5)
                * Quat::from_rotation_y(index as f32 * 2.1 - time * 5.0);
            world.set_transform(
                tongue,
                Affine3A::from_scale_rotation_translation(size, turn, self.root + out * radius_m),
            )?;
        }
        for (index, &spark) in (0..).zip(&self.sparks) {
            let lives = time / SPARK_LIFE_S + index as f32 / self.sparks.len() as f32;
            let (age, random) =
                (lives.fract(), |salt| hash(IVec2::new(index, lives as i32), self.seed + salt));
            let drift = around(random(0) + age * 0.4) * (0.3 + age * 1.6 * random(1)) * radius_m
                + Vec3::X * age * age * height_m * 0.5;
            let at = self.root + drift + Vec3::Y * height_m * (0.4 + age * (1.0 + 1.2 * random(2)));
            world.set_transform(
                spark,
                Affine3A::from_scale_rotation_translation(Vec3::splat(1.2 - age), Quat::IDENTITY, at),
            )?;
        }
        Ok(())
    }
}
