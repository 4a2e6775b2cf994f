//! Sprites, UI, the cross-fade and the stencil.

use emberline::glam::{Vec2, Vec3, Vec4, vec2, vec3, vec4};
use emberline::*;

use crate::studio::*;

/// One rectangle, in shares of the picture.
fn panel(corner: Vec2, size: Vec2, color: Vec4) -> Canvas {
    let mut canvas = Canvas::new(1.0);
    canvas.sprite(Sprite::new(corner, size).tint(color));
    canvas
}

#[track_caller]
fn assert_shows(shot: &Shot, x: f32, y: f32, expected: Vec3) {
    assert!(shot.at(x, y).truncate().abs_diff_eq(expected, 1.5 / 255.0), "{}", shot.at(x, y));
}

#[test]
fn ui_lies_over_sprites_over_the_scene_and_the_cross_fade_leaves_it_alone() {
    let mut studio = Studio::new();
    studio.set("tonemap", "none").backdrop(glowing(Vec3::X));
    studio.world.set_sprites(panel(Vec2::ZERO, vec2(0.5, 1.0), vec4(0.0, 1.0, 0.0, 1.0))).unwrap();
    studio.world.set_ui(panel(Vec2::ZERO, vec2(1.0, 0.5), vec4(0.0, 0.0, 1.0, 0.6))).unwrap();
    let cases = [
        (None, Vec3::Y, Vec3::X),
        (Some(0.0), Vec3::X, Vec3::X),
        (Some(0.25), vec3(0.75, 0.25, 0.0), Vec3::X * 0.75),
        (Some(1.0), Vec3::Y, Vec3::ZERO),
    ];
    for (share, left, right) in cases {
        studio.world.set_cross_fade(share).unwrap();
        let shot = studio.display();
        for (x, under) in [(-0.5, left), (0.5, right)] {
            assert_shows(&shot, x, -0.5, under);
            assert_shows(&shot, x, 0.5, under.lerp(Vec3::Z, 0.6));
        }
        assert_eq!(
            (studio.runs("forward"), studio.runs("sprites")),
            (share != Some(1.0), share != Some(0.0))
        );
    }
    assert_eq!(studio.radiance().count(|pixel| pixel != vec4(1.0, 0.0, 0.0, 1.0)), 0);
    assert!(studio.world.set_cross_fade(Some(f32::NAN)).is_err());
}

#[test]
fn a_texture_keeps_its_very_bytes_at_any_render_scale_and_is_anchored_and_clipped() {
    let mut studio = Studio::with(|builder| builder.size(96, 64).settings(Settings::preset(Quality::Low)));
    let texel = |index: u32| [(index * 4) as u8, 255 - index as u8, (index % 2 * 200) as u8, 255];
    let texture = Texture::from_rgba8(8, 8, (0..64).flat_map(texel).collect(), ColorSpace::Srgb).unwrap();
    let mut canvas = Canvas::new(64.0);
    canvas.anchor(Vec2::ONE).clip(Some([vec2(-8.0, -8.0), vec2(0.0, -1.0)]));
    canvas.sprite(Sprite::new(Vec2::splat(-8.0), Vec2::splat(8.0)).texture(&texture));
    studio.renderer().set_overlay(canvas).unwrap();
    let shot = studio.set("dither", "off").display();
    for index in 0..64 {
        let found =
            (shot.pixels[(56 + index / 8) * 96 + 88 + index % 8] * 255.0).round().as_u8vec4().to_array();
        assert_eq!(found, if index < 56 { texel(index as u32) } else { [0, 0, 0, 255] });
    }
    assert!(studio.world.set_ui(panel(Vec2::NAN, Vec2::ONE, Vec4::ONE)).is_err());
}

#[test]
fn white_ui_is_paper_white_on_an_hdr_display() {
    let mut studio = Studio::new();
    studio.set("display.paper_white_nits", "203").backdrop(lamp(Vec3::splat(50.0)));
    studio.world.set_ui(panel(Vec2::ZERO, vec2(0.5, 1.0), Vec4::ONE)).unwrap();
    let shot = studio.capture(PictureKind::Hdr10);
    assert_near(shot.at(-0.5, 0.0).x, pq(2.03), 2e-3);
    assert_near(shot.at(0.5, 0.0).x, pq(10.0), 2e-3);
}

#[test]
fn nothing_is_drawn_under_opaque_ui_and_the_picture_is_the_same() {
    let mut studio = Studio::with(|builder| builder.size(128, 128));
    studio.set("aa", "smaa").set("culling", "on").set("culling.occlusion", "on").sky(Environment::studio());
    studio.light(Light::point(Vec3::Z, 3.0));
    for x in [-0.6, 0.0, 0.7] {
        studio.add(ball(), matte(), at(x, 0.0, 0.0, 0.15));
    }
    for (alpha, balls) in [(1.0, 2), (0.99, 3)] {
        studio.world.set_ui(panel(vec2(0.5, 0.0), vec2(0.5, 1.0), vec4(0.2, 0.3, 0.4, alpha))).unwrap();
        let (whole, all) = (studio.set("ui_stencil", "off").display(), studio.triangles());
        studio.set("ui_stencil", "on").display();
        assert_eq!(studio.display().distance(&whole), 0.0);
        assert_eq!(studio.triangles() * 3, if balls == 3 { 3 * all } else { 2 * 3 * 4096 });
    }
}

#[test]
fn a_still_picture_starts_afresh_where_ui_has_gone() {
    let mut studio = Studio::new();
    studio.set("aa", "temporal").set("ui_stencil", "on").backdrop(glowing(Vec3::splat(0.4)));
    let bare = studio.display();
    studio.world.set_ui(panel(Vec2::ZERO, Vec2::ONE, Vec4::ONE)).unwrap();
    (0..4).for_each(|_| _ = studio.display());
    studio.world.set_ui(Canvas::default()).unwrap();
    assert!(studio.tick().display().distance(&bare) < 0.005);
}
