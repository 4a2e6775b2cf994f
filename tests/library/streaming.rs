//! Cooked textures, and which of their mips the GPU has.

use std::time::Duration;

use emberline::glam::{Affine2, Affine3A, Vec2, Vec3};
use emberline::*;

use crate::gltf::Gltf;
use crate::studio::*;
use crate::workshop::{Workshop, until};

/// A pixel for each texel of the panel.
fn sharp(change: fn(RendererBuilder) -> RendererBuilder) -> Studio {
    Studio::with(|builder| change(builder.size(128, 128)))
}

/// Between neighbours in the chequer: 1 in the first mip, and 0 in all others.
fn contrast(shot: &Shot) -> f32 {
    (shot.pixels[shot.width * 9 + 9].y - shot.pixels[shot.width * 9 + 10].y).abs()
}

fn stats(studio: &mut Studio) -> StreamingStats {
    studio.renderer().take_stats().last().unwrap().streaming
}

#[test]
fn a_cooked_model_settles_to_its_source_with_or_without_bc_formats() {
    let workshop = Workshop::new();
    let cooked = workshop.cook("panel.gltf").model("panel.gltf").unwrap();
    let source = Model::load(workshop.path("panel.gltf")).unwrap();
    let cases: [(_, fn(RendererBuilder) -> _); 3] =
        [(&source, |it| it), (&cooked, |it| it), (&cooked, |it| it.decode_textures(true))];
    let [(source, whole_mb), (cooked, cooked_mb), (decoded, decoded_mb)] = cases.map(|(model, change)| {
        let mut studio = sharp(change);
        studio.place(model, Affine3A::IDENTITY);
        (studio.radiance(), studio.renderer().take_stats().last().unwrap().texture_memory_mb)
    });
    assert!(contrast(&source) > 0.95 && cooked.distance(&source) < 0.02 && decoded.distance(&cooked) < 0.005);
    assert!(cooked_mb < whole_mb / 2.0 && decoded_mb > whole_mb, "{whole_mb} {cooked_mb} {decoded_mb}");
}

#[test]
fn a_models_images_beyond_half_the_budget_are_streamed_and_all_outlive_their_device() {
    let mut studio = sharp(|it| it);
    studio.set("streaming.budget_mb", "4");
    // Each takes a third of the budget. Only the last is in view.
    for card in (0..6).rev() {
        let image = image::RgbaImage::from_fn(512, 512, |x, y| {
            [card, ((x / 4 + y / 4) % 2 * 255) as u8, 0, 255].into()
        });
        let place = at(50.0 * f32::from(card), 0.0, 0.0, if card == 0 { 1.0 } else { 0.01 });
        studio.place(&Gltf::card(&image).model(), place);
    }
    let before = studio.radiance();
    let memory_mb = studio.renderer().take_stats().last().unwrap().texture_memory_mb;
    assert!(contrast(&before) > 0.95 && (1.4..4.0).contains(&memory_mb), "{memory_mb}");

    studio.renderer().faults().lose_device_in(1);
    assert_eq!(studio.radiance().distance(&before), 0.0);
    // The first is whole, and so sharp at once.
    studio.view.camera = Camera::look_at(Vec3::new(250.0, 0.0, 1.0), Vec3::X * 250.0).orthographic(0.02, 9.0);
    assert!(contrast(&studio.live()) > 0.95 && !studio.renderer().faults().is_armed());
}

#[test]
fn a_model_without_its_textures_is_plain() {
    let mut studio = Studio::new();
    let red = image::RgbaImage::from_pixel(4, 4, [255, 0, 0, 255].into());
    studio.place(&Gltf::card(&red).model().without_textures(), Affine3A::IDENTITY);
    assert_eq!(studio.radiance().middle().to_array(), [1.0; 4]);
}

#[test]
fn the_first_frame_is_whole_with_every_texture_file_gone() {
    let (workshop, mut studio) = (Workshop::new(), sharp(|it| it));
    let folder = workshop.cook("panel.gltf");
    std::fs::remove_dir_all(workshop.path("cooked/textures")).unwrap();
    studio.place(&folder.model("panel.gltf").unwrap(), Affine3A::IDENTITY);
    for shot in [studio.live(), studio.radiance()] {
        assert!(shot.at(-0.5, -0.5).truncate().abs_diff_eq(Vec3::X, 0.02) && shot.at(0.5, -0.5).z > 0.98);
        assert!(contrast(&shot) < 0.01 && (shot.at(0.0, 0.5).y - 0.5).abs() < 0.02);
    }
}

#[test]
fn frames_go_on_while_a_read_never_ends_and_it_is_cancelled_once_the_view_has_gone() {
    let (workshop, mut studio) = (Workshop::new(), sharp(|it| it));
    let model =
        workshop.cook("panel.gltf").read_delay(Duration::from_secs(3600)).model("panel.gltf").unwrap();
    studio.place(&model, Affine3A::IDENTITY);
    assert!((0..4).all(|_| contrast(&studio.live()) < 0.01));
    let waiting = stats(&mut studio);
    assert_eq!((waiting.reads_pending, waiting.textures_blurry), (1, 1));
    studio.view.camera = studio.view.camera.orthographic(100.0, 100.0);
    (0..4).for_each(|_| _ = studio.live());
    let all = studio.renderer().take_stats();
    assert_eq!(
        (all.iter().map(|it| it.streaming.reads_cancelled).sum::<u32>(), all[3].streaming.reads_pending),
        (1, 0)
    );
}

#[test]
fn live_frames_sharpen_by_themselves() {
    let (workshop, mut studio) = (Workshop::new(), sharp(|it| it));
    studio.place(&workshop.cook("panel.gltf").model("panel.gltf").unwrap(), Affine3A::IDENTITY);
    until(|| contrast(&studio.live()) > 0.95);
}

#[test]
fn the_mips_that_are_held_follow_distance_tiling_and_the_settings() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    workshop.paint("white.png", 512, |_, _| [255; 3]);
    let texture = studio.world.add_texture(workshop.cook("white.png").texture("white.png").unwrap());
    let tiled = |times: f32| {
        glowing(Vec3::ONE)
            .map(Channel::BaseColor, Map::from(texture).transform(Affine2::from_scale(Vec2::splat(times))))
    };
    let (mesh, material) = studio.look(square(), tiled(1.0));
    studio.world.add_instance(mesh, material, Affine3A::IDENTITY).unwrap();
    let tint_from = |studio: &mut Studio, distance: f32| {
        studio.view.camera = Camera::look_at(Vec3::Z * distance, Vec3::ZERO).fov_degrees(10.0);
        studio.radiance().middle().truncate().to_array().map(|value| value > 0.5)
    };
    let (blue, cyan, green, red) =
        ([false, false, true], [false, true, true], [false, true, false], [true, false, false]);
    // The square is 732 pixels wide from one metre, so the first mip is read up to 2.9 m.
    studio.set("streaming.debug", "mips");
    assert_eq!(
        [2.8, 4.5, 9.0, 40.0].map(|distance| tint_from(&mut studio, distance)),
        [blue, cyan, green, red]
    );
    studio.world.set_material(material, tiled(0.25)).unwrap();
    assert_eq!(tint_from(&mut studio, 9.0), blue);
    assert!(studio.runs("mip feedback") && !studio.set("streaming", "off").runs("mip feedback"));
    assert_eq!(tint_from(&mut studio, 40.0), blue);
}

#[test]
fn a_walk_past_five_times_the_budget_never_exceeds_it_and_ends_sharp() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    workshop.paint("stripes.png", 512, |x, _| [(x % 2) as u8 * 255; 3]);
    let folder = workshop.cook("stripes.png");
    for index in 0..15 {
        let texture = studio.world.add_texture(folder.texture("stripes.png").unwrap());
        studio.add(
            square(),
            glowing(Vec3::ONE).map(Channel::BaseColor, texture),
            at(index as f32 * 3.0, 0.0, 0.0, 1.0),
        );
    }
    studio.set("streaming.budget_mb", "1").world.commit();
    for index in (0..15).chain([0]) {
        let target = Vec3::X * index as f32 * 3.0;
        studio.view.camera = Camera::look_at(target + Vec3::Z * 0.125, target).fov_degrees(90.0);
        until(|| contrast(&studio.live()) > 0.95);
    }
    let all = Vec::from_iter(studio.renderer().take_stats().iter().map(|frame| frame.streaming));
    assert!(
        all.iter().all(|it| it.used_mb <= 1.0) && all.iter().map(|it| it.evictions).sum::<u32>() >= 13,
        "{all:?}"
    );
}

#[test]
fn terrain_from_cooked_textures_matches_that_from_their_sources() {
    let workshop = Workshop::new();
    workshop.paint("ridges.png", 4, |_, _| [200, 128, 232]);
    let scenes = [SceneFile::load(workshop.path("yard.toml")), workshop.cook("yard.toml").scene()];
    let [source, cooked] = scenes.map(|scene| {
        let mut studio = sharp(|it| it);
        studio.world.add_scene(&scene.unwrap()).unwrap();
        studio.light(Light::sun(Vec3::new(-1.0, -1.0, 0.0), 2.0));
        studio.view.camera = Camera::look_at(Vec3::Y * 9.0, Vec3::ZERO).orthographic(1.0, 100.0);
        studio.radiance()
    });
    assert!(source.mean().x > 0.1 && cooked.distance(&source) < 0.03, "{}", cooked.distance(&source));
}

#[test]
fn a_two_channel_normal_map_shades_as_its_source_does() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    workshop.paint("a_normal.png", 8, |_, _| [204, 128, 230]);
    let texture = studio.world.add_texture(workshop.cook("a_normal.png").texture("a_normal.png").unwrap());
    let material = studio.world.add_material(matte().map(Channel::Normal, texture)).unwrap();
    let mesh = studio.world.add_mesh(square());
    studio.world.add_instance(mesh, material, Affine3A::IDENTITY).unwrap();
    studio.light(Light::sun(Vec3::NEG_Z, std::f32::consts::PI));
    // It leans by a sine of 0.6, and half of the light comes back.
    assert_near(studio.radiance().middle().x, 0.5 * 0.8, 0.03);
}

#[test]
fn a_progressive_model_ends_as_a_whole_one_does() {
    let (workshop, mut studio) = (Workshop::new(), sharp(|it| it));
    studio.place(&Model::load_progressively(workshop.path("panel.gltf")).unwrap(), Affine3A::IDENTITY);
    assert!(contrast(&studio.radiance()) > 0.95);
}

#[test]
fn an_artists_levels_take_turns_with_their_own_materials() {
    let workshop = Workshop::new();
    let mut document: serde_json::Value =
        serde_json::from_slice(&std::fs::read(workshop.path("panel.gltf")).unwrap()).unwrap();
    let green = serde_json::json!({ "pbrMetallicRoughness": { "baseColorFactor": [0, 1, 0, 1] }, "extensions": { "KHR_materials_unlit": {} } });
    document["materials"].as_array_mut().unwrap().push(green);
    let mut coarse = document["meshes"][0].clone();
    coarse["primitives"][0]["material"] = 1.into();
    document["meshes"].as_array_mut().unwrap().push(coarse);
    document["nodes"] = serde_json::json!([{ "name": "Sign", "mesh": 0 }, { "name": "Sign_LOD1", "mesh": 1, "scale": [-1, 1, 1] }]);
    std::fs::write(workshop.path("panel.gltf"), document.to_string()).unwrap();

    let mut studio = Studio::new();
    studio
        .set("lod", "on")
        .place(&workshop.cook("panel.gltf").model("panel.gltf").unwrap(), Affine3A::IDENTITY);
    let seen = [0.45, 0.55].map(|height_m| {
        studio.view.camera = studio.view.camera.orthographic(height_m, 100.0);
        (studio.radiance().at(-0.5, -0.5).y > 0.5, studio.triangles())
    });
    // It is 284 pixels wide, and then 233.
    assert_eq!(seen, [(false, 2), (true, 2)]);
}

#[test]
fn a_lone_webp_image_is_cooked() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    workshop.paint("moss.webp", 16, |_, _| [0, 255, 0]);
    let moss = studio.world.add_texture(workshop.cook("moss.webp").texture("moss.webp").unwrap());
    studio.backdrop(glowing(Vec3::ONE).map(Channel::BaseColor, moss));
    assert!(studio.radiance().middle().truncate().abs_diff_eq(Vec3::Y, 0.01));
}

#[test]
fn a_map_keeps_its_metal_if_a_clip_can_bring_that_out() {
    let (workshop, mut studio, mut gltf) = (Workshop::new(), Studio::new(), crate::gltf::Gltf::marker());
    let map = gltf.texture(&[[0, 200, 64, 255]; 4], image::ImageFormat::Png);
    gltf.json["materials"][0] = serde_json::json!({ "pbrMetallicRoughness": { "metallicFactor": 0, "metallicRoughnessTexture": { "index": map } } });
    gltf.animate(0, "/materials/0/pbrMetallicRoughness/metallicFactor", &[[1.0], [1.0]], "LINEAR");
    workshop.write("gilded.glb", gltf.glb());
    let gilded = studio.place(&workshop.cook("gilded.glb").model("gilded.glb").unwrap(), Affine3A::IDENTITY);
    studio.world.play(gilded, Playback::clip(0)).unwrap();
    assert_near(studio.inspect("metalness").middle().x, 0.25, 0.05);
}
