use std::path::Path;

use glam::UVec2;

use super::header::checksum;
use super::manifest::{self, Footprint, Kind, Manifest};
use super::{mip_file, model_file};
use crate::asset::model::Model;
use crate::asset::texture::{ColorSpace, Texture};
use crate::fuzz::mutate;
use crate::gpu::{AS_STORED, Format};
use crate::world::World;

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/cooked-v1");

fn read(file: &str) -> Vec<u8> {
    std::fs::read(Path::new(FIXTURE).join(file)).unwrap()
}

fn panel() -> (Manifest, Vec<u8>) {
    let manifest = Manifest::new(read(manifest::FILE_NAME)).unwrap();
    let model = read(&manifest.asset(Kind::Model, "panel.gltf").unwrap().file);
    (manifest, model)
}

/// Mends the checksum, so that damage gets past it.
fn resealed(mut bytes: Vec<u8>) -> Vec<u8> {
    if bytes.len() >= 28 {
        let sum = checksum(&[&bytes[28..]]);
        bytes[12..28].copy_from_slice(&sum);
    }
    bytes
}

#[test]
fn any_damage_to_a_manifest_is_refused() {
    let sound = read(manifest::FILE_NAME);
    mutate(&sound, |bytes| {
        let is_sound = bytes == sound;
        assert_eq!(Manifest::new(bytes).is_ok(), is_sound);
        is_sound
    });
    let cause = |change: fn(&mut Vec<u8>)| {
        let mut bytes = sound.clone();
        change(&mut bytes);
        Manifest::new(bytes).err().unwrap()
    };
    assert_eq!(
        cause(|it| it[8] = 2),
        "the manifest is of the newer version 2, and this release reads up to 1"
    );
    assert_eq!(cause(|it| it[99] ^= 1), "the manifest is damaged or cut short: its checksum is wrong");
    assert_eq!(cause(Vec::clear), "not an Emberline manifest, or one that is cut short");
}

#[test]
fn a_manifest_with_a_sound_checksum_and_any_contents_gives_only_usable_textures() {
    let (sound, model) = panel();
    let mut files = model_file::read(&model).unwrap().1;
    files.push(sound.asset(Kind::Environment, "sky.hdr").unwrap().file);
    let mut textures = 0;
    let accepted = mutate(sound.bytes(), |bytes| {
        let Ok(manifest) = Manifest::new(resealed(bytes)) else { return false };
        for kind in [Kind::Scene, Kind::Model, Kind::Environment, Kind::Copy] {
            let mut entries = manifest.names(kind).filter_map(|name| manifest.asset(kind, name));
            assert!(
                entries.all(|entry| Path::new(&entry.file).is_relative() && !entry.file.starts_with(".."))
            );
        }
        for (index, footprint, thumbnail) in files.iter().filter_map(|file| manifest.texture(file).ok()) {
            let decoded = footprint.texture(footprint.thumbnail_mip(), thumbnail.into()).without_blocks();
            assert!(index < manifest.broken.len() && decoded.bytes.len() as u64 == decoded.desc.bytes());
            textures += 1;
        }
        true
    });
    assert!(accepted > 0.05 && textures > 100, "{accepted} {textures}");
}

#[test]
fn a_manifest_cannot_name_a_file_outside_its_folder() {
    let of = |file| Footprint::new(file, Format::BC7_SRGB_BLOCK, UVec2::ONE, 1, AS_STORED, 1.0).is_ok();
    assert_eq!(
        ["textures/a.ktx2", "../a", "/dev/zero", "a/../../b", "c:a", "a\\b"].map(of),
        [true, false, false, false, false, false]
    );
}

#[test]
fn a_damaged_model_is_refused_or_can_be_added_to_a_world() {
    let mut puppets = std::fs::read_dir(format!("{FIXTURE}-rigged/models")).unwrap();
    for sample in [panel().1, std::fs::read(puppets.next().unwrap().unwrap().path()).unwrap()] {
        let accepted = mutate(&sample, |bytes| {
            let Ok((model, files)) = model_file::read(&bytes) else { return false };
            let model = Model { textures: vec![Texture::solid("any", [0; 4]); files.len()], ..model };
            let mut pose = model.rest_pose();
            (0..model.clips().len()).for_each(|clip| pose.sample(clip, 0.7).unwrap());
            assert!(
                !model.bounds_in(&pose).min.is_nan() && model.cameras_in(&pose).len() == model.cameras.len()
            );
            assert!(World::new().add_model(&model).is_ok());
            true
        });
        assert!(accepted > 0.01, "{accepted}");
    }
}

#[test]
fn a_damaged_texture_file_never_gives_wrong_texels() {
    let (manifest, model) = panel();
    let footprint = manifest.texture(&model_file::read(&model).unwrap().1[0]).unwrap().1;
    let sound = read(&footprint.file);
    let mips = |bytes: &[u8]| mip_file::mips(&footprint, bytes, bytes.len() as u64, 0);
    let expected = mips(&sound).unwrap();
    assert!(mip_file::inspect(&footprint.file, &sound).is_some());
    mutate(&sound, |bytes| {
        assert!(mip_file::inspect(&footprint.file, &bytes).is_none_or(|found| found.0 == footprint));
        mips(&bytes).map(|found| assert!(found == expected)).is_ok()
    });
}

#[test]
fn a_cooked_texture_is_plain_ktx2() {
    let (manifest, model) = panel();
    let file = &model_file::read(&model).unwrap().1[0];
    let texture = Texture::load(Path::new(FIXTURE).join(file), ColorSpace::Srgb).unwrap();
    assert_eq!(texture.desc, manifest.texture(file).unwrap().1.desc);
    assert!(texture.without_blocks().texel(100 * 128).abs_diff_eq(glam::Vec4::new(1.0, 0.0, 0.0, 1.0), 0.01));
}

#[test]
fn a_model_of_version_1_has_its_triangles_measured() {
    let extent = model_file::read(&panel().1).unwrap().0.meshes[0].layout.lods[0].edge;
    // The diagonal of a panel that is two metres wide.
    assert!((extent - 8f32.sqrt()).abs() < 1e-3, "{extent}");
}
