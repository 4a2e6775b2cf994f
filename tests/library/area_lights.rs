//! Lights with shapes, two colours or a flicker.

use std::f32::consts::{PI, TAU};

use emberline::glam::{Quat, Vec2, Vec3, vec3};
use emberline::*;

use crate::studio::*;

/// Points of a light's surface, each with its normal times its area.
type Patches = Vec<(Vec3, Vec3)>;

fn patches(point: impl Fn(Vec2) -> (Vec3, Vec3)) -> Patches {
    let uv = |index: u32| (Vec2::new((index % 96) as f32, (index / 96) as f32) + 0.5) / 96.0;
    (0..96 * 96).map(|index| point(uv(index))).map(|(point, area)| (point, area / (96.0 * 96.0))).collect()
}

fn sphere(middle: Vec3, radius: f32) -> Patches {
    patches(|uv| {
        let normal =
            (Vec2::from_angle(uv.x * TAU) * 2.0 * (uv.y * (1.0 - uv.y)).sqrt()).extend(2.0 * uv.y - 1.0);
        (middle + normal * radius, normal * 4.0 * PI * radius * radius)
    })
}

/// Each with 1 candela, its surface, and its radiance.
fn lights() -> Vec<(&'static str, Light, Patches, f32)> {
    let (middle, ends) = (vec3(0.1, 0.2, 0.8), [vec3(-0.6, 0.1, 0.7), vec3(0.6, 0.1, 0.7)]);
    let mut rod = patches(|uv| {
        let normal = vec3(0.0, (uv.x * TAU).cos(), (uv.x * TAU).sin());
        (ends[0].lerp(ends[1], uv.y) + normal * 0.05, normal * TAU * 0.05 * 1.2)
    });
    rod.extend(ends.iter().flat_map(|end| sphere(*end, 0.05).into_iter().filter(|it| it.1.x * end.x > 0.0)));
    let panel = |middle: Vec3, [x, y]: [Vec3; 2]| {
        patches(|uv| (middle + x * (uv.x - 0.5) + y * (uv.y - 0.5), x.cross(y)))
    };
    let (size, door) = (Vec2::new(0.9, 0.5), vec3(-1.1, 0.0, 0.2));
    vec![
        ("sphere", Light::sphere(middle, 0.25, 1.0), sphere(middle, 0.25), 1.0 / (PI * 0.0625)),
        ("tube", Light::tube(ends, 0.05, 1.0), rod, 1.0 / (0.12 + PI * 0.0025)),
        (
            "panel",
            Light::rectangle(middle, Vec3::NEG_Z, size, 1.0),
            panel(middle, [Vec3::X * 0.9, Vec3::Y * -0.5]),
            1.0 / 0.45,
        ),
        // It stands on the wall, and a quarter of it is behind.
        (
            "door",
            Light::rectangle(door, Vec3::X, size, 1.0),
            panel(door, [Vec3::Y * 0.5, Vec3::Z * 0.9]),
            1.0 / 0.45,
        ),
    ]
}

/// GGX with height-correlated masking, and no Fresnel term, times n·l. The normal is +Z.
fn ggx(to_eye: Vec3, to_light: Vec3, alpha: f32) -> f32 {
    let lambda = |way: Vec3| ((1.0 + alpha * alpha * (way.z.powi(-2) - 1.0)).sqrt() - 1.0) / 2.0;
    let facets = alpha * alpha
        / (PI * ((to_eye + to_light).normalize().z.powi(2) * (alpha * alpha - 1.0) + 1.0).powi(2));
    facets / (1.0 + lambda(to_eye) + lambda(to_light)) / (4.0 * to_eye.z)
}

/// The mean error over a wall, as a share of its mean light.
fn error(
    shot: &Shot,
    wall: impl Fn(Vec2) -> Vec3,
    (patches, nits): (&Patches, f32),
    reflected: impl Fn(Vec3) -> f32,
) -> f32 {
    let points = (0..16 * 16)
        .map(|index| (Vec2::new((index % 16) as f32, (index / 16) as f32) * 4.0 + 1.5) / 32.0 - 1.0);
    // Nearer than this, the patches are too coarse for a narrow lobe.
    let points = points.filter(|&point| patches.iter().all(|patch| patch.0.distance(wall(point)) > 0.1));
    let sums = points.map(|point| {
        let arriving = patches.iter().map(|&(from, area)| {
            let (way, distance) = (from - wall(point)).normalize_and_length();
            if way.z > 0.0 {
                reflected(way) * nits * (-area.dot(way)).max(0.0) / (distance * distance)
            } else {
                0.0
            }
        });
        let expected: f32 = arriving.sum();
        Vec2::new((shot.at(point.x, point.y).x - expected).abs(), expected)
    });
    let sum: Vec2 = sums.sum();
    sum.x / sum.y
}

#[test]
fn area_lights_are_within_five_percent_of_numerical_integration() {
    let mut worst = 0f32;
    for roughness in [None, Some(0.15), Some(0.4), Some(0.6), Some(0.8), Some(1.0)] {
        let mut studio = Studio::new();
        let material =
            roughness.map_or(chalk(Vec3::ONE), |it| Material::new(Vec3::ONE).metallic(1.0).roughness(it));
        studio.add(square(), material, at(0.0, 0.0, 0.0, 12.0));
        for degrees in [0.0, 40.0, 65.0, 80.0].into_iter().take(roughness.map_or(1, |_| 4)) {
            let to_eye = Quat::from_rotation_y(f32::to_radians(degrees)) * Vec3::Z;
            let lobe = |way: Vec3| roughness.map_or(way.z / PI, |it| ggx(to_eye, way, it * it));
            // The gain of further bounces is the same for any light, so a sun measures it.
            let (mirrored, sun) =
                (to_eye * vec3(-1.0, 1.0, 1.0), studio.light(Light::sun(to_eye * vec3(1.0, 1.0, -1.0), 1.0)));
            studio.view.camera = Camera::look_at(to_eye * 10.0, Vec3::ZERO).orthographic(2.0, 100.0);
            let gain = studio.radiance().middle().x / lobe(mirrored);
            studio.world.remove_light(sun).unwrap();
            for (name, light, patches, nits) in lights() {
                let light = studio.light(light);
                // The camera keeps the light's mirror image in view.
                let middle = Vec3::X * (to_eye.x / to_eye.z * if name == "door" { 0.0 } else { 0.75 });
                studio.view.camera.position = middle + to_eye * 20.0;
                let wall = |point: Vec2| middle + vec3(point.x / to_eye.z, point.y, 0.0);
                let error = error(&studio.radiance(), wall, (&patches, nits), |way| gain * lobe(way));
                println!("{name} at roughness {roughness:?} and {degrees} degrees: {:.1}%", error * 100.0);
                worst = worst.max(error);
                studio.world.remove_light(light).unwrap();
            }
        }
    }
    assert!(worst < 0.05);
}

#[test]
fn a_light_that_is_behind_a_surface_or_faces_away_gives_it_nothing() {
    let mut studio = Studio::new();
    studio.backdrop(matte().roughness(0.3));
    studio.light(Light::sphere(Vec3::NEG_Z * 0.3, 0.2, 9.0));
    studio.light(Light::tube([vec3(-0.5, 0.0, -0.1), vec3(0.5, 0.0, -0.1)], 0.05, 9.0));
    studio.light(Light::rectangle(Vec3::NEG_Z * 0.1, Vec3::Z, Vec2::ONE, 9.0));
    studio.light(Light::rectangle(Vec3::Z, Vec3::Z, Vec2::ONE, 9.0));
    assert_eq!(studio.radiance().count(|pixel| pixel.x > 1e-3), 0);
    assert!(studio.world.add_light(Light::tube([Vec3::X, Vec3::Y], 0.0, 1.0)).is_err());
}

#[test]
fn a_light_turns_to_its_outer_colour_on_the_way_to_its_range() {
    let mut studio = Studio::new();
    studio.backdrop(chalk(Vec3::ONE));
    studio.light(Light::point(Vec3::Z, 1.0).color(Vec3::X).outer_color(Vec3::Z).range_m(4.0));
    let middle = studio.radiance().middle();
    assert_near(middle.z / middle.x, 1.0 / 3.0, 0.01);
    assert_eq!(studio.set("lights.area", "off").radiance().middle().z, 0.0);
    assert!(studio.world.add_light(Light::point(Vec3::Z, 1.0).outer_color(Vec3::Z)).is_err());
}

#[test]
fn flicker_stays_within_its_share_keeps_the_mean_and_depends_only_on_the_time() {
    let mut studio = Studio::new();
    studio.backdrop(matte());
    studio.light(Light::point(Vec3::Z, 1.0).flicker(0.4, 5.0));
    let steady = studio.radiance().middle().x;
    let mut at = |time_s: f64| {
        studio.view.time_s = time_s;
        studio.set("lights.flicker", "on").radiance().middle().x / steady
    };
    let factors = Vec::from_iter((0..100).map(|step| at(f64::from(step) * 0.37)));
    assert!(factors.iter().all(|it| (0.599..1.401).contains(it)) && factors.iter().any(|&it| it > 1.2));
    assert_near(factors.iter().sum::<f32>() / 100.0, 1.0, 0.05);
    assert_eq!(at(0.37), factors[1]);
}

#[test]
fn so_are_they_on_brushed_metal_and_through_a_leaf() {
    let mut studio = Studio::new();
    let wall = studio.mannequin(square(), at(0.0, 0.0, 0.0, 12.0));
    studio.dress(wall, Material::new(Vec3::ONE).metallic(1.0).roughness(0.3).anisotropy(0.7, 0.0));
    // Seen from straight ahead, so that only the light is masked.
    let alpha = Vec2::new(0.09 + 0.91 * 0.49, 0.09);
    let lobe = |way: Vec3| {
        let half = (way + Vec3::Z).normalize();
        let facets = 1.0 / (PI * alpha.x * alpha.y * (half / alpha.extend(1.0)).length_squared().powi(2));
        facets / (1.0 + (way * alpha.extend(1.0)).length() / way.z) / 2.0
    };
    let sun = studio.light(Light::sun(Vec3::NEG_Z, 1.0));
    let gain = studio.radiance().middle().x / lobe(Vec3::Z);
    studio.world.remove_light(sun).unwrap();
    for (name, light, patches, nits) in lights() {
        let light = studio.light(light);
        let error =
            error(&studio.radiance(), |point| point.extend(0.0), (&patches, nits), |way| gain * lobe(way));
        assert!(error < 0.08, "{name}: {error}");
        studio.world.remove_light(light).unwrap();
    }

    // A sphere lights as a point does, and half of this wall's light goes through it.
    studio.dress(wall, chalk(Vec3::ONE).translucency(1.0)).light(Light::sphere(Vec3::Z * -2.0, 0.2, 8.0));
    assert_near(studio.radiance().middle().x, 0.5 * 8.0 / 4.0 / PI, 0.02);
}
