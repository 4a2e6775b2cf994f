//! Projected decals.

use std::f32::consts::FRAC_PI_2;

use emberline::glam::{Affine3A, Vec3, vec3};
use emberline::*;

use crate::materials::wall;
use crate::studio::*;
use crate::terrain::{from_above, land, paint};

/// On a wall that faces +Z.
pub fn poster(studio: &mut Studio, material: Material, x: f32, y: f32, edge_m: f32) -> Decal {
    let material = studio.set("decals", "on").world.add_material(material).unwrap();
    Decal::new(material, at(x, y, 0.0, edge_m) * Affine3A::from_rotation_x(FRAC_PI_2))
}

#[test]
fn each_kind_changes_its_own_part_of_the_surface() {
    let (mut studio, wall) = wall();
    let [left, right] = [51, 204].map(|x| studio.texture([1, 1], |_, _| [x, 128, 230, 255]));
    studio.dress(wall, matte().metallic(1.0).roughness(0.8).map(Channel::Normal, left));
    let print = Material::new(Vec3::splat(0.2))
        .roughness(0.3)
        .map(Channel::Normal, right)
        .fuzz(0.4)
        .wetness(0.01)
        .porosity(0.0);
    let decal = poster(&mut studio, print, 0.0, 0.0, 1.0);
    let handle = studio.world.add_decal(decal).unwrap();
    let (bare, views) = ([0.5, 1.0, 0.8, 0.2, 0.0], ["albedo", "metalness", "roughness", "normal", "fuzz"]);
    let kinds = [
        (DecalKind::Thin, [0.2, 0.0, 0.3, 0.2, 0.4]),
        (DecalKind::Standard, [0.2, 0.0, 0.3, 0.8, 0.4]),
        (DecalKind::Geometry, [0.5, 1.0, 0.8, 0.8, 0.0]),
        (DecalKind::Darkening, [0.1, 1.0, 0.8, 0.2, 0.0]),
        (DecalKind::Additive, bare),
    ];
    for (kind, expected) in kinds {
        studio.world.set_decal(handle, decal.kind(kind)).unwrap();
        for (index, shot) in views.map(|view| studio.inspect(view)).iter().enumerate() {
            let errors = [shot.at(0.45, -0.45).x - expected[index], shot.at(0.55, 0.0).x - bare[index]];
            assert!(errors.iter().all(|error| error.abs() < 0.005), "{kind:?} {}: {errors:?}", views[index]);
        }
    }
}

#[test]
fn decals_add_light_or_lie_over_it_on_either_path_in_their_order() {
    for path in ["forward", "deferred"] {
        let (mut studio, wall) = wall();
        studio.set("path", path).dress(wall, lamp(Vec3::X));
        let over =
            poster(&mut studio, glowing(Vec3::Y), 0.25, 0.0, 1.0).kind(DecalKind::Blended).opacity(0.75);
        let added = poster(&mut studio, lamp(Vec3::Z * 4.0), -0.25, 0.0, 1.0).kind(DecalKind::Additive);
        let [handle, _] = [over, added].map(|decal| studio.world.add_decal(decal).unwrap());
        let check = |studio: &mut Studio, x, expected| {
            assert!(studio.radiance().at(x, 0.0).truncate().abs_diff_eq(expected, 0.01), "{path} {x}")
        };
        check(&mut studio, -0.5, vec3(1.0, 0.0, 4.0));
        check(&mut studio, 0.0, vec3(0.25, 0.75, 4.0));
        studio.world.set_decal(handle, over.order(1)).unwrap();
        check(&mut studio, 0.0, vec3(0.25, 0.75, 1.0));
        check(studio.set("decals", "off"), 0.0, Vec3::X);
        assert!(!studio.runs("decal bins"));
        check(studio.set("decals", "on").dress(wall, lamp(Vec3::X).takes_decals(false)), 0.0, Vec3::X);
    }
}

#[test]
fn a_decal_lies_on_terrain_with_its_picture_upright_and_fades_by_angle_and_depth() {
    let mut studio = from_above(|builder| builder);
    let soil = paint(&mut studio, Vec3::ZERO);
    studio
        .set("decals", "on")
        .world
        .set_terrain(Some(land(20.0, |_| 0.0).layer(Layer::new(soil, Rule::everywhere()))))
        .unwrap();
    let corner = Map::from(studio.texture([2, 2], |x, y| [255, 255, 255, 255 * u8::from((x, y) == (1, 0))]))
        .filter(Filter::Nearest);
    let material =
        studio.world.add_material(Material::new(Vec3::ONE).map(Channel::BaseColor, corner)).unwrap();
    let handle = studio.world.add_decal(Decal::new(material, at(0.0, 0.0, 0.0, 8.0))).unwrap();
    let shot = studio.inspect("albedo");
    assert_eq!([(0.25, 0.25), (-0.25, 0.25), (0.25, -0.25)].map(|(x, y)| shot.at(x, y).x), [1.0, 0.0, 0.0]);
    let tilted = Decal::new(material, Affine3A::from_rotation_z(60f32.to_radians()) * at(0.0, 0.0, 0.0, 8.0))
        .fade_degrees([0.0, 90.0]);
    for decal in [tilted, Decal::new(material, at(0.0, 3.6, 0.0, 8.0))] {
        studio.world.set_decal(handle, decal).unwrap();
        assert_near(studio.inspect("albedo").at(0.25, 0.25).x, 0.5, 0.02);
    }
    assert!(matches!(studio.world.remove_material(material), Err(Error::InUse(_))));
    assert!(studio.world.add_decal(Decal::new(material, at(0.0, 0.0, 0.0, 0.0))).is_err());
    studio.world.remove_decal(handle).and(studio.world.remove_material(material)).unwrap();
    assert_eq!(studio.inspect("albedo").at(0.25, 0.25).x, 0.0);
}

#[test]
fn none_of_2048_decals_is_dropped_and_a_far_one_reads_its_mips() {
    let (mut studio, wall) = wall();
    studio.dress(wall, Material::new(Vec3::ZERO));
    let chequer = studio.texture([64, 64], |x, y| [255 * ((x + y) % 2) as u8, 0, 0, 255]);
    let material = studio
        .set("decals", "on")
        .world
        .add_material(Material::new(Vec3::ONE).map(Channel::BaseColor, chequer))
        .unwrap();
    for (x, y) in (0..64 * 64).map(|index| (index % 64, index / 64)).filter(|(x, y)| (x + y) % 2 == 0) {
        let place = at((x as f32 + 0.6) / 32.0 - 1.0, 1.0 - (y as f32 + 0.6) / 32.0, 0.0, 1.0 / 32.0);
        studio.world.add_decal(Decal::new(material, place * Affine3A::from_rotation_x(FRAC_PI_2))).unwrap();
    }
    let shot = studio.inspect("albedo");
    assert_eq!(
        (shot.count(|pixel| (pixel.x - 0.5).abs() < 0.01), shot.count(|pixel| pixel.x == 0.0)),
        (2048, 2048)
    );
}

#[test]
fn a_decal_that_transmits_tints_what_is_under_it_and_its_coat_follows_its_map() {
    let (mut studio, wall) = wall();
    studio.dress(wall, Material::new(vec3(0.8, 0.4, 0.2)));
    let stain = poster(&mut studio, Material::new(vec3(0.5, 1.0, 0.5)).transmission(0.5), 0.0, 0.0, 1.6);
    let handle = studio.world.add_decal(stain).unwrap();
    assert!(studio.inspect("albedo").middle().truncate().abs_diff_eq(vec3(0.45, 0.7, 0.3), 0.005));

    // A black wall without a highlight shows the coat alone, which mirrors 4% of the sky.
    let half = studio.texture([64, 1], |x, _| [255 * u8::from(x < 32); 4]);
    let coat = poster(
        &mut studio,
        chalk(Vec3::ZERO).clearcoat(1.0, 0.0).map(Channel::Clearcoat, half),
        0.0,
        0.0,
        1.6,
    );
    studio.dress(wall, chalk(Vec3::ZERO)).sky(Environment::uniform(Vec3::ONE));
    studio.world.set_decal(handle, coat).unwrap();
    let shot = studio.radiance();
    assert_near(shot.at(-0.4, 0.0).x, 0.04, 0.03);
    assert_eq!([0.4, -0.95].map(|x| shot.at(x, 0.0).x), [0.0; 2]);
}
