//! What textures show from afar: coverage, hidden colours and minification.

use emberline::glam::{Affine3A, Vec3};
use emberline::*;
use image::RgbaImage;
use serde_json::json;

use crate::gltf::Gltf;
use crate::studio::*;
use crate::workshop::Workshop;

/// Green specks of four texels on a quarter of a clear, red image.
fn leaves() -> RgbaImage {
    let is_leaf = |x: u32, y: u32| fastrand::Rng::with_seed(u64::from(x / 2 + y / 2 * 999)).f32() < 0.25;
    RgbaImage::from_fn(512, 512, |x, y| if is_leaf(x, y) { [0, 255, 0, 255] } else { [255, 0, 0, 0] }.into())
}

fn shoot(model: &Model, half_m: f32) -> Shot {
    let mut studio = Studio::new();
    studio.view.background = Background::Clear;
    studio.place(model, at(0.0, 0.0, 0.0, half_m));
    studio.radiance()
}

#[track_caller]
fn assert_a_quarter_is_green(shot: &Shot) {
    assert_near(shot.mean().y, 0.25, 0.15);
    assert!(shot.mean().x < 0.005, "{}", shot.mean());
}

#[test]
fn leaves_keep_their_coverage_and_their_colour_cooked_or_not() {
    let (workshop, mut card) = (Workshop::new(), Gltf::card(&leaves()));
    for mode in ["MASK", "BLEND"] {
        card.json["materials"][0]["alphaMode"] = mode.into();
        let progressive = Model::load_progressively(card.file()).unwrap();
        for model in workshop.both_ways(&card).iter().chain([&progressive]) {
            assert_a_quarter_is_green(&shoot(model, 1.0));
        }
    }
}

#[test]
fn the_mip_bias_of_temporal_anti_aliasing_leaves_a_cutout_alone() {
    let mut card = Gltf::card(&leaves());
    card.json["materials"][0]["alphaMode"] = "MASK".into();
    let mut studio = Studio::new();
    studio.set("aa", "temporal").place(&card.model(), at(0.0, 0.0, 0.0, 1.0));
    let [level, finer] = ["0", "2"].map(|it| studio.set("aa.finer_mips", it).radiance());
    assert!(level.mean().y > 0.1 && level.distance(&finer) == 0.0);
}

#[test]
fn an_opaque_material_ignores_alpha_until_it_is_restyled() {
    let opaque = Gltf::card(&leaves()).model();
    assert_near(shoot(&opaque, 1.0).mean().x, 0.75, 0.02);
    assert_a_quarter_is_green(&shoot(&opaque.restyled(None, |it| it.alpha(Alpha::Mask(0.5))).unwrap(), 1.0));
}

#[test]
fn a_game_asks_for_the_mips_of_its_own_leaves() {
    let texture = Texture::from_rgba8(512, 512, leaves().into_raw(), ColorSpace::Srgb).unwrap();
    for (texture, alpha) in
        [(texture.clone().for_cutout(0.5), Alpha::Mask(0.5)), (texture.for_blending(), Alpha::Blend)]
    {
        let mut studio = Studio::new();
        let texture = studio.world.add_texture(texture);
        studio.add(
            square(),
            glowing(Vec3::ONE).alpha(alpha).map(Channel::BaseColor, texture),
            Affine3A::IDENTITY,
        );
        assert_a_quarter_is_green(&studio.radiance());
    }
}

#[test]
fn each_min_filter_reads_what_it_says_cooked_or_not() {
    // A pixel is 5.8 texels. The first mip has stripes of green and black, the third and fourth are half green, and the rest is no matter.
    let (workshop, stripes) =
        (Workshop::new(), RgbaImage::from_fn(256, 256, |x, _| [0, (x % 2 * 255) as u8, 0, 255].into()));
    let mut card = Gltf::card(&stripes);
    for (filter, has_contrast, has_greys) in
        [(9728, true, false), (9729, true, true), (9984, false, true), (9987, false, true)]
    {
        card.json["samplers"][0] = json!({ "minFilter": filter });
        for model in workshop.both_ways(&card) {
            let shot = shoot(&model, 0.69);
            let found =
                (shot.count(|it| it.y > 0.9) > 100, shot.count(|it| (0.1..0.9).contains(&it.y)) > 100);
            assert_eq!(found, (has_contrast, has_greys), "{filter}");
        }
    }
}

#[test]
fn a_model_that_the_first_release_cooked_keeps_its_filters() {
    let workshop = Workshop::new();
    crate::fixtures::copy("cooked-v1-nearest", &workshop.path("old"));
    let model = CookedFolder::open(workshop.path("old")).unwrap().model("panel.gltf").unwrap();
    // Its chequer is minified through mips, and magnified as squares.
    assert_near(shoot(&model, 0.69).at(0.0, 0.3).y, 0.5, 0.03);
    let near = shoot(&model, 16.0);
    assert_eq!(near.count(|it| (0.05..0.95).contains(&it.y)), 0);
    assert!(near.count(|it| it.y > 0.95) > 500);
}

/// One texel of DXT4, or of DXT5, whose stored colour is half red with an alpha of a half.
fn half_red(code: &[u8; 4]) -> Vec<u8> {
    let format = if code == b"DXT4" { ddsfile::D3DFormat::DXT4 } else { ddsfile::D3DFormat::DXT5 };
    let params =
        ddsfile::NewD3dParams { height: 4, width: 4, depth: None, format, mipmap_levels: None, caps2: None };
    let (data, mut bytes) = (vec![128, 128, 0, 0, 0, 0, 0, 0, 0, 0x78, 0, 0x78, 0, 0, 0, 0], Vec::new());
    ddsfile::Dds { data, ..ddsfile::Dds::new_d3d(params).unwrap() }.write(&mut bytes).unwrap();
    bytes
}

#[test]
fn a_premultiplied_file_is_right_with_either_blending() {
    let workshop = Workshop::new();
    // Its red is 123 of 255, which is 245 once it is divided.
    for (code, blending, red) in [
        (b"DXT5", Blending::Alpha, 123.0),
        (b"DXT4", Blending::Alpha, 245.0),
        (b"DXT4", Blending::Premultiplied, 245.0),
    ] {
        let mut studio = Studio::new();
        let texture = studio
            .world
            .add_texture(Texture::load(workshop.write("red.dds", half_red(code)), ColorSpace::Srgb).unwrap());
        studio.backdrop(glowing(Vec3::ONE).blending(blending).map(Channel::BaseColor, texture));
        assert_near(studio.radiance().middle().x, decode_srgb(red / 255.0) * 0.502, 0.02);
    }
}
