//! The node hierarchy, flattened into placed meshes, lights and cameras.

use glam::{Affine3A, Quat, Vec3, Vec4};
use gltf_json::extensions::scene::khr_lights_punctual as punctual;
use gltf_json::validation::Checked::Valid;
use gltf_json::{Index, Node};
use rustc_hash::FxHashSet;

use super::document::Document;
use super::lod_groups;
use super::placed::{LodLevel, PlacedMesh};
use super::schema::{Root, extension, number};
use super::shared::{MAX_PARTS, Outcome, check_part_count, item, warn};
use super::skeleton_builder::{Place, SkeletonBuilder, local_transform};
use crate::asset::camera::{Camera, Lens};
use crate::asset::light::Light;
use crate::asset::mesh::MAX_LODS;
use crate::asset::model::Model;
use crate::asset::rig::Socket;
use crate::files;

#[derive(Default)]
pub struct Flat {
    pub meshes: Vec<PlacedMesh>,
    /// The file's number for each of the model's lights and cameras.
    pub lights: Vec<usize>,
    pub cameras: Vec<usize>,
    pub nodes: crate::asset::node::Nodes,
}

/// A node that is yet to be visited, with what it inherits.
struct Visit {
    index: Index<Node>,
    parent: Place,
    lod_level: Option<LodLevel>,
    /// For a placeholder and all below it, the node that it stands in for. Several nodes may share one.
    instead_of: Option<Index<Node>>,
    /// The nearest named node above it.
    named: Option<usize>,
}

struct Walk<'a> {
    document: &'a Document,
    model: &'a mut Model,
    builder: &'a mut SkeletonBuilder,
    flat: Flat,
    cameras: Vec<(usize, Camera, Socket)>,
    coarser_levels: FxHashSet<Index<Node>>,
    seen: FxHashSet<(Index<Node>, Option<Index<Node>>)>,
}

/// Adds the scene's lights and cameras to the model, and its moving nodes to the rig.
pub fn flatten(
    document: &Document,
    scene: Option<&str>,
    model: &mut Model,
    builder: &mut SkeletonBuilder,
) -> Outcome<Flat> {
    puffin::profile_function!();
    let root = &document.root;
    let coarser_levels = root.nodes.iter().flat_map(lod_groups::coarser_levels).collect();
    let mut walk = Walk {
        document,
        model,
        builder,
        flat: Flat::default(),
        cameras: Vec::new(),
        coarser_levels,
        seen: FxHashSet::default(),
    };
    walk.run(&roots(root, scene)?, true)?;

    // Some exporters leave a skeleton out of the scene that its mesh is in.
    let skins: FxHashSet<_> = walk.flat.meshes.iter().filter_map(|placed| placed.skin).collect();
    let mut joints =
        skins.iter().filter_map(|skin| root.skins.get(skin.value())).flat_map(|skin| &skin.joints);
    if joints.any(|joint| walk.builder.number(joint.value()).is_none()) {
        let others = Vec::from_iter(tops(root).into_iter().filter(|&top| !walk.seen.contains(&(top, None))));
        walk.run(&others, false)?;
    }
    walk.cameras.sort_by_key(|camera| camera.0);
    (walk.flat.cameras, walk.model.cameras, walk.builder.rig.cameras) = walk.cameras.into_iter().collect();
    walk.builder.add_weights(root).map(|()| walk.flat)
}

impl Walk<'_> {
    /// Unless it `shows` them, the trees only join the rig.
    fn run(&mut self, roots: &[Index<Node>], shows: bool) -> Outcome<()> {
        let root = &self.document.root;
        // A stack of our own, so that no depth of nesting can overflow the thread's.
        let mut stack = self.visits(roots, (Place::default(), None), None, None);
        while let Some(Visit { index, parent, mut lod_level, instead_of, mut named }) = stack.pop() {
            let node = item(&root.nodes, index, "node")?;
            match self.seen.insert((index, instead_of)) {
                true => {}
                false if shows => {
                    return Err(format!("node {index} is its own ancestor, or has two parents"));
                }
                false => continue,
            }
            if self.seen.len() > root.nodes.len() + MAX_PARTS {
                return Err(format!("its levels of detail repeat more than {MAX_PARTS} nodes"));
            }
            let place = self.builder.enter(index.value(), node, parent);
            if !place.transform.is_finite() || !place.mount.offset.is_finite() {
                return Err(format!("node {index} has a transform that is not finite"));
            }
            if shows && instead_of.is_none() && (node.name.is_some() || node.extras.is_some()) {
                let (name, extras) =
                    (node.name.clone().unwrap_or_default(), node.extras.as_ref().map(|it| it.get().into()));
                let parent = named.replace(self.flat.nodes.all.len());
                self.flat.nodes.all.push(crate::asset::node::Node {
                    name,
                    extras,
                    parent,
                    transform: place.transform,
                });
            }
            let is_unranked = lod_level.is_none();
            for (level, other) in (1..).zip(lod_groups::coarser_levels(node).filter(|_| is_unranked)) {
                lod_level = Some(LodLevel { owner: index, level: 0 });
                // One without a place of its own takes this node's.
                let has_place = local_transform(item(&root.nodes, other, "node")?) != Affine3A::IDENTITY;
                let parent = if has_place { Place { is_hidden: place.is_hidden, ..parent } } else { place };
                stack.push(Visit {
                    index: other,
                    parent,
                    lod_level: Some(LodLevel { owner: index, level }),
                    instead_of: Some(index),
                    named,
                });
            }
            stack.extend(self.visits(
                node.children.as_deref().unwrap_or_default(),
                (place, named),
                lod_level,
                instead_of,
            ));
            if shows {
                self.add_meshes(node, (place, named), lod_level)?;
                if lod_level.is_none_or(|lod_level| lod_level.level == 0) {
                    self.add_camera_and_light(index, node, place)?;
                    self.flat.nodes.of_lights.resize(self.flat.lights.len(), named);
                }
            }
        }
        Ok(())
    }

    fn visits(
        &self,
        siblings: &[Index<Node>],
        (parent, named): (Place, Option<usize>),
        lod_level: Option<LodLevel>,
        instead_of: Option<Index<Node>>,
    ) -> Vec<Visit> {
        let ranked = siblings.iter().zip(lod_groups::levels_by_name(&self.document.root, siblings)).rev();
        let visits = ranked.map(|(&index, own)| Visit {
            index,
            parent,
            lod_level: lod_level.or(own),
            instead_of,
            named,
        });
        visits.filter(|visit| !self.coarser_levels.contains(&visit.index)).collect()
    }

    fn add_meshes(
        &mut self,
        node: &Node,
        (place, named): (Place, Option<usize>),
        lod_level: Option<LodLevel>,
    ) -> Outcome<()> {
        let Some(mesh) = node.mesh.filter(|_| !place.is_hidden) else { return Ok(()) };
        if lod_level.is_some_and(|lod_level| lod_level.level >= MAX_LODS) {
            warn(
                &mut self.model.warnings,
                format!("levels of detail after the first {MAX_LODS} are ignored"),
            );
            return Ok(());
        }
        let placed = PlacedMesh { mesh, skin: node.skin, place, lod_level, copy: 0, node: named };
        match copies(self.document, node)? {
            None => self.flat.meshes.push(placed),
            Some(copies) => {
                let all = (0..).zip(copies).map(|(copy, local)| PlacedMesh {
                    place: place.then(local),
                    copy,
                    ..placed
                });
                self.flat.meshes.extend(
                    all.filter(|it| it.place.transform.is_finite() && it.place.mount.offset.is_finite())
                        .take(MAX_PARTS + 1),
                );
            }
        }
        check_part_count(self.flat.meshes.len())
    }

    fn add_camera_and_light(&mut self, index: Index<Node>, node: &Node, place: Place) -> Outcome<()> {
        let root = &self.document.root;
        let mut ignore = |error: String| {
            warn(&mut self.model.warnings, format!("node {index} is partly ignored: {error}"))
        };
        if let Some(number) = node.camera {
            let made = camera(item(&root.cameras, number, "camera")?, &place.transform);
            self.cameras
                .extend(made.map_err(&mut ignore).map(|camera| (number.value(), camera, place.mount)));
        }
        let used = node.extensions.as_ref().and_then(|all| all.khr_lights_punctual.as_ref());
        if let Some(used) = used.filter(|_| !place.is_hidden) {
            let lights = root.extensions.khr_lights_punctual.as_ref().map_or(&[][..], |it| &it.lights);
            if let Ok(light) = light(item(lights, used.light, "light")?).map_err(ignore) {
                self.model.lights.push(light.placed(&place.transform));
                self.flat.lights.push(used.light.value());
                self.builder.rig.lights.push(place.mount);
            }
        }
        Ok(())
    }
}

/// The transforms of `EXT_mesh_gpu_instancing`.
fn copies(document: &Document, node: &Node) -> Outcome<Option<impl Iterator<Item = Affine3A>>> {
    let Some(attributes) = extension!(node, "EXT_mesh_gpu_instancing").map(|it| &it["attributes"]) else {
        return Ok(None);
    };
    let read =
        |name| number(&attributes[name]).map(|accessor| document.floats::<4, Vec4>(accessor)).transpose();
    let all = [read("SCALE")?, read("ROTATION")?, read("TRANSLATION")?];
    let Some(count) = all.iter().flatten().map(Vec::len).min() else { return Ok(None) };
    Ok(Some((0..count).map(move |index| {
        let get = |kind: usize, default| all[kind].as_ref().map_or(default, |values| values[index]);
        let rotation = Quat::from_vec4(get(1, Vec4::W).normalize_or(Vec4::W));
        Affine3A::from_scale_rotation_translation(
            get(0, Vec4::ONE).truncate(),
            rotation,
            get(2, Vec4::ZERO).truncate(),
        )
    })))
}

/// The nodes of the scene with this name or number, or else the default scene's, or the first's. A file without scenes shows every node.
fn roots(root: &Root, wanted: Option<&str>) -> Outcome<Vec<Index<Node>>> {
    let scene = match wanted {
        None if root.scenes.is_empty() => return Ok(tops(root)),
        None => item(&root.scenes, root.scene.unwrap_or(Index::new(0)), "scene")?,
        Some(wanted) => {
            let numbered = wanted.parse().ok().and_then(|number: usize| root.scenes.get(number));
            let found = numbered.or(root.scenes.iter().find(|scene| scene.name.as_deref() == Some(wanted)));
            let names = || {
                files::names::numbered(
                    root.scenes.iter().map(|scene| scene.name.as_deref().unwrap_or_default()),
                )
            };
            found.ok_or_else(|| format!("there is no scene '{wanted}'; it has {}", names()))?
        }
    };
    Ok(scene.nodes.clone())
}

/// The nodes that have no parent.
fn tops(root: &Root) -> Vec<Index<Node>> {
    let children: FxHashSet<_> = root.nodes.iter().flat_map(|node| &node.children).flatten().collect();
    (0..root.nodes.len() as u32).map(Index::new).filter(|node| !children.contains(node)).collect()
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
    let camera = Camera::with_lens(lens, near_m, far_m).placed(transform);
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
        .casts_shadows(true)
        .color(source.color.into())
        .range_m(source.range.filter(|&range| range != 0.0).unwrap_or(f32::INFINITY));
    light.check().map(|()| light).map_err(|error| error.to_string())
}
