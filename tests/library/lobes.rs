//! What glTF's extensions add to a material, against values worked out from their formulas.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use emberline::glam::{Affine3A, Vec3};
use emberline::{Channel, Environment, Light, Material};

use crate::studio::*;

fn black() -> Material {
    Material::new(Vec3::ZERO)
}

/// The radiance of a wall that faces the eye, under 1 lux from a direction.
fn sunlit(material: Material, to_sun: Vec3) -> Vec3 {
    let mut studio = Studio::new();
    studio.backdrop(material);
    studio.light(Light::sun(-to_sun, 1.0));
    studio.radiance().middle().truncate()
}

/// The share of an even sky that such a wall sends to the eye.
fn albedo(material: impl FnOnce(&mut Studio) -> Material) -> Vec3 {
    let mut studio = Studio::new();
    let material = material(&mut studio);
    studio.backdrop(material);
    studio.sky(Environment::uniform(Vec3::ONE));
    studio.radiance().middle().truncate()
}

#[test]
fn no_lobe_of_a_white_material_makes_or_loses_light() {
    let white = || Material::new(Vec3::ONE).roughness(0.5);
    let materials = [
        white().metallic(0.5),
        white().ior(2.4).specular(0.6, Vec3::ONE),
        white().clearcoat(1.0, 0.3),
        white().sheen(Vec3::ONE, 0.4),
        white().transmission(0.7).volume(0.5, Vec3::ONE, 1.0).dispersion(2.0),
        white().diffuse_transmission(0.6, Vec3::ONE),
        white().metallic(1.0).anisotropy(0.8, 1.0),
    ];
    let mut studio = Studio::new();
    studio.sky(Environment::uniform(Vec3::ONE));
    for material in materials {
        let ball = studio.add(ball(), material.clone(), Affine3A::IDENTITY);
        assert_eq!(
            studio.radiance().count(|pixel| (pixel - 1.0).abs().max_element() > 0.015),
            0,
            "{material:?}"
        );
        studio.world.remove_instance(ball).unwrap();
    }
}

#[test]
fn reflectance_follows_the_index_and_the_specular_factors_and_maps() {
    let smooth = || black().roughness(0.0);
    assert_near(albedo(|_| smooth().ior(2.0)).x, 1.0 / 9.0, 0.02);
    let tinted = albedo(|studio| {
        let half = studio.texture([1, 1], |_, _| [255, 255, 0, 128]);
        smooth()
            .specular(0.5, Vec3::new(10.0, 100.0, 10.0))
            .map(Channel::Specular, half)
            .map(Channel::SpecularColor, half)
    });
    assert!(tinted.abs_diff_eq(Vec3::new(0.1, 0.25, 0.0), 0.003), "{tinted}");
}

#[test]
fn a_clear_coat_has_its_own_highlight_and_normal_and_can_be_turned_off() {
    let coated = || black().specular(0.0, Vec3::ONE).clearcoat(0.5, 0.4);
    let peak = 0.5 * 0.04 / (4.0 * PI * 0.4f32.powi(4));
    assert_near(sunlit(coated(), Vec3::Z).x, peak, 0.01);

    let mut studio = Studio::new();
    // It leans 20° toward +X.
    let leaning = studio.texture([1, 1], |_, _| [171, 128, 247, 255]);
    studio.backdrop(coated().map(Channel::ClearcoatNormal, leaning));
    studio.light(Light::sun(-Vec3::new(40f32.to_radians().sin(), 0.0, 40f32.to_radians().cos()), 1.0));
    assert_near(studio.radiance().middle().x, peak / 20f32.to_radians().cos(), 0.03);
    assert!(studio.set("materials.lobes", "off").radiance().middle().x < 0.1 * peak);
}

#[test]
fn sheen_reflects_a_local_light_as_it_does_a_sky_and_most_at_the_rim() {
    let mut studio = Studio::new();
    studio.add(ball(), black().specular(0.0, Vec3::ONE).sheen(Vec3::X, 0.6), Affine3A::IDENTITY);
    studio.sky(Environment::uniform(Vec3::ONE));
    let sky = studio.radiance();
    assert!(sky.at(0.95, 0.0).x > 2.0 * sky.middle().x && sky.middle().y == 0.0);

    studio.world.set_environment(None);
    studio.suns_all_around(400);
    let lamps = studio.radiance();
    [0.5, 0.8].into_iter().for_each(|x| assert_near(lamps.at(x, 0.0).x, sky.at(x, 0.0).x, 0.04));
}

#[test]
fn anisotropy_stretches_a_highlight_along_its_direction() {
    let brushed = |radians| Material::new(Vec3::ONE).metallic(1.0).roughness(0.2).anisotropy(0.5, radians);
    let (along, across, half) = (0.04 + 0.96 * 0.25, 0.04, 0.15f32);
    let expected = |alpha: f32| {
        let distribution =
            1.0 / (PI * along * across * ((half.sin() / alpha).powi(2) + half.cos().powi(2)).powi(2));
        let (sine, cosine) = (2.0 * half).sin_cos();
        distribution * 0.5 * cosine / (cosine + (alpha * sine).hypot(cosine))
    };
    let to_sun = Vec3::new((2.0 * half).sin(), 0.0, (2.0 * half).cos());
    assert_near(sunlit(brushed(0.0), to_sun).x, expected(along), 0.02);
    assert_near(sunlit(brushed(FRAC_PI_2), to_sun).x, expected(across), 0.02);

    let [stretched, narrow] = [0.0, FRAC_PI_2].map(|radians| {
        let mut studio = Studio::new();
        studio.backdrop(brushed(radians));
        studio.sky(Environment::from_fn(128, |way| Vec3::splat(f32::from(way.x > 0.4))));
        studio.radiance().middle().x
    });
    assert!(stretched > 0.15 && narrow < 0.05, "{stretched} {narrow}");
}

#[test]
fn a_thin_film_has_the_colour_that_airys_formula_gives_it() {
    for thickness_nm in [150.0, 280.0, 350.0] {
        let found = albedo(|_| black().roughness(0.0).iridescence(1.0, 2.0, 0.0, thickness_nm));
        // The amplitudes at the top of a film of index 2, and at its bottom on glass.
        let (top, bottom) = (-1.0f32 / 3.0, 0.5 / 3.5);
        let airy = |wavelength_nm: f32| {
            let beat = 2.0 * top * bottom * (TAU * 2.0 * 2.0 * thickness_nm / wavelength_nm).cos();
            (top * top + bottom * bottom + beat) / (1.0 + (top * bottom).powi(2) + beat)
        };
        // Luminance is the mean over a bell curve around 559 nm.
        let bell = |wavelength_nm: f32| (-0.5 * ((wavelength_nm - 559.0) / 42.0).powi(2)).exp();
        let wavelengths = || (400..720).map(|it| it as f32);
        let luminance =
            wavelengths().map(|it| airy(it) * bell(it)).sum::<f32>() / wavelengths().map(bell).sum::<f32>();
        assert_near(found.dot(Vec3::new(0.2126, 0.7152, 0.0722)), luminance, 0.15);
        assert_eq!(found.x > found.z, airy(610.0) > airy(450.0), "{thickness_nm}");
    }
}

#[test]
fn a_leaf_passes_light_from_behind_in_its_own_colour() {
    let leaf = || matte().specular(0.0, Vec3::ONE).diffuse_transmission(0.25, Vec3::new(0.0, 0.8, 0.0));
    assert!(sunlit(leaf(), Vec3::NEG_Z).abs_diff_eq(Vec3::Y * 0.2 / PI, 1e-3));
    assert_near(sunlit(leaf(), Vec3::Z).y, 0.375 / PI, 0.01);
}

#[test]
fn no_extreme_of_any_lobe_gives_a_pixel_that_is_not_finite() {
    let mut studio = Studio::new();
    studio.sky(Environment::studio());
    studio.light(Light::sun(Vec3::NEG_Z, 1e5));
    studio.light(Light::point(Vec3::Z, 1e5));
    for (amount, value) in [(1.0, 0.0), (1.0, 1.0), (1e30, 1e30), (1e-30, -1e30), (0.5, 1e-30)] {
        let color = Vec3::splat(value);
        let material = Material::new(color)
            .roughness(value)
            .ior(value)
            .specular(amount, color)
            .clearcoat(amount, value)
            .sheen(Vec3::splat(amount), value);
        let material = material
            .transmission(amount)
            .volume(value, color, value)
            .dispersion(value)
            .diffuse_transmission(amount, color)
            .emissive_nits(Vec3::ONE);
        let ball = studio.add(
            ball(),
            material.iridescence(amount, value, value, value).anisotropy(amount, value),
            Affine3A::IDENTITY,
        );
        // Each shot is checked for values that are not finite, and a NaN would be clamped to black.
        assert_eq!(
            studio.radiance().count(|pixel| pixel.truncate().max_element() <= 1e-6 || pixel.w != 1.0),
            0
        );
        studio.world.remove_instance(ball).unwrap();
    }
}
