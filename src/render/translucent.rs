//! All of a view that follows its opaque surfaces: glass, the sky, blended surfaces and particles.

use super::atmosphere::fog::Air;
use super::atmosphere::sky;
use super::common::{HDR_FORMAT, SceneColor, SceneTextures, TranslucentContext};
use super::desc::ViewDesc;
use super::geometry::velocity;
use super::gi::reflections::Reflections;
use super::light::ViewLight;
use super::opaque::OpaquePasses;
use super::particles::draw::LitParticles;
use super::particles::simulation::ParticlePool;
use super::post::exposure;
use super::shading::glass;
use super::transparency::blend;
use crate::gpu_scene::Features;
use crate::graph::{Buffer, RenderGraph};

pub struct TranslucentPasses<'a, 'frame> {
    pub opaque: OpaquePasses<'a>,
    pub desc: &'a ViewDesc<'a>,
    pub light: &'a ViewLight<'a, 'frame>,
    pub air: &'a Air,
}

pub struct TranslucentResults<'a> {
    pub particles: Option<LitParticles<'a>>,
    /// For the exposure meter: the picture before anything was blended over it.
    pub unblended: Option<Buffer<f32>>,
    pub triangles: u64,
}

impl TranslucentPasses<'_, '_> {
    pub fn draw<'p>(
        &self,
        graph: &mut RenderGraph,
        particles: Option<&'p mut ParticlePool>,
        textures: &mut SceneTextures,
    ) -> TranslucentResults<'p> {
        let Self { opaque: OpaquePasses { view, context, visible, .. }, desc, air, .. } = *self;
        let light = air.add_to(self.light.translucent());
        let particles =
            particles.map(|pool| LitParticles::new(graph, view, context, pool, light, &textures.depth));
        let translucent = TranslucentContext {
            view,
            context,
            light,
            scene_color: None,
            particles: particles.as_ref().map(|lit| lit as _),
        };

        let scene_color = glass::nearest_m(view, view.scene).map(|glass_m| {
            // What may be behind glass is drawn apart, for the glass to show. Depth decides later where it shows itself.
            let mut behind_glass = graph.image("behind glass", HDR_FORMAT, view.size);
            let is_behind = |features: Features, ahead_m| !features.is_glass() && ahead_m > glass_m;
            let behind_glass =
                blend::blend(graph, translucent, &textures.depth, is_behind, &mut behind_glass)
                    .map(|_| behind_glass);
            let scene_color =
                SceneColor::new(graph, view, (&textures.color, behind_glass.as_ref()), &textures.depth);
            glass::shade(graph, view, context, &visible.lists, light, &scene_color, textures);
            let reflections = self.light.reflections();
            Reflections { light: air.add_to(reflections.light), ..reflections }.add_to_glass(graph, textures);
            scene_color
        });
        if desc.shows_sky() {
            sky::draw(graph, view, light, air.shafts.as_ref(), textures);
        }
        let unblended = (desc.meters_exposure && !view.scene.lists.blended.is_empty())
            .then(|| exposure::note_backdrop(graph, &textures.color));

        let translucent = TranslucentContext { scene_color: scene_color.as_ref(), ..translucent };
        blend::draw_solid_parts(graph, translucent, &mut textures.depth);
        let can_draw = |features: Features, _| scene_color.is_some() || !features.is_glass();
        let triangles =
            blend::blend(graph, translucent, &textures.depth, can_draw, &mut textures.color).unwrap_or(0);
        TranslucentResults { particles, unblended, triangles }
    }

    /// Glass and the solid parts of blended surfaces write depth, so with those the opaque velocity is made again.
    pub fn update_velocity(
        &self,
        graph: &mut RenderGraph,
        particles: Option<&LitParticles>,
        textures: &mut SceneTextures,
    ) {
        let OpaquePasses { view, context, .. } = self.opaque;
        self.opaque.update_velocity(graph, textures);
        velocity::add_blended(graph, view, context, textures);
        particles.iter().for_each(|particles| particles.add_velocity(graph, view, context.tables, textures));
    }
}
