//! Scattering under skin, and the strands of hair.

use std::f32::consts::{PI, TAU};

use emberline::glam::{Affine2, Vec2, Vec3, vec3};
use emberline::*;

use crate::materials::{sunlit, toward, wall};
use crate::studio::*;

/// Burley's profile, times the radius.
fn profile(distance: f32, width: f32) -> f32 {
    (-distance / width).exp() + (-distance / (3.0 * width)).exp()
}

/// The light on a ball of radius 1, gathered by that profile around a point where n·l is `cosine`.
fn gathered(cosine: f32, width: f32) -> f32 {
    let samples = (0..400 * 64).map(|index| {
        let (arc, around) =
            ((index / 64) as f32 / 400.0 * 30.0 * width + width / 27.0, (index % 64) as f32 / 64.0 * TAU);
        let normal = (Vec2::from_angle(around) * arc.sin()).extend(arc.cos());
        Vec2::new(normal.dot(toward(cosine)).max(0.0), 1.0) * profile(arc, width)
    });
    let sum: Vec2 = samples.sum();
    sum.x / sum.y
}

#[test]
fn skin_is_lit_as_a_ball_of_its_thickness_is() {
    let (mut studio, wall) = wall();
    let (scatter_m, half) = (vec3(0.004, 0.001, 0.0), studio.texture([1, 1], |_, _| [128; 4]));
    studio.dress(wall, chalk(Vec3::ONE).skin(scatter_m, 0.08).map(Channel::Thickness, half));
    for cosine in [-0.3, -0.1, 0.15, 0.6] {
        let expected = vec3(gathered(cosine, 0.2), gathered(cosine, 0.05), cosine.max(0.0));
        let found = sunlit(&mut studio, toward(cosine));
        assert!(found.abs_diff_eq(expected, 0.006), "{found} for {expected}");
    }
    assert_eq!(sunlit(studio.set("skin", "off"), toward(-0.1)), Vec3::ZERO);
}

#[test]
fn diffuse_light_spreads_over_an_edge_by_its_profile_while_albedo_and_highlights_stay_sharp() {
    for path in ["forward", "deferred"] {
        let mut studio = Studio::with(|builder| builder.size(256, 256));
        let wall = studio
            .set("path", path)
            .set("skin", "screen")
            .set("skin.taps", "16")
            .mannequin(square(), at(0.0, 0.0, 0.0, 1.0));
        let halves = Map::from(studio.texture([2, 1], |x, _| [255 * x as u8; 4])).filter(Filter::Nearest);
        let skin = |material: Material| material.skin(vec3(0.02, 0.008, 0.0), 1e3);
        studio.sky(Environment::uniform(Vec3::ONE));
        let shot = studio.dress(wall, skin(chalk(Vec3::ONE)).map(Channel::Occlusion, halves)).radiance();
        for (channel, width_m) in [(0, 0.02), (1, 0.008)] {
            // The share of the profile, over the plane, that lies beyond a line.
            let rings = (0..2000).map(|ring| (ring as f32 + 0.5) * width_m / 60.0);
            let beyond = |distance: f32| {
                Vec2::new((0.0195 / distance).min(1.0).acos() / PI, 1.0) * profile(distance, width_m)
            };
            let sum: Vec2 = rings.map(beyond).sum();
            assert!(
                (shot.at(-0.0195, 0.0)[channel] - sum.x / sum.y).abs() < 0.02,
                "{} for {}",
                shot.at(-0.0195, 0.0),
                sum.x / sum.y
            );
        }
        assert!(
            shot.at(-0.004, 0.0).z < 0.002
                && (shot.mean().x - 0.5).abs() < 0.005
                && studio.runs("skin scattering")
        );

        for material in [
            chalk(Vec3::ONE).map(Channel::BaseColor, halves),
            Material::new(Vec3::ZERO).roughness(0.1).map(Channel::Occlusion, halves),
        ] {
            let spread = studio.dress(wall, skin(material)).set("skin", "screen").radiance();
            assert!(
                spread.distance(&studio.set("skin", "table").radiance()) < 0.005
                    && !studio.runs("skin scattering")
            );
        }
    }
}

#[test]
fn hair_has_a_white_highlight_and_beside_it_one_of_its_own_colour() {
    let (mut studio, wall) = wall();
    studio.dress(wall, Material::new(Vec3::X).roughness(0.25).hair(1.0, 0.3));
    let mut from = |x: f32, y: f32| sunlit(&mut studio, vec3(x, y, 1.0).normalize());
    let (first, across, along) = (from(0.0, 0.0), from(0.6, 0.0), from(0.0, 0.6));
    assert!(across.y > 0.4 * first.y && along.y < 0.02 * first.y, "{first} {across} {along}");
    let [second, opposite] = [1.0, -1.0].map(|side| from(0.0, side * 0.6f32.tan()));
    assert!(
        second.x.max(opposite.x) > 10.0 * second.x.min(opposite.x)
            && second.x.max(opposite.x) > first.x - first.y
    );
}

#[test]
fn hair_keeps_its_coverage_and_its_colour_from_near_to_far_without_anti_aliasing() {
    let mut studio = Studio::with(|builder| builder.size(128, 128));
    studio.view.background = Background::Clear;
    let card = studio.mannequin(square(), at(0.0, 0.0, 0.0, 1.0));
    for (strand_texels, spacing) in [(1, 7), (2, 8), (3, 4)] {
        // Green strands that wander, on red that must never show.
        let is_strand = |x: u32, y: u32| (x + y / 20 + x / 29) % spacing < strand_texels;
        let texels = (0..128 * 128).flat_map(|index| {
            if is_strand(index % 128, index / 128) { [0, 255, 0, 255] } else { [255, 0, 0, 60] }
        });
        let plain = Texture::from_rgba8(128, 128, texels.collect(), ColorSpace::Srgb).unwrap();
        let [hair, plain] =
            [plain.clone().for_hair(0.5), plain].map(|texture| studio.world.add_texture(texture));
        let mut coverage = |texture, material: Material, times: f32| {
            let transform = Affine2::from_scale(Vec2::splat(times)) * Affine2::from_angle(0.2);
            let map = Map::from(texture).transform(transform);
            // Of the part of the texture that is in view.
            let places =
                (0..512 * 512).map(|index| Vec2::new((index % 512) as f32, (index / 512) as f32) + 0.5);
            let texels =
                places.map(|it| (transform.transform_point2(it / 512.0).fract_gl() * 128.0).as_uvec2());
            let share = texels.filter(|it| is_strand(it.x, it.y)).count() as f32 / (512.0 * 512.0);
            let shot = studio
                .dress(card, material.alpha(Alpha::Mask(0.5)).glow_nits(1.0).map(Channel::BaseColor, map))
                .radiance();
            (shot.mean().w / share, shot.mean().x)
        };
        for times in [0.3, 0.6, 1.0, 1.4, 2.0, 3.3, 7.0, 20.0, 300.0] {
            let (coverage, red) = coverage(hair, Material::new(Vec3::ONE).hair(0.4, 0.2), times);
            println!("{strand_texels} in {spacing}, at {times} texels a pixel: {coverage:.3}");
            assert!((coverage - 1.0).abs() < 0.05 && red == 0.0);
        }
        assert!((coverage(plain, Material::new(Vec3::ONE), 20.0).0 - 1.0).abs() > 0.25);
    }
}
