//! The tint, fade, visibility and outline of one instance, and debug drawing.

use std::f32::consts::PI;

use emberline::glam::{Affine3A, Vec2, Vec3, Vec4, vec3, vec4};
use emberline::*;

use crate::gltf::Gltf;
use crate::studio::*;

const ORANGE: Vec4 = vec4(1.0, 0.4, 0.0, 1.0);

#[test]
fn a_tint_is_one_instances_own_and_follows_its_material() {
    let mut studio = Studio::new();
    let (mesh, material) = studio.look(square(), lamp(Vec3::splat(2.0)));
    let [left, _] =
        [-0.5, 0.5].map(|x| studio.world.add_instance(mesh, material, at(x, 0.0, 0.0, 0.4)).unwrap());
    let both = |studio: &mut Studio| [-0.5, 0.5].map(|x| studio.radiance().at(x, 0.0).truncate());
    studio.world.set_look(left, Look::default().tint(vec3(1.0, 0.5, 0.0))).unwrap();
    assert_eq!(both(&mut studio), [vec3(2.0, 1.0, 0.0), Vec3::splat(2.0)]);
    studio.dress(material, lamp(Vec3::splat(4.0)));
    assert_eq!(both(&mut studio), [vec3(4.0, 2.0, 0.0), Vec3::splat(4.0)]);
    studio.world.set_look(left, Look::default()).unwrap();
    assert_eq!(both(&mut studio), [Vec3::splat(4.0); 2]);
    assert!(studio.world.set_look(left, Look::default().opacity(f32::NAN)).is_err());
    studio.world.remove_instance(left).unwrap();
    assert!(matches!(studio.world.set_look(left, Look::default()), Err(Error::StaleHandle(_))));
}

#[test]
fn a_fading_surface_shows_its_share_whether_it_is_opaque_or_blended() {
    for (alpha, path) in [(Alpha::Opaque, "forward"), (Alpha::Opaque, "deferred"), (Alpha::Blend, "forward")]
    {
        let mut studio = Studio::new();
        let wall = studio.set("path", path).backdrop(lamp(Vec3::Y).alpha(alpha));
        for opacity in [0.25, 0.7, 0.0, 1.0] {
            studio.world.set_look(wall, Look::default().opacity(opacity)).unwrap();
            let found = studio.radiance().mean().y;
            assert!((found - opacity).abs() < 0.02, "{alpha:?}, {path}: {found} and not {opacity}");
        }
    }
}

#[test]
fn every_kind_of_blending_fades_to_nothing() {
    for blending in [Blending::Premultiplied, Blending::Additive, Blending::AdditiveAlpha, Blending::Pane] {
        let mut studio = Studio::new();
        let thing = studio.backdrop(glowing(Vec3::ONE).blending(blending));
        let light = [0.5, 0.0].map(|opacity| {
            studio.world.set_look(thing, Look::default().opacity(opacity)).unwrap();
            studio.radiance().middle().y
        });
        assert!((light[0] - 0.5).abs() < 0.01 && light[1] == 0.0, "{blending:?}: {light:?}");
    }
}

#[test]
fn a_shadow_fades_and_goes_with_its_caster() {
    let mut studio = Studio::new();
    studio.set("shadows", "on").backdrop(chalk(Vec3::ONE));
    studio.light(Light::sun(vec3(-1.0, 0.0, -1.0), PI * 2f32.sqrt()));
    // It is out of sight, and its shadow fills the picture.
    let caster = studio.add(square(), matte(), at(4.0, 0.0, 4.0, 2.0));
    let looks =
        [Look::default(), Look::default().opacity(0.25), Look::default().visible(false), Look::default()];
    for (look, expected) in looks.into_iter().zip([0.0, 0.75, 1.0, 0.0]) {
        studio.world.set_look(caster, look).unwrap();
        let found = studio.radiance().mean().y;
        assert!((found - expected).abs() < 0.06, "{look:?}: {found}");
    }
}

#[test]
fn a_look_holds_through_a_models_clip_and_its_variant() {
    let mut studio = Studio::new();
    let puppet = studio.place(&Gltf::puppet().model(), Affine3A::IDENTITY);
    studio.world.play(puppet, Playback::clip(0)).unwrap();
    studio.world.set_look(puppet, Look::default().tint(Vec3::splat(0.5))).unwrap();
    studio.view.time_s = 1.0;
    assert_near(studio.radiance().at(0.5, 0.25).y, 0.25, 0.01);
    studio.world.set_variant(puppet, Some("ember")).unwrap();
    assert_near(studio.radiance().at(0.5, 0.25).x, 0.5, 0.1);
    studio.world.set_look(puppet, Look::default().visible(false)).unwrap();
    assert_eq!(studio.radiance().mean().x, 0.0);
}

#[test]
fn an_outline_runs_around_an_instance_in_its_own_colour_even_behind_a_wall() {
    let mut studio = Studio::with(|builder| builder.size(512, 512));
    let chosen = studio.add(square(), lamp(Vec3::ZERO), at(0.0, 0.0, -1.0, 0.5));
    studio.backdrop(lamp(Vec3::ZERO));
    assert!(!studio.runs("outlines"));
    studio.world.set_look(chosen, Look::default().outline(Some(ORANGE))).unwrap();
    let shot = studio.display();
    for side in [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y] {
        let [inside, rim, outside] = [0.48, 0.503, 0.56].map(|far| shot.at(side.x * far, side.y * far));
        assert!(
            rim.x > 0.8 && (rim.y / rim.x - 0.4).abs() < 0.01 && inside.x + outside.x == 0.0,
            "{inside} {rim} {outside}"
        );
    }
    assert_eq!(studio.radiance().mean().x, 0.0);
}

#[test]
fn a_sketch_shows_lines_and_text_where_they_are_in_the_world() {
    let mut studio = Studio::with(|builder| builder.size(256, 256));
    studio.backdrop(lamp(Vec3::ZERO));
    let mut sketch = Sketch::new();
    let y = -0.5 - 1.0 / 256.0;
    // The second line starts behind the eye.
    sketch.line(vec3(-0.5, y, -1.0), vec3(0.5, y, -1.0), ORANGE).line(Vec3::Z * 99.0, Vec3::Z * 50.0, ORANGE);
    sketch.text(vec3(0.25, 0.5, 0.0), "HHH", vec4(0.0, 0.0, 1.0, 1.0));
    studio.world.set_sketch(sketch.clone()).unwrap();
    let shot = studio.display();
    assert!(shot.at(0.4, y).abs_diff_eq(ORANGE, 0.05), "{}", shot.at(0.4, y));
    assert_eq!([shot.at(0.55, y).x, shot.at(0.0, -0.45).x, shot.middle().x], [0.0; 3]);
    let mut written =
        shot.pixels.iter().enumerate().filter(|it| it.1.z > 0.3).map(|it| (it.0 % 256, it.0 / 256));
    assert!(
        written.clone().count() > 20
            && written.all(|(x, y)| (160..200).contains(&x) && (64..90).contains(&y))
    );
    assert!(studio.world.set_sketch(sketch.line(Vec3::NAN, Vec3::ZERO, ORANGE).clone()).is_err());
}
