//! Where and when particles are born. The second follows from the clock alone, so any moment can be drawn at once.

use glam::{Affine3A, Vec3};

use super::kind::ParticleType;
use crate::Result;
use crate::asset::{Bounds, setters};
use crate::error::require;
use crate::world::handles::{MaterialHandle, ParticleTypeHandle};

const BEAM_POINTS: u32 = 48;

/// Where particles are born, in a cube of edge 1 around an emitter's origin.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum EmitterShape {
    /// At its centre.
    #[default]
    Point,
    /// Anywhere.
    Box,
    /// In the ball that fits it.
    Ball,
    /// On its level middle plane, as densely as this material's base colour is opaque, with u along +X and v along +Z.
    Picture(MaterialHandle),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SpawnRate {
    Stream { per_s: f32 },
    Burst { count: u32, at_s: f64 },
    Beam { to: Vec3 },
}

/// A source of particles. They are born, moved and drawn on the GPU, so the CPU's work does not grow with their number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Emitter {
    pub(crate) kind: ParticleTypeHandle,
    pub(crate) spawn_rate: SpawnRate,
    pub(crate) transform: Affine3A,
    pub(crate) shape: EmitterShape,
    pub(crate) speed_m_per_s: [f32; 2],
    pub(crate) spread_degrees: f32,
    pub(crate) size: f32,
    pub(crate) variety: f32,
    pub(crate) seed: u32,
    during_s: [f64; 2],
}

/// Those that an emitter has had by some time. They are numbered in the order of their births.
#[derive(Clone, Copy, Default)]
pub struct SpawnSchedule {
    pub newest: i64,
    pub count: u64,
    pub newest_age_s: f32,
    pub spacing_s: f32,
}

impl Emitter {
    fn new(kind: ParticleTypeHandle, spawn_rate: SpawnRate, transform: Affine3A) -> Self {
        Self {
            kind,
            spawn_rate,
            transform,
            shape: EmitterShape::Point,
            speed_m_per_s: [0.0; 2],
            spread_degrees: 0.0,
            size: 1.0,
            variety: 0.0,
            seed: 0,
            during_s: [f64::NEG_INFINITY, f64::INFINITY],
        }
    }

    /// So many in each second, as there have always been. The transform places its shape, and they leave along its +Y.
    pub fn stream(kind: ParticleTypeHandle, per_s: f32, transform: Affine3A) -> Self {
        Self::new(kind, SpawnRate::Stream { per_s }, transform)
    }

    /// All at once, at a time on the view's clock.
    pub fn burst(kind: ParticleTypeHandle, count: u32, at_s: f64, transform: Affine3A) -> Self {
        Self::new(kind, SpawnRate::Burst { count, at_s }, transform)
    }

    /// One ribbon between two points. Its type's sizes and tints run along it, and its turbulence bends it.
    pub fn beam(kind: ParticleTypeHandle, from: Vec3, to: Vec3) -> Self {
        Self::new(kind, SpawnRate::Beam { to }, Affine3A::from_translation(from))
    }

    setters! {
        /// In another place. When a world's emitter is replaced by this, those born between two frames lie along its way.
        transform: Affine3A,
        /// Of this shape.
        shape: EmitterShape,
        /// Each leaves at between these speeds.
        speed_m_per_s: [f32; 2],
        /// Each leaves within this angle of its +Y. At 180, they go every way.
        spread_degrees: f32,
        /// Multiplies the sizes of their type.
        size: f32,
        /// Each is smaller and dimmer by up to this fraction.
        variety: f32,
        /// Emitters that are alike but for this number do not look alike.
        seed: u32,
        /// A stream or a beam runs only between these times.
        during_s: [f64; 2]
    }

    /// A beam's far end stays where it is.
    pub(crate) fn carried(self, by: &Affine3A) -> Self {
        self.transform(*by * self.transform)
    }

    pub(crate) fn check(&self) -> Result<()> {
        let flows = match self.spawn_rate {
            SpawnRate::Stream { per_s } => (1e-3..=1e9).contains(&per_s),
            SpawnRate::Burst { count, at_s } => count > 0 && at_s.is_finite(),
            SpawnRate::Beam { to } => to.is_finite(),
        };
        require!(
            flows,
            "an emitter needs 0.001 to a billion particles a second, a burst of some at a finite time, or a finite end"
        );
        require!(self.transform.is_finite(), "an emitter's transform is not finite");
        require!(
            self.speed_m_per_s.iter().all(|it| it.abs() <= 6e4),
            "an emitter's speeds must be within 60,000 m/s"
        );
        require!(
            (0.0..=180.0).contains(&self.spread_degrees),
            "an emitter's spread must be within 0 to 180 degrees"
        );
        require!(
            (0.0..=1e6).contains(&self.size) && (0.0..=1.0).contains(&self.variety),
            "an emitter's size must be within 0 to a million, and its variety within 0 to 1"
        );
        require!(self.during_s[0] <= self.during_s[1], "an emitter must not end before it starts");
        Ok(())
    }

    pub(crate) fn picture(&self) -> Option<MaterialHandle> {
        if let EmitterShape::Picture(material) = self.shape { Some(material) } else { None }
    }

    /// The most that are alive at once.
    pub(crate) fn max_alive(&self, life_s: f32) -> f32 {
        match self.spawn_rate {
            SpawnRate::Stream { per_s } => per_s * life_s + 1.0,
            SpawnRate::Burst { count, .. } => count as f32,
            SpawnRate::Beam { .. } => BEAM_POINTS as f32,
        }
    }

    /// When it has only so many slots, it has fewer births.
    pub(crate) fn spawn_schedule(&self, time_s: f64, life_s: f32, slots: u32) -> SpawnSchedule {
        let all = |is_on, newest_age_s| SpawnSchedule {
            newest: i64::from(slots) - 1,
            count: u64::from(slots) * u64::from(is_on),
            newest_age_s,
            spacing_s: 0.0,
        };
        let [start_s, end_s] = self.during_s;
        match self.spawn_rate {
            SpawnRate::Burst { at_s, .. } => all(time_s >= at_s, (time_s - at_s) as f32),
            SpawnRate::Beam { .. } => all((start_s..end_s).contains(&time_s), 0.0),
            SpawnRate::Stream { per_s } => {
                let per_s = f64::from(per_s.min(slots as f32 / life_s));
                let (first, newest) = ((start_s * per_s).ceil(), (time_s.min(end_s) * per_s).floor());
                SpawnSchedule {
                    newest: newest as i64,
                    count: (newest - first + 1.0) as u64,
                    newest_age_s: (time_s - newest / per_s) as f32,
                    spacing_s: per_s.recip() as f32,
                }
            }
        }
    }

    fn aim(&self) -> Vec3 {
        Vec3::from(self.transform.y_axis).normalize_or(Vec3::Y)
    }

    /// Where one of the centre speed is at the end of its life.
    pub(crate) fn far_end(&self, kind: &ParticleType) -> Vec3 {
        let [coasted_s, fallen_s2] = travel(kind.drag_per_s, f32::midpoint(kind.life_s[0], kind.life_s[1]));
        let speed = f32::midpoint(self.speed_m_per_s[0], self.speed_m_per_s[1])
            * (1.0 + self.spread_degrees.to_radians().cos())
            / 2.0;
        let fall = if kind.elasticity.is_some() { Vec3::ZERO } else { kind.gravity * fallen_s2 };
        match self.spawn_rate {
            SpawnRate::Beam { to } => to,
            _ => Vec3::from(self.transform.translation) + self.aim() * speed * coasted_s + fall,
        }
    }

    /// All the places where they can be, from its origin, if their lives last so long.
    pub(crate) fn reach(&self, kind: &ParticleType, life_s: f32) -> Bounds {
        let [coasted_s, fallen_s2] = travel(kind.drag_per_s, life_s);
        let speed = self.speed_m_per_s[0].abs().max(self.speed_m_per_s[1].abs());
        let card_m = kind.size_m[0].max(kind.size_m[1]) * self.size
            + (speed + kind.gravity.length() * coasted_s) * kind.stretch_s;
        let along = |way: Vec3| Bounds { min: way.min(Vec3::ZERO), max: way.max(Vec3::ZERO) };
        if let SpawnRate::Beam { to } = self.spawn_rate {
            return along(to - Vec3::from(self.transform.translation))
                .grown(card_m + 3.0 * kind.turbulence.x);
        }
        let (thrown_m, fall) = (speed * coasted_s, kind.gravity * fallen_s2);
        // A bounce can send it any way.
        let aside_m = match kind.elasticity {
            Some(_) => thrown_m + 2.0 * fall.length(),
            None if self.speed_m_per_s[0].min(self.speed_m_per_s[1]) < 0.0 => thrown_m,
            None => thrown_m * self.spread_degrees.min(90.0).to_radians().sin(),
        };
        let [thrown, fallen] = [self.aim() * thrown_m, fall].map(along);
        let born = Vec3::from(self.transform.matrix3.abs() * glam::Vec3A::splat(0.5))
            * f32::from(self.shape != EmitterShape::Point);
        Bounds { min: thrown.min + fallen.min - born, max: thrown.max + fallen.max + born }
            .grown(card_m + aside_m + 2.0 * kind.turbulence.x * fallen_s2)
    }
}

/// What a velocity and an acceleration are multiplied by to give a distance, under drag.
fn travel(drag_per_s: f32, time_s: f32) -> [f32; 2] {
    if drag_per_s * time_s < 1e-2 {
        return [time_s, 0.5 * time_s * time_s];
    }
    let coasted_s = -(-drag_per_s * time_s).exp_m1() / drag_per_s;
    [coasted_s, (time_s - coasted_s) / drag_per_s]
}
