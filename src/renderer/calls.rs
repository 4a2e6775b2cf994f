//! A renderer's methods.

use std::path::Path;

use glam::{UVec2, Vec2, Vec3};

use super::frame_request::{FrameKind, FrameRequest};
use super::limits::check_fits;
use super::prewarm::Prewarm;
use super::requests::Later;
use super::state::Renderer;
use super::stats::FrameStats;
use crate::Result;
use crate::asset::canvas::Canvas;
use crate::asset::texture::{Texture, check_size};
use crate::asset::{Camera, Lut, Picture, PictureKind};
use crate::gpu::{DeviceInfo, DisplayMode};
use crate::graph::GraphReport;
use crate::jobs::JobPool;
use crate::render::desc::ViewTarget;
use crate::render::gi::indirect;
use crate::render::overlay::picking::Hit;
use crate::render::post::adaptation::Adaptation;
use crate::render::post::color_lut;
use crate::settings::Settings;
use crate::world::{CanvasLayer, Exposure, ExtensionHandle, View, ViewHandle};

impl Renderer {
    /// Draws what has been committed and has finished loading. It waits only if two frames are in flight, or with `low_latency` for its own.
    ///
    /// New settings, a new view and the first thing of a kind show once their pipelines have been built. Frames go on without them meanwhile.
    ///
    /// Returns `false` if there was no frame: the window is minimised, hidden or has just changed, or the pipelines of the very first picture
    /// are still being built. The window then keeps its picture.
    pub fn draw(&mut self, view: &View) -> Result<bool> {
        self.with_frame_loop(|it| it.draw(view))
    }

    /// Waits until all that has been committed can be drawn, reads the view's mips, makes its terrain pages, lights its probes,
    /// gathers its indirect light, and lets automatic exposure adapt fully. It also builds the pipelines that later frames of this world may start to need.
    pub fn settle(&mut self, view: &View) -> Result<()> {
        self.with_frame_loop(|it| it.settle(view).and_then(|()| it.build_later_pipelines(view)))
    }

    /// Starts to build the pipelines for what a game will show later, and waits for none. Follow them with [`load_progress`](Self::load_progress).
    ///
    /// From here on surfaces are shaded as if the world had each kind of thing that is named, so the first one shows at once.
    pub fn prewarm(&mut self, view: &View, what: &Prewarm) -> Result<()> {
        what.settings.iter().try_for_each(|it| it.check().and(check_fits(&self.limits, self.size, it)))?;
        self.with_frame_loop(|it| it.prewarm(view, what))
    }

    /// How far uploads and pipelines have come, from 0 to 1, for a loading screen. It takes in those that have ended, and waits for none.
    ///
    /// It is 1 only when nothing is loading, and never falls before it has been that.
    #[doc(alias("loading screen"))]
    pub fn load_progress(&mut self) -> Result<f32> {
        let left = self.with_frame_loop(|it| {
            it.take_in()?;
            Ok((it.scene.uploads_left() + it.gpu.library.pending()).max(it.scene.is_loading().into()))
        })?;
        Ok(self.progress.advance(left))
    }

    /// Draws a frame of all that has been committed, waits for it and returns it. A window is left as it is.
    ///
    /// If automatic exposure has seen no frame yet, it settles first. Particles are worked out afresh from their births, and the
    /// influence map from those that are alive, so that the picture depends on no earlier one. Two captures of one unchanged world are equal.
    /// The [snapshots](Self::snapshot) that follow one are averaged with it.
    #[doc(alias("screenshot"))]
    pub fn capture(&mut self, view: &View, kind: PictureKind) -> Result<Picture> {
        self.with_frame_loop(|it| it.capture(view, kind))
    }

    /// As [`capture`](Self::capture), but of the frame that [`draw`](Self::draw) would make now: with exposure as far
    /// as it has adapted, and with only the mips, terrain pages and probes that are ready.
    #[doc(alias("screenshot"))]
    pub fn snapshot(&mut self, view: &View, kind: PictureKind) -> Result<Picture> {
        self.with_frame_loop(|it| it.snapshot(view, kind))
    }

    /// Asks what shows at a pixel of the next picture, counted from its top left corner, in the view that is on top there. No frame waits for the answer.
    ///
    /// It goes by triangles as they are posed and swayed, and through their holes. Grass, particles and additive surfaces are
    /// passed over. The sky and opaque UI give `None`. A frame answers up to 16.
    pub fn pick(&mut self, pixel: Vec2) -> Later<Option<Hit>> {
        self.requests.pick(pixel / self.size.as_vec2(), None)
    }

    /// As [`pick`](Self::pick), in a secondary view's own picture, such as a minimap. The point runs from (0, 0) at its top left to (1, 1).
    pub fn pick_in(&mut self, view: ViewHandle, point: Vec2) -> Later<Option<Hit>> {
        self.requests.pick(point, Some(view))
    }

    /// Requests the bytes of an extension's buffer, as the next picture's tasks leave them. No frame waits for the answer.
    ///
    /// It is empty if that frame has no such buffer. `bytemuck::pod_collect_to_vec` turns it into values.
    pub fn read_buffer(&mut self, extension: ExtensionHandle, name: &'static str) -> Later<Vec<u8>> {
        self.requests.buffer(extension, name)
    }

    /// Requests a second view, such as a minimap or a portrait, as a texture for a material or a canvas. No frame waits for it.
    ///
    /// It passes through the CPU. One that follows the world is a [`SecondaryView`](crate::SecondaryView).
    ///
    /// It is one more view of the next picture's frame, at that one's time, without sprites, UI or outlines, and the answer comes two
    /// frames later. It waits for its own pipelines and for what was loading when it was requested. A frame draws up to four.
    pub fn draw_texture(&mut self, view: &View, width: u32, height: u32) -> Result<Later<Texture>> {
        let size = UVec2::new(width, height);
        view.check().and(check_size(size)).and(check_fits(&self.limits, size, &self.in_effect))?;
        Ok(self.requests.texture(*view, size))
    }

    /// Writes the SPIR-V of every pipeline so far to a file for [`RendererBuilder::shader_pack`](crate::RendererBuilder::shader_pack). It suits any device.
    pub fn save_shader_pack(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.with_frame_loop(|it| it.update(true).and_then(|()| it.gpu.library.pack()))?.save(path.as_ref())
    }

    /// `None` while there is no device.
    pub(crate) fn pool(&self) -> Option<&JobPool> {
        self.gpu.as_ref().map(|gpu| &gpu.executor.pool)
    }

    /// Says that the next frame does not follow from the last, as after a teleport. It has no motion blur, and takes nothing from the last.
    ///
    /// A capture is a cut by itself, unless its time is up to a quarter of a second after the last frame's.
    pub fn cut(&mut self) {
        self.views.lasting().for_each(|state| state.temporal.cut());
    }

    /// A [`cut`](Self::cut) that also forgets the exposure, indirect light, the light of probes, what has moved, the trails of particles, the folds of cloth and the influence map, as for a new level.
    pub fn restart(&mut self) -> Result<()> {
        self.finish()?;
        self.cut();
        for state in self.views.lasting() {
            state.exposure = Adaptation::default();
            (state.depth_range, state.measured_for, state.gathered_for) = (None, None, None);
        }
        self.scene.forget_steps();
        self.scene.deformation.cloth.forget();
        self.scene.instances.forget_moves();
        self.frame_state.lights.restart();
        indirect::forget(&self.frame_state.techniques, self.views.lasting().map(|it| &it.techniques));
        Ok(())
    }

    /// Sets a canvas that lies over the world's UI, for the host's own panels. It needs no commit.
    pub fn set_overlay(&mut self, canvas: Canvas) -> Result<()> {
        canvas.check()?;
        self.scene.layers.set(CanvasLayer::Overlay, canvas, &mut self.scene.residency)
    }

    /// The signal that [`draw`](Self::draw) made last. A window may lack the one that the settings ask for.
    pub fn display(&self) -> DisplayMode {
        self.gpu
            .as_ref()
            .and_then(|gpu| gpu.swapchain.as_ref())
            .map_or(self.in_effect.display, |it| it.display)
    }

    /// The tone curve and display mapping of the settings, as the GPU bakes them, for a grading tool.
    ///
    /// It takes a [`PictureKind::Linear`] picture in PQ, with 1 at 100 nits, and gives sRGB or HDR10.
    pub fn export_lut(&mut self) -> Result<Lut> {
        let view = View::new(Camera::look_at(Vec3::Z, Vec3::ZERO)).exposure(Exposure::Fixed(1.0));
        self.with_frame_loop(|it| {
            it.frame_now(
                &view,
                FrameRequest {
                    kind: FrameKind::ToneCurve,
                    size: UVec2::ONE,
                    meters_only: false,
                    is_awaited: true,
                },
            )
        })?;
        color_lut::exported(&std::mem::take(&mut self.frames.tone_curve), self.in_effect.display)
    }

    /// Waits for the frames in flight, so that their statistics are there to be taken.
    pub fn finish(&mut self) -> Result<()> {
        self.with_frame_loop(|it| it.finish())
    }

    /// Finishes and shuts down. Unlike dropping, this reports a failure, even one of validation at teardown.
    pub fn close(mut self) -> Result<()> {
        let finished = if self.gpu.is_some() { self.finish() } else { Ok(()) };
        self.close_device().and(finished)
    }

    /// Changes the picture's size, in physical pixels. Call it when the window's size changes, even to 0.
    pub fn resize(&mut self, width: u32, height: u32) -> Result<()> {
        let size = UVec2::new(width, height);
        check_fits(&self.limits, size, &self.in_effect).map(|()| self.size = size)
    }

    /// The settings in use.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Changes the settings, from the first frame that has their pipelines on.
    pub fn set_settings(&mut self, settings: Settings) -> Result<()> {
        settings.check()?;
        check_fits(&self.limits, self.size, &settings)
            .map(|()| (self.in_effect, self.settings) = (settings.in_effect(), settings))
    }

    /// The device in use.
    pub fn device(&self) -> &DeviceInfo {
        &self.info
    }

    /// Whether some of what has been committed is not being drawn yet.
    pub fn is_loading(&self) -> bool {
        self.scene.is_loading()
            || self.fallback.is_in_use
            || self.gpu.as_ref().is_none_or(|gpu| gpu.library.pending() > 0)
    }

    /// The statistics of the frames that have ended since the last call, oldest first. The last 256 are kept.
    pub fn take_stats(&mut self) -> Vec<FrameStats> {
        self.frames.stats.drain(..).collect()
    }

    /// Whether the statistics have the GPU's times, as they do at first. A game that reads none should turn their timestamps off.
    ///
    /// Dynamic resolution and a running profiler get them all the same.
    pub fn set_gpu_timings(&mut self, is_on: bool) {
        self.frames.skips_timings = !is_on;
    }

    /// Whether tasks that are timed also count their vertices, fragments and invocations, on a device that can. At first they do not.
    pub fn set_pipeline_statistics(&mut self, is_on: bool) {
        self.frames.counts_work = is_on;
    }

    /// The pipelines that have been built or reloaded since the last call, as a [`ShaderAudit`](crate::ShaderAudit) names them.
    pub fn take_built_pipelines(&mut self) -> Vec<String> {
        let names: std::collections::BTreeSet<_> =
            self.gpu.iter_mut().flat_map(|gpu| gpu.library.take_built()).collect();
        names.into_iter().collect()
    }

    /// Finishes loading, and describes the frame that would be drawn next.
    pub fn describe_frame(&mut self, view: &View) -> Result<GraphReport> {
        self.with_frame_loop(|it| {
            it.enter(view)?;
            let graph = it.load(view, it.offscreen(ViewTarget::Offscreen)?)?;
            it.gpu.executor.report(&graph)
        })
    }
}
