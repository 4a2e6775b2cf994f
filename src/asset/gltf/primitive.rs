//! Primitives to meshes.

use glam::Affine3A;
use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::validation::Checked::Valid;

use super::{Document, Outcome};
use crate::asset::{Channel, Material, Mesh};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Topology {
    List,
    Strip,
    Fan,
}

/// The accessors that a primitive's material has a use for. Equal shapes give equal meshes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shape {
    topology: Topology,
    positions: usize,
    indices: Option<usize>,
    normals: Option<usize>,
    tangents: Option<usize>,
    uvs: Option<usize>,
    second_uvs: Option<usize>,
    colors: Option<usize>,
    /// If there is a normal map, whether it uses the second texture coordinates.
    normal_map: Option<bool>,
    /// For an artist's level of detail, the bits of its transform into the space of the finest level.
    level: Option<[u32; 12]>,
}

impl Shape {
    /// The error is a warning: the primitive is valid, and is left out.
    pub fn of(
        primitive: &Primitive,
        material: &Material,
        level: Option<Affine3A>,
    ) -> Result<Self, &'static str> {
        let attribute = |semantic| primitive.attributes.get(&Valid(semantic)).map(|index| index.value());
        let normal_map = material.maps[Channel::Normal as usize].map(|map| map.second_uvs);
        let wants_second_uvs = material.maps.iter().flatten().any(|map| map.second_uvs);
        Ok(Self {
            topology: match primitive.mode {
                Valid(Mode::Triangles) => Topology::List,
                Valid(Mode::TriangleStrip) => Topology::Strip,
                Valid(Mode::TriangleFan) => Topology::Fan,
                _ => return Err("points and lines are not drawn"),
            },
            positions: attribute(Semantic::Positions).ok_or("a primitive without positions is not drawn")?,
            indices: primitive.indices.map(|index| index.value()),
            normals: attribute(Semantic::Normals),
            tangents: attribute(Semantic::Tangents).filter(|_| normal_map.is_some()),
            uvs: attribute(Semantic::TexCoords(0)),
            second_uvs: attribute(Semantic::TexCoords(1)).filter(|_| wants_second_uvs),
            colors: attribute(Semantic::Colors(0)),
            normal_map,
            level: level.map(|transform| transform.to_cols_array().map(f32::to_bits)),
        })
    }

    pub fn build(&self, document: &Document) -> Outcome<Mesh> {
        let positions = document.floats::<3, _>(self.positions)?;
        let corners = self
            .indices
            .map_or_else(|| Ok((0..positions.len() as u32).collect()), |i| document.indices(i))?;
        let mut mesh = Mesh::builder(positions).indices(self.topology.triangles(corners));
        mesh = match self.normal_map {
            Some(second) => mesh.tangents_follow_second_uvs(second),
            None => mesh.without_tangents(),
        };
        if let Some(accessor) = self.normals {
            mesh = mesh.normals(document.floats::<3, _>(accessor)?);
        }
        if let Some(accessor) = self.tangents {
            mesh = mesh.tangents(document.floats::<4, _>(accessor)?);
        }
        if let Some(accessor) = self.uvs {
            mesh = mesh.uvs(document.floats::<2, _>(accessor)?);
        }
        if let Some(accessor) = self.second_uvs {
            mesh = mesh.second_uvs(document.floats::<2, _>(accessor)?);
        }
        if let Some(accessor) = self.colors {
            mesh = mesh.colors(document.floats::<4, _>(accessor)?);
        }
        if let Some(bits) = self.level {
            mesh = mesh.into_level(Affine3A::from_cols_array(&bits.map(f32::from_bits)));
        }
        mesh.build().map_err(|error| error.to_string())
    }
}

impl Topology {
    fn triangles(self, mut corners: Vec<u32>) -> Vec<u32> {
        let each = 0..corners.len().saturating_sub(2);
        match self {
            Self::Strip => {
                each.flat_map(|i| [corners[i], corners[i + 1 + i % 2], corners[i + 2 - i % 2]]).collect()
            }
            Self::Fan => each.flat_map(|i| [corners[i + 1], corners[i + 2], corners[0]]).collect(),
            Self::List => {
                corners.truncate(corners.len() / 3 * 3);
                corners
            }
        }
    }
}
