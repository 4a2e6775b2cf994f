//! A cooked model: a description in JSON, and then its parts, its meshes as the GPU reads them, its rig's floats, and the
//! meshes' hierarchies for rays.
//!
//! The types here are the format. They mirror those of the library, so that those are free to change. The rig, roles,
//! nodes and lobes are stored as they are, and may only gain fields that have defaults.

#[cfg(feature = "cook")]
pub mod writing;

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Affine2, Affine3A, Quat, Vec2, Vec3, Vec4};
use serde::{Deserialize, Serialize};

use super::header::{Checksum, split_header};
use crate::Result;
use crate::asset::bounds::Bounds;
use crate::asset::camera::{Camera, Lens};
use crate::asset::light::{Light, LightKind};
use crate::asset::material::{Alpha, Channel, FrameRow, Lobes, Map, Material, Style, TextureHandle, Wrap};
use crate::asset::mesh::{BvhNode, BvhNodes, CookedBvh, Lod, Mesh, MeshLayout};
use crate::asset::model::{Model, Part, Role};
use crate::asset::node::Nodes;
use crate::asset::rig::Rig;
use crate::gpu::{Filter, Topology};

const MAGIC: &[u8; 8] = b"EMBERMDL";
const WRAPS: [Wrap; 3] = [Wrap::Repeat, Wrap::Mirror, Wrap::Clamp];
const MIP_FILTERS: [Option<Filter>; 3] = [Some(Filter::Linear), Some(Filter::Nearest), None];
const TOPOLOGIES: [Topology; 3] = [Topology::Triangles, Topology::Lines, Topology::Points];

/// What a model was cooked from, which tells whether it is up to date.
#[derive(Default, Serialize, Deserialize)]
pub struct Provenance {
    pub cooker: u32,
    #[serde(default)]
    pub derives_pivots: bool,
    /// From the model's own folder. One that was missing has no checksum.
    pub inputs: Vec<(String, Option<Checksum>)>,
}

#[derive(Serialize, Deserialize)]
pub struct Description {
    pub provenance: Provenance,
    /// Their files, as the manifest has them.
    pub textures: Vec<String>,
    pub warnings: Vec<String>,
    materials: Vec<MaterialEntry>,
    meshes: Vec<MeshEntry>,
    lights: Vec<LightEntry>,
    cameras: Vec<CameraEntry>,
    part_count: u32,
    #[serde(default)]
    rig: Rig,
    /// The lengths of the rig's rest pose and of its keys.
    #[serde(default)]
    rig_floats: [u32; 2],
    /// Each with the number of its part.
    #[serde(default)]
    roles: Vec<(usize, Role)>,
    #[serde(default)]
    variants: Vec<String>,
    #[serde(default)]
    material_names: Vec<String>,
    #[serde(default)]
    nodes: Nodes,
}

#[derive(Serialize, Deserialize)]
struct MaterialEntry {
    base_color: Vec4,
    metallic: f32,
    roughness: f32,
    emissive_nits: Vec3,
    normal_scale: f32,
    occlusion_strength: f32,
    alpha_cutoff: Option<f32>,
    blend: bool,
    double_sided: bool,
    unlit: bool,
    maps: Vec<MapEntry>,
    #[serde(default)]
    lobes: Lobes,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    packed_frames: Vec<FrameRow>,
}

#[derive(Serialize, Deserialize)]
struct MapEntry {
    channel: usize,
    texture: usize,
    second_uvs: bool,
    transform: Affine2,
    wrap: [usize; 2],
    nearest: bool,
    #[serde(default)]
    min_nearest: bool,
    #[serde(default)]
    mip_filter: usize,
}

#[derive(Serialize, Deserialize)]
struct MeshEntry {
    bytes: usize,
    vertex_count: u32,
    wide_indices: bool,
    has_tangents: bool,
    has_extras: bool,
    /// The first index, the number of indices and the error of each.
    lods: Vec<(u32, u32, f32)>,
    bounds: [Vec3; 2],
    metres_per_uv: Vec2,
    #[serde(default)]
    topology: usize,
    #[serde(default)]
    motion_words: usize,
    #[serde(default)]
    is_faceted: bool,
    #[serde(default)]
    has_pivots: bool,
    #[serde(default)]
    bvh: Option<BvhEntry>,
}

/// Its bytes are its nodes, and then the order of the level's triangles.
#[derive(Serialize, Deserialize)]
struct BvhEntry {
    level: usize,
    root: u32,
    node_count: u32,
}

/// JSON has no infinity, so a range without end is left out, here and in a camera.
#[derive(Serialize, Deserialize)]
struct LightEntry {
    sun: bool,
    cone_radians: Option<[f32; 2]>,
    position: Vec3,
    direction: Vec3,
    intensity: f32,
    color: Vec3,
    range_m: Option<f32>,
}

#[derive(Serialize, Deserialize)]
struct CameraEntry {
    position: Vec3,
    rotation: Quat,
    fov_degrees: Option<f32>,
    height_m: Option<f32>,
    near_m: f32,
    far_m: Option<f32>,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct PartRow {
    mesh: u32,
    material: u32,
    model_from_mesh: [f32; 12],
}

/// The description, and the bytes after it.
pub fn describe(bytes: &[u8]) -> Result<(Description, &[u8]), String> {
    let (length, rest) =
        split_header(bytes, MAGIC, "model")?.split_first_chunk().ok_or("the model is cut short")?;
    let (text, rest) =
        rest.split_at_checked(u32::from_le_bytes(*length) as usize).ok_or("the model is cut short")?;
    Ok((serde_json::from_slice(text).map_err(|error| format!("the model is damaged: {error}"))?, rest))
}

/// The model without its textures, and their files.
pub fn read(bytes: &[u8]) -> Result<(Model, Vec<String>), String> {
    let (it, mut rest) = describe(bytes)?;
    let mut take = |bytes: usize| rest.split_off(..bytes).ok_or("the model is cut short");
    let parts =
        take(it.part_count as usize * size_of::<PartRow>())?.chunks(size_of::<PartRow>()).map(|row| {
            let PartRow { mesh, material, model_from_mesh } = bytemuck::pod_read_unaligned(row);
            let part = Part {
                mesh: mesh as usize,
                material: material as usize,
                model_from_mesh: Affine3A::from_cols_array(&model_from_mesh),
                role: None,
            };
            let is_sound = part.mesh < it.meshes.len()
                && part.material < it.materials.len()
                && part.model_from_mesh.is_finite();
            if is_sound { Ok(part) } else { Err("a part of the model is damaged") }
        });
    let mut model = Model {
        parts: parts.collect::<Result<_, _>>()?,
        meshes: it
            .meshes
            .iter()
            .map(|mesh| mesh.with(take(mesh.bytes)?).map_err(|error| error.to_string()))
            .collect::<Result<_, String>>()?,
        materials: it
            .materials
            .iter()
            .map(|entry| entry.material(it.textures.len()))
            .collect::<Option<_>>()
            .ok_or("a material is damaged")?,
        lights: it.lights.iter().map(LightEntry::light).collect(),
        cameras: it.cameras.iter().map(CameraEntry::camera).collect(),
        warnings: it.warnings,
        variants: it.variants,
        material_names: it.material_names,
        nodes: Some(it.nodes).filter(Nodes::is_sound).ok_or("the model's nodes are damaged")?.into(),
        ..Model::default()
    };
    let [rest, keys] = it.rig_floats.map(|count| take(count as usize * 4).map(bytemuck::pod_collect_to_vec));
    for (mesh, entry) in model.meshes.iter_mut().zip(&it.meshes) {
        let Some(BvhEntry { level, root, node_count }) = entry.bvh else { continue };
        let triangles = mesh.layout.lods.get(level).map_or(0, |lod| lod.index_count as usize / 3);
        let nodes = bytemuck::pod_collect_to_vec(take(node_count as usize * size_of::<BvhNode>())?);
        let nodes = BvhNodes { root, nodes, order: bytemuck::pod_collect_to_vec(take(triangles * 4)?) };
        nodes.is_sound(triangles).then_some(()).ok_or("a mesh's hierarchy for rays is damaged")?;
        mesh.bvh = Some(Arc::new(CookedBvh { level, nodes }));
    }
    adopt_rig(&mut model, Rig { rest: rest?, keys: keys?, ..it.rig }, it.roles)
        .ok_or("the model's rig is damaged")?;
    let checks = (model.materials.iter().map(|material| material.0.check()))
        .chain(model.lights.iter().map(Light::check))
        .chain(model.cameras.iter().map(Camera::check));
    checks.collect::<Result<()>>().map_err(|error| error.to_string())?;
    Ok((model, it.textures))
}

fn adopt_rig(model: &mut Model, mut rig: Rig, roles: Vec<(usize, Role)>) -> Option<()> {
    rig.properties.sort_by_key(|property| property.subject);
    rig.is_sound().then_some(())?;
    for (number, (part, role)) in (0..).zip(&roles) {
        let part = model.parts.get_mut(*part)?;
        role.binding
            .iter()
            .all(|binding| rig.can_move(binding, &model.meshes[part.mesh].layout))
            .then_some(())?;
        part.role = Some(number);
    }
    (model.rig, model.roles) = (Arc::new(rig), roles.into_iter().map(|role| role.1).collect());
    Some(())
}

impl MeshEntry {
    fn with(&self, bytes: &[u8]) -> Result<Mesh> {
        let Self {
            vertex_count,
            wide_indices,
            has_tangents,
            has_extras,
            bounds: [min, max],
            metres_per_uv,
            ..
        } = *self;
        let lods = self
            .lods
            .iter()
            .map(|&(first_index, index_count, error)| Lod { first_index, index_count, error, edge: f32::MAX })
            .collect();
        let (bounds, topology) = (Bounds { min, max }, TOPOLOGIES[self.topology % TOPOLOGIES.len()]);
        let layout = MeshLayout {
            vertex_count,
            wide_indices,
            has_tangents,
            has_extras,
            lods,
            bounds,
            metres_per_uv,
            topology,
            is_solid: false,
            motion: None,
            shared_arms: [0.0; 3],
            pivots: self.has_pivots.then(Default::default),
        };
        Mesh { bytes: Arc::new(bytes.into()), layout: Arc::new(layout), bvh: None }
            .checked(self.motion_words, self.is_faceted)
    }
}

impl MaterialEntry {
    fn material(&self, texture_count: usize) -> Option<(Material, [Option<usize>; Channel::COUNT])> {
        let (mut maps, mut textures) = ([None; Channel::COUNT], [None; Channel::COUNT]);
        for &MapEntry {
            channel,
            texture,
            second_uvs,
            transform,
            wrap: [u, v],
            nearest,
            min_nearest,
            mip_filter,
        } in &self.maps
        {
            let (wrap, mip_filter) = ([*WRAPS.get(u)?, *WRAPS.get(v)?], *MIP_FILTERS.get(mip_filter)?);
            let [filter, min_filter] =
                [nearest, min_nearest].map(|is| if is { Filter::Nearest } else { Filter::Linear });
            *maps.get_mut(channel)? = Some(Map {
                texture: TextureHandle::default(),
                second_uvs,
                transform,
                wrap,
                filter,
                min_filter,
                mip_filter,
            });
            textures[channel] = Some((texture < texture_count).then_some(texture)?);
        }
        let Self {
            base_color,
            metallic,
            roughness,
            emissive_nits,
            normal_scale,
            occlusion_strength,
            double_sided,
            unlit,
            ..
        } = *self;
        let alpha =
            self.alpha_cutoff.map_or(if self.blend { Alpha::Blend } else { Alpha::Opaque }, Alpha::Mask);
        let material = Material {
            base_color,
            metallic,
            roughness,
            emissive_nits,
            normal_scale,
            occlusion_strength,
            alpha,
            double_sided,
            unlit,
            maps,
            lobes: self.lobes,
            style: Style { packed_frames: self.packed_frames.clone(), ..Style::default() },
        };
        Some((material, textures))
    }
}

impl LightEntry {
    fn light(&self) -> Light {
        let Self { position, direction, intensity, color, .. } = *self;
        let kind = match self.cone_radians {
            Some([inner_radians, outer_radians]) => LightKind::Spot { inner_radians, outer_radians },
            None if self.sun => LightKind::Sun,
            None => LightKind::Point,
        };
        Light {
            kind,
            position,
            direction,
            intensity,
            color,
            range_m: self.range_m.unwrap_or(f32::INFINITY),
            ..Light::point(position, intensity).casts_shadows(true)
        }
    }
}

impl CameraEntry {
    fn camera(&self) -> Camera {
        let Self { position, rotation, near_m, .. } = *self;
        let lens = match self.height_m {
            Some(height_m) => Lens::Orthographic { height_m },
            None => Lens::Perspective { fov_degrees: self.fov_degrees.unwrap_or_default() },
        };
        Camera { position, rotation, ..Camera::with_lens(lens, near_m, self.far_m.unwrap_or(f32::INFINITY)) }
    }
}
