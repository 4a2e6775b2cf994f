//! What this package's benches and tests reach. None of it is stable.

use std::time::{Duration, Instant};

use glam::{Vec3, Vec4};

use super::options::RendererBuilder;
use super::state::Renderer;
use crate::Result;
use crate::gpu::Faults;
use crate::graph::Submit;
use crate::render::desc::ViewTarget;
use crate::render::particles::simulation;
use crate::world::View;

#[doc(hidden)]
impl Renderer {
    pub fn faults(&self) -> Faults {
        self.options.device.faults.clone()
    }

    /// Without what is spare in the driver's blocks.
    pub fn allocated_bytes(&self) -> u64 {
        self.gpu.as_ref().map_or(0, |gpu| gpu.device.allocated_bytes())
    }

    /// The position and range of each local light that casts, and the texels of the tiles that they all hold.
    pub fn shadowed_lamps(&self) -> (Vec<Vec4>, u64) {
        let plan = &self.frame_state.lights.plan().shadows;
        let tiles = plan.lamps.iter().flat_map(|it| &it.faces).filter_map(|it| it.tile);
        let texels = tiles.map(|it| u64::from(plan.tiles.full_edge >> it.level).pow(2)).sum();
        (plan.lamps.iter().map(|it| it.light.position.extend(it.light.range_m)).collect(), texels)
    }

    /// How long it takes to reset the pools and record the command buffers of a settled frame. Nothing is submitted.
    pub fn time_recording(&mut self, view: &View) -> Result<Duration> {
        self.with_frame_loop(|it| {
            let graph = it.load(view, it.offscreen(ViewTarget::Offscreen)?)?;
            it.gpu.executor.run(graph, &mut it.gpu.library, Submit::Never).map(|_| it.gpu.executor.recording)
        })
    }

    /// Draws a frame as [`snapshot`](Self::snapshot) does, and returns each living particle's position, its velocity and whether it rests.
    pub fn read_particles(&mut self, view: &View) -> Result<Vec<(Vec3, Vec3, bool)>> {
        self.scene.particles.is_read = true;
        let drawn = self.with_frame_loop(|it| {
            it.enter(view).and_then(|()| it.frame_now(view, it.offscreen(ViewTarget::Offscreen)?))
        });
        self.scene.particles.is_read = false;
        drawn.map(|()| simulation::living(&std::mem::take(&mut self.frames.particles)))
    }

    /// The same for the particles of cloth: where each is relative to its instance, and its velocity.
    pub fn read_cloth(&mut self, view: &View) -> Result<Vec<[Vec3; 2]>> {
        self.scene.deformation.cloth.is_read = true;
        let drawn = self.with_frame_loop(|it| {
            it.enter(view).and_then(|()| it.frame_now(view, it.offscreen(ViewTarget::Offscreen)?))
        });
        self.scene.deformation.cloth.is_read = false;
        drawn.map(|()| self.frames.cloth.drain(..).map(|it| [it.position, it.velocity]).collect())
    }

    /// How long it takes to pose the animated instances for a time, as the last call's view sees them.
    pub fn time_posing(&mut self, time_s: f64) -> Duration {
        let start = Instant::now();
        self.scene.animation.time_s = time_s;
        self.gpu.iter().for_each(|gpu| self.scene.pose(&self.in_effect, &gpu.executor.pool));
        start.elapsed()
    }
}

#[doc(hidden)]
impl RendererBuilder {
    pub fn imitate_gpu(mut self) -> Self {
        self.device.imitates_gpu = true;
        self
    }
}
