//! Scene files and the terrain demo.

use crate::commands::task;
use crate::run::Folder;

/// A version 1 file with one of everything. Every release must open it.
const MEADOW: &str = include_str!("../../assets/meadow.toml");

#[test]
fn a_scene_file_draws_the_same_however_it_was_saved_and_whatever_the_queues() {
    let folder = Folder::new();
    let wide = MEADOW.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    folder.write("meadow.toml", MEADOW);
    folder.write("Wide.TOML", [&[0xFF, 0xFE], &wide[..]].concat());
    let pictures =
        ["meadow.toml --threads 1", "Wide.TOML --set async_compute=off", "meadow.toml --set grass=off"].map(
            |arguments| {
                folder.ok(&format!("render {arguments} --size 160x90 --validate -o a.png"));
                folder.picture("a.png")
            },
        );
    assert!(pictures[0] == pictures[1] && pictures[0] != pictures[2]);
    let [red, green, blue, _] = pictures[0].get_pixel(10, 85).0;
    assert!(green > red && red > blue);
}

#[test]
fn a_scenes_settings_lie_between_the_preset_and_the_command_line() {
    let folder = Folder::new();
    folder.write("a.toml", "version = 1\nsettings.shadows = 'sun'\n[terrain]\nsize_m = [9, 1, 9]\n[[sun]]\ndirection = [1, -1, 0]\nlux = 1");
    folder.write("b.toml", std::fs::read_to_string(folder.path("a.toml")).unwrap().replace("'sun'", "'off'"));
    let casts =
        |arguments: &str| folder.ok(&format!("graph {arguments} --validate")).contains("terrain shadow");
    assert_eq!(
        ["a.toml", "b.toml", "b.toml --set shadows=on", "a.toml --quality plain"].map(casts),
        [true, false, true, false]
    );
}

#[test]
fn the_first_frame_makes_pages_on_the_compute_queue_behind_a_fence() {
    let report = Folder::new().json("graph demo:terrain --json --validate");
    let pages = task(&report, "terrain pages");
    assert_eq!((&pages["queue"], &pages["signals"][0]), (&"compute".into(), &"terrain pages done".into()));
    assert_eq!(task(&report, "forward terrain")["waits"][0], "terrain pages done");
}

#[test]
fn a_fast_flight_keeps_to_its_cache_and_never_waits() {
    let arguments = "bench demo:terrain --size 96x54 --quality low --fps 0.5 --frames 12 --set terrain.cache_pages=64 --json --validate";
    let terrain = &Folder::new().json(arguments)["terrain"];
    assert!(
        terrain["pages_generated"].as_u64() > Some(20)
            && terrain["pages_resident_max"].as_u64().unwrap() <= 64,
        "{terrain}"
    );
    assert_eq!(terrain["frames_that_waited_for_pages"], 0);
}
