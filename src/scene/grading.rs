//! Colour grades, and which of them a view shows.

use glam::{Affine3A, Vec3};
use slotmap::SecondaryMap;

use super::changes::Change;
use super::reload::Asset;
use super::{GradeHandle, World};
use crate::Result;
use crate::asset::Lut;
use crate::error::require;

/// Two for the time of day, and two volumes, so that one can lie within another.
pub const MAX_GRADES: usize = 4;
/// Weights move in steps too small to see, so that a slow day seldom rebuilds the colour LUT.
const WEIGHT_STEPS: f32 = 1024.0;

/// A [`Lut`], and when it applies. All but a creative one are PQ in and PQ out, and come before the tone curve.
#[derive(Clone)]
pub struct Grade {
    pub(super) lut: Lut,
    pub(super) reach: Reach,
}

#[derive(Clone, Copy)]
pub(super) enum Reach {
    Hour(f32),
    Volume {
        transform: Affine3A,
        fade_m: f32,
    },
    Everywhere,
    /// The first gives way to the second, however often its scene is reloaded.
    DisplayByScene,
    Display,
}

impl Grade {
    /// A keyframe of the day, from 0 to 24. The two on either side of the time of day are mixed, and one alone holds all day.
    pub fn at_hour(lut: Lut, hour: f32) -> Self {
        Self { lut, reach: Reach::Hour(hour) }
    }

    /// Takes the day's place while the camera is in a box, and fades out over `fade_m` around it.
    ///
    /// The transform places a cube of 1 m about the origin. Where volumes overlap, the smaller one wins.
    pub fn in_volume(lut: Lut, transform: Affine3A, fade_m: f32) -> Self {
        Self { lut, reach: Reach::Volume { transform, fade_m } }
    }

    /// Takes the place of the day's grades and of all volumes, as a colourist wants while working on it.
    pub fn overriding(lut: Lut) -> Self {
        Self { lut, reach: Reach::Everywhere }
    }

    /// A look over the finished picture: sRGB in, sRGB out. An HDR display is left without it.
    pub fn creative(lut: Lut) -> Self {
        Self { lut, reach: Reach::Display }
    }

    fn check(&self) -> Result<()> {
        match self.reach {
            Reach::Hour(hour) => {
                require!((0.0..=24.0).contains(&hour), "a grade's hour is {hour}, not within 0 to 24");
            }
            Reach::Volume { transform, fade_m } => {
                let is_solid = transform.is_finite() && transform.matrix3.determinant().is_normal();
                require!(is_solid, "a grade's volume must be finite, and have a size along each axis");
                require!(fade_m >= 0.0 && fade_m.is_finite(), "a grade's fade is {fade_m} m, not 0 or more");
            }
            Reach::Everywhere | Reach::DisplayByScene | Reach::Display => {}
        }
        Ok(())
    }
}

impl World {
    /// Adds a grade. Of several that override, or are creative, the last counts.
    pub fn add_grade(&mut self, grade: Grade) -> Result<GradeHandle> {
        grade.check()?;
        let handle = self.grades.add(grade.clone());
        self.set_grade(handle, grade).map(|()| handle)
    }

    /// Replaces a grade.
    pub fn set_grade(&mut self, handle: GradeHandle, grade: Grade) -> Result<()> {
        grade.check()?;
        *self.grades.get(handle)? = grade.clone();
        self.watchlist.watch(Asset::Grade(handle), grade.lut.origin.clone());
        self.changes.push(Change::Grade(handle, Some(grade.into())));
        Ok(())
    }

    /// Removes a grade.
    pub fn remove_grade(&mut self, grade: GradeHandle) -> Result<()> {
        self.grades.remove(grade)?;
        self.watchlist.forget(Asset::Grade(grade));
        self.changes.push(Change::Grade(grade, None));
        Ok(())
    }
}

/// The renderer's copy.
pub struct Grades {
    pub(super) hour: f32,
    /// Each with its number in the order of arrival.
    all: SecondaryMap<GradeHandle, (Grade, u64)>,
    arrivals: u64,
}

impl Default for Grades {
    fn default() -> Self {
        Self { hour: 12.0, all: SecondaryMap::new(), arrivals: 0 }
    }
}

impl Grades {
    pub(super) fn set(&mut self, handle: GradeHandle, grade: Option<Grade>) {
        self.arrivals += 1;
        let number = self.all.remove(handle).map_or(self.arrivals, |before| before.1);
        self.all.extend(grade.map(|grade| (handle, (grade, number))));
    }

    pub fn creative(&self) -> Option<&Lut> {
        self.last(|reach| matches!(reach, Reach::Display))
            .or_else(|| self.last(|reach| matches!(reach, Reach::DisplayByScene)))
    }

    /// Each grades the ungraded picture, and is mixed over the result of those before it by its weight.
    pub fn seen_from(&self, eye: Vec3) -> Vec<(&Lut, f32)> {
        if let Some(lut) = self.last(|reach| matches!(reach, Reach::Everywhere)) {
            return vec![(lut, 1.0)];
        }
        let (mut keyframes, mut volumes) = (Vec::new(), Vec::new());
        for (Grade { lut, reach }, _) in self.all.values() {
            match *reach {
                Reach::Hour(hour) => keyframes.push(((self.hour - hour).rem_euclid(24.0), lut)),
                Reach::Volume { transform, fade_m } => {
                    let within = transform.inverse().transform_point3(eye);
                    let outside_m = transform
                        .transform_vector3(within - within.clamp(Vec3::splat(-0.5), Vec3::splat(0.5)));
                    let weight = (1.0 - outside_m.length() / fade_m.max(1e-9)).max(0.0);
                    let size = transform.matrix3.determinant().abs();
                    volumes.extend((weight > 0.0).then_some((
                        size,
                        lut,
                        weight * weight * (3.0 - 2.0 * weight),
                    )));
                }
                Reach::Everywhere | Reach::DisplayByScene | Reach::Display => {}
            }
        }
        keyframes.sort_by(|one, other| one.0.total_cmp(&other.0));
        volumes.sort_by(|one, other| one.0.total_cmp(&other.0));

        let mut layers = Vec::from_iter(keyframes.first().map(|&(_, lut)| (lut, 1.0)));
        if let [(since, _), .., (next_since, next)] = keyframes[..] {
            layers.push((next, since / (since + 24.0 - next_since).max(1e-6)));
        }
        layers.extend(volumes.iter().take(MAX_GRADES - 2).rev().map(|&(_, lut, weight)| (lut, weight)));
        layers.iter_mut().for_each(|layer| layer.1 = (layer.1 * WEIGHT_STEPS).round() / WEIGHT_STEPS);
        layers.retain(|layer| layer.1 > 0.0);
        layers.split_off(layers.iter().rposition(|layer| layer.1 == 1.0).unwrap_or(0))
    }

    fn last(&self, wanted: impl Fn(Reach) -> bool) -> Option<&Lut> {
        self.all.values().filter(|it| wanted(it.0.reach)).max_by_key(|it| it.1).map(|it| &it.0.lut)
    }
}
