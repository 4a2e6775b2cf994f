//! The node hierarchy, flattened into placed meshes, lights and cameras.

use glam::{Affine3A, Mat3, Mat4, Quat, Vec3};
use gltf_json::extensions::scene::khr_lights_punctual as punctual;
use gltf_json::validation::Checked::Valid;
use gltf_json::{Index, Node, Root};
use rustc_hash::FxHashSet;

use super::levels::{self, Rank};
use super::{MAX_PARTS, Outcome, item, warn};
use crate::asset::{Camera, Lens, Light, MAX_LODS, Model};

#[derive(Clone, Copy)]
pub struct Placed {
    pub mesh: Index<gltf_json::Mesh>,
    pub transform: Affine3A,
    pub rank: Option<Rank>,
}

/// A node that is yet to be visited, with what it inherits.
struct Visit {
    index: Index<Node>,
    parent: Affine3A,
    rank: Option<Rank>,
    /// For a stand-in and all below it, the node that it stands in for. Several nodes may share one.
    instead_of: Option<Index<Node>>,
}

/// Adds the scene's lights and cameras to the model, and returns its meshes with their transforms.
pub fn flatten(root: &Root, model: &mut Model) -> Outcome<Vec<Placed>> {
    puffin::profile_function!();
    let lights = root
        .extensions
        .as_ref()
        .and_then(|all| all.khr_lights_punctual.as_ref())
        .map_or(&[][..], |it| &it.lights);
    let stand_ins: FxHashSet<_> = root.nodes.iter().flat_map(levels::stand_ins).collect();
    let visits = |siblings: &[Index<Node>], parent, rank: Option<Rank>, instead_of| {
        let named = siblings.iter().zip(levels::ranks_by_name(root, siblings)).rev();
        let visits = named.map(|(&index, own)| Visit { index, parent, rank: rank.or(own), instead_of });
        Vec::from_iter(visits.filter(|visit| !stand_ins.contains(&visit.index)))
    };
    let (mut meshes, mut cameras, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    // A stack of our own, so that no depth of nesting can overflow the thread's.
    let mut stack = visits(&roots(root)?, Affine3A::IDENTITY, None, None);
    while let Some(Visit { index, parent, mut rank, instead_of }) = stack.pop() {
        let node = item(&root.nodes, index, "node")?;
        if !seen.insert((index, instead_of)) {
            return Err(format!("node {index} is its own ancestor, or has two parents"));
        }
        if seen.len() > root.nodes.len() + MAX_PARTS {
            return Err(format!("its levels of detail repeat more than {MAX_PARTS} nodes"));
        }
        let transform = parent * local_transform(node);
        if !transform.is_finite() {
            return Err(format!("node {index} has a transform that is not finite"));
        }
        let is_unranked = rank.is_none();
        for (level, other) in (1..).zip(levels::stand_ins(node).filter(|_| is_unranked)) {
            rank = Some(Rank { owner: index, level: 0 });
            // One without a place of its own takes this node's.
            let has_place = local_transform(item(&root.nodes, other, "node")?) != Affine3A::IDENTITY;
            let parent = if has_place { parent } else { transform };
            stack.push(Visit {
                index: other,
                parent,
                rank: Some(Rank { owner: index, level }),
                instead_of: Some(index),
            });
        }
        stack.extend(visits(node.children.as_deref().unwrap_or_default(), transform, rank, instead_of));
        match rank.map_or(0, |rank| rank.level) {
            ..MAX_LODS => meshes.extend(node.mesh.map(|mesh| Placed { mesh, transform, rank })),
            _ => {
                warn(&mut model.warnings, format!("levels of detail after the first {MAX_LODS} are ignored"))
            }
        }
        if rank.is_some_and(|rank| rank.level > 0) {
            continue;
        }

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
    let children: FxHashSet<_> = root.nodes.iter().flat_map(|node| &node.children).flatten().collect();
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
