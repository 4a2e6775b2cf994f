use glam::{UVec2, Vec2, Vec3};

use super::HeightMap;

fn bumpy(samples: UVec2) -> HeightMap {
    HeightMap::noise(samples, Vec3::new(300.0, 50.0, 200.0), 90.0, 7).unwrap()
}

#[test]
fn a_plane_has_its_height_everywhere_and_no_error_at_any_level() {
    let plane = |at: Vec2| 3.0 + at.x * 0.5 - at.y * 0.25;
    let map = HeightMap::from_fn(UVec2::splat(65), Vec2::new(32.0, 128.0), plane).unwrap();
    for at in [Vec2::ZERO, Vec2::new(3.3, -7.9), Vec2::new(-16.0, 64.0)] {
        assert!((map.height_at(at) - plane(at)).abs() < 1e-4);
    }
    let whole = map.pyramid.patch(2, UVec2::ZERO).unwrap();
    assert_eq!(
        (whole.low_m, whole.high_m, whole.error_m, whole.steepest),
        (-21.0, 27.0, 0.0, 0.5f32.hypot(0.25))
    );
}

#[test]
fn a_relief_holds_every_height_within_it() {
    let (map, mut random) = (bumpy(UVec2::new(201, 97)), fastrand::Rng::with_seed(1));
    let mut point = || Vec2::new(random.f32(), random.f32());
    for _ in 0..2000 {
        let (low, size) = ((point() - 0.5) * 340.0, point().powf(4.0) * 300.0);
        let (relief, height) = (map.relief(low, low + size), map.height_at(low + size * point()));
        assert!((relief.low_m - 1e-4..=relief.high_m + 1e-4).contains(&height), "{low} {size}");
    }
}

/// Scene files name land by its seed, so these values must never change.
#[test]
fn noise_is_the_same_in_every_release() {
    let map = bumpy(UVec2::splat(33));
    let heights = Vec3::from(
        [Vec2::ZERO, Vec2::new(75.0, -50.0), Vec2::new(-150.0, 100.0)].map(|at| map.height_at(at)),
    );
    assert!(heights.abs_diff_eq(Vec3::new(12.5, 18.0916, 1.5215), 1e-3), "{heights}");
}

#[test]
fn every_kind_of_file_gives_the_same_land() {
    let folder = tempfile::tempdir().unwrap();
    let (path, values) = (|name| folder.path().join(name), [0u16, 13107, 26214, 65535]);
    let floats = values.map(|value| f32::from(value) / 65535.0);
    image::ImageBuffer::<image::Luma<u16>, _>::from_raw(2, 2, values.to_vec())
        .unwrap()
        .save(path("a.png"))
        .unwrap();
    image::Rgba32FImage::from_fn(2, 2, |x, y| [floats[(y * 2 + x) as usize], 0.0, 0.0, 1.0].into())
        .save(path("rgba.exr"))
        .unwrap();
    let grey = exr::prelude::SpecificChannels::build()
        .with_channel("Y")
        .with_pixel_fn(|at| (floats[at.y() * 2 + at.x()],));
    exr::prelude::WritableImage::write(&exr::prelude::Image::from_channels((2, 2), grey))
        .to_file(path("grey.exr"))
        .unwrap();
    std::fs::write(path("a.RAW"), values.map(u16::to_le_bytes).concat()).unwrap();
    std::fs::write(path("a.r32"), floats.map(f32::to_le_bytes).concat()).unwrap();
    for name in ["a.png", "rgba.exr", "grey.exr", "a.RAW", "a.r32"] {
        let map = HeightMap::load(path(name), Vec3::new(2.0, 10.0, 4.0)).unwrap();
        let corners = [[1.0, -2.0], [-1.0, 2.0], [1.0, 2.0]].map(|at| map.height_at(at.into()));
        assert!(Vec3::from(corners).abs_diff_eq(Vec3::new(2.0, 4.0, 10.0), 1e-4), "{name}: {corners:?}");
    }
}

#[test]
fn bad_files_are_refused_with_their_cause() {
    let folder = tempfile::tempdir().unwrap();
    let hole = [0.0, 0.0, f32::NAN, 0.0].map(f32::to_le_bytes).concat();
    let cases: [(_, &[u8], _); 4] = [
        ("oblong.r16", &[0; 12], "12 bytes are not a square of 16-bit values"),
        ("empty.raw", &[], "0x0 is not within 2 to 8193"),
        ("hole.r32", &hole, "row 1, column 0 is NaN"),
        ("text.png", b"hello", "not a PNG or an EXR"),
    ];
    for (name, bytes, cause) in cases {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        let error = HeightMap::load(folder.path().join(name), Vec3::ONE).err().unwrap().to_string();
        assert!(error.contains(name) && error.contains(cause), "{error}");
    }
}
