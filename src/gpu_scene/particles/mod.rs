//! Particles. Each emitter has a ring of slots in one buffer on the GPU, and the CPU knows only how far round that it has come.

mod type_row;

use std::ops::Range;

use glam::{Mat4, Vec2, Vec3, Vec4};
use range_alloc::RangeAllocator;
use slotmap::SecondaryMap;
pub use type_row::TypeRow;

use super::materials::{Features, MaterialTables};
use crate::asset::{Bounds, FrameRow};
use crate::settings::Settings;
use crate::shader::gpu_struct;
use crate::world::{
    Emitter, EmitterHandle, EmitterShape, Facing, MaterialHandle, ParticleType, ParticleTypeHandle,
    SpawnRate, SpawnSchedule,
};

gpu_struct! {
    pub plain struct EmitterRow {
        /// The rows of its matrix.
        world_from_shape: [Vec4; 3],
        /// To where it was at the last step.
        way_back: Vec3,
        first_slot: u32,
        beam_end: Vec3,
        slot_count: u32,
        speed: Vec2,
        /// The number of its last particle, and that one's place in the ring.
        newest: u32,
        newest_slot: u32,
        newest_age_s: f32,
        spacing_s: f32,
        /// How many, back from the last, have been born at all, and since the last step.
        born: u32,
        fresh: u32,
        cone_cosine: f32,
        size: f32,
        variety: f32,
        seed: u32,
        kind: u32,
        shape: u32,
        picture: u32,
        padding: u32,
    }
    const IN_BOX: u32 = 1;
    const IN_BALL: u32 = 2;
    const ON_PICTURE: u32 = 3;
    const BEAM: u32 = 4;
}

/// One emitter's living particles.
#[derive(Clone, Copy)]
pub struct LiveEmitter {
    pub row: EmitterRow,
    pub features: Features,
    pub bounds: Bounds,
    /// Where they are lit from, when they are young and when they are old.
    pub probes: [Vec4; 2],
    /// Of all their cards.
    pub area_m2: f32,
    /// Whether any of their lives is a card, whether any leaves a mark, and whether any is fog.
    pub shows: bool,
    pub marks: bool,
    pub fogs: bool,
}

struct EmitterState {
    emitter: Emitter,
    slots: Range<u32>,
    /// Its place and its births at the last step, unless its particles are to be worked out from their births.
    stepped: Option<(Vec3, SpawnSchedule)>,
    /// Around its places in this and in the last period of a life, and when this one began.
    roamed: ([Bounds; 2], f64),
}

/// The renderer's copy.
#[derive(Default)]
pub struct Particles {
    pub type_rows: Vec<TypeRow>,
    pub packed_frames: Vec<FrameRow>,
    /// Changes with them.
    pub type_revision: u64,
    /// In the order of their slots.
    pub live_emitters: Vec<LiveEmitter>,
    /// The time of the last step, and of the next.
    pub simulated_s: f64,
    pub time_s: f64,
    /// Whether the next step is also copied for the CPU.
    pub is_read: bool,
    types: SecondaryMap<ParticleTypeHandle, (ParticleType, u32)>,
    sources: SecondaryMap<EmitterHandle, EmitterState>,
    /// The most slots, and the fraction of its particles that an emitter gets.
    allowance: (u32, f32),
    needs_slots: bool,
}

impl Particles {
    /// Each material that they read, with its flipbook's columns and rows.
    pub fn materials(&self) -> impl Iterator<Item = (MaterialHandle, Vec2)> {
        let pictures = self.sources.values().filter_map(|it| Some((it.emitter.picture()?, Vec2::ONE)));
        self.types.values().map(|(it, _)| (it.material, it.flipbook.as_vec2())).chain(pictures)
    }

    pub(super) fn set_type(&mut self, handle: ParticleTypeHandle, kind: Option<ParticleType>) {
        self.types.remove(handle);
        let free = (0..).find(|row| self.types.values().all(|known| known.1 != *row));
        self.types.extend(kind.zip(free).map(|it| (handle, it)));
        self.type_revision += 1;
    }

    pub(super) fn set_emitter(&mut self, handle: EmitterHandle, emitter: Option<Emitter>) {
        let spawn_schedule = |it: &Emitter| {
            (it.kind, if let SpawnRate::Beam { .. } = it.spawn_rate { None } else { Some(it.spawn_rate) })
        };
        match (self.sources.get_mut(handle), emitter) {
            (Some(known), Some(emitter)) if spawn_schedule(&known.emitter) == spawn_schedule(&emitter) => {
                known.emitter = emitter
            }
            _ => {
                self.sources.remove(handle);
                let source = |emitter| EmitterState {
                    emitter,
                    slots: 0..0,
                    stepped: None,
                    roamed: ([Bounds::EMPTY; 2], 0.0),
                };
                self.sources.extend(emitter.map(|it| (handle, source(it))));
                self.needs_slots = true;
            }
        }
    }

    pub(super) fn emitter(&self, handle: EmitterHandle) -> Option<Emitter> {
        self.sources.get(handle).map(|source| source.emitter)
    }

    /// Makes the next step work each particle out from its birth.
    pub(super) fn forget_steps(&mut self) {
        self.sources.values_mut().for_each(|source| source.stepped = None);
    }

    pub fn has_types(&self) -> bool {
        self.allowance.0 > 0 && !self.types.is_empty()
    }

    pub(super) fn has_marks(&self) -> bool {
        self.allowance.0 > 0 && self.types.values().any(|it| it.0.mark.is_some())
    }

    pub(super) fn has_fog(&self) -> bool {
        self.allowance.0 > 0 && self.types.values().any(|it| it.0.fog_per_m > 0.0)
    }

    /// With the lives that it goes on to after impacts.
    fn lives(&self, kind: ParticleTypeHandle) -> impl Iterator<Item = &ParticleType> {
        std::iter::successors(Some(&self.types[kind].0), |it| it.on_impact.map(|next| &self.types[next].0))
    }

    fn life_s(&self, kind: ParticleTypeHandle) -> f32 {
        self.lives(kind).map(|it| it.life_s[1]).sum()
    }

    /// Plans the next step, and says whether that changes the picture.
    pub(super) fn settle(
        &mut self,
        materials: &MaterialTables,
        settings: &Settings,
        disabled: Features,
        time_s: f64,
    ) -> bool {
        let allowance = (settings.most_particles, settings.particle_density);
        if std::mem::replace(&mut self.allowance, allowance) != allowance {
            self.sources.values_mut().for_each(|source| source.slots = 0..0);
            self.needs_slots = true;
        }
        if std::mem::take(&mut self.needs_slots) {
            self.give_slots();
        }
        if time_s < self.simulated_s {
            self.forget_steps();
        }
        self.type_rows.clear();
        self.packed_frames.clear();
        for (kind, row) in self.types.values() {
            self.type_rows.resize(self.type_rows.len().max(*row as usize + 1), TypeRow::default());
            self.type_rows[*row as usize] =
                TypeRow::new(kind, materials, kind.on_impact.map(|next| self.types[next].1));
            let frames = &materials.get(kind.material).material.style.packed_frames;
            if frames.len() as u32 == kind.flipbook.element_product() {
                self.type_rows[*row as usize].first_packed = self.packed_frames.len() as u32;
                self.packed_frames.extend(frames);
            }
        }
        let has_ticked = std::mem::replace(&mut self.time_s, time_s) != time_s;
        let mut live_emitters = Vec::from_iter(
            self.sources.values().filter_map(|source| self.live_emitter(source, materials, disabled)),
        );
        live_emitters.sort_unstable_by_key(|live_emitter| live_emitter.row.first_slot);
        let before = std::mem::replace(&mut self.live_emitters, live_emitters);
        has_ticked && before.len() + self.live_emitters.len() > 0
    }

    /// Those that have slots keep them. One that finds too few takes what there is, and one that finds none asks again when others have left.
    fn give_slots(&mut self) {
        let (maximum, density) = self.allowance;
        let wanted = |this: &Self, EmitterState { emitter, .. }: &EmitterState| {
            let kind = &this.types[emitter.kind].0;
            let is_whole = kind.facing == Facing::Ribbon
                || !kind.is_card()
                || matches!(emitter.spawn_rate, SpawnRate::Beam { .. });
            (emitter.max_alive(this.life_s(emitter.kind)) * if is_whole { 1.0 } else { density }).ceil()
                as u32
        };
        let wanted =
            Vec::from_iter(self.sources.iter().map(|(handle, source)| (handle, wanted(self, source))));
        let mut free = RangeAllocator::new(0..maximum);
        let mut kept =
            Vec::from_iter(self.sources.values().map(|it| it.slots.clone()).filter(|it| !it.is_empty()));
        kept.sort_unstable_by_key(|slots| slots.start);
        if let Some(end) = kept.last().map(|last| last.end) {
            free.allocate_range(end).expect("it is within the allowance");
            let gaps =
                kept.iter().scan(0, |start, slots| Some(std::mem::replace(start, slots.end)..slots.start));
            gaps.filter(|gap| !gap.is_empty()).for_each(|gap| free.free_range(gap));
        }
        for (handle, count) in wanted {
            let source = &mut self.sources[handle];
            if source.slots.is_empty() {
                let counts =
                    std::iter::successors(Some(count.min(free.total_available())), |count| Some(count / 2));
                let slots =
                    counts.take_while(|&count| count > 0).find_map(|count| free.allocate_range(count).ok());
                (source.slots, source.stepped) = (slots.unwrap_or_default(), None);
            }
        }
    }

    fn live_emitter(
        &self,
        source: &EmitterState,
        materials: &MaterialTables,
        disabled: Features,
    ) -> Option<LiveEmitter> {
        let (emitter, slot_count) = (&source.emitter, source.slots.len() as u32);
        let ((kind, type_row), life_s) = (&self.types[emitter.kind], self.life_s(emitter.kind));
        let spawn_schedule = emitter.spawn_schedule(self.time_s, life_s, slot_count);
        if slot_count == 0 || spawn_schedule.count == 0 || spawn_schedule.newest_age_s > life_s {
            return None;
        }
        let (origin, born) =
            (Vec3::from(emitter.transform.translation), spawn_schedule.count.min(slot_count.into()) as u32);
        let stepped = source.stepped.filter(|(_, before)| before.count > 0);
        let rows = Mat4::from(emitter.transform).transpose();
        let row = EmitterRow {
            world_from_shape: [rows.x_axis, rows.y_axis, rows.z_axis],
            way_back: stepped.map_or(Vec3::ZERO, |(place, _)| place - origin),
            first_slot: source.slots.start,
            beam_end: emitter.far_end(kind),
            slot_count,
            speed: emitter.speed_m_per_s.into(),
            newest: spawn_schedule.newest as u32,
            newest_slot: spawn_schedule.newest.rem_euclid(slot_count.into()) as u32,
            newest_age_s: spawn_schedule.newest_age_s,
            spacing_s: spawn_schedule.spacing_s,
            born,
            fresh: stepped.map_or(born, |(_, before)| {
                spawn_schedule.newest.saturating_sub(before.newest).clamp(0, born.into()) as u32
            }),
            cone_cosine: emitter.spread_degrees.to_radians().cos(),
            size: emitter.size,
            variety: emitter.variety,
            seed: emitter.seed,
            kind: *type_row,
            shape: match (emitter.spawn_rate, emitter.shape) {
                (SpawnRate::Beam { .. }, _) => EmitterRow::BEAM,
                (_, EmitterShape::Point) => 0,
                (_, EmitterShape::Box) => EmitterRow::IN_BOX,
                (_, EmitterShape::Ball) => EmitterRow::IN_BALL,
                (_, EmitterShape::Picture(_)) => EmitterRow::ON_PICTURE,
            },
            picture: emitter.picture().map_or(0, |material| materials.get(material).row),
            padding: 0,
        };
        let here = Bounds { min: origin, max: origin };
        let roamed =
            if stepped.is_some() { source.roamed.0.into_iter().fold(here, Bounds::union) } else { here };
        let reach = self
            .lives(emitter.kind)
            .map(|kind| emitter.reach(kind, life_s))
            .fold(Bounds::EMPTY, Bounds::union);
        let [young_m, old_m] = kind.size_m.map(|size_m| size_m * emitter.size);
        Some(LiveEmitter {
            row,
            features: materials.get(kind.material).card_features() - disabled - Features::GHOST,
            bounds: Bounds { min: roamed.min + reach.min, max: roamed.max + reach.max },
            probes: [origin.extend(young_m.max(0.5)), row.beam_end.extend(old_m.max(0.5))],
            area_m2: born as f32 * young_m.midpoint(old_m).powi(2),
            shows: self.lives(emitter.kind).any(ParticleType::is_card),
            fogs: self.lives(emitter.kind).any(|it| it.fog_per_m > 0.0),
            marks: self.lives(emitter.kind).any(|it| it.mark.is_some()),
        })
    }

    /// Call once a frame that takes the step has been submitted.
    pub(super) fn mark_simulated(&mut self) {
        let lives = Vec::from_iter(self.sources.values().map(|source| self.life_s(source.emitter.kind)));
        for (EmitterState { emitter, slots, stepped, roamed: ([now, before], since_s) }, life_s) in
            self.sources.values_mut().zip(lives)
        {
            let origin = Vec3::from(emitter.transform.translation);
            if stepped.is_none() || self.time_s - *since_s > life_s.into() {
                (*before, *now, *since_s) =
                    (if stepped.is_some() { *now } else { Bounds::EMPTY }, Bounds::EMPTY, self.time_s);
            }
            *now = now.union(Bounds { min: origin, max: origin });
            *stepped = Some((origin, emitter.spawn_schedule(self.time_s, life_s, slots.len() as u32)));
        }
        self.simulated_s = self.time_s;
    }
}
