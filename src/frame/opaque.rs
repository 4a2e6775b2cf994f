//! A view's opaque meshes and terrain: their depth, and their shading on either path.

use glam::UVec2;

use super::desc::ViewDesc;
use super::light::Light;
use crate::graph::{Image, RenderGraph};
use crate::passes::culling::{Culler, DrawList, Frustum, Selection};
use crate::passes::deferred::GBuffer;
use crate::passes::occlusion::Pyramid;
use crate::passes::post::accumulate::Mean;
use crate::passes::terrain::pages::PageImages;
use crate::passes::terrain::surface::{self, Surface};
use crate::passes::{HDR_FORMAT, Viewpoint, depth, forward, micro, skin};
use crate::scene::{Features, Scene};
use crate::settings::{Settings, ShadingPath};

/// Whether all opaque surfaces are drawn for depth first. On the deferred path, the light can wait for the G-buffer's.
pub fn prepasses(scene: &Scene, settings: &Settings) -> bool {
    let light_reads_depth = !scene.lights.rows.is_empty() || scene.air.attenuation.is_some();
    settings.always_prepasses()
        || scene.ground.exists()
        || (settings.decals && !scene.decals.rows.is_empty())
        || (settings.path == ShadingPath::Forward && light_reads_depth)
}

/// Culls and draws depth, twice over if occlusion culling is on. Returns what was drawn, and the terrain's triangles.
pub fn prepass(
    graph: &mut RenderGraph,
    desc: &ViewDesc,
    culler: &Culler,
    ground: Option<&Surface>,
    mut micro: Option<&mut micro::Raster>,
    depth: &mut Image,
) -> (Vec<DrawList>, u64) {
    let frustum = Frustum::of(desc.view, desc.settings);
    let has_surfaces = !desc.scene.lists.states.is_empty();
    let occludes = has_surfaces && desc.settings.occludes();
    let (before, now) = occludes
        .then(|| Pyramid::history(graph, &desc.state.depth_pyramid, desc.view, desc.state.last_view.as_ref()))
        .unzip();
    let before = before.flatten();

    let takes = |features: Features| {
        features.is_opaque() && (culler.prepasses || forward::needs_prepass(features, desc.settings))
    };
    let mut round = |graph: &mut RenderGraph, name, selection: Selection, depth: &mut Image| {
        let list = has_surfaces.then(|| culler.sift(graph, frustum, selection, micro.as_deref_mut()));
        micro.iter_mut().for_each(|micro| micro.draw(graph, &frustum, depth, UVec2::ZERO));
        depth::PREPASS.draw(graph, name, culler, (&frustum, list.as_slice()), takes, depth);
        list
    };
    let mut lists = Vec::from_iter(round(graph, "depth prepass", Selection::Early(before.as_ref()), depth));
    let triangles = ground.map_or(0, |ground| ground.draw_depth(graph, depth));
    if let Some(mut now) = now {
        now.build(graph, depth);
        lists.extend(round(graph, "depth prepass late", Selection::Late(&lists[0], &now), depth));
    }
    (lists, triangles)
}

/// The light is fitted to depth as soon as that is whole.
pub fn shade(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    meshes @ (culler, _): (&Culler, &[DrawList]),
    terrain @ (ground, pages): (Option<&Surface>, Option<&PageImages>),
    (light, past): (&mut Light, Option<&(Mean, f32)>),
    depth: &mut Image,
) -> Image {
    let mut color = graph.image("color", HDR_FORMAT, view.size);
    light.bin_decals(graph, depth);
    let defers = culler.settings.path == ShadingPath::Deferred;
    let stored =
        defers.then(|| GBuffer::draw(graph, view, meshes, terrain, light.opaque(), depth, &mut color));
    light.fit_to_depth(graph, depth, past);

    let light = light.opaque();
    let mut diffuse = stored.map(|stored| stored.light(graph, view, light, depth, &mut color));
    forward::shade(graph, view, meshes, light, depth, &mut color);
    if let Some(ground) = ground.filter(|_| !defers) {
        ground.shade(graph, ("forward terrain", &surface::SHADE), pages, light, depth, &mut color);
    }
    skin::shade(graph, view, meshes, light, depth, &mut color, &mut diffuse);
    diffuse.into_iter().for_each(|diffuse| diffuse.add_to(graph, &mut color));
    color
}
