//! The bookkeeping after a frame has been submitted.

use super::fallback::Stage;
use super::frame_loop::FrameLoop;
use super::frame_request::{FrameKind, FrameRequest};
use super::in_flight::{FrameInFlight, ViewInFlight};
use super::stats::{FrameStats, StreamingStats, TerrainStats, mebibytes};
use super::view_list::Declared;
use super::view_states::{LastDrawn, ViewId};
use crate::render::desc::ViewTarget;

impl FrameLoop<'_> {
    /// Tells all that keeps state what a submitted frame has done.
    pub fn mark_sent(&mut self, declared: &mut Declared, request: FrameRequest) {
        if request.kind == FrameKind::ToneCurve {
            return;
        }
        self.frame_state.paging.mark_sent();
        self.scene.residency.mark_patched();
        if request.kind != FrameKind::TerrainPages {
            self.scene.mark_sent();
        }
        let draws = matches!(request.kind, FrameKind::Views(_)) && !declared.viewpoints.is_empty();
        if draws || request.kind == FrameKind::Light {
            self.frame_state.lights.mark_sent();
        }
        if draws {
            self.scene.mark_simulated(declared.list.main().is_drawn);
        }
        let is_picture = request.target().is_picture();
        if is_picture {
            self.scene.mark_shown();
            self.views.main.temporal.mark_sent();
            self.views
                .secondary
                .values_mut()
                .flat_map(|it| &mut it.last)
                .for_each(|last| last.rests = last.rests.saturating_add(1));
        }
        let drawn = declared.list.drawn().zip(&declared.viewpoints).zip(&mut declared.results.views);
        for ((listed, &viewpoint), results) in
            drawn.filter(|it| draws && it.0.0.target != ViewTarget::Readback)
        {
            let Some(state) = self.views.get_mut(listed.id) else { continue };
            state.last_drawn = Some(viewpoint);
            state.has_aged |= is_picture;
            let entry = self
                .scene
                .views
                .all
                .iter()
                .find(|it| is_picture && ViewId::Secondary(it.handle) == listed.id);
            let Some((entry, state)) =
                entry.and_then(|it| Some((it, self.views.secondary.get_mut(&it.handle)?)))
            else {
                continue;
            };
            state.view.temporal.mark_sent();
            let kept = state.last.take().filter(|_| self.stage != Stage::Wanted);
            state.last = Some(LastDrawn {
                settings: kept.map_or_else(|| entry.desc.settings.clone(), |it| it.settings),
                requests: entry.requests,
                size: listed.size,
                texture: entry.desc.texture.and_then(|it| self.scene.residency.textures.writable(it)),
                rests: 0,
                owners: std::mem::take(&mut results.owners),
            });
        }
    }

    /// Notes what the CPU knows of a submitted frame, for when it ends.
    pub fn launch(
        &mut self,
        Declared { list, viewpoints, results }: Declared,
        request: FrameRequest,
        readbacks: usize,
        cpu_ms: f64,
    ) {
        let (residency, light) = (&self.scene.residency, self.frame_state.lights.plan());
        let stats = request.target().is_picture().then(|| FrameStats {
            cpu_ms,
            render_scale: if request.target().is_scaled() {
                self.frames.resolution.scale(self.in_effect)
            } else {
                1.0
            },
            views: 1 + list.drawn().filter(|it| it.id != ViewId::Main).count() as u32,
            gpu_memory_mb: mebibytes(self.gpu.device.memory_bytes()),
            texture_memory_mb: mebibytes(residency.streamed_memory.bytes() + residency.whole_memory.bytes()),
            streaming: StreamingStats::new(self.gpu.mips.take_counts(), residency.streamed_memory.bytes()),
            terrain: TerrainStats::new(self.frame_state.paging.counts()),
            shadow_tiles_drawn: light
                .shadows
                .lamps
                .iter()
                .flat_map(|it| &it.faces)
                .filter(|it| it.draws_static && it.tile.is_some())
                .count() as u32,
            probes_captured: light.probes.captures.iter().map(|it| it.probes.len() as u32).sum(),
            probes_lit: light.probes.relights.iter().map(|it| it.probes.len() as u32).sum(),
            ..FrameStats::default()
        });
        let views = list.drawn().zip(viewpoints).map(|(it, viewpoint)| ViewInFlight {
            id: it.id,
            size: it.size,
            exposure_stops: viewpoint.constants.exposure.log2(),
        });
        self.frames.in_flight.push_back(FrameInFlight {
            views: views.collect(),
            picks: self.requests.picks.drain(..list.picks.len()).zip(list.picks).collect(),
            textures: self.requests.textures.drain(..readbacks).collect(),
            buffers: self.requests.buffers.drain(..results.buffers.len()).collect(),
            results,
            committed_ns: self.scene.committed_ns.take_if(|_| stats.is_some()),
            stats,
        });
    }
}
