//! Which local lights have tiles in the shadow atlas, and which of those must be drawn again.

use glam::{Mat4, UVec2, Vec2};

use crate::asset::{Bounds, Camera, Lens, Light, LightKind, LightShape};
use crate::gpu_scene::{GpuScene, LightRow, Sight, prominence};
use crate::settings::{Settings, Shadows};
use crate::world::LightHandle;

/// Room on each side of a tile for the filter.
const MARGIN_TEXELS: f32 = 3.0;
/// A wider cone is sharper on the faces of a cube.
const WIDEST_CONE_RADIANS: f32 = 1.05;
/// A local light keeps its tiles until another is this much more important, so that two alike do not take turns.
const LOYALTY: f32 = 1.5;

#[derive(Clone)]
pub struct ShadowSlot {
    light: LightHandle,
    pub first_tile: u32,
    /// One for each of its tiles.
    pub faces: Vec<Camera>,
    pub reach: Bounds,
    /// Whether its tiles hold the static casters.
    pub is_drawn: bool,
    /// A bit for each face that has a dynamic instance in it, and the same for the last frame.
    pub dynamic: u8,
    pub last_dynamic: u8,
    /// Those that sway where they stand. They are found again only with the static casters.
    swayers: u8,
}

#[derive(Clone, Default)]
pub struct ShadowSlots {
    pub slots: Vec<ShadowSlot>,
    /// The atlas's size in tiles. It has no more than all local lights together could use.
    pub tiles: UVec2,
    /// Whether any caster in the world has ever moved.
    pub has_dynamic: bool,
}

impl ShadowSlots {
    /// Still casters have changed within these boxes.
    pub fn invalidate(&mut self, boxes: &[Bounds]) {
        self.slots
            .iter_mut()
            .for_each(|slot| slot.is_drawn &= !boxes.iter().any(|it| it.overlaps(&slot.reach)));
    }

    pub fn has_same_lights(&self, other: &Self) -> bool {
        self.slots.len() == other.slots.len()
            && self.slots.iter().all(|one| other.slots.iter().any(|it| it.light == one.light))
    }

    /// Gives the tiles to the local lights that matter most. Those that only `others` see get what the first view leaves.
    pub fn plan(&mut self, scene: &GpuScene, sight: &Sight, others: &[Sight], settings: &Settings) {
        puffin::profile_function!();
        let priority = |light: &Light| match settings.shadows {
            Shadows::On => light.shadow_priority.unwrap_or(1.0),
            Shadows::Chosen => light.shadow_priority.unwrap_or(0.0),
            Shadows::Off | Shadows::Sun => 0.0,
        };
        let casts = |light: &Light| priority(light) > 0.0 && light.kind != LightKind::Sun;
        let (mut wanted, mut all_tiles) = (Vec::new(), 0);
        for (handle, light, row) in scene.lights.iter().filter(|(_, light, _)| casts(light)) {
            let (reach, held) = (row.bounds(), self.slots.iter().any(|slot| slot.light == handle));
            let viewer =
                std::iter::once(sight).chain(others).enumerate().find(|(_, sight)| sight.sees(reach));
            let (rank, eye) = viewer.map_or((usize::MAX, sight.eye), |(rank, sight)| (rank, sight.eye));
            let claim = priority(light) * prominence(light, scene.player.unwrap_or(eye));
            // Out of view, a local light may still light a probe.
            if claim > 0.0 && (viewer.is_some() || held || !scene.probes.is_empty()) {
                wanted.push(((rank, claim * if held { LOYALTY } else { 1.0 }), handle, light, reach));
            }
            all_tiles += tile_count(light);
        }
        wanted.sort_by(|((rank, claim), handle, ..), ((its_rank, its_claim), its_handle, ..)| {
            rank.cmp(its_rank).then(its_claim.total_cmp(claim)).then(handle.cmp(its_handle))
        });
        let budget = settings.shadow_tiles.min(all_tiles.next_multiple_of(6));
        let across = (budget as f32).sqrt().ceil() as u32;
        let (tiles, mut left) = (UVec2::new(across, budget.div_ceil(across.max(1))), budget);
        wanted.retain(|it| left.checked_sub(tile_count(it.2)).map(|rest| left = rest).is_some());

        let mut before = std::mem::take(&mut self.slots);
        let is_wanted = |slot: &ShadowSlot| {
            wanted.iter().any(|it| (it.1, tile_count(it.2)) == (slot.light, slot.faces.len() as u32))
        };
        // Cubes fill the atlas from its start, and cones have the rest, so that neither leaves gaps that the other cannot use.
        let cube_tiles = wanted.iter().map(|it| tile_count(it.2)).filter(|&count| count > 1).sum();
        let is_in_place = |slot: &ShadowSlot| {
            if slot.faces.len() > 1 { 0..cube_tiles } else { cube_tiles..budget }.contains(&slot.first_tile)
        };
        before.retain(|slot| tiles == self.tiles && is_in_place(slot) && is_wanted(slot));
        let mut is_taken = vec![false; budget as usize];
        before.iter().for_each(|slot| is_taken[slot.first_tile as usize..][..slot.faces.len()].fill(true));
        for (_, handle, light, reach) in wanted {
            let (faces, old) =
                (faces(light, settings.shadow_tile_size), before.iter().find(|slot| slot.light == handle));
            let free = match faces.len() {
                1 => is_taken.iter().rposition(|&it| !it),
                _ => is_taken.chunks_exact(6).position(|run| !run.contains(&true)).map(|run| run * 6),
            };
            let Some(first_tile) = old.map(|old| old.first_tile).or(free.map(|it| it as u32)) else {
                continue;
            };
            is_taken[first_tile as usize..][..faces.len()].fill(true);
            let is_drawn = old.is_some_and(|old| old.is_drawn && old.faces == faces);
            self.slots.push(ShadowSlot {
                light: handle,
                first_tile,
                faces,
                reach,
                is_drawn,
                dynamic: 0,
                swayers: old.filter(|_| is_drawn).map_or(0, |old| old.swayers),
                last_dynamic: old.map_or(0, |old| old.dynamic),
            });
        }
        self.tiles = tiles;
        self.find_dynamic(scene);
    }

    /// Tells the light table. `others` are the slots that it may still know of.
    pub fn publish(&self, scene: &mut GpuScene, others: [&Self; 2], tile_size: u32) {
        for old in others
            .iter()
            .flat_map(|it| &it.slots)
            .filter(|old| self.slots.iter().all(|it| it.light != old.light))
        {
            scene.lights.amend(old.light, |row| row.first_tile = LightRow::NO_TILE);
        }
        for slot in &self.slots {
            let projection = slot.faces[0].clip_from_view(1.0);
            scene.lights.amend(slot.light, |row| {
                (row.first_tile, row.has_one_tile) = (slot.first_tile, (slot.faces.len() == 1).into());
                row.depth = Vec2::new(projection.w_axis.z, projection.z_axis.z);
                row.zoom_texels = projection.x_axis.x * tile_size as f32 / 2.0;
            });
        }
    }

    fn find_dynamic(&mut self, scene: &GpuScene) {
        let sight = |face: &Camera| {
            Sight::new(
                face.clip_from_view(1.0) * Mat4::from_quat(face.rotation.inverse()),
                face.position,
                Vec2::ZERO,
                false,
            )
        };
        let sights =
            Vec::from_iter(self.slots.iter().map(|slot| Vec::from_iter(slot.faces.iter().map(sight))));
        let faces_with = |slot: &ShadowSlot, sights: &[Sight], bounds: Bounds| {
            let faces = sights.iter().enumerate().take_while(|_| slot.reach.overlaps(&bounds));
            faces.map(|(face, it)| u8::from(it.sees(bounds)) << face).sum::<u8>()
        };
        let casts = |&(_, material): &(Bounds, _)| scene.materials.may_cast(material);
        for (slot, sights) in self.slots.iter_mut().zip(&sights) {
            if !slot.is_drawn {
                let swayers = scene.instances.swayers().filter(casts);
                slot.swayers = swayers.fold(0, |faces, it| faces | faces_with(slot, sights, it.0));
            }
            slot.dynamic = slot.swayers;
            self.has_dynamic |= slot.swayers != 0;
        }
        for (bounds, _) in scene.instances.dynamic().take_while(|_| !sights.is_empty()).filter(casts) {
            self.has_dynamic = true;
            self.slots
                .iter_mut()
                .zip(&sights)
                .for_each(|(slot, sights)| slot.dynamic |= faces_with(slot, sights, bounds));
        }
    }
}

fn narrow_cone(light: &Light) -> Option<f32> {
    match light.kind {
        LightKind::Spot { outer_radians, .. } if outer_radians <= WIDEST_CONE_RADIANS => {
            Some(outer_radians.max(1e-3))
        }
        _ => None,
    }
}

fn tile_count(light: &Light) -> u32 {
    if narrow_cone(light).is_some() { 1 } else { 6 }
}

fn faces(light: &Light, tile_size: u32) -> Vec<Camera> {
    let slope = narrow_cone(light).map_or(1.0, f32::tan) / (1.0 - 2.0 * MARGIN_TEXELS / tile_size as f32);
    let radius = if let LightShape::Rectangle { .. } = light.shape { 0.0 } else { light.half_size().y };
    let far_m = light.range_m.max(1e-6);
    let camera = Camera::with_lens(
        Lens::Perspective { fov_degrees: 2.0 * slope.atan().to_degrees() },
        radius.max(0.01).min(far_m / 2.0),
        far_m,
    );
    match narrow_cone(light) {
        Some(_) => vec![camera.framed(light.position, light.frame())],
        None => (0..6).map(|face| camera.cube_face(light.position, face)).collect(),
    }
}
