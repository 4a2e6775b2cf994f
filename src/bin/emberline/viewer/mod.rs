//! The window. It draws on the main thread, while [`game`] owns the world on another, as a game would.

mod controls;
mod game;
mod input;
mod panel;
mod screenshot;

use std::sync::Arc;
use std::time::{Duration, Instant};

use controls::Controls;
use emberline::glam::UVec2;
use emberline::{Bounds, Canvas, Error, PictureKind, Renderer, Result, View, World};
use game::{Game, News};
use panel::{Panel, PanelContext};
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Fullscreen, Window, WindowId};

use crate::cli::options::WindowOptions;
use crate::cli::profile::Profiler;
use crate::framing::Framing;
use crate::registers::{Compiler, watch};
use crate::stage::{Reading, Source};

/// How long to rest when there is nothing to draw to, or nothing to draw with.
const IDLE: Duration = Duration::from_millis(20);
const TITLE_PERIOD: Duration = Duration::from_millis(500);

pub fn run(options: WindowOptions) -> Result<()> {
    if let Source::File(path) = &options.scene.source {
        path.metadata().map_err(|error| Error::Invalid(format!("{}: {error}", path.display())))?;
    }
    let no_window = |error| {
        Error::System(format!(
            "there is no window to be had ({}); `emberline render` needs none",
            cause_of(error)
        ))
    };
    let events = EventLoop::new().map_err(no_window)?;
    let mut app = App {
        profiler: Profiler::start(&options.scene.profile)?,
        options,
        viewer: None,
        outcome: Ok(()),
        is_destroyed: false,
        exits_at: None,
    };
    events.run_app(&mut app).map_err(no_window)?;
    // A frame may have failed for want of its window before the news came.
    if app.is_destroyed {
        return app.profiler.finish();
    }
    app.outcome?;
    app.viewer.map_or(Ok(()), |viewer| app.options.scene.close(viewer.renderer))?;
    app.profiler.finish()
}

/// winit starts the system's errors with the place in its own source.
fn cause_of(error: impl std::fmt::Display) -> String {
    let text = error.to_string();
    text.strip_prefix("os error at ")
        .and_then(|rest| rest.split_once(": "))
        .map_or(&*text, |parts| parts.1)
        .into()
}

struct App {
    options: WindowOptions,
    profiler: Profiler,
    viewer: Option<Viewer>,
    outcome: Result<()>,
    /// Another program has destroyed the window.
    is_destroyed: bool,
    /// After a failure.
    exits_at: Option<Instant>,
}

impl App {
    /// Ends the loop if `step` fails or says to stop.
    fn attempt(&mut self, events: &ActiveEventLoop, step: impl FnOnce(&mut Self) -> Result<bool>) {
        if events.exiting() || self.exits_at.is_some() {
            return;
        }
        match step(self) {
            Ok(true) => {}
            Ok(false) => events.exit(),
            Err(error) => (self.outcome, self.exits_at) = (Err(error), Some(Instant::now() + IDLE)),
        }
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.viewer.is_none() {
            self.attempt(events, |app| {
                Viewer::open(events, &app.options).map(|viewer| app.viewer.replace(viewer).is_none())
            });
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if event == WindowEvent::Destroyed {
            self.is_destroyed = true;
            return events.exit();
        }
        self.attempt(events, |app| match (&mut app.viewer, event) {
            (Some(viewer), WindowEvent::RedrawRequested) => {
                viewer.redraw(&app.options).inspect(|_| app.profiler.end_frame())
            }
            (Some(viewer), event) => viewer.handle(event),
            (None, _) => Ok(true),
        });
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        match self.exits_at {
            Some(time) if time <= Instant::now() => return events.exit(),
            Some(time) => return events.set_control_flow(ControlFlow::WaitUntil(time)),
            None => {}
        }
        let Some(viewer) = &self.viewer else { return };
        if Instant::now() >= viewer.next_frame {
            viewer.window.request_redraw();
        }
        // A hidden window may never be asked to redraw, so the loop must not spin while it waits.
        events.set_control_flow(ControlFlow::WaitUntil(match viewer.next_frame {
            due if due > Instant::now() => due,
            _ => Instant::now() + IDLE,
        }));
    }
}

struct Viewer {
    renderer: Renderer,
    window: Arc<Window>,
    /// As its events tell it. Asking a window that has been destroyed makes winit panic.
    size: UVec2,
    game: Game,
    /// Takes the names of pipelines, once there are any whose shaders can be reloaded.
    audit: Option<crossbeam_channel::Sender<Vec<String>>>,
    controls: Controls,
    panel: Panel,
    /// `None` until the first scene has been opened.
    shown: Option<Source>,
    framing: Framing,
    occluded: bool,
    last_frame: Instant,
    next_frame: Instant,
    titled: Instant,
    untitled_frames: usize,
    loaded_frames: u64,
    wants_screenshot: bool,
}

impl Viewer {
    fn open(events: &ActiveEventLoop, options: &WindowOptions) -> Result<Self> {
        let scene = &options.scene;
        let attributes = Window::default_attributes()
            .with_title("Emberline")
            .with_inner_size(LogicalSize::new(scene.size.x, scene.size.y))
            .with_fullscreen(options.fullscreen.then_some(Fullscreen::Borderless(None)));
        let window = events
            .create_window(attributes)
            .map_err(|error| Error::System(format!("opening a window failed: {}", cause_of(error))))?;
        // The driver shares winit's X connection, and may present to a window that has just been destroyed. It reports that itself,
        // but winit would take the X error for its own, and panic.
        #[cfg(target_os = "linux")]
        winit::platform::x11::register_xlib_error_hook(Box::new(|_, _| true));
        let (window, mut world) = (Arc::new(window), World::new());
        scene.add_grades(&mut world)?;
        let size = window.inner_size();
        let renderer =
            scene.renderer()?.size(size.width, size.height).window(window.clone()).build(&mut world)?;
        log::info!("{}", renderer.device().name);

        let framing = Framing::new(Bounds::EMPTY, Vec::new());
        let now = Instant::now();
        Ok(Self {
            renderer,
            panel: Panel::new(&window),
            window,
            size: UVec2::new(size.width, size.height),
            game: Game::start(
                world,
                scene.source.clone(),
                Reading { is_progressive: true, ..scene.reading() },
                scene.time.start_s,
            )?,
            audit: None,
            controls: Controls::new(framing.camera(scene.size), framing.center()),
            shown: None,
            framing,
            occluded: false,
            last_frame: now,
            next_frame: now,
            titled: now,
            untitled_frames: 0,
            loaded_frames: 0,
            wants_screenshot: false,
        })
    }

    /// Returns whether to go on.
    fn redraw(&mut self, options: &WindowOptions) -> Result<bool> {
        while let Some(news) = self.game.poll() {
            match news {
                Ok(News::Opened(source, framing)) => self.show(source, framing, options)?,
                Ok(News::Reloaded(framing)) => self.reload(framing, options)?,
                Err(error) if self.shown.is_none() => return Err(error),
                Err(error) => log::warn!("{error}"),
            }
        }
        if let Some(camera) = options.scene.flight(&self.framing, self.game.time_s()) {
            self.controls.follow(camera);
        }
        let now = Instant::now();
        self.controls.advance((now - std::mem::replace(&mut self.last_frame, now)).as_secs_f32());
        let view = options.scene.view_from(self.controls.camera(), &self.framing).time_s(self.game.time_s());
        if self.shown.is_some() {
            self.game.direct(|direction| direction.camera = Some(view.camera));
        }
        if std::mem::take(&mut self.wants_screenshot) {
            self.renderer.set_overlay(Canvas::default())?;
            screenshot::save(&self.renderer.snapshot(&view, PictureKind::Display)?);
        }
        self.show_panel(&view)?;
        let complete = self.shown.is_some() && !self.renderer.is_loading();
        self.renderer.set_gpu_timings(self.panel.is_open);
        let drawn = self.renderer.draw(&view)?;
        let frames = self.renderer.take_stats();
        self.untitled_frames += frames.len();
        self.panel.costs.note(frames);
        self.loaded_frames += u64::from(drawn && complete);
        if drawn && complete {
            let (scene, mut built) = (&options.scene, self.renderer.take_built_pipelines());
            // Only the name of a custom material's pipeline has a path in it.
            built.retain(|name| scene.shaders.is_some() || name.contains('@'));
            if !built.is_empty() {
                let compiler = || Compiler { device: scene.device.clone(), shaders: scene.shaders.clone() };
                let _ = self.audit.get_or_insert_with(|| watch::start(compiler())).send(built);
            }
        }

        let period = options.max_fps.map_or(Duration::ZERO, |fps| Duration::from_secs_f64(fps.recip()));
        // Counting from when the frame was due keeps the rate exact, though timers wake late.
        self.next_frame = if drawn && !self.occluded {
            (self.next_frame + period).max(now)
        } else {
            now + IDLE.max(period)
        };
        if now > self.titled + TITLE_PERIOD {
            self.retitle(now);
        }
        Ok(options.frames.is_none_or(|frames| self.loaded_frames < frames))
    }

    fn show_panel(&mut self, view: &View) -> Result<()> {
        let mut settings = self.renderer.settings().clone();
        let Self { renderer, game, wants_screenshot, framing, .. } = self;
        let subject = PanelContext {
            renderer,
            settings: &mut settings,
            view,
            game,
            clips: &framing.clips,
            wants_screenshot,
        };
        let overlay = self.panel.show(&self.window, self.size, subject)?;
        self.renderer.set_overlay(overlay)?;
        if settings != *self.renderer.settings() {
            let changes = settings.describe().into_iter().zip(self.renderer.settings().describe());
            let changes = changes.filter(|(new, old)| new.value != old.value);
            let changes = Vec::from_iter(changes.map(|(new, _)| format!("--set {}={}", new.key, new.value)));
            match self.renderer.set_settings(settings) {
                Ok(()) => log::info!("{}", changes.join(" ")),
                Err(error) => log::warn!("{error}"),
            }
        }
        Ok(())
    }

    /// The command line's camera is for the first scene alone.
    fn show(&mut self, source: Source, framing: Framing, options: &WindowOptions) -> Result<()> {
        self.controls = match self.shown.replace(source) {
            None => Controls::new(
                options.scene.view(&framing)?.camera,
                options.scene.target.unwrap_or(framing.center()),
            ),
            Some(_) => Controls::new(framing.camera(self.size), framing.center()),
        };
        self.renderer.cut();
        self.adopt(framing, options)
    }

    /// The user's place outlasts a reload, unless the camera that the view started from has been edited.
    fn reload(&mut self, framing: Framing, options: &WindowOptions) -> Result<()> {
        let number = options.scene.camera.unwrap_or(0);
        if let Some(&camera) =
            framing.cameras.get(number).filter(|&it| Some(it) != self.framing.cameras.get(number))
        {
            self.controls = Controls::new(camera, framing.center());
            self.renderer.cut();
        }
        self.adopt(framing, options)
    }

    fn adopt(&mut self, framing: Framing, options: &WindowOptions) -> Result<()> {
        // What the user has set in the panel outlasts a reload that asks for nothing new.
        if framing.settings != self.framing.settings {
            self.renderer.set_settings(options.scene.settings(&framing.settings)?)?;
        }
        self.framing = framing;
        Ok(())
    }

    fn retitle(&mut self, now: Instant) {
        let (frames, elapsed) =
            (std::mem::take(&mut self.untitled_frames), now - std::mem::replace(&mut self.titled, now));
        let name = self
            .shown
            .as_ref()
            .filter(|_| !self.renderer.is_loading())
            .map_or("loading".into(), Source::to_string);
        let (fps, size) = (frames as f64 / elapsed.as_secs_f64(), self.size);
        let (mode, present) = (self.controls.mode, self.renderer.settings().present_mode);
        self.window.set_title(&format!(
            "Emberline | {name} | {}x{} | {fps:.0} fps | {present:?} | {mode:?} camera",
            size.x, size.y
        ));
    }
}
