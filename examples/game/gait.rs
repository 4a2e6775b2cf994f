//! The hero's state machine. Its footsteps come back as events, and raise dust.

use emberline::glam::{Affine3A, Vec3, vec4};
use emberline::*;

const FEET: [(&str, f32); 2] = [("left leg", 0.25), ("right leg", 0.75)];
/// From a hip to its sole.
const LEG_M: f32 = 0.8;

pub struct Gait {
    animator: Animator,
    dust: ParticleTypeHandle,
    /// One for each foot.
    puffs: [Option<EmitterHandle>; 2],
}

impl Gait {
    pub fn new(world: &mut World, hero: &Model, dot: TextureHandle) -> Result<Self> {
        let legs = AnimationLayer::new()
            .state(State::clip("stand", "idle").speed(0.4))
            .state(State::clip("walk", "walk").speed(1.8))
            .transition(Transition::new("stand", "walk").above("speed", 0.5).fade_s(0.15))
            .transition(Transition::new("walk", "stand").below("speed", 0.5).fade_s(0.15));
        let machine =
            FEET.into_iter().fold(StateMachine::new(), |all, (leg, time_s)| all.event("walk", time_s, leg));
        let dust =
            world.add_material(Material::new(Vec3::ONE).alpha(Alpha::Blend).map(Channel::BaseColor, dot))?;
        let dust = ParticleType::new(dust)
            .tints(&[vec4(0.5, 0.45, 0.4, 0.7), vec4(0.5, 0.45, 0.4, 0.0)])
            .life_s([0.3, 0.55])
            .size_m([0.25, 0.7]);
        Ok(Self {
            animator: Animator::new(hero, &machine.parameter("speed", 0.0).layer(legs))?,
            dust: world.add_particle_type(dust)?,
            puffs: [None; 2],
        })
    }

    pub fn follow(
        &mut self,
        world: &mut World,
        hero: InstanceHandle,
        m_per_s: f32,
        time_s: f64,
    ) -> Result<()> {
        for step in self.animator.advance(time_s).events {
            let sole = world
                .joint_transform(hero, &step.name, step.time_s)?
                .transform_point3(Vec3::NEG_Y * LEG_M)
                .with_y(0.1);
            let puff = Emitter::burst(self.dust, 6, step.time_s, Affine3A::from_translation(sole))
                .spread_degrees(80.0)
                .speed_m_per_s([0.2, 0.7]);
            let before = self.puffs[usize::from(&*step.name == FEET[1].0)].replace(world.add_emitter(puff)?);
            before.into_iter().try_for_each(|it| world.remove_emitter(it))?;
        }
        self.animator.set("speed", m_per_s)?;
        world.animate(hero, self.animator.clone())
    }
}
