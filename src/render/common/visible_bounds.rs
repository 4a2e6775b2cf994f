//! The part of a box that a camera sees.

use glam::{DVec3, DVec4, Vec3};

use super::viewpoint::Viewpoint;
use crate::asset::Bounds;

/// Around the part of a scene that is in view.
pub fn visible_bounds(view: &Viewpoint, scene: Bounds) -> Option<Bounds> {
    Some(Bounds::around(visible_corners(view, f32::INFINITY, scene).iter().map(|it| it.as_vec3())))
        .filter(|it| !it.is_empty())
}

/// The corners of the intersection of the frustum and the box: the ends of each one's edges inside the other.
pub fn visible_corners(view: &Viewpoint, reach_m: f32, scene: Bounds) -> Vec<DVec3> {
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
