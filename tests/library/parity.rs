//! Makes the manual's table of which feature shows on which surface, and under which light.

use emberline::glam::{Vec3, vec3};
use emberline::*;

use crate::studio::*;
use crate::terrain::land;

const SURFACES: [&str; 5] = ["Mesh", "Deferred", "Decal", "Terrain", "Grass"];
const LIGHTS: [char; 4] = ['S', 'P', 'A', 'E'];

type Feature = (&'static str, fn(Material) -> Material);

fn ramp(colors: &[Vec3]) -> Ramp {
    Ramp::new(colors).unwrap()
}

const FEATURES: [Feature; 14] = [
    ("Specular", |it| it.specular(1.0, vec3(4.0, 1.0, 0.2))),
    ("Clear coat", |it| it.clearcoat(1.0, 0.3)),
    ("Sheen", |it| it.sheen(Vec3::X, 0.6)),
    ("Anisotropy", |it| it.anisotropy(0.9, 0.0)),
    ("Thin film", |it| it.iridescence(1.0, 1.8, 300.0, 300.0)),
    ("Diffuse transmission", |it| it.diffuse_transmission(0.5, Vec3::ONE)),
    ("Retro-reflection", |it| it.retro_reflection(1.0)),
    ("Painted lobe", |it| it.painted_lobe(&ramp(&[Vec3::ZERO, Vec3::ONE, Vec3::ZERO]))),
    ("Light wrap", |it| it.light_wrap(Vec3::X)),
    ("Fuzz", |it| it.fuzz(1.0)),
    ("Translucency", |it| it.translucency(1.0)),
    ("Iridescence ramp", |it| it.iridescence_ramp(&ramp(&[Vec3::Z, Vec3::Y]), 1.0)),
    ("Skin", |it| it.skin(vec3(0.2, 0.05, 0.02), 0.5)),
    ("Hair", |it| it.hair(0.5, 0.1).anisotropy(1e-3, 0.0)),
];

fn plain() -> Material {
    Material::new(Vec3::splat(0.3)).roughness(0.5)
}

/// For the plain material and then each feature, the mean colour under each light.
fn colors_of(surface: &str) -> Vec<[Vec3; 4]> {
    let mut studio = Studio::with(|builder| builder.size(16, 16));
    studio.set("terrain.cache_pages", "64").set("decals", "on").set("grass", "deferred").set("skin", "table");
    studio.set("path", if surface == "Deferred" { "deferred" } else { "forward" });
    studio.view.camera = Camera::look_at(vec3(0.0, 6.0, 8.0), Vec3::ZERO).orthographic(0.5, 100.0);
    let (worn, bare) = (
        studio.world.add_material(plain()).unwrap(),
        studio.world.add_material(Material::new(Vec3::ZERO)).unwrap(),
    );
    let ground = || land(4.0, |_| 0.0).texels_per_m(8.0);
    // A world keeps the lobes that it has had, so with all of them at first it needs one pipeline.
    let everything = FEATURES[..11].iter().fold(plain(), |material, it| it.1(material));
    if let "Terrain" = surface {
        studio.world.set_terrain(Some(ground().layer(Layer::new(worn, Rule::everywhere())))).unwrap();
    } else if surface != "Grass" {
        let mesh = studio.world.add_mesh(square());
        studio
            .world
            .add_instance(mesh, if surface == "Decal" { bare } else { worn }, level(0.0, 2.0))
            .unwrap();
    }
    if surface == "Decal" {
        studio.world.add_decal(Decal::new(worn, at(0.0, 0.0, 0.0, 4.0))).unwrap();
    }
    let from = vec3(0.5, 1.5, -4.0);
    let lights = [
        Light::sun(-from, 3.0),
        Light::point(from, 50.0),
        Light::sphere(from, 0.8, 50.0),
        Light::sun(-from, 0.0),
    ];
    let light = studio.light(lights[2]);
    let skies = [
        Environment::uniform(Vec3::ZERO),
        Environment::from_fn(32, |way| Vec3::splat(way.dot(from).max(0.0))),
    ];
    if let "Decal" | "Terrain" = surface {
        studio.dress(worn, everything.clone()).radiance();
    }

    let materials = Vec::from_iter([plain()].into_iter().chain(FEATURES.iter().map(|it| it.1(plain()))));
    let mut colors = vec![[Vec3::ZERO; 4]; materials.len()];
    for (is_sky, sky) in [false, true].into_iter().zip(skies) {
        studio.sky(sky);
        for (material, colors) in materials.iter().zip(&mut colors) {
            studio.dress(worn, material.clone());
            if surface == "Grass" {
                let grass =
                    |rule, material| Grass::new(rule, 300.0).colors([Vec3::ONE; 2]).material(material);
                let terrain = ground()
                    .layer(Layer::new(bare, Rule::everywhere()))
                    .grass(grass(Rule::everywhere(), material.clone()));
                studio
                    .world
                    .set_terrain(Some(
                        terrain.grass(grass(Rule::everywhere().opacity(0.0), everything.clone())),
                    ))
                    .unwrap();
            }
            for index in if is_sky { 3..4 } else { 0..3 } {
                studio.world.set_light(light, lights[index]).unwrap();
                colors[index] = studio.radiance().mean().truncate();
            }
        }
    }
    colors
}

#[test]
fn the_manuals_table_of_features_by_surface_and_light_is_what_the_pictures_show() {
    let all = SURFACES.map(colors_of);
    let gap = |one: Vec3, other: Vec3| ((one - other) / other).abs().max_element();
    let mut table = format!("| Feature | {} |\n|---|---|---|---|---|---|\n", SURFACES.join(" | "));
    for (row, (name, _)) in (1..).zip(FEATURES) {
        let cells = SURFACES.iter().zip(&all).map(|(surface, colors)| {
            let shown = (0..4).filter(|&light| gap(colors[row][light], colors[0][light]) > 0.01);
            // A blade has its own normals, and on the ground a ramp is a metal.
            let differs = |light: &usize| gap(colors[row][*light], all[0][row][*light]) > 0.04;
            let unlike =
                shown.clone().filter(differs).filter(|_| *surface != "Grass" && name != "Iridescence ramp");
            assert_eq!(
                Vec::from_iter(unlike),
                [0; 0],
                "{name} on {surface}: {:?}, not {:?}",
                colors[row],
                all[0][row]
            );
            String::from_iter(shown.map(|light| LIGHTS[light]))
        });
        table += &format!("| {name} | {} |\n", Vec::from_iter(cells).join(" | "));
    }
    assert!(include_str!("../../docs/materials.md").contains(&table), "the manual should have:\n{table}");
}
