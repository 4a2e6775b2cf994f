//! The colour LUT, HDR displays, and the round trip through a grading tool.

use emberline::glam::{Vec3, vec3};
use emberline::*;

use crate::studio::*;

/// Greys from 0.01 to 10,000 nits in the first four rows, and then colours of every hue, saturation and brightness.
fn chart() -> Studio {
    let mut studio = Studio::new();
    studio.mosaic(|x, y| {
        let index = (y * EDGE + x) as f32;
        let spread = (vec3(0.819_173, 0.671_044, 0.549_7) * index).fract();
        let nits = 10f32.powf((index * 0.414_214).fract() * 5.0 - 3.0);
        if y < 4 { Vec3::splat(10f32.powf(index / 255.0 * 6.0 - 4.0)) } else { spread * spread * nits }
    });
    studio
}

fn uniform(studio: &mut Studio, exposed: Vec3, kind: PictureKind) -> Vec3 {
    studio.sky(Environment::uniform(exposed));
    studio.capture(kind).middle().truncate()
}

#[test]
fn the_lut_is_within_two_steps_of_the_formulas_on_greys_and_of_the_game_curve_within_three_on_most_colours() {
    let mut studio = chart();
    let identity = Lut::from_fn(2, |signal| signal).unwrap();
    studio.world.add_grade(Grade::overriding(identity)).unwrap();
    for curve in ["game", "neutral", "aces"] {
        let direct = studio.set("tonemap", curve).set("color_lut", "off").display();
        let baked = studio.set("color_lut", "on").display();
        let steps = direct
            .pixels
            .iter()
            .zip(&baked.pixels)
            .map(|(a, b)| ((a - b).abs().max_element() * 255.0).round());
        let steps = Vec::from_iter(steps);
        let (greys, colours) = steps.split_at(4 * EDGE as usize);
        let (worst, misses) =
            (greys.iter().fold(0.0, |a: f32, &b| a.max(b)), colours.iter().filter(|&&it| it > 3.0).count());
        println!("{curve}: greys within {worst} steps, {misses} of {} colours beyond 3", colours.len());
        assert!(worst <= 2.0 && steps.iter().any(|&it| it > 0.0), "{curve}: {worst}");
        assert!(curve != "game" || misses * 100 <= colours.len(), "{curve}: {misses}");
    }
}

#[test]
fn the_game_curve_has_the_values_of_its_formula() {
    // In linear light 0.18 becomes 0.1708, and 1 and 4 leave the shoulder at 0.8157 and 0.9616.
    let mut studio = Studio::new();
    for (exposed, expected) in [(0.0, 0.0), (0.18, 114.8), (1.0, 233.1), (4.0, 250.6), (1e4, 255.0)] {
        let found = uniform(&mut studio, Vec3::splat(exposed), PictureKind::Display) * 255.0;
        assert!(found.abs_diff_eq(Vec3::splat(expected), 1.0), "{exposed} shows as {found}");
    }
}

#[test]
fn hdr10_and_scrgb_have_the_standards_values() {
    let mut studio = Studio::new();
    studio.set("tonemap", "none").set("display.peak_nits", "10000");
    // From BT.2100 and BT.2408: full-range codes for 100, 203 and 1,000 nits.
    for (nits, code) in [(100.0, 520.0), (203.0, 594.0), (1000.0, 769.0)] {
        let found = uniform(&mut studio, Vec3::splat(nits / 100.0), PictureKind::Hdr10) * 1023.0;
        assert!(found.abs_diff_eq(Vec3::splat(code), 0.6), "{nits} nits is {found}");
    }
    // BT.2087's first column.
    let red = uniform(&mut studio, Vec3::X, PictureKind::Hdr10);
    assert!(red.abs_diff_eq(vec3(0.6274, 0.0691, 0.0164).map(pq), 1e-3), "{red}");
    let linear =
        uniform(studio.set("display.paper_white_nits", "240"), vec3(1.0, 0.5, 0.0), PictureKind::ScRgb);
    assert!(linear.abs_diff_eq(vec3(3.0, 1.5, 0.0), 0.01), "{linear}");
}

#[test]
fn highlights_roll_off_to_the_peak_as_bt2390_says() {
    // The report's own steps, for a source that reaches 10,000 nits.
    let eetf = |signal: f32, peak: f32| {
        let knee = 1.5 * peak - 0.5;
        let t = (signal - knee) / (1.0 - knee);
        let (t2, t3) = (t * t, t * t * t);
        let spline = (2.0 * t3 - 3.0 * t2 + 1.0) * knee
            + (t3 - 2.0 * t2 + t) * (1.0 - knee)
            + (-2.0 * t3 + 3.0 * t2) * peak;
        if signal < knee { signal } else { spline }
    };
    let mut studio = Studio::new();
    for (peak_nits, lut) in [(400.0, "on"), (1000.0, "on"), (1000.0, "off"), (4000.0, "on")] {
        studio.set("display.peak_nits", &peak_nits.to_string()).set("color_lut", lut);
        // The curve takes 3 nits off its straight part.
        for (nits, curved) in [(50.0, 47.2), (300.0, 297.0), (1000.0, 997.0), (3000.0, 2997.0), (1e4, 1e4)] {
            let found = uniform(&mut studio, Vec3::splat(nits / 100.0), PictureKind::Hdr10);
            let expected = eetf(pq(curved / 100.0), pq(peak_nits / 100.0));
            assert!(
                found.abs_diff_eq(Vec3::splat(expected), 1.0 / 1023.0),
                "{nits} of {peak_nits}: {found}, not {expected}"
            );
        }
    }
}

#[test]
fn a_dark_gradient_has_no_bands() {
    let (mut studio, level) = (Studio::new(), |x: u32| 12.0 + 5.0 * x as f32 / EDGE as f32);
    studio.set("tonemap", "none").mosaic(|x, _| Vec3::splat(decode_srgb(level(x) / 255.0)));
    // How far the means of the columns are from the true ramp, in steps. Bands are a sawtooth, of 0.29.
    let ripple = |shot: Shot| {
        let column = |x: u32| {
            shot.pixels.iter().skip(x as usize).step_by(shot.width).map(|it| it.x * 255.0).sum::<f32>()
        };
        ((0..EDGE).map(|x| (column(x) / EDGE as f32 - level(x)).powi(2)).sum::<f32>() / EDGE as f32).sqrt()
    };
    assert_near(ripple(studio.display()), 0.29, 0.1);
    studio.world.add_grade(Grade::overriding(Lut::from_fn(2, |signal| signal).unwrap())).unwrap();
    for (aa, lut) in [("off", "off"), ("smaa", "on")] {
        let found = ripple(studio.set("dither", "on").set("aa", aa).set("color_lut", lut).display());
        assert!(found < 0.09, "{found}");
    }
}

#[test]
fn the_exported_curve_on_the_exported_exr_gives_the_png() {
    let (mut studio, folder) = (chart(), tempfile::tempdir().unwrap());
    let [cube, exr, png] = ["curve.cube", "scene.exr", "scene.png"].map(|name| folder.path().join(name));
    studio.world.commit();
    let view = studio.view;
    studio.renderer().export_lut().unwrap().save(&cube).unwrap();
    studio.renderer().capture(&view, PictureKind::Linear).unwrap().save(&exr).unwrap();
    studio.renderer().capture(&view, PictureKind::Display).unwrap().save(&png).unwrap();

    assert!(std::fs::read_to_string(&cube).unwrap().contains("# Input: PQ"));
    let (curve, exr, png) = (
        Lut::load(cube).unwrap(),
        image::open(exr).unwrap().into_rgb32f(),
        image::open(png).unwrap().into_rgb8(),
    );
    for (linear, shown) in exr.pixels().zip(png.pixels()) {
        let expected = curve.apply(Vec3::from(linear.0).map(pq)) * 255.0;
        assert!(
            expected.abs_diff_eq(shown.0.map(f32::from).into(), 0.6),
            "{linear:?} is {shown:?}, not {expected}"
        );
    }
}

#[test]
fn an_hdr10_file_says_what_it_holds() {
    let (mut studio, folder) = (Studio::new(), tempfile::tempdir().unwrap());
    let (expected, path, view) =
        (uniform(&mut studio, Vec3::ONE, PictureKind::Hdr10), folder.path().join("hdr.png"), studio.view);
    studio.renderer().capture(&view, PictureKind::Hdr10).unwrap().save(&path).unwrap();
    assert!(std::fs::read(&path).unwrap().windows(8).any(|bytes| bytes == b"cICP\x09\x10\x00\x01"));
    assert_near(f32::from(image::open(&path).unwrap().into_rgb16()[(0, 0)][0]) / 65_535.0, expected.x, 1e-4);
}
