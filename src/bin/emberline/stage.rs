//! What is being shown: a model, a scene file, a cooked folder or a demo, placed in a world.

use std::convert::identity;
use std::path::{Path, PathBuf};
use std::time::Duration;

use emberline::glam::{Affine3A, Vec3};
use emberline::{
    CookedFolder, Environment, Error, InstanceHandle, Model, ModelHandle, Playback, Result, SceneFile,
    SceneHandle, World,
};

use crate::choices::Choices;
use crate::demo::{self, Built, Demo, Make};
use crate::framing::Framing;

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
#[derive(Clone, Default)]
pub enum Sky {
    /// The scene's own, or else a studio.
    #[default]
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

/// How a scene is read.
#[derive(Clone, Default)]
pub struct Reading {
    pub sky: Sky,
    /// Of each background read from a cooked folder.
    pub delay: Duration,
    /// Whether a model may show before its images have been decoded.
    pub is_progressive: bool,
    /// Of a glTF file.
    pub scene: Option<String>,
    pub choices: Choices,
}

/// A scene that has been read, and is not in a world yet.
pub struct Loaded {
    content: Content,
    /// `None` leaves it to a scene file.
    environment: Option<Option<Environment>>,
    choices: Choices,
    source: Source,
}

enum Content {
    Model(Box<Model>),
    /// With what a demo adds to its framing.
    Scene(Box<SceneFile>, fn(Framing) -> Framing),
    Demo(fn(&mut World) -> Result<Built>),
}

/// A scene in a world.
pub enum Stage {
    Model(ModelHandle, InstanceHandle),
    Scene(SceneHandle),
    Demo(Box<dyn Demo>),
}

impl Loaded {
    /// Does all the slow work that needs no world.
    pub fn read(source: &Source, reading: &Reading) -> Result<Self> {
        let content = || {
            let cooked = |folder: &Path| CookedFolder::open(folder)?.read_delay(reading.delay).scene();
            let content = match source {
                Source::File(path)
                    if let Some(scene) = &reading.scene
                        && !path.is_dir()
                        && !is_toml(path) =>
                {
                    Content::Model(Model::load_scene(path, scene)?.into())
                }
                _ if reading.scene.is_some() => {
                    return Err(Error::Invalid(format!("{source}: --scene is only for a glTF file")));
                }
                Source::Demo(demo) => match demo.make {
                    Make::InWorld(build) => Content::Demo(build),
                    Make::Cooked(folder, frame) => Content::Scene(cooked(&folder()?)?.into(), frame),
                },
                Source::File(path) if path.is_dir() => Content::Scene(cooked(path)?.into(), identity),
                Source::File(path) if is_toml(path) => {
                    Content::Scene(SceneFile::load(path)?.into(), identity)
                }
                Source::File(path) if reading.is_progressive => {
                    Content::Model(Model::load_progressively(path)?.into())
                }
                Source::File(path) => Content::Model(Model::load(path)?.into()),
            };
            let warnings = match &content {
                Content::Model(model) => model.warnings(),
                Content::Scene(scene, _) => scene.warnings(),
                Content::Demo(_) => &[],
            };
            warnings.iter().for_each(|warning| log::warn!("{source}: {warning}"));
            Ok::<_, Error>(content)
        };
        let environment = || match (source, &reading.sky) {
            (Source::File(_), Sky::Default) => Ok(None),
            (Source::File(_), sky) => sky.environment(Environment::studio).map(Some),
            (Source::Demo(demo), sky) => sky.environment(demo.sky).map(Some),
        };
        let (content, environment) = rayon::join(content, environment);
        let (content, mut environment) = (content?, environment?);
        if let (Content::Model(model), None) = (&content, &environment) {
            environment = Some(Some(Environment::studio_for(model)));
        }
        Ok(Self { content, environment, choices: reading.choices.clone(), source: source.clone() })
    }

    pub fn place(self, world: &mut World) -> Result<(Stage, Framing)> {
        puffin::profile_function!();
        let placed = match self.content {
            Content::Demo(build) => build(world).map(|(demo, framing)| (Stage::Demo(demo), framing)),
            Content::Model(model) => {
                let handle = world.add_model(&model)?;
                let instance = world.add_model_instance(handle, Affine3A::IDENTITY)?;
                if model.clips().len() > 0 {
                    world.play(instance, Playback::clip(0))?;
                }
                let clips = model.clips().map(|(name, _)| name.into()).collect();
                Ok((Stage::Model(handle, instance), Framing { clips, ..self.choices.framing(&model) }))
            }
            Content::Scene(scene, frame) => {
                Ok((Stage::Scene(world.add_scene(&scene)?), frame(Framing::of(&scene))))
            }
        };
        self.environment.into_iter().for_each(|environment| world.set_environment(environment));
        let (mut stage, framing) = placed?;
        let instances = stage.instances(world)?;
        self.choices
            .apply(world, &instances)
            .map_err(|error| Error::Invalid(format!("{}: {error}", self.source)))?;
        Ok((stage, framing))
    }
}

fn is_toml(path: &Path) -> bool {
    path.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case("toml"))
}

impl Stage {
    pub fn instances(&mut self, world: &mut World) -> Result<Vec<InstanceHandle>> {
        match self {
            Self::Model(_, instance) => Ok(vec![*instance]),
            Self::Scene(scene) => world.scene_instances(*scene),
            Self::Demo(demo) => Ok(demo.set().instances.clone()),
        }
    }

    /// Brings the scene to a time and a scene file's player to a place. Rooms come when they have been read.
    pub fn pose(&mut self, world: &mut World, time_s: f64, player: Vec3) -> Result<()> {
        puffin::profile_function!();
        match self {
            Self::Demo(demo) => demo.animate(world, time_s),
            Self::Scene(_) => world.set_player(player),
            Self::Model(..) => Ok(()),
        }
    }

    /// As [`pose`](Self::pose), but waits for the rooms, and commits.
    pub fn arrive(&mut self, world: &mut World, time_s: f64, player: Vec3) -> Result<()> {
        if let Self::Scene(_) = self {
            world.set_player(player)?;
            world.wait_for_rooms()?;
        }
        self.pose(world, time_s, player).map(|()| world.commit())
    }

    #[cfg_attr(not(feature = "viewer"), expect(dead_code, reason = "only the viewer replaces a scene"))]
    pub fn clear(self, world: &mut World) -> Result<()> {
        world.clear_player();
        match self {
            Self::Model(model, instance) => world
                .set_day(None)
                .and(world.remove_instance(instance))
                .and_then(|()| world.remove_model(model)),
            Self::Scene(scene) => world.remove_scene(scene),
            Self::Demo(mut demo) => std::mem::take(demo.set()).clear(world),
        }
    }
}
