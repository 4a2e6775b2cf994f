//! Joins what the CPU knew of each frame with what the GPU reports when it has ended.

use std::collections::VecDeque;

use glam::UVec2;

use super::requests::{BufferRequest, PickRequest, TextureRequest};
use super::resolution::DynamicResolution;
use super::stats::{FrameStats, TaskStats, ViewStats};
use super::tracks::GpuTracks;
use super::view_states::{ViewId, ViewStates};
use crate::asset::texture::{ColorSpace, Texture};
use crate::gpu::Queue;
use crate::graph::{FinishedFrame, Readback, Readbacks, TaskTime};
use crate::render::common::ClothParticle;
use crate::render::light_plan::LightPlanner;
use crate::render::lighting::light_grid;
use crate::render::particles::simulation::Particle;
use crate::render::post::exposure;
use crate::render::results::FrameResults;
use crate::render::shadows::depth_range;
use crate::settings::Settings;
use crate::stream::MipStreamer;

/// How many frames' statistics wait for a game that seldom asks.
const KEPT_STATS: usize = 256;

/// What the CPU knows of a frame in flight.
pub struct FrameInFlight {
    pub results: FrameResults,
    /// Those that it draws.
    pub views: Vec<ViewInFlight>,
    /// Each with the view that answers it.
    pub picks: Vec<(PickRequest, Option<ViewId>)>,
    pub textures: Vec<TextureRequest>,
    pub buffers: Vec<BufferRequest>,
    pub committed_ns: Option<i64>,
    /// As far as the CPU knows them. `None` if the renderer drew it to settle.
    pub stats: Option<FrameStats>,
}

pub struct ViewInFlight {
    pub id: ViewId,
    pub size: UVec2,
    pub exposure_stops: f32,
}

#[derive(Default)]
pub struct FramesInFlight {
    pub in_flight: VecDeque<FrameInFlight>,
    pub stats: VecDeque<FrameStats>,
    /// The texels of the last capture, the rows of an exported LUT, and copies of the particles.
    pub picture: Vec<u8>,
    pub tone_curve: Vec<u64>,
    pub particles: Vec<Particle>,
    pub cloth: Vec<ClothParticle>,
    pub resolution: DynamicResolution,
    pub skips_timings: bool,
    pub counts_work: bool,
    tracks: GpuTracks,
}

impl FramesInFlight {
    /// Frames end in the order in which they were submitted.
    pub fn close(
        &mut self,
        mut frame: FinishedFrame,
        settings: &Settings,
        states: &mut ViewStates,
        lights: &mut LightPlanner,
        mips: &mut MipStreamer,
    ) {
        let Some(entry) = self.in_flight.pop_front() else { return };
        let end_ns = self.tracks.report(&frame);
        let (readbacks, results) = (&mut frame.readbacks, entry.results);
        if let Some(needs) = results.mip_needs.and_then(|ticket| readbacks.take(ticket)) {
            mips.measure(bytemuck::cast_vec(needs));
        }
        if let Some(rows) = results.tone_curve.and_then(|ticket| readbacks.take(ticket)) {
            self.tone_curve = rows;
        }
        if let Some(all) = results.particles.and_then(|ticket| readbacks.take(ticket)) {
            self.particles = all;
        }
        if let Some(all) = results.cloth.and_then(|ticket| readbacks.take(ticket)) {
            self.cloth = all;
        }
        if let Some(texels) = results.picture.and_then(|ticket| readbacks.take(ticket)) {
            self.picture = texels;
        }
        for (request, ticket) in entry.buffers.into_iter().zip(results.buffers) {
            request.answer(ticket.and_then(|ticket| readbacks.take(ticket)).unwrap_or_default());
        }

        let (mut picks, mut textures) = (entry.picks, entry.textures.into_iter());
        let (mut per_view, mut grass_cards) = (Vec::new(), 0);
        for (ViewInFlight { id, size, exposure_stops }, own) in entry.views.into_iter().zip(results.views) {
            if let Some(state) = states.get_mut(id) {
                if let Some(histograms) = own.histograms.and_then(|ticket| readbacks.take(ticket)) {
                    state
                        .exposure
                        .read(exposure::stops_too_dark(&histograms).map(|stops| exposure_stops + stops));
                }
                if let Some(distances) = own.distances.and_then(|ticket| readbacks.take(ticket)) {
                    state.depth_range = depth_range::follow(state.depth_range, distances);
                }
            }
            if let Some(samples) = own.grid_samples.and_then(|ticket| readbacks.take(ticket)) {
                lights.grid_error = Some(light_grid::error(&samples));
            }
            let hits = own.picks.map(|pending| pending.read(readbacks, id.handle())).unwrap_or_default();
            hits.into_iter()
                .zip(picks.extract_if(.., |it| it.1 == Some(id)))
                .for_each(|(hit, it)| it.0.answer(hit));
            match (own.presented.texels.and_then(|ticket| readbacks.take(ticket)), id) {
                (Some(texels), ViewId::Main) => self.picture = texels,
                (Some(texels), _) => {
                    let texture = Texture::from_rgba8(size.x, size.y, texels, ColorSpace::Srgb);
                    textures
                        .next()
                        .into_iter()
                        .zip(texture)
                        .for_each(|(request, texture)| request.answer(texture));
                }
                (None, _) => {}
            }
            let mut sum = |ticket| total(readbacks, ticket);
            let (counted, cards) = (
                own.triangle_counts.into_iter().map(&mut sum).sum::<u64>(),
                own.grass_card_counts.map_or(0, sum),
            );
            let tasks = frame.tasks.iter().filter(|task| task.view == Some(per_view.len()));
            let (triangles, gpu_ms) =
                (own.triangles + counted + 2 * cards, tasks.map(|task| task.gpu_ms).sum());
            per_view.push(ViewStats {
                is_main: id == ViewId::Main,
                handle: id.handle(),
                size,
                triangles,
                gpu_ms,
            });
            grass_cards += cards as u32;
        }
        picks.into_iter().for_each(|(request, _)| request.answer(None));

        let Some(mut stats) = entry.stats else { return };
        stats.latency_ms = entry.committed_ns.zip(end_ns).map(|(from, to)| (to - from).max(0) as f64 / 1e6);
        stats.rays = results.rays.into_iter().map(|ticket| total(readbacks, ticket)).sum();
        stats.triangles = per_view.iter().filter(|it| it.is_main).map(|it| it.triangles).sum();
        (stats.frame_ms, stats.terrain.grass_cards, stats.per_view) =
            (frame.interval_ms, grass_cards, per_view);
        let of_task = |task: &TaskTime| TaskStats {
            name: task.name,
            queue: task.queue.name(),
            view: task.view,
            gpu_ms: task.gpu_ms,
            vertices: task.work.map(|it| it.vertices),
            fragments: task.work.map(|it| it.fragments),
            invocations: task.work.map(|it| it.invocations),
        };
        stats.tasks = frame.tasks.iter().map(of_task).collect();
        if frame.interval_ms.is_some() {
            // The time between frames would count waits for the display and the CPU.
            let times =
                frame.tasks.iter().filter(|task| task.queue == Queue::Graphics).map(|task| task.gpu_ms);
            self.resolution.read(settings, stats.render_scale, times.sum::<f64>() as f32);
        }
        self.stats.push_back(stats);
        self.stats.drain(..self.stats.len().saturating_sub(KEPT_STATS));
    }
}

fn total(readbacks: &mut Readbacks, ticket: Readback<u32>) -> u64 {
    readbacks.take(ticket).into_iter().flatten().map(u64::from).sum()
}
