//! What each command prints, writes and refuses.

use serde_json::Value;

use crate::run::Folder;

pub fn task<'a>(report: &'a Value, name: &str) -> &'a Value {
    report["tasks"].as_array().unwrap().iter().find(|task| task["name"] == name).expect(name)
}

#[test]
fn the_camp_is_the_same_picture_on_any_number_of_threads() {
    let folder = Folder::new();
    let pictures = [1, 4].map(|threads| {
        assert_eq!(
            folder.ok(&format!("render --size 256x144 --validate --threads {threads} -o camp.png")),
            ""
        );
        folder.picture("camp.png")
    });
    assert!(pictures[0] == pictures[1]);
    // The fire is in the middle, and it is dusk.
    let (fire, corner) = (pictures[0].get_pixel(123, 91).0, pictures[0].get_pixel(4, 4).0);
    assert!(fire[0] > 200 && fire[0] > fire[2] + 40 && corner[0] < 100, "{fire:?} {corner:?}");
}

#[test]
fn a_model_is_framed_and_lit_with_no_options() {
    let folder = Folder::new();
    folder.ok("render cube.gltf --size 64x64 --background none --validate -o cube.png");
    let picture = folder.picture("cube.png");
    let edge = |(x, y, _): &(u32, u32, _)| x % 63 == 0 || y % 63 == 0;
    assert!(picture.enumerate_pixels().filter(edge).all(|(_, _, pixel)| pixel[3] == 0));
    assert!(picture.pixels().filter(|pixel| pixel[3] == 255 && pixel[0] > 40).count() > 64 * 64 / 3);
}

#[test]
fn graph_shows_queues_and_fences() {
    let folder = Folder::new();
    let report = folder.json("graph cube.gltf --json --validate");
    assert_eq!(task(&report, "exposure")["queue"], "graphics");
    assert_eq!(
        task(&folder.json("graph demo:terrain --json --size 64x64"), "terrain pages")["queue"],
        "compute"
    );
    assert_eq!(task(&report, "exposure")["waits"], task(&report, "compose")["signals"]);
    assert!(task(&report, "forward")["consumes"].as_array().unwrap().contains(&"depth".into()));
    assert!(report["transient_mb"].as_f64().unwrap() < report["transient_mb_unaliased"].as_f64().unwrap());
    assert!(folder.ok("graph cube.gltf --dot --validate").starts_with("digraph"));
}

#[test]
fn bench_counts_its_frames_and_times_each_task() {
    let folder = Folder::new();
    let report =
        folder.json("bench cube.gltf --size 64x64 --frames 3 --json --validate -o last.png --save base.json");
    assert_eq!((&report["frames"], &report["triangles"]), (&3.into(), &12.into()));
    assert!(task(&report, "forward")["gpu_ms_median"].as_f64().unwrap() > 0.0);
    assert_eq!(folder.picture("last.png").dimensions(), (64, 64));
    let table =
        folder.ok("bench cube.gltf --size 64x64 --frames 2 --validate --compare base.json -o f_%02d.png");
    let saved = ["f_01.png", "f_02.png", "f_03.png", "f_04.png"].map(|name| folder.path(name).exists());
    assert_eq!(saved, [false, true, true, false]);
    assert!(
        table.lines().any(|line| line.contains("triangles") && line.ends_with("+0.0% from 0.012")),
        "{table}"
    );
}

#[test]
fn bins_and_ssao_run_beside_the_suns_shadows_from_copies_of_the_depth() {
    let graph = Folder::new().json("graph demo:camp --size 64x64 --set gi=off --json");
    let tasks = graph["tasks"].as_array().unwrap();
    let place = |name: &str| tasks.iter().position(|it| it["name"] == name).expect(name);
    for name in ["light bins", "ssao", "ssao filter"] {
        let task = &tasks[place(name)];
        assert!(task["queue"] == "compute" && place(name) < place("sun shadow"), "{name}");
        assert!(!task["consumes"].as_array().unwrap().contains(&"depth".into()), "{task}");
    }
    assert!(
        place("sun shadow") < place("contact shadows") && place("contact shadows") < place("ssao upsample")
    );
}

#[test]
fn info_lists_a_fit_device_and_the_settings_of_a_preset() {
    let report = Folder::new().json("info --json --quality plain");
    assert!(
        report["devices"].as_array().unwrap().iter().any(|device| device["lacks"] == Value::Array(vec![]))
    );
    assert_eq!(
        (&report["settings"][0]["key"], &report["settings"][0]["value"]),
        (&"shadows".into(), &"off".into())
    );
}

#[test]
fn a_failure_is_one_line_with_the_cause_and_leaves_the_old_output() {
    let folder = Folder::new();
    folder.write("cut.gltf", "{\"asset\": {");
    folder.write("old.png", "old");
    let cases = [
        ("absent.glb", 1, "absent.glb"),
        ("cut.gltf", 1, "cut.gltf"),
        ("cube.gltf --env cut.gltf", 1, "cut.gltf: not a Radiance"),
        ("cube.gltf --camera 3", 1, "no camera 3"),
        ("cube.gltf --device voodoo", 1, "no device matches 'voodoo'"),
        ("demo:moon", 2, "the demos are: camp"),
        ("--set shadwos=on", 2, "did you mean 'shadows'"),
        ("--size 0x5", 2, "a size is like"),
    ];
    for (arguments, status, cause) in cases {
        let outcome = folder.run(&format!("render {arguments} --validate -o old.png"));
        let errors: Vec<_> = outcome.err.lines().filter(|line| line.starts_with("error:")).collect();
        assert!(
            outcome.status == status && errors.len() == 1 && errors[0].contains(cause),
            "{}",
            outcome.err
        );
        assert_eq!(
            (outcome.out.as_str(), std::fs::read(folder.path("old.png")).unwrap()),
            ("", b"old".into())
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn without_a_display_view_points_to_render() {
    let outcome = Folder::new().run("cube.gltf");
    assert!(outcome.status == 1 && outcome.err.contains("`emberline render` needs none"), "{}", outcome.err);
}

#[test]
fn a_span_of_time_is_a_sequence_whose_pictures_are_those_of_their_times() {
    let (folder, gallery) = (Folder::new(), "render demo:gallery --size 96x54 --quality plain --validate");
    folder.ok(&format!("{gallery} --time 1..2 --fps 2 -o f_%03d.png"));
    folder.ok(&format!("{gallery} --time 1.5 -o idle.png"));
    folder.ok(&format!("{gallery} --time 1.5 --animation wave -o wave.png"));
    let [first, second, idle, wave] =
        ["f_000.png", "f_001.png", "idle.png", "wave.png"].map(|name| folder.picture(name));
    assert!(second == idle && first != idle && wave != idle && !folder.path("f_002.png").exists());

    let faults = [
        ("render --time 0..1 -o a.png", 2, "a sequence needs a number"),
        ("render --time 2..1 -o a%d.png", 2, "a rising span"),
        ("bench --time 0..1", 2, "only render takes a span"),
        (
            "render cube.gltf --animation run -o a.png",
            1,
            "cube.gltf: there is no clip 'run'; the model has none",
        ),
        ("render cube.gltf --variant red -o a.png", 1, "cube.gltf: there is no variant 'red'"),
        ("render cube.gltf --scene 3 -o a.png", 1, "cube.gltf: there is no scene '3'"),
    ];
    for (arguments, status, message) in faults {
        let outcome = folder.run(arguments);
        assert!(outcome.status == status && outcome.err.contains(message), "{arguments}: {}", outcome.err);
    }
}

#[test]
fn any_part_of_a_sequence_has_the_same_pictures() {
    let folder = Folder::new();
    folder.write(
        "film.toml",
        "version = 1
camera = [{ eye = [0, 2, 6], target = [0, 0.5, 0] }]
sun = [{ direction = [1, -2, -1], lux = 3 }]
wind = { m_per_s = [9, 0] }
model = [{ path = 'cube.gltf', position = [0, 1, 0], materials = { '*' = 'loose' } }]
material.loose.sway = { object = { degrees = 40, hz = 2 }, push_degrees = 30 }
material.spark = { unlit = true, blending = 'additive' }
particle.spark = { material = 'spark', gravity = [0, -9, 0], on_impact = 'dent' }
particle.dent = { material = 'spark', size_m = [1, 1], mark = { push = 1 } }
emitter = [{ particle = 'spark', per_s = 50, position = [0.3, 2, 0], speed_m_per_s = [1, 3], spread_degrees = 90 }]",
    );
    let film = "render film.toml --size 96x54 --quality high --fps 30 --validate";
    folder.ok(&format!("{film} --time 0.9..1.06 -o whole%d.png"));
    folder.ok(&format!("{film} --time 1..1.06 -o part%d.png"));
    let [third, fourth, fifth, first, second] =
        ["whole2", "whole3", "whole4", "part0", "part1"].map(|name| folder.picture(&format!("{name}.png")));
    assert!(fourth == first && fifth == second && third != fourth);
}

#[test]
fn that_holds_where_more_local_lights_light_probes_than_have_shadows() {
    let folder = Folder::new();
    let film = "render demo:dungeon --size 96x54 --fps 10 --validate";
    folder.ok(&format!("{film} --time 1..1.3 -o whole%d.png"));
    folder.ok(&format!("{film} --time 1.2..1.3 -o part%d.png"));
    assert!(folder.picture("whole2.png") == folder.picture("part0.png"));
}

#[test]
fn the_frames_of_an_exr_are_averaged_at_any_render_scale() {
    let folder = Folder::new();
    let [one, four] = [1, 4].map(|frames| {
        folder.ok(&format!(
            "render cube.gltf --size 32x32 --set render_scale=0.5 --frames {frames} --validate -o a.exr"
        ));
        image::open(folder.path("a.exr")).unwrap().into_rgb32f().into_raw()
    });
    let (sum, roughness) = (
        |it: &[f32]| it.iter().sum::<f32>(),
        |it: &[f32]| it.iter().zip(&it[3..]).map(|(one, next)| (one - next).powi(2)).sum::<f32>(),
    );
    assert!((sum(&four) / sum(&one) - 1.0).abs() < 0.05 && roughness(&four) < roughness(&one));
}

#[test]
fn an_exported_curve_is_a_cube_that_can_come_back_and_a_short_one_is_refused() {
    let folder = Folder::new();
    folder.ok("lut -o curve.cube --set display=hdr10 --validate");
    folder.ok("render cube.gltf --size 32x32 --grade curve.cube --set display=hdr10 --validate -o a.png");
    assert_eq!(image::open(folder.path("a.png")).unwrap().color(), image::ColorType::Rgb16);
    folder.write(
        "short.cube",
        std::fs::read_to_string(folder.path("curve.cube"))
            .unwrap()
            .lines()
            .take(99)
            .collect::<Vec<_>>()
            .join("\n"),
    );
    let refused = folder.run("render cube.gltf --lut short.cube -o b.png");
    assert!(
        refused.status == 1 && refused.err.contains("short.cube") && refused.err.contains("274625"),
        "{}",
        refused.err
    );
}

#[test]
fn a_sheet_holds_every_view_and_a_name_stays_text() {
    let folder = Folder::new();
    let name = if cfg!(windows) { "a&b.gltf" } else { "<b>&.gltf" };
    folder.write(name, include_str!("../../assets/cube.gltf"));
    folder.ok(&format!("sheet {name} --size 48x32 --quality plain --validate -o views.html"));
    let page = std::fs::read_to_string(folder.path("views.html")).unwrap();
    assert_eq!(page.matches("src=\"data:image/png;base64,iVBOR").count(), 22);
    assert!(page.contains("Darker than charcoal") && page.contains("&amp;") && !page.contains(name));
    assert_eq!(folder.run("sheet gone.gltf -o none.html").status, 1);
    assert!(!folder.path("none.html").exists());
}

#[test]
fn no_frame_waits_for_a_pipeline_and_a_pack_serves_a_whole_run() {
    let (folder, run) =
        (Folder::new(), "bench demo:gallery --size 64x36 --fps 2 --frames 6 --json --validate");
    for arguments in ["--save-shader-pack a.spirv", "--shader-pack a.spirv --no-compile"] {
        assert_eq!(folder.json(&format!("{run} {arguments}"))["frames_that_waited_for_pipelines"], 0);
    }
}

#[test]
fn without_a_display_a_mistake_is_still_named() {
    let folder = Folder::new();
    let cases = [
        ("rendr cube.gltf -o a.png", 2, "did you mean 'render'?"),
        ("benhc", 2, "did you mean 'bench'?"),
        ("cueb.gltf", 1, "error: cueb.gltf: "),
        ("view cube.gltf", 1, "there is no window"),
    ];
    for (arguments, status, words) in
        cases.into_iter().filter(|case| cfg!(target_os = "linux") || !case.2.contains("window"))
    {
        let outcome = folder.run(arguments);
        assert!(
            outcome.status == status && outcome.err.contains(words) && !outcome.err.contains(".rs"),
            "{}",
            outcome.err
        );
    }
}

#[test]
fn pack_serves_each_preset_from_any_camera_without_a_play_through() {
    let folder = Folder::new();
    assert_eq!(folder.run("pack cube.gltf demo:gallery --quality low,high -o a.pack").status, 0);
    let shipped = "--shader-pack a.pack --no-compile --validate";
    for call in [
        "bench demo:gallery --size 64x36 --fps 2 --frames 4",
        "bench demo:gallery --size 900x500 --quality low --eye 0,9,1 --target 0,20,0 --frames 2",
        "render cube.gltf --size 64x36 --exposure 2 -o a.exr",
    ] {
        let outcome = folder.run(&format!("{call} {shipped}"));
        assert_eq!(outcome.status, 0, "{call}: {}", outcome.err);
    }
    let outcome = folder.run(&format!("render cube.gltf --quality medium -o a.png {shipped}"));
    assert!(outcome.status == 1 && outcome.err.contains("a.pack: the shader pack lacks"), "{}", outcome.err);
}
