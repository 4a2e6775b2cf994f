//! What each of a renderer's views remembers.

use std::sync::Arc;

use glam::UVec2;
use rustc_hash::FxHashMap;

use crate::gpu::WritableTexture;
use crate::gpu_scene::{GpuScene, ViewEntry};
use crate::graph::Owners;
use crate::render::state::ViewState;
use crate::settings::Settings;
use crate::world::{Refresh, ViewHandle};

#[derive(Clone, Copy, PartialEq)]
pub enum ViewId {
    Main,
    Secondary(ViewHandle),
    /// One of a frame's views for [`Renderer::draw_texture`](crate::Renderer::draw_texture).
    Readback(usize),
}

impl ViewId {
    pub fn handle(self) -> Option<ViewHandle> {
        if let Self::Secondary(handle) = self { Some(handle) } else { None }
    }
}

/// The last picture of a secondary view.
pub struct LastDrawn {
    /// Those that the game had given it.
    pub settings: Option<Arc<Settings>>,
    pub requests: u64,
    pub size: UVec2,
    pub texture: Option<WritableTexture>,
    /// The pictures since.
    pub rests: u32,
    pub owners: Owners,
}

impl LastDrawn {
    /// Whether the game wants a new one. A `capture` waits for no frame's turn.
    pub fn is_due(&self, entry: &ViewEntry, is_capture: bool) -> bool {
        let has_turn =
            matches!(entry.desc.refresh, Refresh::Every(frames) if is_capture || self.rests + 1 >= frames);
        has_turn || self.requests != entry.requests
    }
}

#[derive(Default)]
pub struct SecondaryState {
    pub view: ViewState,
    pub last: Option<LastDrawn>,
}

#[derive(Default)]
pub struct ViewStates {
    pub main: ViewState,
    pub secondary: FxHashMap<ViewHandle, SecondaryState>,
    /// Of a picture that is made of viewports.
    pub screen: ViewState,
    /// As many as one frame has had. They hold memory only while frames use them.
    pub readbacks: Vec<ViewState>,
}

impl ViewStates {
    /// Follows the world's views. A new one starts from the main view's exposure.
    pub fn follow(&mut self, scene: &GpuScene) {
        self.secondary.retain(|handle, _| scene.views.all.iter().any(|it| it.handle == *handle));
        for entry in &scene.views.all {
            self.secondary.entry(entry.handle).or_insert_with(|| SecondaryState {
                view: ViewState { exposure: self.main.exposure.unread(), ..ViewState::default() },
                last: None,
            });
        }
    }

    pub fn get(&self, id: ViewId) -> &ViewState {
        match id {
            ViewId::Main => &self.main,
            ViewId::Secondary(handle) => &self.secondary[&handle].view,
            ViewId::Readback(index) => &self.readbacks[index],
        }
    }

    /// `None` if the game has removed it.
    pub fn get_mut(&mut self, id: ViewId) -> Option<&mut ViewState> {
        match id {
            ViewId::Main => Some(&mut self.main),
            ViewId::Secondary(handle) => self.secondary.get_mut(&handle).map(|it| &mut it.view),
            ViewId::Readback(index) => self.readbacks.get_mut(index),
        }
    }

    /// Those that have a history.
    pub fn lasting(&mut self) -> impl Iterator<Item = &mut ViewState> {
        [&mut self.main].into_iter().chain(self.secondary.values_mut().map(|it| &mut it.view))
    }

    /// For when the GPU has lost what earlier frames left on it.
    pub fn lose_history(&mut self) {
        self.lasting().for_each(ViewState::lose_history);
    }
}
