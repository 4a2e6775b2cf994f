//! `emberline cook`, and drawing what it makes.

use std::fs;
use std::path::PathBuf;

use crate::fixtures::{contents, copy};
use crate::run::Folder;

fn with_sources() -> Folder {
    let folder = Folder::new();
    copy("source", &folder.path("source"));
    folder
}

fn file_of(folder: &Folder, cooked: &str, start: &str) -> PathBuf {
    let all = contents(&folder.path(cooked));
    folder.path(cooked).join(all.keys().find(|path| path.to_string_lossy().starts_with(start)).expect(start))
}

/// The files that a cook made and removed.
fn cook(folder: &Folder, arguments: &str) -> [u64; 2] {
    let report = folder.json(&format!("cook {arguments} --json"));
    ["cooked", "removed"].map(|key| report[key].as_u64().unwrap())
}

/// Returns the warnings, and whether the chequer is sharp.
#[track_caller]
fn draw_yard(folder: &Folder, scene: &str) -> (String, bool) {
    let outcome = folder
        .run(&format!("render {scene} --size 256x256 --quality plain --tonemap none --validate -o yard.png"));
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    let picture = folder.picture("yard.png");
    let is_near = |x, y, expected: [u8; 3]| {
        picture.get_pixel(x, y).0.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) < 16)
    };
    // The sky is a radiance of 0.25, 0.5 and 0.125.
    assert!(is_near(96, 96, [255, 0, 0]) && is_near(160, 96, [0, 0, 255]) && is_near(8, 8, [137, 188, 99]));
    (outcome.err, picture.get_pixel(128, 32)[1].abs_diff(picture.get_pixel(129, 32)[1]) > 200)
}

#[test]
fn a_folder_of_version_1_opens_whole_wherever_it_is() {
    let folder = with_sources();
    copy("cooked-v1", &folder.path("moved"));
    assert_eq!(
        [draw_yard(&folder, "moved"), draw_yard(&folder, "source/yard.toml")],
        [(); 2].map(|()| (String::new(), true))
    );
}

#[test]
fn cooking_is_deterministic_and_makes_only_what_has_changed() {
    let folder = with_sources();
    assert_eq!(cook(&folder, "source/yard.toml -o a"), [8, 0]);
    assert_eq!(cook(&folder, "source/yard.toml -o a"), [0, 0]);
    let time = std::time::SystemTime::now() + std::time::Duration::from_secs(99);
    fs::File::options()
        .write(true)
        .open(folder.path("source/ridges.png"))
        .unwrap()
        .set_modified(time)
        .unwrap();
    assert_eq!(cook(&folder, "source -o a"), [0, 0], "neither a new time nor the whole folder is a change");

    // A normal map, the roughness that is made from it, and the materials that name them.
    image::RgbImage::from_pixel(4, 4, [128, 128, 255].into()).save(folder.path("source/ridges.png")).unwrap();
    assert_eq!(cook(&folder, "source/yard.toml -o a"), [3, 3]);
    fs::write(file_of(&folder, "a", "textures/chequer"), "spoilt").unwrap();
    assert_eq!(cook(&folder, "source/yard.toml -o a"), [1, 0]);

    fs::rename(folder.path("source"), folder.path("elsewhere")).unwrap();
    folder.write("b/textures/mine.png", "not the cook's");
    assert!(
        folder
            .command("cook elsewhere/yard.toml -o b")
            .env("RAYON_NUM_THREADS", "1")
            .output()
            .unwrap()
            .status
            .success()
    );
    fs::remove_file(folder.path("b/textures/mine.png")).unwrap();
    assert!(contents(&folder.path("a")) == contents(&folder.path("b")));
}

#[test]
fn a_wanting_texture_file_is_one_warning_and_its_thumbnail_stays() {
    let folder = Folder::new();
    copy("cooked-v1", &folder.path("c"));
    let path = file_of(&folder, "c", "textures/chequer");
    let (sound, name) = (fs::read(&path).unwrap(), path.file_name().unwrap().to_str().unwrap());
    let flipped = [&sound[..sound.len() - 1], &[!sound[sound.len() - 1]]].concat();
    for (bytes, cause) in
        [(Some(&sound[..9000]), "cut short"), (Some(&flipped[..]), "checksum"), (None, "No such file")]
    {
        bytes.map_or_else(|| fs::remove_file(&path), |bytes| fs::write(&path, bytes)).unwrap();
        let (warnings, is_sharp) = draw_yard(&folder, "c --frames 4");
        assert!(
            warnings.starts_with("warning: ") && warnings.contains(name) && warnings.contains(cause),
            "{warnings}"
        );
        assert!(warnings.lines().count() == 1 && !is_sharp, "{warnings}");
    }
    fs::remove_dir_all(folder.path("c/textures")).unwrap();
    assert!(!draw_yard(&folder, "c").1);
}

#[test]
fn what_cannot_be_cooked_or_opened_is_refused_with_the_reason() {
    let folder = with_sources();
    folder.ok("cook source/yard.toml -o c");
    let (before, manifest) =
        (contents(&folder.path("c")), fs::read(folder.path("c/emberline.manifest")).unwrap());
    folder.write("newer/emberline.manifest", [&manifest[..8], &[7], &manifest[9..]].concat());
    folder.write("short/emberline.manifest", &manifest[..500]);
    folder.write("bad.png", "text");
    folder.write("empty/notes.txt", "");
    folder.write("a.toml", "version = 1\n[[model]]\npath = 'gone.glb'");
    folder.write("b.toml", "version = 1\n[[room]]\npreset = 'hut'");
    folder.ok("cook source/chequer.png -o images");
    let cases = [
        ("graph newer", "newer/emberline.manifest: the manifest is of the newer version 7"),
        ("graph short", "short/emberline.manifest: the manifest is damaged or cut short"),
        ("graph empty", "empty: not a cooked folder"),
        ("graph images", "images: it holds 0 scene files and 0 models"),
        ("cook gone.glb -o c", "gone.glb: No such file"),
        ("cook bad.png -o c", "bad.png: "),
        ("cook empty -o c", "empty: it holds no glTF"),
        ("cook a.toml -o c", "a.toml: line 3, column 8: 'gone.glb' was not found"),
        ("cook b.toml -o c", "b.toml: line 3, column 10: there is no preset `hut`"),
        ("cook source -o source", "source: it cannot be cooked into itself"),
    ];
    for (arguments, cause) in cases {
        let outcome = folder.run(arguments);
        assert!(
            outcome.status == 1 && outcome.err.starts_with(&format!("error: {cause}")),
            "{arguments}: {}",
            outcome.err
        );
    }
    let after = contents(&folder.path("c"));
    assert!(before.iter().all(|(path, bytes)| after[path] == *bytes));
}

#[test]
fn a_model_is_cooked_without_an_image_that_is_of_no_use_and_keeps_its_camera() {
    let folder = with_sources();
    folder.write("source/chequer.png", "text");
    for _ in 0..2 {
        let outcome = folder.run("cook source/panel.gltf -o c");
        assert!(
            outcome.status == 0 && outcome.err.starts_with("warning: panel.gltf: image 0 is left out"),
            "{}",
            outcome.err
        );
    }
    folder.ok("render c --size 16x16 --exposure 1 --tonemap none --validate -o a.png");
    assert!(folder.picture("a.png").pixels().all(|pixel| pixel[1] > 250));
}

#[test]
fn a_cook_that_is_killed_leaves_the_last_output_and_the_next_goes_on() {
    let folder = with_sources();
    folder.ok("cook source -o c");
    let (before, mut random) = (contents(&folder.path("c")), fastrand::Rng::with_seed(1));
    for index in 0..16 {
        let noise = image::RgbImage::from_fn(256, 256, |_, _| [(); 3].map(|()| random.u8(..)).into());
        noise.save(folder.path(&format!("source/noise_{index}.png"))).unwrap();
    }
    let count = || folder.path("c/textures").read_dir().unwrap().count();
    let mut killed = 0;
    for more in [1, 2, 3] {
        let (start, mut child) = (count(), folder.command("cook source -o c").spawn().unwrap());
        while count() < start + more && child.try_wait().unwrap().is_none() {}
        killed += u32::from(!child.kill().and_then(|()| child.wait()).unwrap().success());
        let after = contents(&folder.path("c"));
        assert!(
            before.iter().all(|(path, bytes)| path.ends_with("emberline.manifest") || after[path] == *bytes)
        );
        assert_eq!(draw_yard(&folder, "c"), (String::new(), true));
    }
    assert!(killed > 0 && cook(&folder, "source -o c")[0] < 16);
    folder.ok("cook source -o fresh");
    assert!(contents(&folder.path("c")) == contents(&folder.path("fresh")));
}

#[test]
fn a_fast_walk_through_the_demo_keeps_to_its_budget() {
    let arguments = "bench demo:world --size 320x180 --quality low --fps 0.5 --frames 24 --set streaming.budget_mb=8 --json --validate";
    let streaming = &Folder::new().json(arguments)["streaming"];
    assert!(
        streaming["used_mb_max"].as_f64().unwrap() <= 8.0 && streaming["reads_started"].as_u64() > Some(20),
        "{streaming}"
    );
}
