//! The participating media in a view: fog volumes, and then particles of fog.

use std::ops::Range;

use super::view_context::ViewContext;
use crate::asset::Bounds;
use crate::gpu::Queue;
use crate::gpu_scene::{Kinds, MediumRow};
use crate::graph::{Buffer, RenderGraph};

/// Every column of froxels tests them all, so only the nearest count.
const MAX_VOLUMES: usize = 256;
const MAX_PARTICLES: u32 = 4096;

pub struct Media {
    pub rows: Buffer<MediumRow>,
    pub volume_count: u32,
    /// The numbers of the live emitters whose particles have the other rows.
    pub emitters: Vec<u32>,
    pub particle_count: u32,
    pub bounds: Bounds,
    /// From the eye.
    pub distances_m: Range<f32>,
}

impl Media {
    pub fn can_show(view: &ViewContext) -> bool {
        view.settings.fog && view.settings.fog_volumes && view.scene.shows(Kinds::FOG_VOLUMES)
    }

    /// The rows of particles are yet to be written. `None` if none is in view.
    pub fn in_view(graph: &mut RenderGraph, view: &ViewContext, has_particles: bool) -> Option<Self> {
        let (scene, sight) = (Self::can_show(view).then_some(view.scene)?, view.sight());
        let eye = view.camera.position;
        let volumes = scene.air.fog_volumes.values();
        let mut volumes =
            Vec::from_iter(volumes.filter(|it| it.density_per_m > 0.0 && sight.sees(it.bounds())));
        volumes.sort_by_key(|it| it.bounds().distance(eye).to_bits());
        volumes.truncate(MAX_VOLUMES);

        let emitters = (0..).zip(&scene.particles.live_emitters);
        let mut emitters =
            Vec::from_iter(emitters.filter(|(_, it)| has_particles && it.fogs && sight.sees(it.bounds)));
        emitters.sort_by_key(|(_, it)| it.bounds.distance(eye).to_bits());
        let mut particle_count = 0;
        emitters.retain(|(_, it)| {
            let has_room = particle_count < MAX_PARTICLES;
            particle_count = MAX_PARTICLES.min(particle_count + it.row.slot_count);
            has_room
        });

        let boxes =
            Vec::from_iter(volumes.iter().map(|it| it.bounds()).chain(emitters.iter().map(|it| it.1.bounds)));
        let distances_m = view.span_m(boxes.iter().copied(), None)?;
        let mut rows = graph.buffer("media", (volumes.len() + particle_count as usize).next_power_of_two());
        let known = Vec::from_iter(volumes.iter().map(|it| MediumRow::new(it, eye)));
        if !known.is_empty() {
            graph.task("update fog volumes", Queue::Graphics).fill(&mut rows, &known);
        }
        Some(Self {
            rows,
            volume_count: known.len() as u32,
            emitters: emitters.iter().map(|it| it.0).collect(),
            particle_count,
            bounds: boxes.into_iter().fold(Bounds::EMPTY, Bounds::union),
            distances_m,
        })
    }
}
