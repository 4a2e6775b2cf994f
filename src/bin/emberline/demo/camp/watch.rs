//! Those in the camp who move: two who spar, and a sentry who takes a torch out through the gate and back.

use emberline::glam::{Affine3A, Quat, Vec3, vec2, vec3};
use emberline::{Attachment, Light, MaterialHandle, Result, World};

use super::fire::{self, Blaze, Fuel, TORCH};
use super::gear;
use super::materials::{self, MADDER, WOAD};
use crate::demo::characters::troupe::{Part, Role, Troupe};
use crate::demo::set::{Demo, Set};

const ROUND: Part = Part::Patrols {
    ends: [vec2(3.9, -2.7), vec2(10.4, -9.6)],
    radius_m: 0.5,
    start_m: 20.3,
    lead_s: 2.0,
    haste: 0.0,
};
const ROLES: [Role; 3] = [
    Role { carries: true, ..Role::new(ROUND, vec3(0.6, 0.5, 0.4), true) },
    Role::new(Part::Spars { at: vec2(-3.1, 4.5), way: 1.0, lead_ticks: 14 }, MADDER, true),
    Role::new(Part::Spars { at: vec2(-1.3, 4.5), way: -1.0, lead_ticks: 52 }, WOAD, false),
];
/// Of a torch that stands.
const TORCH_SCALE: f32 = 0.36;

pub struct Watch {
    set: Set,
    troupe: Troupe,
}

impl Watch {
    pub fn new(world: &mut World, mut set: Set, stuffs: &[MaterialHandle], fuel: &Fuel) -> Result<Self> {
        let troupe = Troupe::new(world, &mut set, &ROLES)?;
        // It stands upright in a hand that is held out.
        let grip = Affine3A::from_rotation_translation(Quat::from_rotation_x(0.95), Vec3::Y * -0.06);
        let shaft = grip
            * Affine3A::from_translation(Vec3::Y * -0.12)
            * Affine3A::from_scale(vec3(0.5, TORCH_SCALE, 0.5));
        let top = Vec3::Y * (gear::TORCH_M * TORCH_SCALE - 0.12);
        let first = set.instances.len();
        materials::place(world, &mut set, stuffs, &[(gear::torch(), vec![shaft])])?;
        let parts = Vec::from_iter(set.instances[first..].iter().map(|&it| it.into()));
        let flames = fuel.flames(
            world,
            &mut set,
            grip * Affine3A::from_translation(top),
            Blaze { height_m: 0.4, ..TORCH },
        )?;
        let light =
            Light::point(grip.transform_point3(top + Vec3::Y * 0.35), 7.0).color(fire::COLOR).range_m(6.0);
        let light = set.light(world, light.flicker(0.3, 5.0).shadow_priority(1.0))?;
        let held = flames.into_iter().map(Attachment::from).chain(parts).chain([light.into()]);
        held.into_iter().try_for_each(|it| world.attach(it, troupe.instance(0), "hand.L"))?;
        Ok(Self { set, troupe })
    }
}

impl Demo for Watch {
    fn animate(&mut self, world: &mut World, time_s: f64) -> Result<()> {
        self.troupe.animate(world, time_s)
    }

    fn set(&mut self) -> &mut Set {
        &mut self.set
    }
}
