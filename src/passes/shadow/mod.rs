//! The sun's shadow: one map, fitted to what the camera sees of the scene.

mod fit;

use std::hash::BuildHasher;

use fit::Fit;
use glam::{DMat4, DVec3, Mat4, UVec2, Vec2};

use super::culling::{Culler, Frustum, Selection};
use super::terrain::surface::Surface;
use super::{Viewpoint, depth};
use crate::gpu::{Format, ImageDesc, SamplerDesc};
use crate::graph::{Cached, Image, RenderGraph, Sampled, Task};
use crate::scene::Features;
use crate::settings::{ShadowFilter, Shadows};
use crate::shader::gpu_struct;

/// The depth range holds only the receivers, so 16 bits are finer than a texel is wide.
pub const FORMAT: Format = Format::D16_UNORM;

gpu_struct! {
    /// What shading reads. The default casts no shadow.
    #[derive(Default)]
    pub struct SunShadow {
        texel_from_offset: Mat4,
        map: Sampled,
        texel_uv: f32,
        /// How far a point that the sun grazes is lifted along its normal.
        lift_m: f32,
        /// Shadows fade by `x * distance + y`.
        fade: Vec2,
    }
}

pub struct ShadowMap {
    image: Image,
    lookup: SunShadow,
}

impl ShadowMap {
    pub fn bind(&self, task: &mut Task) -> SunShadow {
        SunShadow {
            map: task.sample_with(&self.image, SamplerDesc { compare: true, ..SamplerDesc::CLAMP }),
            ..self.lookup
        }
    }
}

pub fn sun(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    culler: &Culler,
    ground: Option<&Surface>,
) -> Option<ShadowMap> {
    let Culler { scene, settings, .. } = culler;
    let sun = scene.lights.sun().filter(|_| settings.shadows != Shadows::Off)?;
    let has_instances = !scene.lists.states.is_empty();
    let reach_m = if settings.shadow_distance_m > 0.0 { settings.shadow_distance_m } else { f32::INFINITY };
    let bounds = ground
        .map_or(scene.instances.bounds, |ground| ground.bounds_within(reach_m).union(scene.instances.bounds));
    let fit = Fit::new(
        view,
        reach_m,
        Some(bounds).filter(|_| has_instances || ground.is_some())?,
        sun.direction,
        settings.shadow_size,
    )?;
    let filter_radius = match settings.shadow_filter {
        ShadowFilter::Hard => 0.5,
        ShadowFilter::Soft => 1.25,
        ShadowFilter::Softer => 2.0,
    };
    let origin = fit.center.as_vec3();
    let frustum = Frustum {
        clip_from_offset: fit.clip_from_offset(origin).as_mat4(),
        origin,
        // The filter blurs an outline by its radius.
        lod_tolerance: Vec2::X * fit.texel_m * f32::max(filter_radius, 1.0) * settings.lod_tolerance_px(),
        culls: settings.culling.into(),
        keeps_near: 1,
        retreat: sun.direction,
    };

    let desc = ImageDesc::new(FORMAT, UVec2::splat(settings.shadow_size));
    let inputs =
        (frustum.clip_from_offset.to_cols_array().map(f32::to_bits), origin.to_array().map(f32::to_bits));
    let stamp = rustc_hash::FxBuildHasher.hash_one((
        inputs,
        frustum.lod_tolerance.x.to_bits(),
        scene.revision,
        ground.map(Surface::stamp),
    ));
    let Cached { resource: mut image, filled } = match settings.shadow_cache {
        true => graph.cached_image("sun shadow", desc, stamp),
        false => Cached { resource: graph.image_of("sun shadow", desc), filled: false },
    };
    if !filled {
        let casters = has_instances.then(|| culler.cull(graph, frustum, Selection::Casters));
        depth::SHADOW.draw(
            graph,
            "sun shadow",
            culler,
            (&frustum, casters.as_slice()),
            Features::is_opaque,
            &mut image,
        );
        ground.iter().for_each(|ground| ground.cast(graph, &frustum, &mut image));
    }

    let half_edge = f64::from(settings.shadow_size) / 2.0;
    let texel_from_clip = DMat4::from_scale(DVec3::new(half_edge, half_edge, 1.0))
        * DMat4::from_translation(DVec3::new(1.0, 1.0, 0.0));
    let lookup = SunShadow {
        texel_from_offset: (texel_from_clip * fit.clip_from_offset(view.camera.position)).as_mat4(),
        map: Sampled::default(),
        texel_uv: (settings.shadow_size as f32).recip(),
        lift_m: fit.texel_m * filter_radius,

        // Over the last tenth of their reach.
        fade: Vec2::new(10.0 / reach_m, -9.0),
    };
    Some(ShadowMap { image, lookup })
}
