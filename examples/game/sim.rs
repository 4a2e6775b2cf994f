//! The rules. They run at 25 Hz on a thread of their own, and know nothing of graphics.

use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use emberline::glam::Vec2;

pub const TICK_S: f64 = 0.04;
/// The floor is a square of rooms, each with a pillar in its middle and a short wall on each side.
pub const ROOM_M: f32 = 12.0;
pub const ROOMS_FROM_MIDDLE: i32 = 2;
pub const HERO: u64 = 0;
/// How long the dead lie, and how long a blast lasts.
pub const LINGER_S: f64 = 2.0;
const MONSTERS: usize = 100;
const EDGE_M: f32 = (ROOMS_FROM_MIDDLE as f32 + 0.5) * ROOM_M - 1.0;
const START: Vec2 = Vec2::new(3.5, 2.0);
const RECHARGE_S: f64 = 0.3;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Hero,
    Monster,
    Bolt,
    Blast,
}

#[derive(Clone, Copy)]
pub struct Unit {
    pub id: u64,
    pub kind: Kind,
    pub position: Vec2,
    pub heading: Vec2,
    /// From 0 to 1.
    pub health: f32,
    pub is_targeted: bool,
    pub is_walking: bool,
    /// When it last started or stopped walking, or died.
    pub since_s: f64,
    pub now_s: f64,
}

#[derive(Clone, Copy)]
pub struct Wall {
    pub middle: Vec2,
    pub along: Vec2,
}

impl Wall {
    pub const HALF_M: f32 = 2.4;

    pub fn nearest(self, place: Vec2) -> Vec2 {
        self.middle + self.along * (place - self.middle).dot(self.along).clamp(-Self::HALF_M, Self::HALF_M)
    }
}

pub fn walls() -> impl Iterator<Item = Wall> {
    let rooms = (-ROOMS_FROM_MIDDLE..ROOMS_FROM_MIDDLE)
        .flat_map(|x| (-ROOMS_FROM_MIDDLE..=ROOMS_FROM_MIDDLE).map(move |z| (x, z)));
    rooms.flat_map(|(x, z)| {
        let middle = Vec2::new(x as f32 + 0.5, z as f32) * ROOM_M;
        [Wall { middle, along: Vec2::Y }, Wall { middle: Vec2::new(middle.y, middle.x), along: Vec2::X }]
    })
}

/// What the player wants.
#[derive(Clone, Copy, Default)]
pub struct Orders {
    pub walk: Vec2,
    pub cast_at: Option<Vec2>,
    pub target: Option<u64>,
}

struct Sim {
    units: Vec<Unit>,
    random: fastrand::Rng,
    now_s: f64,
    cast_s: f64,
    next_id: u64,
}

/// Ticks until `publish` says that nobody is looking.
pub fn run(start: Instant, inbox: Receiver<Orders>, publish: impl Fn(f64, &[Unit]) -> bool) {
    let mut sim = Sim {
        units: Vec::new(),
        random: fastrand::Rng::with_seed(1),
        now_s: 0.0,
        cast_s: 0.0,
        next_id: HERO,
    };
    let mut orders = Orders::default();
    sim.spawn(Kind::Hero, START, Vec2::Y);
    while publish(sim.now_s, &sim.units) {
        std::thread::sleep(Duration::from_secs_f64(sim.now_s).saturating_sub(start.elapsed()));
        orders = inbox.try_iter().last().unwrap_or(orders);
        sim.tick(orders);
    }
}

impl Sim {
    fn spawn(&mut self, kind: Kind, position: Vec2, heading: Vec2) {
        let (id, now_s) = (self.next_id, self.now_s);
        self.next_id += 1;
        self.units.push(Unit {
            id,
            kind,
            position,
            heading,
            health: 1.0,
            is_targeted: false,
            is_walking: false,
            since_s: now_s,
            now_s,
        });
    }

    fn tick(&mut self, orders: Orders) {
        self.now_s += TICK_S;
        let (before, hero) = (self.units.clone(), self.units[0].position);
        for unit in &mut self.units {
            (unit.now_s, unit.is_targeted) = (self.now_s, orders.target == Some(unit.id));
            match unit.kind {
                Kind::Hero => unit.walk(orders.walk.normalize_or_zero() * 4.5),
                Kind::Monster if unit.is_alive() => unit.walk(unit.prowl(hero, &before)),
                Kind::Bolt => unit.position += unit.heading * 13.0 * TICK_S as f32,
                Kind::Monster | Kind::Blast => {}
            }
        }
        if let Some(point) = orders.cast_at.filter(|_| self.now_s > self.cast_s + RECHARGE_S) {
            let heading = (point - hero).normalize_or(Vec2::Y);
            (self.cast_s, self.units[0].heading) = (self.now_s, heading);
            self.spawn(Kind::Bolt, hero + heading * 0.6, heading);
        }
        self.fight(&before);
        self.units.retain(|it| it.kind == Kind::Hero || it.is_alive() || it.now_s < it.since_s + LINGER_S);
        while self.units.iter().filter(|it| it.kind == Kind::Monster).count() < MONSTERS {
            let place = (Vec2::new(self.random.f32(), self.random.f32()) * 2.0 - 1.0) * EDGE_M;
            if place.distance(hero) > 7.0 {
                self.spawn(Kind::Monster, place, place.perp().normalize_or(Vec2::X));
            }
        }
    }

    fn fight(&mut self, before: &[Unit]) {
        let monsters_near = |point: Vec2, reach_m: f32| {
            before
                .iter()
                .filter(|it| {
                    it.kind == Kind::Monster && it.is_alive() && it.position.distance(point) < reach_m
                })
                .count()
        };
        let mut blasts = Vec::new();
        for bolt in self.units.iter_mut().filter(|it| it.kind == Kind::Bolt && it.is_alive()) {
            if monsters_near(bolt.position, 0.7) > 0
                || bolt.now_s > bolt.since_s + 0.9
                || free(bolt.position) != bolt.position
            {
                bolt.heading = Vec2::ZERO;
                bolt.hurt(1.0);
                blasts.push(bolt.position);
            }
        }
        for blast in blasts {
            let caught = self
                .units
                .iter_mut()
                .filter(|it| it.kind == Kind::Monster && it.position.distance(blast) < 1.8);
            caught.for_each(|monster| monster.hurt(0.6));
            self.spawn(Kind::Blast, blast, Vec2::Y);
            self.units.last_mut().into_iter().for_each(|blast| blast.hurt(1.0));
        }
        let hero = &mut self.units[0];
        hero.health = (hero.health + 0.001 - 0.003 * monsters_near(hero.position, 1.3) as f32).min(1.0);
        if !hero.is_alive() {
            (hero.position, hero.health, hero.since_s) = (START, 1.0, self.now_s);
        }
    }
}

impl Unit {
    pub fn is_alive(&self) -> bool {
        self.health > 0.0
    }

    fn hurt(&mut self, damage: f32) {
        if self.is_alive() {
            self.health -= damage;
            self.since_s = if self.is_alive() { self.since_s } else { self.now_s };
        }
    }

    fn walk(&mut self, m_per_s: Vec2) {
        if self.is_walking != (m_per_s != Vec2::ZERO) {
            (self.is_walking, self.since_s) = (!self.is_walking, self.now_s);
        }
        self.heading = self.heading.rotate_towards(m_per_s.normalize_or(self.heading), 0.4);
        self.position = free(self.position + m_per_s * TICK_S as f32);
    }

    /// Toward a hero who is near, or else in a wide ring, and always away from what it touches.
    fn prowl(&self, hero: Vec2, all: &[Unit]) -> Vec2 {
        let wish = match hero - self.position {
            way if way.length() < 11.0 => way.normalize_or_zero() * 1.6,
            _ => Vec2::from_angle(0.01).rotate(self.heading) * 0.8,
        };
        let offsets = all.iter().filter(|it| it.is_alive()).map(|it| self.position - it.position);
        wish + offsets
            .map(|away| away.normalize_or_zero() * (1.3 - away.length()).max(0.0) * 5.0)
            .sum::<Vec2>()
    }
}

/// The nearest place that is on the floor, and far enough from pillars and walls for a torch to stay out of them.
fn free(place: Vec2) -> Vec2 {
    let pillar = (place / ROOM_M).round() * ROOM_M;
    let obstacles = walls().map(|wall| (wall.nearest(place), 1.2)).chain([(pillar, 1.2)]);
    let outside =
        obstacles.fold(place, |place, (center, radius_m)| match place.distance(center) < radius_m {
            true => center + (place - center).normalize_or(Vec2::X) * radius_m,
            false => place,
        });
    outside.clamp(Vec2::splat(-EDGE_M), Vec2::splat(EDGE_M))
}
