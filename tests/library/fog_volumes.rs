//! Froxels: fog volumes, particles of fog, and the air before blended surfaces.

use std::f32::consts::PI;

use emberline::glam::{Affine3A, Vec3, vec3};
use emberline::*;

use crate::studio::*;

/// A red wall, 10 m from the camera.
fn red_wall() -> Studio {
    let mut studio = Studio::new();
    studio.set("fog", "on").backdrop(glowing(Vec3::X));
    studio
}

/// It fills the picture, between two distances from the wall.
fn slab(from_m: f32, to_m: f32, density: f32) -> FogVolume {
    let place = Affine3A::from_translation(Vec3::Z * from_m.midpoint(to_m))
        * Affine3A::from_scale(vec3(9.0, 9.0, to_m - from_m));
    FogVolume::new(place, density).softness(0.0)
}

#[test]
fn a_volume_has_the_closed_form_of_its_chord_however_thin_or_dense_it_is() {
    let mut studio = red_wall();
    let handle = studio.world.add_fog_volume(slab(1.0, 2.0, 1.0)).unwrap();
    let ball = FogVolume::new(at(0.0, 0.0, 3.0, 4.0), 0.3).round(true);
    let cases = [
        (slab(2.0, 5.0, 0.3), 0.0, 0.9),
        (slab(4.0, 4.01, 150.0), 0.0, 1.5),
        // Half of it is behind the wall.
        (slab(-4.0, 4.0, 0.5), 0.0, 2.0),
        (ball.softness(0.0), 0.8, 0.3 * 2.0 * (4.0 - 0.8f32.powi(2)).sqrt()),
        // A smoothstep's mean is a half.
        (ball.softness(1.0), 0.0, 0.3 * 2.0),
    ];
    for (volume, x, depth) in cases {
        studio.world.set_fog_volume(handle, volume.glow_nits(Vec3::Z)).unwrap();
        let (found, clear) = (studio.radiance().at(x, 0.0), f32::exp(-depth));
        assert_near(found.x, clear, 0.02);
        assert_near(found.z, 1.0 - clear, 0.02);
    }
    assert_eq!(studio.set("fog.volumes", "off").radiance().middle().truncate(), Vec3::X);
    studio.set("fog.volumes", "on").world.remove_fog_volume(handle).unwrap();
    assert!(!studio.runs("fog volumes") && studio.world.add_fog_volume(slab(1.0, 1.0, 1.0)).is_err());
}

#[test]
fn a_volume_lies_within_the_worlds_fog_and_before_the_sky_under_a_perspective_lens() {
    let mut studio = red_wall();
    studio.view.camera = Camera::look_at(Vec3::Z * 10.0, Vec3::ZERO).fov_degrees(10.0);
    studio.world.set_fog(Some(Fog::new(0.1).color(Vec3::ZERO, Vec3::Y))).unwrap();
    studio.world.add_fog_volume(slab(3.0, 5.0, 0.4).glow_nits(Vec3::Z).albedo(Vec3::ZERO)).unwrap();
    // Five metres of fog, two of both, and three of fog.
    let [before, within, beyond] = [0.5, 1.0, 0.3].map(|depth: f32| (-depth).exp());
    let fog = 1.0 - before + before * (0.2 * (1.0 - within) + within * (1.0 - beyond));
    let expected = vec3(before * within * beyond, fog, before * 0.8 * (1.0 - within));
    let found = studio.radiance().middle().truncate();
    assert!((found / expected - 1.0).abs().max_element() < 0.02, "{found}, not {expected}");

    studio.world.set_fog(None).unwrap();
    studio.view.camera = Camera::look_at(Vec3::Z, Vec3::Z * 9.0).fov_degrees(10.0);
    assert_near(studio.radiance().middle().z, 1.0 - (-0.8f32).exp(), 0.02);
}

#[test]
fn the_sun_a_lamp_and_the_sky_light_a_volume_and_a_roof_shades_it() {
    let mut studio = red_wall();
    studio.set("shadows", "sun").light(Light::sun(Vec3::NEG_Y, 8.0).color(Vec3::Y));
    studio.add(square(), matte(), Affine3A::from_translation(vec3(-6.0, 0.0, 5.0)) * level(2.0, 6.0));
    let handle =
        studio.world.add_fog_volume(slab(2.0, 6.0, 0.25).anisotropy(0.0).albedo(Vec3::splat(0.5))).unwrap();
    let (shot, scattered) = (studio.radiance(), 0.5 * (1.0 - (-1f32).exp()));
    assert_near(shot.at(0.5, 0.0).y, scattered * 8.0 / (4.0 * PI), 0.02);
    assert_eq!(shot.at(-0.5, 0.0).y, 0.0);
    studio.sky(Environment::uniform(Vec3::Y * 2.0));
    assert_near(studio.radiance().at(-0.5, 0.0).y, scattered * 2.0, 0.02);

    // So thin that it dims nothing.
    studio.world.set_fog_volume(handle, slab(2.0, 6.0, 0.002)).unwrap();
    studio.light(Light::point(vec3(0.0, 0.0, 4.0), 1e3).color(Vec3::Z));
    let gap = 20.5f32.hypot(0.5) / 32.0;
    assert_near(
        studio.radiance().at(0.0, 0.64).z,
        1e3 * 0.002 / (4.0 * PI) * 2.0 * (2.0 / gap).atan() / gap,
        0.03,
    );
}

#[test]
fn a_blended_card_and_an_opaque_one_at_one_depth_get_the_same_fog_and_shafts() {
    let mut studio = red_wall();
    studio.set("shafts", "on").set("shadows", "sun").light(Light::sun(Vec3::NEG_Y, 8.0).color(Vec3::Y));
    studio.world.set_fog(Some(Fog::new(0.05).color(Vec3::ZERO, Vec3::X * 0.2).god_rays(0.5, 0.0))).unwrap();
    studio.world.add_fog_volume(slab(3.0, 5.0, 0.2).glow_nits(Vec3::X).albedo(Vec3::ZERO)).unwrap();
    studio.light(Light::point(vec3(0.0, 1.5, 6.0), 10.0).color(Vec3::Z).haze_per_m(0.1));
    // It shades the first three metres.
    studio.add(square(), matte(), Affine3A::from_translation(Vec3::Z * 13.0) * level(2.0, 6.0));
    studio.add(square(), glowing(Vec3::ZERO), at(-0.5, 0.0, 4.0, 0.45));
    studio.add(square(), film(Vec3::ZERO, 1.0), at(0.5, 0.0, 4.0, 0.45));
    let shot = studio.set("shafts.steps", "64").radiance();
    let (opaque, blended) = (shot.at(-0.51, 0.0).truncate(), shot.at(0.51, 0.0).truncate());
    assert!((blended / opaque - 1.0).abs().max_element() < 0.03, "{blended} {opaque}");
    // The sunlit fog is from 3 to 6 m, and the volume dims its last metre.
    let lit = (-0.15f32).exp() - (-0.25f32).exp() + 0.2 * (-0.25f32).exp() * (1.0 - (-0.25f32).exp());
    assert_near(blended.y, 8.0 * 0.5 * lit / (4.0 * PI), 0.05);
    assert_eq!(studio.set("shafts.blended", "off").radiance().at(0.51, 0.0).y, 0.0);
}

#[test]
fn a_particle_adds_its_density_and_draws_no_card() {
    let mut studio = red_wall();
    let blue = studio.set("particles.most", "100").world.add_material(film(Vec3::Z, 1.0)).unwrap();
    let kind =
        studio.world.add_particle_type(ParticleType::new(blue).size_m([3.0; 2]).fog_per_m(0.4)).unwrap();
    for z in [2.0, 6.0] {
        let burst = Emitter::burst(kind, 1, 0.0, at(0.0, 0.0, z, 1.0)).variety(0.0).speed_m_per_s([0.0; 2]);
        studio.world.add_emitter(burst).unwrap();
    }
    // Through its centre a ball has half of its density on average.
    let (found, clear) = (studio.tick().radiance().middle(), (-2.0 * 0.4 * 1.5f32).exp());
    assert_near(found.x, clear, 0.03);
    assert_near(found.z, 1.0 - clear, 0.03);
    assert_eq!(studio.set("fog.volumes", "off").radiance().middle().truncate(), Vec3::X);
}

#[test]
fn with_global_illumination_fog_is_dark_in_a_shut_room() {
    let mut studio = Studio::new();
    studio.set("fog", "on").sky(Environment::uniform(Vec3::ONE));
    studio.add(ball(), chalk(Vec3::ZERO).double_sided(true), at(0.0, 0.0, 0.0, 12.0));
    studio.view.camera = Camera::look_at(Vec3::ZERO, Vec3::NEG_Z);
    studio.world.set_fog(Some(Fog::new(0.1))).unwrap();
    studio.world.add_fog_volume(slab(-5.0, -3.0, 0.4)).unwrap();
    assert_near(studio.radiance().middle().x, 1.0 - (-2f32).exp(), 0.02);
    assert!(studio.set("gi", "on").radiance().middle().x < 0.01);
}
