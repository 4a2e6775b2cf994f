//! The node hierarchy, flattened into placed meshes, lights and cameras.

use glam::{Affine3A, Mat3, Mat4, Quat, Vec3};
use gltf_json::extensions::scene::khr_lights_punctual as punctual;
use gltf_json::validation::Checked::Valid;
use gltf_json::{Index, Node, Root};

use super::{Outcome, item, warn};
use crate::asset::{Camera, Lens, Light, Model};

/// Adds the scene's lights and cameras to the model, and returns its meshes with their transforms.
pub fn flatten(root: &Root, model: &mut Model) -> Outcome<Vec<(Index<gltf_json::Mesh>, Affine3A)>> {
    puffin::profile_function!();
    let lights = root
        .extensions
        .as_ref()
        .and_then(|all| all.khr_lights_punctual.as_ref())
        .map_or(&[][..], |it| &it.lights);
    let (mut meshes, mut cameras) = (Vec::new(), Vec::new());
    let mut seen = vec![false; root.nodes.len()];
    // A stack of our own, so that no depth of nesting can overflow the thread's.
    let mut stack: Vec<_> = roots(root)?.into_iter().rev().map(|node| (node, Affine3A::IDENTITY)).collect();
    while let Some((index, parent)) = stack.pop() {
        let node = item(&root.nodes, index, "node")?;
        if std::mem::replace(&mut seen[index.value()], true) {
            return Err(format!("node {index} is its own ancestor, or has two parents"));
        }
        let transform = parent * local_transform(node);
        if !transform.is_finite() {
            return Err(format!("node {index} has a transform that is not finite"));
        }
        stack.extend(node.children.iter().flatten().rev().map(|&child| (child, transform)));
        meshes.extend(node.mesh.map(|mesh| (mesh, transform)));

        let mut ignore =
            |error: String| warn(&mut model.warnings, format!("node {index} is partly ignored: {error}"));
        if let Some(number) = node.camera {
            let made = camera(item(&root.cameras, number, "camera")?, &transform);
            cameras.extend(made.map_err(&mut ignore).map(|camera| (number, camera)));
        }
        if let Some(used) = node.extensions.as_ref().and_then(|all| all.khr_lights_punctual.as_ref()) {
            let made = light(item(lights, used.light, "light")?);
            model.lights.extend(made.map_err(&mut ignore).map(|light| light.transformed(&transform)));
        }
    }
    cameras.sort_by_key(|(number, _)| number.value());
    model.cameras = cameras.into_iter().map(|(_, camera)| camera).collect();
    Ok(meshes)
}

/// The default scene's nodes, or the first scene's. A file without scenes shows every node.
fn roots(root: &Root) -> Outcome<Vec<Index<Node>>> {
    if !root.scenes.is_empty() {
        return Ok(item(&root.scenes, root.scene.unwrap_or(Index::new(0)), "scene")?.nodes.clone());
    }
    let children: rustc_hash::FxHashSet<_> =
        root.nodes.iter().flat_map(|node| &node.children).flatten().collect();
    Ok((0..root.nodes.len() as u32).map(Index::new).filter(|node| !children.contains(node)).collect())
}

fn local_transform(node: &Node) -> Affine3A {
    if let Some(matrix) = &node.matrix {
        return Affine3A::from_mat4(Mat4::from_cols_array(matrix));
    }
    let rotation = node.rotation.and_then(|rotation| glam::Vec4::from(rotation.0).try_normalize());
    Affine3A::from_scale_rotation_translation(
        node.scale.map_or(Vec3::ONE, Vec3::from),
        rotation.map_or(Quat::IDENTITY, Quat::from_vec4),
        node.translation.map_or(Vec3::ZERO, Vec3::from),
    )
}

fn camera(source: &gltf_json::Camera, transform: &Affine3A) -> Outcome<Camera> {
    let (lens, near_m, far_m) = match (&source.perspective, &source.orthographic) {
        (Some(it), _) => (
            Lens::Perspective { fov_degrees: it.yfov.to_degrees() },
            it.znear,
            it.zfar.unwrap_or(f32::INFINITY),
        ),
        (_, Some(it)) => (Lens::Orthographic { height_m: 2.0 * it.ymag.abs() }, it.znear, it.zfar),
        _ => return Err("its camera has no projection".into()),
    };
    // A camera takes no scale or shear from its node.
    let back = transform.transform_vector3(Vec3::Z).normalize_or(Vec3::Z);
    let right = transform.transform_vector3(Vec3::Y).cross(back).normalize_or(back.any_orthonormal_vector());
    let rotation = Quat::from_mat3(&Mat3::from_cols(right, back.cross(right), back)).normalize();
    let camera = Camera { position: transform.translation.into(), rotation, lens, near_m, far_m };
    camera.check().map(|()| camera).map_err(|error| error.to_string())
}

fn light(source: &punctual::Light) -> Outcome<Light> {
    let light = match source.type_ {
        Valid(punctual::Type::Directional) => Light::sun(Vec3::NEG_Z, source.intensity),
        Valid(punctual::Type::Point) => Light::point(Vec3::ZERO, source.intensity),
        Valid(punctual::Type::Spot) => {
            let cone = source.spot.as_ref().map(|spot| (spot.inner_cone_angle, spot.outer_cone_angle));
            let (inner, outer) = cone.unwrap_or((0.0, std::f32::consts::FRAC_PI_4));
            Light::spot(Vec3::ZERO, Vec3::NEG_Z, source.intensity, inner, outer)
        }
        _ => return Err("its light is of an unknown type".into()),
    };
    // Some exporters write a range of 0 for none.
    let light = light
        .color(source.color.into())
        .range_m(source.range.filter(|&range| range != 0.0).unwrap_or(f32::INFINITY));
    light.check().map(|()| light).map_err(|error| error.to_string())
}
