//! Cuts a view into the slices that a sun's cascades cover.
//!
//! Slices end on the rungs of a fixed ladder of distances, so a cascade keeps its texels while others come and go. The measured range of
//! depths only says where the finest are needed. The last always covers all that can be in view.

use glam::{Vec2, Vec3};

use super::fit::{Fit, Fitter, stepped};
use crate::asset::Bounds;
use crate::render::common::{DepthRange, Viewpoint, visible_corners};

/// Until depth has been measured, the nearest things are taken to be this far away.
const ASSUMED_NEAR_M: f32 = 3.0;
/// Under a wide lens, each rung is this many times as far as the one before.
const WIDE_RATIO: f32 = 3.0;
/// Depths within this many rungs of each other are served by one map.
const SHALLOW_RUNGS: f32 = 1.5;
/// A cascade is worth its place if its texels are this many times as fine as the last one's.
const WORTH_A_CASCADE: f32 = 1.4;
/// And one map around a shallow view takes the place of them all unless its texels would be this many times as wide.
const WORTH_CASCADES: f32 = 2.5;

/// A cascade, with the sphere in which it is used. It blends into the next over the outer tenth of that.
#[derive(Clone, Copy)]
pub struct Slice {
    pub fit: Fit,
    /// From the eye.
    pub center: Vec3,
    pub radius_m: f32,
}

/// A slice should be a few times as long as it is wide, so a narrow lens has closer rungs, and an orthographic one even ones.
#[derive(Clone, Copy)]
enum Ladder {
    Ratio(f32),
    Step(f32),
}

impl Ladder {
    fn of(view: &Viewpoint) -> Self {
        match view.half_view().length() {
            half_m if view.constants.perspective == 0.0 => {
                Self::Step(stepped(f64::from(2.0 * half_m)) as f32)
            }
            0.35.. => Self::Ratio(WIDE_RATIO),
            slope => Self::Ratio(WIDE_RATIO.powf((slope / 0.35).log2().floor().max(-6.0).exp2())),
        }
    }

    fn rung(self, distance_m: f32) -> f32 {
        match self {
            Self::Ratio(ratio) => distance_m.max(1e-9).log(ratio),
            Self::Step(step_m) => distance_m / step_m,
        }
    }

    fn distance_m(self, rung: i32) -> f32 {
        match self {
            Self::Ratio(ratio) => ratio.powi(rung),
            Self::Step(step_m) => step_m * rung.max(0) as f32,
        }
    }

    fn is_shallow(self, range: DepthRange) -> bool {
        self.rung(range.far_m) - self.rung(range.near_m) < SHALLOW_RUNGS
    }

    /// A sphere around a slice of a wide view hardly depends on where the slice starts.
    fn is_wide(self) -> bool {
        matches!(self, Self::Ratio(WIDE_RATIO))
    }
}

/// What a view's cascades are cut from.
pub struct Slicer<'a> {
    pub view: &'a Viewpoint,
    pub measured: Option<DepthRange>,
    pub scene: Bounds,
    /// Where shadows end.
    pub reach_m: f32,
}

impl Slicer<'_> {
    /// The finest first. There are none if nothing of the scene is in view.
    pub fn slices(&self, fitter: &Fitter, maximum: usize) -> Vec<Slice> {
        let Self { view, scene, reach_m, .. } = *self;
        let last = |fit| Slice { fit, center: Vec3::ZERO, radius_m: reach_m };
        let corners = visible_corners(view, reach_m, scene);
        let Some(in_view) = fitter.around_points(&corners) else { return Vec::new() };
        let (ladder, eye) = (Ladder::of(view), view.camera.position);
        let depths = corners.iter().map(|it| (view.camera.rotation * Vec3::NEG_Z).dot(it.as_vec3() - eye));
        let (near_m, far_m) = depths.fold((f32::MAX, 0f32), |(near, far), it| (near.min(it), far.max(it)));
        if maximum <= 1 || ladder.is_shallow(DepthRange { near_m, far_m }) {
            return vec![last(in_view)];
        }

        // The same whichever way the camera looks, so that turning costs no more than scrolling.
        let farthest_m = scene.corners().iter().map(|corner| corner.distance(eye)).fold(0.0, f32::max);
        let end_m = ladder.distance_m(ladder.rung(farthest_m).ceil() as i32).min(reach_m);
        let steady = [fitter.around_scene(), self.around(fitter, [0.0, end_m]).map(|it| it.fit)];
        let steady =
            steady.into_iter().flatten().min_by(|a, b| a.grid.texel_m().total_cmp(&b.grid.texel_m()));
        let coarsest = steady.filter(|_| ladder.is_wide()).unwrap_or(in_view);

        let seen = self.measured.unwrap_or(DepthRange { near_m: near_m.max(ASSUMED_NEAR_M), far_m });
        let mut slices = self.finer_than(fitter, ladder, seen, coarsest.grid.texel_m(), maximum - 1);
        let finest_m = slices.first().map_or(coarsest, |it| it.fit).grid.texel_m();
        if ladder.is_shallow(seen) && in_view.grid.texel_m() < WORTH_CASCADES * finest_m {
            return vec![last(in_view)];
        }
        slices.push(last(coarsest));
        slices
    }

    fn finer_than(
        &self,
        fitter: &Fitter,
        ladder: Ladder,
        seen: DepthRange,
        texel_m: f32,
        maximum: usize,
    ) -> Vec<Slice> {
        const MAX_RUNGS: i32 = 256;
        let first = (ladder.rung(seen.near_m.min(1e9)) + 0.25).ceil().min(1e6) as i32;
        let top = if ladder.is_wide() {
            i32::MAX
        } else {
            ladder.rung(seen.far_m + seen.slack_m(seen.far_m)).ceil() as i32
        };
        let slice = |from: i32, to: i32| {
            let start_m = if ladder.is_wide() { 0.0 } else { ladder.distance_m(from) };
            let slice = self.around(fitter, [start_m, ladder.distance_m(to)]);
            slice.filter(|it| {
                ladder.distance_m(to) < self.reach_m && it.fit.grid.texel_m() * WORTH_A_CASCADE < texel_m
            })
        };
        let rungs =
            (first..=top.clamp(first, first + MAX_RUNGS)).take_while(|&it| slice(it - 1, it).is_some());
        let mut rungs = Vec::from_iter(rungs);
        // Every other one goes, from the far end, so that the choice does not change with the near end.
        let top = rungs.last().copied().unwrap_or(first);
        while rungs.len() > maximum {
            let keeps = |&index: &usize| ((top - rungs[index] + 1).trailing_zeros(), top - rungs[index]);
            rungs.remove((1..rungs.len()).min_by_key(keeps).unwrap_or(0));
        }
        let start = ladder.rung(seen.near_m - seen.slack_m(seen.near_m)).floor() as i32;
        let starts = std::iter::once(start.min(first - 2)).chain(rungs.clone());
        starts.zip(rungs).filter_map(|(from, to)| slice(from, to)).collect()
    }

    /// Around all that the camera sees between two distances.
    fn around(&self, fitter: &Fitter, [near_m, far_m]: [f32; 2]) -> Option<Slice> {
        let (camera, half) = (self.view.camera, self.view.half_view().length());
        let (ahead_m, radius_m) = if self.view.constants.perspective > 0.0 {
            let corner = Vec2::new(1.0, half).normalize();
            let ahead_m = ((near_m + far_m) / (2.0 * corner.x)).min(far_m * corner.x);
            let radii = [near_m, far_m].map(|it| (corner * it).distance(Vec2::X * ahead_m));
            (ahead_m, radii.into_iter().fold(far_m - ahead_m, f32::max))
        } else {
            (near_m.midpoint(far_m), half.hypot((far_m - near_m) / 2.0))
        };
        // The outer tenth blends, so slices that do not nest must overlap.
        let radius_m = if near_m > 0.0 { radius_m * 1.1 } else { radius_m };
        let center = camera.rotation * Vec3::NEG_Z * ahead_m;
        Some(Slice { fit: fitter.around_sphere(camera.position + center, radius_m)?, center, radius_m })
    }
}
