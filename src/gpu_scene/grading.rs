//! Which colour grades a view shows.

use glam::Vec3;
use slotmap::SecondaryMap;

use crate::asset::Lut;
use crate::world::{Grade, GradeHandle, GradeRegion, MAX_GRADES};

/// Weights move in steps too small to see, so that a slow day seldom rebuilds the colour LUT.
const WEIGHT_STEPS: f32 = 1024.0;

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
        self.last(|reach| matches!(reach, GradeRegion::Display))
            .or_else(|| self.last(|reach| matches!(reach, GradeRegion::DisplayByScene)))
    }

    /// Each grades the ungraded picture, and is mixed over the result of those before it by its weight.
    pub fn seen_from(&self, eye: Vec3) -> Vec<(&Lut, f32)> {
        if let Some(lut) = self.last(|reach| matches!(reach, GradeRegion::Everywhere)) {
            return vec![(lut, 1.0)];
        }
        let (mut keyframes, mut volumes) = (Vec::new(), Vec::new());
        for (Grade { lut, reach }, _) in self.all.values() {
            match *reach {
                GradeRegion::Hour(hour) => keyframes.push(((self.hour - hour).rem_euclid(24.0), lut)),
                GradeRegion::Volume { transform, fade_m } => {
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
                GradeRegion::Everywhere | GradeRegion::DisplayByScene | GradeRegion::Display => {}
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

    fn last(&self, wanted: impl Fn(GradeRegion) -> bool) -> Option<&Lut> {
        self.all.values().filter(|it| wanted(it.0.reach)).max_by_key(|it| it.1).map(|it| &it.0.lut)
    }
}
