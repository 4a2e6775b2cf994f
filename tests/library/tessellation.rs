//! Rounding coarse meshes.

use std::f32::consts::{PI, TAU};

use emberline::glam::{Affine3A, Vec2, Vec3, vec2, vec3};
use emberline::*;

use crate::gltf::Gltf;
use crate::studio::*;

const SIDES: u32 = 10;

/// A surface about Y. Each triangle has vertices and texture coordinates of its own, so every edge is a seam.
fn turned(rings: u32, point: impl Fn(Vec2, [u32; 2]) -> [Vec3; 2]) -> Gltf {
    let quads = (0..SIDES * rings).map(|it| [it % SIDES, it / SIDES]);
    let corners = quads.flat_map(|[x, y]| {
        [[0, 0], [0, 1], [1, 0], [1, 0], [0, 1], [1, 1]]
            .map(|[across, down]| ((x + across) % SIDES, [y, down]))
    });
    let points = Vec::from_iter(
        corners.map(|(side, ring)| point(Vec2::from_angle(side as f32 / SIDES as f32 * -TAU), ring)),
    );
    let mut gltf = Gltf::marker();
    gltf.attribute("POSITION", &Vec::from_iter(points.iter().map(|it| it[0].to_array())));
    gltf.attribute("NORMAL", &Vec::from_iter(points.iter().map(|it| it[1].to_array())));
    gltf.attribute("TEXCOORD_0", &Vec::from_iter((0..points.len()).map(|it| [it as f32, 0.0])));
    gltf.primitive()["mode"] = 4.into();
    gltf
}

fn sphere() -> Gltf {
    turned(5, |around, [ring, down]| {
        let (sin, cos) = ((ring + down) as f32 / 5.0 * PI).sin_cos();
        [vec3(around.x, 0.0, around.y) * sin.max(0.0) * f32::from(ring + down < 5) + Vec3::Y * cos; 2]
    })
}

/// The mean distance of the front from the true sphere's, by picks.
fn error(studio: &mut Studio) -> f32 {
    let pixels =
        (0..48).map(|it| 32.0 + Vec2::from_angle(it as f32 * 2.4) * 26.0 * (it as f32 / 48.0).sqrt());
    let picks = Vec::from_iter(pixels.map(|pixel| studio.renderer().pick(pixel)));
    (0..3).for_each(|_| _ = studio.radiance());
    picks.iter().map(|it| (it.get().unwrap().unwrap().position.length() - 1.0).abs()).sum::<f32>() / 48.0
}

#[test]
fn a_coarse_sphere_comes_at_least_three_times_as_close_by_its_size_on_screen() {
    for gltf in [sphere(), sphere().with_a_joint(300)] {
        let mut studio = Studio::new();
        studio.place(&gltf.model().tessellated().unwrap(), Affine3A::IDENTITY);
        // Its edges are 0.05 m inside, which is a pixel and a half and more.
        let [fine, halved, coarse] = ["0.1", "1", "8"]
            .map(|error_px| (error(studio.set("tessellation.error_px", error_px)), studio.triangles()));
        println!("{fine:?} {halved:?} {coarse:?}");
        assert!(3.0 * fine.0 < coarse.0 && fine.0 < halved.0 && halved.0 < coarse.0);
        assert_eq!([fine.1, halved.1], [16 * coarse.1, 4 * coarse.1]);
        assert_eq!(error(studio.set("tessellation.error_px", "0.1").set("tessellation", "off")), coarse.0);
    }
}

#[test]
fn a_crease_does_not_crack_and_the_shadow_has_the_same_outline() {
    // A drum, whose lids have other normals than its side.
    let drum = turned(3, |around, [ring, down]| {
        let (out, y) = (vec3(around.x, 0.0, around.y), if ring + down < 2 { 0.5 } else { -0.5 });
        [
            out * f32::from((1..3).contains(&(ring + down))) + Vec3::Y * y,
            [Vec3::Y, out, Vec3::NEG_Y][ring as usize],
        ]
    });
    let mut studio = Studio::with(|builder| builder.size(512, 512));
    let instance = studio
        .set("tessellation.error_px", "0.1")
        .place(&drum.model().tessellated().unwrap(), Affine3A::from_rotation_x(0.9) * at(0.0, 0.0, 0.0, 0.8));
    let shot = studio.radiance();
    // It is convex, so each row has one run.
    assert!(
        shot.pixels.chunks(512).all(|row| row.windows(2).filter(|pair| pair[0].y != pair[1].y).count() <= 2)
    );

    studio
        .world
        .set_transform(
            instance,
            at(-0.5, 0.0, 2.0, 0.45)
                * Affine3A::from_rotation_x(PI / 2.0)
                * Affine3A::from_scale(vec3(1.0, 1e-3, 1.0)),
        )
        .unwrap();
    studio.set("shadows", "on").backdrop(chalk(Vec3::X));
    studio.light(Light::sun(vec2(0.5, 0.0).extend(-1.0), PI * 1.25f32.sqrt()));
    let (shot, disc) = (studio.radiance(), PI * 0.45 * 0.45 / 4.0);
    // Ten straight sides have 93.5% of the circle's area.
    assert_near(shot.mean().y, disc, 0.015);
    assert_near(1.0 - shot.mean().x - shot.mean().y, disc, 0.025);
}
