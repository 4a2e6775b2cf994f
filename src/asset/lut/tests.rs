use glam::{Vec3, vec3};

use super::cube;
use super::table::{Lut, exposed_from_pq, pq_from_exposed};
use crate::files;

/// Red and blue change places, and green is halved.
const SWAP: &str = "0 0 0\n0 0 1\n0 .5 0\n0 .5 1\n1 0 0\n1 0 1\n1 .5 0\n1 .5 1\n";

#[track_caller]
fn assert_maps(text: &str, from: Vec3, to: Vec3) {
    let lut = cube::parse(text).unwrap();
    for lut in [cube::parse(&cube::write(&lut)).unwrap(), lut] {
        assert!(lut.apply(from).abs_diff_eq(to, 1e-5), "{}", lut.apply(from));
    }
}

#[test]
fn red_changes_fastest_however_the_file_was_saved() {
    let plain = format!("TITLE \"No. #1\"\nLUT_3D_SIZE 2\n{SWAP}");
    let spellings = [
        plain.replace('\n', "\r\n"),
        plain.replace('\n', "\r"),
        plain.replace(' ', " \t").replace('\n', " # note\n\n  "),
        plain.to_lowercase().replace(".5", "+5.0E-01"),
        plain.trim().to_owned() + "\x1a",
    ];
    spellings.iter().for_each(|text| assert_maps(text, vec3(0.1, 0.4, 0.7), vec3(0.7, 0.2, 0.1)));
}

#[test]
fn domains_scale_the_input_and_clamp_it() {
    let adobe = "LUT_1D_SIZE 3\nDOMAIN_MIN 0 0 -1\nDOMAIN_MAX 1 2 3\n0 0 0\n1 2 3\n2 2 9";
    assert_maps(adobe, vec3(0.25, 5.0, 2.0), vec3(0.5, 2.0, 6.0));
    let resolve = format!("LUT_3D_SIZE 2\nLUT_3D_INPUT_RANGE -1 3\n{SWAP}");
    assert_maps(&resolve, vec3(0.0, 1.0, -7.0), vec3(0.0, 0.25, 0.25));
}

#[test]
fn a_shaper_comes_before_its_cube() {
    let header = "LUT_1D_SIZE 3\nLUT_1D_INPUT_RANGE 0 10\nLUT_3D_SIZE 2\nLUT_3D_INPUT_RANGE 0 2";
    let text = format!("{header}\n0 0 0\n1.6 1.6 1.6\n2 2 2\n{SWAP}");
    assert_maps(&text, vec3(2.5, 5.0, 7.5), vec3(0.9, 0.4, 0.4));
}

#[test]
fn video_levels_are_converted() {
    let (black, white) = (64.0 / 1023.0, 940.0 / 1023.0);
    let identity = |flag| format!("LUT_1D_SIZE 2\nLUT_{flag}_VIDEO_RANGE\n0 0 0\n1 1 1");
    assert_maps(&identity("IN"), vec3(0.0, 1.0, 0.0), vec3(black, white, black));
    assert_maps(&identity("OUT"), vec3(black, white, black), vec3(0.0, 1.0, 0.0));
}

#[test]
fn greys_depend_only_on_the_grey_corners() {
    let lut = Lut::from_fn(2, |it| if it == Vec3::splat(it.x) { it } else { Vec3::splat(9.0) }).unwrap();
    assert_eq!(lut.apply(Vec3::splat(0.25)), Vec3::splat(0.25));
}

#[test]
fn pq_has_the_standards_values() {
    for (nits, signal) in [(0.1, 0.062_337), (100.0, 0.508_078), (1000.0, 0.751_827), (10_000.0, 1.0)] {
        assert!((pq_from_exposed(nits / 100.0) - signal).abs() < 2e-5);
        assert!((exposed_from_pq(signal) * 100.0 / nits - 1.0).abs() < 2e-4);
    }
}

#[test]
fn faults_are_named_with_their_lines() {
    let cases = [
        ("", "it has neither LUT_1D_SIZE nor LUT_3D_SIZE"),
        ("0 0 0", "line 1: LUT_1D_SIZE or LUT_3D_SIZE must come before"),
        ("LUT_3D_SIZE 2\r\n0 0 0", "it has 1 rows, where its size needs 8"),
        ("LUT_1D_SIZE 2\n0 0 0\n1 1 1\n2 2 2", "line 4: there are more than the 2 rows"),
        ("LUT_3D_SIZE 9999", "line 1: LUT_3D_SIZE is 9999, not a whole number from 2 to 256"),
        ("LUT_3D_SIZE 2\nLUT_3D_SIZE 3", "line 2: LUT_3D_SIZE is given twice"),
        ("LUT_3D_SIEZ 2", "line 1: unknown keyword `LUT_3D_SIEZ`; did you mean LUT_3D_SIZE?"),
        ("LUT_1D_SIZE 2\r\n0,5 0 0", "line 2: `0,5` is not a finite number; write decimal points"),
        ("LUT_1D_SIZE 2\nnan 0 0", "line 2: `nan` is not a finite number"),
        ("LUT_1D_SIZE 2\n0 0", "line 2: it has 2 values, not 3"),
        ("LUT_1D_SIZE 2\n0 0 0\nDOMAIN_MIN 0 0 0", "line 3: `DOMAIN_MIN` comes after the first row"),
        ("LUT_1D_SIZE 2\nDOMAIN_MAX 1 0 1\n0 0 0\n1 1 1", "its inputs must rise"),
    ];
    for (text, cause) in cases {
        let found = cube::parse(text).err().unwrap();
        assert!(found.starts_with(cause), "{found}");
    }
}

#[test]
fn a_damaged_file_is_refused_or_can_be_looked_up() {
    let sample = format!("LUT_1D_SIZE 2\nLUT_1D_INPUT_RANGE 0 10\nLUT_3D_SIZE 2\n0 0 0\n1 1 1\n{SWAP}");
    let accepted = crate::fuzz::mutate(sample.as_bytes(), |bytes| {
        cube::parse(&files::text(&bytes))
            .map(|lut| assert!(!lut.apply(vec3(0.3, 20.0, -1.0)).is_nan()))
            .is_ok()
    });
    assert!(accepted > 0.0);
}
