use std::io::Cursor;

use glam::{UVec2, Vec4};

use super::color_space::ColorSpace;
use super::data::Texture;
use super::decode::is_cut_short_jpeg;
use crate::Result;
use crate::asset::environment::Environment;
use crate::files::Inputs;
use crate::gpu::Format;

fn last_mip(width: u32, height: u32, greys: &[u8], space: ColorSpace) -> [u8; 4] {
    let texels = greys.iter().flat_map(|&grey| [grey; 4]).collect();
    *Texture::from_rgba8(width, height, texels, space).unwrap().bytes.last_chunk().unwrap()
}

#[test]
fn mips_average_light_and_not_its_encoding() {
    // Half of white is 0.5 in linear light, which sRGB encodes as 188.
    assert_eq!(last_mip(2, 1, &[0, 255], ColorSpace::Srgb), [188, 188, 188, 128]);
    assert_eq!(last_mip(2, 1, &[0, 255], ColorSpace::Linear), [128; 4]);
}

#[test]
fn an_odd_edge_loses_no_texel() {
    assert_eq!(last_mip(1, 5, &[0, 0, 0, 0, 250], ColorSpace::Linear), [50; 4]);
}

#[test]
fn a_small_device_gets_the_mips_that_fit() {
    let texture = Texture::from_rgba8(8, 2, vec![9; 64], ColorSpace::Linear).unwrap().at_most(4);
    assert_eq!((texture.desc.size, texture.desc.mips, texture.bytes.len()), (UVec2::new(4, 1), 3, 28));
}

#[test]
fn sizes_that_disagree_are_refused() {
    assert!(Texture::from_rgba8(2, 2, vec![0; 15], ColorSpace::Srgb).is_err());
    assert!(Texture::from_rgba8(0, 2, vec![], ColorSpace::Srgb).is_err());
}

/// One of red, green, blue and grey for each texel of a row.
const ROW: [u8; 16] = [255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 51, 51, 51, 0];

fn dds(format: ddsfile::DxgiFormat, size: [u32; 2], is_cubemap: bool, data: &[u8]) -> Vec<u8> {
    let params = ddsfile::NewDxgiParams {
        width: size[0],
        height: size[1],
        depth: None,
        format,
        mipmap_levels: None,
        array_layers: is_cubemap.then_some(6),
        caps2: None,
        is_cubemap,
        resource_dimension: ddsfile::D3D10ResourceDimension::Texture2D,
        alpha_mode: ddsfile::AlphaMode::Straight,
    };
    let mut bytes = Vec::new();
    ddsfile::Dds { data: data.into(), ..ddsfile::Dds::new_dxgi(params).unwrap() }.write(&mut bytes).unwrap();
    bytes
}

/// Four by one texels, with one mip and an empty descriptor.
fn ktx(format: Format, scheme: u32, data: &[u8]) -> Vec<u8> {
    let words = [
        format.as_raw() as u32,
        1,
        4,
        1,
        0,
        0,
        1,
        1,
        scheme,
        104,
        4,
        0,
        0,
        0,
        0,
        0,
        0,
        108,
        0,
        data.len() as u32,
        0,
        0,
        0,
        4,
    ];
    [&ktx2::MAGIC[..], bytemuck::cast_slice(&words), data].concat()
}

fn open(bytes: &[u8]) -> Result<Texture, String> {
    Texture::decode(bytes, "any", ColorSpace::Linear.into(), &Inputs::default()).map(Texture::without_blocks)
}

fn containers() -> Vec<Vec<u8>> {
    use ddsfile::DxgiFormat::*;
    let bgra = Vec::from_iter(ROW.as_chunks().0.iter().flat_map(|&[r, g, b, a]| [b, g, r, a]));
    let floats = ROW.map(|byte| f32::from(byte) / 255.0);
    // One raw block.
    let zstd = [&[0x28, 0xB5, 0x2F, 0xFD, 0x20, 16, 16 << 3 | 1, 0, 0][..], &ROW].concat();
    vec![
        dds(B8G8R8A8_UNorm, [4, 1], false, &bgra),
        dds(R32G32B32A32_Float, [4, 1], false, bytemuck::cast_slice(&floats)),
        ktx(Format::R16G16B16A16_UNORM, 0, ROW.map(|byte| [byte, byte]).as_flattened()),
        ktx(Format::R8G8B8A8_SRGB, 2, &zstd),
        ktx(Format::R8G8B8A8_UNORM, 3, &miniz_oxide::deflate::compress_to_vec_zlib(&ROW, 6)),
    ]
}

#[test]
fn dds_and_ktx2_give_the_same_texels_in_any_layout_and_get_their_mips() {
    for bytes in containers() {
        let texture = open(&bytes).unwrap();
        let found = [0, 1, 2, 3]
            .map(|index| (texture.texel(index) * 255.0).round().to_array().map(|value| value as u8));
        assert_eq!((found.as_flattened(), texture.desc.mips), (&ROW[..], 3));
    }
}

#[test]
fn sixteen_bits_keep_what_lies_between_two_bytes() {
    let words = [40u16, 300, 32_900, 65_535].repeat(4);
    let mut png = Cursor::new(Vec::new());
    image::ImageBuffer::<image::Rgba<u16>, _>::from_raw(4, 1, &words[..])
        .unwrap()
        .write_to(&mut png, image::ImageFormat::Png)
        .unwrap();
    let bytes = bytemuck::cast_slice(&words);
    for file in [
        png.into_inner(),
        ktx(Format::R16G16B16A16_UNORM, 0, bytes),
        dds(ddsfile::DxgiFormat::R16G16B16A16_UNorm, [4, 1], false, bytes),
    ] {
        let ratios = open(&file).unwrap().texel(0) * 65535.0 / Vec4::new(40.0, 300.0, 32_900.0, 65_535.0);
        assert!(ratios.abs_diff_eq(Vec4::ONE, 1e-3), "{ratios}");
        let srgb = Texture::decode(&file, "any", ColorSpace::Srgb.into(), &Inputs::default()).unwrap();
        assert!((srgb.texel(0).z - 0.2159).abs() < 1e-3);
    }
}

#[test]
fn premultiplied_files_are_divided_in_the_space_that_they_were_multiplied_in() {
    use ddsfile::DxgiFormat::*;
    // White at half opacity is 188 if its light was halved, and 128 if its encoding was.
    let texels = |grey| [grey, grey, grey, 128].repeat(4);
    let flagged_dds = |format, grey| {
        let mut bytes = dds(format, [4, 1], false, &texels(grey));
        bytes[144] = 2;
        bytes
    };
    let flagged_ktx = |format, transfer, grey| {
        let descriptor = [16, 0, 0, 0, 0, 0, 0, 0, 2, 0, 12, 0, 1, 1, transfer, 1];
        let mut bytes = ktx(format, 0, &[&texels(grey)[..], &descriptor].concat());
        bytes[48..56].copy_from_slice(bytemuck::bytes_of(&[124u32, 16]));
        bytes[88] = 16;
        bytes
    };
    let files = [
        flagged_dds(R8G8B8A8_UNorm_sRGB, 188),
        flagged_dds(B8G8R8A8_UNorm, 128),
        flagged_ktx(Format::R8G8B8A8_SRGB, 2, 188),
        flagged_ktx(Format::R8G8B8A8_UNORM, 1, 128),
    ];
    for file in files {
        let texture = Texture::decode(&file, "any", ColorSpace::Srgb.into(), &Inputs::default()).unwrap();
        assert_eq!(texture.bytes.as_chunks::<4>().0, [[255, 255, 255, 128]; 7]);
    }
}

#[test]
fn equal_files_are_decoded_once_while_their_texels_live() {
    let file = &containers()[0];
    let [one, other] = [0; 2].map(|_| open(&file.clone()).unwrap());
    assert_eq!((one.identity(), one.content), (other.identity(), other.content));
    let as_color = Texture::decode(file, "any", ColorSpace::Srgb.into(), &Inputs::default()).unwrap();
    assert_ne!(as_color.content, one.content);
}

#[test]
fn signed_normals_move_to_the_unsigned_range() {
    let block = [[127, 127, 0, 0, 0, 0, 0, 0], [0x81, 0x81, 0, 0, 0, 0, 0, 0]];
    let texture = open(&dds(ddsfile::DxgiFormat::BC5_SNorm, [3, 2], false, block.as_flattened())).unwrap();
    assert_eq!(texture.mip(0).as_chunks::<4>().0, [[255, 1, 0, 255]; 6]);
}

#[test]
fn a_cube_map_is_an_environment_with_each_face_in_its_place() {
    let faces = Vec::from_iter((1..=6).flat_map(|face| [face as f32; 16]));
    let bytes = dds(ddsfile::DxgiFormat::R32_Float, [4, 4], true, bytemuck::cast_slice(&faces));
    assert_eq!(open(&bytes).err().unwrap(), "a cube map can only be an environment");
    let sky = Environment::decode(bytes).unwrap();
    // Of 16 by 8 texels: +X, -X, +Y, -Y, +Z and -Z.
    let found = [4 * 16 + 8, 4 * 16, 0, 7 * 16, 4 * 16 + 12, 4 * 16 + 4]
        .map(|index| sky.texture.texel(index).y * sky.unit_nits);
    assert_eq!(found, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
}

/// `EMBERLINE_FUZZ_SAMPLES` names a folder of more files to start from.
#[test]
fn a_damaged_container_is_refused_or_whole() {
    let more = std::env::var_os("EMBERLINE_FUZZ_SAMPLES")
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(folder).unwrap());
    for sample in
        containers().into_iter().chain(more.map(|file| std::fs::read(file.unwrap().path()).unwrap()))
    {
        let accepted = crate::fuzz::mutate(&sample, |bytes| {
            open(&bytes).map(|texture| assert_eq!(texture.bytes.len() as u64, texture.desc.bytes())).is_ok()
        });
        assert!(accepted > 0.0);
    }
}

/// Found by fuzzing.
#[test]
fn a_descriptor_with_blocks_of_256_texels_does_no_harm() {
    let mut bytes = ktx(Format::R8G8B8A8_UNORM, 0, &[&ROW[..], &[0xFF; 64]].concat());
    let words: [u32; 2] = [120, 48];
    bytes[48..56].copy_from_slice(bytemuck::bytes_of(&words));
    bytes[88] = 16;
    bytes[124..132].copy_from_slice(&[0, 0, 0, 0, 2, 0, 40, 0]);
    assert_eq!(open(&bytes).unwrap().mip(0), ROW);
}

#[test]
fn half_a_jpeg_is_known_for_what_it_is() {
    let mut bytes = Cursor::new(Vec::new());
    image::RgbImage::from_fn(64, 64, |x, y| [(x * y) as u8; 3].into())
        .write_to(&mut bytes, image::ImageFormat::Jpeg)
        .unwrap();
    let bytes = bytes.into_inner();
    assert_eq!([&bytes[..], &bytes[..bytes.len() - 50]].map(is_cut_short_jpeg), [false, true]);
}
