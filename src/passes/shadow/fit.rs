//! Fits a shadow map to the part of the scene that is in view.
//!
//! The map moves by whole texels and changes size only in steps, so its edges do not crawl as the camera moves.

use glam::{DMat4, DQuat, DVec3, DVec4, Vec3};

use crate::asset::{Bounds, Camera};
use crate::passes::Viewpoint;

const SIZE_STEPS_PER_DOUBLING: f64 = 4.0;
/// Room on each side for the filter, the lift along the normal, and snapping.
const MARGIN_TEXELS: f64 = 8.0;
/// Texels are at most this many times as long as they are wide.
const MAX_STRETCH: f64 = 2.0;

/// A box in the sun's frame, which looks down its -Z.
pub struct Fit {
    /// Its middle, in the world.
    pub center: DVec3,
    /// The longer side of a texel.
    pub texel_m: f32,
    sun_from_world: DQuat,
    size: DVec3,
}

impl Fit {
    /// `None` if none of the scene is in view.
    pub fn new(view: &Viewpoint, reach_m: f32, scene: Bounds, direction: Vec3, edge: u32) -> Option<Self> {
        let world_from_sun = Camera::look_at(Vec3::ZERO, direction).rotation.as_dquat().normalize();
        let sun_from_world = world_from_sun.inverse();
        let points = visible_corners(view, reach_m, scene).into_iter().map(|point| sun_from_world * point);
        let (low, high) = points.map(|point| (point, point)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;

        let (extent, edge) = (high - low, f64::from(edge));
        let widest = extent.x.max(extent.y);
        let size = (extent.max(DVec3::splat(widest / MAX_STRETCH)) * edge / (edge - 2.0 * MARGIN_TEXELS))
            .map(stepped);
        let texel = size / edge;
        let center = world_from_sun * (((low + high) / 2.0 / texel).round() * texel);
        center.is_finite().then_some(Self {
            center,
            texel_m: texel.x.max(texel.y) as f32,
            sun_from_world,
            size,
        })
    }

    /// Around a sphere, which has the same size however the camera turns.
    pub fn around(center: Vec3, radius_m: f32, direction: Vec3, edge: u32) -> Self {
        let world_from_sun = Camera::look_at(Vec3::ZERO, direction).rotation.as_dquat().normalize();
        let (sun_from_world, edge) = (world_from_sun.inverse(), f64::from(edge));
        let size = stepped(2.0 * f64::from(radius_m.max(1e-6)) * edge / (edge - 2.0 * MARGIN_TEXELS));
        let center =
            world_from_sun * ((sun_from_world * center.as_dvec3() * edge / size).round() * size / edge);
        Self { center, texel_m: (size / edge) as f32, sun_from_world, size: DVec3::splat(size) }
    }

    /// Around all that a perspective camera sees between two distances.
    pub fn around_slice(view: &Viewpoint, [near_m, far_m]: [f32; 2], direction: Vec3, edge: u32) -> Self {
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
            edge,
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

/// Around the part of a scene that is in view.
pub fn visible_bounds(view: &Viewpoint, scene: Bounds) -> Option<Bounds> {
    Some(Bounds::around(visible_corners(view, f32::INFINITY, scene).iter().map(|it| it.as_vec3())))
        .filter(|it| !it.is_empty())
}

/// The corners of the intersection of the frustum and the box: the ends of each one's edges inside the other.
pub(super) fn visible_corners(view: &Viewpoint, reach_m: f32, scene: Bounds) -> Vec<DVec3> {
    if scene.is_empty() {
        return Vec::new();
    }
    // A flat scene needs some thickness, or rounding could clip all of it away.
    let padding = scene.half_size().length() * 1e-3 + scene.center().abs().max_element() * 1e-6;
    let scene = Bounds { min: scene.min - padding, max: scene.max + padding };
    let (camera, ahead) = (view.camera, view.camera.rotation * Vec3::NEG_Z);
    let deepest =
        scene.corners().iter().map(|corner| ahead.dot(corner - camera.position)).fold(f32::MIN, f32::max);
    let (near, far) = (f64::from(camera.near_m), f64::from(deepest.min(camera.far_m).min(reach_m)));
    if far <= near {
        return Vec::new();
    }
    let frustum = std::array::from_fn(|corner| {
        let side = |bit: usize| if corner & bit == 0 { -1.0 } else { 1.0 };
        let distance = if corner & 4 == 0 { far } else { near };
        let spread =
            view.half_view().as_dvec2() * if view.constants.perspective > 0.0 { distance } else { 1.0 };
        camera.position.as_dvec3()
            + camera.rotation.as_dquat() * DVec3::new(side(1) * spread.x, side(2) * spread.y, -distance)
    });
    let scene = scene.corners().map(|corner| corner.as_dvec3());
    clip_edges(&frustum, &scene).chain(clip_edges(&scene, &frustum)).flatten().collect()
}

/// The parts of one solid's edges that are inside another. Corners are numbered as a box's are.
fn clip_edges(solid: &[DVec3; 8], other: &[DVec3; 8]) -> impl Iterator<Item = [DVec3; 2]> {
    let inside = other.iter().sum::<DVec3>() / 8.0;
    let planes =
        [[0, 2, 6, 4], [1, 3, 7, 5], [0, 1, 5, 4], [2, 3, 7, 6], [0, 1, 3, 2], [4, 5, 7, 6]].map(|face| {
            let [a, b, c, d] = face.map(|corner| other[corner]);
            let normal = (c - a).cross(d - b);
            DVec4::from((normal, -normal.dot(a))) * normal.dot(inside - a).signum()
        });
    let edges =
        (0..8).flat_map(|from| [1, 2, 4].map(|axis| (from, from | axis))).filter(|(from, to)| from != to);
    edges.filter_map(move |(from, to)| {
        planes.iter().try_fold([solid[from], solid[to]], |[a, b], plane| {
            let (at_a, at_b) = (plane.dot(a.extend(1.0)), plane.dot(b.extend(1.0)));
            let crossing = a.lerp(b, at_a / (at_a - at_b));
            (at_a >= 0.0 || at_b >= 0.0)
                .then_some([if at_a < 0.0 { crossing } else { a }, if at_b < 0.0 { crossing } else { b }])
        })
    })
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
