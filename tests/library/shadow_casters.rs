//! Which faces cast, how much, and what a game can say of that.

use std::f32::consts::{PI, TAU};

use emberline::glam::{Affine3A, Vec3, vec3};
use emberline::*;

use crate::studio::*;
use crate::workshop::Workshop;

/// Each is at `(-3, 0, 3)`, or comes from there.
const LIGHTS: [fn() -> Light; 2] =
    [|| Light::sun(vec3(1.0, 0.0, -1.0), 3.0), || Light::point(vec3(-3.0, 0.0, 3.0), 50.0).range_m(20.0)];

/// A wall, with the middle of which the light has its way blocked at `(-1.5, 0, 1.5)`, out of view.
fn lit_wall(light: Light) -> (Studio, InstanceHandle, f32) {
    let mut studio = Studio::new();
    studio.set("shadows", "on").set("shadows.cache", "on").set("shadows.filter", "soft").light(light);
    let wall = studio.backdrop(chalk(Vec3::ONE));
    let lit = studio.radiance().middle().x;
    (studio, wall, lit)
}

fn in_the_way() -> Affine3A {
    at(-1.5, 0.0, 1.5, 0.25)
}

#[test]
fn a_face_casts_from_behind_unless_it_glows() {
    for light in LIGHTS {
        let (mut studio, _, lit) = lit_wall(light());
        let card = studio.mannequin(square(), in_the_way() * Affine3A::from_rotation_y(PI));
        let shares = [matte(), lamp(Vec3::ONE), glowing(Vec3::ONE), lamp(Vec3::ONE).double_sided(true)]
            .map(|material| studio.dress(card, material).radiance().middle().x / lit);
        assert_eq!(shares, [0.0, 1.0, 1.0, 0.0]);
    }
}

#[test]
fn an_unlit_dome_lets_the_sun_in_though_it_has_two_sides() {
    let (mut studio, _, lit) = lit_wall(LIGHTS[0]());
    let dome = studio.mannequin(ball(), at(0.0, 0.0, 0.0, 50.0));
    let shares = [glowing(Vec3::ONE), matte()]
        .map(|it| studio.dress(dome, it.double_sided(true)).radiance().middle().x / lit);
    assert_eq!(shares, [1.0, 0.0]);
}

#[test]
fn a_blended_surface_casts_by_its_alpha_and_a_glow_does_not() {
    for light in LIGHTS {
        let (mut studio, _, lit) = lit_wall(light());
        let card = studio.mannequin(square(), in_the_way());
        for alpha in [0.0, 0.25, 0.6, 1.0] {
            let shot = studio
                .dress(card, matte().base_color(Vec3::ONE.extend(alpha)).alpha(Alpha::Blend))
                .radiance();
            assert!(
                (shot.middle().x / lit - (1.0 - alpha)).abs() < 0.07,
                "{alpha}: {}",
                shot.middle().x / lit
            );
        }
        assert_eq!(studio.dress(card, film(Vec3::ONE, 1.0)).radiance().middle().x, lit);
    }
}

#[test]
fn a_look_says_whether_an_instance_casts_receives_and_shows() {
    for light in LIGHTS {
        let (mut studio, wall, lit) = lit_wall(light());
        let card = studio.add(square(), matte(), in_the_way());
        let mut share = |instance, look| {
            studio.world.set_look(instance, look).unwrap();
            studio.radiance().middle().x / lit
        };
        let casting = |how| Look::default().shadow(how);
        assert_eq!(share(card, casting(ShadowCasting::Off)), 1.0);
        assert_eq!(share(card, Look::default()), 0.0);
        assert_eq!(share(card, casting(ShadowCasting::Whole).opacity(0.2)), 0.0);
        assert_near(share(card, casting(ShadowCasting::On).opacity(0.25)), 0.75, 0.05);
        assert_eq!(share(card, casting(ShadowCasting::Only)), 0.0);
        assert_eq!(share(wall, Look::default().receives_shadows(false)), 1.0);
        assert_eq!(share(wall, casting(ShadowCasting::Only)), 0.0);
        studio.sky(Environment::uniform(Vec3::Z));
        assert_eq!(studio.radiance().middle().truncate(), Vec3::Z);
    }
}

#[test]
fn a_scene_file_says_the_same_and_a_gltf_light_casts_unless_it_says_no() {
    let workshop = Workshop::new();
    let lamp = r#"{"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "extensionsUsed": ["KHR_lights_punctual"],
        "nodes": [{"translation": [-3, 0, 3], "extensions": {"KHR_lights_punctual": {"light": 0}}}],
        "extensions": {"KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 50}]}}}"#;
    workshop.write("lamp.gltf", lamp);
    workshop.paint("red.png", 4, |_, _| [255, 0, 0]);
    let middle = |light: &str, panel: &str| {
        let text = format!(
            "version = 1\nenvironment = 'none'\n{light}\n[[model]]\npath = 'panel.gltf'\nposition = [-1.5, 0, 1.5]\nscale = 0.25\n{panel}"
        );
        let mut studio = Studio::new();
        studio.set("shadows", "chosen").backdrop(chalk(Vec3::ONE));
        studio.world.add_scene(&SceneFile::load(workshop.write("a.toml", text)).unwrap()).unwrap();
        studio.radiance().middle().truncate().cmpgt(Vec3::ZERO).bitmask()
    };
    let (gltf, point) =
        ("[[model]]\npath = 'lamp.gltf'", "[[point_light]]\nposition = [-3, 0, 3]\ncandela = 50");
    assert_eq!(middle(gltf, ""), 0);
    assert_eq!(middle(gltf, "shadow = 'off'"), 7);
    assert_eq!(middle(gltf, "shadow = 'whole'\nopacity = 0.1"), 0);
    assert_eq!(middle(&format!("{gltf}\nlights_cast_shadows = false"), ""), 7);
    assert_eq!(middle(point, ""), 7);
    assert_eq!(middle(&format!("{point}\ncookie = 'red.png'"), ""), 1);
    assert_eq!(
        middle(&format!("{point}\ncasts_shadows = true\nshadow_bias = 2\nshadow_radius_m = 0.1"), ""),
        0
    );
    assert_eq!(
        middle("[[sun]]\ndirection = [1, 0, -1]\nlux = 3\ndiameter_degrees = 2\ncasts_shadows = false", ""),
        7
    );
}

/// The fraction of the well-lit pixels that shadows darken by a fifth.
fn darkened(studio: &mut Studio, least: f32) -> f32 {
    let [bare, shadowed] = ["off", "on"].map(|it| studio.set("shadows", it).radiance());
    let lit = Vec::from_iter(bare.pixels.iter().zip(&shadowed.pixels).filter(|it| it.0.x > least));
    assert!(lit.len() > 200);
    lit.iter().filter(|(bare, shadowed)| shadowed.x < 0.8 * bare.x).count() as f32 / lit.len() as f32
}

#[test]
fn no_level_of_detail_shades_itself_in_any_map_on_either_path() {
    let cases = [("forward", "0.85"), ("forward", "4"), ("deferred", "0.85"), ("deferred", "4")];
    for (light, (path, error_px)) in LIGHTS.into_iter().flat_map(|light| cases.map(|case| (light, case))) {
        let mut studio = Studio::new();
        studio
            .set("lod", "on")
            .set("lod.error_px", error_px)
            .set("path", path)
            .set("shadows.filter", "soft")
            .light(light());
        studio.add(ball(), chalk(Vec3::ONE), at(0.0, 0.0, 0.0, 0.7));
        let fraction = darkened(&mut studio, 0.25);
        assert!(fraction < 0.01, "{:?} {path} {error_px}: {fraction}", light());
    }
}

#[test]
fn a_smooth_pillar_of_ten_sides_has_no_step_in_its_terminator() {
    let normals = Vec::from_iter((0..20).map(|index| Vec3::Z.rotate_y((index / 2) as f32 / 10.0 * TAU)));
    let positions = Vec::from_iter(
        (0..).zip(&normals).map(|(index, it)| *it * 0.9 + Vec3::Y * (index % 2 * 2 - 1) as f32),
    );
    let indices = (0..10).flat_map(|side| [0, 2, 1, 1, 2, 3].map(|it| (2 * side + it) % 20));
    let pillar = Mesh::builder(positions).normals(normals).indices(indices.collect()).build().unwrap();
    // The facet that is nearest the terminator is turned just away from both.
    for light in
        [Light::sun(vec3(-1.0, 0.0, 0.4), 3.0), Light::point(vec3(9.0, 0.0, -2.7), 250.0).range_m(40.0)]
    {
        let mut studio = Studio::with(|builder| builder.size(128, 128));
        studio
            .set("shadows.filter", "soft")
            .set("shadows.tile_size", "2048")
            .set("shadows.tiles", "6")
            .light(light);
        studio.add(pillar.clone(), chalk(Vec3::ONE), Affine3A::IDENTITY);
        for path in ["forward", "deferred"] {
            assert_eq!(darkened(studio.set("path", path), 0.02), 0.0, "{path}: {light:?}");
        }
    }
}
