//! Building pipelines before a game needs them, and how far loading has come.

use std::sync::Arc;

use super::fallback::Stage;
use super::frame_loop::FrameLoop;
use super::frame_request::FrameRequest;
use crate::Result;
use crate::asset::{Channel, Material, Mesh, MeshLayout, Model, TextureHandle};
use crate::gpu_scene::{Contents, Features, Kinds};
use crate::render::common::Shading;
use crate::render::pipelines;
use crate::settings::Settings;
use crate::world::View;

/// What an upload or a room may bring while frames are already being drawn.
const COME_LATE: Kinds =
    Kinds::ENVIRONMENT.union(Kinds::AREA_LIGHTS).union(Kinds::COOKIES).union(Kinds::SHAFTS);

/// What a game will show later, for [`Renderer::prewarm`](crate::Renderer::prewarm). All that is in its world counts without being named.
#[derive(Clone, Default)]
#[must_use]
#[doc(alias("precompile", "warm up", "pso cache"))]
pub struct Prewarm {
    pub(super) settings: Vec<Settings>,
    contents: Contents,
    surfaces: Vec<(Features, Arc<MeshLayout>)>,
    is_for_pack: bool,
}

impl Prewarm {
    /// Nothing but the world as it is.
    pub fn new() -> Self {
        Self::default()
    }

    /// Settings that the player may switch to.
    pub fn settings(mut self, settings: Settings) -> Self {
        self.settings.push(settings);
        self
    }

    /// Instances of a mesh with a material.
    pub fn surface(mut self, mesh: &Mesh, material: &Material) -> Self {
        self.contents.kinds |= Kinds::of_mesh(&mesh.layout);
        self.surfaces.push((Features::of(material), mesh.layout.clone()));
        self
    }

    /// Instances of a model.
    pub fn model(self, model: &Model) -> Self {
        model.parts.iter().fold(self, |all, part| {
            let (mut material, textures) = model.materials[part.material].clone();
            for channel in (0..Channel::COUNT).filter(|&channel| textures[channel].is_some()) {
                material.maps[channel].get_or_insert(TextureHandle::default().into());
            }
            all.surface(&model.meshes[part.mesh], &material)
        })
    }

    /// Decals of a material.
    pub fn decal(mut self, material: &Material) -> Self {
        *self.contents.decals.get_or_insert_default() |= Features::of(material) & Features::OF_DECALS;
        self
    }

    /// Rain, snow and wet surfaces.
    pub fn weather(self) -> Self {
        self.with(Kinds::WEATHER)
    }

    /// Fog.
    pub fn fog(self) -> Self {
        self.with(Kinds::FOG)
    }

    /// Fog volumes, and particles of fog.
    pub fn fog_volumes(self) -> Self {
        self.with(Kinds::FOG_VOLUMES)
    }

    /// Lights with a size.
    pub fn area_lights(self) -> Self {
        self.with(Kinds::AREA_LIGHTS)
    }

    /// Lights with a cookie.
    pub fn cookies(self) -> Self {
        self.with(Kinds::COOKIES)
    }

    /// Also what a game could otherwise wait a moment for, which a [shader pack](crate::Renderer::save_shader_pack) must have: each surface as it
    /// fades, the world before its area lights, cookies or haze have come, and the frames of `settle` and `capture`.
    pub fn for_pack(self) -> Self {
        Self { is_for_pack: true, ..self }
    }

    fn with(mut self, kind: Kinds) -> Self {
        self.contents.kinds |= kind;
        self
    }
}

/// Counts what has ended since loading began.
#[derive(Default)]
pub struct Progress {
    left: usize,
    done: usize,
    fraction: f32,
}

impl Progress {
    /// From 0 to 1, which it gives only when nothing is `left`. It falls only after that.
    pub fn advance(&mut self, left: usize) -> f32 {
        if left == 0 {
            *self = Self::default();
            return 1.0;
        }
        self.done += std::mem::replace(&mut self.left, left).saturating_sub(left);
        self.fraction = self.fraction.max(self.done as f32 / (self.done + left) as f32);
        self.fraction
    }
}

impl FrameLoop<'_> {
    pub fn prewarm(&mut self, view: &View, what: &Prewarm) -> Result<()> {
        self.enter(view)?;
        let expected = &mut self.scene.expected;
        expected.kinds |= what.contents.kinds;
        expected.decals = expected.decals.into_iter().chain(what.contents.decals).reduce(Features::union);
        self.take_in()?;
        // A loading screen may hide the scene.
        let cross_fade = self.scene.layers.cross_fade.take_if(|it| *it == 1.0);
        let others = Vec::from_iter(what.settings.iter().map(Settings::in_effect));
        let mut all = others.iter().chain([self.in_effect]);
        let outcome =
            all.try_for_each(|settings| self.with(settings, Stage::Wanted).start_pipelines(view, what));
        self.scene.layers.cross_fade = self.scene.layers.cross_fade.or(cross_fade);
        outcome
    }

    fn start_pipelines(&mut self, view: &View, what: &Prewarm) -> Result<()> {
        self.update(what.is_for_pack)?;
        let (contents, picture) = (self.scene.shown, self.next_picture()?);
        if !what.is_for_pack {
            self.start_surfaces(what);
            return picture.map_or(Ok(()), |request| self.start_frame(view, request));
        }
        let late = contents.kinds & COME_LATE;
        for absent in (0..=late.bits()).rev().filter_map(Kinds::from_bits).filter(|it| late.contains(*it)) {
            self.scene.show(Contents { kinds: contents.kinds - absent, ..contents });
            self.start_surfaces(what);
            picture
                .into_iter()
                .flat_map(FrameRequest::of_every_kind)
                .try_for_each(|it| self.start_frame(view, it))?;
        }
        Ok(())
    }

    fn start_surfaces(&mut self, what: &Prewarm) {
        let (shading, disabled) =
            (Shading::of(self.scene, self.in_effect), Features::disabled_by(self.in_effect));
        let named = what.surfaces.iter().map(|(features, layout)| {
            features.on_mesh(layout).under_decals(self.scene.shown.decals, disabled)
        });
        let surfaces = self.scene.surfaces(self.in_effect).into_iter().chain(named);
        // A fade cuts holes in all that is not blended.
        let faded = |it: Features| {
            (what.is_for_pack && !it.contains(Features::ALPHA_BLEND)).then_some(it | Features::ALPHA_MASK)
        };
        let surfaces = surfaces.flat_map(|it| [it].into_iter().chain(faded(it)));
        self.gpu
            .library
            .prefetch(surfaces.flat_map(|features| pipelines::surface_pipelines(features, shading)));
    }

    fn start_frame(&mut self, view: &View, request: FrameRequest) -> Result<()> {
        let mut graph = self.gpu.executor.begin()?;
        self.declare(&mut graph, view, request, 0)?;
        self.gpu.library.prefetch(graph.pipelines().iter().chain(graph.prewarm_pipelines()).copied());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn progress_never_falls_before_it_is_whole() {
        let mut progress = Progress::default();
        let fractions = [8, 6, 14, 2, 0, 4].map(|left| progress.advance(left));
        assert_eq!(fractions, [0.0, 0.25, 0.25, 0.875, 1.0, 0.0]);
    }
}
