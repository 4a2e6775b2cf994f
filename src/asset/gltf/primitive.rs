//! Primitives to meshes.

use glam::{Affine3A, Mat3A, Vec4};
use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::validation::Checked::Valid;

use super::accessor::attribute;
use super::deformers::Deformers;
use super::document::Document;
use super::draco::{Packet, Reader};
use super::materials::Needs;
use super::shared::Outcome;
use crate::asset::material::{Channel, Material};
use crate::asset::mesh::Mesh;
use crate::gpu::Topology;

/// How corners are chained.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Chain {
    List,
    Strip,
    /// A fan of triangles, or a loop of lines.
    Round,
}

/// The accessors that a primitive's material has a use for. Equal shapes give equal meshes.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Shape {
    topology: Topology,
    chain: Chain,
    positions: usize,
    indices: Option<usize>,
    normals: Option<usize>,
    tangents: Option<usize>,
    uvs: Option<usize>,
    second_uvs: Option<usize>,
    colors: Option<usize>,
    /// `_BRANCH`, `_LEAF`, `_MORPH` and `_COLUMN`.
    sway: [Option<usize>; 4],
    /// If the material needs tangents, whether they follow the second texture coordinates.
    tangent_space: Option<bool>,
    /// For an artist's level of detail, the bits of its transform into the space of the finest level.
    level: Option<[u32; 12]>,
    deformers: Deformers,
    packet: Option<Packet>,
}

/// Points and lines without normals are not lit, as the specification recommends.
pub fn is_unlit(primitive: &Primitive) -> bool {
    matches!(primitive.mode, Valid(Mode::Points | Mode::Lines | Mode::LineLoop | Mode::LineStrip))
        && attribute(primitive, Semantic::Normals).is_none()
}

impl Shape {
    /// The error is a warning, and the primitive is left out.
    pub fn of(
        primitive: &Primitive,
        (material, Needs { uv_sets, is_anisotropic }): (&Material, Needs),
        deformers: Deformers,
        level: Option<Affine3A>,
    ) -> Result<Self, &'static str> {
        let attribute = |semantic| attribute(primitive, semantic);
        let tangent_maps = [Channel::Normal, Channel::ClearcoatNormal, Channel::Anisotropy];
        let tangent_map = tangent_maps.into_iter().find_map(|channel| material.maps[channel as usize]);
        let tangent_space = tangent_map.map(|map| map.second_uvs).or(is_anisotropic.then_some(false));
        let wants_second_uvs = material.maps.iter().flatten().any(|map| map.second_uvs);
        let (topology, chain) = match primitive.mode {
            Valid(Mode::Triangles) => (Topology::Triangles, Chain::List),
            Valid(Mode::TriangleStrip) => (Topology::Triangles, Chain::Strip),
            Valid(Mode::TriangleFan) => (Topology::Triangles, Chain::Round),
            Valid(Mode::Lines) => (Topology::Lines, Chain::List),
            Valid(Mode::LineStrip) => (Topology::Lines, Chain::Strip),
            Valid(Mode::LineLoop) => (Topology::Lines, Chain::Round),
            Valid(Mode::Points) => (Topology::Points, Chain::List),
            _ => return Err("a primitive of an unknown mode is not drawn"),
        };
        Ok(Self {
            topology,
            chain,
            positions: attribute(Semantic::Positions).ok_or("a primitive without positions is not drawn")?,
            indices: primitive.indices.map(|index| index.value()),
            normals: attribute(Semantic::Normals),
            tangents: attribute(Semantic::Tangents).filter(|_| tangent_space.is_some()),
            uvs: attribute(Semantic::TexCoords(uv_sets[0])).or(attribute(Semantic::TexCoords(0))),
            second_uvs: attribute(Semantic::TexCoords(uv_sets[1])).filter(|_| wants_second_uvs),
            colors: attribute(Semantic::Colors(0)),
            sway: ["BRANCH", "LEAF", "MORPH", "COLUMN"].map(|name| attribute(Semantic::Extras(name.into()))),
            tangent_space,
            level: level.map(|transform| transform.to_cols_array().map(f32::to_bits)),
            deformers,
            packet: Packet::of(primitive),
        })
    }

    /// Also returns a warning, if there is one.
    pub fn build(&self, document: &Document) -> Outcome<(Mesh, Option<&'static str>)> {
        let reader = Reader::new(document, self.packet.as_ref())?;
        let level = self.level.map(|bits| Affine3A::from_cols_array(&bits.map(f32::from_bits)));
        let positions = reader.floats::<3, _>(self.positions)?;
        let (motion, warning) =
            self.deformers.read(&reader, positions.len(), level.map_or(Mat3A::IDENTITY, |it| it.matrix3))?;
        let corners =
            match (reader.triangles().filter(|_| self.topology == Topology::Triangles), self.indices) {
                (Some(triangles), _) => triangles,
                (None, Some(accessor)) => self.unchain(document.indices(accessor)?),
                (None, None) => self.unchain((0..positions.len() as u32).collect()),
            };
        let mut mesh = Mesh::builder(positions).topology(self.topology).indices(corners).motion(motion);
        mesh = match self.tangent_space {
            Some(second) => mesh.tangents_follow_second_uvs(second),
            None => mesh.without_tangents(),
        };
        if let Some(accessor) = self.normals {
            mesh = mesh.normals(reader.floats::<3, _>(accessor)?);
        }
        if let Some(accessor) = self.tangents {
            mesh = mesh.tangents(reader.floats::<4, _>(accessor)?);
        }
        if let Some(accessor) = self.uvs {
            mesh = mesh.uvs(reader.floats::<2, _>(accessor)?);
        }
        if let Some(accessor) = self.second_uvs {
            mesh = mesh.second_uvs(reader.floats::<2, _>(accessor)?);
        }
        if let Some(accessor) = self.colors {
            mesh = mesh.colors(reader.floats::<4, _>(accessor)?);
        }
        // Three numbers are read with a fourth of 1.
        let pivots = |accessor| {
            let all = reader.floats::<4, Vec4>(accessor)?.into_iter();
            Outcome::Ok(all.map(|it| (it.w != 0.0).then_some(it.truncate())).collect())
        };
        let [branches, leaves, morph, columns] = self.sway;
        if let Some(accessor) = branches {
            mesh = mesh.branch_pivots(pivots(accessor)?);
        }
        if let Some(accessor) = leaves {
            mesh = mesh.leaf_pivots(pivots(accessor)?);
        }
        if let Some(accessor) = morph {
            mesh = mesh.morph(reader.floats::<3, _>(accessor)?);
        }
        if let Some(accessor) = columns {
            let all = reader.floats::<1, [f32; 1]>(accessor)?.into_iter();
            mesh = mesh.keyframe_columns(all.map(|[column]| column.round() as u16).collect());
        }
        if let Some(transform) = level {
            mesh = mesh.into_level(transform);
        }
        mesh.build().map(|mesh| (mesh, warning)).map_err(|error| error.to_string())
    }

    fn unchain(&self, mut corners: Vec<u32>) -> Vec<u32> {
        let (count, width) = (corners.len(), self.topology.corners());
        let each = 0..(count + 1).saturating_sub(width);
        match (self.topology, self.chain) {
            (Topology::Triangles, Chain::Strip) => {
                each.flat_map(|i| [corners[i], corners[i + 1 + i % 2], corners[i + 2 - i % 2]]).collect()
            }
            (Topology::Triangles, Chain::Round) => {
                each.flat_map(|i| [corners[i + 1], corners[i + 2], corners[0]]).collect()
            }
            (_, Chain::Strip) => each.flat_map(|i| [corners[i], corners[i + 1]]).collect(),
            (_, Chain::Round) => (0..count).flat_map(|i| [corners[i], corners[(i + 1) % count]]).collect(),
            (_, Chain::List) => {
                corners.truncate(count / width * width);
                corners
            }
        }
    }
}
