//! SMAA, SMAA T2x, and render scale.

use emberline::glam::{Affine3A, Quat, Vec3, vec3};
use emberline::*;

use crate::studio::*;

fn turned(x: f32, y: f32, degrees: f32, size: [f32; 2]) -> Affine3A {
    let turn = Quat::from_rotation_z(degrees.to_radians());
    Affine3A::from_scale_rotation_translation(vec3(size[0], size[1], 1.0), turn, vec3(x, y, 1.0))
}

fn dark_studio() -> Studio {
    let mut studio = Studio::new();
    studio.set("tonemap", "none").backdrop(glowing(Vec3::splat(0.02)));
    studio
}

/// With 16 samples in each pixel.
fn reference(studio: &mut Studio) -> Shot {
    let shot = studio.set("aa", "off").set("supersampling", "4").display();
    studio.set("supersampling", "1");
    shot
}

#[test]
fn each_mode_comes_closer_to_a_supersampled_picture_at_every_slope() {
    for degrees in [3.0, 17.0, 33.0, 42.0, 48.0, 71.0, 86.0] {
        let mut studio = dark_studio();
        studio.add(square(), glowing(vec3(0.9, 0.7, 0.5)), turned(0.013, 0.007, degrees, [0.62, 0.55]));
        let reference = reference(&mut studio);
        let [off, smaa] = ["off", "smaa"].map(|mode| studio.set("aa", mode).display().error(&reference));
        // A camera that has just come to this place has only the last frame to draw on.
        for step in [3.0, 2.0, 1.0] {
            studio.view.camera.position.x = step * PIXEL_M;
            studio.set("aa", "t2x").tick().display();
        }
        studio.view.camera.position.x = 0.0;
        let moving = studio.tick().display().error(&reference);
        let still = (0..24).map(|_| studio.live_display().error(&reference)).last().unwrap();
        println!("{degrees} degrees: off {off:.4}, smaa {smaa:.4}, moving {moving:.4}, still {still:.4}");
        assert!(smaa < 0.65 * off && moving < 0.5 * off && still < 0.5 * off);
    }
}

#[test]
fn the_last_frame_adds_detail_that_smaa_cannot_find_and_it_does_not_flicker() {
    let mut studio = dark_studio();
    for line in 0..8 {
        let place = turned(0.0, line as f32 * 0.2 - 0.7, 4.0 * line as f32, [0.8, 0.25 * PIXEL_M]);
        studio.add(square(), glowing(Vec3::ONE), place);
    }
    // It keeps the picture from standing still.
    let hidden = studio.add(square(), matte(), at(9.0, 0.0, 0.0, 1.0));
    let (reference, smaa) = (reference(&mut studio), studio.set("aa", "smaa").display());
    let frames = Vec::from_iter((0..6).map(|frame| {
        studio.world.set_transform(hidden, at(9.0, frame as f32, 0.0, 1.0)).unwrap();
        studio.set("aa", "t2x").tick().display()
    }));
    assert!(frames[5].error(&reference) < 0.8 * smaa.error(&reference));
    assert!(frames[5].distance(&frames[4]) < 0.01);
}

#[test]
fn smaa_leaves_a_box_and_a_soft_gradient_as_they_are() {
    let mut studio = Studio::new();
    studio.mosaic(|x, y| {
        Vec3::splat(if x / 16 == 1 && y / 16 == 2 { 1.0 } else { 0.1 + 0.002 * (x + y) as f32 })
    });
    let (off, on) = (studio.display().decoded(), studio.set("aa", "smaa").display().decoded());
    assert!(on.distance(&off) < 0.1 && on.error(&off) < 0.008, "{} {}", on.distance(&off), on.error(&off));
}

#[test]
fn a_thing_that_moves_leaves_no_trail() {
    for (alpha, pixels_a_frame) in
        [(Alpha::Opaque, 1.3), (Alpha::Opaque, 7.0), (Alpha::Opaque, 20.0), (Alpha::Blend, 7.0)]
    {
        // Stripes give the neighbourhood's range room for a ghost.
        let mut studio = Studio::new();
        studio.set("tonemap", "none").set("aa", "t2x").mosaic(|x, _| Vec3::Z * (x / 2 % 2) as f32);
        let thing = studio.add(square(), glowing(Vec3::ONE).alpha(alpha), Affine3A::IDENTITY);
        let middle = |frame: i32| (frame - 4) as f32 * pixels_a_frame * PIXEL_M;
        for frame in 0..6 {
            studio.world.set_transform(thing, at(middle(frame), 0.0, 1.0, 0.15)).unwrap();
            let shot = studio.tick().display();
            let behind = (0..EDGE)
                .map(|x| (x as f32 + 0.5) * PIXEL_M - 1.0)
                .filter(|&x| x < middle(frame) - 0.15 - 2.0 * PIXEL_M);
            assert!(behind.clone().all(|x| shot.at(x, 0.0).x == 0.0), "frame {frame} at {pixels_a_frame}");
            assert!(middle(frame) < -0.9 || shot.at(middle(frame), 0.0).x == 1.0);
        }
    }
}

#[test]
fn the_pattern_on_a_thing_that_moves_stays_sharp() {
    for alpha in [Alpha::Opaque, Alpha::Blend] {
        let mut studio = dark_studio();
        let stripes = studio.texture([32, 32], |x, _| [if x / 2 % 2 == 0 { 255 } else { 0 }, 0, 0, 255]);
        let thing = studio.add(
            square(),
            glowing(Vec3::ONE).map(Channel::BaseColor, stripes).alpha(alpha),
            Affine3A::IDENTITY,
        );
        // Each frame, bright stripes take the places of dark ones.
        let mut contrast = 0.0;
        for frame in 0..4 {
            studio.world.set_transform(thing, at(frame as f32 * 2.0 * PIXEL_M, 0.0, 1.0, 0.5)).unwrap();
            let shot = studio.set("aa", "t2x").tick().display().decoded();
            contrast = (shot.at(0.5 * PIXEL_M, 0.0).x - shot.at(2.5 * PIXEL_M, 0.0).x).abs();
        }
        assert!(contrast > 0.6, "{contrast}");
    }
}

#[test]
fn a_smaller_scene_is_enlarged_in_place_and_sharpening_steepens_it() {
    let mut studio = dark_studio();
    studio.add(square(), glowing(Vec3::Y * 0.3), at(0.25, -0.125, 1.0, 0.25));
    let full = studio.display();
    let small = studio.set("render_scale", "0.5").display();
    assert_eq!(studio.renderer().take_stats().last().unwrap().render_scale, 0.5);
    assert!(small.green_spot().abs_diff_eq(full.green_spot(), 0.003) && small.distance(&full) > 0.05);
    let [dark, bright] = [full.at(-0.9, 0.9).y, full.at(0.25, -0.125).y];
    assert_eq!(small.count(|pixel| pixel.y < dark || pixel.y > bright), 0, "it rings");
    let step = |shot: &Shot| shot.at(0.5 * PIXEL_M, -0.125).y - shot.at(-0.5 * PIXEL_M, -0.125).y;
    assert!(step(&studio.set("sharpening", "1").display()) > step(&small) + 0.02);
}

#[test]
fn dynamic_resolution_falls_to_its_least_under_a_target_that_nothing_meets_and_comes_back() {
    let mut studio = dark_studio();
    let scale_after = |studio: &mut Studio, frames| {
        (0..frames).for_each(|_| _ = studio.display());
        studio.renderer().take_stats().last().unwrap().render_scale
    };
    assert_eq!(
        scale_after(studio.set("render_scale.least", "0.6").set("render_scale.target_ms", "1e-6"), 4),
        0.6
    );
    assert!(scale_after(studio.set("render_scale.target_ms", "1e5"), 30) > 0.69);
    assert_eq!(scale_after(studio.set("render_scale.target_ms", "0"), 1), 1.0);
}
