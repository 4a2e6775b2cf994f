//! Brings what rays see up to date for a frame.

use glam::Vec3;

use super::batches::ray_batches;
use super::meshes::TracedMeshes;
use super::placement::Placement;
use super::selection::select_dynamic;
use super::static_part::{StaticBuild, StaticInputs, StaticRequest};
use super::tables::NextPart;
use crate::Result;
use crate::gpu::Queue;
use crate::gpu_scene::instances::Instances;
use crate::gpu_scene::scene::GpuScene;
use crate::jobs::Background;
use crate::settings::{RayBackend, Settings};

/// A frame builds the static part of so few instances itself, as it does the dynamic part.
const FEW_ROWS: usize = 1 << 10;

impl GpuScene {
    /// Starts on the hierarchies that it lacks, and rays see each once it has arrived. A frame that `is_awaited` has those of instances at once.
    pub fn plan_rays(&mut self, eye: Vec3, settings: &Settings, is_awaited: bool) -> Result<()> {
        puffin::profile_function!();
        self.choose_ray_backend(settings)?;
        if !self.rays.is_on() {
            return Ok(());
        }
        self.receive_static_part(is_awaited)?;
        self.list_ray_batches();
        if self.rays.next_part.is_none() {
            self.renew_static_part(eye, settings, is_awaited)?;
            self.list_ray_batches();
        }
        self.renew_dynamic_part(eye);
        self.rays.fit_top_level()
    }

    /// Takes in the hierarchies that are done, or with `wait` all.
    pub(in crate::gpu_scene) fn receive_rays(&mut self, wait: bool) -> Result<()> {
        self.receive_static_part(wait)?;
        self.rays.meshes.as_mut().map_or(Ok(()), |meshes| meshes.receive(wait))
    }

    fn choose_ray_backend(&mut self, settings: &Settings) -> Result<()> {
        let Some(device) = self.rays.device.clone() else { return Ok(()) };
        let for_hardware = device.has_ray_queries()
            && match settings.gi_rays {
                RayBackend::Auto => !device.is_software(),
                RayBackend::Hardware => true,
                RayBackend::Compute => false,
            };
        let lacks_hardware = settings.gi && settings.gi_rays == RayBackend::Hardware && !for_hardware;
        if lacks_hardware && !std::mem::replace(&mut self.rays.has_warned_of_hardware, true) {
            log::warn!("{} has no ray queries, so gi.rays=hardware traces in compute", device.info().name);
        }
        if self.rays.meshes.as_ref().map(|it| it.for_hardware) != settings.gi.then_some(for_hardware) {
            self.rays.reset(Some(device.clone()));
            let hw_queue =
                device.hw_queue(if settings.async_compute { Queue::Compute } else { Queue::Graphics });
            self.rays.meshes =
                settings.gi.then(|| TracedMeshes::new(&device, hw_queue, for_hardware)).transpose()?;
        }
        Ok(())
    }

    fn list_ray_batches(&mut self) {
        let Some(meshes) = &self.rays.meshes else { return };
        let revisions = Some([self.rays.outdatings, self.instances.casters.everywhere, meshes.revision]);
        if self.rays.listed_for != revisions {
            self.rays.batches = ray_batches(&self.instances, &self.lists, &self.residency, meshes);
            (self.rays.listed_for, self.rays.dynamic_revision) = (revisions, None);
            self.rays.hide_dangling();
        }
    }

    fn renew_static_part(&mut self, eye: Vec3, settings: &Settings, is_awaited: bool) -> Result<()> {
        let (rays, Instances { rows, casters, bounds, .. }) = (&mut self.rays, &self.instances);
        let inputs = StaticInputs {
            batch_revisions: rays.listed_for,
            revision: casters.still,
            budget_mb: settings.gi_budget_mb,
            reach_m: settings.ray_reach_m(),
        };
        if rays.static_part.as_ref().is_some_and(|it| it.inputs == inputs && it.serves(eye, *bounds)) {
            return Ok(());
        }
        let batches = rays.batches.clone();
        let request =
            StaticRequest { inputs, eye, bounds: *bounds, rows: rays.snapshots.take(rows), batches };
        if is_awaited || rows.len() <= FEW_ROWS {
            self.adopt_static_part(request.build());
        } else {
            let has_its_meshes = rays.static_part.as_ref().is_some_and(|it| it.has_meshes_of(&rays.batches));
            rays.next_part = Some(NextPart {
                build: Background::start("instances' bvh", || request.build())?,
                frames_left: has_its_meshes.then(|| frames_to_build(rows.len())),
            });
        }
        Ok(())
    }

    fn receive_static_part(&mut self, wait: bool) -> Result<()> {
        if let Some(next) = self.rays.next_part.take_if(|it| wait || it.is_due()) {
            self.adopt_static_part(next.build.wait()?);
        }
        Ok(())
    }

    fn adopt_static_part(&mut self, StaticBuild { mut part, placement, shapes }: StaticBuild) {
        if let Some(meshes) = &mut self.rays.meshes {
            part.leaves_some_out |= meshes.keep(shapes.into_iter(), &self.residency, part.inputs.budget_mb);
        }
        self.rays.replace_static(part, placement);
        // Some meshes may have been dropped, now or while it was built.
        self.rays.listed_for = None;
    }

    fn renew_dynamic_part(&mut self, eye: Vec3) {
        let Some(part) = self.rays.static_part.as_ref() else { return };
        if self.rays.dynamic_revision != Some(self.revision) {
            let instances = select_dynamic(&self.instances, &self.animation, &self.rays.batches, eye);
            let placement = Placement::new(&instances, &self.rays.batches, part.space, part.counts);
            self.rays.replace_dynamic(part.counts, placement);
            self.rays.dynamic_revision = Some(self.revision);
        }
    }
}

/// Ample at some hundreds of frames a second: 3 for 2,000 rows, 7 for 30,000 and 19 for 300,000.
fn frames_to_build(rows: usize) -> usize {
    2 + rows.isqrt() / 32
}
