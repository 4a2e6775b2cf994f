//! The real window, on a virtual X server.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::rc::Rc;
use std::time::{Duration, Instant};

use emberline::glam::{UVec2, Vec3};
use emberline::{Camera, Environment, Exposure, Quality, Renderer, Settings, View, World};
use winit::platform::x11::EventLoopBuilderExtX11;

use crate::run::Folder;

const SIZE: [usize; 2] = [320, 240];

/// Ends its process even if the test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

struct Desktop {
    display: String,
    _server: Running,
    folder: Folder,
}

impl Desktop {
    fn new() -> Self {
        let folder = Folder::new();
        let mut server = Command::new("Xvfb");
        server.args([
            "-displayfd",
            "1",
            "-nolisten",
            "tcp",
            "-noreset",
            "-nocursor",
            "-screen",
            "0",
            "320x240x24",
            "-fbdir",
        ]);
        let mut server =
            Running(server.arg(folder.path("")).stdout(Stdio::piped()).spawn().expect("Xvfb is installed"));
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { display: format!(":{number}"), _server: server, folder }
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = self.folder.command(arguments);
        command.env("DISPLAY", &self.display).env("WINIT_X11_SCALE_FACTOR", "1");
        command.stderr(std::fs::File::create(self.folder.path("log")).unwrap());
        command
    }

    fn view(&self, arguments: &str) -> Running {
        Running(self.command(arguments).spawn().unwrap())
    }

    fn xdotool(&self, arguments: &str) -> String {
        let output =
            Command::new("xdotool").env("DISPLAY", &self.display).args(arguments.split(' ')).output();
        String::from_utf8(output.expect("xdotool is installed").stdout).unwrap()
    }

    fn title(&self) -> String {
        self.xdotool("search --name Emberline getwindowname")
    }

    /// BGRX pixels, which end the server's file.
    fn screen(&self) -> Vec<u8> {
        let mut file = std::fs::read(self.folder.path("Xvfb_screen0")).unwrap();
        file.split_off(file.len() - SIZE[0] * SIZE[1] * 4)
    }

    fn log(&self) -> String {
        std::fs::read_to_string(self.folder.path("log")).unwrap()
    }

    /// The limit is there to end a hang, and far beyond what any step takes.
    #[track_caller]
    fn until(&self, mut holds: impl FnMut() -> bool) {
        let start = Instant::now();
        while !holds() {
            assert!(start.elapsed() < Duration::from_secs(120), "{}\n{}", self.title(), self.log());
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    /// The picture, once it has stayed the same for a while.
    #[track_caller]
    fn still(&self) -> Vec<u8> {
        let (mut last, mut repeats) = (Vec::new(), 0);
        self.until(|| {
            repeats = if std::mem::replace(&mut last, self.screen()) == last { repeats + 1 } else { 0 };
            repeats == 10
        });
        last
    }
}

#[test]
fn the_window_follows_input_resizes_and_edits_of_a_shader_and_of_its_model() {
    let desktop = Desktop::new();
    let (folder, sky) = (&desktop.folder, "shaders/sky.frag");
    folder.write(sky, include_str!("../../shaders/atmosphere/sky.frag"));
    let mut viewer = desktop.view(
        "cube.gltf --size 320x240 --exposure 1 --env 0,0,0.5 --shaders shaders --max-fps 30 --validate --set aa=smaa --set bloom=off",
    );
    let window = |action: &str| desktop.xdotool(&format!("search --name Emberline {action}"));
    let corner = || desktop.screen()[..3].to_vec();

    desktop.until(|| desktop.title().contains("cube.gltf") && corner()[0] > 150);
    let first = desktop.still();

    window(
        "windowfocus --sync %1 mousemove 100 100 mousedown 1 sleep 0.2 mousemove 150 120 sleep 0.2 mouseup 1",
    );
    desktop.until(|| desktop.screen() != first);
    desktop.xdotool("key 3 key v");
    desktop.until(|| desktop.title().contains("Mailbox | Game camera"));
    desktop.xdotool("key r");
    desktop.until(|| desktop.screen() == first);

    window("windowsize %1 1 1");
    desktop.until(|| desktop.title().contains("| 1x1 |") && !desktop.title().contains("| 0 fps"));
    window("windowsize %1 320 240");
    desktop.until(|| desktop.title().contains("320x240") && desktop.screen() == first);
    window("windowunmap --sync %1");
    desktop.until(|| desktop.screen() != first);
    window("windowmap --sync %1");
    desktop.until(|| desktop.screen() == first);

    // Under the panel's tabs are the presets, from low up.
    window("windowfocus --sync %1");
    desktop.xdotool("key Tab");
    desktop.until(|| desktop.screen()[(74 * SIZE[0] + 12) * 4] < 100);
    desktop.xdotool("mousemove 30 86 sleep 0.3 mousedown 1 sleep 0.3 mouseup 1");
    desktop.until(|| desktop.log().contains("--set render_scale=0.5"));
    for tab_x in [110, 165, 220, 270, 315] {
        let before = desktop.screen();
        desktop.xdotool(&format!("mousemove {tab_x} 54 sleep 0.2 mousedown 1 sleep 0.2 mouseup 1"));
        desktop.until(|| desktop.screen()[80 * SIZE[0] * 4..] != before[80 * SIZE[0] * 4..]);
    }
    desktop.xdotool("key F12");
    desktop.until(|| desktop.log().contains("saved emberline-001.png"));
    assert!(folder.picture("emberline-001.png").get_pixel(12, 60)[2] > 150);
    desktop.xdotool("key Tab");
    desktop.until(|| desktop.screen()[(74 * SIZE[0] + 12) * 4] > 150 && desktop.screen() != first);

    let flat =
        |color: &str| format!("layout(location = 0) out vec4 color;\nvoid main() {{ color = {color}; }}\n");
    desktop.until(|| desktop.log().contains("watching the gcn2 registers"));
    folder.write(sky, flat("vec4(0.5, 0.0, 0.0, 1.0)"));
    desktop.until(|| corner()[2] > 150 && corner()[0] == 0);
    desktop.until(|| desktop.log().contains("gcn2 sky base fragment: VGPRs 16 -> 4"));
    // The preset has brought jitter, under which edges never quite stop changing.
    let edited = desktop.screen();
    let is_as_edited = || {
        std::thread::sleep(Duration::from_millis(500));
        let changed = desktop.screen().iter().zip(&edited).filter(|(a, b)| a.abs_diff(**b) > 32).count();
        changed < edited.len() / 200
    };
    folder.write(sky, flat("mauve"));
    desktop.until(|| desktop.log().contains("sky.frag:2: error: 'mauve'"));
    assert!(is_as_edited());

    folder.write("cube.gltf", "{ \"asset\": ");
    desktop.until(|| desktop.log().contains("the old one stays"));
    assert!(is_as_edited());
    folder.write("cube.gltf", r#"{ "asset": { "version": "2.0" } }"#);
    desktop.until(|| desktop.screen()[SIZE[0] * 121 * 4 + 160 * 4..][..2] == [0, 0]);

    window("windowfocus --sync %1");
    desktop.xdotool("key Escape");
    desktop.until(|| viewer.0.try_wait().unwrap().is_some());
    assert!(viewer.0.wait().unwrap().success(), "{}", desktop.log());
}

#[test]
fn the_viewer_follows_an_edited_camera_and_ends_quietly_when_its_window_is_destroyed() {
    let desktop = Desktop::new();
    let scene = |x| {
        format!(
            "version = 1\nenvironment = [0, 0, 1]\nmodel = [{{ path = 'cube.gltf' }}]\ncamera = [{{ eye = [{x}, 0, 5], target = [{x}, 0, 0] }}]"
        )
    };
    let shows_sky = || desktop.screen()[SIZE[0] * 121 * 4 + 160 * 4..][..3] == [255, 0, 0];
    for has_panel in [false, true] {
        desktop.folder.write("yard.toml", scene(0));
        let mut viewer = desktop.view("yard.toml --size 320x240 --quality plain --exposure 1 --tonemap none");
        desktop.until(|| desktop.title().contains("yard.toml") && desktop.screen()[0] == 255 && !shows_sky());
        desktop.folder.write("yard.toml", scene(50));
        desktop.until(shows_sky);
        if has_panel {
            desktop.xdotool("search --name Emberline windowfocus --sync %1 key Tab");
            desktop.until(|| !shows_sky());
        }
        desktop.xdotool("search --name Emberline windowclose %1");
        desktop.until(|| viewer.0.try_wait().unwrap().is_some());
        assert!(viewer.0.wait().unwrap().success(), "{}", desktop.log());
    }
}

#[test]
fn the_drivers_cache_is_saved_while_the_viewer_runs() {
    let desktop = Desktop::new();
    let cache = desktop.folder.path("cache");
    let _viewer = Running(
        desktop
            .command("cube.gltf --size 32x32 --quality plain")
            .env("EMBERLINE_CACHE", &cache)
            .spawn()
            .unwrap(),
    );
    // After a checksum, it starts with the length and the version of Vulkan's header.
    let is_drivers = |bytes: Vec<u8>| bytes.get(32..40) == Some(&[32, 0, 0, 0, 1, 0, 0, 0]);
    desktop.until(|| {
        cache
            .read_dir()
            .into_iter()
            .flatten()
            .any(|entry| std::fs::read(entry.unwrap().path()).is_ok_and(is_drivers))
    });
}

#[test]
fn a_game_outlives_the_loss_of_its_surface_and_of_its_device() {
    // winit takes its display from the environment, so the game is this test in a process of its own.
    if let Some(screen) = std::env::var_os("EMBERLINE_TEST_SCREEN") {
        return play_through_losses(screen.as_ref());
    }
    let (desktop, name) = (Desktop::new(), std::thread::current().name().unwrap().to_owned());
    let mut game = Command::new(std::env::current_exe().unwrap());
    game.args(["--exact", &name]).env("DISPLAY", &desktop.display);
    let output = game.env("EMBERLINE_TEST_SCREEN", desktop.folder.path("Xvfb_screen0")).output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && report.contains("1 passed"), "{report}");
}

fn play_through_losses(screen: &std::path::Path) {
    let events = winit::event_loop::EventLoop::builder().with_x11().with_any_thread(true).build().unwrap();
    let size = UVec2::from(SIZE.map(|it| it as u32));
    let attributes = winit::window::Window::default_attributes()
        .with_inner_size(winit::dpi::PhysicalSize::new(size.x, size.y));
    #[expect(deprecated, reason = "a window that takes no input needs no running loop")]
    let window = Rc::new(events.create_window(attributes).unwrap());
    let (mut world, plain) = (World::new(), Settings::preset(Quality::Plain));
    // Like SDL's, this one cannot leave its thread. The viewer has the other kind.
    let builder =
        Renderer::builder().size(size.x, size.y).settings(plain).validate(true).local_window(window);
    let mut renderer = builder.build(&mut world).unwrap();
    let view = View::new(Camera::look_at(Vec3::Z, Vec3::ZERO)).exposure(Exposure::Fixed(1.0));
    for round in 0..7 {
        // Each round has a sky of another colour than the last.
        let channel = round % 3;
        world.set_environment(Some(Environment::uniform(Vec3::AXES[channel])));
        world.commit();
        match round as u64 {
            point @ 0..3 => renderer.faults().lose_surface_in(point + 1),
            6 => renderer.faults().time_out_in(1),
            point => renderer.faults().lose_device_in(point),
        }
        let shows = || {
            let file = std::fs::read(screen).unwrap();
            let middle = &file[file.len() - SIZE[0] * (2 * SIZE[1] + 2)..];
            middle[2 - channel] > 200 && middle[(3 - channel) % 3] < 150
        };
        let start = Instant::now();
        while !renderer.draw(&view).unwrap() || renderer.faults().is_armed() || !shows() {
            assert!(start.elapsed() < Duration::from_secs(120), "round {round}");
        }
    }
    renderer.close().unwrap();
}
