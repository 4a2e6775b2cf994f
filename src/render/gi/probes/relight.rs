//! Lights what probes have captured, and filters that into what shading reads.

use glam::{Mat4, UVec2, UVec3, Vec2, Vec3};

use super::images::ProbeKind;
use super::schedule::{ProbeSchedule, ProbeVolume};
use crate::gpu::Queue;
use crate::graph::{Buffer, Read, RenderGraph, Sampled, Stored, Task, Write};
use crate::render::common::{Lighting, Lights, ProbeImages, SunMaps, ViewConstants, Viewpoint, VolumeRow};
use crate::shader::{Program, gpu_struct, permutation};

gpu_struct! {
    /// Some probes of one volume.
    pub struct Batch { offset_from_cell: Mat4, cells: Vec3, first: u32, count: u32, first_tile: u32, tiles_across: u32, face_texels: u32 }
}
gpu_struct! {
    pub struct RelightParams { light: Lights, direct: Read<u64>, target: Write<u64>, view: ViewConstants, batch: Batch, samples: Sampled }
}
gpu_struct! {
    pub struct FilterParams { light: Read<u64>, batch: Batch, source: Sampled, target: Stored, corner: UVec2, extent: u32, levels: Vec2 }
}

permutation! {
    pub struct RelightKey { bounce: bool }
    pub struct FilterKey { blur: bool }
}

pub static RELIGHT: Program<RelightParams, RelightKey> =
    Program::compute("probes/relight", "gi/probes/relight.comp", [64, 1, 1]);
pub static GATHER: Program<FilterParams> =
    Program::compute("probes/gather", "gi/probes/gather.comp", [64, 1, 1]);
pub static FILTER: Program<FilterParams, FilterKey> =
    Program::compute("probes/filter", "gi/probes/filter.comp", [8, 8, 1]);

/// A batch, with the radiance of its texels from direct light, and from all.
struct RelightJob<'a> {
    volume: &'a ProbeVolume,
    batch: Batch,
    direct: Buffer<u64>,
    whole: Buffer<u64>,
}

impl ProbeImages {
    /// Lights this frame's share of them. The sun has one map for all its batches, or one for each.
    pub fn relight(
        &mut self,
        graph: &mut RenderGraph,
        view: &Viewpoint,
        (light, sun_maps): (Lighting, &[SunMaps]),
        plan: &ProbeSchedule,
    ) {
        let jobs = plan.relights.iter().filter_map(|work| {
            let (volume, count) = (&plan.volumes[work.volume], work.probes.len() as u32);
            let (cells, face_texels) = (volume.probes.cells().as_vec3(), ProbeKind::of(volume).face_texels);
            let box_from_cell = Mat4::from_translation(Vec3::splat(-0.5)) * Mat4::from_scale(cells.recip());
            let batch = Batch {
                offset_from_cell: Mat4::from_translation(-view.camera.position)
                    * volume.probes.transform
                    * box_from_cell,
                cells,
                first: work.probes.start,
                count,
                first_tile: volume.first_tile,
                tiles_across: self.images[ProbeKind::index(volume)].as_ref()?[0].size().x / (6 * face_texels),
                face_texels,
            };
            let [direct, whole] = ["direct probe light", "probe radiance"]
                .map(|name| graph.buffer(name, (count * 6 * face_texels.pow(2)) as usize));
            Some(RelightJob { volume, batch, direct, whole })
        });
        let mut jobs = Vec::from_iter(jobs);

        let mut task = graph.task("light probes", Queue::Graphics);
        let lights = light.without_screen_space().bind(&mut task);
        for (index, job) in jobs.iter_mut().enumerate() {
            let shadow =
                sun_maps.get(index).or(sun_maps.first()).map(|maps| maps.bind(&mut task)).unwrap_or_default();
            self.light_texels(&mut task, view, Lights { shadow, ..lights }, job, false);
            // The first bounce must find something to read.
            if job.volume.is_diffuse() && !job.volume.was_lit {
                self.store(&mut task, job, &job.direct);
            }
        }
        let (diffuse, cubes) =
            jobs.split_at_mut(plan.relights.iter().filter(|it| plan.volumes[it.volume].is_diffuse()).count());
        for (rounds, jobs) in [(plan.bounces, diffuse), (1, cubes)] {
            for index in (0..rounds).flat_map(|_| 0..jobs.len()).collect::<Vec<_>>() {
                let lights = Lights { probes: self.bind_diffuse(&mut task), ..lights };
                self.light_texels(&mut task, view, lights, &mut jobs[index], true);
                self.store(&mut task, &jobs[index], &jobs[index].whole);
            }
        }
    }

    fn light_texels(
        &self,
        task: &mut Task,
        view: &Viewpoint,
        light: Lights,
        job: &mut RelightJob,
        bounces: bool,
    ) {
        let Some([samples, _]) = &self.images[ProbeKind::index(job.volume)] else { return };
        let (direct, target) = match bounces {
            true => (task.read(&job.direct), task.write(&mut job.whole)),
            false => (Read::default(), task.write(&mut job.direct)),
        };
        let params = RelightParams {
            light,
            direct,
            target,
            view: view.constants,
            batch: job.batch,
            samples: task.fetch(samples),
        };
        task.dispatch(
            RELIGHT.with(RelightKey { bounce: bounces }),
            params,
            UVec3::new(6 * job.batch.face_texels.pow(2), job.batch.count, 1),
        );
    }

    fn store(&mut self, task: &mut Task, job: &RelightJob, radiance: &Buffer<u64>) {
        let Some([_, image]) = &mut self.images[ProbeKind::index(job.volume)] else { return };
        let (light, corner) = (task.read(radiance), job.volume.corner);
        let params = FilterParams {
            light,
            batch: job.batch,
            source: Sampled::default(),
            target: task.store(image),
            corner,
            extent: 0,
            levels: Vec2::ZERO,
        };
        if job.volume.is_diffuse() {
            return task.dispatch(&GATHER, params, UVec3::new(6 * job.batch.count, 1, 1));
        }
        for mip in 0..VolumeRow::CUBE_MIPS {
            let (extent, levels) = (
                VolumeRow::CUBE_TEXELS >> mip,
                Vec2::new(mip as f32 - 1.0, mip as f32) / (VolumeRow::CUBE_MIPS - 1) as f32,
            );
            let source = mip.checked_sub(1).map(|mip| task.sample_mip(image, mip)).unwrap_or_default();
            let params = FilterParams {
                source,
                target: task.store_mip(image, mip),
                corner: corner * extent,
                extent,
                levels,
                ..params
            };
            task.dispatch(FILTER.with(FilterKey { blur: mip > 0 }), params, UVec3::new(extent, extent, 1));
        }
    }
}
