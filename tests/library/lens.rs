//! Bloom, flare, depth of field, motion blur and aberration.

use emberline::glam::{Affine3A, Vec2, Vec3};
use emberline::*;

use crate::gltf::Gltf;
use crate::studio::*;

/// Its scRGB pictures hold radiance up to 125, after the lens.
fn bench() -> Studio {
    let mut studio = Studio::new();
    studio.set("tonemap", "none").set("display.paper_white_nits", "80").set("display.peak_nits", "10000");
    studio
}

/// How far green light is from its own middle along x, in pixels, as the root of the mean square.
fn spread(shot: &Shot) -> f32 {
    let moment = |power: i32| {
        shot.pixels
            .iter()
            .enumerate()
            .map(|(index, pixel)| f64::from(pixel.y) * ((index % shot.width) as f64).powi(power))
            .sum::<f64>()
    };
    (moment(2) / moment(0) - (moment(1) / moment(0)).powi(2)).sqrt() as f32
}

#[test]
fn bloom_moves_light_and_adds_none_wherever_a_speck_is() {
    let mut studio = bench();
    let speck = studio.add(square(), lamp(Vec3::splat(80.0)), Affine3A::IDENTITY);
    studio.set("bloom", "on").set("bloom.strength", "0.5");
    let mut glows = Vec::new();
    for x in [0, 1, 2, 3, 4, 5, 6, 7, 31].map(|pixel| (pixel as f32 + 0.5) * PIXEL_M) {
        studio.world.set_transform(speck, at(x, 0.5 * PIXEL_M, 0.0, 0.5 * PIXEL_M)).unwrap();
        let shot = studio.capture(PictureKind::ScRgb);
        (0..3).for_each(|channel| assert_near(shot.mean()[channel] * 4096.0, 80.0, 0.015));
        glows.push(
            (-4..=4)
                .map(|step| shot.at(x - step as f32 * PIXEL_M * f32::from(x < 0.5), 6.5 * PIXEL_M).y)
                .sum::<f32>(),
        );
    }
    // The glow beside it stays the same as it crosses the texels of every level.
    assert!(glows[0] > 0.1);
    glows[..8].iter().for_each(|&glow| assert_near(glow, glows[0], 0.1));
    assert_eq!(studio.radiance().count(|pixel| pixel.y > 0.0), 1, "the EXR is for grading, and has no bloom");
}

#[test]
fn bloom_leaves_an_even_picture_as_it_is_at_any_size() {
    let mut studio = bench();
    studio.set("bloom", "on").set("bloom.strength", "1").sky(Environment::uniform(Vec3::new(0.3, 0.7, 1.9)));
    for [width, height] in [[1, 1], [3, 70], [101, 57]] {
        studio.renderer().resize(width, height).unwrap();
        let shot = studio.capture(PictureKind::ScRgb);
        let tolerance = if width > 100 { 0.003 } else { 0.04 };
        assert!(
            (shot.mean().truncate() / Vec3::new(0.3, 0.7, 1.9)).abs_diff_eq(Vec3::ONE, tolerance),
            "{}",
            shot.mean()
        );
    }
}

#[test]
fn only_a_bright_light_has_ghosts_across_the_middle() {
    for (nits, has_ghosts) in [(90.0, true), (0.9, false)] {
        let mut studio = bench();
        studio.add(square(), lamp(Vec3::splat(nits)), at(0.5, 0.25, 0.0, 0.1));
        let shot = studio.set("lens_flare", "on").capture(PictureKind::ScRgb);
        assert_eq!(shot.at(-0.4, -0.2).y > 0.05, has_ghosts);
        assert!(shot.at(-0.4, 0.4).y < 1e-4);
    }
}

/// A picture 256 pixels high, which is 2 m at the plane of focus, 10 m away.
fn focused() -> Studio {
    let mut studio = Studio::with(|builder| builder.size(256, 256));
    studio.view.camera = Camera::look_at(Vec3::Z * 10.0, Vec3::ZERO)
        .fov_degrees(2.0 * 0.1f32.atan().to_degrees())
        .aperture_m(0.09);
    studio.set("dof", "on");
    studio
}

#[test]
fn a_point_out_of_focus_is_as_wide_as_a_thin_lens_makes_it() {
    for distance_m in [5.0, 10.0, 30.0] {
        let mut studio = focused();
        // A wall at its own depth gives what is around it the same blur.
        studio.add(square(), glowing(Vec3::ZERO), at(0.0, 0.0, 9.99 - distance_m, 9.0));
        studio.add(square(), glowing(Vec3::Y), at(0.0, 0.0, 10.0 - distance_m, distance_m / 640.0));
        let (blurred, sharp) = (studio.radiance(), studio.set("dof", "off").radiance());
        // A disc's spread is half its radius.
        let radius_px = 0.045 * (1.0 - 10.0 / distance_m).abs() * 128.0;
        assert_near(spread(&blurred), spread(&sharp).hypot(radius_px / 2.0), 0.15);
        assert_near(blurred.mean().y, sharp.mean().y, 0.1);
    }
}

#[test]
fn a_blurred_thing_spreads_over_a_sharp_one_only_from_the_front() {
    let beside_the_edge = |z: [f32; 2]| {
        let mut studio = focused();
        studio.add(square(), glowing(Vec3::X), at(0.0, 0.0, z[0], 9.0));
        studio.add(square(), glowing(Vec3::Y), at(4.0, 0.0, z[1], 4.0));
        let shot = studio.radiance();
        [-8.5, -1.5, 1.5, 8.5].map(|pixel| shot.at(pixel / 128.0, 0.0).y)
    };
    let sharp_in_front = beside_the_edge([-30.0, 0.0]);
    assert!(sharp_in_front[1] < 0.02 && sharp_in_front[2] > 0.98, "{sharp_in_front:?}");
    let [far_outside, outside, inside, far_inside] = beside_the_edge([0.0, 5.0]);
    // A chord 1.5 pixels from the middle cuts a third off a disc of 5.8.
    assert!((outside - 0.33).abs() < 0.13 && (inside - 0.67).abs() < 0.13, "{outside} {inside}");
    assert!(far_outside < 0.01 && far_inside > 0.99);
}

/// A bar 8 pixels wide that has moved by 10 in a frame, with the shutter open all the time.
#[track_caller]
fn assert_smeared(studio: &mut Studio) {
    let (smeared, sharp) = (studio.tick().radiance(), studio.radiance());
    assert_near(spread(&smeared), spread(&sharp).hypot(10.0 / 12f32.sqrt()), 0.08);
    assert_near(smeared.mean().y, sharp.mean().y, 0.08);
    assert!(smeared.green_spot().abs_diff_eq(sharp.green_spot(), 0.004));
}

fn filming() -> Studio {
    let mut studio = Studio::with(|builder| builder.size(256, 256));
    studio.set("motion_blur", "on").set("motion_blur.shutter_ms", "100").view.background = Background::Clear;
    studio
}

#[test]
fn motion_is_blurred_by_its_length_whether_the_thing_or_the_camera_moves() {
    let (mut studio, step_m) = (filming(), 10.0 / 128.0);
    let bar = |x: f32| at(x, 0.0, 0.0, 1.0) * Affine3A::from_scale(Vec3::new(4.0 / 128.0, 0.5, 1.0));
    let thing = studio.add(square(), glowing(Vec3::Y), bar(0.0));
    let sharp = spread(&studio.radiance());
    studio.world.set_transform(thing, bar(step_m)).unwrap();
    assert_smeared(&mut studio);
    studio.view.camera.position.x += step_m;
    assert_smeared(&mut studio);

    // Nor does what moves with the camera blur, nor anything after a cut.
    studio.view.camera.position.x += step_m;
    studio.world.set_transform(thing, bar(2.0 * step_m)).unwrap();
    assert_near(spread(&studio.tick().radiance()), sharp, 1e-3);
    studio.view.camera.position.x += step_m;
    studio.renderer().cut();
    assert_near(spread(&studio.tick().radiance()), sharp, 1e-3);

    // Nor what has only just come.
    studio.world.remove_instance(thing).unwrap();
    let thing = studio.add(square(), glowing(Vec3::Y), bar(-0.5));
    studio.world.set_transform(thing, bar(0.0)).unwrap();
    assert_near(spread(&studio.tick().radiance()), sharp, 1e-3);
}

#[test]
fn a_wall_that_has_nearly_faded_away_does_not_smear_what_is_behind_it() {
    let mut studio = filming();
    studio.set("aa", "temporal");
    studio.add(square(), glowing(Vec3::Y), Affine3A::from_scale(Vec3::new(4.0 / 128.0, 0.5, 1.0)));
    let wall = studio.add(square(), glowing(Vec3::ZERO), at(0.0, 0.0, 2.0, 4.0));
    studio.world.set_look(wall, Look::default().opacity(0.3)).unwrap();
    let sharp = spread(&studio.radiance());
    studio.world.set_transform(wall, at(20.0 / 128.0, 0.0, 2.0, 4.0)).unwrap();
    // Its motion would spread the bar to over twice as much.
    assert_near(spread(&studio.tick().live()), sharp, 0.15);
}

#[test]
fn vertices_that_a_clip_deforms_have_their_own_motion() {
    let mut studio = filming();
    let mut gltf = Gltf::marker().with_a_joint(4);
    gltf.json["nodes"][1]["scale"] = serde_json::json!([0.25, 4, 1]);
    gltf.animate(0, "/nodes/1/translation", &[[0.0; 3], [200.0 * 10.0 / 128.0, 0.0, 0.0]], "LINEAR");
    let instance = studio.place(&gltf.model(), Affine3A::IDENTITY);
    studio.world.play(instance, Playback::clip(0)).unwrap();
    studio.radiance();
    assert_smeared(&mut studio);
}

#[test]
fn what_sways_adds_light_or_fades_has_its_motion_too() {
    let bar = |x: f32| at(x, 0.0, 0.0, 1.0) * Affine3A::from_scale(Vec3::new(4.0 / 128.0, 0.5, 1.0));
    let (green, step_m) = (glowing(Vec3::Y), 10.0 / 128.0);
    // A quarter of its cycle takes it ten pixels.
    let bobbing = green.clone().sway(Sway::new().variety(0.0).bob(Vec3::X * 2.5, 25.0));
    let cases = [
        (bobbing.clone(), 0.0),
        (bobbing.alpha(Alpha::Blend), 0.0),
        (green.clone().blending(Blending::Additive), step_m),
        (green.shield(Shield::new(0.1).body(0.4)), step_m),
    ];
    for (material, moved_m) in cases {
        let mut studio = filming();
        let thing = studio.add(square(), material, bar(0.0));
        studio.radiance();
        studio.world.set_transform(thing, bar(moved_m)).unwrap();
        assert_smeared(&mut studio);
    }
}

#[test]
fn a_map_that_the_wind_wavers_has_its_motion() {
    let mut studio = filming();
    studio.world.set_wind(Some(Wind::new(Vec2::X * 12.0).gusts(0.0, 1.0))).unwrap();
    // A stripe 8 pixels wide, on a square that stands still.
    let stripe = studio.texture([256, 1], |x, _| [0, 255 * u8::from((124..132).contains(&x)), 0, 255]);
    let wavering = Sway::new().variety(0.0).uv_wind(5.0 / 256.0, 50.0);
    studio.add(square(), glowing(Vec3::Y).sway(wavering).map(Channel::BaseColor, stripe), Affine3A::IDENTITY);
    studio.radiance();
    let (smeared, sharp) = (studio.tick().radiance(), studio.radiance());
    // The wave's crest is 7/12 of the way down. In half a cycle it has come from one side to the other, which is 10 pixels.
    let crest = |shot: &Shot| spread(&Shot { pixels: shot.pixels[149 * 256..][..256].to_vec(), width: 256 });
    assert_near(crest(&smeared), crest(&sharp).hypot(10.0 / 12f32.sqrt()), 0.15);
}

#[test]
fn a_particle_is_blurred_along_its_way() {
    let mut studio = filming();
    let light = studio
        .set("particles.most", "10")
        .world
        .add_material(glowing(Vec3::Y).blending(Blending::Additive))
        .unwrap();
    let spark = studio
        .world
        .add_particle_type(ParticleType::new(light).size_m([8.0 / 128.0; 2]).facing(Facing::Velocity))
        .unwrap();
    let aim = Affine3A::from_rotation_z(-std::f32::consts::FRAC_PI_2);
    studio
        .world
        .add_emitter(Emitter::burst(spark, 1, 0.0, aim).variety(0.0).speed_m_per_s([1000.0 / 128.0; 2]))
        .unwrap();
    studio.radiance();
    assert_smeared(&mut studio);
}

#[test]
fn aberration_parts_red_from_blue_toward_the_corners() {
    let mut studio = Studio::with(|builder| builder.size(256, 256));
    studio.set("aberration", "on").set("aberration.strength", "20");
    let thing = studio.add(square(), glowing(Vec3::ONE), Affine3A::IDENTITY);
    // 20 thousandths of the height in a corner, and less by the square of the distance.
    for (place, expected) in [(0.0, 0.0), (0.8, 0.04 * 0.64)] {
        studio.world.set_transform(thing, at(place, place, 0.0, 0.03)).unwrap();
        let shot = studio.radiance();
        let [red, blue] = [0, 2].map(|channel| shot.spot(channel));
        assert!((red.distance(blue) - expected).abs() < 0.002, "{red} {blue}");
    }
}
