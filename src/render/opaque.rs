//! A view's opaque meshes, terrain and grass: their velocity, and their shading on either path.

use super::common::{DrawContext, PastRadiance, SceneTextures, ViewContext};
use super::geometry::velocity;
use super::light::ViewLight;
use super::shading::deferred::GBuffer;
use super::shading::{forward, skin};
use super::terrain::grass::GrassPass;
use super::visibility::prepass::VisibleSet;
use crate::graph::RenderGraph;
use crate::settings::ShadingPath;

#[derive(Clone, Copy)]
pub struct OpaquePasses<'a> {
    pub view: &'a ViewContext<'a>,
    pub context: &'a DrawContext<'a>,
    pub visible: &'a VisibleSet<'a>,
    pub grass: Option<&'a GrassPass<'a>>,
}

impl OpaquePasses<'_> {
    /// After a prepass it is there before any light is, for a denoiser to read.
    pub fn update_velocity(&self, graph: &mut RenderGraph, textures: &mut SceneTextures) {
        textures.update_velocity(|depth| {
            let mut velocity = velocity::of_opaque(graph, self.view, self.context, depth)?;
            self.grass.iter().for_each(|grass| grass.add_velocity(graph, self.view, depth, &mut velocity));
            Some(velocity)
        });
    }

    /// The light is fitted to depth as soon as that is whole.
    pub fn shade(
        &self,
        graph: &mut RenderGraph,
        light: &mut ViewLight,
        past: Option<PastRadiance>,
        textures: &mut SceneTextures,
    ) {
        let Self { view, context, visible: VisibleSet { lists, micro, .. }, grass } = *self;
        light.bin_decals(graph, &textures.depth);
        let gbuffer = (view.settings.path == ShadingPath::Deferred)
            .then(|| GBuffer::draw(graph, view, context, lists, light.opaque(), textures));
        light.fit_to_depth(graph, context, textures, past);

        let light = light.opaque();
        let mut diffuse = gbuffer.map(|gbuffer| gbuffer.light(graph, view, light, textures));
        forward::shade(graph, view, context, lists, light, textures);
        forward::shade_terrain(graph, view, context, light, textures);
        skin::shade(graph, view, context, lists, light, textures, &mut diffuse);
        diffuse.into_iter().for_each(|diffuse| diffuse.add_to(graph, &mut textures.color));
        micro.iter().for_each(|micro| micro.shade(graph, view, light, textures));
        grass.iter().for_each(|grass| grass.shade(graph, light, textures));
    }
}
