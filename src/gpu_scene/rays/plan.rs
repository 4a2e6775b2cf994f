//! Brings what rays see up to date for a frame.

use glam::{UVec2, Vec3};

use super::meshes::TracedMeshes;
use super::selection::{select_dynamic, select_static};
use super::tables::StaticPart;
use crate::Result;
use crate::asset::{Bounds, BvhGrid, BvhNode};
use crate::gpu::Queue;
use crate::gpu_scene::scene::GpuScene;
use crate::settings::{RayBackend, Settings};

/// How far the eye may go before the static instances are chosen again: if some were left out, and if only precision calls for it.
const SLACK_M: [f32; 2] = [8.0, 256.0];

impl GpuScene {
    /// Starts on the meshes that it lacks. Rays see each once it has arrived.
    pub fn plan_rays(&mut self, eye: Vec3, settings: &Settings) -> Result<()> {
        puffin::profile_function!();
        self.choose_ray_backend(settings)?;
        let Some(meshes) = &self.rays.meshes else { return Ok(()) };
        let casters = &self.instances.casters;
        let limits = [settings.gi_budget_mb, settings.gi_reach_m.to_bits()].map(u64::from);
        let revisions = [casters.everywhere, casters.still, meshes.revision, limits[0], limits[1]];
        let bounds = self.instances.bounds;
        let holds_all = bounds.is_empty() || self.rays.grid.holds(from(self.rays.anchor, bounds));
        self.rays
            .static_part
            .take_if(|it| it.revisions != revisions || it.eye.distance(eye) > it.slack_m || !holds_all);
        if self.rays.static_part.is_none() {
            self.place_static_instances(eye, settings, revisions);
        }

        if let Some(part) =
            self.rays.static_part.as_ref().filter(|_| self.rays.dynamic_revision != Some(self.revision))
        {
            let (firsts, dynamic) =
                ([part.instance_count, part.node_count], select_dynamic(self, &part.batches, eye));
            (self.rays.error_m, self.rays.dynamic_revision) = (part.error_m, Some(self.revision));
            if !dynamic.is_empty() || self.rays.instances.len() > firsts[0] {
                let root = self.rays.replace_from(firsts, &dynamic, &self.residency);
                self.rays.roots[usize::from(firsts[0] > 0)] = root;
            }
        }
        self.rays.fit_top_level()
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

    fn place_static_instances(&mut self, eye: Vec3, settings: &Settings, revisions: [u64; 5]) {
        let selection = select_static(self, eye, settings.ray_reach_m());
        let (rays, bounds) = (&mut self.rays, self.instances.bounds);
        let keep = |meshes: &mut TracedMeshes| {
            meshes.keep(selection.shapes.into_iter(), &self.residency, settings.gi_budget_mb)
        };
        let leaves_some_out = rays.meshes.as_mut().is_some_and(keep) || selection.leaves_some_out;
        (rays.anchor, rays.error_m, rays.dynamic_revision) = (eye, 0.0, None);
        // With room for things to move in.
        let room = if bounds.is_empty() {
            Bounds::around([eye])
        } else {
            bounds.grown(0.5 * bounds.half_size().max_element())
        };
        rays.grid = BvhGrid::around(from(eye, room));
        rays.roots =
            UVec2::new(rays.replace_from([0, 0], &selection.instances, &self.residency), BvhNode::NO_NODE);
        rays.static_part = Some(StaticPart {
            revisions,
            eye,
            slack_m: SLACK_M[usize::from(!leaves_some_out)].min(settings.ray_reach_m() / 8.0),
            batches: selection.batches,
            instance_count: rays.instances.len(),
            node_count: rays.nodes.len(),
            error_m: rays.error_m,
        });
    }
}

fn from(anchor: Vec3, bounds: Bounds) -> Bounds {
    Bounds { min: bounds.min - anchor, max: bounds.max - anchor }
}
