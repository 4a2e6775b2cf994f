//! Hot reload of models, textures, grades and scene files.

use std::any::Any;
use std::sync::Arc;

use super::loaded::SceneFile;
use crate::Result;
use crate::asset::{Model, TextureHandle};
use crate::world::{Asset, Fresh, Grade, GradeHandle, ModelHandle, SceneHandle, World};

/// What [`World::reload_changed`] has replaced. Its handle stays valid.
#[non_exhaustive]
pub enum Reloaded {
    /// A model, in all its instances.
    Model(ModelHandle),
    /// A texture, in all its materials.
    Texture(TextureHandle),
    /// A scene, with its file as it is now, for its cameras and settings.
    Scene(SceneHandle, Box<SceneFile>),
    /// The LUT of a grade.
    Grade(GradeHandle),
}

impl Fresh for SceneFile {
    fn faults(&self) -> usize {
        self.origin.as_ref().map_or(0, |origin| origin.faults)
    }

    fn warnings(&self) -> &[String] {
        self.warnings()
    }
}

impl World {
    /// Replaces the models, textures, grades and scenes whose files have changed, cooked or not. Call it every tick for hot reload.
    ///
    /// Files are looked at and read in the background, so it never waits. One that cannot be read, perhaps because it
    /// is half written, is a warning in the log, and the old asset stays.
    pub fn reload_changed(&mut self) -> Vec<Reloaded> {
        let mut reloaded = Vec::new();
        for (asset, watch, fresh) in self.watchlist.poll() {
            // The game may have removed or replaced it meanwhile.
            if self.watchlist.watches.get(&asset).is_some_and(|known| Arc::ptr_eq(known, &watch)) {
                match fresh.and_then(|fresh| self.replace(asset, fresh)) {
                    Ok(replaced) => reloaded.push(replaced),
                    Err(error) => log::warn!("{error}; the old one stays"),
                }
            }
        }
        reloaded
    }

    fn replace(&mut self, asset: Asset, fresh: Box<dyn Any>) -> Result<Reloaded> {
        fn downcast<T: Any>(fresh: Box<dyn Any>) -> Box<T> {
            fresh.downcast().expect("an asset is read again as what it was")
        }
        match asset {
            Asset::Model(handle) => {
                self.set_model(handle, &downcast::<Model>(fresh)).map(|()| Reloaded::Model(handle))
            }
            Asset::Texture(handle) => {
                self.set_texture(handle, *downcast(fresh)).map(|()| Reloaded::Texture(handle))
            }
            Asset::Scene(handle) => {
                let scene = downcast::<SceneFile>(fresh);
                self.set_scene(handle, &scene).map(|()| Reloaded::Scene(handle, scene))
            }
            Asset::Grade(handle) => {
                let grade = Grade { lut: *downcast(fresh), ..self.grades.get(handle)?.clone() };
                self.set_grade(handle, grade).map(|()| Reloaded::Grade(handle))
            }
        }
    }
}
