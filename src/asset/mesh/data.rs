//! A mesh, as the GPU will have it.

use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::bvh::BvhNodes;
use super::layout::MeshLayout;
use super::lod::{self, Lod, MAX_LODS};
use super::motion::Motion;
use super::pivots::{Authored, Pivots, Reaches};
use super::vertex::{Attributes, Extras, Vertex, from_octahedral};
use super::{pack, solid};
use crate::Result;
use crate::asset::bounds::Bounds;
use crate::error::require;
use crate::gpu::{Bytes, Topology};

/// Triangles, lines or points that are ready for a [`World`](crate::World). Clones share the data.
#[derive(Clone)]
pub struct Mesh {
    /// Positions, `Attributes`, `Extras` if it has them, indices, and then its [`Pivots`] and its `motion` if it has any.
    pub(crate) bytes: Bytes,
    pub(crate) layout: Arc<MeshLayout>,
    pub(crate) bvh: Option<Arc<CookedBvh>>,
}

/// The hierarchy of one level of detail, for rays.
pub struct CookedBvh {
    pub level: usize,
    pub nodes: BvhNodes,
}

impl Mesh {
    /// Vertices whose positions are only numbers for a shader, with their order and their indices left as they are.
    pub(crate) fn template(positions: impl Iterator<Item = Vec3>, indices: &[u32]) -> Self {
        let vertices: Vec<_> =
            positions.map(|position| Vertex { position, normal: Vec3::Y, ..Vertex::default() }).collect();
        let layout = MeshLayout {
            vertex_count: vertices.len() as u32,
            wide_indices: false,
            has_tangents: false,
            has_extras: false,
            lods: vec![Lod { first_index: 0, index_count: indices.len() as u32, error: 0.0, edge: f32::MAX }],
            bounds: Bounds::around(vertices.iter().map(|vertex| vertex.position)),
            metres_per_uv: Vec2::ONE,
            topology: Topology::Triangles,
            is_solid: false,
            motion: None,
            pivots: None,
            shared_arms: [0.0; 3],
        };
        Self { bytes: Arc::new(pack::pack(&vertices, indices, &layout)), layout: Arc::new(layout), bvh: None }
    }

    /// As one of an artist's levels, which are meshes of their own. Each has triangles only at its level, and all
    /// have the same errors and the same box, so that they take turns.
    pub(crate) fn as_level(&self, level: usize, errors: &[f32], bounds: Bounds) -> Self {
        let Some(own) = self.layout.lods.first() else { return self.clone() };
        let lods = errors.iter().enumerate().map(|(index, &error)| Lod {
            error,
            index_count: if index == level { own.index_count } else { 0 },
            ..*own
        });
        let layout = MeshLayout { lods: lods.collect(), bounds, ..MeshLayout::clone(&self.layout) };
        Self { bytes: self.bytes.clone(), layout: Arc::new(layout), bvh: None }
    }

    /// Checks what the GPU relies on, and measures its triangles, and the pivots and the motion that its last words hold.
    pub(crate) fn checked(mut self, motion_words: usize, is_faceted: bool) -> Result<Self> {
        let MeshLayout { vertex_count, wide_indices, ref lods, bounds, .. } = *self.layout;
        let (rest, motion) =
            self.bytes.split_at(self.bytes.len().saturating_sub(motion_words.saturating_mul(4)));
        let pivot_bytes = self.layout.pivots.map_or(0, |_| vertex_count as usize * size_of::<Pivots>());
        let (rest, pivots) = rest.split_at(rest.len().saturating_sub(pivot_bytes));
        let (indices, width) =
            (rest.get(self.layout.vertex_bytes()..).unwrap_or_default(), if wide_indices { 4 } else { 2 });
        require!(
            !indices.is_empty()
                && self.bytes.len().is_multiple_of(4)
                && !bounds.is_empty()
                && bounds.half_size().is_finite(),
            "a mesh is empty or cut short"
        );
        let vertices_of = |lod: &Lod| {
            let own =
                indices.get(lod.first_index as usize * width..)?.get(..lod.index_count as usize * width)?;
            let (low, high) = own
                .chunks(width)
                .map(index_in)
                .fold((u32::MAX, 0), |(low, high), it| (it.min(low), it.max(high)));
            Some(low.min(high)..high.saturating_add(1))
        };
        let levels: Vec<_> = lods.iter().map(vertices_of).collect::<Option<_>>().unwrap_or_default();
        require!((1..=MAX_LODS).contains(&levels.len()), "a mesh's levels of detail do not fit its indices");
        require!(
            levels.iter().all(|level| level.end <= vertex_count),
            "a mesh has an index past its last vertex"
        );
        let positions = self.positions();
        let measured =
            |lod: &Lod| Lod { edge: lod::edge_of(&self.indices(lod), |index| positions[index]), ..*lod };
        Arc::make_mut(&mut self.layout).lods = lods.iter().map(measured).collect();
        if pivot_bytes > 0 {
            let reaches = Reaches::measure(&bytemuck::pod_collect_to_vec(pivots), &positions);
            require!(reaches.is_some(), "a mesh's pivots are damaged");
            Arc::make_mut(&mut self.layout).pivots = reaches;
        }
        if motion_words > 0 {
            let motion =
                Motion::measure(&bytemuck::pod_collect_to_vec(motion), &positions, levels, is_faceted);
            require!(motion.is_some(), "a mesh's joints or morph targets are damaged");
            Arc::make_mut(&mut self.layout).motion = motion;
        }
        Ok(self.with_solidity())
    }

    pub(super) fn with_solidity(mut self) -> Self {
        if self.layout.is_rigid() {
            let positions = self.positions();
            let is_solid = self.layout.lods.iter().all(|lod| solid::is_solid(&positions, &self.indices(lod)));
            Arc::make_mut(&mut self.layout).is_solid = is_solid;
        }
        self
    }

    /// Makes meshes that are placed alike, such as a tree's bark and its leaves, bend as one. A model's do so by themselves.
    pub fn sway_together<'a>(meshes: impl IntoIterator<Item = &'a mut Self>) {
        let meshes = Vec::from_iter(meshes.into_iter().filter(|mesh| !mesh.bounds().is_empty()));
        let arms = meshes.iter().map(|mesh| Vec3::from(mesh.layout.arms())).fold(Vec3::ZERO, Vec3::max);
        meshes.into_iter().for_each(|mesh| Arc::make_mut(&mut mesh.layout).shared_arms = arms.into());
    }

    pub(crate) fn positions(&self) -> Vec<Vec3> {
        bytemuck::pod_collect_to_vec(&self.bytes[..self.layout.vertex_count as usize * size_of::<Vec3>()])
    }

    pub(super) fn normals(&self) -> Vec<Vec3> {
        let count = self.layout.vertex_count as usize;
        let all: Vec<Attributes> = bytemuck::pod_collect_to_vec(
            &self.bytes[count * size_of::<Vec3>()..][..count * size_of::<Attributes>()],
        );
        all.iter().map(|it| from_octahedral(Vec2::from(it.normal.map(f32::from)) / 32767.0)).collect()
    }

    /// Those of its colours, if it has any.
    pub(super) fn alphas(&self) -> Vec<f32> {
        let start = self.layout.vertex_count as usize * (size_of::<Vec3>() + size_of::<Attributes>());
        let all: Vec<Extras> = bytemuck::pod_collect_to_vec(&self.bytes[start..self.layout.vertex_bytes()]);
        all.iter().map(|it| f32::from(it.color[3]) / 65535.0).collect()
    }

    pub(crate) fn indices(&self, lod: &Lod) -> Vec<u32> {
        let width = if self.layout.wide_indices { 4 } else { 2 };
        let bytes = &self.bytes[self.layout.vertex_bytes() + lod.first_index as usize * width..];
        bytes.chunks(width).take(lod.index_count as usize).map(index_in).collect()
    }

    /// For one that has none. There is a branch's and a leaf's for each vertex of each level.
    pub(crate) fn with_pivots(&self, pivots: [Vec<Option<Vec3>>; 2]) -> Self {
        let (positions, authored) =
            (self.positions(), Authored { pivots: pivots.map(Some), ..Authored::default() });
        let records = authored.records(&positions, None, &[]).unwrap_or_default();
        let (rest, motion) = self.bytes.split_at(self.bytes.len() - 4 * self.layout.last_words()[1] as usize);
        let layout =
            MeshLayout { pivots: Reaches::measure(&records, &positions), ..MeshLayout::clone(&self.layout) };
        let records = if layout.pivots.is_some() { bytemuck::cast_slice(&records) } else { &[][..] };
        Self {
            bytes: Arc::new([rest, records, motion].concat()),
            layout: Arc::new(layout),
            bvh: self.bvh.clone(),
        }
    }

    /// The box around its triangles.
    pub fn bounds(&self) -> Bounds {
        self.layout.bounds
    }
}

fn index_in(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte))
}
