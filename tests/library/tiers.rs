//! Presets, and switching techniques while a renderer runs.

use emberline::glam::{Affine3A, UVec2, Vec2, Vec3, Vec4};
use emberline::*;

use crate::studio::*;

/// A little of everything, with something that always moves.
fn busy() -> (Studio, impl FnMut(&mut Studio) -> Shot) {
    let mut studio = Studio::with(|builder| builder.size(96, 64));
    studio.view.camera = Camera::look_at(Vec3::new(0.0, 2.0, 5.0), Vec3::Y).aperture_m(0.2);
    studio.sky(Environment::studio());
    studio.light(Light::sun(Vec3::new(1.0, -2.0, -1.0), 3.0));
    studio.add(square(), matte().roughness(0.1), level(0.01, 2.0));
    let (soil, heights) = (
        studio.world.add_material(matte()).unwrap(),
        HeightMap::from_fn(UVec2::splat(33), Vec2::splat(8.0), |_| 0.0),
    );
    let terrain = Terrain::new(heights.unwrap()).layer(Layer::new(soil, Rule::everywhere()));
    studio.world.set_terrain(Some(terrain.grass(Grass::new(Rule::everywhere(), 2.0)))).unwrap();
    studio.light(Light::sphere(Vec3::new(1.0, 2.0, 1.0), 0.2, 2.0).range_m(6.0).haze_per_m(0.05));
    studio.world.set_fog(Some(Fog::new(0.02).god_rays(0.5, 0.5))).unwrap();
    studio.world.set_attenuation(Some(Attenuation::new(5.0))).unwrap();
    for probes in [Probes::diffuse(at(0.0, 2.0, 0.0, 4.0), 2.0), Probes::cube_map(at(0.0, 2.0, 0.0, 4.0))] {
        studio.world.add_probes(probes).unwrap();
    }
    let reed = matte().sway(Sway::new().push_degrees(30.0));
    studio.add(square(), reed, at(1.0, 0.2, 0.0, 0.2));
    let mote = studio.world.add_particle_type(ParticleType::new(soil)).unwrap();
    studio.world.add_emitter(Emitter::stream(mote, 9.0, at(0.0, 1.0, 0.0, 1.0))).unwrap();
    studio.world.add_decal(Decal::new(soil, Affine3A::IDENTITY)).unwrap();
    let mut ui = Canvas::new(1.0);
    ui.sprite(Sprite::new(Vec2::ZERO, Vec2::splat(0.4)).tint(Vec4::W));
    studio.world.set_ui(ui).unwrap();
    let ball = studio.add(ball(), lamp(Vec3::splat(9.0)), Affine3A::IDENTITY);
    let frame = move |studio: &mut Studio| {
        let x = (studio.tick().view.time_s * 50.0).sin() as f32;
        studio.world.set_transform(ball, at(x, 1.0, 0.0, 0.5)).unwrap();
        studio.display()
    };
    (studio, frame)
}

#[test]
fn a_technique_that_is_off_leaves_no_task_and_no_memory() {
    let techniques = [
        ("shadows", "sun", "cull casters"),
        ("shadows", "on", "local shadow"),
        ("light_grid", "on", "light grid"),
        ("attenuation", "pass", "attenuation"),
        ("probes", "on", ""),
        ("fog", "on", "fog"),
        ("shafts", "on", "shafts"),
        ("ssao", "on", "ssao"),
        ("ssr", "on", "reflection rays"),
        ("grass", "deferred", "grass"),
        ("particles.most", "1000", "move particles"),
        ("influence.texels", "64", "influence"),
        ("decals", "on", "decal bins"),
        ("aa", "smaa", "smaa edges"),
        ("aa", "t2x", "t2x"),
        ("aa", "temporal", "temporal"),
        ("supersampling", "2", ""),
        ("render_scale", "0.9", "upscale"),
        ("dof", "on", "dof gather"),
        ("motion_blur", "on", "instance velocity"),
        ("aberration", "on", "aberration"),
        ("bloom", "on", "bloom up"),
        ("lens_flare", "on", "lens flare"),
        ("color_lut", "on", "colour LUT"),
        ("ui_stencil", "on", "ui stencil"),
        ("dither", "on", "blue noise"),
    ];
    let (mut studio, mut frame) = busy();
    // The tasks of some frames, and the resources of the last graph with their memory.
    let mut run = |studio: &mut Studio| {
        (0..3).for_each(|_| _ = frame(studio));
        let stats = studio.renderer().take_stats();
        let tasks = stats
            .iter()
            .flat_map(|frame| &frame.tasks)
            .map(|task| task.name)
            .filter(|name| !name.starts_with("update"));
        studio.view.camera.position.x = 1e-3 - studio.view.camera.position.x;
        let view = studio.tick().view;
        let report = studio.renderer().describe_frame(&view).unwrap();
        let resources =
            report.tasks.into_iter().flat_map(|task| task.consumes.into_iter().chain(task.produces));
        let resources = std::collections::BTreeSet::from_iter(resources);
        (std::collections::BTreeSet::from_iter(tasks), resources, report.transient_mb_unaliased)
    };
    run(studio.set("color_lut", "off"));
    let (plain, bare) = (studio.renderer().settings().clone(), run(&mut studio));
    for (key, value, task) in techniques {
        let with = run(studio.set(key, value));
        assert!(task.is_empty() || with.0.iter().any(|name| name.starts_with(task)), "{key}: {:?}", with.0);
        assert!(with.1.len() > bare.1.len() || with.2 > bare.2, "{key}");
        studio.renderer().set_settings(plain.clone()).unwrap();
        let without = run(&mut studio);
        assert!(without.0.is_subset(&bare.0), "{key}: {:?}", without.0);
        assert_eq!((&without.1, without.2), (&bare.1, bare.2), "{key}");
    }
}

#[test]
fn exporting_the_curve_disturbs_nothing() {
    let [plain, disturbed] = [false, true].map(|exports| {
        let (mut studio, mut frame) = busy();
        studio.world.commit();
        (0..3 * usize::from(exports)).for_each(|_| _ = studio.renderer().export_lut().unwrap());
        frame(&mut studio)
    });
    assert_eq!(plain.distance(&disturbed), 0.0);
}

#[test]
fn tiers_change_live_and_only_low_and_medium_lower_the_resolution() {
    let ((mut studio, mut frame), mut shots) = (busy(), Vec::new());
    for quality in [Quality::Ultra, Quality::High, Quality::Medium, Quality::Low, Quality::Ultra] {
        studio.renderer().set_settings(Settings::preset(quality)).unwrap();
        studio.view.time_s = 0.0;
        shots.push((0..3).map(|_| frame(&mut studio)).last().unwrap());
        assert_eq!(
            studio.renderer().take_stats()[2].render_scale < 1.0,
            matches!(quality, Quality::Low | Quality::Medium)
        );
    }
    assert!(shots.windows(2).all(|pair| pair[0].error(&pair[1]) > 0.005));
    assert!(shots[0].error(&shots[4]) < 0.002);
}

#[test]
fn every_technique_can_be_on_at_once() {
    let (mut studio, mut frame) = busy();
    studio.renderer().set_settings(Settings::preset(Quality::Ultra)).unwrap();
    studio.add(ball(), matte().roughness(0.1).transmission(1.0).clearcoat(1.0, 0.1), at(1.0, 0.5, 1.0, 0.4));
    studio.add(square(), matte().alpha(Alpha::Blend), at(-1.0, 0.5, 1.0, 0.4));
    studio.place(&crate::gltf::Gltf::marker().with_a_joint(4).model(), at(0.0, 1.0, 1.0, 1.0));
    studio.set("light_grid", "on").set("blended.probe_m", "1");
    frame(&mut studio);
    // A picture that stands still has bounced light too.
    assert!((0..3).all(|_| studio.display().mean().x > 0.1));
    assert!(
        ["character shadow", "glass", "harmonic probes", "light grid"].iter().all(|task| studio.runs(task))
    );
}
