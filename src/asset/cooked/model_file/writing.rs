//! Writes a cooked model.

use super::{
    BvhEntry, CameraEntry, Description, LightEntry, MAGIC, MIP_FILTERS, MapEntry, MaterialEntry, MeshEntry,
    PartRow, Provenance, TOPOLOGIES, WRAPS,
};
use crate::asset::camera::{Camera, Lens};
use crate::asset::cooked::header;
use crate::asset::light::{Light, LightKind};
use crate::asset::material::{Alpha, Channel, Map, Material};
use crate::asset::mesh::{CookedBvh, Mesh, MeshLayout};
use crate::asset::model::Model;
use crate::asset::rig::Rig;
use crate::gpu::Filter;
use crate::jobs;

/// `textures` are the files that the model's materials number.
pub fn write(model: &Model, textures: Vec<String>, provenance: Provenance) -> Result<Vec<u8>, String> {
    let hierarchies = jobs::map_nested(&model.meshes, hierarchy);
    let description = Description {
        provenance,
        textures,
        warnings: model.warnings.clone(),
        materials: model.materials.iter().map(material).collect(),
        meshes: model.meshes.iter().zip(&hierarchies).map(|(it, bvh)| mesh(it, bvh.as_ref())).collect(),
        lights: model.lights.iter().map(light).collect(),
        cameras: model.cameras.iter().map(camera).collect(),
        part_count: model.parts.len() as u32,
        rig: Rig::clone(&model.rig),
        rig_floats: [model.rig.rest.len() as u32, model.rig.keys.len() as u32],
        roles: model
            .parts
            .iter()
            .enumerate()
            .filter_map(|(number, part)| Some((number, model.roles[part.role? as usize].clone())))
            .collect(),
        variants: model.variants.clone(),
        material_names: model.material_names.clone(),
        nodes: (*model.nodes).clone(),
    };
    let text = serde_json::to_vec(&description).map_err(|error| error.to_string())?;
    let mut bytes = [&header::header(MAGIC), &(text.len() as u32).to_le_bytes()[..], &text].concat();
    for part in &model.parts {
        let (mesh, material) = (part.mesh as u32, part.material as u32);
        bytes.extend(bytemuck::bytes_of(&PartRow {
            mesh,
            material,
            model_from_mesh: part.model_from_mesh.to_cols_array(),
        }));
    }
    model.meshes.iter().for_each(|mesh| bytes.extend_from_slice(&mesh.bytes));
    [&model.rig.rest, &model.rig.keys]
        .into_iter()
        .for_each(|floats| bytes.extend_from_slice(bytemuck::cast_slice(floats)));
    for CookedBvh { nodes, .. } in hierarchies.iter().flatten() {
        bytes.extend_from_slice(bytemuck::cast_slice(&nodes.nodes));
        bytes.extend_from_slice(bytemuck::cast_slice(&nodes.order));
    }
    Ok(bytes)
}

/// Rays see a skinned mesh by its joints alone.
fn hierarchy(mesh: &Mesh) -> Option<CookedBvh> {
    let level = mesh.traced_level().filter(|_| mesh.layout.motion.iter().all(|it| it.joints.is_empty()))?;
    Some(CookedBvh { level, nodes: mesh.traced_triangles(level).build_hierarchy() })
}

fn material((it, textures): &(Material, [Option<usize>; Channel::COUNT])) -> MaterialEntry {
    let maps = it.maps.iter().zip(textures).enumerate().filter_map(|(channel, (map, &texture))| {
        let Map { second_uvs, transform, wrap, filter, min_filter, mip_filter, .. } = (*map)?;
        let wrap = wrap.map(|wrap| WRAPS.iter().position(|&known| known == wrap).unwrap_or(0));
        Some(MapEntry {
            channel,
            texture: texture?,
            second_uvs,
            transform,
            wrap,
            nearest: filter == Filter::Nearest,
            min_nearest: min_filter == Filter::Nearest,
            mip_filter: MIP_FILTERS.iter().position(|&known| known == mip_filter).unwrap_or(0),
        })
    });
    let Material {
        base_color,
        metallic,
        roughness,
        emissive_nits,
        normal_scale,
        occlusion_strength,
        alpha,
        double_sided,
        unlit,
        lobes,
        maps: _,
        style: _,
    } = *it;
    MaterialEntry {
        base_color,
        metallic,
        roughness,
        emissive_nits,
        normal_scale,
        occlusion_strength,
        alpha_cutoff: if let Alpha::Mask(cutoff) = alpha { Some(cutoff) } else { None },
        blend: alpha == Alpha::Blend,
        double_sided,
        unlit,
        maps: maps.collect(),
        lobes,
        packed_frames: it.style.packed_frames.clone(),
    }
}

fn mesh(it: &Mesh, bvh: Option<&CookedBvh>) -> MeshEntry {
    let MeshLayout {
        vertex_count,
        wide_indices,
        has_tangents,
        has_extras,
        ref lods,
        bounds,
        metres_per_uv,
        topology,
        ref motion,
        pivots,
        shared_arms: _,
        is_solid: _,
    } = *it.layout;
    let lods = lods.iter().map(|lod| (lod.first_index, lod.index_count, lod.error)).collect();
    let (bytes, bounds) = (it.bytes.len(), [bounds.min, bounds.max]);
    let topology = TOPOLOGIES.iter().position(|&known| known == topology).unwrap_or(0);
    let (motion_words, is_faceted) =
        motion.as_ref().map_or((0, false), |it| (it.words as usize, it.is_faceted));
    MeshEntry {
        bytes,
        vertex_count,
        wide_indices,
        has_tangents,
        has_extras,
        lods,
        bounds,
        metres_per_uv,
        topology,
        motion_words,
        is_faceted,
        has_pivots: pivots.is_some(),
        bvh: bvh.map(|it| BvhEntry {
            level: it.level,
            root: it.nodes.root,
            node_count: it.nodes.nodes.len() as u32,
        }),
    }
}

fn light(&Light { kind, position, direction, intensity, color, range_m, .. }: &Light) -> LightEntry {
    let cone_radians = match kind {
        LightKind::Spot { inner_radians, outer_radians } => Some([inner_radians, outer_radians]),
        _ => None,
    };
    let range_m = Some(range_m).filter(|range| range.is_finite());
    LightEntry { sun: kind == LightKind::Sun, cone_radians, position, direction, intensity, color, range_m }
}

fn camera(&Camera { position, rotation, lens, near_m, far_m, .. }: &Camera) -> CameraEntry {
    let (fov_degrees, height_m) = match lens {
        Lens::Perspective { fov_degrees } => (Some(fov_degrees), None),
        Lens::Orthographic { height_m } => (None, Some(height_m)),
    };
    CameraEntry {
        position,
        rotation,
        fov_degrees,
        height_m,
        near_m,
        far_m: Some(far_m).filter(|far| far.is_finite()),
    }
}
