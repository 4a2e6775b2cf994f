//! The temporal upscaler, while things move. The camera is orthographic unless a test says otherwise.

use std::f32::consts::PI;

use emberline::glam::{Affine2, Affine3A, Quat, Vec2, Vec3, Vec4, vec2, vec3};
use emberline::*;

use crate::picking::pick;
use crate::studio::*;
use crate::terrain::{from_above, land, paint};
use crate::workshop::Workshop;

const SCALES: [&str; 3] = ["1", "0.67", "0.5"];

/// A studio whose picture never stands still, so that it is the upscaler that makes it and not the mean.
struct Film {
    studio: Studio,
    unseen: InstanceHandle,
}

impl Film {
    fn new(scale: &str) -> Self {
        Self::of(Studio::new(), scale)
    }

    fn of(mut studio: Studio, scale: &str) -> Self {
        studio.set("tonemap", "none").set("aa", "temporal").set("render_scale", scale);
        let unseen = studio.add(square(), matte(), at(900.0, 0.0, 0.0, 1.0));
        Self { studio, unseen }
    }

    /// The last of some frames, as linear light. `before` prepares each.
    fn play(&mut self, frames: u32, mut before: impl FnMut(&mut Studio, f32)) -> Shot {
        let shots = (0..frames).map(|frame| {
            let place = at(900.0, self.studio.tick().view.time_s as f32, 0.0, 1.0);
            self.studio.world.set_transform(self.unseen, place).unwrap();
            before(&mut self.studio, frame as f32);
            self.studio.display()
        });
        shots.last().unwrap().decoded()
    }

    fn wait(&mut self, frames: u32) -> Shot {
        self.play(frames, |_, _| {})
    }

    /// The most that a pixel changes from one frame to the next.
    fn flicker(&mut self) -> f32 {
        let shots = Vec::from_iter((0..8).map(|_| self.wait(1)));
        shots.windows(2).map(|pair| pair[0].distance(&pair[1])).fold(0.0, f32::max)
    }

    /// With 16 samples in each pixel, and no past.
    fn reference(&mut self) -> Shot {
        let settings = self.studio.renderer().settings().clone();
        let shot = self.studio.set("aa", "off").set("render_scale", "1").set("supersampling", "4").display();
        self.studio.renderer().set_settings(settings).unwrap();
        shot.decoded()
    }
}

/// Grey, in blotches of three pixels on a [`Studio::backdrop`], from a third of `color` to all of it.
fn mottled(studio: &mut Studio, material: Material) -> Material {
    let blotches = studio.texture([85, 85], |x, y| {
        let grey = 85 + ((x * 7919 + y * 104_729).wrapping_mul(x ^ y ^ 0x9E37_79B9) >> 13) % 171;
        [grey as u8, grey as u8, grey as u8, 255]
    });
    material.map(Channel::BaseColor, blotches)
}

fn bar(x: f32, degrees: f32, width_px: f32, z: f32) -> Affine3A {
    let turn = Quat::from_rotation_z(degrees.to_radians());
    Affine3A::from_scale_rotation_translation(vec3(0.5 * width_px * PIXEL_M, 3.0, 1.0), turn, vec3(x, 0.0, z))
}

/// The mean and the largest difference in the columns between two values of x.
fn difference(one: &Shot, other: &Shot, [from, to]: [f32; 2]) -> [f32; 2] {
    let is_within =
        |index: &usize| (from..to).contains(&(((index % one.width) as f32 + 0.5) * PIXEL_M - 1.0));
    let each = (0..one.pixels.len()).filter(is_within).map(|index| one.pixels[index] - other.pixels[index]);
    let each = Vec::from_iter(each.map(|difference| difference.abs().max_element()));
    [each.iter().sum::<f32>() / each.len() as f32, each.iter().copied().fold(0.0, f32::max)]
}

/// Stripes of one and a half pixels at a slant, which no frame at half the size can show.
fn add_stripes(studio: &mut Studio) {
    studio.backdrop(glowing(Vec3::splat(0.05)));
    for stripe in -14..14 {
        studio.add(square(), glowing(Vec3::splat(0.6)), bar(stripe as f32 * 3.3 * PIXEL_M, 12.0, 1.6, 0.001));
    }
}

#[test]
fn a_flame_never_flashes_brighter_than_it_is() {
    for scale in SCALES {
        let mut film = Film::new(scale);
        for (index, nits) in (0..).zip([vec3(8.0, 2.0, 0.3), vec3(6.0, 4.0, 1.0), vec3(3.0, 0.4, 0.0)]) {
            let place = bar(-0.8 + 0.06 * index as f32, 5.0 * index as f32, 2.5, 0.001 * index as f32);
            film.studio.add(square(), lamp(nits), place);
        }
        // Only the bloom shows what lies above white.
        film.studio.set("bloom", "on");
        let glow = |shot: Shot| shot.at(-0.2, 0.0).x;
        let true_glow = glow(film.reference());
        for frame in 0..24 {
            film.studio.view.camera.position.x = frame as f32 * 0.1 * PIXEL_M;
            let found = glow(film.wait(1));
            assert!(true_glow > 0.0 && found < 1.5 * true_glow, "{found} for {true_glow} in frame {frame}");
        }
    }
}

#[test]
fn it_finds_detail_that_no_frame_has_while_the_camera_pans_and_a_still_converges_on_all_of_it() {
    let mut film = Film::new("0.5");
    add_stripes(&mut film.studio);
    let moving =
        film.play(48, |studio, frame| studio.view.camera.position.x = (frame - 47.0) * 0.1 * PIXEL_M);
    // It comes to rest without a step back.
    let resting = Vec::from_iter((0..160).map(|_| film.studio.live_display().decoded()));
    let reference = film.reference();
    let stretched = film.studio.set("aa", "smaa").display().decoded().error(&reference);
    let (moving, resting) =
        (moving.error(&reference), Vec::from_iter(resting.iter().map(|it| it.error(&reference))));
    println!("stretched {stretched:.3}, moving {moving:.3}, at rest {:.3}", resting[159]);
    assert!(moving < 0.5 * stretched && resting[159] < 0.15 * stretched);
    assert!(resting.iter().all(|&error| error < 1.15 * moving), "{resting:?}");
}

#[test]
fn a_bright_thing_that_crosses_a_dark_textured_ground_leaves_no_trail_after_three_frames() {
    let kinds = [lamp(Vec3::splat(40.0)), glowing(Vec3::ONE), film(Vec3::ONE, 0.4)];
    for (scale, pixels_a_frame) in [("1", 0.7), ("1", 3.0), ("0.67", 6.0), ("0.5", 2.0)] {
        for (kind, material) in kinds.iter().enumerate() {
            let mut film = Film::new(scale);
            let ground = mottled(&mut film.studio, glowing(Vec3::splat(0.06)));
            film.studio.backdrop(ground);
            let bare = film.wait(24);
            // It is too close to the ground for depth to tell them apart.
            let thing = film.studio.add(square(), material.clone(), bar(-9.0, 0.0, 8.0, 0.01));
            let x_at = |frame: f32| 0.7 + (frame - 11.0) * pixels_a_frame * PIXEL_M;
            let shot = film.play(12, |studio, frame| {
                studio.world.set_transform(thing, bar(x_at(frame), 0.0, 8.0, 0.01)).unwrap();
            });
            // From two pixels behind its back, as that was three frames ago.
            let back = x_at(8.0) - 6.0 * PIXEL_M;
            let [mean, most] = difference(&shot, &bare, [back - 4.0 * PIXEL_M, back]);
            println!("{scale} {pixels_a_frame} {kind}: {mean:.4} {most:.4}");
            assert!(mean < 0.005 && most < 0.025, "kind {kind} at {scale}, {pixels_a_frame}: {mean} {most}");
        }
    }
}

#[test]
fn a_sliver_that_flies_past_is_not_held_as_a_wire_would_be() {
    for (scale, width_px) in [("1", 1.0), ("0.5", 2.0)] {
        let mut film = Film::new(scale);
        film.studio.backdrop(glowing(Vec3::splat(0.06)));
        let bare = film.wait(24);
        let sliver = film.studio.add(square(), glowing(Vec3::splat(0.7)), bar(-9.0, 0.0, width_px, 1.0));
        let x_at = |frame: f32| 0.7 + (frame - 11.0) * 3.0 * PIXEL_M;
        let shot = film.play(12, |studio, frame| {
            studio.world.set_transform(sliver, bar(x_at(frame), 0.0, width_px, 1.0)).unwrap();
        });
        let [_, most] = difference(&shot, &bare, [x_at(2.0), x_at(8.0)]);
        assert!(most < 0.01, "{scale}: {most}");
    }
}

#[test]
fn depth_shows_what_a_thing_has_uncovered_where_colour_cannot() {
    let mut film = Film::new("1");
    film.studio.mosaic(|x, y| Vec3::splat(0.1 + 0.5 * ((x / 2 + y / 2) % 2) as f32));
    let bare = film.wait(24);
    let thing = film.studio.add(square(), glowing(Vec3::splat(0.35)), bar(0.0, 0.0, 24.0, 5.0));
    film.wait(24);
    film.studio.world.set_transform(thing, bar(0.9, 0.0, 24.0, 5.0)).unwrap();
    let [mean, _] = difference(&film.wait(2), &bare, [-0.25, 0.25]);
    assert!(mean < 0.06, "{mean}");
}

#[test]
fn a_light_that_goes_out_is_gone_after_three_frames() {
    for (scale, lux) in [("1", 8.0), ("1", 0.2), ("0.67", 1.0), ("0.5", 8.0), ("0.5", 0.2)] {
        let mut film = Film::new(scale);
        let ground = mottled(&mut film.studio, chalk(Vec3::ONE));
        film.studio.backdrop(ground);
        film.studio.light(Light::sun(Vec3::NEG_Z, 0.1 * PI));
        let dark = film.wait(24);
        let light = film.studio.light(Light::sun(vec3(0.1, 0.0, -1.0), lux * PI));
        assert!(film.wait(24).mean().x > 2.5 * dark.mean().x);
        film.studio.world.remove_light(light).unwrap();
        let found = film.wait(3).mean().x;
        println!("{scale} {lux}: {}", found / dark.mean().x);
        assert_near(found, dark.mean().x, 0.03);
    }
}

#[test]
fn a_fast_shadow_shows_once() {
    for scale in SCALES {
        let mut film = Film::new(scale);
        let ground = mottled(&mut film.studio, chalk(Vec3::ONE));
        film.studio.set("shadows", "sun").backdrop(ground);
        film.studio.light(Light::sun(vec3(-1.0, 0.0, -1.0), 0.6 * PI));
        film.studio.light(Light::point(Vec3::Z * 20.0, 40.0 * PI));
        let bare = film.wait(24);
        let caster = film.studio.add(square(), matte(), bar(90.0, 0.0, 10.0, 4.0));
        let shot = film.play(4, |studio, frame| {
            studio.world.set_transform(caster, bar(3.25 + 0.5 * frame, 0.0, 10.0, 4.0)).unwrap();
        });
        let [now, before] = [0.75, 0.25].map(|x| difference(&shot, &bare, [x - 0.08, x + 0.08])[0]);
        println!("{scale}: {now} {before}");
        assert!(now > 0.22 && before < 0.2 * now, "at {scale}: {now}, and where it was {before}");
    }
}

#[test]
fn a_fence_of_wires_thinner_than_a_pixel_keeps_its_mean_brightness_in_motion() {
    for (scale, degrees, width_px, is_perspective) in [
        ("1", 0.0, 0.25, false),
        ("1", 2.0, 0.5, true),
        ("0.67", 30.0, 0.3, true),
        ("0.5", 0.0, 0.4, false),
        ("0.5", 4.0, 0.25, true),
    ] {
        for [wire, ground] in [[0.7, 0.02], [0.02, 0.7]] {
            let mut film = Film::new(scale);
            if is_perspective {
                film.studio.view.camera =
                    Camera::look_at(Vec3::Z * 3.0, Vec3::ZERO).fov_degrees(2.0 * 0.5_f32.atan().to_degrees());
            }
            film.studio.backdrop(glowing(Vec3::splat(ground)));
            let spacing_px = 64.0 / 9.0;
            for index in -16..16 {
                let place = bar(index as f32 * spacing_px * PIXEL_M, degrees, width_px, 1.0);
                film.studio.add(square(), glowing(Vec3::splat(wire)), place);
            }
            let mut walk = |frames| {
                film.play(frames, |studio, _| studio.view.camera.position.x += 0.37 * PIXEL_M).mean().x
            };
            walk(24);
            let means = Vec::from_iter((0..16).map(|_| (walk(1) - ground) / (wire - ground)));
            let coverage = width_px / spacing_px / degrees.to_radians().cos();
            println!(
                "{scale} {degrees} {wire}: {:.2?}",
                Vec::from_iter(means.iter().map(|it| it / coverage))
            );
            assert_near(means.iter().sum::<f32>() / 16.0, coverage, 0.15);
            means.into_iter().for_each(|mean| assert_near(mean, coverage, 0.5));
        }
    }
}

#[test]
fn one_nan_does_not_stay_or_spread() {
    let workshop = Workshop::new();
    let text = "vec4 paint(vec2 uv) {
        return ivec2(uv / pixel_uv()) == ivec2(9) ? vec4(uintBitsToFloat(uint(value(0).x) << 22)) : picture(uv);
    }";
    let shader = CustomShader::load(workshop.write("nan.glsl", text)).unwrap();
    // The bits of a NaN, and of infinity.
    for (scale, bits) in [("1", 0x1FF), ("0.5", 0x1FF), ("1", 0x1FE)] {
        let mut film = Film::new(scale);
        film.studio.set("bloom", "on").set("motion_blur", "on").backdrop(glowing(Vec3::splat(0.3)));
        let clean = film.wait(8);
        film.studio
            .world
            .set_passes(vec![Pass::new("nan", shader).values(vec![Vec4::splat(bits as f32)])])
            .unwrap();
        let struck = film.wait(1);
        assert!(struck.count(|pixel| (pixel.x - 0.3).abs() > 0.02) <= 4, "at {scale}");
        film.studio.world.set_passes(Vec::new()).unwrap();
        assert!(film.wait(3).distance(&clean) < 0.02, "at {scale}");
    }
}

#[test]
fn a_cut_takes_nothing_from_before() {
    for scale in SCALES {
        let [one, other] = [0.0, 1.3 * PIXEL_M].map(|x_before| {
            let mut film = Film::new(scale);
            add_stripes(&mut film.studio);
            let tint =
                film.studio.backdrop(self::film(Vec3::X, x_before).base_color(Vec3::X.extend(x_before)));
            film.studio.view.camera.position.x = x_before;
            film.wait(6 + u32::from(x_before > 0.0));
            film.studio.world.remove_instance(tint).unwrap();
            film.studio.view.camera.position.x = 0.0;
            film.studio.renderer().cut();
            [film.wait(1), film.wait(2)]
        });
        assert_eq!([0, 1].map(|frame| one[frame].distance(&other[frame])), [0.0; 2], "at {scale}");
    }
}

#[test]
fn the_history_follows_a_change_of_exposure() {
    let mut film = Film::new("0.5");
    add_stripes(&mut film.studio);
    let before = film.wait(64);
    film.studio.view = film.studio.view.exposure(Exposure::Fixed(0.25));
    let mut after = film.wait(1);
    after.pixels.iter_mut().for_each(|pixel| *pixel *= 4.0);
    // A history that lagged would be wrong by 0.2, and one that was dropped by as much.
    assert!(after.error(&before) < 0.03, "{}", after.error(&before));
}

#[test]
fn a_wall_that_fades_is_neither_stippled_nor_flickers() {
    for (scale, opacity) in [("1", 0.5), ("1", 0.15), ("0.67", 0.8), ("0.5", 0.3)] {
        let mut film = Film::new(scale);
        film.studio.backdrop(glowing(Vec3::X * 0.7));
        let wall = film.studio.add(square(), glowing(Vec3::Y * 0.7), at(0.0, 0.0, 3.0, 4.0));
        film.wait(4);
        film.studio.world.set_look(wall, Look::default().opacity(opacity)).unwrap();
        let shot = film.play(12, |studio, _| studio.view.camera.position.x += 1.4 * PIXEL_M);
        let expected = vec3(1.0 - opacity, opacity, 0.0) * 0.7;
        let inner = (-14..14).flat_map(|x| (-14..14).map(move |y| vec2(x as f32, y as f32) / 16.0));
        let worst = inner
            .map(|it| (shot.at(it.x, it.y).truncate() - expected).abs().max_element())
            .fold(0.0, f32::max);
        film.wait(12);
        let flicker = film.flicker();
        println!("{scale} {opacity}: {worst} {flicker}");
        assert!(worst < 0.02 && flicker < 0.02, "{opacity} at {scale}: {worst} and {flicker}");
    }
}

#[test]
fn nor_is_it_stippled_in_a_still_of_one_frame() {
    let mut film = Film::new("1");
    film.studio.backdrop(glowing(Vec3::X * 0.7));
    let wall = film.studio.add(square(), glowing(Vec3::Y * 0.7), at(0.0, 0.0, 3.0, 4.0));
    film.studio.world.set_look(wall, Look::default().opacity(0.4)).unwrap();
    let shot = film.studio.display().decoded();
    assert_eq!(shot.count(|it| it.truncate().distance(vec3(0.42, 0.28, 0.0)) > 0.02), 0);
}

#[test]
fn a_pattern_that_scrolls_on_its_material_keeps_its_contrast() {
    let mut film = Film::new("1");
    let stripes = film.studio.texture([64, 1], |x, _| [if x / 2 % 2 == 0 { 180 } else { 0 }; 4]);
    let wall = film.studio.mannequin(square(), Affine3A::IDENTITY);
    let shot = film.play(24, |studio, frame| {
        let scrolled = Map::from(stripes).transform(Affine2::from_translation(Vec2::X * frame / 64.0));
        studio.dress(wall, glowing(Vec3::ONE).map(Channel::BaseColor, scrolled));
    });
    let error = shot.error(&film.reference());
    assert!(error < 0.16, "{error}");
}

#[test]
fn a_blended_pattern_that_stands_still_stays_sharp_while_the_camera_walks_past() {
    let mut film = Film::new("1");
    film.studio.view.camera =
        Camera::look_at(Vec3::Z * 3.0, Vec3::ZERO).fov_degrees(2.0 * 0.5_f32.atan().to_degrees());
    film.studio.add(square(), glowing(Vec3::splat(0.1)), at(0.0, 0.0, -30.0, 40.0));
    let stripes = film.studio.texture([128, 1], |x, _| [if x / 2 % 2 == 0 { 180 } else { 0 }, 0, 0, 255]);
    film.studio.add(
        square(),
        self::film(Vec3::ONE, 0.9).map(Channel::BaseColor, stripes),
        at(0.0, 0.0, 1.0, 2.0),
    );
    let shot = film.play(16, |studio, _| studio.view.camera.position.x += PIXEL_M);
    let error = shot.error(&film.reference());
    assert!(error < 0.06, "{error}");
}

#[test]
fn dynamic_resolution_keeps_the_history_and_allocates_nothing() {
    let mut film = Film::of(Studio::with(|builder| builder.size(132, 132)), "1");
    add_stripes(&mut film.studio);
    film.studio.set("culling", "on").set("culling.occlusion", "on").set("ssao", "on").set("bloom", "on");
    film.studio.set("render_scale.least", "0.3").set("render_scale.target_ms", "1e5");
    let sharp = film.wait(24);
    let faults = film.studio.renderer().faults();
    faults.refuse_memory_in(1);
    let scale = |film: &mut Film| film.studio.renderer().take_stats().last().unwrap().render_scale;

    film.studio.set("render_scale.target_ms", "1e-6");
    let lowered = film.wait(4);
    assert_eq!(scale(&mut film), 0.3);
    film.wait(20);
    film.studio.set("render_scale.target_ms", "1e5");
    film.wait(180);
    assert_eq!(scale(&mut film), 1.0);
    assert!(faults.is_armed());
    faults.refuse_memory_in(0);

    film.studio.set("render_scale.target_ms", "0").set("render_scale", "0.3").renderer().cut();
    let [kept, lost] = [lowered, film.wait(2)].map(|shot| shot.error(&sharp));
    assert!(kept < 0.4 * lost, "{kept} {lost}");
}

#[test]
fn the_lens_outlines_and_ui_see_no_jitter() {
    for scale in SCALES {
        let mut film = Film::new(scale);
        film.studio.view.camera = Camera::look_at(Vec3::Z * 4.0, Vec3::ZERO).aperture_m(0.3);
        film.studio
            .set("dof", "on")
            .set("motion_blur", "on")
            .set("bloom", "on")
            .backdrop(glowing(Vec3::splat(0.1)));
        let thing = film.studio.add(ball(), glowing(Vec3::splat(0.5)), at(0.0, 0.0, 2.0, 0.5));
        film.studio.world.set_look(thing, Look::default().outline(Some(Vec4::ONE))).unwrap();
        let mut ui = Canvas::new(EDGE as f32);
        ui.text(Vec2::ZERO, 16.0, "ui", Vec4::ONE);
        film.studio.world.set_ui(ui).unwrap();
        film.wait(48);
        let flicker = film.flicker();
        assert!(flicker < 0.035, "at {scale}: {flicker}");
    }
}

#[test]
fn motion_blur_is_as_long_at_any_scale() {
    let [full, half] = ["1", "0.5"].map(|scale| {
        let mut film = Film::of(Studio::with(|builder| builder.size(256, 256)), scale);
        film.studio
            .set("motion_blur", "on")
            .set("motion_blur.shutter_ms", "10")
            .backdrop(glowing(Vec3::ZERO));
        let thing = film.studio.add(square(), glowing(Vec3::ONE), Affine3A::IDENTITY);
        let shot = film.play(8, |studio, frame| {
            studio.world.set_transform(thing, bar((frame - 7.0) * 3.0 * PIXEL_M, 0.0, 16.0, 1.0)).unwrap();
        });
        // Each of its two edges has moved by 12 pixels, and four fifths of that ramp count.
        shot.count(|pixel| (0.1..0.9).contains(&pixel.x)) as f32 / 256.0
    });
    assert_near(full, 19.2, 0.2);
    assert_near(half, 19.2, 0.2);
}

#[test]
fn a_pick_is_of_the_outputs_pixel_whatever_the_jitter() {
    let mut film = Film::of(from_above(|builder| builder), "0.5");
    let soil = Layer::new(paint(&mut film.studio, Vec3::ONE), Rule::everywhere());
    film.studio.world.set_terrain(Some(land(32.0, |place| 0.5 * place.x).layer(soil))).unwrap();
    // It covers one column of the output's pixels, and so half of one of the scene's.
    let place =
        Affine3A::from_translation(vec3(0.125, 9.0, 0.0)) * Affine3A::from_scale(vec3(0.125, 1.0, 4.0));
    let thing = film.studio.add(square(), matte(), place * level(0.0, 1.0));
    for _ in 0..6 {
        film.wait(1);
        let [on, beside] =
            [0.5, 8.5].map(|column| pick(&mut film.studio, column * PIXEL_M, 0.5 * PIXEL_M).unwrap());
        assert_eq!([on.instance, beside.instance], [Some(thing), None]);
        assert!(on.position.distance(vec3(0.125, 9.0, -0.125)) < 0.01, "{on:?}");
        assert!(beside.position.distance(vec3(2.125, 1.0625, -0.125)) < 0.01, "{beside:?}");
    }
}

#[test]
fn textures_and_meshes_keep_the_detail_of_the_full_size() {
    let [full, half] = ["1", "0.5"].map(|scale| {
        let mut film = Film::new(scale);
        // Texels of a pixel each, in stripes that the second mip has none of.
        let stripes = film.studio.texture([256, 256], |x, _| [if x % 2 == 0 { 255 } else { 0 }; 4]);
        film.studio
            .set("aa.finer_mips", "0")
            .set("lod", "on")
            .backdrop(glowing(Vec3::ONE).map(Channel::BaseColor, stripes));
        film.studio.add(ball(), matte(), at(0.7, 0.7, 1.0, 0.25));
        let shot = (0..96).map(|_| film.studio.live_display()).last().unwrap().decoded();
        ((shot.at(0.5 * PIXEL_M, 0.0).x - shot.at(1.5 * PIXEL_M, 0.0).x).abs(), film.studio.triangles())
    });
    assert!(full.0 > 0.4 && half.0 > 0.4 && full.1 == half.1, "{full:?} {half:?}");
}
