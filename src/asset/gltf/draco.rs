//! Primitives that Draco has compressed.

use draco_core::{DataType, DecoderBuffer, MeshDecoder};
use gltf_json::Index;
use gltf_json::mesh::{Primitive, Semantic};
use gltf_json::validation::Checked::Valid;

use super::document::Document;
use super::schema::{extension, number};
use super::shared::{Outcome, item};

/// Where a primitive's compressed data is.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Packet {
    view: usize,
    /// The accessors that it stands in for, each with its own number for that attribute.
    attributes: Vec<(usize, usize)>,
}

impl Packet {
    pub fn of(primitive: &Primitive) -> Option<Self> {
        let packet = extension!(primitive, "KHR_draco_mesh_compression")?;
        let attributes = primitive.attributes.iter().filter_map(|(semantic, accessor)| {
            let Valid::<Semantic>(semantic) = semantic else { return None };
            Some((accessor.value(), number(&packet["attributes"][semantic.to_string()])?))
        });
        Some(Self { view: number(&packet["bufferView"])?, attributes: attributes.collect() })
    }
}

/// Reads a primitive's accessors, compressed or not.
pub struct Reader<'a> {
    document: &'a Document,
    decoded: Option<(&'a Packet, draco_core::Mesh)>,
}

impl<'a> Reader<'a> {
    pub fn new(document: &'a Document, packet: Option<&'a Packet>) -> Outcome<Self> {
        let decode = |packet: &'a Packet| {
            puffin::profile_scope!("draco");
            let (bytes, mut mesh) =
                (document.view(Index::new(packet.view as u32))?.0, draco_core::Mesh::new());
            let decoded = MeshDecoder::new().decode(&mut DecoderBuffer::new(bytes), &mut mesh);
            decoded.map(|()| (packet, mesh)).map_err(|error| format!("its Draco data is damaged: {error}"))
        };
        Ok(Self { document, decoded: packet.map(decode).transpose()? })
    }

    /// Three for each triangle, if it is compressed and has any.
    pub fn triangles(&self) -> Option<Vec<u32>> {
        let faces = Some(self.decoded.as_ref()?.1.faces()).filter(|faces| !faces.is_empty())?;
        Some(faces.iter().flatten().map(|point| point.0).collect())
    }

    /// As [`Document::floats`].
    pub fn floats<const N: usize, T: From<[f32; N]>>(&self, accessor: usize) -> Outcome<Vec<T>> {
        let own = self
            .decoded
            .as_ref()
            .and_then(|(packet, mesh)| Some((packet.attributes.iter().find(|it| it.0 == accessor)?.1, mesh)));
        let Some((id, mesh)) = own else { return self.document.floats(accessor) };
        let attribute = mesh
            .attribute_by_unique_id(id as u32)
            .ok_or_else(|| format!("its Draco data has no attribute {id}"))?;
        let one = match attribute.data_type() {
            _ if !item(&self.document.root.accessors, Index::new(accessor as u32), "accessor")?
                .normalized =>
            {
                None
            }
            DataType::Int8 => Some(127.0),
            DataType::Uint8 => Some(255.0),
            DataType::Int16 => Some(32767.0),
            DataType::Uint16 => Some(65535.0),
            _ => None,
        };
        let vector = |values: &[f32; N]| {
            T::from(std::array::from_fn(|index| match index < attribute.num_components().into() {
                true => one.map_or(values[index], |one| (values[index] / one).max(-1.0)),
                false => 1.0,
            }))
        };
        Ok(attribute.read_f32s(mesh.num_points(), N).as_chunks().0.iter().map(vector).collect())
    }
}
