//! The real window, on a virtual X server.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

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
    folder.write(sky, include_str!("../../shaders/sky.frag"));
    let mut command = folder.command(
        "cube.gltf --size 320x240 --exposure 1 --env 0,0,0.5 --shaders shaders --max-fps 30 --validate --set aa=smaa --set bloom=off",
    );
    command.env("DISPLAY", &desktop.display).env("WINIT_X11_SCALE_FACTOR", "1");
    let mut viewer =
        Running(command.stderr(std::fs::File::create(folder.path("log")).unwrap()).spawn().unwrap());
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
    desktop.until(|| desktop.log().contains("--set render_scale=0.7"));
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
    let edited = desktop.still();
    folder.write(sky, flat("mauve"));
    desktop.until(|| desktop.log().contains("sky.frag:2: error: 'mauve'"));
    assert!(desktop.still() == edited);

    folder.write("cube.gltf", "{ \"asset\": ");
    desktop.until(|| desktop.log().contains("the old one stays"));
    assert!(desktop.still() == edited);
    folder.write("cube.gltf", r#"{ "asset": { "version": "2.0" } }"#);
    desktop.until(|| desktop.screen()[SIZE[0] * 121 * 4 + 160 * 4..][..2] == [0, 0]);

    window("windowfocus --sync %1");
    desktop.xdotool("key Escape");
    desktop.until(|| viewer.0.try_wait().unwrap().is_some());
    assert!(viewer.0.wait().unwrap().success(), "{}", desktop.log());
}
