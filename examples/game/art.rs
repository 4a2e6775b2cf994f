//! What the rooms and the units look like.

use std::path::{Path, PathBuf};

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, Vec4, vec3, vec4};
use emberline::*;

use crate::gait::Gait;
use crate::sim::{Kind, LINGER_S, ROOM_M, ROOMS_FROM_MIDDLE, Unit};

const FIRE: Vec3 = vec3(1.0, 0.5, 0.2);

pub fn file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("examples/game/art/{name}.gltf"))
}

pub fn on_floor(place: Vec2) -> Vec3 {
    vec3(place.x, 0.0, place.y)
}

/// Each is read and shown only when the hero comes near.
pub fn add_rooms(world: &mut World) -> Result<()> {
    let across = || -ROOMS_FROM_MIDDLE..=ROOMS_FROM_MIDDLE;
    for (seed, (x, z)) in across().flat_map(|x| across().map(move |z| (x, z))).enumerate() {
        world.add_room(
            &room(seed as u64),
            Affine3A::from_translation(vec3(x as f32, 0.0, z as f32) * ROOM_M),
        )?;
    }
    world.set_environment(Some(Environment::uniform(vec3(0.03, 0.042, 0.07))));
    world.set_room_radii(20.0, 14.0)
}

fn room(seed: u64) -> Preset {
    let (half, mut random) = (ROOM_M / 2.0, fastrand::Rng::with_seed(seed));
    let glow = Light::point(Vec3::Y * 3.7, 5.0).color(vec3(0.25, 0.55, 1.0)).range_m(9.0);
    let bounds = Bounds { min: vec3(-half, -0.5, -half), max: vec3(half, 4.0, half) };
    let mut room = Preset::new(bounds).model(file("pillar"), Affine3A::IDENTITY).light(glow);
    // Flagstones in rows, each of its own length, and none quite level.
    for row in 0..12 {
        let mut x = -half;
        while x < half {
            let length = [1.0f32, 1.5, 2.0][random.usize(..3)].min(half - x);
            let tilt = Quat::from_scaled_axis((vec3(random.f32(), random.f32(), random.f32()) - 0.5) * 0.025);
            let middle = vec3(x + length / 2.0, -0.2, row as f32 - half + 0.5);
            let place =
                Affine3A::from_scale_rotation_translation(vec3(length + 0.03, 0.4, 1.02), tilt, middle);
            room = room.model(file(if random.f32() < 0.7 { "stone" } else { "slate" }), place);
            x += length;
        }
    }
    room
}

pub struct Art {
    hero: ModelHandle,
    ghoul: ModelHandle,
    flame: ParticleTypeHandle,
    spark: ParticleTypeHandle,
}

impl Art {
    pub fn load(world: &mut World) -> Result<(Self, Gait)> {
        let dot = (0..32 * 32).flat_map(|index| {
            let from_middle =
                Vec2::new((index % 32) as f32, (index / 32) as f32).distance(Vec2::splat(15.5)) / 16.0;
            [255, 255, 255, ((1.0 - from_middle).max(0.0).powi(2) * 255.0) as u8]
        });
        let dot = world.add_texture(Texture::from_rgba8(32, 32, dot.collect(), ColorSpace::Srgb)?);
        let glow = Material::new(Vec3::ONE).unlit(true).alpha(Alpha::Blend).blending(Blending::AdditiveAlpha);
        let cooling = [vec4(5.0, 2.4, 0.6, 1.0), vec4(3.0, 0.7, 0.06, 0.8), vec4(0.8, 0.05, 0.0, 0.0)];
        let ember = ParticleType::new(world.add_material(glow.map(Channel::BaseColor, dot))?).tints(&cooling);
        let flame =
            ember.clone().life_s([0.2, 0.45]).size_m([0.34, 0.1]).gravity(Vec3::Y * 3.0).turbulence(2.0, 0.5);
        let spark = ember.life_s([0.5, 1.5]).size_m([0.09, 0.04]).gravity(Vec3::Y * -9.8).elasticity(0.4);
        let hero = Model::load(file("hero"))?;
        let art = Self {
            hero: world.add_model(&hero)?,
            ghoul: world.add_model(&Model::load(file("ghoul"))?)?,
            flame: world.add_particle_type(flame)?,
            spark: world.add_particle_type(spark.facing(Facing::Velocity).stretch_s(0.04))?,
        };
        Ok((art, Gait::new(world, &hero, dot)?))
    }

    /// It is called for every unit in every tick, on the renderer's job pool.
    pub fn figure(&self, unit: &Unit) -> Figure {
        let turn = Quat::from_rotation_y(unit.heading.x.atan2(unit.heading.y));
        let figure = Figure::new(Affine3A::from_rotation_translation(turn, on_floor(unit.position)));
        let figure = figure.teleported(unit.since_s == unit.now_s && unit.health == 1.0);
        let clip = |name| Playback::named(name).start_s(unit.since_s).fade_s(0.15);
        let left = if unit.is_alive() {
            1.0
        } else {
            (1.0 - (unit.now_s - unit.since_s) / LINGER_S).max(0.0) as f32
        };
        let (chest, seed) = (Affine3A::from_translation(Vec3::Y), unit.id as u32);
        let fire =
            |at, candela: f32| Light::point(at, candela).color(FIRE).range_m(2.0 + 2.4 * candela.sqrt());
        match unit.kind {
            Kind::Hero => figure
                .model(self.hero)
                .light(Some("flame"), fire(Vec3::Y * 0.7, 26.0).flicker(0.2, 6.0).shadow_priority(1.0))
                .emitter(Some("flame"), Emitter::stream(self.flame, 60.0, Affine3A::IDENTITY)),
            Kind::Monster => {
                let tint = vec3(1.0, 0.35, 0.3).lerp(Vec3::ONE, unit.health.max(0.0));
                let outline = (unit.is_targeted && unit.is_alive()).then_some(vec4(0.9, 0.15, 0.1, 1.0));
                let walk = clip("walk").offset_s(seed as f32 * 0.37 % 1.0);
                figure
                    .model(self.ghoul)
                    .playing(if unit.is_alive() { walk } else { clip("fall").speed(1.6).loops(false) })
                    .look(Look::default().tint(tint).opacity((left * 3.0).min(1.0)).outline(outline))
            }
            Kind::Bolt => {
                let trail = Emitter::stream(self.flame, 300.0, chest).size(1.6).seed(seed);
                match unit.is_alive() {
                    true => figure
                        .emitter(None, trail.during_s([unit.since_s, f64::INFINITY]))
                        .light(None, fire(Vec3::Y, 4.0)),
                    false => figure,
                }
            }
            Kind::Blast => {
                let burst = |kind, count| {
                    Emitter::burst(kind, count, unit.since_s, chest).spread_degrees(180.0).seed(seed)
                };
                figure
                    .emitter(None, burst(self.flame, 60).speed_m_per_s([0.5, 3.5]).size(3.0))
                    .emitter(None, burst(self.spark, 80).speed_m_per_s([2.0, 7.0]))
                    .light(None, fire(Vec3::Y * 1.4, 30.0 * left.powi(8)))
            }
        }
    }
}

pub fn hud(health: f32) -> Canvas {
    let (mut canvas, corner, size) = (Canvas::new(540.0), Vec2::new(-120.0, -44.0), Vec2::new(240.0, 10.0));
    canvas
        .anchor(Vec2::new(0.5, 1.0))
        .sprite(Sprite::new(corner - 2.0, size + 4.0).tint(vec4(0.05, 0.04, 0.04, 0.85)));
    canvas.sprite(Sprite::new(corner, size * Vec2::new(health, 1.0)).tint(vec4(0.65, 0.09, 0.07, 1.0)));
    canvas.text(corner + Vec2::new(15.0, 16.0), 15.0, "WASD to walk, click to cast", Vec4::splat(0.85));
    canvas
}
