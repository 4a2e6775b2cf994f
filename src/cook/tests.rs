use glam::{UVec2, Vec3};

use super::import_settings::{self, ImportSettings, RoughnessFromNormals};
use super::texture::cook;
use crate::asset::texture::{AlphaUse, ColorSpace, Texture, swizzled};
use crate::asset::{Channel, Environment, Material, Model, TextureHandle};
use crate::gpu::Format;

const COLOR: ImportSettings = ImportSettings::Color(AlphaUse::Data);

fn image([width, height]: [u32; 2], texel: impl Fn(u32, u32) -> [u8; 4]) -> Texture {
    let texels = (0..width * height).flat_map(|index| texel(index % width, index / width)).collect();
    Texture::from_rgba8(width, height, texels, ColorSpace::Linear).unwrap()
}

/// As a shader sees them.
fn texels(texture: &Texture, mip: u32) -> Vec<[u8; 4]> {
    let decoded = texture.clone().without_blocks();
    decoded.mip(mip).as_chunks().0.iter().map(|&texel| swizzled(texel, decoded.swizzle, [0, 255])).collect()
}

#[test]
fn every_mip_of_any_size_survives_compression() {
    for size in [[1, 1], [2, 3], [5, 7], [130, 3], [257, 261]] {
        let source =
            image(size, |x, y| [(x + y) / 3 + 20, 200 - (x + y) / 3, 90, 255].map(|value| value as u8));
        let cooked = cook(COLOR, Some(source.clone()), None);
        assert_eq!((cooked.desc.format, cooked.desc.size), (Format::BC7_UNORM_BLOCK, UVec2::from(size)));
        for mip in 0..source.desc.mips {
            let pairs =
                texels(&cooked, mip).into_flattened().into_iter().zip(texels(&source, mip).into_flattened());
            assert!(pairs.map(|(one, other)| one.abs_diff(other)).max() <= Some(5), "{size:?} {mip}");
        }
    }
}

#[test]
fn data_takes_as_many_channels_as_differ_and_reads_the_same() {
    let source = image([16, 16], |x, y| [x * 4 + 30, y * 4 + 90, (x + y) * 2, 255].map(|value| value as u8));
    let grey = image([16, 16], |x, _| [x as u8 * 4; 4]);
    let cases = [
        (&source, [true, false, false], Format::BC4_UNORM_BLOCK),
        (&source, [false, true, true], Format::BC5_UNORM_BLOCK),
        (&source, [true; 3], Format::BC7_UNORM_BLOCK),
        (&grey, [true; 3], Format::BC4_UNORM_BLOCK),
    ];
    for (source, channels, format) in cases {
        let cooked = cook(ImportSettings::Data { channels, fold: None }, Some(source.clone()), None);
        assert_eq!(cooked.desc.format, format);
        for (found, expected) in texels(&cooked, 0).into_iter().zip(texels(source, 0)) {
            assert!(
                (0..3).all(|at| !channels[at] || found[at].abs_diff(expected[at]) <= 6),
                "{found:?} {expected:?}"
            );
        }
    }
}

#[test]
fn a_sun_keeps_its_radiance_in_bc6h() {
    let sky =
        Environment::from_fn(
            64,
            |way| if way.y > 0.0 { Vec3::new(5e6, 4e6, 3e6) } else { Vec3::splat(900.0) },
        );
    let cooked = cook(ImportSettings::Environment, Some(sky.texture), None);
    assert_eq!(cooked.desc.format, Format::BC6H_UFLOAT_BLOCK);
    let nits = [0, 64 * 31].map(|index| cooked.clone().without_blocks().texel(index).x * sky.unit_nits);
    assert!((nits[0] / 5e6 - 1.0).abs() < 0.01 && (nits[1] / 900.0 - 1.0).abs() < 0.01, "{nits:?}");
}

#[test]
fn sparse_leaves_keep_their_coverage_in_every_mip() {
    let leaves = image([256, 256], |x, y| {
        let is_leaf = fastrand::Rng::with_seed(u64::from(x / 2 + y / 2 * 999)).f32() < 0.25;
        [0, 255, 0, if is_leaf { 255 } else { 0 }]
    });
    let coverage = |cutoff: Option<f32>, mip| {
        // As a file with mips of its own is read.
        let (alpha, stored) =
            (cutoff.map_or(AlphaUse::Data, AlphaUse::Mask), Texture { mips_for: None, ..leaves.clone() });
        let all = texels(&cook(ImportSettings::Color(alpha), Some(stored), None), mip);
        all.iter().filter(|texel| texel[3] >= 128).count() as f32 / all.len() as f32
    };
    assert!(coverage(None, 4) < 0.02);
    for mip in 0..6 {
        assert!((coverage(Some(0.5), mip) - 0.25).abs() < 0.06, "mip {mip}: {}", coverage(Some(0.5), mip));
    }
}

#[test]
fn ridges_that_a_mip_loses_become_roughness_and_a_flat_map_leaves_a_mirror() {
    let roughness = |lean: u8, factor, mip| {
        let normals = image([64, 64], |x, _| [if x % 2 == 0 { 128 + lean } else { 127 - lean }, 128, 0, 255]);
        let settings = ImportSettings::Data {
            channels: [false, true, false],
            fold: Some(RoughnessFromNormals { normal_scale: 1.0, factor }),
        };
        f32::from(texels(&cook(settings, None, Some(normals)), mip)[0][1]) / 255.0
    };
    // Slopes of ±0.2 along one axis have a mean square of 0.04, which is the α² that they add.
    let widened = (0.3f32.powi(4) + 0.04).powf(0.25);
    assert!((roughness(25, 0.3, 0) - 0.3).abs() < 0.01 && (roughness(25, 0.3, 2) - widened).abs() < 0.01);
    assert!(roughness(0, 0.0, 3) < 0.07);
}

#[test]
fn normals_are_two_channels_and_their_mips_are_of_unit_length() {
    // The mean of (0.8, 0, 0.6) and (0, 0, 1) points along (0.447, 0, 0.894).
    let source = image([8, 8], |x, _| if x % 2 == 0 { [230, 128, 204, 255] } else { [128, 128, 255, 255] });
    let cooked = cook(ImportSettings::Normal, Some(source), None);
    let [x, _, z, _] = texels(&cooked, 1)[0];
    assert!(cooked.desc.format == Format::BC5_UNORM_BLOCK && x.abs_diff(185) <= 1 && z == 0, "{x}");
}

#[test]
fn materials_that_share_an_image_share_its_texture() {
    let any = TextureHandle::default();
    let plain = Material::new(Vec3::ONE)
        .map(Channel::BaseColor, any)
        .map(Channel::MetallicRoughness, any)
        .map(Channel::Normal, any);
    let jobs = |materials: &[Material]| {
        let materials = materials
            .iter()
            .map(|it| (it.clone(), std::array::from_fn(|channel| (channel < 3).then_some(channel))))
            .collect();
        let mut model = Model { materials, ..Model::default() };
        (
            Vec::from_iter(
                import_settings::jobs(&mut model, &[AlphaUse::Data; 3]).iter().map(|job| job.settings),
            ),
            model.materials[0].0.roughness,
        )
    };
    let rough = |factor| ImportSettings::Data {
        channels: [false, true, false],
        fold: Some(RoughnessFromNormals { normal_scale: 1.0, factor }),
    };
    let half = plain.clone().roughness(0.5);
    assert_eq!(jobs(&[half.clone(), half.clone()]), (vec![COLOR, rough(0.5), ImportSettings::Normal], 1.0));
    assert_eq!(jobs(&[half, plain]), (vec![COLOR, rough(1.0), ImportSettings::Normal], 0.5));
}

#[test]
fn a_lone_image_is_known_by_its_name() {
    let data = ImportSettings::Data { channels: [true; 3], fold: None };
    let names = [
        "a/Wall_Normal.PNG",
        "wall_nor.jpg",
        "n.png",
        "arm.png",
        "wall_arm_2k.png",
        "wall-ao.png",
        "mask_color.png",
        "sky.exr",
    ];
    let color = ImportSettings::Color(AlphaUse::Unknown);
    let expected = [
        ImportSettings::Normal,
        ImportSettings::Normal,
        color,
        color,
        data,
        data,
        color,
        ImportSettings::Environment,
    ];
    assert_eq!(names.map(|name| ImportSettings::guess(name, &[])), expected);
}
