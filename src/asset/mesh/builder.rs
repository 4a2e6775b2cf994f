//! From a game's attributes to a mesh.

use std::sync::Arc;

use glam::{Affine3A, Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::data::Mesh;
use super::layout::MeshLayout;
use super::lod::{self, MAX_LODS};
use super::motion::Records;
use super::pivots::{Authored, Pivots};
use super::vertex::Vertex;
use super::{pack, shading, stretch};
use crate::Result;
use crate::asset::bounds::Bounds;
use crate::error::require;
use crate::gpu::Topology;

/// Bounds the vertices and the indices of one mesh, so that its streams fit one allocation.
const MAX_ELEMENTS: usize = 1 << 26;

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
    authored: Authored,
    /// Each differs from the others, so that vertices can be welded by their numbers.
    pivots: Vec<Pivots>,
}

impl Mesh {
    /// Starts a mesh. Unless it is given indices, each three positions are a triangle.
    /// Front faces wind counter-clockwise.
    pub fn builder(positions: Vec<Vec3>) -> MeshBuilder {
        MeshBuilder { positions, wants_tangents: true, ..MeshBuilder::default() }
    }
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

    /// The point at which each vertex's branch is joined on, for a [`Sway`](crate::Sway). Those of a trunk have none.
    pub fn branch_pivots(mut self, pivots: Vec<Option<Vec3>>) -> Self {
        self.authored.pivots[0] = Some(pivots);
        self
    }

    /// The same for its leaf, its lock of hair or its thread of cloth.
    pub fn leaf_pivots(mut self, pivots: Vec<Option<Vec3>>) -> Self {
        self.authored.pivots[1] = Some(pivots);
        self
    }

    /// How far each vertex moves in the shape that a sway's [`Morph`](crate::Morph) brings out. Normals follow.
    pub fn morph(mut self, offsets: Vec<Vec3>) -> Self {
        self.authored.morph = Some(offsets);
        self
    }

    /// Which column of [`Keyframes`](crate::Keyframes) each vertex reads. Otherwise all read the first.
    pub fn keyframe_columns(mut self, columns: Vec<u16>) -> Self {
        self.authored.columns = Some(columns);
        self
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
        self.authored
            .pivots
            .iter_mut()
            .flatten()
            .flatten()
            .flatten()
            .for_each(|it| *it = transform.transform_point3(*it));
        self.authored.morph.iter_mut().flatten().for_each(|it| *it = transform.transform_vector3(*it));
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
        self.number_pivots(&mut vertices, &indices);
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
            let [values @ .., _motion, _pivots] =
                bytemuck::cast_mut::<_, [f32; size_of::<Vertex>() / 4]>(vertex);
            values.iter_mut().for_each(|value| *value += 0.0);
        }
        let (count, remap) = meshopt::generate_vertex_remap(&vertices, Some(&indices));
        let vertices = meshopt::remap_vertex_buffer(&vertices, count, &remap);
        indices.iter_mut().for_each(|index| *index = remap[*index as usize]);
        self.finish(vertices, indices, given_tangents || make_tangents)
    }

    fn number_pivots(&mut self, vertices: &mut [Vertex], indices: &[u32]) {
        let triangles = if self.topology == Topology::Triangles { indices } else { &[] };
        let mut numbers = FxHashMap::<[u32; size_of::<Pivots>() / 4], _>::default();
        let records = self.authored.records(&self.positions, self.normals.as_deref(), triangles);
        for (vertex, record) in vertices.iter_mut().zip(records.into_iter().flatten()) {
            vertex.records[1] = *numbers.entry(bytemuck::cast(record)).or_insert_with(|| {
                self.pivots.push(record);
                self.pivots.len() as u32 - 1
            });
        }
    }

    fn finish(&self, vertices: Vec<Vertex>, indices: Vec<u32>, has_tangents: bool) -> Result<Mesh> {
        let (bounds, has_extras) = (
            Bounds::around(indices.iter().map(|&index| vertices[index as usize].position)),
            self.second_uvs.is_some() || self.colors.is_some(),
        );
        let triangles = if self.topology == Topology::Triangles { &indices[..] } else { &[] };
        let metres_per_uv =
            stretch::metres_per_uv(&vertices, triangles, 1 + usize::from(self.second_uvs.is_some()));
        let maximum = if self.is_a_level { 1 } else { MAX_LODS };
        let probes =
            self.motion.as_ref().map(|records| records.probes(2.0 * bounds.half_size().max_element()));
        let lod::Levels { mut vertices, indices, lods } = match self.topology {
            Topology::Triangles => {
                lod::Levels::new(vertices, indices, has_extras, probes.as_deref(), maximum)
            }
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
            is_solid: false,
            motion: None,
            shared_arms: [0.0; 3],
            pivots: self.pivots.first().filter(|_| !indices.is_empty()).map(|_| Default::default()),
        };
        let words = self.motion.as_ref().map_or(Some(Vec::new()), |records| records.words(&vertices));
        require!(words.is_some(), "a mesh has more than 1 GiB of joints and morph targets");
        let (mut bytes, words) = (pack::pack(&vertices, &indices, &layout), words.unwrap_or_default());
        let pivots =
            Vec::from_iter(vertices.iter().filter_map(|it| self.pivots.get(it.records[1] as usize).copied()));
        bytes.reserve_exact(size_of_val(&pivots[..]) + words.len() * 4);
        bytes.extend_from_slice(bytemuck::cast_slice(&pivots));
        bytes.extend_from_slice(bytemuck::cast_slice(&words));
        let mesh = Mesh { bytes: Arc::new(bytes), layout: Arc::new(layout), bvh: None };
        let is_faceted = self.normals.is_none() && self.topology == Topology::Triangles;
        if (words.is_empty() && pivots.is_empty()) || indices.is_empty() {
            Ok(mesh.with_solidity())
        } else {
            mesh.checked(words.len(), is_faceted)
        }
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
        for (name, length) in lengths
            .into_iter()
            .chain(self.authored.lengths())
            .filter_map(|(name, length)| Some((name, length?)))
        {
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
                records: [self.motion.as_ref().map_or(0, |records| records.of_vertex[i]), 0],
            }
        };
        self.positions.iter().enumerate().map(vertex).collect()
    }
}
