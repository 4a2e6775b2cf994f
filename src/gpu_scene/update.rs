//! Brings the scene up to date for a frame.

use std::sync::Arc;

use super::animation::Watchers;
use super::buckets::DrawLists;
use super::materials::Features;
use super::scene::GpuScene;
use rustc_hash::FxHashSet;

use crate::Result;
use crate::asset::Camera;
use crate::gpu::Device;
use crate::jobs::JobPool;
use crate::settings::{Settings, TerrainShading};
use crate::world::World;
use crate::world::extension::ViewImage;

impl GpuScene {
    /// From here on it follows a world.
    pub fn follow(&mut self, world: &mut World) -> Result<()> {
        world.take_commits().map(|commits| self.commits = Some(commits))
    }

    /// Starts to fill a device.
    pub fn attach(&mut self, device: &Arc<Device>) -> Result<()> {
        self.residency.attach(device)?;
        self.rays.reset(Some(device.clone()));
        self.layers.resend(&mut self.residency)
    }

    /// Lets go of all that is on the device.
    pub fn detach(&mut self) {
        self.residency.detach();
        self.rays.reset(None);
        self.materials.outdate();
        self.terrain.detach();
        self.ready.clear();
        self.extensions.all.iter_mut().for_each(|it| it.is_ready = false);
        self.lists_are_stale = true;
        self.forget_steps();
    }

    /// Applies what the game has committed, and takes in the uploads that have ended, or with `wait` all.
    pub fn update(&mut self, settings: &Settings, pool: &JobPool, wait: bool) -> Result<()> {
        puffin::profile_function!();
        self.residency.keeps_meshes = settings.gi;
        self.residency.model_images.most_whole_bytes = settings.whole_textures_bytes();
        self.instances.moves.persists =
            settings.needs_motion() || self.views.need_motion() || self.extensions.read(ViewImage::Velocity);
        let (commits, oldest_ns) = self.commits.as_ref().map(|it| it.take()).unwrap_or_default();
        self.committed_ns = self.committed_ns.or(oldest_ns);
        // A failure is reported at the end, so that the scene is whole whatever happens.
        let mut outcome =
            commits.into_iter().map(|it| self.apply_all(it)).reduce(Result::and).unwrap_or(Ok(()));
        self.pose(settings, pool);
        outcome = outcome.and(self.follow_joints()).and(self.follow_animation());
        let has_flickered = self.lights.flicker(settings.flicker.then_some(self.animation.time_s));
        self.note_light(has_flickered);
        self.lights.settle();
        // Waves, sways and custom materials change with the time.
        let has_ticked = std::mem::replace(&mut self.shaded_at_s, self.animation.time_s) != self.shaded_at_s;
        let is_timed = self.sways()
            || self.lists.features.intersects(Features::TIMED)
            || self.atmosphere.weather.is_some_and(|it| it.has_showers())
            || self.decals.hooks.read_time()
            || !self.passes.shown.is_empty()
            || self.extensions.tasks().next().is_some();
        self.edits += u64::from(has_ticked && is_timed);
        self.note_light(has_ticked && self.lights.hooks.read_time());
        let disabled = Features::disabled_by(settings);
        let has_other_features = std::mem::replace(&mut self.disabled, disabled) != disabled;
        outcome = outcome
            .and(self.terrain.reserve_clutter(
                settings,
                &mut self.instances,
                &self.residency,
                &self.materials,
            ))
            .and(self.layers.set_legend(settings.inspect, &mut self.residency))
            .and(self.residency.receive(wait))
            .and(self.receive_rays(wait));
        self.follow_environment(settings);
        let new_meshes = self.refit_batches();
        self.layers.settle(&self.residency);
        self.lists_are_stale |= has_other_features | new_meshes;
        let has_other_sways = std::mem::take(&mut self.materials.has_other_sways);
        self.fit_sways(has_other_sways);
        self.lists_are_stale |= self.instances.settle();
        let new_textures = std::mem::take(&mut self.residency.textures.changed);
        let changed = self
            .materials
            .resolve(&self.residency, &new_textures, settings)
            .inspect_err(|_| self.materials.outdate())?;
        self.edits += u64::from(changed.is_some() || !new_textures.is_empty());
        self.decals.settle(&self.materials, disabled, changed.is_some() || has_other_features);
        self.edits +=
            u64::from(self.particles.settle(&self.materials, settings, disabled, self.animation.time_s));
        self.lights.resolve_cookies(&self.residency.textures)?;
        let painted_sky = self.atmosphere.painted_sky.filter(|_| settings.painted_sky);
        self.air.resolve_painted_sky(painted_sky, &self.residency.textures)?;
        // No other map has a say in a shadow.
        let other_alphas = std::mem::take(&mut self.materials.other_alphas);
        if !other_alphas.is_empty() {
            self.instances
                .outdate_shadows(|material| other_alphas.contains(&self.materials.original(material)));
        }
        let has_other_alpha_tests = changed.is_some_and(|features| features.contains(Features::ALPHA_MASK));
        self.revision += u64::from(has_other_alpha_tests);
        self.looks += u64::from(changed.is_some() || !new_textures.is_empty());
        let restyled = std::mem::take(&mut self.materials.restyled);
        if !restyled.is_empty() && !self.probes.is_empty() {
            self.instances.restyle(|material| restyled.contains(&self.materials.original(material)));
        }
        self.note_light(self.lights.has_cookie_among(&new_textures));
        self.instances.casters.everywhere += u64::from(has_other_features);
        self.instances.casters.settle(&self.materials);
        // A page is filtered when it is read, so making it takes no anisotropy.
        let anisotropy = if settings.terrain == TerrainShading::Direct { settings.anisotropy } else { 1 };
        self.terrain.resolve(
            &self.residency,
            &self.materials,
            anisotropy,
            changed.is_some() || !new_textures.is_empty() || new_meshes,
        )?;
        outcome
    }

    pub fn pose(&mut self, settings: &Settings, pool: &JobPool) {
        self.animation.stand_on(self.terrain.heightfield.as_ref().map(|it| it.number));
        let watchers = self.animation.live_view.filter(|_| settings.culling).map(|(main, picture)| {
            let others = self.views.all.iter().map(|it| {
                let texture = it.desc.texture.and_then(|texture| self.residency.textures.writable(texture));
                (it.desc.view.camera, texture.map_or(it.desc.view.pixels_in(picture)[1], |it| it.desc.size))
            });
            Watchers::new(others.chain([(main.camera, main.pixels_in(picture)[1])]), &self.lights, settings)
        });
        self.animation.pose(
            pool,
            settings.animation,
            watchers.as_ref(),
            self.terrain.heightfield.as_ref().map(|it| it.terrain()),
        );
    }

    /// A dynamic sky takes the place of the environment, and of its sun.
    fn follow_environment(&mut self, settings: &Settings) {
        let is_wanted = settings.environment_sun && !(settings.sky && self.atmosphere.sky.is_some());
        let sun = self.residency.environment.as_ref().and_then(|it| it.sun).filter(|_| is_wanted);
        let has_other_sun = self.lights.set_environment_sun(sun.map(|sun| sun.light));
        self.note_light(has_other_sun);
    }

    pub(super) fn note_light(&mut self, has_changed: bool) {
        self.edits += u64::from(has_changed);
        self.light_edits += u64::from(has_changed);
    }

    /// Says whether any mesh has changed.
    fn refit_batches(&mut self) -> bool {
        let changed = std::mem::take(&mut self.residency.changed_meshes);
        if !changed.is_empty() {
            self.instances.refit(|mesh, material| {
                changed.contains(&mesh).then(|| self.residency.mesh(mesh).batch_row(material))
            });
            self.edits += 1;
        }
        !changed.is_empty()
    }

    /// Brings the draw lists up to date. Surfaces of a new kind join them once `is_ready` says so.
    pub fn take_ready(&mut self, mut is_ready: impl FnMut(Features) -> Result<bool>) -> Result<()> {
        loop {
            if std::mem::take(&mut self.lists_are_stale) {
                self.revision += 1;
                (self.lists, self.waiting) = DrawLists::new(self);
                self.rays.outdate();
            }
            for features in std::mem::take(&mut self.waiting) {
                if is_ready(features)? {
                    self.lists_are_stale |= self.ready.insert(features);
                    self.untried.push(features);
                    self.outdate_surfaces(features);
                } else {
                    self.waiting.insert(features);
                }
            }
            if !self.lists_are_stale {
                return Ok(());
            }
        }
    }

    /// Makes all other combinations of features wait for their pipelines again.
    pub fn keep_ready(&mut self, stays: impl Fn(&Features) -> bool) {
        let count = self.ready.len();
        self.ready.retain(stays);
        self.lists_are_stale |= self.ready.len() != count;
    }

    /// Makes those that no picture has had yet wait again, as their passes lack other pipelines. Says whether there were any.
    pub fn withdraw_untried(&mut self) -> bool {
        let untried = std::mem::take(&mut self.untried);
        self.keep_ready(|features| !untried.contains(features));
        !untried.is_empty()
    }

    /// Surfaces of these features have begun to be drawn.
    fn outdate_surfaces(&mut self, features: Features) {
        let own = self.instances.batches().filter(|(_, key)| {
            self.features_of(key.mesh, key.material, self.shown.decals, self.disabled) == features
        });
        let own = FxHashSet::from_iter(own.map(|it| it.1));
        self.instances.outdate_batches(|key| own.contains(&key));
    }

    /// Whether some of the world is not drawn yet, for want of its data or its pipelines.
    pub fn is_loading(&self) -> bool {
        self.residency.pending() > 0
            || self.rays.is_loading()
            || !self.waiting.is_empty()
            || self.commits.iter().any(|it| !it.is_empty())
            || self.passes.next.is_some()
            || self.extensions.all.iter().any(|it| !it.is_ready)
    }

    /// How many meshes and textures are on their way.
    pub fn uploads_left(&self) -> usize {
        self.residency.pending() + self.rays.pending()
    }

    /// Call once a frame that holds the tables' changes has been submitted.
    pub fn mark_sent(&mut self) {
        self.rays.mark_sent(&self.instances.rows);
        self.instances.rows.mark_sent();
        self.instances.batch_rows.mark_sent();
        self.materials.rows.mark_sent();
        self.materials.lobe_rows.mark_sent();
        self.wind.rows.mark_sent();
        self.wind.keys.mark_sent();
        self.lights.rows.mark_sent();
        self.decals.rows.mark_sent();
        self.lists.buckets.mark_sent();
        self.lists.batches.mark_sent();
        self.lists.groups.mark_sent();
        self.lists.clustered.mark_sent();
        self.extensions.mark_sent();
        self.deformation.cloth.mark_sent();
    }

    /// Call once a frame that draws the scene has been submitted.
    pub fn mark_simulated(&mut self, is_first_view: bool) {
        self.particles.mark_simulated();
        self.wind.maps = [self.wind.maps[usize::from(!is_first_view)]; 2];
    }

    /// Forgets what earlier frames left of particles and marks.
    pub fn forget_steps(&mut self) {
        self.particles.forget_steps();
        (self.wind.maps[1], self.replayed) = (None, None);
    }

    /// The same, unless that has just been done for this very scene. Says whether marks must be stepped before they can show.
    pub fn replay(&mut self, camera: Camera) -> bool {
        let moment = Some((self.animation.time_s, self.edits, camera));
        let is_new = self.replayed != moment || self.particles.simulated_s != self.animation.time_s;
        if is_new {
            self.forget_steps();
        }
        self.replayed = moment;
        is_new && self.particles.has_marks()
    }

    /// Call once a picture has been submitted. Motion is counted from there.
    pub fn mark_shown(&mut self) {
        self.untried.clear();
        self.instances.moves.restart();
        self.instances.casters.rigid += u64::from(!self.instances.fed.is_empty());
        self.deformation.mark_shown();
        self.materials.mark_shown();
        self.shown_at_s = self.animation.time_s;
        self.terrain.earlier_forces = None;
        self.wind.winds[1] = self.wind.winds[0];
    }

    /// Whether anything has, since the last picture.
    pub fn has_moved(&self) -> bool {
        let has_ticked = self.animation.time_s != self.shown_at_s;
        !self.instances.moves.before.is_empty()
            || self.terrain.stirred().next().is_some()
            || has_ticked
                && (self.sways()
                    || !self.particles.live_emitters.is_empty()
                    || !self.instances.fed.is_empty())
    }
}
