//! Decides which views a frame has, where each one's picture goes, and which of them rest.

use glam::UVec2;

use super::fallback::Stage;
use super::frame_loop::FrameLoop;
use super::frame_request::{FrameKind, FrameRequest};
use super::requests::TextureView;
use super::view_list::{ListedView, ViewList};
use super::view_states::ViewId;
use crate::gpu::Format;
use crate::gpu_scene::ViewEntry;
use crate::graph::RenderGraph;
use crate::render::desc::ViewTarget;
use crate::render::output;
use crate::settings::{AntiAliasing, Settings};
use crate::world::View;

/// The least of `gi.resolution`.
const FEWEST_GATHER_ROWS: u32 = 16;

impl FrameLoop<'_> {
    /// With a view for each of the oldest `readbacks` textures that have been requested.
    pub fn list_views(
        &mut self,
        graph: &RenderGraph,
        view: &View,
        request: FrameRequest,
        readbacks: usize,
    ) -> ViewList {
        let (mut main, whole) = (*view, request.target());
        let shows_scene = whole.draws_scene(self.scene);
        let others = self.scene.views.all.iter().filter(|it| shows_scene || it.desc.texture.is_some());
        let others = others.filter_map(|entry| self.list_secondary(graph, entry, view.time_s, request));
        let (textures, mut viewports): (Vec<_>, Vec<_>) =
            others.partition(|it| matches!(it.target, ViewTarget::Texture(..)));

        let mut has_screen =
            !shows_scene || !viewports.is_empty() || main.pixels_in(request.size)[1] != request.size;
        if let Some(shown) =
            self.fallback.shown.as_ref().filter(|_| self.stage != Stage::Wanted && shows_scene)
        {
            has_screen = shown.has_screen;
            shown.restrict(&mut main, &mut viewports);
        }
        let [corner, size] = main.pixels_in(request.size);
        let target = if has_screen {
            ViewTarget::Viewport(whole.viewport_kind(self.in_effect), corner)
        } else {
            whole
        };
        let settings = for_share(self.in_effect.clone(), size, request.size);
        let main = ListedView {
            id: ViewId::Main,
            view: main,
            target,
            size,
            settings,
            is_drawn: shows_scene,
            picks: Vec::new(),
        };

        self.views.readbacks.resize_with(self.views.readbacks.len().max(readbacks), Default::default);
        let readbacks = self.requests.textures.iter().take(readbacks).enumerate().map(|(index, it)| {
            let TextureView { view: own, size, .. } = it.query;
            let (id, target, settings) =
                (ViewId::Readback(index), ViewTarget::Readback, self.in_effect.clone());
            ListedView {
                id,
                view: own.time_s(view.time_s),
                target,
                size,
                settings,
                is_drawn: true,
                picks: Vec::new(),
            }
        });
        let views = textures.into_iter().chain([main]).chain(viewports).chain(readbacks).collect();
        let mut list = ViewList { views, has_screen: has_screen && whole.is_picture(), picks: Vec::new() };
        if whole.is_picture() {
            self.assign_picks(&mut list, request.size);
        }
        list
    }

    /// `None` if it has no picture, and cannot get one in this frame.
    fn list_secondary(
        &self,
        graph: &RenderGraph,
        entry: &ViewEntry,
        time_s: f64,
        request: FrameRequest,
    ) -> Option<ListedView> {
        let (state, whole, view) =
            (&self.views.secondary[&entry.handle], request.target(), entry.desc.view.time_s(time_s));
        let own =
            if self.stage == Stage::Wanted { &entry.desc.settings } else { &state.last.as_ref()?.settings };
        let mut settings =
            own.as_ref().map_or_else(|| self.in_effect.clone(), |own| self.in_effect.for_view(own));
        let (target, size, texture) = match entry.desc.texture {
            Some(handle) => {
                let texture = self.scene.residency.textures.writable(handle)?;
                (
                    ViewTarget::Texture(handle, texture.desc.format == Format::R16G16B16A16_SFLOAT),
                    texture.desc.size,
                    Some(texture),
                )
            }
            None => {
                let [corner, size] = view.pixels_in(request.size);
                (ViewTarget::Viewport(whole.viewport_kind(self.in_effect), corner), size, None)
            }
        };
        // Only the temporal upscaler smooths and enlarges radiance.
        if matches!(target, ViewTarget::Texture(_, true))
            && (settings.aa != AntiAliasing::Temporal || request.meters_only)
        {
            (settings.aa, settings.render_scale, settings.render_scale_target_ms) =
                (AntiAliasing::Off, 1.0, 0.0);
        }
        let is_kept = texture.is_some() || output::holds_picture(graph, &state.view);
        let last = state.last.as_ref().filter(|last| is_kept && last.size == size && last.texture == texture);
        let is_drawn = match request.kind {
            // Particles need only the lead.
            FrameKind::Views(ViewTarget::Nowhere) if !request.meters_only => false,
            _ => {
                self.stage != Stage::MainAlone
                    && last.is_none_or(|last| last.is_due(entry, request.is_awaited))
            }
        };
        let (id, settings) = (ViewId::Secondary(entry.handle), for_share(settings, size, request.size));
        Some(ListedView { id, view, target, size, settings, is_drawn, picks: Vec::new() })
    }

    /// A pick wakes a view that rests. One in a view that cannot be drawn yet waits, with all after it.
    fn assign_picks(&self, list: &mut ViewList, picture: UVec2) {
        for query in self.requests.next_picks() {
            let found = list
                .find(query, picture)
                .filter(|&(index, _)| list.views[index].id != ViewId::Main || list.main().is_drawn);
            let exists = |handle| self.views.secondary.contains_key(&handle);
            let is_held =
                found.map_or(query.view.is_some_and(exists), |(index, _)| !list.views[index].is_drawn);
            if is_held && self.stage != Stage::Wanted {
                return;
            }
            list.picks.push(found.map(|(index, point)| {
                let it = &mut list.views[index];
                it.picks.push(point);
                it.is_drawn = true;
                it.id
            }));
        }
    }
}

/// A small view traces as many rays for each pixel as the whole picture would.
fn for_share(mut settings: Settings, size: UVec2, picture: UVec2) -> Settings {
    let share = (size.as_vec2() / picture.as_vec2()).element_product().min(1.0);
    settings.gi_resolution =
        ((settings.gi_resolution as f32 * share.sqrt()).round() as u32).max(FEWEST_GATHER_ROWS);
    settings
}
