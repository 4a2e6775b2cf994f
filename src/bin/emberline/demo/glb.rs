//! Writes shapes and textures as a binary glTF file.

use std::io;

use emberline::glam::Vec3;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};
use serde_json::{Value, json};

use super::shape::{Shape, Vertex};

const FLOAT: u32 = 5126;
pub const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;

pub struct Maps {
    pub edge: u32,
    pub color: Vec<[u8; 3]>,
    pub normal: Vec<[u8; 3]>,
}

#[derive(Default)]
pub struct Glb {
    binary: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    images: Vec<Value>,
    materials: Vec<Value>,
    pub primitives: Vec<Value>,
}

impl Glb {
    /// A material with these maps, for [`add`](Self::add).
    pub fn textured(&mut self, name: &str, maps: &Maps, roughness: f32) -> io::Result<Value> {
        let mut texture = |kind: &str, texels: &[[u8; 3]]| {
            let mut png = Vec::new();
            let encoder = PngEncoder::new_with_quality(&mut png, CompressionType::Fast, FilterType::Up);
            encoder
                .write_image(texels.as_flattened(), maps.edge, maps.edge, ExtendedColorType::Rgb8)
                .map_err(io::Error::other)?;
            let view = self.view(&png);
            self.images.push(
                json!({ "name": format!("{name} {kind}"), "bufferView": view, "mimeType": "image/png" }),
            );
            io::Result::Ok(json!({ "index": self.images.len() - 1 }))
        };
        Ok(json!({
            "pbrMetallicRoughness": { "baseColorTexture": texture("color", &maps.color)?, "metallicFactor": 0, "roughnessFactor": roughness },
            "normalTexture": texture("normal", &maps.normal)?,
        }))
    }

    /// `metres` are those that its textures cover.
    pub fn add(&mut self, shape: &Shape, material: Value, metres: f32) {
        let positions = || shape.vertices.iter().map(|vertex| vertex.position);
        let attributes = json!({
            "POSITION": self.floats(shape, |vertex| vertex.position.to_array()),
            "NORMAL": self.floats(shape, |vertex| vertex.normal.to_array()),
            "TANGENT": self.floats(shape, |vertex| vertex.tangent.normalize_or(Vec3::X).extend(1.0).to_array()),
            "TEXCOORD_0": self.floats(shape, |vertex| (vertex.uv / metres).to_array()),
            "COLOR_0": self.floats(shape, |vertex| vertex.color.min(Vec3::ONE).to_array()),
        });
        let first = self.accessors.len() - 5;
        self.accessors[first]["min"] = json!(positions().fold(Vec3::MAX, Vec3::min).to_array());
        self.accessors[first]["max"] = json!(positions().fold(Vec3::MIN, Vec3::max).to_array());
        let indices =
            self.accessor(bytemuck::cast_slice(&shape.indices), UNSIGNED_INT, shape.indices.len(), "SCALAR");
        self.primitives
            .push(json!({ "attributes": attributes, "indices": indices, "material": self.materials.len() }));
        self.materials.push(material);
    }

    /// Adds to those of the last primitive, by their accessors.
    pub fn set_attributes(&mut self, attributes: &[(&str, usize)]) {
        if let Some(primitive) = self.primitives.last_mut() {
            attributes.iter().for_each(|&(name, accessor)| primitive["attributes"][name] = accessor.into());
        }
    }

    /// Each track is a node, what it changes of that, and the accessor of its values. All have the times of `input`.
    pub fn animation(name: &str, input: usize, tracks: &[(usize, &str, usize)]) -> Value {
        let channels = tracks
            .iter()
            .enumerate()
            .map(|(sampler, it)| json!({ "sampler": sampler, "target": { "node": it.0, "path": it.1 } }));
        let samplers = tracks.iter().map(|it| json!({ "input": input, "output": it.2 }));
        json!({ "name": name, "channels": Vec::from_iter(channels), "samplers": Vec::from_iter(samplers) })
    }

    pub fn finish(self) -> Vec<u8> {
        self.finish_with(json!({}))
    }

    /// With some of the document's top-level lists replaced or added.
    pub fn finish_with(self, lists: Value) -> Vec<u8> {
        let mut document = json!({
            "asset": { "version": "2.0" },
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": self.primitives }],
            "materials": self.materials,
            "textures": Vec::from_iter((0..self.images.len()).map(|source| json!({ "source": source }))),
            "images": self.images,
            "accessors": self.accessors,
            "bufferViews": self.views,
            "buffers": [{ "byteLength": self.binary.len() }],
        });
        lists.as_object().into_iter().flatten().for_each(|(key, list)| document[key] = list.clone());
        let mut document = document.to_string().into_bytes();
        document.resize(document.len().next_multiple_of(4), b' ');
        let word = |value: usize| (value as u32).to_le_bytes();
        let header = [
            *b"glTF",
            word(2),
            word(28 + document.len() + self.binary.len()),
            word(document.len()),
            *b"JSON",
        ];
        [header.as_flattened(), &document, &word(self.binary.len()), b"BIN\0", &self.binary].concat()
    }

    pub fn floats<const N: usize>(&mut self, shape: &Shape, of: impl Fn(&Vertex) -> [f32; N]) -> usize {
        self.vectors(shape.vertices.iter().map(of))
    }

    pub fn vectors<const N: usize>(&mut self, vectors: impl IntoIterator<Item = [f32; N]>) -> usize {
        let kind = match N {
            1 => "SCALAR".into(),
            16 => "MAT4".into(),
            _ => format!("VEC{N}"),
        };
        let vectors = Vec::from_iter(vectors);
        self.accessor(bytemuck::cast_slice(&vectors), FLOAT, vectors.len(), &kind)
    }

    pub fn accessor(&mut self, bytes: &[u8], component: u32, count: usize, kind: &str) -> usize {
        let view = self.view(bytes);
        self.accessors
            .push(json!({ "bufferView": view, "componentType": component, "count": count, "type": kind }));
        self.accessors.len() - 1
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        self.views.push(json!({ "buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len() }));
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }
}
