//! The forms in which glTF files come.

use draco_core::{
    DataType, EncoderBuffer, EncoderOptions, GeometryAttributeType, MeshEncoder, PointAttribute,
};
use emberline::glam::{Affine3A, Vec2, Vec3};
use emberline::{Environment, Light, Model, Playback, World};
use serde_json::{Value, json};

use crate::gltf::{Gltf, MARKER, unlit};
use crate::studio::*;

fn shoot(gltf: &Gltf) -> Shot {
    let mut studio = Studio::new();
    studio.place(&gltf.model(), Affine3A::IDENTITY);
    studio.radiance()
}

/// The marker, whose vertices are half green.
fn draco() -> Gltf {
    let (mut mesh, mut packet) = (draco_core::Mesh::new(), EncoderBuffer::new());
    mesh.set_num_points(4);
    let streams = [
        (GeometryAttributeType::Position, DataType::Float32, bytemuck::bytes_of(&MARKER)),
        (GeometryAttributeType::Color, DataType::Uint8, &[0, 128, 0].repeat(4)[..]),
    ];
    for (kind, data, bytes) in streams {
        let mut attribute = PointAttribute::new();
        attribute.init(kind, 3, data, data == DataType::Uint8, 4);
        attribute.buffer_mut().write(0, bytes);
        mesh.add_attribute(attribute);
    }
    mesh.set_num_faces(2);
    mesh.set_faces_from_flat_indices(&[0, 1, 2, 2, 1, 3]);
    let mut encoder = MeshEncoder::new();
    encoder.set_mesh(mesh);
    encoder.encode(&EncoderOptions::new(), &mut packet).unwrap();

    let mut gltf = Gltf::marker();
    gltf.json["accessors"] = json!([
        { "componentType": 5126, "count": 4, "type": "VEC3" },
        { "componentType": 5121, "count": 4, "type": "VEC3", "normalized": true },
    ]);
    let attributes = json!({ "POSITION": 0, "COLOR_0": 1 });
    let extension = json!({ "bufferView": gltf.view(packet.data()), "attributes": attributes });
    *gltf.primitive() = json!({ "attributes": attributes, "material": 0, "extensions": { "KHR_draco_mesh_compression": extension } });
    gltf.json["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]);
    gltf
}

/// The same, with a fallback buffer that is not there.
fn meshopt(extension: &str) -> Gltf {
    let mut gltf = Gltf::marker();
    let mut pack = |bytes: Vec<u8>, how: Value, accessor: Value| {
        let view = gltf.view(&bytes);
        let mut packed = gltf.json["bufferViews"][view].clone();
        packed.as_object_mut().unwrap().extend(how.as_object().unwrap().clone());
        gltf.json["bufferViews"][view] =
            json!({ "buffer": 1, "byteLength": 48, "extensions": { extension: packed } });
        let number = gltf.add("accessors", accessor);
        gltf.json["accessors"][number]["bufferView"] = view.into();
        number
    };
    let positions = pack(
        meshopt::encode_vertex_buffer(&meshopt::encode_filter_exp(
            &MARKER,
            12,
            meshopt::EncodeExpMode::Separate,
        ))
        .unwrap(),
        json!({ "mode": "ATTRIBUTES", "filter": "EXPONENTIAL", "count": 4, "byteStride": 12 }),
        json!({ "componentType": 5126, "count": 4, "type": "VEC3" }),
    );
    let colors = pack(
        meshopt::encode_vertex_buffer(&meshopt::encode_filter_color::<u8>(&[[0.0, 0.502, 0.0, 1.0]; 4], 8))
            .unwrap(),
        json!({ "mode": "ATTRIBUTES", "filter": "COLOR", "count": 4, "byteStride": 4 }),
        json!({ "componentType": 5121, "count": 4, "type": "VEC4", "normalized": true }),
    );
    let indices = pack(
        meshopt::encode_index_buffer(&[0, 1, 2, 2, 1, 3], 4).unwrap(),
        json!({ "mode": "TRIANGLES", "count": 6, "byteStride": 2 }),
        json!({ "componentType": 5123, "count": 6, "type": "SCALAR" }),
    );
    *gltf.primitive() = json!({ "attributes": { "POSITION": positions, "COLOR_0": colors }, "indices": indices, "material": 0 });
    let fallback =
        json!({ "byteLength": 48, "uri": "absent.bin", "extensions": { extension: { "fallback": true } } });
    (gltf.json["buffers"], gltf.json["extensionsRequired"]) =
        (json!([{ "byteLength": gltf.binary.len() }, fallback]), json!([extension]));
    gltf
}

#[test]
fn a_compressed_mesh_draws_as_the_plain_one_does() {
    let mut plain = Gltf::marker();
    plain.attribute("COLOR_0", &[[0.0, 0.502, 0.0]; 4]);
    let expected = shoot(&plain);
    assert_eq!(expected.count(|pixel| pixel.y > 0.5), 64);
    for gltf in [draco(), meshopt("EXT_meshopt_compression"), meshopt("KHR_meshopt_compression")] {
        assert!(shoot(&gltf).distance(&expected) < 0.005);
    }
}

#[test]
fn points_and_lines_are_one_pixel_wide_and_unlit_without_normals() {
    let corners =
        [[-8.5, -8.5], [7.5, -8.5], [7.5, 7.5], [-8.5, 7.5]].map(|[x, y]| [x / 32.0, y / 32.0, 0.0]);
    for (mode, pixels) in [(0, 4), (1, 32), (2, 64), (3, 48)] {
        let (mut gltf, mut studio) = (Gltf::marker(), Studio::new());
        gltf.attribute("POSITION", &corners);
        (gltf.primitive()["mode"], gltf.json["materials"][0]) =
            (mode.into(), json!({ "alphaMode": if mode % 2 == 0 { "MASK" } else { "OPAQUE" } }));
        studio.set("depth_prepass", "on").set("shadows", "sun").place(&gltf.model(), Affine3A::IDENTITY);
        studio.light(Light::sun(Vec3::NEG_Z, 1.0));
        // Vulkan lets a device end a line a pixel sooner or later.
        let found = studio.radiance().count(|pixel| pixel.y == 1.0);
        assert!(found.abs_diff(pixels) <= pixels / 16 && studio.triangles() == 0, "mode {mode}: {found}");
    }
}

#[test]
fn a_webp_texture_may_lie_on_any_set_of_coordinates() {
    let mut gltf = Gltf::marker();
    (0..4).for_each(|set| {
        gltf.attribute(&format!("TEXCOORD_{set}"), &[[if set == 3 { 0.75 } else { 0.25 }, 0.5]; 4])
    });
    let texture = gltf.texture(&[[0, 0, 0, 255], [255; 4]], image::ImageFormat::WebP);
    gltf.json["textures"][0] = json!({ "sampler": 0, "extensions": { "EXT_texture_webp": { "source": 0 } } });
    gltf.json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] =
        json!({ "index": texture, "texCoord": 3 });
    gltf.json["materials"][0]["emissiveTexture"] = json!({ "index": texture, "texCoord": 1 });
    assert_eq!(shoot(&gltf).middle().y, 1.0);
}

#[test]
fn an_instanced_node_draws_each_copy_within_its_own_transform() {
    let mut gltf = Gltf::marker();
    let attributes = json!({ "TRANSLATION": gltf.floats(&[[-0.25, 0.0, 0.0], [0.25, 0.25, 0.0]]), "SCALE": gltf.floats(&[[0.5; 3], [0.5; 3]]) });
    gltf.json["nodes"][0] = json!({ "mesh": 0, "scale": [2, 2, 2], "extensions": { "EXT_mesh_gpu_instancing": { "attributes": attributes } } });
    let shot = shoot(&gltf);
    assert_eq!(
        (shot.count(|pixel| pixel.y == 1.0), shot.at(-0.5, 0.0).y, shot.at(0.5, 0.5).y),
        (128, 1.0, 1.0)
    );
}

#[test]
fn a_scene_is_chosen_by_its_number_or_its_name() {
    let mut gltf = Gltf::marker();
    gltf.add("nodes", json!({ "mesh": 0, "translation": [5, 0, 0] }));
    (gltf.json["scenes"], gltf.json["scene"]) =
        (json!([{ "name": "near", "nodes": [0] }, { "nodes": [1] }]), 1.into());
    let middle = |scene| Model::load_scene(gltf.file(), scene).map(|model| model.bounds().center().x);
    assert_eq!(
        [gltf.model().bounds().center().x, middle("0").unwrap(), middle("near").unwrap()],
        [5.0, 0.0, 0.0]
    );
    assert!(
        middle("2").unwrap_err().to_string().ends_with("there is no scene '2'; it has 0 (near), 1 (unnamed)")
    );
}

#[test]
fn specular_and_glossiness_give_a_mirror_its_colour() {
    let (mut gltf, mut studio) = (Gltf::marker(), Studio::new());
    gltf.attribute("TEXCOORD_0", &[[0.5; 2]; 4]);
    let texture = json!({ "index": gltf.texture(&[[255, 0, 255, 255]], image::ImageFormat::Png) });
    let glossy = json!({ "diffuseFactor": [0, 0, 0, 1], "specularFactor": [0.8, 0.8, 0.3], "specularGlossinessTexture": texture });
    gltf.json["materials"][0] = json!({ "extensions": { "KHR_materials_pbrSpecularGlossiness": glossy } });
    studio.place(&gltf.model(), Affine3A::IDENTITY);
    studio.sky(Environment::from_fn(256, |way| Vec3::splat(f32::from(way.z > 0.9))));
    assert!(studio.radiance().middle().truncate().abs_diff_eq(Vec3::new(0.8, 0.0, 0.3), 0.01));
}

#[test]
fn a_missing_image_of_emission_does_not_make_all_of_a_surface_glow() {
    let (mut gltf, mut studio) = (Gltf::marker(), Studio::new());
    gltf.json["materials"][0] = json!({ "emissiveFactor": [1, 1, 1], "emissiveTexture": { "index": 0 } });
    (gltf.json["textures"], gltf.json["images"]) =
        (json!([{ "source": 0 }]), json!([{ "uri": "absent.png" }]));
    studio.place(&gltf.load().unwrap(), Affine3A::IDENTITY);
    assert_eq!(studio.radiance().middle().to_array(), [0.0, 0.0, 0.0, 1.0]);
}

#[test]
fn an_artists_skinned_levels_take_turns() {
    let mut gltf = Gltf::marker().with_a_joint(4);
    let mut coarse = gltf.json["meshes"][0].clone();
    coarse["primitives"][0]["material"] = gltf.add("materials", unlit([1, 0, 0, 1])).into();
    let coarse = json!({ "name": "Body_LOD1", "mesh": gltf.add("meshes", coarse), "skin": 0 });
    gltf.add("nodes", coarse);
    (gltf.json["nodes"][0]["name"], gltf.json["nodes"][1]["translation"]) =
        ("Body_LOD0".into(), json!([0.5, 0, 0]));
    let mut studio = Studio::new();
    studio.place(&gltf.model(), Affine3A::IDENTITY);
    for (lod, color) in [("off", Vec2::Y), ("on", Vec2::X)] {
        assert_eq!(
            (studio.set("lod", lod).radiance().at(0.5, 0.0).truncate().truncate(), studio.triangles()),
            (color, 2)
        );
    }
}

/// Whatever loads must also pose, and go into a world and out again.
fn survive(loaded: emberline::Result<Model>) -> bool {
    let Ok(model) = loaded else { return false };
    let (mut world, mut pose) = (World::new(), model.rest_pose());
    let handle = world.add_model(&model).unwrap();
    let instance = world.add_model_instance(handle, Affine3A::IDENTITY).unwrap();
    for clip in 0..model.clips().len() {
        pose.sample(clip, 0.7).and_then(|()| world.play(instance, Playback::clip(clip))).unwrap();
    }
    model.variants().iter().for_each(|variant| world.set_variant(instance, Some(variant)).unwrap());
    assert!(!model.bounds_in(&pose).min.is_nan() && model.cameras_in(&pose).len() == model.cameras().len());
    world.remove_instance(instance).and_then(|()| world.remove_model(handle)).unwrap();
    true
}

#[test]
fn no_damage_to_a_files_bytes_makes_the_loader_panic() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for gltf in [Gltf::puppet(), draco(), meshopt("KHR_meshopt_compression")] {
        crate::fuzz::mutate(&gltf.glb(), |bytes| {
            survive(std::fs::write(&file, bytes).map(|()| Model::load(&file)).unwrap())
        });
        crate::fuzz::mutate(&gltf.binary, |binary| survive(Gltf { binary, json: gltf.json.clone() }.load()));
    }
}

fn pointers(value: &Value, at: String) -> Vec<String> {
    let fields = value.as_object().into_iter().flatten().map(|(key, it)| (key.clone(), it));
    let items = value.as_array().into_iter().flatten().enumerate().map(|(index, it)| (index.to_string(), it));
    fields
        .chain(items)
        .flat_map(|(step, it)| pointers(it, format!("{at}/{step}")))
        .chain([at.clone()])
        .collect()
}

#[test]
fn any_value_anywhere_gives_an_error_or_a_model_that_a_world_accepts() {
    let values =
        json!([null, -1, 0, 1, 2, 7, 4294967295u32, 18446744073709551615u64, 1e39, 1e-39, "", [], {}]);
    for sound in [Gltf::puppet(), draco(), meshopt("KHR_meshopt_compression")] {
        let mut accepted = 0;
        for place in pointers(&sound.json, String::new()) {
            for value in values.as_array().unwrap() {
                let mut gltf = sound.clone();
                *gltf.json.pointer_mut(&place).unwrap() = value.clone();
                let outcome = std::panic::catch_unwind(|| survive(gltf.load()));
                accepted += usize::from(outcome.unwrap_or_else(|_| panic!("{place} = {value}")));
            }
        }
        assert!(accepted > 50);
    }
}

#[test]
fn an_integer_may_be_written_as_a_float_anywhere() {
    fn as_floats(value: &mut Value) {
        match value {
            Value::Array(all) => all.iter_mut().for_each(as_floats),
            Value::Object(all) => all.values_mut().for_each(as_floats),
            other => *other = other.as_f64().map_or(other.clone(), Value::from),
        }
    }
    for mut gltf in [Gltf::puppet(), draco(), meshopt("EXT_meshopt_compression")] {
        let expected = shoot(&gltf);
        as_floats(&mut gltf.json);
        assert!(gltf.json.to_string().contains("\"mesh\":0.0"));
        assert_eq!(shoot(&gltf).distance(&expected), 0.0);
    }
}

#[test]
fn a_null_among_numbers_is_named() {
    let mut gltf = Gltf::puppet();
    gltf.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"][0] = Value::Null;
    assert!(gltf.load().unwrap().warnings()[0].contains("pbrMetallicRoughness.baseColorFactor"));
    gltf.json["extensions"]["KHR_lights_punctual"]["lights"][0]["color"] = json!([1, null, 1]);
    let error = gltf.load().err().unwrap().to_string();
    assert!(error.contains("null") && error.contains("extensions"), "{error}");
    gltf.json["nodes"][0]["scale"] = json!([1, null, 1]);
    gltf.json["extensions"] = json!({});
    assert!(gltf.load().err().unwrap().to_string().contains("nodes[0].scale[1]"));
}
