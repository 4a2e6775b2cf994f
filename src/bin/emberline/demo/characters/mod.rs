//! Figures in capes on a windy hill. One state machine has them idle, walk, run and strike, and its root motion carries them along.

mod clips;
mod figure;
mod land;
mod skeleton;

use std::f32::consts::FRAC_PI_2;

use clips::{RUN, WALK};
use emberline::glam::{Affine3A, Quat, Vec2, Vec3, Vec3Swizzles, vec2, vec3};
use emberline::*;
use land::RING_M;

use super::cache::write_to_cache;
use super::camp::materials;
use super::looks;
use super::noise::smoothstep;
use super::set::{Built, Demo, Set, keep};
use crate::framing::Framing;

const TO_SUN: Vec3 = vec3(-0.55, 0.46, 0.7);
const TICK_S: f64 = 1.0 / 30.0;
/// It starts again after this long, so that any moment is quick to reach.
const SHOW_S: f64 = 1200.0;
const STRIKE_TICKS: u64 = 75;

#[derive(Clone, Copy)]
enum Part {
    /// Round a lane of its own from an angle, so many seconds into its round of standing, walking and running.
    Patrols { radius_m: f32, radians: f32, lead_s: f64 },
    /// At a place and facing along X, striking so many ticks into each round.
    Spars { at: Vec2, way: f32, lead_ticks: u64 },
}

/// Each with the colour of its cape, and whether it is armoured.
const CAST: [(Part, Vec3, bool); 5] = [
    (Part::Spars { at: vec2(-0.95, 0.2), way: 1.0, lead_ticks: 14 }, vec3(0.5, 0.045, 0.03), true),
    (Part::Spars { at: vec2(0.95, 0.2), way: -1.0, lead_ticks: 52 }, vec3(0.04, 0.12, 0.34), false),
    (Part::Patrols { radius_m: RING_M, radians: 3.0, lead_s: 9.0 }, vec3(0.62, 0.36, 0.05), false),
    (Part::Patrols { radius_m: RING_M - 0.75, radians: 0.75, lead_s: 2.5 }, vec3(0.05, 0.22, 0.13), true),
    (Part::Patrols { radius_m: RING_M + 0.75, radians: 4.3, lead_s: 5.0 }, vec3(0.6, 0.57, 0.5), false),
];

#[derive(Clone)]
struct Actor {
    part: Part,
    instance: InstanceHandle,
    animator: Animator,
    travelled_m: f32,
}

struct Drill {
    set: Set,
    /// At the start, and after `ticks`.
    first: Vec<Actor>,
    actors: Vec<Actor>,
    ticks: u64,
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

pub fn build(world: &mut World) -> Result<Built> {
    let mut set = Set::default();
    let stuffs = materials::add(world, &mut set)?;
    land::lay(world, &mut set, &stuffs)?;
    set.light(world, Light::sun(-TO_SUN, 5.0).color(vec3(1.0, 0.86, 0.68)))?;
    world.set_fog(Some(Fog::new(0.003)))?;
    world.set_wind(Some(Wind::new(vec2(-3.2, -2.2)).gusts(0.6, 9.0)))?;

    let (garb, steel) =
        (looks::garb(world, &mut set)?, Material::new(Vec3::splat(0.62)).metallic(1.0).roughness(0.36));
    let wool = |color: Vec3| garb.clone().base_color(color.extend(1.0)).cloth(color * 0.3 + 0.03);
    let looks = [
        ("garb", garb.clone()),
        ("leather", Material::new(Vec3::ONE).roughness(0.5)),
        ("skin", looks::skin(world, &mut set)?),
        ("hair", looks::hair(world, &mut set)?),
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
    let body = body.with_clips(&load("clips", clips::pack())?)?.with_cloth("cape", cape)?.tessellated()?;
    let armoured = body.clone().wearing(&load("armour", figure::armour())?.tessellated()?)?;

    let (animator, mut first) = (Animator::new(&body, &machine())?, Vec::new());
    for (part, color, is_armoured) in CAST {
        let looks = [("cape", wool(color)), ("mantle", wool(color * 0.7)), ("steel", steel.clone())];
        let model = looks
            .into_iter()
            .try_fold(if is_armoured { &armoured } else { &body }.clone(), |model, (name, look)| {
                dressed(model, name, look)
            })?;
        let model = keep(&mut set.models, world.add_model(&model)?);
        let instance = keep(&mut set.instances, world.add_model_instance(model, Affine3A::IDENTITY)?);
        first.push(Actor { part, instance, animator: animator.clone(), travelled_m: 0.0 });
    }
    let banner = load("banner", figure::banner())?.with_cloth("cape", Cloth::new().drag(0.8))?;
    for (at, color) in [(vec2(-2.9, -4.8), CAST[0].1), (vec2(3.2, -4.7), CAST[1].1)] {
        let bar = Affine3A::from_rotation_translation(
            Quat::from_rotation_y(3.0),
            land::surface(at) + Vec3::Y * 3.1,
        );
        let model = keep(&mut set.models, world.add_model(&dressed(banner.clone(), "cape", wool(color))?)?);
        keep(&mut set.instances, world.add_model_instance(model, bar)?);
        land::add_standard(world, &mut set, &stuffs, bar)?;
    }

    let whole = Camera::look_at(vec3(0.4, 1.9, 8.6), vec3(0.0, 1.15, 0.0)).fov_degrees(32.0);
    let close = Camera::look_at(vec3(0.5, 1.5, 3.4), vec3(-0.3, 1.05, 0.0)).fov_degrees(36.0);
    let framing = Framing {
        exposure: Exposure::Fixed(0.95),
        settings: vec![("shadows.distance_m".into(), "70".into())],
        ..Framing::new(Bounds { min: vec3(-5.0, -0.5, -5.0), max: vec3(5.0, 3.5, 5.0) }, vec![whole, close])
    };
    Ok((Box::new(Drill { set, actors: first.clone(), first, ticks: 0 }), framing))
}

impl Actor {
    /// What a game would do in one of its ticks.
    fn tick(&mut self, tick: u64) -> Result<()> {
        let time_s = tick as f64 * TICK_S;
        self.travelled_m += self.animator.advance(time_s).root_motion.translation.z;
        match self.part {
            Part::Spars { lead_ticks, .. } if tick % STRIKE_TICKS == lead_ticks => {
                self.animator.trigger("strike")
            }
            Part::Spars { .. } => Ok(()),
            Part::Patrols { lead_s, .. } => {
                let round_s = ((time_s + lead_s) % 16.0) as f32;
                let haste = smoothstep(7.0, 8.5, round_s) * smoothstep(14.0, 12.5, round_s);
                self.animator.set(
                    "speed",
                    if round_s < 2.0 { 0.0 } else { WALK.m_per_s + haste * (RUN.m_per_s - WALK.m_per_s) },
                )?;
                self.animator.set("bank", haste)
            }
        }
    }

    /// Where it stands, and which way it faces.
    fn place(&self, time_s: f64) -> (Vec2, f32) {
        match self.part {
            Part::Spars { at, way, .. } => (at, way * FRAC_PI_2),
            Part::Patrols { radius_m, radians, .. } => {
                let angle = radians
                    - (self.travelled_m + self.animator.clone().advance(time_s).root_motion.translation.z)
                        / radius_m;
                (Vec2::from_angle(angle) * radius_m, std::f32::consts::PI - angle)
            }
        }
    }
}

impl Demo for Drill {
    fn animate(&mut self, world: &mut World, time_s: f64) -> Result<()> {
        let own_s = time_s.rem_euclid(SHOW_S);
        let ticks = (own_s / TICK_S) as u64 + 1;
        if ticks < self.ticks {
            (self.actors, self.ticks) = (self.first.clone(), 0);
        }
        for tick in std::mem::replace(&mut self.ticks, ticks)..ticks {
            self.actors.iter_mut().try_for_each(|actor| actor.tick(tick))?;
        }
        for actor in &self.actors {
            let (at, radians) = actor.place(own_s);
            let feet = land::surface(at).with_y(world.terrain_height_at(at).unwrap_or_default());
            world.set_transform(
                actor.instance,
                Affine3A::from_rotation_translation(Quat::from_rotation_y(radians), feet),
            )?;
            world.animate(
                actor.instance,
                actor.animator.clone().start_s(time_s - own_s + (ticks - 1) as f64 * TICK_S),
            )?;
            let watched = land::surface(-0.3 * feet.xz()) + Vec3::Y * 1.6;
            world.set_goals(
                actor.instance,
                vec![
                    Goal::foot("foot.L"),
                    Goal::foot("foot.R"),
                    Goal::look_at("head", watched, 35.0).weight(0.7),
                ],
            )?;
        }
        Ok(())
    }

    fn set(&mut self) -> &mut Set {
        &mut self.set
    }
}
