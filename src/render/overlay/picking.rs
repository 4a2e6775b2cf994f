//! What shows at a pixel. The few instances along its ray are drawn to that one pixel, as the picture draws them.

use glam::{Mat4, UVec2, UVec3, UVec4, Vec2, Vec3};

use super::id_buffer::draw;
use crate::gpu::Queue;
use crate::gpu_scene::{BatchRow, Features, InstanceRow, Sight};
use crate::graph::{Image, Read, Readback, Readbacks, RenderGraph, Sampled, Write};
use crate::render::common::{DEPTH_FORMAT, DrawContext, UI_FORMAT, ViewContext, Viewpoint, VisibleMeshes};
use crate::shader::{Program, gpu_struct};
use crate::world::{InstanceHandle, ViewHandle};

/// In one frame.
pub const MAX_PICKS: usize = 16;

gpu_struct! {
    pub struct PickParams { answers: Write<UVec4>, pixels: Read<Vec2>, depth_per_pixel: Vec2, count: u32, object_ids: Sampled, id_depth: Sampled, depth: Sampled }
}

pub static GATHER: Program<PickParams> =
    Program::compute("silhouette/pick", "overlay/pick.comp", [MAX_PICKS as u32, 1, 1]);

/// The nearest surface at a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias("picking"))]
pub struct Hit {
    /// Whose it is, or `None` for the terrain and its clutter. The instance may have been removed since.
    pub instance: Option<InstanceHandle>,
    /// Where it is in the world.
    pub position: Vec3,
    /// The secondary view that shows it, or `None` for the main one.
    pub view: Option<ViewHandle>,
}

/// What it takes to read a frame's answers.
pub struct PendingPicks {
    view: Viewpoint,
    /// Where their rays cross the jittered picture.
    pixels: Vec<Vec2>,
    /// By their object IDs, from 1.
    candidates: Vec<InstanceHandle>,
    answers: Readback<UVec4>,
}

/// `points` are fractions of the picture. `depth` has the terrain, its clutter and opaque UI, but no grass.
pub fn pick(
    graph: &mut RenderGraph,
    view: &ViewContext,
    context: &DrawContext,
    points: &[Vec2],
    depth: &Image,
) -> Option<PendingPicks> {
    graph.prewarm([GATHER.base()]);
    points.first()?;
    puffin::profile_function!();
    let (size, strip) = (view.size.as_vec2(), UVec2::new(MAX_PICKS as u32, 1));
    // Through the centres of the output's pixels, whatever the jitter and the render scale.
    let output_size = view.output_size.as_vec2();
    let centre = |point: &Vec2| (*point * output_size).floor().min(output_size - 1.0) + 0.5;
    let pixels =
        Vec::from_iter(points.iter().map(|point| centre(point) * (size / output_size) - view.jitter));
    let (mut object_ids, mut id_depth) =
        (graph.image("pick IDs", UI_FORMAT, strip), graph.image("pick depth", DEPTH_FORMAT, strip));
    let (mut task, mut candidates) = (graph.task("pick", Queue::Graphics), Vec::new());
    task.color(&mut object_ids);
    task.depth(&mut id_depth);
    for (index, pixel) in (0..).zip(pixels.iter().copied()) {
        let zoom = Mat4::from_scale(size.extend(1.0))
            * Mat4::from_translation((1.0 - pixel / size * 2.0).extend(0.0));
        let clip_from_offset = zoom * view.constants.clip_from_offset;
        let sight = Sight::new(clip_from_offset, view.camera.position, view.pixel_m(), false);
        let [near, further] =
            [1.0, 0.5].map(|depth| view.constants.offset_from_pixel.project_point3(pixel.extend(depth)));
        let ray = (view.camera.position + near, (further - near).normalize_or_zero());
        let batches = context.scene.lists.all().filter(|it| !it.0.features.contains(Features::ADDITIVE));
        let mut identified =
            VisibleMeshes::among(view, context, batches, |batch, row| may_meet(ray, batch, row));
        identified.0.retain(|surface| sight.sees(surface.bounds));
        for surface in &mut identified.0 {
            candidates.push(context.scene.instances.owner(surface.row));
            surface.object_id(candidates.len() as u32);
        }
        task.tile(UVec2::new(index, 0), UVec2::ONE, false);
        task.set_clip_plane(view.clip_plane_in(clip_from_offset));
        draw(&mut task, (view, clip_from_offset), context, &identified);
    }
    graph.set_clip_plane(view.clip_plane_in(view.constants.clip_from_offset));
    let (mut answers, readback) = graph.readback("picks", MAX_PICKS);
    let mut task = graph.task("read picks", Queue::Graphics);
    let params = PickParams {
        answers: task.write(&mut answers),
        pixels: task.upload(&pixels),
        depth_per_pixel: view.depth_per_pixel(),
        count: pixels.len() as u32,
        object_ids: task.fetch(&object_ids),
        id_depth: task.fetch(&id_depth),
        depth: task.fetch(depth),
    };
    task.dispatch(&GATHER, params, UVec3::ONE);
    Some(PendingPicks { view: *view.viewpoint, pixels, candidates, answers: readback })
}

/// By a generous sphere, since every row is asked.
fn may_meet((start, direction): (Vec3, Vec3), batch: &BatchRow, row: &InstanceRow) -> bool {
    let center = Vec3::from(row.world_from_mesh.map(|it| it.dot(batch.center.extend(1.0))));
    let scale_squared: f32 = row.world_from_mesh.iter().map(|it| it.truncate().length_squared()).sum();
    let radius_squared = 2.0 * (batch.half_size.length_squared() + batch.reach * batch.reach) * scale_squared;
    batch.reach < 0.0 || (center - start).cross(direction).length_squared() <= radius_squared
}

impl PendingPicks {
    pub fn read(self, readbacks: &mut Readbacks, handle: Option<ViewHandle>) -> Vec<Option<Hit>> {
        let Self { view, pixels, candidates, answers } = self;
        let hit = |(pixel, answer): (&Vec2, UVec4)| {
            let at = |depth| view.constants.offset_from_pixel.project_point3(pixel.extend(depth));
            let [own, scene, farthest] = [answer.y, answer.z, answer.w].map(f32::from_bits);
            // The two depths of one surface differ by the rasteriser's rounding.
            let slack_m = 2.0 * view.pixel_m().dot(Vec2::new(1.0, at(own).length()));
            let is_hidden = farthest > own && at(farthest).distance(at(own)) > slack_m;
            let instance = (answer.x as usize)
                .checked_sub(1)
                .and_then(|object_id| candidates.get(object_id))
                .copied()
                .filter(|_| !is_hidden);
            let depth = if instance.is_some() { own } else { scene };
            (depth > 0.0 && scene < 1.0).then(|| Hit {
                instance,
                position: view.camera.position + at(depth),
                view: handle,
            })
        };
        pixels.iter().zip(readbacks.take(answers).unwrap_or_default()).map(hit).collect()
    }
}
