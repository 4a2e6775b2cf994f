//! What is being shown: a model, a scene file or a demo, placed in a world.

use std::path::PathBuf;
use std::sync::Arc;

use emberline::glam::{Affine3A, UVec2, Vec3};
use emberline::{
    Bounds, Camera, Environment, Error, Exposure, InstanceHandle, Model, ModelHandle, Result, SceneFile,
    SceneHandle, World,
};

use crate::demo::{self, Demo};

/// Where a scene comes from.
#[derive(Clone)]
pub enum Source {
    File(PathBuf),
    Demo(&'static demo::Entry),
}

impl std::fmt::Display for Source {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(out),
            Self::Demo(demo) => write!(out, "demo:{}", demo.name),
        }
    }
}

/// Where the light from all around comes from.
#[derive(Clone)]
pub enum Sky {
    /// The scene's own, or else a studio.
    Default,
    None,
    Uniform(Vec3),
    File(PathBuf),
}

impl Sky {
    pub fn environment(&self, default: fn() -> Environment) -> Result<Option<Environment>> {
        match self {
            Self::Default => Ok(Some(default())),
            Self::None => Ok(None),
            Self::Uniform(nits) => Ok(Some(Environment::uniform(*nits))),
            Self::File(path) => Environment::load(path).map(Some),
        }
    }
}

/// A scene that has been read, and is not in a world yet.
pub struct Loaded {
    content: Content,
    /// `None` leaves it to a scene file.
    environment: Option<Option<Environment>>,
}

enum Content {
    Model(Model),
    Scene(Box<SceneFile>),
    Demo(&'static demo::Entry),
}

/// What a camera needs to know of a scene.
#[derive(Clone)]
pub struct Framing {
    pub bounds: Bounds,
    pub cameras: Vec<Camera>,
    /// A camera that moves with time, which comes before the others.
    pub flight: Option<Arc<dyn Fn(f64) -> Camera + Send + Sync>>,
    pub exposure: Exposure,
    /// What it asks for on top of the preset.
    pub settings: Vec<(String, String)>,
}

impl Framing {
    pub fn new(bounds: Bounds, cameras: Vec<Camera>) -> Self {
        Self {
            bounds,
            cameras,
            flight: None,
            exposure: Exposure::Auto { bias_stops: 0.0 },
            settings: Vec::new(),
        }
    }

    /// The scene's first camera, or else a view of all of it.
    pub fn camera(&self, size: UVec2) -> Camera {
        self.cameras
            .first()
            .copied()
            .unwrap_or_else(|| Camera::framing(self.bounds, size.x.max(1) as f32 / size.y.max(1) as f32))
    }

    pub fn center(&self) -> Vec3 {
        if self.bounds.is_empty() { Vec3::ZERO } else { self.bounds.center() }
    }
}

/// A scene in a world.
pub enum Stage {
    Model(ModelHandle, InstanceHandle),
    Scene(SceneHandle),
    Demo(Box<dyn Demo>),
}

impl Loaded {
    /// Does all the slow work that needs no world.
    pub fn read(source: &Source, sky: &Sky) -> Result<Self> {
        let content = || match source {
            Source::Demo(demo) => Ok(Content::Demo(demo)),
            Source::File(path)
                if path.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case("toml")) =>
            {
                let scene = SceneFile::load(path)?;
                scene.warnings().iter().for_each(|warning| log::warn!("{source}: {warning}"));
                Ok(Content::Scene(scene.into()))
            }
            Source::File(path) => {
                let model = Model::load(path)?;
                model.warnings().iter().for_each(|warning| log::warn!("{source}: {warning}"));
                Ok::<_, Error>(Content::Model(model))
            }
        };
        let environment =
            || sky.environment(if let Source::Demo(demo) = source { demo.sky } else { Environment::studio });
        let (content, environment) = rayon::join(content, environment);
        let (content, environment) = (content?, environment?);
        let has_own = matches!((&content, sky), (Content::Scene(_), Sky::Default));
        Ok(Self { content, environment: (!has_own).then_some(environment) })
    }

    pub fn place(self, world: &mut World) -> Result<(Stage, Framing)> {
        puffin::profile_function!();
        let placed = match self.content {
            Content::Demo(demo) => (demo.build)(world).map(|(demo, framing)| (Stage::Demo(demo), framing)),
            Content::Model(model) => {
                let handle = world.add_model(&model)?;
                let instance = world.add_model_instance(handle, Affine3A::IDENTITY)?;
                Ok((Stage::Model(handle, instance), Framing::new(model.bounds(), model.cameras().into())))
            }
            Content::Scene(scene) => {
                let exposure = scene
                    .exposure()
                    .map_or(Exposure::Auto { bias_stops: scene.exposure_bias_stops() }, Exposure::Fixed);
                let framing = Framing {
                    exposure,
                    settings: scene.settings().into(),
                    ..Framing::new(scene.bounds(), scene.cameras().into())
                };
                Ok((Stage::Scene(world.add_scene(&scene)?), framing))
            }
        };
        self.environment.into_iter().for_each(|environment| world.set_environment(environment));
        placed
    }
}

impl Stage {
    /// Brings the scene to a time, and commits it.
    pub fn advance(&mut self, world: &mut World, time_s: f64) -> Result<()> {
        puffin::profile_function!();
        if let Self::Demo(demo) = self {
            demo.animate(world, time_s)?;
        }
        world.commit();
        Ok(())
    }

    #[cfg_attr(not(feature = "viewer"), expect(dead_code, reason = "only the viewer replaces a scene"))]
    pub fn clear(self, world: &mut World) -> Result<()> {
        match self {
            Self::Model(model, instance) => {
                world.remove_instance(instance).and_then(|()| world.remove_model(model))
            }
            Self::Scene(scene) => world.remove_scene(scene),
            Self::Demo(mut demo) => std::mem::take(demo.set()).clear(world),
        }
    }
}
