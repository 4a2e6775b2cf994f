//! Writes glTF files for tests.

use emberline::{Model, Result};
use serde_json::{Value, json};

/// A square a quarter of a metre wide that faces +Z, as a strip.
pub const MARKER: [[f32; 3]; 4] =
    [[-0.125, -0.125, 0.0], [0.125, -0.125, 0.0], [-0.125, 0.125, 0.0], [0.125, 0.125, 0.0]];

/// It has no scenes, so every node shows.
#[derive(Clone)]
pub struct Gltf {
    pub json: Value,
    pub binary: Vec<u8>,
}

impl Gltf {
    /// Node 0 has mesh 0, which is the marker in unlit green.
    pub fn marker() -> Self {
        let mut gltf = Self { json: json!({ "asset": { "version": "2.0" } }), binary: Vec::new() };
        let positions = gltf.floats(&MARKER);
        gltf.add("materials", unlit([0, 1, 0, 1]));
        gltf.add(
            "meshes",
            json!({ "primitives": [{ "attributes": { "POSITION": positions }, "material": 0, "mode": 5 }] }),
        );
        gltf.add("nodes", json!({ "mesh": 0 }));
        gltf
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn add(&mut self, list: &str, item: Value) -> usize {
        push(&mut self.json[list], item)
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view = self.add(
            "bufferViews",
            json!({ "buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len() }),
        );
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        view
    }

    pub fn floats<const N: usize>(&mut self, values: &[[f32; N]]) -> usize {
        self.accessor(values, 5126)
    }

    pub fn accessor<const N: usize, T: bytemuck::Pod>(&mut self, values: &[[T; N]], component: u32) -> usize {
        let kind = match N {
            1 => "SCALAR".into(),
            16 => "MAT4".into(),
            _ => format!("VEC{N}"),
        };
        let view = self.view(bytemuck::cast_slice(values));
        self.add(
            "accessors",
            json!({ "bufferView": view, "componentType": component, "count": values.len(), "type": kind }),
        )
    }

    pub fn attribute<const N: usize>(&mut self, name: &str, values: &[[f32; N]]) {
        self.primitive()["attributes"][name] = self.floats(values).into();
    }

    /// Gives every one of `count` vertices these joints and weights, as its set number `set`.
    pub fn influences(&mut self, set: usize, count: usize, joints: [u16; 4], weights: [f32; 4]) {
        self.primitive()["attributes"][format!("JOINTS_{set}")] =
            self.accessor(&vec![joints; count], 5123).into();
        self.attribute(&format!("WEIGHTS_{set}"), &vec![weights; count]);
    }

    /// Skins node 0 to one new joint, which is node 1.
    pub fn with_a_joint(mut self, vertex_count: usize) -> Self {
        self.influences(0, vertex_count, [0; 4], [1.0, 0.0, 0.0, 0.0]);
        self.add("nodes", json!({ "name": "hip" }));
        self.json["nodes"][0]["skin"] = self.add("skins", json!({ "joints": [1] })).into();
        self
    }

    /// A texture of one row of texels, which shows them as squares.
    pub fn texture(&mut self, texels: &[[u8; 4]], format: image::ImageFormat) -> usize {
        self.image(&image::RgbaImage::from_raw(texels.len() as u32, 1, texels.concat()).unwrap(), format)
    }

    /// A square from -1 to 1 that shows an image, unlit.
    pub fn card(image: &image::RgbaImage) -> Self {
        let mut gltf = Self::marker();
        gltf.attribute("POSITION", &MARKER.map(|corner| corner.map(|it| it * 8.0)));
        gltf.attribute("TEXCOORD_0", &[[0.0, 1.0], [1.0, 1.0], [0.0, 0.0], [1.0, 0.0]]);
        gltf.json["materials"][0]["pbrMetallicRoughness"] =
            json!({ "baseColorTexture": { "index": gltf.image(image, image::ImageFormat::Png) } });
        gltf.json["samplers"][0] = json!({});
        gltf
    }

    fn image(&mut self, image: &image::RgbaImage, format: image::ImageFormat) -> usize {
        let mut file = std::io::Cursor::new(Vec::new());
        image.write_to(&mut file, format).unwrap();
        let view = self.view(file.get_ref());
        let (source, sampler) = (
            self.add("images", json!({ "bufferView": view })),
            self.add("samplers", json!({ "magFilter": 9728 })),
        );
        self.add("textures", json!({ "source": source, "sampler": sampler }))
    }

    /// Adds a channel to a clip, with keys at 0 and 2 seconds.
    pub fn animate<const N: usize>(
        &mut self,
        clip: usize,
        pointer: &str,
        values: &[[f32; N]],
        interpolation: &str,
    ) {
        if self.json["animations"].get(clip).is_none() {
            self.add("animations", json!({ "name": format!("clip {clip}") }));
        }
        let sampler = json!({ "input": self.floats(&[[0.0], [2.0]]), "output": self.floats(values), "interpolation": interpolation });
        let (animation, steps) = (&mut self.json["animations"][clip], Vec::from_iter(pointer.split('/')));
        let target = match steps[..] {
            ["", "nodes", node, path] => json!({ "node": node.parse::<u32>().unwrap(), "path": path }),
            _ => {
                json!({ "path": "pointer", "extensions": { "KHR_animation_pointer": { "pointer": pointer } } })
            }
        };
        let sampler = push(&mut animation["samplers"], sampler);
        push(&mut animation["channels"], json!({ "sampler": sampler, "target": target }));
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut json = self.json.clone();
        if json.is_object() && json.get("buffers").is_none() {
            json["buffers"] = json!([{ "byteLength": self.binary.len() }]);
        }
        let (mut text, word) = (json.to_string().into_bytes(), |value: usize| (value as u32).to_le_bytes());
        text.resize(text.len().next_multiple_of(4), b' ');
        let header =
            [*b"glTF", word(2), word(28 + text.len() + self.binary.len()), word(text.len()), *b"JSON"];
        [header.as_flattened(), &text, &word(self.binary.len()), b"BIN\0", &self.binary].concat()
    }

    pub fn file(&self) -> tempfile::NamedTempFile {
        let file = tempfile::Builder::new().suffix(".glb").tempfile().unwrap();
        std::fs::write(&file, self.glb()).unwrap();
        file
    }

    pub fn load(&self) -> Result<Model> {
        Model::load(self.file())
    }

    /// It must load without a warning.
    #[track_caller]
    pub fn model(&self) -> Model {
        let model = self.load().unwrap();
        assert_eq!(model.warnings(), [""; 0]);
        model
    }

    /// A marker with a joint, a morph target, a variant, a coat, a light and a camera, and a clip that changes them all.
    /// After a second it is at (0.5, 0.25), and has a green of 0.5.
    pub fn puppet() -> Self {
        let mut gltf = Self::marker().with_a_joint(4);
        gltf.primitive()["targets"] = json!([{ "POSITION": gltf.floats(&[[0.0, 0.5, 0.0]; 4]) }]);
        let coated = gltf.add("materials", json!({ "emissiveFactor": [1, 0, 0], "extensions": { "KHR_materials_clearcoat": { "clearcoatFactor": 1 } } }));
        gltf.primitive()["extensions"] =
            json!({ "KHR_materials_variants": { "mappings": [{ "material": coated, "variants": [0] }] } });
        gltf.json["extensions"] = json!({
            "KHR_materials_variants": { "variants": [{ "name": "ember" }] },
            "KHR_lights_punctual": { "lights": [{ "type": "point", "intensity": 0 }] },
        });
        gltf.add("cameras", json!({ "type": "perspective", "perspective": { "yfov": 0.5, "znear": 0.1 } }));
        let rider = json!({ "camera": 0, "translation": [0, 0, 3], "extensions": { "KHR_lights_punctual": { "light": 0 } } });
        gltf.json["nodes"][1]["children"] = json!([gltf.add("nodes", rider)]);
        gltf.animate(0, "/nodes/1/translation", &[[0.0; 3], [1.0, 0.0, 0.0]], "LINEAR");
        gltf.animate(0, "/nodes/0/weights", &[[0.0], [1.0]], "LINEAR");
        gltf.animate(
            0,
            "/materials/0/pbrMetallicRoughness/baseColorFactor",
            &[[0.0, 1.0, 0.0, 1.0], [0.0, 0.0, 0.0, 1.0]],
            "LINEAR",
        );
        gltf.animate(0, "/cameras/0/perspective/yfov", &[[0.5], [1.5]], "LINEAR");
        gltf.animate(0, "/extensions/KHR_lights_punctual/lights/0/intensity", &[[0.0], [18.0]], "LINEAR");
        gltf
    }
}

pub fn unlit(color: [u8; 4]) -> Value {
    json!({ "pbrMetallicRoughness": { "baseColorFactor": color }, "extensions": { "KHR_materials_unlit": {} } })
}

fn push(list: &mut Value, item: Value) -> usize {
    let mut items = list.as_array().cloned().unwrap_or_default();
    items.push(item);
    *list = items.into();
    list.as_array().map_or(0, Vec::len) - 1
}
