//! Scene files in a world.

use super::air;
use super::loaded::SceneFile;
use crate::asset::canvas::Canvas;
use crate::world::{Asset, CanvasLayer, InstanceHandle, PlacedScene, SceneHandle, World};
use crate::{Error, Result};

impl World {
    /// The instances of a scene's models, in the order of its file. [`set_scene`](Self::set_scene) makes new ones.
    pub fn scene_instances(&mut self, scene: SceneHandle) -> Result<Vec<InstanceHandle>> {
        Ok(self.scenes.get(scene)?.limited.instances.clone())
    }

    /// Adds all that a scene file describes. Its environment replaces the world's, as do any terrain, air, sprites, UI and radii of rooms.
    pub fn add_scene(&mut self, scene: &SceneFile) -> Result<SceneHandle> {
        let placed = self.place_scene(scene, None)?;
        let handle = self.scenes.add(placed);
        self.adopt_scene(handle, scene, true).map(|()| handle)
    }

    /// Replaces a scene. An environment that has been set since it was added stays.
    pub fn set_scene(&mut self, handle: SceneHandle, scene: &SceneFile) -> Result<()> {
        let placed = self.place_scene(scene, Some(handle))?;
        // The new rooms take hold of their models before the old ones let go.
        self.update_rooms(false)?;
        std::mem::replace(self.scenes.get(handle)?, placed).remove(self)?;
        self.adopt_scene(handle, scene, self.environment_of == Some(handle))
    }

    /// Removes all that a scene file added, but for its environment, its time of day and its radii of rooms.
    pub fn remove_scene(&mut self, scene: SceneHandle) -> Result<()> {
        self.watchlist.forget(Asset::Scene(scene));
        self.scenes.remove(scene)?.remove(self)?;
        self.clear_atmosphere(scene)?;
        self.clear_canvases(scene)
    }

    /// What the world has a limit on is taken out of a scene that is `replaced` first, once the new one is known to fit.
    fn place_scene(&mut self, scene: &SceneFile, replaced: Option<SceneHandle>) -> Result<PlacedScene> {
        let document = &scene.document;
        let old = replaced
            .map(|old| self.scenes.get(old).map(|it| it.limited.clone()))
            .transpose()?
            .unwrap_or_default();
        let old_rooms =
            replaced.map_or(Ok(Vec::new()), |old| self.scenes.get(old).map(|it| it.rooms.clone()))?;
        let coming = document.model.iter().map(|entry| entry.get_ref()).map(|it| {
            [&it.path]
                .into_iter()
                .chain(&it.wears)
                .map(|name| scene.assets.models[name.get_ref()].parts.len())
                .sum::<usize>()
                + 1
        });
        let leaving = old.instances.iter().map(|&instance| self.capacity_taken_by(instance)).sum();
        self.check_capacity(coming.sum::<usize>().saturating_sub(leaving))?;
        self.check_room_for_decals(document.decal.len().saturating_sub(old.decals.len()))?;
        self.check_room_for_particles(
            document.particle.len().saturating_sub(old.particles.types.len()),
            document.emitter.len().saturating_sub(old.particles.emitters.len()),
        )?;
        self.check_room_for_views(document.view.len().saturating_sub(old.views.len()))?;
        self.check_rooms(document.room.len().saturating_sub(old_rooms.len()))?;
        self.check_room_for_probes(
            document.probes.iter().map(|it| it.get_ref().spacing_m.is_some()),
            &old.probes,
        )?;
        if let Some(replaced) = replaced {
            std::mem::take(&mut self.scenes.get(replaced)?.limited).remove(self)?;
            old_rooms.into_iter().try_for_each(|room| self.retire_room(room))?;
        }
        PlacedScene::new(self, scene).map_err(|(_, cause)| Error::Invalid(cause))
    }

    fn adopt_scene(&mut self, handle: SceneHandle, scene: &SceneFile, with_environment: bool) -> Result<()> {
        self.watchlist.watch(Asset::Scene(handle), scene.origin.clone());
        if with_environment {
            self.set_environment(scene.assets.environment.clone());
            self.environment_of = Some(handle);
        }
        self.clear_atmosphere(handle)?;
        air::set_atmosphere(self, &scene.document).map_err(|(_, cause)| Error::Invalid(cause))?;
        air::parts_of_atmosphere(&scene.document)
            .for_each(|part| self.atmosphere.owners[part as usize] = Some(handle));
        self.clear_canvases(handle)?;
        for (level, canvas) in [CanvasLayer::Sprites, CanvasLayer::Ui].into_iter().zip(&scene.canvases) {
            if !canvas.runs.is_empty()
                || (level == CanvasLayer::Sprites && scene.document.cross_fade.is_some())
            {
                self.set_canvas(level, canvas.clone())?;
                self.canvas_of[level as usize] = Some(handle);
            }
        }
        if self.canvas_of[CanvasLayer::Sprites as usize] == Some(handle) {
            self.set_cross_fade(scene.document.cross_fade.as_ref().map(|fraction| *fraction.get_ref()))?;
        }
        Ok(())
    }

    /// Those that are still a scene's.
    fn clear_canvases(&mut self, scene: SceneHandle) -> Result<()> {
        let [has_sprites, has_ui] = self.canvas_of.map(|owner| owner == Some(scene));
        if has_sprites {
            self.set_sprites(Canvas::default())?;
            self.set_cross_fade(None)?;
        }
        if has_ui { self.set_ui(Canvas::default()) } else { Ok(()) }
    }
}
