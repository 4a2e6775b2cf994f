//! No frame is lost while pipelines are built, and a game can have them built beforehand.

use emberline::glam::{Affine3A, Vec2, Vec3, Vec4, vec2, vec3};
use emberline::*;

use crate::gltf::Gltf;
use crate::studio::*;
use crate::workshop::{Workshop, until};

fn running_game(quality: Quality) -> Studio {
    let mut studio = Studio::with(|builder| builder.settings(Settings::preset(quality)));
    studio.view = View::new(Camera::look_at(vec3(0.0, 2.0, 4.0), Vec3::ZERO));
    studio.light(Light::sun(vec3(1.0, -2.0, -1.0), 3.0));
    studio.add(square(), matte(), level(0.0, 4.0));
    studio.world.commit();
    let view = studio.view;
    studio.renderer().settle(&view).unwrap();
    run(&mut studio, "the start");
    studio
}

/// Draws with a moving camera until nothing is loading. Gives the tasks of the last frame, or the pipelines that one was lost to.
fn try_to_run(studio: &mut Studio) -> std::result::Result<Vec<&'static str>, Vec<String>> {
    let (mut calm_frames, mut lost_to) = (0, None);
    until(|| {
        studio.view.camera.position.x += 1e-3;
        studio.tick().world.commit();
        let view = studio.view;
        let renderer = studio.renderer();
        if !renderer.draw(&view).unwrap() {
            renderer.take_built_pipelines();
            renderer.settle(&view).unwrap();
            lost_to = Some(renderer.take_built_pipelines());
        }
        calm_frames = if renderer.is_loading() { 0 } else { calm_frames + 1 };
        calm_frames == 2
    });
    studio.renderer().finish().unwrap();
    lost_to.map_or_else(
        || Ok(studio.renderer().take_stats().pop().unwrap().tasks.iter().map(|it| it.name).collect()),
        Err,
    )
}

fn run(studio: &mut Studio, what: &str) -> Vec<&'static str> {
    try_to_run(studio).expect(what)
}

type Addition = (&'static str, fn(&mut Studio) -> Result<()>);

fn add(studio: &mut Studio, material: Material) -> Result<()> {
    studio.add(ball(), material, at(0.0, 0.5, 0.0, 0.5));
    Ok(())
}

fn add_decal(studio: &mut Studio) -> Result<()> {
    let material = studio.world.add_material(Material::new(Vec3::X))?;
    studio.world.add_decal(Decal::new(material, Affine3A::IDENTITY)).map(drop)
}

fn area_light() -> Light {
    Light::rectangle(Vec3::Y * 2.0, Vec3::NEG_Y, Vec2::ONE, 5.0).range_m(9.0)
}

#[test]
fn every_draw_gives_a_frame_while_each_first_thing_is_added() {
    let firsts: [Addition; 21] = [
        ("a canvas", |it| it.world.set_ui(Canvas::new(64.0).text(Vec2::ZERO, 9.0, "hi", Vec4::ONE).clone())),
        ("a sketch", |it| it.world.set_sketch(Sketch::new().circle(Vec3::ZERO, 1.0, Vec4::ONE).clone())),
        ("an environment", |it| {
            it.sky(Environment::uniform(Vec3::ONE));
            Ok(())
        }),
        ("a lamp", |it| {
            it.world.add_light(Light::point(Vec3::ONE, 3.0).range_m(5.0).casts_shadows(true)).map(drop)
        }),
        ("a decal", add_decal),
        ("weather", |it| it.world.set_weather(Some(Weather::new(0.8)))),
        ("an area light", |it| it.world.add_light(area_light()).map(drop)),
        ("fog", |it| it.world.set_fog(Some(Fog::new(0.02).god_rays(0.5, 0.5)))),
        ("a fog volume", |it| it.world.add_fog_volume(FogVolume::new(Affine3A::IDENTITY, 0.5)).map(drop)),
        ("a sky", |it| it.world.set_sky(Some(Sky::new(Vec3::ONE, 3.0)))),
        ("attenuation", |it| {
            it.world.set_player(Vec3::ZERO).and(it.world.set_attenuation(Some(Attenuation::new(1.0))))
        }),
        ("probes", |it| it.world.add_probes(Probes::diffuse(at(0.0, 1.0, 0.0, 2.0), 2.0)).map(drop)),
        ("a blended surface", |it| add(it, film(Vec3::Y, 0.5))),
        ("glass", |it| add(it, matte().transmission(1.0))),
        ("an outline", |it| {
            let instance = it.add(square(), matte(), at(1.0, 1.0, 0.0, 0.3));
            it.world.set_look(instance, Look::default().outline(Some(Vec4::ONE)))
        }),
        ("a skinned model", |it| {
            let puppet = it.place(&Gltf::puppet().model(), at(-1.0, 0.5, 1.0, 1.0));
            it.world.play(puppet, Playback::clip(0))
        }),
        ("particles", |it| {
            let red = it.world.add_material(glowing(Vec3::X).alpha(Alpha::Blend))?;
            let sparks = it.world.add_particle_type(ParticleType::new(red))?;
            it.world.add_emitter(Emitter::stream(sparks, 90.0, Affine3A::IDENTITY)).map(drop)
        }),
        ("a terrain", |it| {
            let soil = Layer::new(crate::terrain::paint(it, Vec3::Y), Rule::everywhere());
            it.world.set_terrain(Some(crate::terrain::land(8.0, |_| -1.0).layer(soil)))
        }),
        ("a grade", |it| {
            let workshop = Workshop::new();
            let lut =
                Lut::load(workshop.write("a.cube", format!("LUT_3D_SIZE 2\n{}", "0.5 0.5 0.5\n".repeat(8))))?;
            it.world.add_grade(Grade::overriding(lut)).map(drop)
        }),
        ("a lens", |it| {
            it.view.camera = it.view.camera.aperture_m(0.2).focus_m(1.0);
            Ok(())
        }),
        ("a split screen", |it| {
            it.view = it.view.viewport(Vec2::ZERO, vec2(0.5, 1.0));
            it.world
                .add_view(SecondaryView::new(it.view.viewport(vec2(0.5, 0.0), Vec2::ONE).clip_plane(Vec4::Y)))
                .map(drop)
        }),
    ];
    let mut studio = running_game(Quality::default());
    let lost = firsts.into_iter().filter_map(|(what, add)| {
        add(&mut studio).unwrap();
        Some((what, try_to_run(&mut studio).err()?))
    });
    assert_eq!(Vec::from_iter(lost), []);
    let tasks = run(&mut studio, "the end");
    let missing = ["decal bins", "fog", "place viewports"].map(|name| !tasks.contains(&name));
    assert_eq!(missing, [false; 3], "{tasks:?}");
}

#[test]
fn every_draw_gives_a_frame_while_presets_are_switched() {
    let mut studio = running_game(Quality::Low);
    for quality in [Quality::High, Quality::Plain, Quality::Medium, Quality::Low] {
        studio.renderer().set_settings(Settings::preset(quality)).unwrap();
        let blooms = run(&mut studio, &format!("{quality:?}")).iter().any(|name| name.contains("bloom"));
        assert_eq!(blooms, Settings::preset(quality).bloom);
    }
}

#[test]
fn what_has_been_prewarmed_shows_in_its_first_frame_and_builds_nothing() {
    let mut studio = running_game(Quality::Low);
    let (view, metal, other) = (studio.view, matte().clearcoat(1.0, 0.1), Settings::preset(Quality::Medium));
    let what = Prewarm::new()
        .settings(other.clone())
        .surface(&ball(), &metal)
        .decal(&matte())
        .weather()
        .area_lights();
    studio.renderer().prewarm(&view, &what).unwrap();
    let mut fractions = Vec::new();
    until(|| {
        fractions.push(studio.renderer().load_progress().unwrap());
        fractions.last() == Some(&1.0)
    });
    assert!(fractions[0] < 1.0 && fractions.is_sorted(), "{fractions:?}");

    studio.renderer().take_built_pipelines();
    add_decal(&mut studio)
        .and(add(&mut studio, metal))
        .and(studio.world.set_weather(Some(Weather::new(1.0))))
        .unwrap();
    studio.light(area_light());
    run(&mut studio, "what was named");
    studio.renderer().set_settings(other).unwrap();
    run(&mut studio, "the preset that was named");
    assert_eq!(studio.renderer().take_built_pipelines(), [""; 0]);
}

#[test]
fn no_surface_is_missing_while_a_decals_lobe_and_shader_are_built() {
    let mut studio = running_game(Quality::Low);
    add_decal(&mut studio).unwrap();
    run(&mut studio, "a plain decal");
    let shader = CustomShader::load(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/lava.glsl")).unwrap();
    let material =
        studio.world.add_material(matte().retro_reflection(1.0).custom(shader, [Vec4::ONE; 2])).unwrap();
    studio.world.add_decal(Decal::new(material, Affine3A::IDENTITY)).unwrap();
    studio.world.commit();
    let (view, renderer) = (studio.view, studio.renderer());
    until(|| {
        assert!(renderer.draw(&view).unwrap() && renderer.take_stats().iter().all(|it| it.triangles == 2));
        !renderer.is_loading()
    });
    assert!(renderer.take_built_pipelines().iter().any(|name| name.contains("lent_lobes")));
}
