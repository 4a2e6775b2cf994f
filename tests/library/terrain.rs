//! The terrain's mesh, its layers and its virtual texture.

use std::f32::consts::PI;

use emberline::glam::{Affine2, UVec2, Vec2, Vec3};
use emberline::*;

use crate::studio::*;

/// Looks straight down on x and z from -8 to 8. The top of the picture is -Z, and albedo shows as radiance.
pub fn from_above(builder: impl FnOnce(RendererBuilder) -> RendererBuilder) -> Studio {
    let mut studio = Studio::with(builder);
    studio.view.camera = Camera::look_at(Vec3::Y * 30.0, Vec3::ZERO).orthographic(16.0, 100.0);
    studio.set("terrain.cache_pages", "256").light(Light::sun(Vec3::NEG_Y, PI));
    studio
}

pub fn land(edge_m: f32, height: impl Fn(Vec2) -> f32 + Sync) -> Terrain {
    Terrain::new(HeightMap::from_fn(UVec2::splat(129), Vec2::splat(edge_m), height).unwrap())
}

pub fn paint(studio: &mut Studio, color: Vec3) -> MaterialHandle {
    studio.world.add_material(Material::new(color)).unwrap()
}

/// The share of green in red and green, at x and z of [`from_above`].
fn green(shot: &Shot, x: f32, z: f32) -> f32 {
    let pixel = shot.at(x / 8.0, -z / 8.0);
    (pixel.y - pixel.z) / (pixel.x + pixel.y - 2.0 * pixel.z)
}

fn green_on_red(studio: &mut Studio, terrain: Terrain, rule: Rule) -> [MaterialHandle; 2] {
    let paints = [Vec3::X, Vec3::Y].map(|color| paint(studio, color));
    let terrain = terrain.layer(Layer::new(paints[0], Rule::everywhere())).layer(Layer::new(paints[1], rule));
    studio.world.set_terrain(Some(terrain)).unwrap();
    paints
}

fn stats(studio: &mut Studio) -> TerrainStats {
    studio.renderer().take_stats().last().unwrap().terrain
}

#[test]
fn each_condition_of_a_rule_puts_its_layer_where_it_says() {
    let mut studio = from_above(|builder| builder);
    // The height is x² / 16 + 2, so the slope is 26.6° where x is 4.
    let bowl = land(20.0, |at| at.x * at.x / 16.0).position(Vec3::Y * 2.0);
    let north_east = Mask::from_fn(UVec2::splat(64), |at| f32::from(at.x > 0.5 && at.y < 0.5)).unwrap();
    let all = Rule::everywhere;
    let cases = [
        (
            all().height_m(3.0..=4.25, 0.05),
            [(3.7, 0.0, 0.0), (4.3, 0.0, 1.0), (-5.7, 2.0, 1.0), (6.3, 0.0, 0.0)],
        ),
        (
            all().slope_degrees(0.0..=26.6, 1.0),
            [(0.0, 0.0, 1.0), (3.6, 5.0, 1.0), (4.4, 0.0, 0.0), (-4.4, 0.0, 0.0)],
        ),
        (
            all().mask(north_east).opacity(0.25),
            [(3.0, -3.0, 0.25), (3.0, 3.0, 0.0), (-3.0, -3.0, 0.0), (7.0, -0.6, 0.25)],
        ),
    ];
    for (rule, points) in cases {
        green_on_red(&mut studio, bowl.clone(), rule);
        for mode in ["virtual", "direct"] {
            let shot = studio.set("terrain", mode).radiance();
            points.iter().for_each(|&(x, z, share)| {
                assert!((green(&shot, x, z) - share).abs() < 0.02, "{mode} at {x}, {z}")
            });
        }
    }
    for coverage in [0.2, 0.5, 0.8] {
        green_on_red(&mut studio, land(400.0, |_| 0.0), all().noise(8.0, coverage, 0.0, 1));
        studio.view.camera.lens = Lens::Orthographic { height_m: 200.0 };
        studio.renderer().resize(256, 256).unwrap();
        assert!((studio.radiance().mean().y - coverage).abs() < 0.06, "{coverage}");
    }
}

#[test]
fn stamps_have_their_width_and_the_latest_is_on_top() {
    let mut studio = from_above(|builder| builder);
    let [red, lime] = green_on_red(&mut studio, land(20.0, |_| 0.0), Rule::everywhere().opacity(0.0));
    let road = Stamp::path(lime, vec![Vec2::new(-20.0, 2.0), Vec2::new(0.0, 2.0), Vec2::new(20.0, 2.0)], 4.0)
        .fade_m(0.2);
    studio.world.add_stamp(road).unwrap();
    assert_near(studio.radiance().mean().y, 4.0 / 16.0, 0.05);
    let scorch = studio.world.add_stamp(Stamp::disc(red, Vec2::new(4.0, 2.0), 1.0).opacity(0.5)).unwrap();
    assert_near(green(&studio.radiance(), 4.0, 2.0), 0.5, 0.03);
    studio.world.remove_stamp(scorch).unwrap();
    assert_near(green(&studio.radiance(), 4.0, 2.0), 1.0, 0.01);
}

#[test]
fn slopes_and_normal_maps_turn_the_light_as_they_should() {
    let mut studio = from_above(|builder| builder);
    // It leans toward -Z, by the angle whose cosine is 0.8.
    let leaning = studio.texture([1, 1], |_, _| [128, 204, 230, 255]);
    let [plain, mapped] =
        [matte(), matte().map(Channel::Normal, leaning)].map(|it| studio.world.add_material(it).unwrap());
    studio.light(Light::sun(Vec3::new(0.0, -0.8, 0.6), PI).color(Vec3::Y));
    for (terrain, material) in [(land(40.0, |at| at.y * 0.75), plain), (land(40.0, |_| 0.0), mapped)] {
        studio.world.set_terrain(Some(terrain.layer(Layer::new(material, Rule::everywhere())))).unwrap();
        let pixel = studio.radiance().middle();
        assert_near(pixel.x, 0.5 * 0.8, 0.03);
        assert_near(pixel.y - pixel.x, 0.5, 0.03);
    }
}

#[test]
fn a_ridge_casts_its_shadow_and_none_on_its_sunny_side() {
    let mut studio = from_above(|builder| builder);
    studio.world.set_terrain(Some(land(16.0, |at| (2.0 - at.x.abs()).max(0.0)))).unwrap();
    studio.light(Light::sun(Vec3::new(3.0, -1.0, 0.0), 20.0).color(Vec3::Y));
    let (bare, shadowed) = (studio.radiance(), studio.set("shadows", "sun").set("lod", "on").radiance());
    for (x, is_lit) in [(-5.0, true), (-1.0, true), (3.0, false), (5.6, false), (6.5, true)] {
        let [before, after] = [&bare, &shadowed].map(|shot| shot.at(x / 8.0, 0.3));
        assert_near(after.y, if is_lit { before.y } else { before.x }, 0.01);
    }
}

#[test]
fn coarse_patches_leave_no_crack() {
    let mut studio = Studio::with(|builder| builder.size(256, 256));
    let heights = HeightMap::noise(UVec2::new(300, 411), Vec3::new(600.0, 90.0, 600.0), 60.0, 3).unwrap();
    studio.world.set_terrain(Some(Terrain::new(heights.clone()).texels_per_m(0.1))).unwrap();
    studio.view.background = Background::Clear;
    for place in [Vec2::ZERO, Vec2::new(-70.0, 40.0), Vec2::new(33.0, 90.0)] {
        let eye = Vec3::new(place.x, heights.height_at(place) + 60.0, place.y);
        studio.view.camera = Camera::look_at(eye, eye + Vec3::new(0.3, -1.0, -0.4)).fov_degrees(60.0);
        let counts = [("off", "1"), ("on", "8"), ("on", "16"), ("on", "32")].map(|(lod, error)| {
            assert_eq!(
                studio.set("lod", lod).set("lod.error_px", error).radiance().count(|pixel| pixel.w < 1.0),
                0
            );
            studio.triangles()
        });
        assert!(counts[3] < counts[0] / 2, "{counts:?}");
    }
}

/// Sine waves, which show any seam as a step.
fn wavy_plain(studio: &mut Studio) {
    let wave = |at: u32| (128.0 + 100.0 * (at as f32 / 64.0 * 2.0 * PI).sin()) as u8;
    let waves = Map::from(studio.texture([64, 64], |x, y| [wave(x), wave(y), 128, 255]));
    let material = Material::new(Vec3::ONE)
        .map(Channel::BaseColor, waves.transform(Affine2::from_scale(Vec2::splat(0.13))));
    let layer = Layer::new(studio.world.add_material(material).unwrap(), Rule::everywhere());
    studio.world.set_terrain(Some(land(4096.0, |_| 0.0).texels_per_m(128.0).layer(layer))).unwrap();
}

#[test]
fn pages_show_no_seam_from_above_or_at_a_grazing_angle_far_from_the_origin() {
    let mut studio = from_above(|builder| builder.size(192, 128));
    wavy_plain(studio.set("anisotropy", "8").set("terrain.cache_pages", "784"));
    for (height_m, ahead_m, fov) in [(3.0, 0.1, 45.0), (9.0, 2.0, 45.0), (1.0, 9.0, 6.0)] {
        let eye = Vec3::new(2000.3, height_m, -1900.0);
        studio.view.camera =
            Camera::look_at(eye, eye + Vec3::new(-0.6 * ahead_m, -height_m, 0.8 * ahead_m)).fov_degrees(fov);
        let (direct, paged) =
            (studio.set("terrain", "direct").radiance(), studio.set("terrain", "virtual").radiance());
        assert!(stats(&mut studio).pages_resident > 40);
        assert!(paged.distance(&direct) < 0.03, "{} from {height_m} m", paged.distance(&direct));
    }
}

#[test]
fn after_a_teleport_the_first_frame_is_whole_and_no_frame_waits() {
    let mut studio = from_above(|builder| builder);
    green_on_red(
        studio.set("terrain.cache_pages", "64"),
        land(4096.0, |_| 0.0).texels_per_m(128.0),
        Rule::everywhere(),
    );
    studio.set("terrain.pages_per_frame", "2").radiance();
    for hop in 1..6 {
        studio.view.camera.position += Vec3::new(310.0, 0.0, -170.0);
        assert_eq!(studio.live().count(|pixel| pixel.y < 0.9), 0);
        assert!(stats(&mut studio).pages_missing > 2, "hop {hop}");
        let sharp = (0..60).any(|_| {
            studio.live();
            let stats = stats(&mut studio);
            assert!(stats.pages_generated <= 2 && stats.pages_resident <= 64 && !stats.waited_for_pages);
            stats.pages_missing == 0
        });
        assert!(sharp);
    }
}

#[test]
fn a_moving_camera_finds_its_pages_made_ahead() {
    let mut studio = from_above(|builder| builder);
    green_on_red(&mut studio, land(1024.0, |_| 0.0), Rule::everywhere());
    studio.radiance();
    let (mut generated, mut missed) = (0, 0);
    for frame in 0..80 {
        studio.view.camera.position.x += 1.0;
        studio.live();
        let stats = stats(&mut studio);
        (generated, missed) =
            (generated + stats.pages_generated, missed + stats.pages_missing * u32::from(frame > 12));
    }
    assert!(generated > 4 && missed == 0, "{generated} {missed}");
}

#[test]
fn an_edit_makes_only_the_pages_that_it_touches_again() {
    let mut studio = from_above(|builder| builder.size(512, 512));
    let corner = Rule::everywhere()
        .mask(Mask::from_fn(UVec2::splat(256), |at| f32::from(at.max_element() < 0.1)).unwrap());
    let [red, lime] = green_on_red(&mut studio, land(16.0, |_| 0.0).texels_per_m(32.0), corner.clone());
    let made_by = |studio: &mut Studio| {
        studio.renderer().take_stats();
        (0..12).for_each(|_| drop(studio.live()));
        studio.renderer().take_stats().iter().map(|frame| frame.terrain.pages_generated).sum::<u32>()
    };
    // Four by four pages, and the two levels above them.
    assert_eq!([made_by(&mut studio), made_by(&mut studio)], [21, 0]);
    studio.world.set_terrain_layer(1, Layer::new(lime, corner.opacity(0.5))).unwrap();
    assert_eq!(made_by(&mut studio), 3);
    assert_near(green(&studio.live(), -7.5, -7.5), 0.5, 0.03);
    studio.world.set_material(lime, Material::new(Vec3::Z)).unwrap();
    assert_eq!(made_by(&mut studio), 3);
    studio.world.add_stamp(Stamp::disc(lime, Vec2::new(6.0, -6.0), 0.3)).unwrap();
    assert_eq!(made_by(&mut studio), 3);
    studio.world.set_material(red, matte()).unwrap();
    assert_eq!(made_by(&mut studio), 21);
}

#[test]
fn debug_views_show_edges_mips_and_the_cache() {
    let mut studio = from_above(|builder| builder.size(256, 256));
    studio.world.set_terrain(Some(land(16.0, |_| 0.0).texels_per_m(16.0))).unwrap();
    let edges = studio.set("terrain.debug", "pages").radiance();
    assert!(edges.at(0.0, 0.5).x > 0.8 && edges.at(0.5, 0.5).x < 0.35);
    let finest = studio.set("terrain.debug", "mips").radiance().middle();
    assert!(finest.x > 10.0 * finest.y);
    assert_near(studio.set("terrain.debug", "cache").radiance().at(-0.97, 0.97).x, 0.3, 0.02);
    assert!(!studio.set("terrain", "direct").runs("terrain cache view"));
}

#[test]
fn what_a_terrain_uses_is_held_until_it_is_gone() {
    let mut studio = from_above(|builder| builder);
    let [red, _] = green_on_red(&mut studio, land(16.0, |at| at.x), Rule::everywhere());
    assert_eq!(studio.world.terrain_height_at(Vec2::new(2.5, 1.0)), Some(2.5));
    assert!(matches!(studio.world.remove_material(red), Err(Error::InUse(_))));
    assert!(studio.world.set_terrain(Some(land(16.0, |_| 0.0).texels_per_m(f32::NAN))).is_err());
    assert!(studio.radiance().middle().y > 0.5);
    studio.world.set_terrain(None).and_then(|()| studio.world.remove_material(red)).unwrap();
    assert_eq!(studio.radiance().mean().y, 0.0);
}
