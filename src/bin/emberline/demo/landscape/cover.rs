//! What covers the land: sixteen layers, a road, grass, stones and trees.

use emberline::glam::{Vec2, Vec3, vec3};
use emberline::{Clutter, Grass, Layer, Material, Result, Rule, Stamp, Terrain, World};

use super::valley;
use crate::demo::camp::materials::{self, EARTH, Prop, STONE, TURF};
use crate::demo::camp::nature;
use crate::demo::pattern::Grain;
use crate::demo::set::Set;

const TOP: f32 = f32::INFINITY;

fn patches(size_m: f32, coverage: f32, softness: f32, seed: u32) -> Rule {
    Rule::everywhere().noise(size_m, coverage, softness, seed)
}

/// Below the tree line, and off the cliffs.
fn green(rule: Rule) -> Rule {
    rule.height_m(-TOP..=190.0, 60.0).slope_degrees(0.0..=34.0, 8.0)
}

fn forest() -> Rule {
    green(patches(170.0, 0.4, 0.12, 6))
}

pub fn lay(world: &mut World, set: &mut Set, mut terrain: Terrain) -> Result<()> {
    puffin::profile_function!();
    let (turf, earth, stone) =
        (Grain::new(world, set, TURF)?, Grain::new(world, set, EARTH)?, Grain::new(world, set, STONE)?);
    let steep = |rule: Rule, degrees: f32| rule.slope_degrees(degrees..=90.0, 9.0);
    let layers = [
        (turf.dyed(vec3(0.17, 0.235, 0.06), 1.0), Rule::everywhere()),
        (turf.dyed(vec3(0.11, 0.19, 0.055), 1.7), patches(38.0, 0.4, 0.6, 1)),
        (turf.dyed(vec3(0.33, 0.3, 0.11), 1.3), patches(110.0, 0.3, 0.7, 2).opacity(0.85)),
        (
            turf.dyed(vec3(0.11, 0.17, 0.06), 0.6),
            patches(5.0, 0.2, 0.4, 3).height_m(-TOP..=45.0, 20.0).opacity(0.7),
        ),
        (earth.dyed(vec3(0.2, 0.15, 0.1), 0.7), patches(14.0, 0.06, 0.35, 4).opacity(0.8)),
        (
            turf.dyed(vec3(0.22, 0.13, 0.13), 2.3),
            patches(55.0, 0.2, 0.5, 5).height_m(60.0..=240.0, 50.0).opacity(0.7),
        ),
        (turf.dyed(vec3(0.075, 0.1, 0.045), 2.0), forest().opacity(0.92)),
        (turf.dyed(vec3(0.27, 0.25, 0.13), 6.0), patches(90.0, 0.7, 0.8, 7).height_m(190.0..=TOP, 90.0)),
        (
            earth.dyed(vec3(0.08, 0.09, 0.045), 1.2).roughness(0.55),
            patches(9.0, 0.5, 0.5, 8).height_m(-TOP..=2.0, 2.0),
        ),
        (earth.dyed(vec3(0.33, 0.31, 0.27), 3.0), steep(patches(30.0, 0.3, 0.4, 9), 28.0)),
        (stone.dyed(vec3(0.36, 0.34, 0.31), 19.0), steep(Rule::everywhere(), 39.0)),
        (stone.dyed(vec3(0.2, 0.2, 0.21), 43.0), steep(patches(45.0, 0.5, 0.4, 11), 43.0)),
        (
            turf.dyed(vec3(0.15, 0.18, 0.07), 4.0),
            steep(patches(13.0, 0.3, 0.4, 12), 36.0).height_m(-TOP..=210.0, 80.0),
        ),
        (stone.dyed(vec3(0.33, 0.33, 0.34), 31.0), patches(70.0, 0.8, 0.5, 13).height_m(245.0..=TOP, 60.0)),
        (
            Material::new(vec3(0.75, 0.78, 0.84)),
            patches(40.0, 0.3, 0.1, 14).height_m(270.0..=TOP, 30.0).slope_degrees(0.0..=42.0, 5.0),
        ),
        (
            Material::new(vec3(0.82, 0.84, 0.88)).roughness(0.6),
            Rule::everywhere().height_m(325.0..=TOP, 30.0).slope_degrees(0.0..=48.0, 7.0),
        ),
    ];
    for (material, rule) in layers {
        terrain = terrain.layer(Layer::new(set.material(world, material)?, rule));
    }
    let terrain = grow(terrain, world, set)?;
    world.set_terrain(Some(terrain))?;

    let road: Vec<_> = (0..=1200).map(|step| valley::middle(step as f32 / 1200.0)).collect();
    let tracks = [
        (turf.dyed(vec3(0.33, 0.29, 0.12), 1.3), 7.0, 2.2, 0.6),
        (earth.dyed(vec3(0.36, 0.29, 0.19), 0.6), 3.4, 0.7, 1.0),
        (turf.dyed(vec3(0.2, 0.22, 0.08), 0.8), 0.6, 0.5, 0.75),
    ];
    for (material, width_m, fade_m, opacity) in tracks {
        let material = set.material(world, material)?;
        set.stamp(world, Stamp::path(material, road.clone(), width_m).fade_m(fade_m).opacity(opacity))?;
    }
    let ash = set.material(world, earth.dyed(Vec3::splat(0.035), 0.5))?;
    for step in (5..1200).step_by(37) {
        let beside: Vec2 = road[step].normalize() * if step % 2 == 0 { 8.0 } else { -7.0 };
        set.stamp(world, Stamp::disc(ash, road[step] + beside, 2.0).fade_m(1.4).opacity(0.95))?;
    }
    Ok(())
}

fn grow(terrain: Terrain, world: &mut World, set: &mut Set) -> Result<Terrain> {
    let stuffs = materials::add(world, set)?;
    let mut scatter = |prop: Prop, rule: Rule, per_m2: f32| {
        let mut parts = prop
            .iter()
            .map(|(stuff, shape)| Ok((set.mesh(world, shape.mesh()?), stuffs[*stuff as usize])))
            .collect::<Result<Vec<_>>>()?;
        let (mesh, material) = parts.remove(0);
        Ok::<_, emberline::Error>(
            parts.into_iter().fold(Clutter::new(mesh, material, rule, per_m2), |clutter, part| {
                clutter.with(part.0, part.1)
            }),
        )
    };
    let meadow = Grass::new(green(patches(6.0, 0.85, 0.5, 20)), 26.0)
        .colors([vec3(0.085, 0.145, 0.03), vec3(0.17, 0.2, 0.05)]);
    let straw = Grass::new(green(patches(110.0, 0.3, 0.7, 2)), 6.0)
        .colors([vec3(0.22, 0.21, 0.07), vec3(0.32, 0.26, 0.11)]);
    Ok(terrain
        .grass(meadow.distance_m(75.0).height_m(0.22..=0.5).width_m(0.5))
        .grass(straw.distance_m(75.0).height_m(0.45..=0.8).width_m(0.6))
        .clutter(scatter(nature::spruce(0), forest(), 0.011)?.distance_m(900.0).scale(0.75..=1.7))
        .clutter(
            scatter(nature::rock(1), patches(40.0, 0.3, 0.5, 21), 0.012)?
                .distance_m(300.0)
                .scale(0.3..=2.2)
                .lean(1.0),
        )
        .clutter(
            scatter(nature::rock(2), patches(14.0, 0.1, 0.5, 4), 0.8)?
                .distance_m(45.0)
                .scale(0.05..=0.3)
                .lean(1.0),
        )
        .clutter(
            scatter(nature::bush(1), green(patches(25.0, 0.25, 0.4, 22)), 0.03)?
                .distance_m(130.0)
                .scale(0.9..=2.4),
        ))
}
