//! Old snow, with ice in its hollows. The shrine's mound is a piece, which brings its own ground and its path.

use emberline::glam::{Affine3A, Quat, UVec2, Vec2, Vec3, vec2, vec3};
use emberline::*;

use super::shrine::FLOOR_M;
use crate::demo::camp::materials::{EARTH, TURF};
use crate::demo::camp::nature;
use crate::demo::noise::{field, smoothstep};
use crate::demo::pattern::Grain;
use crate::demo::set::Set;
use crate::demo::shape::Shape;
use crate::demo::wind::land::footprint;

fn height(at: Vec2) -> f32 {
    let hollow = smoothstep(4.5, 1.5, ((at - vec2(7.0, -1.0)) * vec2(1.3, 0.8)).length());
    let hills = smoothstep(9.0, 60.0, at.length()) * (2.0 + 13.0 * field(at * 0.03, 2));
    ((field(at * 0.35, 1) - 0.5) * 0.35 + hills - 0.6 * hollow).max(-0.3)
}

pub fn lay(world: &mut World, set: &mut Set, stuffs: &[MaterialHandle]) -> Result<()> {
    let (earth, turf) = (Grain::new(world, set, EARTH)?, Grain::new(world, set, TURF)?);
    let drifts = earth.relief(1.4).normal_scale(0.45);
    let [snow, ice, sod, mud] = [
        drifts.base_color(Vec3::splat(0.9).extend(1.0)).sheen(vec3(0.2, 0.25, 0.3), 0.5),
        earth.dyed(vec3(0.62, 0.8, 0.9), 2.0).normal_scale(0.1).clearcoat(0.7, 0.2),
        turf.dyed(vec3(0.62, 0.56, 0.3), 1.0),
        earth.dyed(vec3(0.66, 0.55, 0.43), 0.4),
    ]
    .map(|material| set.material(world, material));
    let (sod, mud) = (sod?, mud?);
    let fir = nature::fir(1)
        .into_iter()
        .map(|(stuff, shape)| Ok((set.mesh(world, shape.mesh()?), stuffs[stuff as usize])));
    let fir = fir.collect::<Result<Vec<_>>>()?;
    let wood = Rule::everywhere().height_m(FLOOR_M + 0.1..=1e3, 0.1).noise(20.0, 0.6, 0.2, 4);
    let tufts =
        Grass::new(Rule::everywhere().height_m(0.3..=FLOOR_M - 0.15, 0.05).noise(1.5, 0.4, 0.4, 2), 60.0);
    let terrain = Terrain::new(HeightMap::from_fn(UVec2::splat(513), Vec2::splat(160.0), height)?)
        .layer(Layer::new(snow?, Rule::everywhere()))
        .layer(Layer::new(ice?, Rule::everywhere().height_m(-9.0..=-0.28, 0.03)))
        .grass(
            tufts
                .colors([vec3(0.6, 0.5, 0.3), vec3(0.8, 0.7, 0.45)])
                .height_m(0.15..=0.4)
                .width_m(0.16)
                .distance_m(18.0),
        )
        .clutter(
            Clutter::new(fir[0].0, fir[0].1, wood, 0.03)
                .with(fir[1].0, fir[1].1)
                .distance_m(90.0)
                .scale(0.8..=1.6),
        );
    world.set_terrain(Some(terrain))?;

    let top = Bounds { min: vec3(-2.6, 0.0, -2.6), max: vec3(2.6, FLOOR_M - 0.15, 2.6) };
    let mound = TerrainPiece::new()
        .mesh(&Shape::block(top.center(), 2.0 * top.half_size()).mesh()?, Affine3A::IDENTITY)
        .skirt_m(2.6);
    let mound = mound.layer(Layer::new(sod, Rule::everywhere().noise(1.6, 0.6, 0.3, 7)), top);
    let path = Stamp::path(mud, vec![vec2(0.0, 2.0), vec2(0.3, 3.6)], 1.1).fade_m(0.4);
    set.pieces.push(world.add_terrain_piece(&mound.stamp(path), Affine3A::IDENTITY)?);
    world.wait_for_terrain();

    let (print, trail) =
        (footprint(world, set, 0.07)?, |along: f32| vec2(0.3 + 0.9 * (along * 0.4).sin(), 3.9 + along));
    for step in 0..16 {
        let along = 0.42 * step as f32;
        let ahead = (trail(along - 0.1) - trail(along)).normalize();
        let at = trail(along) + ahead.perp() * if step % 2 == 0 { 0.14 } else { -0.14 };
        let place = Affine3A::from_rotation_translation(
            Quat::from_rotation_y((-ahead.x).atan2(-ahead.y)),
            vec3(at.x, 0.0, at.y),
        );
        set.emitter(world, Emitter::burst(print, 1, 0.0, place).variety(0.0))?;
    }
    let under_snow = set.material(world, earth.dyed(vec3(0.55, 0.43, 0.32), 0.1))?;
    let around =
        Affine3A::from_scale_rotation_translation(vec3(4.0, 3.0, 8.0), Quat::IDENTITY, vec3(0.8, 0.0, 7.2));
    set.decals.push(world.add_decal(Decal::new(under_snow, around).in_prints_m(0.05))?);
    Ok(())
}
