//! The deferred path, against the forward one.

use emberline::glam::{Vec3, vec3};
use emberline::*;

use crate::studio::*;
use crate::terrain::{land, paint};

fn still_life() -> Studio {
    let mut studio = Studio::with(|builder| builder.size(128, 96));
    studio.view.camera = Camera::look_at(vec3(0.0, 4.0, 6.0), Vec3::ZERO);
    studio.sky(Environment::uniform(vec3(0.1, 0.15, 0.2)));
    studio.light(Light::sun(vec3(1.0, -1.0, -0.3), 2.0));
    studio.light(Light::sphere(vec3(1.0, 2.0, 2.0), 0.2, 4.0).range_m(9.0));
    let bumps =
        studio.texture([16, 16], |x, y| [90 + 5 * x as u8, 90 + 5 * y as u8, 230, 255 * (y / 4 % 2) as u8]);
    let materials = [
        matte().roughness(0.4).metallic(0.5).fuzz(0.5).translucency(0.5),
        matte().clearcoat(1.0, 0.2),
        lamp(vec3(2.0, 0.5, 0.1)).wetness(0.5),
    ];
    for (x, material) in [-2.0, 0.0, 2.0].into_iter().zip(materials) {
        studio.add(ball(), material, at(x, 0.9, 0.0, 0.9));
    }
    let fence =
        matte().map(Channel::BaseColor, bumps).map(Channel::Normal, bumps).map(Channel::Occlusion, bumps);
    studio.add(square(), fence.alpha(Alpha::Mask(0.5)), at(-0.7, 0.8, 2.0, 0.8));
    studio
}

fn assert_paths_agree(studio: &mut Studio) {
    let [forward, deferred] = ["forward", "deferred"].map(|path| studio.set("path", path).radiance());
    let (error, distance) = (deferred.error(&forward), deferred.distance(&forward));
    assert!(error < 0.004 && distance < 0.06 && forward.mean().x > 0.1, "{error} {distance}");
}

#[test]
fn it_gives_the_forward_picture_and_leaves_forward_only_what_does_not_fit() {
    let mut studio = still_life();
    studio.add(square(), matte(), level(0.0, 9.0));
    assert_paths_agree(&mut studio);
    assert!(
        ["g-buffer", "deferred light", "add diffuse light", "forward"].iter().all(|task| studio.runs(task))
    );
    assert!(
        !studio.set("materials.lobes", "off").runs("forward")
            && !studio.set("path", "forward").runs("g-buffer")
    );
}

#[test]
fn so_it_does_with_terrain_shadows_and_the_light_of_the_screen() {
    let mut studio = still_life();
    let soil = paint(&mut studio, vec3(0.4, 0.3, 0.2));
    let terrain = land(16.0, |at| 0.02 * at.x)
        .layer(Layer::new(soil, Rule::everywhere()))
        .grass(Grass::new(Rule::everywhere(), 1.0));
    studio.world.set_terrain(Some(terrain)).unwrap();
    studio.world.set_attenuation(Some(Attenuation::new(4.0))).unwrap();
    for (key, value) in [
        ("shadows", "on"),
        ("ssao", "on"),
        ("attenuation", "pass"),
        ("grass", "deferred"),
        ("micro_shadows", "1"),
        ("terrain.cache_pages", "256"),
    ] {
        studio.set(key, value);
    }
    assert_paths_agree(&mut studio);
    assert!(!studio.runs("forward terrain"));
}

#[test]
fn skin_and_brushed_metal_fit_the_gbuffer_and_look_as_they_do_forward() {
    let mut studio = Studio::with(|builder| builder.size(192, 96));
    studio.sky(Environment::studio());
    studio.light(Light::sun(vec3(1.0, -1.0, -0.3), 2.0));
    let thin = studio.texture([16, 1], |x, _| [0, 15 + 16 * x as u8, 0, 255]);
    // Colours of 8 bits, as a map has them, so that only the lobe is measured.
    let color = |bytes: Vec3| (bytes / 255.0).map(decode_srgb);
    let skin = |scatter_m| {
        Material::new(color(vec3(231.0, 187.0, 170.0)))
            .roughness(0.5)
            .skin(scatter_m, 0.5)
            .map(Channel::Thickness, thin)
    };
    let steel = Material::new(color(Vec3::splat(231.0))).metallic(1.0).roughness(0.25).anisotropy(0.8, 0.7);
    let cases = [
        [skin(vec3(0.04, 0.015, 0.008)), skin(vec3(0.005, 0.03, 0.01))],
        [steel.clone(), steel.anisotropy(0.4, 2.0).wetness(0.5)],
    ];
    let balls = [-1.0, 1.0].map(|x| studio.mannequin(ball(), at(x, 0.0, 0.0, 0.98)));
    for (pair, shading) in [(0, "table"), (0, "screen"), (1, "screen")] {
        balls
            .into_iter()
            .zip(cases[pair].clone())
            .for_each(|(ball, material)| _ = studio.dress(ball, material));
        let [forward, deferred] =
            ["forward", "deferred"].map(|path| studio.set("skin", shading).set("path", path).display());
        assert!(!studio.runs("forward") && !studio.runs("forward skin"));
        let plain = studio.set("materials.lobes", "off").display();
        studio.set("materials.lobes", "on");
        let (error, lobe) = (deferred.flip(&forward), plain.flip(&forward));
        println!("{pair} {shading}: a FLIP of {error:.4}, and {lobe:.4} without the lobe");
        assert!(error < 0.03 && lobe > 3.0 * error, "{pair} {shading}: {error} {lobe}");
    }
}
