//! The influence map: what forces and particles have done to the ground around the player, seen from above.
//!
//! Marks are drawn with the largest winning, so that neither their order nor the frame rate matters. A push takes four channels
//! for that, one for each way. They then join what the last frame's map has left.

use glam::{IVec2, UVec2, Vec2, Vec4};

use super::simulation::{Listed, ParticlePool};
use crate::gpu::{Blend, Format, ImageDesc, Queue, RasterState};
use crate::gpu_scene::MapPlace;
use crate::graph::{History, Image, Read, RenderGraph, Sampled};
use crate::render::common::{FrameContext, HDR_FORMAT, Influence};
use crate::shader::{Program, gpu_struct, permutation};

const FORMATS: [Format; 2] = [Format::R8G8B8A8_UNORM, Format::R8G8_UNORM];
/// Marks fade in whole steps of one over this, which a half float can take from any fraction.
const STEPS: f64 = 1024.0;

gpu_struct! {
    /// A force is its place along X and Z, its radius and its strength.
    pub struct MarkParams { all: Listed, forces: Read<Vec4>, corner: Vec2, per_m: f32 }
}
gpu_struct! {
    pub struct KeepParams { pushes: Sampled, prints: Sampled, earlier: Sampled, shift: IVec2, fading: Vec2 }
}

permutation! {
    pub struct MarksKey { forces: bool }
}

pub static MARKS: Program<MarkParams, MarksKey> = Program::raster(
    "influence/marks",
    "particles/influence/mark.vert",
    Some("particles/influence/mark.frag"),
    |_| RasterState { more_colors: &FORMATS[1..], blend: Blend::Max, ..RasterState::fullscreen(FORMATS[0]) },
);
pub static KEEP: Program<KeepParams> = Program::fullscreen("influence/keep", "particles/influence/keep.frag");

#[derive(Default)]
pub struct InfluenceHistory(History<Image>);

impl InfluenceHistory {
    /// Particles leave their marks from where the last frame took them, since they are simulated only once there is depth.
    pub fn render(
        &self,
        graph: &mut RenderGraph,
        frame: &FrameContext,
        particles: Option<&ParticlePool>,
    ) -> Option<Influence> {
        let FrameContext { scene, settings, tables, .. } = frame;
        let place = scene.wind.maps[0]?;
        let (size, (corner, per_m)) = (UVec2::splat(place.texels), place.corner_and_scale());
        let [mut pushes, mut prints] = FORMATS.map(|format| graph.image("marks", format, size));
        let mut task = graph.task("draw marks", Queue::Graphics);
        task.color(&mut pushes);
        task.color(&mut prints);
        let forces = scene
            .terrain
            .forces
            .values()
            .map(|it| Vec4::new(it.position.x, it.position.z, it.radius_m, it.strength));
        let forces = Vec::from_iter(forces);
        let params = MarkParams { all: Listed::default(), forces: task.upload(&forces), corner, per_m };
        task.generate(MARKS.with(MarksKey { forces: true }), params, 6 * forces.len() as u32);
        if let Some(store) = particles.filter(|it| it.persists) {
            let marking = (0..).zip(&scene.particles.live_emitters).filter(|it| it.1.marks).map(|it| it.0);
            let (all, count) = store.list(&mut task, scene, tables, marking);
            task.generate(MARKS.with(MarksKey { forces: false }), MarkParams { all, ..params }, 6 * count);
        }

        let (previous, current) = graph.history(&self.0, "influence", ImageDesc::new(HDR_FORMAT, size));
        let leads_here = |last: &MapPlace| {
            (last.texels, last.texel_m) == (place.texels, place.texel_m) && last.time_s <= place.time_s
        };
        let earlier = previous.zip(scene.wind.maps[1].filter(leads_here));
        let last = earlier.as_ref().map_or(place, |it| it.1);
        let fading = [settings.influence_recovery_s, settings.influence_refill_s].map(|whole_s| {
            let [now, then] = [place, last].map(|it| (it.time_s / f64::from(whole_s) * STEPS).floor());
            ((now - then) / STEPS) as f32
        });
        let image = graph.fullscreen_pass("influence", current, &KEEP, |task| KeepParams {
            pushes: task.fetch(&pushes),
            prints: task.fetch(&prints),
            earlier: task.fetch(earlier.as_ref().map_or(&pushes, |it| &it.0)),
            // What lies outside the earlier map is empty.
            shift: if earlier.is_some() {
                place.first_texel.saturating_sub(last.first_texel)
            } else {
                size.as_ivec2()
            },
            fading: fading.into(),
        });
        Some(Influence { maps: [(image.clone(), place), earlier.unwrap_or((image, place))] })
    }
}
