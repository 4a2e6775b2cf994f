//! Fits a shadow map to the part of the scene that is in view.
//!
//! The map moves by whole texels and changes size only in steps, so its edges do not crawl as the camera moves.

use glam::{DMat4, DQuat, DVec3, Vec3};

use crate::asset::{Bounds, Camera};
use crate::render::common::{Viewpoint, visible_corners};

const SIZE_STEPS_PER_DOUBLING: f64 = 4.0;
/// Room on each side for the filter, the lift along the normal, and snapping.
const MARGIN_TEXELS: f64 = 8.0;
/// Texels are at most this many times as long as they are wide.
const MAX_STRETCH: f64 = 2.0;

/// A box in the sun's frame, which looks down its -Z.
pub struct Fit {
    /// Its centre, in the world.
    pub center: DVec3,
    /// The longer side of a texel.
    pub texel_m: f32,
    sun_from_world: DQuat,
    size: DVec3,
}

impl Fit {
    /// `None` if none of the scene is in view.
    pub fn new(view: &Viewpoint, reach_m: f32, scene: Bounds, direction: Vec3, extent: u32) -> Option<Self> {
        let world_from_sun = Camera::look_at(Vec3::ZERO, direction).rotation.as_dquat().normalize();
        let sun_from_world = world_from_sun.inverse();
        let points = visible_corners(view, reach_m, scene).into_iter().map(|point| sun_from_world * point);
        let (low, high) = points.map(|point| (point, point)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;

        let (span, extent) = (high - low, f64::from(extent));
        let widest = span.x.max(span.y);
        let size = (span.max(DVec3::splat(widest / MAX_STRETCH)) * extent / (extent - 2.0 * MARGIN_TEXELS))
            .map(stepped);
        let texel = size / extent;
        let center = world_from_sun * (((low + high) / 2.0 / texel).round() * texel);
        center.is_finite().then_some(Self {
            center,
            texel_m: texel.x.max(texel.y) as f32,
            sun_from_world,
            size,
        })
    }

    /// Around a sphere, which has the same size however the camera turns.
    pub fn around(center: Vec3, radius_m: f32, direction: Vec3, extent: u32) -> Self {
        let world_from_sun = Camera::look_at(Vec3::ZERO, direction).rotation.as_dquat().normalize();
        let (sun_from_world, extent) = (world_from_sun.inverse(), f64::from(extent));
        let size = stepped(2.0 * f64::from(radius_m.max(1e-6)) * extent / (extent - 2.0 * MARGIN_TEXELS));
        let center =
            world_from_sun * ((sun_from_world * center.as_dvec3() * extent / size).round() * size / extent);
        Self { center, texel_m: (size / extent) as f32, sun_from_world, size: DVec3::splat(size) }
    }

    /// Around all that a perspective camera sees between two distances.
    pub fn around_slice(view: &Viewpoint, [near_m, far_m]: [f32; 2], direction: Vec3, extent: u32) -> Self {
        let corner = glam::Vec2::new(1.0, view.half_view().length()).normalize();
        let ahead_m = ((near_m + far_m) / (2.0 * corner.x)).min(far_m * corner.x);
        let radius_m = [near_m, far_m]
            .map(|it| (corner * it).distance(glam::Vec2::X * ahead_m))
            .into_iter()
            .fold(far_m - ahead_m, f32::max);
        Self::around(
            view.camera.position + view.camera.rotation * Vec3::NEG_Z * ahead_m,
            radius_m,
            direction,
            extent,
        )
    }

    /// For positions that are offsets from `origin`. Depth is 1 on the sun's side.
    pub fn clip_from_offset(&self, origin: Vec3) -> DMat4 {
        DMat4::from_translation(DVec3::Z * 0.5)
            * DMat4::from_scale(DVec3::new(2.0, -2.0, 1.0) / self.size)
            * DMat4::from_quat(self.sun_from_world)
            * DMat4::from_translation(origin.as_dvec3() - self.center)
    }
}

fn stepped(size: f64) -> f64 {
    ((size.log2() * SIZE_STEPS_PER_DOUBLING).ceil() / SIZE_STEPS_PER_DOUBLING).exp2()
}

#[cfg(test)]
mod tests {
    use glam::UVec2;

    use super::*;

    const GROUND: Bounds = Bounds { min: Vec3::new(-500.0, 0.0, -500.0), max: Vec3::new(500.0, 4.0, 500.0) };

    fn fit(target: Vec3, from: Vec3) -> Option<Fit> {
        let view = Viewpoint::new(
            Camera::look_at(target + from, target).fov_degrees(30.0),
            UVec2::splat(100),
            1.0,
            1.0,
        );
        Fit::new(&view, f32::INFINITY, GROUND, Vec3::new(1.0, -2.0, 0.5).normalize(), 1024)
    }

    #[test]
    fn the_map_covers_what_is_in_view_and_little_else() {
        // From 40 m above, a 30° lens sees a square of 21.4 m.
        let fit = fit(Vec3::ZERO, Vec3::Y * 40.0).unwrap();
        assert!(fit.texel_m * 1024.0 < 21.4 * 1.8, "{}", fit.texel_m);
        for (x, z) in [(-10.7, -10.7), (10.7, -10.7), (-10.7, 10.7), (10.7, 10.7)] {
            let clip = fit.clip_from_offset(Vec3::ZERO).project_point3(DVec3::new(x, 0.0, z));
            assert!(clip.x.abs() < 1.0 && clip.y.abs() < 1.0 && (0.0..1.0).contains(&clip.z), "{clip}");
        }
    }

    #[test]
    fn a_moving_camera_moves_the_map_by_whole_texels() {
        let texel_of_origin = |step: i32| {
            let fit = fit(Vec3::new(0.137, 0.0, 0.071) * step as f32, Vec3::new(20.0, 30.0, 20.0)).unwrap();
            fit.clip_from_offset(Vec3::ZERO).project_point3(DVec3::ZERO).truncate() * 512.0
        };
        assert_ne!(texel_of_origin(0), texel_of_origin(9));
        for moved in (1..50).map(|step| texel_of_origin(step) - texel_of_origin(0)) {
            assert!(moved.abs_diff_eq(moved.round(), 1e-6), "{moved}");
        }
    }

    #[test]
    fn a_camera_that_looks_away_needs_no_map() {
        assert!(fit(Vec3::Y * 50.0, Vec3::NEG_Y * 10.0).is_none());
    }
}
