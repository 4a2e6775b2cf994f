//! Pages of vertices and indices. The meshes of one page can share an indirect draw.
//!
//! Pages are added instead of grown, so loading never copies or moves what a frame is reading.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec3;
use range_alloc::RangeAllocator;

use crate::Result;
use crate::asset::mesh::clusters::ClusterBounds;
use crate::asset::{Attributes, Extras, Mesh, MeshLayout};
use crate::gpu::{Buffer, Device, Location, Upload, vk};
use crate::graph::Geometry;

/// Each new page is twice the last, between these sizes, unless one mesh needs more.
const PAGE_VERTICES: Range<u32> = 1 << 16..1 << 20;
/// Room for indices, which suits two triangles a vertex and as many again in coarser levels.
const WORDS_PER_VERTEX: u32 = 8;
pub const VERTEX_STRIDES: [u64; 3] =
    [size_of::<Vec3>() as u64, size_of::<Attributes>() as u64, size_of::<Extras>() as u64];

/// One buffer: the bounds of clusters, indices, pivots and motion, and then each vertex stream.
struct GeometryPage {
    buffer: Arc<Buffer>,
    has_extras: bool,
    streams: [u64; 3],
    vertices: RangeAllocator<u32>,
    words: RangeAllocator<u32>,
}

/// Where a mesh lives.
#[derive(Clone)]
pub struct MeshAllocation {
    pub page: usize,
    pub geometry: Geometry,
    vertices: Range<u32>,
    words: Range<u32>,
    /// The first of those hold the bounds of its clusters, and the next its welded indices.
    cluster_words: u32,
    welded_words: u32,
}

impl MeshAllocation {
    pub fn first_vertex(&self) -> u32 {
        self.vertices.start
    }

    /// The addresses of its vertices in each stream, and of its pivots and its motion.
    pub fn addresses(&self, mesh: &MeshLayout) -> ([u64; 3], [u64; 2]) {
        let stream = |index: usize| {
            self.geometry.address
                + self.geometry.streams[index]
                + u64::from(self.vertices.start) * VERTEX_STRIDES[index]
        };
        let [pivots, motion] = mesh.last_words();
        (
            std::array::from_fn(stream),
            [pivots + motion, motion]
                .map(|back| self.geometry.address + u64::from(self.words.end - back) * 4),
        )
    }

    /// Where its motion starts, in words of the buffer that has its indices.
    pub fn first_motion_word(&self, mesh: &MeshLayout) -> u32 {
        self.words.end - mesh.last_words()[1]
    }

    pub fn first_index(&self) -> u32 {
        (self.words.start + self.cluster_words + self.welded_words) * self.indices_per_word()
    }

    /// How far before its indices the welded ones lie. Without any it is 0.
    pub fn welded_before(&self) -> u32 {
        self.welded_words * self.indices_per_word()
    }

    /// The address of its clusters' bounds.
    pub fn clusters(&self) -> u64 {
        self.geometry.address + u64::from(self.words.start) * 4
    }

    fn indices_per_word(&self) -> u32 {
        if self.geometry.index_type == vk::IndexType::UINT32 { 1 } else { 2 }
    }
}

#[derive(Default)]
pub struct GeometryPages(Vec<Option<GeometryPage>>);

impl GeometryPages {
    /// Finds room for a mesh that has triangles, and says how to make the copy that fills it.
    pub fn place(
        &mut self,
        device: &Arc<Device>,
        mesh: &Mesh,
    ) -> Result<(MeshAllocation, impl FnOnce() -> Upload + use<>)> {
        let (vertices, has_extras) = (mesh.layout.vertex_count, mesh.layout.has_extras);
        let strides = &VERTEX_STRIDES[..2 + usize::from(has_extras)];
        let own_words =
            ((mesh.bytes.len() as u64 - u64::from(vertices) * strides.iter().sum::<u64>()) / 4) as u32;
        let cluster_words =
            mesh.layout.cluster_counts().sum::<u32>() * (size_of::<ClusterBounds>() / 4) as u32;
        let welded_words = if mesh.layout.is_welded() { own_words } else { 0 };
        let words = cluster_words + welded_words + own_words;
        let (index, page, (vertices, words)) = loop {
            let suitable =
                self.0.iter_mut().enumerate().filter_map(|(index, page)| Some((index, page.as_mut()?)));
            let mut suitable = suitable.filter(|(_, page)| page.has_extras == has_extras);
            match suitable
                .find_map(|(index, page)| page.reserve(vertices, words).map(|ranges| (index, page, ranges)))
            {
                Some(found) => break found,
                None => self.add_page(device, strides, vertices, words)?,
            }
        };

        let streams = page.streams.iter().zip(strides);
        let parts = streams.map(|(start, stride)| {
            (start + u64::from(vertices.start) * stride, vertices.len() as u64 * stride)
        });
        let mut src_offset = 0;
        let regions =
            parts.chain([(u64::from(words.start) * 4, words.len() as u64 * 4)]).map(|(dst_offset, size)| {
                src_offset += size;
                vk::BufferCopy { src_offset: src_offset - size, dst_offset, size }
            });
        let (source, to, regions) = (mesh.clone(), page.buffer.clone(), regions.collect());
        let upload = move || {
            let bytes = if cluster_words + welded_words == 0 {
                source.bytes
            } else {
                Arc::new(with_derived(&source))
            };
            Upload::Buffer { bytes, to, regions }
        };
        let index_type = if mesh.layout.wide_indices { vk::IndexType::UINT32 } else { vk::IndexType::UINT16 };
        let geometry = Geometry {
            buffer: page.buffer.raw(),
            address: page.buffer.address,
            streams: page.streams,
            index_type,
            replaced: None,
        };
        Ok((MeshAllocation { page: index, geometry, vertices, words, cluster_words, welded_words }, upload))
    }

    /// The GPU must have finished with the lot.
    pub fn free(&mut self, allocation: MeshAllocation) {
        self.0[allocation.page].take_if(|page| {
            page.vertices.free_range(allocation.vertices);
            page.words.free_range(allocation.words);
            page.vertices.is_empty()
        });
    }

    fn add_page(&mut self, device: &Arc<Device>, strides: &[u64], vertices: u32, words: u32) -> Result<()> {
        let has_extras = strides.len() == VERTEX_STRIDES.len();
        let alike = self.0.iter().flatten().filter(|page| page.has_extras == has_extras);
        let largest = alike.map(|page| page.vertices.initial_range().end).max().unwrap_or(0);
        let usual = (largest * 2).clamp(PAGE_VERTICES.start, PAGE_VERTICES.end);
        let (vertices, words) = (vertices.max(usual), words.max(usual * WORDS_PER_VERTEX));

        // A stream that the page lacks is bound at 0, and never read.
        let (mut streams, mut bytes) = ([0; 3], u64::from(words) * 4);
        for (start, stride) in streams.iter_mut().zip(strides) {
            *start = bytes.next_multiple_of(256);
            bytes = *start + u64::from(vertices) * stride;
        }
        let buffer = Arc::new(Buffer::new(device, "geometry", bytes, Location::GpuOnly)?);
        let (vertices, words) = (RangeAllocator::new(0..vertices), RangeAllocator::new(0..words));
        let page = Some(GeometryPage { buffer, has_extras, streams, vertices, words });
        match self.0.iter_mut().find(|place| place.is_none()) {
            Some(place) => *place = page,
            None => self.0.push(page),
        }
        Ok(())
    }
}

/// A mesh's bytes, with the bounds of its clusters and its welded indices before its own.
fn with_derived(mesh: &Mesh) -> Vec<u8> {
    let (positions, (vertices, rest)) = (mesh.positions(), mesh.bytes.split_at(mesh.layout.vertex_bytes()));
    [vertices, bytemuck::cast_slice(&mesh.cluster_bounds(&positions)), &mesh.welded_indices(&positions), rest]
        .concat()
}

impl GeometryPage {
    fn reserve(&mut self, vertices: u32, words: u32) -> Option<(Range<u32>, Range<u32>)> {
        let vertices = self.vertices.allocate_range(vertices).ok()?;
        let words =
            self.words.allocate_range(words).inspect_err(|_| self.vertices.free_range(vertices.clone()));
        Some((vertices, words.ok()?))
    }
}
