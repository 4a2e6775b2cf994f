//! Figures in capes. One state machine has them idle, walk, run and strike, and its root motion carries them along.

use std::f32::consts::PI;

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, vec3};
use emberline::*;

use super::clips::{self, RUN, WALK};
use super::figure;
use crate::demo::cache::write_to_cache;
use crate::demo::looks;
use crate::demo::noise::smoothstep;
use crate::demo::set::{Set, keep};

const TICK_S: f64 = 1.0 / 30.0;
/// It starts again after this long, so that any moment is quick to reach.
const SHOW_S: f64 = 1200.0;
const STRIKE_TICKS: u64 = 75;

#[derive(Clone, Copy)]
pub enum Part {
    /// Round two points, which may be one, from so far along. It is so many seconds into its round of standing, walking and hurrying.
    Patrols { ends: [Vec2; 2], radius_m: f32, start_m: f32, lead_s: f64, haste: f32 },
    /// At a place and facing along X, striking so many ticks into each round.
    Spars { at: Vec2, way: f32, lead_ticks: u64 },
}

#[derive(Clone, Copy)]
pub struct Role {
    pub part: Part,
    pub cape: Vec3,
    pub is_armoured: bool,
    /// Whether it holds its left hand up, as for a torch.
    pub carries: bool,
}

impl Role {
    pub const fn new(part: Part, cape: Vec3, is_armoured: bool) -> Self {
        Self { part, cape, is_armoured, carries: false }
    }
}

#[derive(Clone)]
struct Actor {
    role: Role,
    instance: InstanceHandle,
    animator: Animator,
    travelled_m: f32,
}

pub struct Troupe {
    /// At the start, and after `ticks`.
    first: Vec<Actor>,
    actors: Vec<Actor>,
    ticks: u64,
    garb: Material,
}

fn machine() -> StateMachine {
    let legs = AnimationLayer::new()
        .state(State::clip("stand", "idle"))
        .state(State::blend("move", "speed", &[("walk", WALK.m_per_s), ("run", RUN.m_per_s)]))
        .transition(Transition::new("stand", "move").above("speed", 0.1).fade_s(0.3))
        .transition(Transition::new("move", "stand").below("speed", 0.1).fade_s(0.35));
    let arms = AnimationLayer::new()
        .mask("spine")
        .state(State::empty("ready"))
        .state(State::clip("strike", "strike").loops(false))
        .transition(Transition::new("ready", "strike").on("strike").fade_s(0.12))
        .transition(Transition::new("strike", "ready").exit_at(0.85).fade_s(0.2));
    let bank = AnimationLayer::new().additive(None).weight("bank").state(State::clip("bank", "bank"));
    StateMachine::new()
        .parameter("speed", 0.0)
        .parameter("bank", 0.0)
        .layer(legs)
        .layer(arms)
        .layer(bank)
        .root_motion("root", false)
}

fn load(name: &str, bytes: Vec<u8>) -> Result<Model> {
    Model::load(write_to_cache(&format!("characters/{name}.glb"), &bytes)?)
}

fn dressed(model: Model, material: &str, look: Material) -> Result<Model> {
    model.restyled(Some(material), move |_| look.clone().double_sided(true))
}

fn wool(garb: &Material, color: Vec3) -> Material {
    garb.clone().base_color(color.extend(1.0)).cloth(color * 0.3 + 0.03)
}

impl Troupe {
    pub fn new(world: &mut World, set: &mut Set, roles: &[Role]) -> Result<Self> {
        let (garb, steel) =
            (looks::garb(world, set)?, Material::new(Vec3::splat(0.62)).metallic(1.0).roughness(0.36));
        let looks = [
            ("garb", garb.clone()),
            ("leather", Material::new(Vec3::ONE).roughness(0.5)),
            ("skin", looks::skin(world, set)?),
            ("hair", looks::hair(world, set)?),
        ];
        let body = looks
            .into_iter()
            .try_fold(load("ranger", figure::body())?, |model, (name, look)| dressed(model, name, look))?;
        let limbs = [
            ("hips", "chest", 0.165),
            ("thigh.L", "shin.L", 0.13),
            ("thigh.R", "shin.R", 0.13),
            ("shin.L", "foot.L", 0.09),
            ("shin.R", "foot.R", 0.09),
        ];
        let arms = [("upper_arm.L", "forearm.L", 0.075), ("upper_arm.R", "forearm.R", 0.075)];
        let cape = limbs
            .into_iter()
            .chain(arms)
            .fold(Cloth::new(), |cloth, (from, to, radius_m)| cloth.capsule(from, to, radius_m));
        let body =
            body.with_clips(&load("clips", clips::pack())?)?.with_cloth("cape", cape)?.tessellated()?;
        let armoured = body.clone().wearing(&load("armour", figure::armour())?.tessellated()?)?;

        let (animator, mut first) = (Animator::new(&body, &machine())?, Vec::new());
        for &role in roles {
            let looks = [
                ("cape", wool(&garb, role.cape)),
                ("mantle", wool(&garb, role.cape * 0.7)),
                ("steel", steel.clone()),
            ];
            let model = looks.into_iter().try_fold(
                if role.is_armoured { &armoured } else { &body }.clone(),
                |model, (name, look)| dressed(model, name, look),
            )?;
            let model = keep(&mut set.models, world.add_model(&model)?);
            let instance = keep(&mut set.instances, world.add_model_instance(model, Affine3A::IDENTITY)?);
            first.push(Actor { role, instance, animator: animator.clone(), travelled_m: 0.0 });
        }
        Ok(Self { actors: first.clone(), first, ticks: 0, garb })
    }

    /// A banner of the same wool as their capes.
    pub fn banner(&self, color: Vec3) -> Result<Model> {
        let banner = load("banner", figure::banner())?.with_cloth("cape", Cloth::new().drag(0.8))?;
        dressed(banner, "cape", wool(&self.garb, color))
    }

    /// That of a role.
    pub fn instance(&self, index: usize) -> InstanceHandle {
        self.actors[index].instance
    }

    pub fn animate(&mut self, world: &mut World, time_s: f64) -> Result<()> {
        let own_s = time_s.rem_euclid(SHOW_S);
        let ticks = (own_s / TICK_S) as u64 + 1;
        if ticks < self.ticks {
            (self.actors, self.ticks) = (self.first.clone(), 0);
        }
        for tick in std::mem::replace(&mut self.ticks, ticks)..ticks {
            self.actors.iter_mut().try_for_each(|actor| actor.tick(tick))?;
        }
        for actor in &self.actors {
            let (at, ahead) = actor.place(own_s);
            let feet = vec3(at.x, world.terrain_height_at(at).unwrap_or_default(), at.y);
            let place =
                Affine3A::from_rotation_translation(Quat::from_rotation_y(ahead.x.atan2(ahead.y)), feet);
            world.set_transform(actor.instance, place)?;
            world.animate(
                actor.instance,
                actor.animator.clone().start_s(time_s - own_s + (ticks - 1) as f64 * TICK_S),
            )?;
            let aside = if matches!(actor.role.part, Part::Patrols { .. }) { 3.0 } else { 0.0 };
            let watched = place.transform_point3(vec3(aside, 1.6, 2.0));
            let mut goals = vec![
                Goal::foot("foot.L"),
                Goal::foot("foot.R"),
                Goal::look_at("head", watched, 35.0).weight(0.7),
            ];
            goals.extend(
                actor
                    .role
                    .carries
                    .then(|| Goal::reach("hand.L", place.transform_point3(vec3(0.36, 1.24, 0.36)))),
            );
            world.set_goals(actor.instance, goals)?;
        }
        Ok(())
    }
}

impl Actor {
    /// What a game would do in one of its ticks.
    fn tick(&mut self, tick: u64) -> Result<()> {
        let time_s = tick as f64 * TICK_S;
        self.travelled_m += self.animator.advance(time_s).root_motion.translation.z;
        match self.role.part {
            Part::Spars { lead_ticks, .. } if tick % STRIKE_TICKS == lead_ticks => {
                self.animator.trigger("strike")
            }
            Part::Spars { .. } => Ok(()),
            Part::Patrols { lead_s, haste, .. } => {
                let round_s = ((time_s + lead_s) % 16.0) as f32;
                let haste = haste * smoothstep(7.0, 8.5, round_s) * smoothstep(14.0, 12.5, round_s);
                self.animator.set(
                    "speed",
                    if round_s < 2.0 { 0.0 } else { WALK.m_per_s + haste * (RUN.m_per_s - WALK.m_per_s) },
                )?;
                self.animator.set("bank", haste)
            }
        }
    }

    /// Where it stands, and which way it faces.
    fn place(&self, time_s: f64) -> (Vec2, Vec2) {
        match self.role.part {
            Part::Spars { at, way, .. } => (at, Vec2::X * way),
            Part::Patrols { ends: [from, to], radius_m, start_m, .. } => {
                let gone_m = start_m
                    + self.travelled_m
                    + self.animator.clone().advance(time_s).root_motion.translation.z;
                // Each half of the round is a straight and a turn to the left.
                let (along, straight_m) = ((to - from).normalize_or(Vec2::Y), from.distance(to));
                let half_m = straight_m + PI * radius_m;
                let (start, along) =
                    if gone_m.rem_euclid(2.0 * half_m) < half_m { (from, along) } else { (to, -along) };
                let gone_m = gone_m.rem_euclid(half_m);
                let ahead = Vec2::from_angle(-(gone_m - straight_m).max(0.0) / radius_m).rotate(along);
                (start + along * gone_m.min(straight_m) + ahead.perp() * radius_m, ahead)
            }
        }
    }
}
