//! A scene with a renderer that has no window.

use emberline::{AntiAliasing, Picture, PictureKind, Renderer, Result, Settings, View, World};

use super::options::SceneOptions;
use super::profile::Profiler;
use super::sequence::on_grid;
use crate::framing::Framing;
use crate::stage::{Loaded, Stage};

const LEAD_UP_FRAMES: u32 = 4;

pub struct Session {
    pub renderer: Renderer,
    pub view: View,
    /// How often a frame could not be drawn for want of a pipeline.
    pub waits: u32,
    pub world: World,
    stage: Stage,
    pub framing: Framing,
    options: SceneOptions,
    profiler: Profiler,
}

impl Session {
    /// With everything loaded and exposure settled.
    pub fn open(options: &SceneOptions) -> Result<Self> {
        let mut session = Self::unsettled(options)?;
        session.settle().map(|()| session)
    }

    pub fn settle(&mut self) -> Result<()> {
        self.renderer.settle(&self.view).map(|()| self.profiler.end_frame())
    }

    pub fn unsettled(options: &SceneOptions) -> Result<Self> {
        let profiler = Profiler::start(&options.profile)?;
        let (mut world, builder) = (World::new(), options.renderer()?);
        options.add_grades(&mut world)?;
        let (loaded, renderer) = std::thread::scope(|scope| {
            let loading = scope.spawn(|| Loaded::read(&options.source, &options.reading()));
            let renderer = builder.build(&mut world);
            (loading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), renderer)
        });
        let (loaded, mut renderer) = (loaded?, renderer?);
        let (mut stage, framing) = loaded.place(&mut world)?;
        renderer.set_settings(options.settings(&framing.settings)?)?;
        let view = options.view(&framing)?;
        stage.arrive(&mut world, options.time.start_s, framing.player(&view.camera))?;
        Ok(Self { renderer, view, waits: 0, world, stage, framing, options: options.clone(), profiler })
    }

    pub fn advance(&mut self, seconds: f64) -> Result<()> {
        self.go_to(self.view.time_s + seconds)
    }

    fn go_to(&mut self, time_s: f64) -> Result<()> {
        self.view.time_s = time_s;
        if let Some(camera) = self.options.flight(&self.framing, time_s) {
            self.view.camera = self.options.view_from(camera, &self.framing).camera;
        }
        self.stage
            .pose(&mut self.world, time_s, self.framing.player(&self.view.camera))
            .map(|()| self.world.commit())
    }

    /// Goes to a time, and waits for all that it shows.
    pub fn arrive(&mut self, time_s: f64) -> Result<()> {
        self.go_to(time_s)?;
        self.stage.arrive(&mut self.world, time_s, self.framing.player(&self.view.camera))
    }

    /// Starts afresh for a picture of a sequence, so that it is the same wherever the sequence began. If it takes anything from the
    /// frame before it, that is drawn first.
    pub fn lead_up_to(&mut self, time_s: f64, step_s: f64, kind: PictureKind) -> Result<()> {
        let settings = self.renderer.settings();
        let looks_back =
            settings.motion_blur || matches!(settings.aa, AntiAliasing::Temporal | AntiAliasing::T2x);
        // Stills of that frame fill the history as the frames before it would have.
        let frames = if settings.aa == AntiAliasing::Temporal && kind != PictureKind::Linear {
            self.frames_to_fill(kind).max(LEAD_UP_FRAMES)
        } else {
            1
        };
        let before_s = Some(on_grid(time_s - step_s)).filter(|&it| looks_back && it >= 0.0);
        self.arrive(before_s.unwrap_or(time_s))?;
        self.renderer.restart()?;
        self.renderer.settle(&self.view)?;
        if before_s.is_some() {
            self.capture(kind, frames)?;
            self.arrive(time_s)?;
        }
        Ok(())
    }

    /// Draws a frame, waiting for its pipelines if they are not there.
    pub fn draw(&mut self) -> Result<()> {
        while !self.renderer.draw(&self.view)? {
            self.waits += 1;
            self.renderer.take_built_pipelines();
            self.renderer.settle(&self.view)?;
            log::info!(
                "a frame waited for the pipelines: {}",
                self.renderer.take_built_pipelines().join(", ")
            );
        }
        self.profiler.end_frame();
        Ok(())
    }

    /// The frames of a still that make up for a render scale below 1.
    pub fn frames_to_fill(&self, kind: PictureKind) -> u32 {
        let Settings { aa, render_scale, .. } = *self.renderer.settings();
        let upscales = aa == AntiAliasing::Temporal && render_scale < 1.0 && kind != PictureKind::Linear;
        if upscales { (2.0 / (render_scale * render_scale)).ceil() as u32 } else { 1 }
    }

    /// The last of some frames. All are of its kind, or they would not be averaged.
    pub fn capture(&mut self, kind: PictureKind, frames: u32) -> Result<Picture> {
        (1..frames).try_fold(self.renderer.capture(&self.view, kind)?, |_, _| {
            self.profiler.end_frame();
            self.renderer.snapshot(&self.view, kind)
        })
    }

    pub fn close(self) -> Result<()> {
        self.options.close(self.renderer)?;
        self.profiler.finish()
    }
}
