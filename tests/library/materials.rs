//! What a material can have beyond glTF, against values worked out from the formulas.

use std::f32::consts::PI;

use emberline::glam::{Affine3A, Vec3, Vec4, vec3};
use emberline::*;

use crate::studio::*;

/// A wall that faces the eye, and its material.
pub fn wall() -> (Studio, MaterialHandle) {
    let mut studio = Studio::new();
    let material = studio.mannequin(square(), Affine3A::IDENTITY);
    (studio, material)
}

/// Turned from +Z toward +X, to this cosine.
pub fn toward(cosine: f32) -> Vec3 {
    vec3((1.0 - cosine * cosine).sqrt(), 0.0, cosine)
}

fn look_from(studio: &mut Studio, to_eye: Vec3) {
    studio.view.camera = Camera::look_at(to_eye * 10.0, Vec3::ZERO).orthographic(2.0, 100.0);
}

/// The middle of the picture under a sun of π lux.
pub fn sunlit(studio: &mut Studio, to_sun: Vec3) -> Vec3 {
    let sun = studio.light(Light::sun(-to_sun, PI));
    let found = studio.radiance().middle().truncate();
    studio.world.remove_light(sun).map(|()| found).unwrap()
}

#[test]
fn retro_reflection_has_burleys_shape() {
    let (mut studio, wall) = wall();
    look_from(studio.dress(wall, chalk(Vec3::ONE).retro_reflection(1.0)), toward(0.3));
    let [back, on] = [1.0, -1.0].map(|side| sunlit(&mut studio, toward(0.3) * vec3(side, 1.0, 1.0)).x);
    let burley = |half_cosine: f32| (1.0 + (2.0 * half_cosine * half_cosine - 0.5) * 0.7f32.powi(5)).powi(2);
    assert_near(back / on, burley(1.0) / burley(0.3), 0.01);
}

#[test]
fn light_wraps_in_its_tint_and_translucency_passes_it_through() {
    let (mut studio, wall) = wall();
    let wrapped = sunlit(studio.dress(wall, chalk(Vec3::ONE).light_wrap(Vec3::Y)), toward(-0.1));
    // The line of Uncharted 4 is 0.19 + 0.81 x for the tint and 0.1 + 0.9 x for the rest. Its slope brings it back to Lambert's energy.
    assert!(wrapped.abs_diff_eq(vec3(0.01 * 0.9, 0.109 * 0.81, 0.01 * 0.9), 1e-3), "{wrapped}");
    assert_near(
        sunlit(studio.dress(wall, chalk(Vec3::splat(0.5)).translucency(0.6)), Vec3::NEG_Z).x,
        0.5 * 0.3,
        0.01,
    );
    assert_eq!(sunlit(studio.set("materials.lobes", "off"), Vec3::NEG_Z).x, 0.0);
}

#[test]
fn fuzz_is_a_sheen_of_a_paler_colour_and_its_map_scales_it() {
    let (mut studio, wall) = wall();
    look_from(&mut studio, toward(0.25));
    let (color, half) = (vec3(0.25, 0.04, 0.0), studio.texture([1, 1], |_, _| [102, 0, 0, 0]));
    let sheen = sunlit(studio.dress(wall, chalk(color).sheen(vec3(0.2, 0.08, 0.0), 0.5)), toward(0.5));
    let fuzz = sunlit(studio.dress(wall, chalk(color).fuzz(1.0).map(Channel::Softness, half)), toward(0.5));
    assert!(fuzz.abs_diff_eq(sheen, 1e-3) && fuzz.y > 1.5 * 0.04 * 0.5, "{fuzz} {sheen}");
}

#[test]
fn a_painted_lobe_has_its_shape_at_every_roughness_and_a_ramp_colours_by_the_angle() {
    let (mut studio, wall) = wall();
    let ring = Ramp::new(&[0.0, 0.0, 0.0, 1.0, 0.0].map(Vec3::splat)).unwrap();
    for roughness in [0.2f32, 0.4] {
        studio.dress(wall, Material::new(Vec3::ONE).metallic(1.0).roughness(roughness).painted_lobe(&ring));
        // A ring lies at a slope of alpha.
        let [middle, on, beyond] = [0.0, 1.0, 1.5]
            .map(|slope| sunlit(&mut studio, toward((2.0 * (slope * roughness.powi(2)).atan()).cos())).x);
        assert!(middle == 0.0 && beyond == 0.0 && on > 0.25 / roughness.powi(4), "{middle} {on} {beyond}");
    }
    let colors = Ramp::new(&[Vec3::X, Vec3::Y, Vec3::Z]).unwrap();
    studio
        .dress(wall, Material::new(Vec3::ZERO).roughness(0.0).iridescence_ramp(&colors, 1.0))
        .sky(Environment::uniform(Vec3::ONE));
    for (cosine, color) in [(1.0, Vec3::X), (0.5, Vec3::Y)] {
        look_from(&mut studio, toward(cosine));
        assert!(studio.radiance().middle().truncate().abs_diff_eq(color, 0.06));
    }
    assert!(Ramp::new(&[]).is_err());
}

#[test]
fn micro_shadows_close_with_the_cone_of_their_occlusion() {
    let (mut studio, wall) = wall();
    // The open cone takes in all at 1, ends at the horizon at √½, and at 60 degrees at a half.
    for (byte, cosine, share) in
        [(255, 0.2, 1.0), (180, 0.6, 0.6), (128, 0.49, 0.0), (128, 0.9, 0.4), (0, 1.0, 0.0)]
    {
        let occlusion = studio.texture([1, 1], |_, _| [byte; 4]);
        studio.dress(wall, chalk(Vec3::ONE).map(Channel::Occlusion, occlusion));
        assert!(
            (sunlit(studio.set("micro_shadows", "1"), toward(cosine)).x / cosine - share).abs() < 0.006,
            "{byte} {cosine}"
        );
        assert_near(sunlit(studio.set("micro_shadows", "0"), toward(cosine)).x, cosine, 0.002);
    }
}

#[test]
fn occlusion_fades_from_the_side_but_not_on_a_character() {
    let (mut studio, wall) = wall();
    let black = studio.texture([1, 1], |_, _| [0; 4]);
    look_from(studio.set("ao_fresnel", "1").set("materials.readability", "on"), toward(0.3));
    let cracked = matte().map(Channel::Occlusion, black);
    assert_near(studio.dress(wall, cracked.clone()).inspect("occlusion").middle().x, 0.7, 0.01);
    assert_eq!(studio.dress(wall, cracked.character_light(0.1, 9.0)).inspect("occlusion").middle().x, 0.0);
}

#[test]
fn gear_is_packed_at_its_break_points_and_is_read_back() {
    let gear = Gear::default();
    let packed =
        [gear.alpha(0.0), gear.alpha(0.5).emission(1.0), gear, gear.emission(1e-3), gear.emission(1.0)]
            .map(|it| it.pack()[2]);
    assert_eq!(packed, [0, 16, 32, 40, 255]);
    let packed =
        [gear.wear(1.0), gear.metalness(1.0), gear.dyed(true).metalness(1.0), gear.dyed(true).wear(1.0)]
            .map(|it| it.pack()[3]);
    assert_eq!(packed, [0, 32, 48, 255]);

    let (mut studio, wall) = wall();
    let texels = [
        [64, 191, 15, 0],
        [64, 191, 17, 16],
        [64, 191, 39, 39],
        [64, 191, 40, 40],
        [64, 191, 83, 48],
        [64, 191, 255, 255],
    ];
    let map = Map::from(studio.texture([6, 1], |x, _| texels[x as usize])).filter(Filter::Nearest);
    let dye = Dye::new(Vec3::X, 0.25).worn(Vec3::Y, 0.75, 2.0);
    studio.dress(
        wall,
        matte().map(Channel::Gear, map).dye(dye).emissive_nits(Vec3::splat(10.0)).alpha(Alpha::Mask(0.5)),
    );
    let check = |shot: Shot, channel: usize, expected: [f32; 5]| {
        let found = [1, 2, 3, 4, 5].map(|texel| shot.at((texel as f32 + 0.5) / 3.0 - 1.0, 0.0)[channel]);
        assert!(
            found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 0.005),
            "{found:?}"
        );
    };
    studio.view.background = Background::Clear;
    assert_eq!([-0.9, -0.5].map(|x| studio.radiance().at(x, 0.0).w), [0.0, 1.0]);
    check(studio.radiance(), 0, [0.0, 0.0, 0.0, 2.0, 10.0]);
    check(studio.inspect("metalness"), 0, [0.5, 1.0, 0.25, 0.25, 0.75]);
    check(studio.inspect("albedo"), 1, [0.5, 0.5, 0.0, 0.0, 0.5]);
    check(studio.inspect("roughness"), 0, [0.25, 0.25, 0.25, 0.25, 0.5]);
    check(studio.inspect("occlusion"), 0, [0.25; 5]);
}

#[test]
fn emission_can_follow_a_third_of_the_stops_and_far_figures_glow_above_their_feet() {
    let (mut studio, wall) = wall();
    studio.set("materials.readability", "on");
    for material in [lamp(Vec3::ONE).alpha(Alpha::Blend), Material::new(Vec3::splat(0.5)).glow_nits(2.0)] {
        studio.dress(wall, material.follows_exposure(0.33));
        for (exposure, expected) in [(0.125, 0.5), (8.0, 1.98)] {
            studio.view.exposure = Exposure::Fixed(exposure);
            assert_near(studio.radiance().middle().x, expected, 0.01);
        }
    }
    let figure = |distance_m| Material::new(Vec3::splat(0.25)).character_light(0.2, distance_m);
    let far = studio.dress(wall, figure(10.0)).radiance();
    assert_near(far.at(0.0, 0.9).x, 0.2 * 0.5, 0.01);
    assert_eq!(far.at(0.0, -0.05).x, 0.0);
    assert_eq!(studio.set("materials.readability", "off").radiance().at(0.0, 0.9).x, 0.0);
    assert_eq!(
        studio.set("materials.readability", "on").dress(wall, figure(25.0)).radiance().at(0.0, 0.9).x,
        0.0
    );
}

#[test]
fn parallax_shows_what_lies_deeper_along_the_ray_and_a_ledge_casts_a_shadow() {
    let mut studio = Studio::with(|builder| builder.size(128, 128));
    let wall = studio.set("parallax.steps", "32").mannequin(square(), Affine3A::IDENTITY);
    // The left three quarters are a pit, with a green line on its floor at x = 0.
    let heights = studio.texture([128, 1], |x, _| [if x < 96 { 0 } else { 255 }; 4]);
    let line = studio.texture([128, 1], |x, _| [255, if (62..66).contains(&x) { 255 } else { 0 }, 0, 255]);
    studio.dress(
        wall,
        chalk(Vec3::ONE).map(Channel::BaseColor, line).map(Channel::Height, heights).parallax_m(0.2),
    );
    let shadow = |studio: &mut Studio| {
        let sun = studio.light(Light::sun(-toward(0.5f32.sqrt()), PI));
        let shot = studio.radiance();
        studio.world.remove_light(sun).unwrap();
        [0.25, 0.42, 0.6].map(|x| shot.at(x, 0.0).x > 0.35)
    };
    assert_eq!(shadow(&mut studio), [true, false, true]);
    assert_eq!(shadow(studio.set("parallax.steps", "0")), [true; 3]);
    look_from(studio.set("parallax.steps", "32"), toward(0.8));
    let mut shot = studio.inspect("albedo");
    shot.pixels.iter_mut().filter(|pixel| pixel.x < 0.5).for_each(|pixel| *pixel = Vec4::ZERO);
    // To half a pixel.
    assert!((shot.green_spot().x - 0.2 * 0.6).abs() < 1.0 / 128.0);
}
