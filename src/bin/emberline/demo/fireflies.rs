//! The camp with 1,024 more lights, which drift just above the ground.

use emberline::glam::{Affine3A, IVec2, Vec2, Vec3};
use emberline::{InstanceHandle, Light, LightHandle, Material, Result, World};

use super::camp;
use super::noise::{field, hash};
use super::set::{Built, Demo, Set};
use super::shape::Shape;

const COUNT: i32 = 1024;

struct Fireflies {
    camp: Box<dyn Demo>,
    flies: Vec<(LightHandle, InstanceHandle)>,
}

pub fn build(world: &mut World) -> Result<Built> {
    let (mut camp, framing) = camp::build(world)?;
    let (set, body) = (camp.set(), Shape::lathe(5, &[[0.0, -0.025], [0.025, 0.0], [0.0, 0.025]]).mesh()?);
    let glow = Material::new(Vec3::ZERO).emissive_nits(Vec3::new(0.7, 1.0, 0.25));
    let look = (set.mesh(world, body), set.material(world, glow)?);
    let mut fly = |_| {
        Ok((set.light(world, Light::point(Vec3::ZERO, 0.0))?, set.instance(world, look, Affine3A::IDENTITY)?))
    };
    let flies = (0..COUNT).map(&mut fly).collect::<Result<_>>()?;
    Ok((Box::new(Fireflies { camp, flies }), framing))
}

impl Demo for Fireflies {
    fn animate(&mut self, world: &mut World, time_s: f64) -> Result<()> {
        for (index, &(light, body)) in (0..).zip(&self.flies) {
            let random = |salt| hash(IVec2::splat(index), salt);
            let wave = |salt| field(Vec2::new((time_s % 3600.0) as f32 * 0.25, index as f32 * 3.1), salt);
            let home = Vec3::new(random(0) * 38.0 - 19.0, 0.3, random(1) * 29.0 - 19.0);
            let (place, pulse) = (home + Vec3::new(wave(2) * 2.0, wave(6), wave(10) * 2.0), wave(14));
            let color = Vec3::new(0.75, 1.0, 0.2).lerp(Vec3::new(0.2, 0.9, 0.8), random(2).powi(3));
            world.set_light(light, Light::point(place, 1.2 * pulse.powi(3)).color(color).range_m(1.8))?;
            world.set_transform(
                body,
                Affine3A::from_translation(place) * Affine3A::from_scale(Vec3::splat(pulse * 2.0)),
            )?;
        }
        self.camp.animate(world, time_s)
    }

    fn set(&mut self) -> &mut Set {
        self.camp.set()
    }
}
