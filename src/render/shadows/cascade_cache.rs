//! Draws cascades, or keeps them.
//!
//! A cached cascade wraps round in its layer, so that scrolling moves no texel and only the strip that comes in is drawn. One image keeps
//! the static casters. Where something moves, that is copied to a second, and the dynamic casters are drawn over it.

use std::hash::BuildHasher;

use glam::{I64Vec2, UVec2, Vec2, Vec3};
use rustc_hash::FxBuildHasher;

use super::casters::{self, DYNAMIC, SUN, StaticChanges};
use super::fit::{Fit, TexelGrid, TexelRect};
use crate::asset::Bounds;
use crate::gpu::{ImageDesc, Queue};
use crate::gpu_scene::{Features, InstanceRow};
use crate::graph::{Cached, Image, Memo, Persistent, RenderGraph};
use crate::render::common::{CascadeTile, DrawContext, Frustum, SHADOW_FORMAT, TerrainMesh, filter_radius};

/// With more dynamic instances than this, all of each cascade is taken to have some.
const MAX_BOXES: usize = 256;
/// A copy pays if the static casters have a triangle for this many texels.
const TEXELS_PER_TRIANGLE: u64 = 32;

/// One map to be drawn.
#[derive(Clone, Copy)]
pub struct Map {
    pub fit: Fit,
    /// That of its sun's light.
    pub direction: Vec3,
}

/// Where a map lies in the image.
#[derive(Clone, Copy)]
pub struct Placement {
    pub layer: u32,
    /// This texel is at the layer's corner, and so is every one a whole number of edges from it.
    pub corner: I64Vec2,
}

/// What a layer holds.
#[derive(Clone, Copy)]
struct Layer {
    grid: TexelGrid,
    window: TexelRect,
    corner: I64Vec2,
    floor_m: Option<f32>,
    /// Of the static and of the dynamic casters.
    revisions: [u64; 2],
    /// Where the second image differs from the first.
    dynamic: Option<TexelRect>,
    used_in: u64,
}

#[derive(Default)]
pub struct CascadeCache {
    statics: Persistent<Image>,
    live: Persistent<Image>,
    layers: Memo<Vec<Option<Layer>>>,
}

/// Draws some kinds of caster to the layers of one image.
#[derive(Clone, Copy)]
pub struct CascadePass<'a> {
    pub context: &'a DrawContext<'a>,
    pub name: &'static str,
    pub extent: u32,
    pub kinds: u32,
    /// Only cascades are large enough for those to pay.
    pub has_micro_triangles: bool,
}

impl CascadePass<'_> {
    /// All of each map, into an image that lasts for this frame.
    pub fn draw(&self, graph: &mut RenderGraph, maps: &[Map]) -> (Image, Vec<Placement>) {
        let mut image = graph.image_of(self.name, self.desc(maps.len()));
        let places = Vec::from_iter(
            (0..).zip(maps).map(|(layer, map)| Placement { layer, corner: map.fit.window.min }),
        );
        for (map, &place) in maps.iter().zip(&places) {
            self.draw_rect(graph, &mut image, (map, place), map.fit.window, None);
        }
        (image, places)
    }

    /// Only what has changed since the cache was last drawn to.
    pub fn update(
        &self,
        graph: &mut RenderGraph,
        cache: &CascadeCache,
        maps: &[Map],
        changes: &StaticChanges,
    ) -> (Image, Vec<Placement>) {
        graph.prewarm([casters::RESTORE.key(SUN)]);
        let (mut layers, boxes) = (cache.layers.get(), self.dynamic_boxes());
        // Where nearly all is dynamic, a copy would cost more than the static casters do.
        let is_mostly_dynamic = boxes.is_none()
            && self.context.scene.lists.rigid_triangles < u64::from(self.extent).pow(2) / TEXELS_PER_TRIANGLE;
        let splits = !is_mostly_dynamic && boxes.as_ref().is_none_or(|it| !it.is_empty());
        let (settings, count) = (self.context.settings, layers.len().max(maps.len()));
        let version =
            (is_mostly_dynamic, settings.lod_tolerance_px().to_bits(), filter_radius(settings).to_bits());
        let (version, desc) = (FxBuildHasher.hash_one(version), self.desc(count));
        let Cached { resource: mut statics, filled } =
            graph.persistent(&cache.statics, self.name, desc, version);
        let mut live = splits.then(|| graph.persistent(&cache.live, "dynamic sun shadow", desc, version));
        layers.truncate(if filled { count } else { 0 });
        layers.resize(count, None);
        for layer in layers
            .iter_mut()
            .flatten()
            .filter(|_| !is_mostly_dynamic && live.as_ref().is_none_or(|it| !it.filled))
        {
            (layer.dynamic, layer.revisions[1]) = (Some(layer.window), 0);
        }

        let meshes_only = DrawContext { terrain: None, ..*self.context };
        let static_pass = match is_mostly_dynamic {
            true => *self,
            false => CascadePass { context: &meshes_only, kinds: self.kinds & InstanceRow::STATIC, ..*self },
        };
        let dynamic_pass =
            Self { name: "dynamic sun shadow", kinds: self.kinds & !InstanceRow::STATIC, ..*self };
        let frame = graph.progress().frame;
        let revisions = [changes.revision, self.dynamic_revision(frame)];
        let mut places = Vec::new();
        for (map, layer) in maps.iter().zip(assign(&layers, maps)) {
            let (Fit { grid, window, .. }, floor_m) = (map.fit, self.floor_m(map));
            let before = layers[layer].filter(|it| {
                (it.grid, it.floor_m) == (grid, floor_m)
                    && (!is_mostly_dynamic || it.revisions[1] == revisions[1])
            });
            let stale = before.and_then(|it| it.stale_rects(window, changes));
            let corner = before.filter(|_| stale.is_some()).map_or(window.min, |it| it.corner);
            let (place, stale) =
                (Placement { layer: layer as u32, corner }, stale.unwrap_or_else(|| vec![window]));
            for &rect in &stale {
                static_pass.draw_rect(graph, &mut statics, (map, place), rect, None);
            }

            let mut dynamic = None;
            if let Some(Cached { resource: live, .. }) = &mut live {
                let rects = boxes.iter().flatten().filter_map(|&it| grid.rect_of(it).intersection(window));
                dynamic = if boxes.is_some() { rects.reduce(TexelRect::union) } else { Some(window) };
                let has_moved =
                    before.is_none_or(|it| (it.revisions[1], it.dynamic) != (revisions[1], dynamic));
                let moved = [dynamic, before.and_then(|it| it.dynamic)]
                    .into_iter()
                    .flatten()
                    .reduce(TexelRect::union);
                let moved =
                    moved.filter(|_| has_moved && stale != [window]).and_then(|it| it.intersection(window));
                let uncovered = stale.into_iter().filter(|&rect| moved.is_none_or(|it| it.union(rect) != it));
                for rect in uncovered.chain(moved) {
                    dynamic_pass.draw_rect(graph, live, (map, place), rect, Some(&statics));
                }
            }
            layers[layer] = Some(Layer { grid, window, corner, floor_m, revisions, dynamic, used_in: frame });
            places.push(place);
        }
        graph.remember(&cache.layers, layers);
        (live.map_or(statics, |it| it.resource), places)
    }

    fn desc(&self, layers: usize) -> ImageDesc {
        ImageDesc::layered(SHADOW_FORMAT, UVec2::splat(self.extent), layers as u32)
    }

    /// Those of the dynamic casters. `None` if they may be anywhere, as what sways is, and the terrain, whose patches follow the camera.
    fn dynamic_boxes(&self) -> Option<Vec<Bounds>> {
        let scene = self.context.scene;
        if self.kinds & DYNAMIC == 0 {
            return Some(Vec::new());
        }
        let casting = scene.instances.dynamic(self.kinds).filter(|it| scene.materials.may_cast(it.1));
        let boxes = Vec::from_iter(casting.map(|it| it.0).take(MAX_BOXES + 1));
        (boxes.len() <= MAX_BOXES && self.context.terrain.is_none() && !self.sways()).then_some(boxes)
    }

    fn sways(&self) -> bool {
        self.context.scene.lists.states.iter().any(|it| it.features.contains(Features::SWAYS))
    }

    /// Changes whenever a dynamic caster may have.
    fn dynamic_revision(&self, frame: u64) -> u64 {
        let (scene, casters) = (self.context.scene, &self.context.scene.instances.casters);
        let has_deformed = self.kinds & InstanceRow::CHARACTER != 0 || scene.deformation.has_crowd;
        FxBuildHasher.hash_one((
            (self.kinds, casters.rigid, has_deformed.then_some(casters.deformed)),
            self.context.terrain.map(TerrainMesh::version),
            self.sways().then_some(frame),
        ))
    }

    /// Draws a part of a map afresh, over a copy of `under`. It is cut where it wraps round.
    fn draw_rect(
        &self,
        graph: &mut RenderGraph,
        image: &mut Image,
        (map, place): (&Map, Placement),
        rect: TexelRect,
        under: Option<&Image>,
    ) {
        let (context, extent) = (self.context, I64Vec2::splat(self.extent.into()));
        let first = place.corner + (rect.min - place.corner).div_euclid(extent) * extent;
        for corner in [I64Vec2::ZERO, I64Vec2::X, I64Vec2::Y, I64Vec2::ONE].map(|it| first + it * extent) {
            let Some(piece) = rect.intersection(TexelRect { min: corner, max: corner + extent }) else {
                continue;
            };
            let (frustum, is_whole) = (self.frustum(map, piece), piece.size() == extent);
            let tile = CascadeTile { map: image, layer: place.layer, texel_m: map.fit.grid.texel_m() };
            let takes_micro = is_whole && self.has_micro_triangles && under.is_none();
            let rest = takes_micro
                .then(|| context.culler.cull_cascade(graph, context, frustum, self.kinds, tile))
                .flatten();
            let is_begun = rest.is_some();
            let list = rest.or_else(|| context.casters(graph, frustum, self.kinds));

            let (at, size) = ((piece.min - corner).as_uvec2(), piece.size().as_uvec2());
            let mut task = graph.task(self.name, Queue::Graphics);
            task.depth(image);
            task.layer(place.layer, is_whole && !is_begun);
            task.tile(at, size, !is_whole);
            under.iter().for_each(|under| casters::restore(&mut task, under, place.layer, SUN));
            casters::draw(&mut task, context, &frustum, list.as_ref(), SUN);
            if let Some(terrain) = context.terrain {
                let mut task = graph.task("terrain shadow", Queue::Graphics);
                task.depth(image);
                task.layer(place.layer, false);
                task.tile(at, size, false);
                terrain.draw_depth(&mut task, &frustum, SHADOW_FORMAT);
            }
        }
    }

    /// The height under which nothing can take a shadow. What lies flat at it, as the ground often does, would only fill the map.
    fn floor_m(&self, map: &Map) -> Option<f32> {
        let DrawContext { scene, settings, .. } = *self.context;
        let only_meshes = !scene.terrain.exists()
            && scene.particles.live_emitters.is_empty()
            && scene.atmosphere.fog.is_none()
            && !scene.air.has_had_volumes;
        (settings.culling && only_meshes && map.direction.y < 0.0).then_some(scene.instances.bounds.min.y)
    }

    fn frustum(&self, map: &Map, rect: TexelRect) -> Frustum {
        let (settings, grid) = (self.context.settings, &map.fit.grid);
        let origin = grid.center_of(rect);
        Frustum {
            is_for_lamp: 0,
            layers: u32::MAX,
            clip_from_offset: grid.clip_from_offset(origin, rect).as_mat4(),
            origin,
            // The filter blurs an outline by its radius.
            lod_tolerance: Vec2::X
                * grid.texel_m()
                * filter_radius(settings).max(1.0)
                * settings.lod_tolerance_px(),
            culls: settings.culling.into(),
            keeps_near: 1,
            floor: self.floor_m(map).map_or(f32::MIN, |it| it - origin.y + grid.texel_m() / 16.0),
            caster_bias: map.direction,
            dither: 0.0,
        }
    }
}

impl Layer {
    /// The parts of a window whose static casters it lacks. `None` if it has too few to keep.
    fn stale_rects(&self, window: TexelRect, changes: &StaticChanges) -> Option<Vec<TexelRect>> {
        let kept = window.intersection(self.window)?;
        let changed =
            changes.since(self.revisions[0])?.filter_map(|it| self.grid.rect_of(it).intersection(kept));
        let rects = Vec::from_iter(window.without(kept).into_iter().chain(changed.reduce(TexelRect::union)));
        let area = |rect: &TexelRect| rect.size().element_product();
        (2 * rects.iter().map(area).sum::<i64>() < area(&window)).then_some(rects)
    }
}

/// A layer for each map: the one that has its texels, or else the one that has been out of use for longest.
fn assign(layers: &[Option<Layer>], maps: &[Map]) -> Vec<usize> {
    let mut free = Vec::from_iter(0..layers.len());
    free.sort_by_key(|&index| layers[index].map(|it| it.used_in));
    let own = Vec::from_iter(maps.iter().map(|map| {
        let holds = |it: Layer| it.grid == map.fit.grid && it.window.intersection(map.fit.window).is_some();
        free.iter().position(|&index| layers[index].is_some_and(holds)).map(|at| free.remove(at))
    }));
    own.into_iter().map(|own| own.unwrap_or_else(|| free.remove(0))).collect()
}
