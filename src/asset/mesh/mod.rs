//! Meshes: cleaned, ordered for the GPU's caches, simplified and quantised.

mod lod;
pub mod motion;
mod pack;
mod shading;
mod stretch;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Vec2, Vec3, Vec4};
pub use lod::{Lod, MAX_LODS};
use motion::{Motion, Records};
pub use pack::{Attributes, Extras};

use super::Bounds;
use crate::Result;
use crate::error::require;
use crate::gpu::{Bytes, Topology};

/// Bounds the vertices and the indices of one mesh, so that its streams fit one allocation.
const MAX_ELEMENTS: usize = 1 << 26;

/// Triangles, lines or points that are ready for a [`World`](crate::World). Clones share the data.
#[derive(Clone)]
pub struct Mesh {
    /// Positions, [`Attributes`], [`Extras`] if it has them, indices, and then its [`motion`] if it has any.
    pub(crate) bytes: Bytes,
    pub(crate) layout: Arc<MeshLayout>,
}

#[derive(Clone)]
pub struct MeshLayout {
    pub vertex_count: u32,
    /// Indices take 32 bits instead of 16.
    pub wide_indices: bool,
    pub has_tangents: bool,
    pub has_extras: bool,
    /// The full mesh first. Empty if the mesh has no triangles.
    pub lods: Vec<Lod>,
    pub bounds: Bounds,
    /// Nearly the most that one unit of u, and of v, covers.
    pub metres_per_uv: Vec2,
    pub topology: Topology,
    pub motion: Option<Motion>,
}

impl MeshLayout {
    fn vertex_bytes(&self) -> usize {
        self.vertex_count as usize
            * (size_of::<Vec3>()
                + size_of::<Attributes>()
                + usize::from(self.has_extras) * size_of::<Extras>())
    }
}

impl Mesh {
    /// Starts a mesh. Unless it is given indices, each three positions are a triangle.
    /// Front faces wind counter-clockwise.
    pub fn builder(positions: Vec<Vec3>) -> MeshBuilder {
        MeshBuilder { positions, wants_tangents: true, ..MeshBuilder::default() }
    }

    /// Vertices whose positions are only numbers for a shader, with their order and their indices left as they are.
    pub(crate) fn template(positions: impl Iterator<Item = Vec3>, indices: &[u32]) -> Self {
        let vertices: Vec<_> =
            positions.map(|position| Vertex { position, normal: Vec3::Y, ..Vertex::default() }).collect();
        let layout = MeshLayout {
            vertex_count: vertices.len() as u32,
            wide_indices: false,
            has_tangents: false,
            has_extras: false,
            lods: vec![Lod { first_index: 0, index_count: indices.len() as u32, error: 0.0 }],
            bounds: Bounds::around(vertices.iter().map(|vertex| vertex.position)),
            metres_per_uv: Vec2::ONE,
            topology: Topology::Triangles,
            motion: None,
        };
        Self { bytes: Arc::new(pack::pack(&vertices, indices, &layout)), layout: Arc::new(layout) }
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
        Self { bytes: self.bytes.clone(), layout: Arc::new(layout) }
    }

    /// Checks what the GPU relies on, and measures the motion that its last words hold.
    pub(crate) fn checked(mut self, motion_words: usize, is_faceted: bool) -> Result<Self> {
        let MeshLayout { vertex_count, wide_indices, ref lods, bounds, .. } = *self.layout;
        let (rest, motion) =
            self.bytes.split_at(self.bytes.len().saturating_sub(motion_words.saturating_mul(4)));
        let (indices, width) =
            (rest.get(self.layout.vertex_bytes()..).unwrap_or_default(), if wide_indices { 4 } else { 2 });
        require!(
            !indices.is_empty()
                && self.bytes.len().is_multiple_of(4)
                && !bounds.is_empty()
                && bounds.half_size().is_finite(),
            "a mesh is empty or cut short"
        );
        let value = |bytes: &[u8]| bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte));
        let vertices_of = |lod: &Lod| {
            let own =
                indices.get(lod.first_index as usize * width..)?.get(..lod.index_count as usize * width)?;
            let (low, high) = own
                .chunks(width)
                .map(value)
                .fold((u32::MAX, 0), |(low, high), it| (it.min(low), it.max(high)));
            Some(low.min(high)..high.saturating_add(1))
        };
        let levels: Vec<_> = lods.iter().map(vertices_of).collect::<Option<_>>().unwrap_or_default();
        require!((1..=MAX_LODS).contains(&levels.len()), "a mesh's levels of detail do not fit its indices");
        require!(
            levels.iter().all(|level| level.end <= vertex_count),
            "a mesh has an index past its last vertex"
        );
        if motion_words > 0 {
            let positions = bytemuck::pod_collect_to_vec(&rest[..vertex_count as usize * size_of::<Vec3>()]);
            let motion =
                Motion::measure(&bytemuck::pod_collect_to_vec(motion), &positions, levels, is_faceted);
            require!(motion.is_some(), "a mesh's joints or morph targets are damaged");
            Arc::make_mut(&mut self.layout).motion = motion;
        }
        Ok(self)
    }

    /// The box around its triangles.
    pub fn bounds(&self) -> Bounds {
        self.layout.bounds
    }
}

/// The parts of a [`Mesh`]. Each attribute has one value for each position.
#[derive(Clone, Default)]
#[must_use]
pub struct MeshBuilder {
    positions: Vec<Vec3>,
    indices: Option<Vec<u32>>,
    normals: Option<Vec<Vec3>>,
    tangents: Option<Vec<Vec4>>,
    uvs: Option<Vec<Vec2>>,
    second_uvs: Option<Vec<Vec2>>,
    colors: Option<Vec<Vec4>>,
    wants_tangents: bool,
    tangents_follow_second_uvs: bool,
    is_a_level: bool,
    topology: Topology,
    motion: Option<Records>,
}

/// A vertex while its mesh is being built.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
struct Vertex {
    position: Vec3,
    normal: Vec3,
    color: [f32; 4],
    tangent: [f32; 4],
    uvs: [Vec2; 2],
    /// Its place in the [`Records`].
    motion: u32,
}

impl MeshBuilder {
    /// Three for each triangle, two for each line, or one for each point.
    pub fn indices(self, indices: Vec<u32>) -> Self {
        Self { indices: Some(indices), ..self }
    }

    /// Lines and points are one sample wide, and have no levels of detail.
    pub fn topology(self, topology: Topology) -> Self {
        Self { topology, ..self }
    }

    /// Without them, every triangle is flat, and lines and points face +Y.
    pub fn normals(self, normals: Vec<Vec3>) -> Self {
        Self { normals: Some(normals), ..self }
    }

    /// As in glTF, with the bitangent's sign in `w`. Without them, a mesh with texture coordinates gets MikkTSpace's.
    pub fn tangents(self, tangents: Vec<Vec4>) -> Self {
        Self { tangents: Some(tangents), ..self }
    }

    /// Saves the time of generating tangents, for a mesh that will never wear a normal map.
    pub fn without_tangents(self) -> Self {
        Self { tangents: None, wants_tangents: false, ..self }
    }

    /// Texture coordinates, from the texture's top left corner.
    pub fn uvs(self, uvs: Vec<Vec2>) -> Self {
        Self { uvs: Some(uvs), ..self }
    }

    /// A second set of texture coordinates.
    pub fn second_uvs(self, uvs: Vec<Vec2>) -> Self {
        Self { second_uvs: Some(uvs), ..self }
    }

    /// Linear colours with alpha, from 0 to 1, which multiply the material's base colour.
    pub fn colors(self, colors: Vec<Vec4>) -> Self {
        Self { colors: Some(colors), ..self }
    }

    pub(crate) fn tangents_follow_second_uvs(self, tangents_follow_second_uvs: bool) -> Self {
        Self { tangents_follow_second_uvs, ..self }
    }

    pub(crate) fn motion(self, motion: Option<Records>) -> Self {
        Self { motion, ..self }
    }

    /// Moves it into the space of the mesh whose level of detail it is. It then gets no levels of its own.
    pub(crate) fn into_level(mut self, transform: Affine3A) -> Self {
        let (normals, side) =
            (transform.matrix3.inverse().transpose(), transform.matrix3.determinant().signum());
        self.positions.iter_mut().for_each(|position| *position = transform.transform_point3(*position));
        self.normals.iter_mut().flatten().for_each(|normal| *normal = normals * *normal);
        for tangent in self.tangents.iter_mut().flatten() {
            *tangent = transform.transform_vector3(tangent.truncate()).extend(tangent.w * side);
        }
        if let Some(indices) = self.indices.as_mut().filter(|_| side < 0.0) {
            indices.reverse();
        }
        Self { is_a_level: true, ..self }
    }

    /// Does all the work, on this thread. Triangles with a corner that is not finite are left out.
    pub fn build(mut self) -> Result<Mesh> {
        puffin::profile_function!();
        let mut indices = self.indices.take().unwrap_or_else(|| (0..self.positions.len() as u32).collect());
        self.check(&indices)?;
        let mut vertices = self.vertices();
        let finite = |corners: &&[u32]| corners.iter().all(|&i| vertices[i as usize].position.is_finite());
        indices = indices.chunks(self.topology.corners()).filter(finite).flatten().copied().collect();
        if self.topology != Topology::Triangles {
            // These are not welded or sorted, since the optimiser knows only triangles.
            for vertex in &mut vertices {
                let first = indices.first().map_or(Vec3::ZERO, |&index| self.positions[index as usize]);
                vertex.position = if vertex.position.is_finite() { vertex.position } else { first };
                vertex.normal = vertex.normal.normalize_or(Vec3::Y);
            }
            return self.finish(vertices, indices, self.tangents.is_some());
        }

        let uv_set = usize::from(self.tangents_follow_second_uvs && self.second_uvs.is_some());
        let given_tangents = self.tangents.is_some() && self.normals.is_some();
        let make_tangents = !given_tangents && self.wants_tangents && (self.uvs.is_some() || uv_set == 1);
        if make_tangents || indices.iter().any(|&i| vertices[i as usize].normal == Vec3::ZERO) {
            // Both are made for each corner. Welding then joins the corners that came out alike.
            vertices = indices.iter().map(|&i| vertices[i as usize]).collect();
            indices = (0..vertices.len() as u32).collect();
            shading::fill_in_normals(&mut vertices);
            if make_tangents {
                shading::generate_tangents(&mut vertices, uv_set);
            }
        }
        // Welding compares bits, and adding zero turns -0 into 0.
        for vertex in &mut vertices {
            let [values @ .., _motion] = bytemuck::cast_mut::<_, [f32; size_of::<Vertex>() / 4]>(vertex);
            values.iter_mut().for_each(|value| *value += 0.0);
        }
        let (count, remap) = meshopt::generate_vertex_remap(&vertices, Some(&indices));
        let vertices = meshopt::remap_vertex_buffer(&vertices, count, &remap);
        indices.iter_mut().for_each(|index| *index = remap[*index as usize]);
        self.finish(vertices, indices, given_tangents || make_tangents)
    }

    fn finish(&self, vertices: Vec<Vertex>, indices: Vec<u32>, has_tangents: bool) -> Result<Mesh> {
        let (bounds, has_extras) = (
            Bounds::around(indices.iter().map(|&index| vertices[index as usize].position)),
            self.second_uvs.is_some() || self.colors.is_some(),
        );
        let triangles = if self.topology == Topology::Triangles { &indices[..] } else { &[] };
        let metres_per_uv =
            stretch::metres_per_uv(&vertices, triangles, 1 + usize::from(self.second_uvs.is_some()));
        let most = if self.is_a_level { 1 } else { MAX_LODS };
        let probes =
            self.motion.as_ref().map(|records| records.probes(2.0 * bounds.half_size().max_element()));
        let lod::Levels { mut vertices, indices, lods } = match self.topology {
            Topology::Triangles => lod::Levels::new(vertices, indices, has_extras, probes.as_deref(), most),
            _ => lod::Levels::single(vertices, indices),
        };
        // Culling relies on the box holding every level.
        vertices
            .iter_mut()
            .for_each(|vertex| vertex.position = vertex.position.clamp(bounds.min, bounds.max));
        let layout = MeshLayout {
            vertex_count: vertices.len() as u32,
            wide_indices: vertices.len() > 1 << 16,
            has_tangents,
            has_extras,
            lods,
            bounds,
            metres_per_uv,
            topology: self.topology,
            motion: None,
        };
        let words = self.motion.as_ref().map_or(Some(Vec::new()), |records| records.words(&vertices));
        require!(words.is_some(), "a mesh has more than 1 GiB of joints and morph targets");
        let (mut bytes, words) = (pack::pack(&vertices, &indices, &layout), words.unwrap_or_default());
        bytes.reserve_exact(words.len() * 4);
        bytes.extend_from_slice(bytemuck::cast_slice(&words));
        let mesh = Mesh { bytes: Arc::new(bytes), layout: Arc::new(layout) };
        let is_faceted = self.normals.is_none() && self.topology == Topology::Triangles;
        if words.is_empty() || indices.is_empty() { Ok(mesh) } else { mesh.checked(words.len(), is_faceted) }
    }

    fn check(&self, indices: &[u32]) -> Result<()> {
        let count = self.positions.len();
        require!(
            count.max(indices.len()) <= MAX_ELEMENTS,
            "a mesh has more than {MAX_ELEMENTS} vertices or indices"
        );
        require!(
            indices.len().is_multiple_of(self.topology.corners()),
            "a mesh has {} corners, which is not a multiple of {}",
            indices.len(),
            self.topology.corners()
        );
        let highest = indices.iter().max().map_or(0, |&index| index as usize + 1);
        require!(highest <= count, "index {} is past the last of {count} vertices", highest - 1);
        let lengths = [
            ("normals", self.normals.as_ref().map(Vec::len)),
            ("tangents", self.tangents.as_ref().map(Vec::len)),
            ("texture coordinates", self.uvs.as_ref().map(Vec::len)),
            ("second texture coordinates", self.second_uvs.as_ref().map(Vec::len)),
            ("colours", self.colors.as_ref().map(Vec::len)),
            ("vertices that move", self.motion.as_ref().map(|records| records.of_vertex.len())),
        ];
        for (name, length) in lengths.into_iter().filter_map(|(name, length)| Some((name, length?))) {
            require!(length == count, "a mesh has {count} positions but {length} {name}");
        }
        Ok(())
    }

    /// A missing or unusable normal is left as zero.
    fn vertices(&self) -> Vec<Vertex> {
        fn get<T: Copy>(values: &Option<Vec<T>>, index: usize, usable: fn(T) -> bool) -> Option<T> {
            values.as_ref().map(|values| values[index]).filter(|&value| usable(value))
        }
        let vertex = |(i, &position): (usize, &Vec3)| {
            let uv = get(&self.uvs, i, Vec2::is_finite).unwrap_or_default();
            Vertex {
                position,
                normal: get(&self.normals, i, Vec3::is_finite).unwrap_or_default().normalize_or_zero(),
                color: get(&self.colors, i, Vec4::is_finite).unwrap_or(Vec4::ONE).into(),
                tangent: get(&self.tangents, i, Vec4::is_finite).unwrap_or_default().into(),
                uvs: [uv, get(&self.second_uvs, i, Vec2::is_finite).unwrap_or(uv)],
                motion: self.motion.as_ref().map_or(0, |records| records.of_vertex[i]),
            }
        };
        self.positions.iter().enumerate().map(vertex).collect()
    }
}
