use base64::Engine;
use glam::Vec3;
use serde_json::{Value, json};

use super::load;
use super::shared::Outcome;
use crate::asset::model::Model;
use crate::files::Inputs;

const CORNERS: [f32; 9] = [0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 3.0, 0.0];

fn data_uri(bytes: &[u8]) -> String {
    format!(
        "data:application/octet-stream;base64,{}",
        base64::engine::general_purpose::STANDARD.encode(bytes)
    )
}

/// One triangle, with a material, a light and a camera.
fn triangle() -> Value {
    json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [
            { "mesh": 0, "children": [1] },
            { "camera": 0, "translation": [0, 0, 5], "extensions": { "KHR_lights_punctual": { "light": 0 } } },
        ],
        "cameras": [{ "type": "perspective", "perspective": { "yfov": 0.8, "znear": 0.1 } }],
        "extensions": { "KHR_lights_punctual": { "lights": [{ "type": "point", "intensity": 3, "range": 9 }] } },
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "material": 0 }] }],
        "materials": [{ "pbrMetallicRoughness": { "roughnessFactor": 0.5 } }],
        "accessors": [{ "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3" }],
        "bufferViews": [{ "buffer": 0, "byteOffset": 0, "byteLength": 36, "byteStride": 12 }],
        "buffers": [{ "byteLength": 36, "uri": data_uri(bytemuck::bytes_of(&CORNERS)) }],
    })
}

/// Loads the first of some files.
fn open(files: &[(&str, &[u8])]) -> Outcome<Model> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    let inputs = Inputs::default();
    load(&folder.path().join(files[0].0), None, &inputs, |model, images| {
        model.decode_images(&images, &inputs)
    })
}

fn changed(change: impl FnOnce(&mut Value)) -> Outcome<Model> {
    let mut document = triangle();
    change(&mut document);
    open(&[("scene.gltf", document.to_string().as_bytes())])
}

fn glb() -> Vec<u8> {
    let mut document = triangle();
    document["buffers"] = json!([{ "byteLength": 36 }]);
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let word = |value: usize| (value as u32).to_le_bytes();
    let header = [*b"glTF", word(2), word(64 + text.len()), word(text.len()), *b"JSON"].concat();
    [&header, &text, &word(36)[..], b"BIN\0", bytemuck::bytes_of(&CORNERS)].concat()
}

#[track_caller]
fn assert_is_triangle(model: Outcome<Model>) {
    let model = model.unwrap();
    assert_eq!((model.bounds().min, model.bounds().max), (Vec3::ZERO, Vec3::new(2.0, 3.0, 0.0)));
    assert_eq!((model.cameras[0].position.z, model.lights[0].position.z), (5.0, 5.0));
}

#[test]
fn every_container_and_encoding_gives_the_same_model() {
    let text = format!("{:#}", triangle());
    let wide: Vec<_> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [glb(), wide, format!("\u{feff}{}", text.replace('\n', "\r\n")).into(), text.into()] {
        assert_is_triangle(open(&[("scene", &bytes)]));
    }
}

#[test]
fn a_buffer_is_found_however_its_name_is_spelled() {
    for (uri, name) in
        [("my%20mesh.bin", "my mesh.bin"), ("100%25.bin", "100%25.bin"), (r".\MESH.BIN", "mesh.bin")]
    {
        let mut document = triangle();
        document["buffers"][0]["uri"] = uri.into();
        assert_is_triangle(open(&[
            ("a.gltf", document.to_string().as_bytes()),
            (name, bytemuck::bytes_of(&CORNERS)),
        ]));
    }
}

#[test]
fn sparse_and_normalised_accessors_are_decoded() {
    let model = changed(|document| {
        document["buffers"][0]["uri"] = data_uri(&[1, 2, 0, 0, 127, 0, 0, 0, 0x80, 0]).into();
        document["bufferViews"] = json!([{ "buffer": 0, "byteLength": 10 }]);
        document["accessors"] = json!([{
            "componentType": 5120, "normalized": true, "count": 3, "type": "VEC3",
            "sparse": {
                "count": 2,
                "indices": { "bufferView": 0, "componentType": 5121 },
                "values": { "bufferView": 0, "byteOffset": 4 },
            },
        }]);
    });
    let bounds = model.unwrap().bounds();
    assert_eq!((bounds.min, bounds.max), (Vec3::NEG_Y, Vec3::X));
}

#[test]
fn nesting_of_any_depth_is_flattened() {
    let model = changed(|document| {
        let links = (1..50_000).map(|next| json!({ "children": [next], "translation": [0, 0, 1] }));
        document["nodes"] = links.chain([json!({ "mesh": 0 })]).collect();
    });
    assert_eq!(model.unwrap().bounds().min.z, 49_999.0);
}

#[test]
fn a_fault_is_named() {
    let faults = [
        ("/asset/version", json!("1.0"), "this is glTF 1.0, and only 2 is read"),
        ("/nodes/0/children/0", json!(0), "node 0 is its own ancestor, or has two parents"),
        ("/nodes/0/mesh", json!(4), "mesh 4 does not exist"),
        ("/buffers/0/uri", json!("gone.bin"), "buffer 0: 'gone.bin' was not found"),
        ("/buffers/0/uri", json!("."), "buffer 0: '.': not a regular file"),
        (
            "/buffers/0/uri",
            json!("ftp://files.invalid/a"),
            "buffer 0: 'ftp://files.invalid/a' is not a local file",
        ),
        (
            "/accessors/0/count",
            json!(4),
            "mesh 0: accessor 0: 4 elements of 12 bytes do not fit buffer view 0, which has 36",
        ),
    ];
    for (place, value, message) in faults {
        assert_eq!(changed(|document| *document.pointer_mut(place).unwrap() = value).err().unwrap(), message);
    }
}

#[test]
fn an_unknown_extension_is_a_warning_unless_it_is_required() {
    let with = |key: &str| changed(|document| document[key] = json!(["ACME_fur"]));
    assert_eq!(with("extensionsUsed").unwrap().warnings, ["the extension ACME_fur is ignored"]);
    assert_eq!(with("extensionsRequired").err().unwrap(), "it requires ACME_fur, which is not supported");
}

#[test]
fn a_missing_image_costs_only_its_map() {
    let model = changed(|document| {
        document["materials"][0]["emissiveTexture"] = json!({ "index": 0 });
        (document["textures"], document["images"]) =
            (json!([{ "source": 0 }]), json!([{ "uri": "gone.png" }]));
    });
    assert_eq!(model.clone().unwrap().warnings, ["image 0 is left out: 'gone.png' was not found"]);
    assert_is_triangle(model);
}

#[test]
fn a_glb_that_is_cut_anywhere_is_refused() {
    let whole = glb();
    assert!((0..whole.len()).all(|length| open(&[("cut.glb", &whole[..length])]).is_err()));
}

/// For each part, its number of triangles at each level.
fn levels(nodes: Value, roots: Value) -> Vec<Vec<u32>> {
    let model = changed(|it| (it["nodes"], it["scenes"][0]["nodes"]) = (nodes, roots)).unwrap();
    let layouts = Vec::from_iter(model.parts.iter().map(|part| &model.meshes[part.mesh].layout));
    assert!(layouts.iter().all(|it| it.lods.is_sorted_by_key(|lod| lod.error)));
    layouts.iter().map(|it| it.lods.iter().map(|lod| lod.index_count / 3).collect()).collect()
}

#[test]
fn siblings_that_are_named_as_levels_take_turns() {
    let named = |names: &[&str]| {
        let nodes = Vec::from_iter(names.iter().map(|name| json!({ "name": name, "mesh": 0 })));
        levels(nodes.into(), Vec::from_iter(0..names.len()).into())
    };
    assert_eq!(named(&["Oak_LOD2", "Oak", "Oak_lod1"]), [[1, 0, 0], [0, 1, 0], [0, 0, 1]]);
    assert_eq!(named(&["A_LOD0", "A_LOD0.001", "A_LOD1", "A_LOD1.001"]), [[1, 0], [0, 1], [1, 0], [0, 1]]);
    assert_eq!(named(&["Oak_LOD1", "Elm", "Elm", "Elm_LODGE"]), [[1]; 4]);
}

#[test]
fn msft_lod_may_share_its_nodes_and_may_end_in_nothing() {
    let fine = |x| json!({ "mesh": 0, "translation": [x, 0, 0], "extensions": { "MSFT_lod": { "ids": [2] } }, "extras": { "MSFT_screencoverage": [0.5, 0.01] } });
    let nodes = json!([fine(0), fine(9), { "children": [3] }, { "mesh": 0 }]);
    assert_eq!(levels(nodes, json!([0, 1, 2])), [[1, 0, 0], [0, 1, 0], [1, 0, 0], [0, 1, 0]]);
    let looped = json!([{ "mesh": 0, "extensions": { "MSFT_lod": { "ids": [1] } } }, { "children": [2] }, { "children": [2] }]);
    assert!(changed(|it| it["nodes"] = looped).err().unwrap().contains("its own ancestor"));
}
