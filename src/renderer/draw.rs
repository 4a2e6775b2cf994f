//! The frame of a running game, which waits for nothing unless its latency is to be low.

use super::fallback::Stage;
use super::frame_loop::FrameLoop;
use super::frame_request::{FrameKind, FrameRequest};
use crate::Result;
use crate::gpu::Swapchain;
use crate::render::common::Shading;
use crate::render::desc::ViewTarget;
use crate::render::pipelines;
use crate::settings::Settings;
use crate::world::View;

impl FrameLoop<'_> {
    pub fn draw(&mut self, view: &View) -> Result<bool> {
        puffin::profile_function!();
        let has_drawn = match self.submit_picture(view) {
            // A pack cannot foresee every order in which uploads arrive.
            Err(error) if self.scene.uploads_left() > 0 && self.gpu.library.blames_pack(&error) => false,
            other => other?,
        };
        if has_drawn && self.in_effect.low_latency {
            // Waiting now, and not before the next frame, lets the game read its input afterwards.
            puffin::profile_scope!("low latency");
            self.finish()?;
            self.gpu.swapchain.iter_mut().try_for_each(Swapchain::wait_until_shown)?;
        }
        Ok(has_drawn)
    }

    fn submit_picture(&mut self, view: &View) -> Result<bool> {
        self.enter(view)?;
        let Some(request) = self.next_picture()? else {
            // Commits would otherwise pile up for as long as the window is minimised.
            self.take_in()?;
            self.gpu.device.collect_garbage();
            self.scene.mark_shown();
            self.scene.committed_ns = None;
            self.views.lasting().for_each(|state| state.temporal.cut());
            return Ok(false);
        };
        // A view that is read back may see any character.
        self.scene.animation.live_view = self.requests.textures.is_empty().then_some((*view, request.size));
        let Some(shown) = self.fallback.shown.clone() else { return self.frame(view, request) };
        if self.may_draw_as_wanted(&shown.settings)? && self.frame(view, request)? {
            return Ok(true);
        }
        // Otherwise it was the window that had no image to give.
        self.fallback.is_in_use = self.gpu.library.pending() > 0;
        for stage in [Stage::AsShown, Stage::MainAlone] {
            if self.fallback.is_in_use && self.with(&shown.settings, stage).frame(view, request)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `None` while the picture has no pixels.
    pub fn next_picture(&mut self) -> Result<Option<FrameRequest>> {
        let Some(swapchain) = &mut self.gpu.swapchain else {
            return Ok(self.offscreen(ViewTarget::Offscreen).ok());
        };
        let size = swapchain.prepare(self.size, self.in_effect.present_mode, self.in_effect.display)?;
        let kind = FrameKind::Views(ViewTarget::Window(swapchain.format, swapchain.display));
        Ok(size.map(|size| FrameRequest { kind, size, meters_only: false, is_awaited: false }))
    }

    /// Takes in commits, uploads and pipelines, and leaves the next picture's settings to that.
    pub fn take_in(&mut self) -> Result<()> {
        match self.fallback.shown.clone() {
            Some(shown) => self.with(&shown.settings, Stage::AsShown).update(false),
            None => self.update(false),
        }
    }

    /// Starts the pipelines of all surfaces, if the settings or the world's contents call for others.
    fn may_draw_as_wanted(&mut self, shown: &Settings) -> Result<bool> {
        if shown == self.in_effect && !self.fallback.is_in_use {
            return Ok(true);
        }
        self.take_in()?;
        let (shading, surfaces) =
            (Shading::with(self.scene.contents(), self.in_effect), self.scene.surfaces(self.in_effect));
        let own = Vec::from_iter(
            surfaces.into_iter().flat_map(|features| pipelines::surface_pipelines(features, shading)),
        );
        // Neither is to wait for the other.
        Ok(self.gpu.library.have_ended(&own) & self.gpu.library.have_ended(&self.fallback.awaited))
    }
}
