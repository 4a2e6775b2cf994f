//! The influence map: what forces and particles have done to the ground around the player, seen from above.
//!
//! Marks are drawn with the largest winning, so that neither their order nor the frame rate matters. A push takes four channels
//! for that, one for each way. They then join what the last frame's map has left.

use glam::{IVec2, UVec2, Vec2, Vec4};

use super::HDR_FORMAT;
use super::particles::{Listed, Store};
use super::sway::When;
use super::tables::Tables;
use crate::gpu::{Blend, Format, ImageDesc, Queue, RasterState};
use crate::graph::{History, Image, Read, RenderGraph, Sampled};
use crate::scene::{MapPlace, Scene};
use crate::settings::Settings;
use crate::shader::{Program, gpu_struct, permutation};

const FORMATS: [Format; 2] = [Format::R8G8B8A8_UNORM, Format::R8G8_UNORM];
/// Marks fade in whole steps of one over this, which a half float can take from any share.
const STEPS: f64 = 1024.0;

gpu_struct! {
    /// What `influence/map.glsl` reads. The default holds nothing.
    #[derive(Default)]
    pub struct InfluenceMap { image: Sampled, corner: Vec2, per_m: f32 }
}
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

pub static MARKS: Program<MarkParams, MarksKey> =
    Program::raster("influence/marks", "influence/mark.vert", Some("influence/mark.frag"), |_| RasterState {
        more_colors: &FORMATS[1..],
        blend: Blend::Max,
        ..RasterState::fullscreen(FORMATS[0])
    });
pub static KEEP: Program<KeepParams> = Program::fullscreen("influence/keep", "influence/keep.frag");

pub struct Influence {
    /// This frame's, and the last one's or else the same.
    maps: [(Image, MapPlace); 2],
}

impl MapPlace {
    fn corner_and_scale(&self) -> (Vec2, f32) {
        (self.first_texel.as_vec2() * self.texel_m, (self.texel_m * self.texels as f32).recip())
    }
}

impl Influence {
    /// Particles leave their marks from where the last frame took them, since they are stepped only once there is depth.
    pub fn paint(
        graph: &mut RenderGraph,
        history: &History<Image>,
        scene: &Scene,
        settings: &Settings,
        (tables, particles): (&Tables, Option<&Store>),
    ) -> Option<Self> {
        let place = scene.stirring.maps[0]?;
        let (size, (corner, per_m)) = (UVec2::splat(place.texels), place.corner_and_scale());
        let [mut pushes, mut prints] = FORMATS.map(|format| graph.image("marks", format, size));
        let mut task = graph.task("draw marks", Queue::Graphics);
        task.color(&mut pushes);
        task.color(&mut prints);
        let forces = scene
            .ground
            .forces
            .values()
            .map(|it| Vec4::new(it.position.x, it.position.z, it.radius_m, it.strength));
        let forces = Vec::from_iter(forces);
        let params = MarkParams { all: Listed::default(), forces: task.upload(&forces), corner, per_m };
        task.generate(MARKS.with(MarksKey { forces: true }), params, 6 * forces.len() as u32);
        if let Some(store) = particles.filter(|it| it.is_kept) {
            let marking = (0..).zip(&scene.particles.swarms).filter(|it| it.1.marks).map(|it| it.0);
            let (all, count) = store.list(&mut task, scene, tables, marking);
            task.generate(MARKS.with(MarksKey { forces: false }), MarkParams { all, ..params }, 6 * count);
        }

        let (previous, current) = graph.history(history, "influence", ImageDesc::new(HDR_FORMAT, size));
        let leads_here = |last: &MapPlace| {
            (last.texels, last.texel_m) == (place.texels, place.texel_m) && last.time_s <= place.time_s
        };
        let earlier = previous.zip(scene.stirring.maps[1].filter(leads_here));
        let last = earlier.as_ref().map_or(place, |it| it.1);
        let fading = [settings.influence_recovery_s, settings.influence_refill_s].map(|whole_s| {
            let [now, then] = [place, last].map(|it| (it.time_s / f64::from(whole_s) * STEPS).floor());
            ((now - then) / STEPS) as f32
        });
        let image = graph.paint("influence", current, &KEEP, |task| KeepParams {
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
        Some(Self { maps: [(image.clone(), place), earlier.unwrap_or((image, place))] })
    }

    pub fn bind(this: Option<&Self>, when: When, sample: impl FnOnce(&Image) -> Sampled) -> InfluenceMap {
        let Some((image, place)) = this.map(|it| &it.maps[when as usize]) else {
            return InfluenceMap::default();
        };
        let (corner, per_m) = place.corner_and_scale();
        InfluenceMap { image: sample(image), corner, per_m }
    }
}
