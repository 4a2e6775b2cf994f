//! How many pixels each pixel's surface has moved since the last picture.
//!
//! Depth gives that for all that stands still. Only the instances that have moved or sway are drawn again, and for
//! the reactive mask those whose materials change or fade.

use glam::{Mat4, Vec3, Vec4};

use super::reactive;
use crate::gpu::{Blend, Depth, Queue, RasterState};
use crate::gpu_scene::{Features, GpuScene, MaterialRow};
use crate::graph::{Image, Read, RenderGraph, Sampled, Task};
use crate::render::common::depth::MaskedKey;
use crate::render::common::{
    DEPTH_FORMAT, DrawContext, Frustum, Reprojection, SceneTextures, Selection, SwayMoment, Swaying,
    VELOCITY_FORMAT, ViewConstants, ViewContext, Viewpoint, VisibleMeshes, When, before_from_pixel,
    material_depth_state,
};
use crate::shader::{PipelineKey, Program, gpu_struct, permutation};

gpu_struct! {
    pub struct CameraParams { before_from_pixel: Mat4, past: Reprojection, depth: Sampled }
}
gpu_struct! {
    pub struct InstanceParams {
        view: ViewConstants,
        sway: Swaying,
        earlier: SwayMoment,
        materials: Read<MaterialRow>,
        earlier_rows: Read<Vec4>,
        earlier_positions: Read<Vec3>,
        past: Reprojection,
        color: Sampled,
        depth: Sampled,
        reactive: f32,
    }
}

permutation! {
    pub struct InstanceKey { material: MaskedKey, blended: bool, fades: bool }
}

pub static CAMERA: Program<CameraParams> =
    Program::raster("motion/camera", "common/fullscreen.vert", Some("geometry/velocity/camera.frag"), |_| {
        RasterState::fullscreen(VELOCITY_FORMAT)
    });
pub static DYNAMIC: Program<InstanceParams, InstanceKey> = Program::raster(
    "motion/movers",
    "geometry/velocity/instance.vert",
    Some("geometry/velocity/instance.frag"),
    |key| {
        let test = if key.blended { Depth::Test } else { Depth::Equal };
        RasterState {
            color: Some(VELOCITY_FORMAT),
            blend: if key.blended { Blend::Premultiplied } else { Blend::Off },
            ..material_depth_state(key.material.features, test, DEPTH_FORMAT)
        }
    },
);

pub fn pipeline(features: Features) -> PipelineKey {
    let blended = features.contains(Features::ALPHA_BLEND);
    let mut kept = Features::PLACING;
    kept.set(Features::ALPHA_SOURCES | Features::EMISSIVE_MAP, blended);
    let fades = blended && features.contains(Features::FADES);
    DYNAMIC.key(InstanceKey { material: MaskedKey::new(features.among(kept)), blended, fades })
}

/// Whether any instance may have a velocity of its own.
pub fn has_dynamic(scene: &GpuScene) -> bool {
    !scene.instances.moves.before.is_empty()
        || !scene.instances.fed.is_empty()
        || scene.lists.features.contains(Features::SWAYS)
}

/// Of the surfaces in `depth`. `None` if the view has no use for it.
pub fn of_opaque(
    graph: &mut RenderGraph,
    view: &ViewContext,
    context: &DrawContext,
    depth: &Image,
) -> Option<Image> {
    graph.prewarm(view.needs_motion().then(|| CAMERA.base()));
    let views = [view.viewpoint, view.velocity_origin()?];

    let velocity = graph.image("velocity", VELOCITY_FORMAT, view.size);
    let mut velocity = graph.fullscreen_pass("camera velocity", velocity, &CAMERA, |task| CameraParams {
        before_from_pixel: before_from_pixel(views),
        past: Reprojection::new(views),
        depth: task.fetch(depth),
    });
    if has_dynamic(view.scene) && view.scene.lists.seen().next().is_some() {
        let list = context.culler.cull(graph, context, Frustum::of(view, view.settings), Selection::Moved);
        let mut task = graph.task("instance velocity", Queue::Graphics);
        task.color(&mut velocity);
        task.depth_test(depth);
        let params = instance_params(&mut task, views, context);
        list.draw(&mut task, &params, context, |features| Some(pipeline(features)));
    }
    let marked = reactive::marked(view, context, |features| !features.contains(Features::ALPHA_BLEND));
    if marked.iter().any(|(meshes, _)| !meshes.0.is_empty()) {
        let mut task = graph.task("reactive mask", Queue::Graphics);
        task.color(&mut velocity);
        task.depth_test(depth);
        let params = instance_params(&mut task, views, context);
        for (meshes, reactive) in marked {
            meshes.draw(
                &mut task,
                &InstanceParams { reactive, ..params },
                (context, false),
                |features, _| pipeline(features),
            );
        }
    }
    Some(velocity)
}

/// A blended surface gives a pixel its velocity if it gives most of its light, so this follows shading.
pub fn add_blended(
    graph: &mut RenderGraph,
    view: &ViewContext,
    context: &DrawContext,
    textures: &mut SceneTextures,
) {
    let (Some(velocity), Some(previous)) = (&mut textures.velocity, view.velocity_origin()) else { return };
    if view.scene.lists.blended.is_empty() {
        return;
    }
    let marked = reactive::marked(view, context, |features| features.contains(Features::ALPHA_BLEND));
    // A walk slides even those that stand still over what is behind them, which a history of many frames would smear.
    let all_slide = view.history_frames.is_some() && view.camera.position != previous.camera.position;
    if !(all_slide || has_dynamic(view.scene)) && marked.iter().all(|(meshes, _)| meshes.0.is_empty()) {
        return;
    }
    let mut task = graph.task("blended velocity", Queue::Graphics);
    task.color(velocity);
    task.depth_test(&textures.depth);
    let params = InstanceParams {
        color: task.fetch(&textures.color),
        depth: task.fetch(&textures.depth),
        ..instance_params(&mut task, [view, previous], context)
    };
    let moved = VisibleMeshes::new(view, context, |features, row, _| {
        all_slide
            || features.contains(Features::SWAYS)
            || row.moved_in == view.scene.instances.moves.version()
    });
    moved.far_to_near().draw(&mut task, &params, (context, false), |features, _| pipeline(features));
    for (meshes, reactive) in marked {
        meshes.far_to_near().draw(
            &mut task,
            &InstanceParams { reactive, ..params },
            (context, false),
            |features, _| pipeline(features),
        );
    }
}

fn instance_params(
    task: &mut Task,
    views @ [view, _]: [&Viewpoint; 2],
    context: &DrawContext,
) -> InstanceParams {
    let DrawContext { scene, previous_deformed, .. } = *context;
    let sways = scene.lists.features.contains(Features::SWAYS);
    InstanceParams {
        view: view.constants,
        sway: context.swaying(task, view.camera.position),
        earlier: if sways {
            context.moment(task, When::Before, previous_deformed)
        } else {
            SwayMoment::default()
        },
        materials: task.read(&context.tables.materials),
        earlier_rows: match &context.tables.earlier_rows {
            Some(rows) => task.read(rows),
            None => task.upload(scene.instances.moves.before.as_flattened()),
        },
        earlier_positions: previous_deformed
            .map(|deformed| task.read(&deformed.positions))
            .unwrap_or_default(),
        past: Reprojection::new(views),
        color: Sampled::default(),
        depth: Sampled::default(),
        reactive: 0.0,
    }
}
