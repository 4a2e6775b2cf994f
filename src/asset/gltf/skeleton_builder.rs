//! Makes the rig from the nodes that can move, and their skins and morph weights.

use glam::{Affine3A, Mat4, Quat, Vec3, Vec4};
use gltf_json::{Index, Node};
use rustc_hash::{FxHashMap, FxHashSet};

use super::document::Document;
use super::pointer::{Pointer, VISIBILITY, pointer};
use super::schema::{Root, extension};
use super::shared::{Outcome, item, warn};
use crate::asset::rig::{
    self, Binding, NODE_SLOTS, ROTATION, Rig, SCALE, Skin, Socket, TRANSLATION, VISIBLE,
};

/// Bounds the floats of a pose, and those of all keys.
pub const MAX_FLOATS: usize = 1 << 28;

/// Where a node is.
#[derive(Clone, Copy, Default)]
pub struct Place {
    /// In the model, at rest.
    pub transform: Affine3A,
    pub mount: Socket,
    /// It is invisible, and no clip changes that.
    pub is_hidden: bool,
}

impl Place {
    pub fn then(self, local: Affine3A) -> Self {
        Self {
            transform: self.transform * local,
            mount: Socket { offset: self.mount.offset * local, ..self.mount },
            ..self
        }
    }
}

#[derive(Default)]
pub struct SkeletonBuilder {
    pub rig: Rig,
    /// The file's nodes that get one in the rig, and those whose visibility a clip changes.
    moving: FxHashSet<usize>,
    blinking: FxHashSet<usize>,
    numbers: FxHashMap<usize, u32>,
    /// For each of the rig's nodes, the file's node and its transform at rest.
    sources: Vec<(usize, Affine3A)>,
    skins: FxHashMap<Index<gltf_json::Skin>, u32>,
}

impl SkeletonBuilder {
    pub fn new(root: &Root) -> Self {
        let mut builder = Self::default();
        for channel in root.animations.iter().flat_map(|animation| &animation.channels) {
            if let Some(Pointer { list: "nodes", index, path }) = Pointer::parse(&pointer(&channel.target)) {
                builder.moving.insert(index);
                builder.blinking.extend((path == VISIBILITY).then_some(index));
            }
        }
        builder.moving.extend(root.skins.iter().flat_map(|skin| &skin.joints).map(|joint| joint.value()));
        let morphs = Vec::from_iter(root.meshes.iter().map(|mesh| target_count(mesh) > 0));
        let morphing = root
            .nodes
            .iter()
            .enumerate()
            .filter(|(_, node)| node.mesh.is_some_and(|mesh| morphs.get(mesh.value()) == Some(&true)));
        builder.moving.extend(morphing.map(|(index, _)| index));
        if !builder.moving.is_empty() {
            builder.moving.extend(root.nodes.iter().enumerate().filter(|it| is_socket(it.1)).map(|it| it.0));
        }
        builder
    }

    /// The rig's number for one of the file's nodes, if it has one.
    pub fn number(&self, node: usize) -> Option<u32> {
        self.numbers.get(&node).copied()
    }

    /// The place of a node, from its parent's.
    pub fn enter(&mut self, index: usize, node: &Node, mut parent: Place) -> Place {
        let is_visible = extension!(node, "KHR_node_visibility").is_none_or(|it| it["visible"] != false);
        parent.is_hidden |= !is_visible && !self.blinking.contains(&index);
        let (local, number) = (local_transform(node), self.rig.nodes.len() as u32);
        if !self.moving.contains(&index) {
            return parent.then(local);
        }
        let (mut scale, mut rotation, mut translation) =
            if node.matrix.is_some() { decomposed(local) } else { parts(node) };
        let mut base = parent.mount.offset;
        if !Affine3A::from_scale_rotation_translation(scale, rotation, translation)
            .abs_diff_eq(local, 1e-3 * scale.abs().max_element())
        {
            // A matrix that shears, or that flattens.
            (base, scale, rotation, translation) = (base * local, Vec3::ONE, Quat::IDENTITY, Vec3::ZERO);
        }
        let mut slots = [0.0; NODE_SLOTS];
        translation.write_to_slice(&mut slots[TRANSLATION..]);
        rotation.write_to_slice(&mut slots[ROTATION..]);
        scale.write_to_slice(&mut slots[SCALE..]);
        slots[VISIBLE] = is_visible.into();
        self.rig.rest.extend(slots);
        let (name, base) =
            (node.name.clone().unwrap_or_default(), Some(base).filter(|&base| base != Affine3A::IDENTITY));
        self.rig.nodes.push(rig::Node { name, parent: parent.mount.node, base, weights: 0..0 });
        self.numbers.entry(index).or_insert(number);
        self.sources.push((index, parent.transform * local));
        Place {
            transform: parent.transform * local,
            mount: Socket { node: Some(number), ..Socket::default() },
            ..parent
        }
    }

    /// Call it once every node has been entered, since their slots come first.
    pub fn add_weights(&mut self, root: &Root) -> Outcome<()> {
        for number in 0..self.sources.len() {
            let node = &root.nodes[self.sources[number].0];
            let Some(mesh) = node.mesh.and_then(|mesh| root.meshes.get(mesh.value())) else { continue };
            let given = node.weights.iter().chain(&mesh.weights).take(1).flatten().copied();
            self.rig.nodes[number].weights =
                self.add_slots(given.chain(std::iter::repeat(0.0)).take(target_count(mesh)))?;
        }
        Ok(())
    }

    pub fn add_slots(&mut self, values: impl IntoIterator<Item = f32>) -> Outcome<std::ops::Range<u32>> {
        let start = self.rig.rest.len() as u32;
        // An endless range or far plane must still blend.
        self.rig.rest.extend(values.into_iter().map(|value| value.clamp(-1e18, 1e18)));
        match self.rig.rest.len() {
            end @ ..=MAX_FLOATS => Ok(start..end as u32),
            _ => Err(format!("it has more than {MAX_FLOATS} morph weights")),
        }
    }

    /// How a skinned part of a node follows the rig, and its transform at rest. That is its first joint's.
    pub fn bind(
        &mut self,
        document: &Document,
        index: Index<gltf_json::Skin>,
        node: Option<u32>,
        warnings: &mut Vec<String>,
    ) -> Outcome<(Binding, Affine3A)> {
        if !self.skins.contains_key(&index) {
            let skin = self.read_skin(document, item(&document.root.skins, index, "skin")?, warnings);
            self.skins.insert(index, self.rig.skins.len() as u32);
            self.rig.skins.push(skin.map_err(|cause| format!("skin {index}: {cause}"))?);
        }
        let skin = self.skins[&index];
        let (first, inverse_bind) = self.rig.skins[skin as usize].joints[0];
        let rest = Some(self.sources[first as usize].1 * inverse_bind)
            .filter(|rest| rest.is_finite())
            .unwrap_or_default();
        Ok((Binding { mount: Socket { node, ..Socket::default() }, skin: Some(skin) }, rest))
    }

    fn read_skin(
        &self,
        document: &Document,
        skin: &gltf_json::Skin,
        warnings: &mut Vec<String>,
    ) -> Outcome<Skin> {
        let matrices: Option<Vec<[f32; 16]>> =
            skin.inverse_bind_matrices.map(|accessor| document.floats(accessor.value())).transpose()?;
        let joint = |(index, node): (usize, &Index<Node>)| {
            let matrix = matrices
                .as_ref()
                .map_or(Some(Mat4::IDENTITY), |all| all.get(index).map(Mat4::from_cols_array));
            let matrix = matrix.filter(Mat4::is_finite).unwrap_or_else(|| {
                warn(warnings, "a joint has no finite inverse bind matrix, and gets the identity".into());
                Mat4::IDENTITY
            });
            let node =
                self.number(node.value()).ok_or_else(|| format!("node {node} is in no tree of nodes"))?;
            Ok((node, Affine3A::from_mat4(matrix)))
        };
        Ok(Skin { joints: skin.joints.iter().enumerate().map(joint).collect::<Outcome<_>>()? })
    }
}

/// A named, empty leaf, with which artists mark where something is to be attached.
fn is_socket(node: &Node) -> bool {
    node.name.is_some()
        && node.mesh.is_none()
        && node.camera.is_none()
        && node.extensions.is_none()
        && node.children.iter().all(Vec::is_empty)
}

fn target_count(mesh: &gltf_json::Mesh) -> usize {
    mesh.primitives.iter().filter_map(|primitive| primitive.targets.as_ref()).map(Vec::len).max().unwrap_or(0)
}

pub fn local_transform(node: &Node) -> Affine3A {
    let (scale, rotation, translation) = parts(node);
    let matrix = node.matrix.as_ref().map(|matrix| Affine3A::from_mat4(Mat4::from_cols_array(matrix)));
    matrix.unwrap_or_else(|| Affine3A::from_scale_rotation_translation(scale, rotation, translation))
}

fn parts(node: &Node) -> (Vec3, Quat, Vec3) {
    let rotation = node.rotation.map_or(Vec4::W, |rotation| Vec4::from(rotation.0).normalize_or(Vec4::W));
    (
        node.scale.map_or(Vec3::ONE, Vec3::from),
        Quat::from_vec4(rotation),
        node.translation.map_or(Vec3::ZERO, Vec3::from),
    )
}

fn decomposed(local: Affine3A) -> (Vec3, Quat, Vec3) {
    let (scale, rotation, translation) = local.to_scale_rotation_translation();
    (scale, Quat::from_vec4(Vec4::from(rotation).normalize_or(Vec4::W)), translation)
}
