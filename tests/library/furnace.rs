//! White materials under light that is even from all around. The light is suns, which reach lobes that an environment does not.

use emberline::glam::{Affine3A, Vec2, Vec3};
use emberline::*;

use crate::studio::*;

/// The least and the most that a ball sends back, as means over rings from its middle to its rim.
fn albedos(shot: &Shot) -> [f32; 2] {
    let mut rings = [Vec2::ZERO; 8];
    for (index, pixel) in shot.pixels.iter().enumerate().filter(|(_, pixel)| pixel.w == 1.0) {
        let place = (Vec2::new((index % shot.width) as f32, (index / shot.width) as f32) + 0.5) / 32.0 - 1.0;
        let n_dot_v = (1.0 - place.length_squared()).max(0.0).sqrt();
        rings[((n_dot_v * 8.0) as usize).min(7)] += Vec2::new(pixel.truncate().max_element(), 1.0);
    }
    assert!(rings[1..].iter().all(|sum| sum.y > 0.0), "the ball is not there");
    let means = rings.map(|sum| sum.x / sum.y);
    [means.into_iter().fold(9.0, f32::min), means.into_iter().fold(0.0, f32::max)]
}

#[test]
fn no_lobe_sends_back_more_than_it_gets_over_a_sweep_of_its_parameters() {
    let mut studio = Studio::new();
    studio.view.background = Background::Clear;
    let ball = studio.mannequin(ball(), Affine3A::IDENTITY);
    studio.suns_all_around(1500);
    let ramp = |values: &[f32]| Ramp::new(&Vec::from_iter(values.iter().copied().map(Vec3::splat))).unwrap();
    let shapes = [ramp(&[1.0]), ramp(&[0.0, 0.0, 1.0, 0.0]), ramp(&[1.0, 0.2, 0.05, 0.02, 0.0])];
    // Each with the least that it must keep.
    type Lobe<'a> = (&'a str, f32, &'a dyn Fn(Material, f32) -> Material);
    let lobes: [Lobe; 10] = [
        ("core", 0.94, &|it, amount| it.metallic(amount)),
        ("retro-reflection", 0.97, &|it, amount| it.retro_reflection(amount)),
        ("light wrap", 0.97, &|it, amount| it.light_wrap(Vec3::new(amount, 1.0 - amount, 0.5))),
        ("fuzz", 0.95, &|it, amount| it.fuzz(amount)),
        ("translucency", 0.97, &|it, amount| it.translucency(amount)),
        ("skin", 0.97, &|it, amount| it.skin(Vec3::splat(amount), 4.0)),
        ("cloth", 0.95, &|it, amount| it.cloth(Vec3::splat(amount))),
        ("hair", 0.25, &|it, amount| it.hair(amount, 0.6 * amount)),
        ("painted", 0.55, &|it, amount| {
            it.metallic(1.0).painted_lobe(&shapes[(amount * 2.0).round() as usize])
        }),
        ("ramp", 0.95, &|it, amount| it.iridescence_ramp(&ramp(&[1.0, 0.2, 1.0]), amount)),
    ];
    let mut faults = Vec::new();
    for (name, least, lobe) in lobes {
        let sweep = [0.35, 0.6, 1.0]
            .into_iter()
            .flat_map(|roughness| [0.2, 0.6, 1.0].map(|amount| (roughness, amount)));
        let found = sweep.map(|(roughness, amount)| {
            albedos(
                &studio.dress(ball, lobe(Material::new(Vec3::ONE).roughness(roughness), amount)).radiance(),
            )
        });
        let [low, high] = found.reduce(|one, other| [one[0].min(other[0]), one[1].max(other[1])]).unwrap();
        println!("{name}: {low:.3} to {high:.3}");
        faults.extend((low < least || high > 1.02).then_some(name));
    }
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn nor_does_one_under_an_environment() {
    let mut studio = Studio::new();
    studio.sky(Environment::uniform(Vec3::ONE));
    let (ball, grey) =
        (studio.mannequin(ball(), Affine3A::IDENTITY), studio.texture([1, 1], |_, _| [128; 4]));
    let all = Material::new(Vec3::ONE)
        .roughness(0.5)
        .fuzz(1.0)
        .translucency(0.5)
        .retro_reflection(1.0)
        .hair(0.5, 0.2)
        .skin(Vec3::ONE, 2.0);
    assert_eq!(studio.dress(ball, all).radiance().count(|pixel| (pixel - 1.0).abs().max_element() > 0.02), 0);
    // Saturation gives a hue back some of what occlusion took, and no more.
    let moss = chalk(Vec3::new(0.2, 1.0, 0.0)).map(Channel::Occlusion, grey).occlusion_saturation(1.0);
    let found = studio.dress(ball, moss).radiance().middle();
    assert_near(found.y, 0.5 / (1.0 - 0.75 * 0.5), 0.02);
    assert_near(found.x, 0.1 / (1.0 - 0.75 * 0.2 * 0.5), 0.02);
}
