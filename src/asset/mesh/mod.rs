//! Triangle meshes: cleaned, ordered for the GPU's caches, simplified and quantised.

mod lod;
mod pack;
mod shading;
mod stretch;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Vec2, Vec3, Vec4};
pub use lod::{Lod, MAX_LODS};
pub use pack::{Attributes, Extras};

use super::Bounds;
use crate::Result;
use crate::error::require;
use crate::gpu::Bytes;

/// Bounds the vertices and the indices of one mesh, so that its streams fit one allocation.
const MAX_ELEMENTS: usize = 1 << 26;

/// Triangles that are ready for a [`World`](crate::World). Clones share the data.
#[derive(Clone)]
pub struct Mesh {
    /// Positions, [`Attributes`], [`Extras`] if it has them, and then indices.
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

    /// Checks what the GPU relies on, in a mesh that was read from a file.
    pub(crate) fn check(&self) -> Result<()> {
        let MeshLayout { vertex_count, wide_indices, has_extras, ref lods, bounds, .. } = *self.layout;
        let stride =
            size_of::<Vec3>() + size_of::<Attributes>() + usize::from(has_extras) * size_of::<Extras>();
        let indices = self.bytes.get(vertex_count as usize * stride..).unwrap_or_default();
        let indices = indices.chunks_exact(if wide_indices { 4 } else { 2 });
        let ends_within = |lod: &Lod| lod.first_index as usize + lod.index_count as usize <= indices.len();
        require!(
            (1..=MAX_LODS).contains(&lods.len()) && lods.iter().all(ends_within),
            "a mesh's levels of detail do not fit its indices"
        );
        require!(
            indices.len() > 0
                && self.bytes.len().is_multiple_of(4)
                && !bounds.is_empty()
                && bounds.half_size().is_finite(),
            "a mesh is empty or cut short"
        );
        let value = |bytes: &[u8]| bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte));
        require!(
            indices.map(value).all(|index| index < vertex_count),
            "a mesh has an index past its last vertex"
        );
        Ok(())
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
}

impl MeshBuilder {
    /// Three for each triangle.
    pub fn indices(self, indices: Vec<u32>) -> Self {
        Self { indices: Some(indices), ..self }
    }

    /// Without them, every triangle is flat.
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
        let finite =
            |triangle: &&[u32; 3]| triangle.iter().all(|&i| vertices[i as usize].position.is_finite());
        indices = indices.as_chunks().0.iter().filter(finite).flatten().copied().collect();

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
        bytemuck::cast_slice_mut::<_, f32>(&mut vertices).iter_mut().for_each(|value| *value += 0.0);
        let (count, remap) = meshopt::generate_vertex_remap(&vertices, Some(&indices));
        let vertices = meshopt::remap_vertex_buffer(&vertices, count, &remap);
        indices.iter_mut().for_each(|index| *index = remap[*index as usize]);

        let (bounds, has_extras) = (
            Bounds::around(vertices.iter().map(|vertex| vertex.position)),
            self.second_uvs.is_some() || self.colors.is_some(),
        );
        let metres_per_uv =
            stretch::metres_per_uv(&vertices, &indices, 1 + usize::from(self.second_uvs.is_some()));
        let most = if self.is_a_level { 1 } else { MAX_LODS };
        let lod::Levels { mut vertices, indices, lods } =
            lod::Levels::new(vertices, indices, has_extras, most);
        // Culling relies on the box holding every level.
        vertices
            .iter_mut()
            .for_each(|vertex| vertex.position = vertex.position.clamp(bounds.min, bounds.max));
        let layout = MeshLayout {
            vertex_count: vertices.len() as u32,
            wide_indices: vertices.len() > 1 << 16,
            has_tangents: given_tangents || make_tangents,
            has_extras,
            lods,
            bounds,
            metres_per_uv,
        };
        Ok(Mesh { bytes: Arc::new(pack::pack(&vertices, &indices, &layout)), layout: Arc::new(layout) })
    }

    fn check(&self, indices: &[u32]) -> Result<()> {
        let count = self.positions.len();
        require!(
            count.max(indices.len()) <= MAX_ELEMENTS,
            "a mesh has more than {MAX_ELEMENTS} vertices or indices"
        );
        require!(
            indices.len().is_multiple_of(3),
            "a mesh has {} corners, which is not a multiple of 3",
            indices.len()
        );
        let highest = indices.iter().max().map_or(0, |&index| index as usize + 1);
        require!(highest <= count, "index {} is past the last of {count} vertices", highest - 1);
        let lengths = [
            ("normals", self.normals.as_ref().map(Vec::len)),
            ("tangents", self.tangents.as_ref().map(Vec::len)),
            ("texture coordinates", self.uvs.as_ref().map(Vec::len)),
            ("second texture coordinates", self.second_uvs.as_ref().map(Vec::len)),
            ("colours", self.colors.as_ref().map(Vec::len)),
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
            }
        };
        self.positions.iter().enumerate().map(vertex).collect()
    }
}
