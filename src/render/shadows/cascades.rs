//! The sun's cascaded shadow maps.
//!
//! One map is fitted to what the camera sees, and cascades take its place where that would be coarse. Characters have a sharper map.

use std::hash::BuildHasher;

use glam::{DMat4, DVec3, UVec2, Vec2, Vec3};

use super::fit::Fit;
use crate::asset::Bounds;
use crate::gpu::{ImageDesc, Queue};
use crate::gpu_scene::{Features, InstanceRow};
use crate::graph::{Cached, Image, Persistent, RenderGraph};
use crate::render::common::{
    Cascade, CascadeTile, DrawContext, Frustum, SHADOW_FORMAT, SunMaps, SunShadow, TerrainMesh, Viewpoint,
    depth, visible_corners,
};
use crate::settings::{Settings, ShadowFilter, Shadows};

/// Each cascade reaches this many times as far as the one before.
const CASCADE_RATIO: f32 = 3.5;
/// One map is drawn in place of cascades unless its texels would be this many times as wide.
const WORTH_CASCADES: f32 = 2.5;
const PROBE_MAP_SIZE: u32 = 1024;

/// A view's cascades, or the map that lights probes, while their casters and their fit stay the same.
#[derive(Default)]
pub struct SunShadowCache(Persistent<Image>);

/// Draws the maps of one sun.
#[derive(Clone, Copy)]
pub struct SunShadows<'a> {
    view: &'a Viewpoint,
    context: &'a DrawContext<'a>,
    direction: Vec3,
    /// Only cascades are large enough for micro triangles to pay.
    draws_cascades: bool,
}

/// A fit, with the distance from the eye at which it ends.
type Slice = (Fit, f32);

impl<'a> SunShadows<'a> {
    /// `None` if no sun casts a shadow.
    pub fn new(view: &'a Viewpoint, context: &'a DrawContext<'a>) -> Option<Self> {
        let has_casters = !context.scene.lists.states.is_empty() || context.terrain.is_some();
        let sun = context.scene.lights.sun().filter(|sun| {
            context.settings.shadows != Shadows::Off && has_casters && sun.color * sun.intensity != Vec3::ZERO
        })?;
        Some(Self { view, context, direction: sun.direction, draws_cascades: false })
    }

    /// For what the camera sees. `max_image_size` is the device's limit.
    pub fn maps(
        &self,
        graph: &mut RenderGraph,
        SunShadowCache(cache): &SunShadowCache,
        max_image_size: u32,
    ) -> Option<SunMaps> {
        let DrawContext { scene, settings, .. } = *self.context;
        let slices = self.slices(settings.shadow_cascades.min(max_image_size / settings.shadow_size))?;
        let extent = settings.shadow_character_size.max(64);
        let characters = scene
            .deformation
            .characters
            .map(|it| Fit::around(it.center(), it.half_size().length(), self.direction, extent));
        let characters = characters.filter(|fit| fit.texel_m < slices[0].0.texel_m);

        let (casters, kinds) =
            (&scene.instances.casters, if characters.is_some() { !InstanceRow::CHARACTER } else { u32::MAX });
        let deformed = (characters.is_none() || scene.deformation.has_crowd).then_some(casters.deformed);
        let revisions =
            (casters.everywhere, casters.rigid, deformed, self.context.terrain.map(TerrainMesh::version));
        let sways = scene.lists.states.iter().any(|it| it.features.contains(Features::SWAYS));
        let cache =
            (settings.shadow_cache && !sways).then(|| (cache, rustc_hash::FxBuildHasher.hash_one(revisions)));
        let mut maps = Self { draws_cascades: true, ..*self }.draw(
            graph,
            "sun shadow",
            (&slices, settings.shadow_size),
            kinds,
            cache,
        );
        if let Some(fit) = characters {
            let own = SunShadows { context: &DrawContext { terrain: None, ..*self.context }, ..*self }.draw(
                graph,
                "character shadow",
                (&[(fit, f32::INFINITY)], extent),
                InstanceRow::CHARACTER,
                None,
            );
            (maps.characters, maps.lookup.characters) = (Some(own.image), own.lookup.cascades[0]);
        }
        Some(maps)
    }

    /// Maps of the static casters, at rest, whatever the camera sees: one for each box, or if all volumes of probes are close together, one
    /// that is kept until `revision` changes.
    pub fn maps_for_probes(
        &self,
        graph: &mut RenderGraph,
        SunShadowCache(cache): &SunShadowCache,
        boxes: impl Iterator<Item = Bounds>,
        revision: u64,
    ) -> Vec<SunMaps> {
        let mut around = |bounds: Bounds, cache| {
            let fit = Fit::around(
                bounds.center(),
                bounds.half_size().length() * 1.5,
                self.direction,
                PROBE_MAP_SIZE,
            );
            SunShadows { context: &DrawContext { sways: false, ..*self.context }, ..*self }.draw(
                graph,
                "probe shadow",
                (&[(fit, f32::INFINITY)], PROBE_MAP_SIZE),
                InstanceRow::STATIC | InstanceRow::SWAYING,
                cache,
            )
        };
        let volumes = || self.context.scene.probes.iter().map(|it| it.bounds());
        let all = volumes().fold(Bounds::EMPTY, Bounds::union);
        match volumes().all(|it| 2.0 * it.half_size().length() > all.half_size().length()) {
            true => vec![around(all, Some((cache, revision)))],
            false => boxes.map(|bounds| around(bounds, None)).collect(),
        }
    }

    fn slices(&self, maximum: u32) -> Option<Vec<Slice>> {
        let (Self { view, direction, .. }, DrawContext { scene, settings, .. }) = (*self, *self.context);
        let reach_m =
            if settings.shadow_distance_m > 0.0 { settings.shadow_distance_m } else { f32::INFINITY };
        let bounds = self.context.terrain.map_or(scene.instances.bounds, |terrain| {
            terrain.bounds_within(reach_m).union(scene.instances.bounds)
        });
        let (eye, fitted) =
            (view.camera.position, Fit::new(view, reach_m, bounds, direction, settings.shadow_size)?);
        if maximum <= 1 || view.constants.perspective == 0.0 {
            return Some(vec![(fitted, reach_m)]);
        }

        // In steps, and the same whichever way the camera looks, so that the cascades keep their sizes.
        let farthest_m = bounds.corners().iter().map(|corner| corner.distance(eye)).fold(0.0, f32::max) / 0.9;
        let far_m = farthest_m.log2().ceil().exp2().min(reach_m);
        let ahead = view.camera.rotation * Vec3::NEG_Z;
        let depths =
            visible_corners(view, reach_m, bounds).into_iter().map(|it| ahead.dot(it.as_vec3() - eye));
        let (nearest_m, deepest_m) =
            depths.fold((f32::MAX, 0f32), |(near, far), it| (near.min(it), far.max(it)));
        if deepest_m < 2.0 * CASCADE_RATIO * nearest_m {
            return Some(vec![(fitted, reach_m)]);
        }

        let ends = (0..maximum).rev().map(|rank| far_m / CASCADE_RATIO.powi(rank as i32));
        let slices =
            ends.enumerate().filter(|(_, end_m)| *end_m >= nearest_m.min(far_m)).map(|(index, end_m)| {
                let start_m = if index == 0 { 0.0 } else { 0.9 * end_m / CASCADE_RATIO };
                (Fit::around_slice(view, [start_m, end_m], direction, settings.shadow_size), end_m)
            });
        let slices = Vec::from_iter(slices);
        Some(if slices.first().is_some_and(|first| fitted.texel_m > WORTH_CASCADES * first.0.texel_m) {
            slices
        } else {
            vec![(fitted, reach_m)]
        })
    }

    /// With a `cache`, and the version of its casters, the image is drawn only when it has to be.
    fn draw(
        &self,
        graph: &mut RenderGraph,
        name: &'static str,
        (slices, extent): (&[Slice], u32),
        kinds: u32,
        cache: Option<(&Persistent<Image>, u64)>,
    ) -> SunMaps {
        let frusta = Vec::from_iter(slices.iter().map(|(fit, _)| self.frustum(fit)));
        let bits = |it: &Frustum| {
            (
                it.clip_from_offset.to_cols_array().map(f32::to_bits),
                it.origin.extend(it.lod_tolerance.x).to_array().map(f32::to_bits),
                it.floor.to_bits(),
            )
        };
        let desc = ImageDesc::new(SHADOW_FORMAT, UVec2::new(extent * slices.len() as u32, extent));
        let Cached { resource: mut image, filled } = match cache {
            Some((owner, version)) => graph.persistent(
                owner,
                name,
                desc,
                rustc_hash::FxBuildHasher.hash_one((version, kinds, Vec::from_iter(frusta.iter().map(bits)))),
            ),
            None => Cached { resource: graph.image_of(name, desc), filled: false },
        };
        for (index, frustum) in (0..).zip(&frusta).filter(|_| !filled) {
            let corner = UVec2::X * index * extent;
            let casters = if self.draws_cascades {
                let tile = CascadeTile { map: &mut image, corner, texel_m: slices[index as usize].0.texel_m };
                self.context.culler.cull_cascade(graph, self.context, *frustum, kinds, tile)
            } else {
                self.context.casters(graph, *frustum, kinds)
            };
            let mut task = graph.task(name, Queue::Graphics);
            task.depth(&mut image);
            task.tile(corner, UVec2::splat(extent), false);
            depth::SHADOW.draw_in(
                &mut task,
                self.context,
                (frustum, casters.as_slice()),
                Features::is_opaque,
            );
            if let Some(terrain) = self.context.terrain {
                let mut task = graph.task("terrain shadow", Queue::Graphics);
                task.depth(&mut image);
                task.tile(corner, UVec2::splat(extent), false);
                terrain.draw_depth(&mut task, frustum, SHADOW_FORMAT);
            }
        }

        let mut lookup = SunShadow { count: slices.len() as u32, ..SunShadow::default() };
        for (index, ((fit, end_m), cascade)) in slices.iter().zip(&mut lookup.cascades).enumerate() {
            let (half, center) =
                (f64::from(extent) / 2.0, Vec2::new(index as f32 + 0.5, 0.5) * extent as f32);
            let texel_from_clip = DMat4::from_translation(center.as_dvec2().extend(0.0))
                * DMat4::from_scale(DVec3::new(half, half, 1.0));
            let texel_from_offset =
                (texel_from_clip * fit.clip_from_offset(self.view.camera.position)).as_mat4();
            *cascade = Cascade {
                texel_from_offset,
                center,
                normal_offset_m: fit.texel_m * filter_radius(self.context.settings),
                fade: 10.0 / end_m,
            };
        }
        SunMaps { image, characters: None, lookup }
    }

    /// The height under which nothing can take a shadow. What lies flat at it, as the ground often does, would only fill the map.
    fn floor_m(&self) -> Option<f32> {
        let DrawContext { scene, settings, .. } = *self.context;
        let only_meshes = self.context.terrain.is_none()
            && scene.particles.live_emitters.is_empty()
            && scene.atmosphere.fog.is_none();
        (settings.culling && only_meshes && self.direction.y < 0.0).then_some(scene.instances.bounds.min.y)
    }

    fn frustum(&self, fit: &Fit) -> Frustum {
        let (settings, origin) = (self.context.settings, fit.center.as_vec3());
        Frustum {
            clip_from_offset: fit.clip_from_offset(origin).as_mat4(),
            origin,
            // The filter blurs an outline by its radius.
            lod_tolerance: Vec2::X
                * fit.texel_m
                * filter_radius(settings).max(1.0)
                * settings.lod_tolerance_px(),
            culls: settings.culling.into(),
            keeps_near: 1,
            floor: self.floor_m().map_or(f32::MIN, |it| it - origin.y + fit.texel_m / 16.0),
            caster_bias: self.direction,
            dither: 0.0,
        }
    }
}

/// In texels.
fn filter_radius(settings: &Settings) -> f32 {
    match settings.shadow_filter {
        ShadowFilter::Hard => 0.5,
        ShadowFilter::Soft => 1.25,
        ShadowFilter::Softer => 2.0,
    }
}
