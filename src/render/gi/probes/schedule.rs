//! Which probes a frame captures, and which it lights again.

use std::ops::Range;

use glam::UVec2;

use crate::asset::Bounds;
use crate::settings::Settings;
use crate::world::Probes;

/// What a frame captures when the picture is waiting for it.
const HURRIED_CAPTURES: u32 = 128;
/// Lighting a probe costs far less than capturing it.
const RELIGHTS_PER_CAPTURE: u32 = 8;

/// A walk round a volume's probes.
#[derive(Clone, Copy, Default)]
struct Round {
    next: u32,
    /// How many it has yet to visit.
    left: u32,
}

impl Round {
    fn take(&mut self, maximum: u32, count: u32) -> Range<u32> {
        let taken = self.next..self.next + maximum.min(self.left).min(count - self.next);
        *self = Self { next: taken.end % count, left: self.left - taken.len() as u32 };
        taken
    }
}

#[derive(Clone)]
pub struct ProbeVolume {
    pub probes: Probes,
    /// Its first probe's number among those of its kind.
    pub first_tile: u32,
    /// Its place in the image of its kind's light, in probes or in cube maps.
    pub corner: UVec2,
    /// Whether shading may read it, and whether it could before this frame.
    pub is_lit: bool,
    pub was_lit: bool,
    is_captured: bool,
    captures: Round,
    relights: Round,
}

impl ProbeVolume {
    pub fn is_diffuse(&self) -> bool {
        self.probes.spacing_m.is_some()
    }

    pub fn count(&self) -> u32 {
        self.probes.cells().element_product()
    }
}

/// Some probes of one volume.
#[derive(Clone)]
pub struct ProbeBatch {
    pub volume: usize,
    pub probes: Range<u32>,
}

#[derive(Clone, Default)]
pub struct ProbeSchedule {
    pub volumes: Vec<ProbeVolume>,
    /// Changes with the set of volumes.
    pub version: u64,
    pub captures: Vec<ProbeBatch>,
    pub relights: Vec<ProbeBatch>,
    /// How often this frame lights them.
    pub bounces: u32,
    /// Counts frames, so that volumes take turns.
    turn: usize,
}

impl ProbeSchedule {
    /// Starts afresh.
    pub fn new(all: &[Probes], version: u64) -> Self {
        let (mut tiles, mut rows) = ([0; 2], 0);
        let place = |&probes: &Probes| {
            let (cells, is_diffuse) = (probes.cells(), probes.spacing_m.is_some());
            let first_tile = tiles[usize::from(is_diffuse)];
            let corner = if is_diffuse { UVec2::new(0, rows) } else { UVec2::new(first_tile, 0) };
            tiles[usize::from(is_diffuse)] += cells.element_product();
            rows += 6 * cells.z;
            let (captures, relights) = (Round { next: 0, left: cells.element_product() }, Round::default());
            ProbeVolume {
                probes,
                first_tile,
                corner,
                is_lit: false,
                was_lit: false,
                is_captured: false,
                captures,
                relights,
            }
        };
        Self { volumes: all.iter().map(place).collect(), version, ..Self::default() }
    }

    pub fn has_begun(&self) -> bool {
        self.turn > 0 && !self.volumes.is_empty()
    }

    pub fn is_settled(&self) -> bool {
        self.volumes.iter().all(|it| it.captures.left + it.relights.left == 0)
    }

    /// What stands still has changed within these boxes.
    pub fn invalidate(&mut self, boxes: &[Bounds]) {
        for volume in &mut self.volumes {
            let seen = volume.probes.bounds().grown(volume.probes.reach_m());
            if boxes.iter().any(|it| it.overlaps(&seen)) {
                volume.captures.left = volume.count();
            }
        }
    }

    /// The light may have changed.
    pub fn invalidate_light(&mut self, settings: &Settings) {
        for volume in self.volumes.iter_mut().filter(|it| it.is_captured) {
            volume.relights.left =
                if volume.is_diffuse() { volume.count() * settings.probe_bounces } else { 1 };
        }
    }

    /// Picks a frame's work. In a hurry it captures many, and once all are captured lights them to the end.
    pub fn plan(&mut self, settings: &Settings, hurry: bool) {
        (self.captures, self.relights, self.bounces, self.turn) = (Vec::new(), Vec::new(), 1, self.turn + 1);
        self.volumes.iter_mut().for_each(|it| it.was_lit = it.is_lit);
        if let Some(index) = self.next(|it| it.captures.left > 0) {
            let (count, volume) = (self.volumes[index].count(), &mut self.volumes[index]);
            let probes =
                volume.captures.take(if hurry { HURRIED_CAPTURES } else { settings.probes_per_frame }, count);
            volume.is_captured |= probes.end == count;
            self.captures.push(ProbeBatch { volume: index, probes });
            self.invalidate_light(settings);
        }

        if hurry && !self.is_settled() && self.volumes.iter().all(|it| it.captures.left == 0) {
            self.bounces = settings.probe_bounces;
            for (index, volume) in self.volumes.iter_mut().enumerate() {
                (volume.relights, volume.is_lit) = (Round::default(), true);
                self.relights.push(ProbeBatch { volume: index, probes: 0..volume.count() });
            }
        }
        for is_diffuse in [true, false].into_iter().filter(|_| !hurry) {
            let Some(index) = self.next(|it| it.is_diffuse() == is_diffuse && it.relights.left > 0) else {
                continue;
            };
            let (count, volume) = (self.volumes[index].count(), &mut self.volumes[index]);
            // The first time is all at once, since shading can read only a whole volume.
            let maximum = if std::mem::replace(&mut volume.is_lit, true) {
                settings.probes_per_frame * RELIGHTS_PER_CAPTURE
            } else {
                count
            };
            self.relights.push(ProbeBatch { volume: index, probes: volume.relights.take(maximum, count) });
            // Cube maps show the diffuse light too.
            self.volumes
                .iter_mut()
                .filter(|it| is_diffuse && !it.is_diffuse() && it.is_captured)
                .for_each(|it| it.relights.left = 1);
        }
    }

    fn next(&self, is_due: impl Fn(&ProbeVolume) -> bool) -> Option<usize> {
        let due = Vec::from_iter((0..self.volumes.len()).filter(|&index| is_due(&self.volumes[index])));
        due.get(self.turn % due.len().max(1)).copied()
    }
}
