//! Shares the atlas out among the local lights, and chooses the tiles that a frame draws.
//!
//! Each light earns a size by how large it looks, and all are scaled down together until they fit. Only faces through which something
//! in view is lit get a tile. A frame's budget goes first to faces that have none, at a coarser size if it is short.

use std::cell::LazyCell;

use rustc_hash::FxHashMap;

use super::casters::DYNAMIC;
use super::lamp::{Face, Lamp, Projection};
use super::tiles::{Tile, Tiles};
use crate::asset::{Bounds, Light, LightKind};
use crate::gpu_scene::{GpuScene, LightRow, Sight, prominence};
use crate::settings::{Settings, Shadows};

/// A texel at half of a light's reach may be this many pixels wide.
const TEXEL_PX: f32 = 1.5;
/// Each earns this many more, as a small tile loses much to its margin and its bias.
const EXTRA_TEXELS: f32 = 64.0;
/// A light among brighter ones counts as reaching this many times as far as where it would equal them all.
const OUTSHONE_REACH: f32 = 4.0;
/// When the atlas is short, this fraction of it is shared out. The rest is for tiles that fade.
const SHARED_OUT: f32 = 7.0 / 8.0;
/// However small a tile is, drawing it costs this fraction of one of full size.
const LEAST_COST: f32 = 1.0 / 8.0;
/// For each tile of the budget, this many faces may have their dynamic casters drawn.
const DYNAMIC_FACES_PER_TILE: usize = 2;
/// No face has fewer turns at that than this fraction of another's of the same light.
const LEAST_NEARNESS: f32 = 1.0 / 8.0;
/// In a hurry a frame draws this many faces, whatever their size. More would only make its graph slow to compile.
const HURRIED_FACES: f32 = 128.0;

#[derive(Clone, Default)]
pub struct AtlasPlan {
    /// In the order of their rows.
    pub lamps: Vec<Lamp>,
    pub tiles: Tiles,
    /// Whether any caster has ever been dynamic, so that there is a second atlas.
    pub has_dynamic: bool,
    /// Counts the times that a face has gained a shadow or lost one.
    pub gains_and_losses: u64,
    /// Whether the budget has left anything for later frames.
    is_behind: bool,
    /// Whether a face found no room, so that those that have more than they should give it up.
    is_crowded: bool,
}

/// What is left of a frame's budget.
struct Budget {
    left: f32,
    hurries: bool,
}

impl Budget {
    fn cost(&self, level: u32) -> f32 {
        if self.hurries { 1.0 } else { (-(level as f32)).exp2().max(LEAST_COST) }
    }

    /// The last to be served may overdraw it, or a budget smaller than one light would serve none.
    fn spend(&mut self, level: u32, faces: usize) -> bool {
        let has_any = self.left > 0.0;
        self.left -= self.cost(level) * faces as f32;
        has_any
    }
}

impl AtlasPlan {
    /// Static casters have changed within these boxes, or with `None` anywhere.
    pub fn invalidate(&mut self, boxes: Option<&[Bounds]>) {
        let edge = self.tiles.full_edge >> self.tiles.coarsest_level();
        for Lamp { faces, projection, reach, .. } in &mut self.lamps {
            let near = boxes.map(|all| Vec::from_iter(all.iter().filter(|it| it.overlaps(reach))));
            for (index, face) in faces.iter_mut().enumerate().filter(|it| it.1.tile.is_some()) {
                face.is_stale |= near
                    .as_ref()
                    .is_none_or(|all| all.iter().any(|&&it| projection.sight(index, edge).sees(it)));
            }
        }
    }

    /// The atlas has lost what it held. Its shadows come back without a fade.
    pub fn forget_tiles(&mut self) {
        self.tiles = Tiles::new(self.tiles.count, self.tiles.full_edge);
        self.lamps.iter_mut().for_each(|lamp| {
            lamp.faces = lamp.faces.map(|it| Face { is_needed: it.is_needed, ..Face::default() })
        });
    }

    pub fn has_tiles(&self) -> bool {
        self.lamps.iter().any(Lamp::has_tiles)
    }

    /// Whether later frames would show what this one does.
    pub fn is_settled(&self) -> bool {
        let fades = |lamp: &Lamp| {
            lamp.faces
                .iter()
                .any(|it| it.tile.is_some() && (it.fading.is_some() || it.strength < 1.0 || !lamp.casts))
        };
        !self.is_behind && !self.lamps.iter().any(fades)
    }

    /// The first of the `sights` is the main view's. In a `hurry` nothing fades, and every tile has exactly the size that it should.
    pub fn advance(&mut self, scene: &GpuScene, sights: &[Sight], settings: &Settings, hurry: bool) {
        puffin::profile_function!();
        // Without a cache every tile is drawn anyway, so there is neither a budget nor a past.
        let (hurries, is_cached) = (hurry || !settings.shadow_cache, settings.shadow_cache);
        self.follow_lights(scene, settings);
        self.look_from(scene, sights);
        let is_short = self.share_out();
        if !is_cached {
            self.forget_tiles();
        }
        for lamp in &mut self.lamps {
            for face in &mut lamp.faces {
                face.fade(&mut self.tiles, lamp.casts, hurries);
                (face.draws_static, face.draws_dynamic) = (false, false);
                if hurries && face.is_needed && face.tile.is_some_and(|it| it.level != lamp.level) {
                    face.release(&mut self.tiles);
                }
            }
        }

        let left = match (is_cached, hurries) {
            (false, _) => f32::INFINITY,
            (true, true) => HURRIED_FACES,
            (true, false) => settings.shadow_tiles_per_frame as f32,
        };
        let mut budget = Budget { left, hurries };
        let shrinks = is_short || std::mem::take(&mut self.is_crowded);
        self.is_behind = false;
        self.draw_missing(settings, &mut budget);
        if hurries
            && self.is_crowded
            && self.lamps.iter().flat_map(|it| &it.faces).any(|it| it.tile.is_some() && !it.draws_static)
            && self.fits()
        {
            // What it has kept lies in the way. From the largest down, all will fit.
            self.forget_tiles();
            self.draw_missing(settings, &mut Budget { left, hurries });
        }
        self.draw_outdated(&mut budget, shrinks);
        for face in self.lamps.iter_mut().flat_map(|it| &mut it.faces) {
            face.was_bare = face.is_needed && face.tile.is_none();
        }
        self.find_dynamic(scene);
        self.draw_dynamic(if hurries {
            usize::MAX
        } else {
            DYNAMIC_FACES_PER_TILE * settings.shadow_tiles_per_frame as usize
        });
    }

    /// Tells the light table. Its suns are left as they are.
    pub fn publish(&self, scene: &mut GpuScene) {
        let rows = FxHashMap::from_iter(
            (0..).zip(&self.lamps).filter(|it| it.1.has_tiles()).map(|(row, lamp)| (lamp.handle, row)),
        );
        let shadow_of = |handle| rows.get(&handle).copied().unwrap_or(LightRow::NO_SHADOW);
        let others = scene
            .lights
            .iter()
            .filter(|(handle, light, row)| light.kind != LightKind::Sun && row.shadow != shadow_of(*handle));
        for handle in Vec::from_iter(others.map(|it| it.0)) {
            scene.lights.amend(handle, |row| row.shadow = shadow_of(handle));
        }
    }

    /// Takes in the lights as they are now. One that has stopped casting stays until its shadow has faded.
    fn follow_lights(&mut self, scene: &GpuScene, settings: &Settings) {
        let mut before = FxHashMap::from_iter(self.lamps.drain(..).map(|lamp| (lamp.handle, lamp)));
        let lights =
            scene.lights.iter().filter(|it| it.1.kind != LightKind::Sun && settings.local_lights_cast());
        for (handle, light, row) in lights {
            let casts = priority(light, settings) > 0.0;
            let known = before.remove(&handle).filter(|it| casts || it.has_tiles());
            let lamp =
                known.or_else(|| casts.then(|| Lamp::new(handle, light, Projection::of(light, settings))));
            self.lamps.extend(lamp.map(|lamp| Lamp { light: *light, reach: row.bounds(), casts, ..lamp }));
        }
        self.lamps.sort_by_key(|lamp| lamp.handle);
        self.gains_and_losses += before.len() as u64;
        before.into_values().flat_map(|lamp| lamp.faces).for_each(|mut face| face.release(&mut self.tiles));

        // It grows by doubling, up to the setting, so that a few lights do not take the memory of hundreds.
        let faces: usize = self.lamps.iter().map(|it| it.projection.face_count()).sum();
        let count = (6 * faces.div_ceil(6).next_power_of_two() as u32)
            .max(self.tiles.count)
            .min(settings.shadow_tiles);
        if (count, settings.shadow_tile_size) != (self.tiles.count, self.tiles.full_edge) {
            self.tiles = Tiles::new(count, settings.shadow_tile_size);
            self.forget_tiles();
        }
        for lamp in &mut self.lamps {
            lamp.claim = priority(&lamp.light, settings);
            lamp.wanted = Projection::of(&lamp.light, settings);
        }
    }

    /// Finds the faces that are needed, and what each light earns.
    fn look_from(&mut self, scene: &GpuScene, sights: &[Sight]) {
        let focus = scene.player.unwrap_or(sights[0].eye);
        let all_lux: f32 = self.lamps.iter().map(|it| prominence(&it.light, focus)).sum();
        for lamp in &mut self.lamps {
            let (light, reach) = (&lamp.light, lamp.reach);
            let seeing = || sights.iter().filter(move |sight| sight.sees(reach));
            for (index, face) in lamp.faces.iter_mut().enumerate() {
                // Out of view, a light may still light a probe.
                face.is_needed = index < lamp.wanted.face_count()
                    && (!scene.probes.is_empty()
                        || seeing().any(|sight| sight.sees_hull(&lamp.wanted.hull(index))));
            }
            let candela = light.intensity * light.color.max_element();
            let half_reach_m =
                (light.range_m / 2.0).min(OUTSHONE_REACH * (candela / all_lux.max(1e-30)).sqrt()).max(1e-9);
            let pixel_m = |sight: &Sight| {
                sight.pixel_m.x + sight.pixel_m.y * sight.eye.distance(light.position).max(half_reach_m / 2.0)
            };
            let pixel_m = seeing().map(pixel_m).fold(pixel_m(&sights[0]), f32::min);
            let texels = 2.0 * lamp.wanted.outer_slope() * half_reach_m / (TEXEL_PX * pixel_m);
            lamp.earned_edge = (texels + EXTRA_TEXELS) * lamp.claim.sqrt();
            lamp.claim *= prominence(light, focus);
        }
    }

    /// Gives each light its level, and says whether any has less than it earns for want of room.
    fn share_out(&mut self) -> bool {
        let (full_edge, coarsest) = (self.tiles.full_edge as f32, self.tiles.coarsest_level());
        let mut scale = 1.0;
        loop {
            for lamp in &mut self.lamps {
                lamp.level = ((full_edge / (lamp.earned_edge * scale)).log2().max(0.0) as u32).min(coarsest);
            }
            let room = self.tiles.count as f32 * if scale < 1.0 { SHARED_OUT } else { 1.0 };
            if self.needed_area() <= room || scale < 1e-6 {
                return scale < 1.0;
            }
            scale *= 0.8;
        }
    }

    /// In tiles of full size.
    fn needed_area(&self) -> f32 {
        self.lamps.iter().map(|it| it.needed_faces().count() as f32 / (1 << (2 * it.level)) as f32).sum()
    }

    fn fits(&self) -> bool {
        self.needed_area() <= self.tiles.count as f32
    }

    /// The lights by how much they need to be drawn.
    fn by_urgency(&self, has_work: impl Fn(&Lamp) -> bool) -> Vec<usize> {
        let urgency = |&index: &usize| self.lamps[index].claim * (1 + self.lamps[index].waited) as f32;
        let mut order = Vec::from_iter((0..self.lamps.len()).filter(|&index| has_work(&self.lamps[index])));
        order.sort_by(|one, other| urgency(other).total_cmp(&urgency(one)));
        order
    }

    /// Draws the faces that have no tile, and all those of a light that has moved.
    fn draw_missing(&mut self, settings: &Settings, budget: &mut Budget) {
        let missing = |lamp: &Lamp| {
            Vec::from_iter(
                lamp.needed_faces()
                    .filter(|&it| lamp.wanted != lamp.projection || lamp.faces[it].tile.is_none()),
            )
        };
        let mut order = self.by_urgency(|lamp| !missing(lamp).is_empty());
        let coarsest = self.tiles.coarsest_level();
        let cost = |coarser: &u32| -> f32 {
            let lamps = order.iter().map(|&index| &self.lamps[index]);
            lamps.map(|it| budget.cost((it.level + coarser).min(coarsest)) * missing(it).len() as f32).sum()
        };
        let coarser = if budget.hurries {
            0
        } else {
            (0..LEAST_COST.recip().log2() as u32).take_while(|it| cost(it) > budget.left).count() as u32
        };
        if budget.hurries {
            order.sort_by_key(|&index| self.lamps[index].level);
        }
        for index in order {
            let (faces, level) =
                (missing(&self.lamps[index]), (self.lamps[index].level + coarser).min(coarsest));
            if !self.serve(index, budget.spend(level, faces.len())) {
                continue;
            }
            let lamp = &mut self.lamps[index];
            let had_tiles = lamp.faces.map(|it| it.tile.is_some());
            if std::mem::replace(&mut lamp.projection, lamp.wanted) != lamp.wanted {
                lamp.faces.iter_mut().for_each(|face| face.release(&mut self.tiles));
            }
            for at in faces {
                let tile = (level..=coarsest).find_map(|level| self.take(level));
                let lamp = &mut self.lamps[index];
                let face = &mut lamp.faces[at];
                if !had_tiles[at] {
                    face.strength = f32::from(budget.hurries || !face.was_bare);
                    self.gains_and_losses += u64::from(tile.is_some() && settings.shadow_cache);
                }
                (face.tile, face.draws_static) = (tile, tile.is_some());
                self.is_behind |= coarser > 0 && level != lamp.level;
            }
        }
    }

    /// Draws the faces whose casters have changed, and those that should have another size. Unless it `shrinks` all, one that is only
    /// a little too large stays.
    fn draw_outdated(&mut self, budget: &mut Budget, shrinks: bool) {
        let wants = |lamp: &Lamp, face: &Face| {
            let tile = face.tile.filter(|_| !face.draws_static && lamp.wanted == lamp.projection)?;
            let resizes = face.fading.is_none()
                && (tile.level > lamp.level || tile.level + u32::from(!shrinks) < lamp.level);
            (resizes || face.is_stale).then_some(if resizes { lamp.level } else { tile.level })
        };
        for index in
            self.by_urgency(|lamp| lamp.needed_faces().any(|it| wants(lamp, &lamp.faces[it]).is_some()))
        {
            for at in self.lamps[index].needed_faces() {
                let Some(level) = wants(&self.lamps[index], &self.lamps[index].faces[at]) else { continue };
                if !self.serve(index, budget.left > 0.0) {
                    break;
                }
                let Face { tile: Some(old), is_stale, .. } = self.lamps[index].faces[at] else { continue };
                let new = (level != old.level).then(|| self.take(level)).flatten();
                let face = &mut self.lamps[index].faces[at];
                match new {
                    Some(new) if !is_stale => (face.tile, face.fading) = (Some(new), Some((old, 1.0))),
                    // A stale tile is not worth fading from, and in a full atlas a smaller one must come out of the old.
                    _ if new.is_some() || level > old.level => {
                        face.release(&mut self.tiles);
                        face.tile = new.or_else(|| self.tiles.take(level));
                    }
                    _ if is_stale => face.fading.take().into_iter().for_each(|it| self.tiles.give_back(it.0)),
                    _ => continue,
                }
                (face.is_stale, face.draws_static) = (false, true);
                budget.spend(face.tile.map_or(level, |it| it.level), 1);
            }
        }
    }

    /// Notes whether a light's turn has come.
    fn serve(&mut self, index: usize, has_budget: bool) -> bool {
        let waited = &mut self.lamps[index].waited;
        *waited = if has_budget { 0 } else { *waited + 1 };
        self.is_behind |= !has_budget;
        has_budget
    }

    /// Faces that nothing needs keep their tiles until there is no other room.
    fn take(&mut self, level: u32) -> Option<Tile> {
        let mut idle = self
            .lamps
            .iter_mut()
            .flat_map(|it| &mut it.faces)
            .filter(|it| !it.is_needed && it.tile.is_some());
        loop {
            if let Some(tile) = self.tiles.take(level) {
                return Some(tile);
            }
            let Some(face) = idle.next() else {
                self.is_crowded = true;
                return None;
            };
            face.release(&mut self.tiles);
        }
    }

    fn find_dynamic(&mut self, scene: &GpuScene) {
        let casts = |&(_, material): &(Bounds, _)| scene.materials.may_cast(material);
        let has_tiles = self.has_tiles();
        let dynamic = Vec::from_iter(
            scene.instances.dynamic(DYNAMIC).take_while(|_| has_tiles).filter(casts).map(|it| it.0),
        );
        let draws_static = self.lamps.iter().flat_map(|it| &it.faces).any(|it| it.draws_static);
        let swayers = Vec::from_iter(
            scene.instances.swayers().take_while(|_| draws_static).filter(casts).map(|it| it.0),
        );
        self.has_dynamic |= !dynamic.is_empty();
        for Lamp { faces, projection, reach, light, .. } in &mut self.lamps {
            // From 0 at the end of the light's range, where a shadow is too faint to see, to 1 at the light.
            let nearness = |it: &Bounds| (1.0 - it.distance(light.position) / light.range_m).max(0.0).powi(2);
            let near = Vec::from_iter(dynamic.iter().filter(|it| it.overlaps(reach) && nearness(it) > 0.0));
            for (index, face) in faces.iter_mut().enumerate().filter(|it| it.1.is_needed) {
                let Some(edge) = face.tiles().map(|tile| self.tiles.edge(tile)).min() else { continue };
                let sight = LazyCell::new(|| projection.sight(index, edge));
                // Those that sway are found again only with the static casters.
                if face.draws_static {
                    face.has_swayer = swayers.iter().any(|it| it.overlaps(reach) && sight.sees(*it));
                }
                let nearest =
                    near.iter().filter(|it| sight.sees(***it)).map(|it| nearness(it)).reduce(f32::max);
                face.has_dynamic = face.has_swayer || nearest.is_some();
                face.nearness = nearest.unwrap_or(0.0).max(LEAST_NEARNESS);
                self.has_dynamic |= face.has_swayer;
            }
        }
    }

    /// Past the budget, faces take turns, and those whose casters are brightly lit have the most.
    fn draw_dynamic(&mut self, maximum: usize) {
        let faces =
            self.lamps.iter_mut().flat_map(|lamp| lamp.faces.iter_mut().map(|face| (lamp.claim, face)));
        let has_work = |it: &Face| it.is_needed && it.tile.is_some() && (it.has_dynamic || it.shows_dynamic);
        let mut faces = Vec::from_iter(
            faces
                .filter(|it| has_work(it.1))
                .map(|(claim, face)| (claim * face.nearness * (1 + face.lag) as f32, face)),
        );
        faces.sort_by(|one, other| other.0.total_cmp(&one.0));
        for (rank, (_, face)) in faces.into_iter().enumerate() {
            face.draws_dynamic = rank < maximum || face.draws_static;
            face.lag = if face.draws_dynamic { 0 } else { face.lag + 1 };
            face.shows_dynamic = if face.draws_dynamic { face.has_dynamic } else { face.shows_dynamic };
        }
    }
}

/// Whether any local light has a shadow.
pub fn lamps_cast(scene: &GpuScene, settings: &Settings) -> bool {
    let casts = |light: &Light| light.kind != LightKind::Sun && priority(light, settings) > 0.0;
    settings.local_lights_cast() && scene.lights.iter().any(|it| casts(it.1))
}

fn priority(light: &Light, settings: &Settings) -> f32 {
    let is_lit = light.intensity * light.color.max_element() > 0.0;
    f32::from(is_lit) * light.shadow_priority.unwrap_or((settings.shadows == Shadows::On).into())
}
