//! The air of a view: fog, shafts and fog volumes, and the pass that puts them over opaque surfaces.

use super::froxels;
use super::shafts::{self, ShaftSources};
use crate::gpu_scene::Kinds;
use crate::graph::{Image, RenderGraph, Sampled};
use crate::render::common::{
    Froxels, HDR_FORMAT, Lighting, Lights, Media, SceneTextures, ViewConstants, ViewContext,
};
use crate::shader::{Program, gpu_struct, permutation};

gpu_struct! {
    pub struct FogParams { light: Lights, view: ViewConstants, color: Sampled, depth: Sampled, shafts: Sampled }
}

permutation! {
    pub struct FogKey { fog: bool, shafts: bool }
}

pub static FOG: Program<FogParams, FogKey> = Program::fullscreen("atmosphere/fog", "atmosphere/fog.frag");

pub struct Air {
    /// Before each pixel's opaque surface, or its sky.
    pub shafts: Option<Image>,
    /// Before any point, if anything would read that.
    froxel_shafts: Option<Froxels>,
    media: Option<Froxels>,
}

impl Air {
    pub fn new(
        graph: &mut RenderGraph,
        view: &ViewContext,
        light: Lighting,
        media: Option<Media>,
        depth: &Image,
    ) -> Self {
        let (scene, sources) = (view.scene, ShaftSources::new(view, light));
        let is_layered =
            !scene.lists.blended.is_empty() || !scene.lists.glass.is_empty() || scene.shows(Kinds::PARTICLES);
        let slices_shafts =
            light.shading.has_fog && view.settings.blended_shafts && (is_layered || Media::can_show(view));
        graph.prewarm(Media::can_show(view).then(|| froxels::MEDIA.base()));
        // Hazy lights come into view at any time.
        if view.settings.shafts && scene.shows(Kinds::SHAFTS) {
            let fog = FOG.key(FogKey { fog: light.shading.has_fog, shafts: true });
            graph.prewarm(
                [fog, shafts::MARCH.base()].into_iter().chain(slices_shafts.then(|| froxels::SHAFTS.base())),
            );
        }
        let froxel_shafts =
            sources.as_ref().filter(|_| slices_shafts).map(|it| froxels::shafts(graph, view, light, it));
        let with_shafts = Lighting { shafts: froxel_shafts.as_ref(), ..light };
        Self {
            shafts: sources.map(|it| it.march(graph, view, light, depth)),
            media: media.map(|media| froxels::media(graph, view, with_shafts, &media)),
            froxel_shafts,
        }
    }

    /// For the sky and whatever else is drawn later, which fog themselves.
    pub fn add_to<'a>(&'a self, light: Lighting<'a>) -> Lighting<'a> {
        Lighting { media: self.media.as_ref(), shafts: self.froxel_shafts.as_ref(), ..light }
    }

    pub fn fog_opaque(
        &self,
        graph: &mut RenderGraph,
        view: &ViewContext,
        light: Lighting,
        textures: &mut SceneTextures,
    ) {
        let key = FogKey { fog: light.shading.has_fog, shafts: self.shafts.is_some() };
        graph.prewarm(key.fog.then(|| FOG.key(key)));
        if !key.shafts && self.media.is_none() && !(key.fog && view.scene.atmosphere.fog.is_some()) {
            return;
        }
        let target = graph.image("fogged", HDR_FORMAT, view.size);
        textures.color = graph.fullscreen_pass("fog", target, FOG.with(key), |task| FogParams {
            light: Lighting { media: self.media.as_ref(), ..light }.without_screen_space().bind(task),
            view: view.constants,
            color: task.fetch(&textures.color),
            depth: task.fetch(&textures.depth),
            shafts: self.shafts.as_ref().map(|shafts| task.fetch(shafts)).unwrap_or_default(),
        });
    }
}
