//! What forces and particles leave in the influence map.

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, vec3};
use emberline::*;

use crate::studio::*;
use crate::sway::{green, marker, stage};
use crate::terrain::{from_above, land, paint};

fn around_the_origin(studio: &mut Studio, size_m: &str) {
    studio.set("influence.texels", "256").set("influence.size_m", size_m).set("particles.most", "100");
    studio.world.set_player(Vec3::ZERO).unwrap();
}

/// A mark whose particle lives for a tenth of a second.
fn stamp(studio: &mut Studio, mark: Mark, shape: Material, size_m: f32, place: Affine3A) {
    let kind =
        ParticleType::new(studio.world.add_material(shape).unwrap()).life_s([0.1; 2]).size_m([size_m; 2]);
    let kind = studio.world.add_particle_type(kind.mark(mark)).unwrap();
    studio.world.add_emitter(Emitter::burst(kind, 1, 0.0, place).variety(0.0)).unwrap();
}

fn live_at(studio: &mut Studio, time_s: f64) -> Shot {
    studio.view.time_s = time_s;
    studio.live()
}

#[test]
fn a_force_pushes_a_plant_aside_which_then_stands_up_in_its_time() {
    let mut studio = stage();
    studio.add(
        marker(Vec3::Y * 0.6, 0.02).build().unwrap(),
        green(Sway::new().push_degrees(60.0)),
        Affine3A::IDENTITY,
    );
    let force = studio.world.add_force(Force::new(Vec3::X * 0.3, 0.5)).unwrap();
    studio.assert_marker(0.0, Vec3::Y * 0.6);
    assert!(!studio.runs("influence"));
    around_the_origin(&mut studio, "4");
    studio.assert_marker(0.0, Quat::from_rotation_z(60f32.to_radians()) * Vec3::Y * 0.6);

    studio.view.camera = Camera::look_at(Vec3::Z * 10.0, Vec3::ZERO).orthographic(2.0, 100.0);
    studio.world.remove_force(force).unwrap();
    // The map follows the player, and what is in it stays where it was.
    for (time_s, player_m, degrees) in
        [(0.0, 0.0, 60.0), (1.0, 0.77, 40.0), (2.0, -0.4, 20.0), (3.1, 0.0, 0.0)]
    {
        studio.world.set_player(Vec3::splat(player_m)).unwrap();
        let found = Vec2::Y.angle_to(live_at(&mut studio, time_s).green_spot()).to_degrees();
        assert!((found - degrees).abs() < 1.5, "{found} at {time_s} s");
    }
}

#[test]
fn a_step_morph_springs_back_and_damage_stays() {
    for (morph, mark, left) in
        [(Morph::Step, Mark::new().push(0.5), 0.0), (Morph::Damage, Mark::new().damage(0.5), 0.3)]
    {
        let mut studio = stage();
        around_the_origin(&mut studio, "4");
        let mesh = marker(Vec3::ZERO, 0.04).morph(vec![Vec3::Y * 0.6; 6]).build().unwrap();
        studio.add(mesh, green(Sway::new().morph(morph)), Affine3A::IDENTITY);
        stamp(&mut studio, mark, glowing(Vec3::Y), 1.0, at(0.2, -0.5, 0.0, 1.0));
        // The particle itself is not seen.
        assert!(studio.radiance().green_spot().abs_diff_eq(Vec2::Y * 0.3, 0.01));
        assert!((live_at(&mut studio, 50.0).green_spot().y - left).abs() < 0.01);
    }
}

#[test]
fn a_print_has_its_shape_its_heading_and_its_slope_and_fills_in() {
    let mut studio = from_above(|builder| builder.size(256, 256));
    around_the_origin(&mut studio, "16");
    let soil = paint(&mut studio, Vec3::splat(0.5));
    studio.world.set_terrain(Some(land(20.0, |_| 0.0).layer(Layer::new(soil, Rule::everywhere())))).unwrap();
    // A ramp that is deepest at its top, which a quarter turn takes to -X.
    let ramp =
        Map::from(studio.texture([1, 256], |_, y| [255, 255, 255, 255 - y as u8])).wrap([Wrap::Clamp; 2]);
    let place = Affine3A::from_rotation_y(90f32.to_radians());
    stamp(&mut studio, Mark::new().press_m(0.25), matte().map(Channel::BaseColor, ramp), 2.0, place);
    let shade = |shot: &Shot| [-0.7, 0.7, 2.0].map(|x| shot.at(x / 8.0, 0.0).x);
    let [deep, shallow, level] = shade(&studio.set("influence.refill_s", "10").radiance());
    assert!(deep < 0.9 * shallow && shallow < 0.9 * level, "{deep} {shallow} {level}");
    let [deep, shallow, level] = shade(&live_at(&mut studio, 5.0));
    assert!(deep < 0.9 * level && shallow == level, "{deep} {shallow} {level}");
    let [deep, _, level] = shade(&live_at(&mut studio, 10.1));
    assert_eq!(deep, level);

    // Validation views have no particles, so the slope is read from the light: it falls by 0.25 m in 2.
    studio.view.time_s = 0.0;
    let lamp = studio.light(Light::sun(Vec3::NEG_Y, 0.0));
    let [east, west] = [1.0, -1.0].map(|side| {
        studio.world.set_light(lamp, Light::sun(vec3(-side, -1.0, 0.0), 1e3)).unwrap();
        studio.radiance().middle().x
    });
    assert_near(west / east, (1.0 + 0.125) / (1.0 - 0.125), 0.06);
}

#[test]
fn grass_leans_with_the_wind_and_lies_flat_under_a_mark() {
    let mut studio = from_above(|builder| builder.size(128, 128));
    let soil = paint(&mut studio, Vec3::X);
    let grass = Grass::new(Rule::everywhere(), 200.0)
        .colors([Vec3::Y; 2])
        .height_m(0.6..=0.6)
        .width_m(0.1)
        .distance_m(14.0);
    studio
        .set("grass", "deferred")
        .world
        .set_terrain(Some(land(0.5, |_| 0.0).layer(Layer::new(soil, Rule::everywhere())).grass(grass)))
        .unwrap();
    studio.view = studio.view.background(Background::Clear);
    studio.view.camera = Camera::look_at(Vec3::Z * 3.0, Vec3::ZERO).orthographic(2.0, 100.0);
    let upright = studio.radiance().green_spot();
    studio.world.set_wind(Some(Wind::new(Vec2::X * 12.0))).unwrap();
    assert!(studio.radiance().green_spot().x > upright.x + 0.08);
    assert_eq!(studio.set("sway", "off").radiance().green_spot(), upright);
    around_the_origin(&mut studio, "4");
    stamp(&mut studio, Mark::new().press_m(0.15), matte(), 2.0, Affine3A::IDENTITY);
    assert!(studio.radiance().green_spot().y < 0.3 * upright.y);
}

#[test]
fn a_print_shows_the_mud_under_the_snow_until_it_fills_up() {
    let mut studio = from_above(|builder| builder);
    around_the_origin(&mut studio, "16");
    studio.set("decals", "on").set("influence.refill_s", "10").add(
        square(),
        chalk(Vec3::ONE),
        level(0.0, 20.0),
    );
    let mud = studio.world.add_material(Material::new(Vec3::splat(0.2))).unwrap();
    studio
        .world
        .add_decal(Decal::new(mud, at(0.0, 0.0, 0.0, 30.0)).kind(DecalKind::Darkening).in_prints_m(0.1))
        .unwrap();
    stamp(&mut studio, Mark::new().press_m(0.2), matte(), 4.0, Affine3A::IDENTITY);
    let shot = studio.radiance();
    assert_near(shot.middle().x, 0.2, 0.01);
    assert_near(shot.at(0.5, 0.0).x, 1.0, 0.01);
    // It fills by 0.25 m in 10 s, so after six 0.05 m are left.
    assert_near(live_at(&mut studio, 6.0).middle().x, 0.6, 0.02);
    assert_near(live_at(&mut studio, 8.5).middle().x, 1.0, 0.01);
}
