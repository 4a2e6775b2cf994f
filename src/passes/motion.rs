//! How many pixels each pixel's surface has moved since the last picture.
//!
//! Depth gives that for all that stands still. Only the instances that have moved or sway are drawn again.

use glam::{DMat4, Mat4, Vec2, Vec3, Vec4};

use super::culling::{Culler, Frustum, Selection};
use super::depth::MaskedKey;
use super::sway::{Stir, Swaying, When};
use super::viewpoint::ViewConstants;
use super::visible::Visible;
use super::{DEPTH_FORMAT, Viewpoint, deform, depth};
use crate::gpu::{Depth, Format, Queue, RasterState};
use crate::graph::{Image, Read, RenderGraph, Sampled};
use crate::scene::{Features, MaterialRow};
use crate::shader::{PipelineKey, Program, gpu_struct, permutation};

pub(super) const FORMAT: Format = Format::R16G16_SFLOAT;

gpu_struct! {
    pub struct Past { before_from_offset: Mat4, size: Vec2, jitter: Vec2 }
}
gpu_struct! {
    pub struct CameraParams { before_from_pixel: Mat4, past: Past, depth: Sampled }
}
gpu_struct! {
    pub struct MoverParams {
        view: ViewConstants,
        sway: Swaying,
        earlier: Stir,
        materials: Read<MaterialRow>,
        earlier_rows: Read<Vec4>,
        earlier_positions: Read<Vec3>,
        past: Past,
        color: Sampled,
        depth: Sampled,
    }
}

permutation! {
    pub struct MoverKey { material: MaskedKey, blended: bool, fades: bool }
}

pub static CAMERA: Program<CameraParams> =
    Program::raster("motion/camera", "fullscreen.vert", Some("motion/camera.frag"), |_| {
        RasterState::fullscreen(FORMAT)
    });
pub static MOVERS: Program<MoverParams, MoverKey> =
    Program::raster("motion/movers", "motion/mover.vert", Some("motion/mover.frag"), |key| {
        let test = if key.blended { Depth::Test } else { Depth::Equal };
        RasterState {
            color: Some(FORMAT),
            ..depth::material_state(key.material.features, test, DEPTH_FORMAT)
        }
    });

pub fn pipeline(features: Features) -> PipelineKey {
    let blended = features.contains(Features::ALPHA_BLEND);
    let mut kept = Features::POINTS | Features::LINES | Features::SWAYS;
    kept.set(Features::ALPHA_SOURCES | Features::EMISSIVE_MAP, blended);
    let fades = blended && features.contains(Features::FADES);
    MOVERS.key(MoverKey { material: MaskedKey::new(features & kept), blended, fades })
}

impl Past {
    pub(super) fn new(views @ [view, _]: [&Viewpoint; 2]) -> Self {
        Self {
            before_from_offset: before_from_offset(views).as_mat4(),
            size: view.size.as_vec2(),
            jitter: view.jitter,
        }
    }
}

fn before_from_offset([view, before]: [&Viewpoint; 2]) -> DMat4 {
    before.clip_from_view.as_dmat4()
        * DMat4::from_quat(before.camera.rotation.as_dquat().inverse())
        * DMat4::from_translation((view.camera.position - before.camera.position).as_dvec3())
}

/// `before` is the last picture's view, and `color` this one's light.
pub fn vectors(
    graph: &mut RenderGraph,
    [view, before]: [&Viewpoint; 2],
    culler: &Culler,
    [color, depth]: [&Image; 2],
) -> Image {
    let past = Past::new([view, before]);
    let before_from_pixel =
        (before_from_offset([view, before]) * view.constants.offset_from_pixel.as_dmat4()).as_mat4();
    let motion = graph.image("motion", FORMAT, view.size);
    let mut motion = graph.paint("motion", motion, &CAMERA, |task| CameraParams {
        before_from_pixel,
        past,
        depth: task.fetch(depth),
    });

    let (scene, moves) = (culler.scene, &culler.scene.instances.moves);
    let sways = scene.lists.features.contains(Features::SWAYS);
    if moves.before.is_empty() && !sways || scene.lists.states.is_empty() && scene.lists.blended.is_empty() {
        return motion;
    }
    let frustum = Frustum::of(view, culler.settings);
    let list = (!scene.lists.states.is_empty()).then(|| culler.cull(graph, frustum, Selection::Moved));
    let earlier = deform::earlier(graph, &scene.deformation);
    let mut task = graph.task("motion of instances", Queue::Graphics);
    task.color(&mut motion);
    task.depth_test(depth);
    let params = MoverParams {
        view: view.constants,
        sway: culler.swaying(&mut task, frustum.origin),
        earlier: if sways { culler.stir(&mut task, When::Before, earlier.as_ref()) } else { Stir::default() },
        materials: task.read(&culler.tables.materials),
        earlier_rows: task.upload(moves.before.as_flattened()),
        earlier_positions: earlier.map(|it| task.read(&it.positions)).unwrap_or_default(),
        past,
        color: task.fetch(color),
        depth: task.fetch(depth),
    };
    list.iter().for_each(|list| list.draw(&mut task, &params, culler, |features| Some(pipeline(features))));
    let blended = Visible::new(view, culler, |features, row, _| {
        features.contains(Features::SWAYS) || row.moved_in == moves.stamp()
    });
    blended.far_to_near().draw(&mut task, &params, (culler, false), |features, _| pipeline(features));
    motion
}
