//! Scattering under skin, across the picture. Skin is shaded into the images of the deferred path, on either path, and its diffuse
//! light alone is spread. Highlights and the albedo stay sharp.

use glam::{IVec2, Vec2};

use super::culling::{Culler, DrawList};
use super::deferred::{ALBEDO_FORMAT, Diffuse};
use super::lighting::Lighting;
use super::viewpoint::ViewConstants;
use super::{HDR_FORMAT, Viewpoint, forward};
use crate::gpu::{Format, Queue};
use crate::graph::{Image, Read, RenderGraph, Sampled};
use crate::scene::{Features, LobeRow};
use crate::settings::{Settings, SkinShading};
use crate::shader::{Program, gpu_struct};

/// Diffuse light, the albedo, and one more than the number of the material.
pub(super) static FORMATS: [Format; 3] = [HDR_FORMAT, ALBEDO_FORMAT, Format::R32_UINT];
/// The furthest that light spreads, as a share of the picture's height.
const REACH: f32 = 0.08;

gpu_struct! {
    pub struct SpreadParams {
        lobes: Read<LobeRow>,
        view: ViewConstants,
        diffuse: Sampled,
        skins: Sampled,
        depth: Sampled,
        axis: IVec2,
        last_pixel: IVec2,
        pixel_m: Vec2,
        depth_per_pixel: Vec2,
        most_px: f32,
        taps: f32,
    }
}

pub static SPREAD: Program<SpreadParams> = Program::fullscreen("skin", "skin.frag");

/// Whether a surface is drawn here.
pub fn scatters(features: Features, settings: &Settings) -> bool {
    settings.skin == SkinShading::Screen && features.is_opaque() && features.contains(Features::SKIN)
}

/// Adds to the diffuse light that has been kept apart so far, if there is any skin.
pub fn shade(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    (culler, lists): (&Culler, &[DrawList]),
    light: Lighting,
    depth: &Image,
    color: &mut Image,
    diffuse: &mut Option<Diffuse>,
) {
    let takes = |features| scatters(features, culler.settings);
    if !culler.scene.lists.states.iter().any(|bucket| takes(bucket.features)) {
        return;
    }
    let diffuse = diffuse.get_or_insert_with(|| Diffuse::new(graph, view));
    let mut skins = graph.image("skins", FORMATS[2], view.size);
    let mut task = graph.task("forward skin", Queue::Graphics);
    [color, &mut diffuse.light, &mut diffuse.albedo, &mut skins]
        .into_iter()
        .for_each(|image| task.color(image));
    task.depth_test(depth);
    let params = forward::params(&mut task, view, culler, light, None);
    for list in lists {
        list.draw(&mut task, &params, culler, |features| {
            takes(features).then(|| forward::pipeline(features, light.shading, true))
        });
    }

    for axis in IVec2::AXES {
        let target = graph.image("diffuse", HDR_FORMAT, view.size);
        diffuse.light = graph.paint("skin scattering", target, &SPREAD, |task| SpreadParams {
            lobes: task.read(&culler.tables.lobes),
            view: view.constants,
            diffuse: task.fetch(&diffuse.light),
            skins: task.fetch(&skins),
            depth: task.fetch(depth),
            axis,
            last_pixel: view.size.as_ivec2() - 1,
            pixel_m: view.pixel_m(),
            depth_per_pixel: view.depth_per_pixel(),
            most_px: REACH * view.size.y as f32,
            taps: culler.settings.skin_taps as f32,
        });
    }
}
