//! The instance table. Instances that can share a draw form a batch, and a batch's rows are adjacent.
//!
//! That lets culling compact the table with prefix sums, whose result is the same every time. With
//! atomic counters, coplanar instances would change places from frame to frame.

mod batches;
mod mobility;

use std::ops::Range;

use glam::Affine3A;
use range_alloc::RangeAllocator;
use rustc_hash::FxHashMap;
use slotmap::SecondaryMap;

use super::casters::Casters;
use super::instance_rows::{BatchRow, InstanceRow};
use super::moves::Moves;
use super::table::Table;
use crate::Result;
use crate::asset::{Bounds, MAX_LODS};
use crate::world::{Change, InstanceHandle, MaterialHandle, MeshHandle};

/// What one dispatch can cover: 65,535 workgroups of 128.
const MAX_ROWS: u32 = 65_535 * 128;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct BatchKey {
    pub mesh: MeshHandle,
    pub material: MaterialHandle,
    /// A mirror turns the winding, which is state of the draw.
    pub mirrored: bool,
    /// Its vertices are its own, and are made afresh in each frame.
    pub deformed: bool,
    layers: u32,
    /// Not 0 for a deformed instance and for rows that the GPU fills, which share their batch with no others.
    reservation: u64,
}

impl BatchKey {
    fn new((mesh, material): (MeshHandle, MaterialHandle), transform: &Affine3A) -> Self {
        Self {
            mesh,
            material,
            mirrored: transform.matrix3.determinant() < 0.0,
            deformed: false,
            layers: 1,
            reservation: 0,
        }
    }
}

struct Batch {
    key: BatchKey,
    /// Its rows, the spare ones included.
    reserved: Range<u32>,
}

pub struct Instances {
    pub rows: Table<InstanceRow>,
    pub batch_rows: Table<BatchRow>,
    /// Around every instance, and at times more: it shrinks only now and then.
    pub bounds: Bounds,
    pub moves: Moves,
    pub casters: Casters,
    /// For the parts of models.
    pub(super) wholes: SecondaryMap<InstanceHandle, InstanceHandle>,
    /// The batches whose rows an extension's buffer fills, each with the box that those stay in.
    pub fed: Vec<(u32, Bounds)>,
    /// Of those that have been given any.
    layers: SecondaryMap<InstanceHandle, u32>,
    batches: Vec<Option<Batch>>,
    free_batches: Vec<u32>,
    batch_of: FxHashMap<BatchKey, u32>,
    row_of: SecondaryMap<InstanceHandle, u32>,
    owners: Vec<InstanceHandle>,
    ranges: RangeAllocator<u32>,
    /// How many instances the commit being applied adds to each batch.
    expected: Option<FxHashMap<BatchKey, u32>>,
    batches_changed: bool,
    /// The moves and removals since `bounds` was exact.
    loosenings: usize,
    /// Whether `bounds` is to be measured afresh, so that moves need not grow it.
    will_measure: bool,
    reservations: u64,
}

impl Default for Instances {
    fn default() -> Self {
        Self {
            rows: Table::default(),
            batch_rows: Table::default(),
            bounds: Bounds::EMPTY,
            moves: Moves::default(),
            casters: Casters::default(),
            wholes: SecondaryMap::new(),
            fed: Vec::new(),
            layers: SecondaryMap::new(),
            batches: Vec::new(),
            free_batches: Vec::new(),
            batch_of: FxHashMap::default(),
            row_of: SecondaryMap::new(),
            owners: Vec::new(),
            ranges: RangeAllocator::new(0..MAX_ROWS),
            expected: None,
            batches_changed: false,
            loosenings: 0,
            reservations: 0,
            will_measure: false,
        }
    }
}

fn additions(changes: &[Change]) -> FxHashMap<BatchKey, u32> {
    let mut counts = FxHashMap::default();
    for change in changes {
        if let Change::AddInstance(_, mesh, material, transform) = change {
            *counts.entry(BatchKey::new((*mesh, *material), transform)).or_default() += 1;
        }
    }
    counts
}

impl Instances {
    pub(super) const AHEAD: usize = 128;

    /// Starts on a commit of so many changes.
    pub(super) fn expect(&mut self, changes: usize) {
        self.will_measure |= changes >= self.row_of.len();
        self.expected = None;
    }

    /// Gets ready for the first [`AHEAD`](Self::AHEAD) of the changes that a commit has left.
    pub(super) fn look_ahead(&mut self, changes: &[Change]) {
        for change in changes.iter().take(Self::AHEAD) {
            match change {
                // Rows lie far apart. In a loop this short, their cache misses overlap.
                Change::Move(handle, _) => {
                    let row = self.row_of.get(*handle).map(|&row| &self.rows[row as usize]);
                    std::hint::black_box(row.map(|row| row.kind ^ row.world_from_mesh[0].x.to_bits()));
                }
                // So that a level that is loaded at once gets ranges that fit it.
                Change::AddInstance(..) => _ = self.expected.get_or_insert_with(|| additions(changes)),
                _ => {}
            }
        }
    }

    /// `template` is the row for the instance's batch, should that be new.
    pub(super) fn add(
        &mut self,
        handle: InstanceHandle,
        parts: (MeshHandle, MaterialHandle),
        transform: &Affine3A,
        template: &BatchRow,
    ) -> Result<()> {
        self.add_to(BatchKey::new(parts, transform), handle, transform, template)
    }

    /// Adds or moves an instance that a rig places. One that is `deformed` into a box gets a batch of its own with one level, which
    /// draws nothing until [`batch_of_instance`](Self::batch_of_instance) is given indices.
    pub(super) fn place(
        &mut self,
        handle: InstanceHandle,
        parts: (MeshHandle, MaterialHandle),
        (transform, deformed): (&Affine3A, Option<Bounds>),
        fades: bool,
        template: impl FnOnce() -> BatchRow,
    ) -> Result<()> {
        let boxed = |row: BatchRow| match deformed {
            Some(it) => BatchRow { center: it.center(), half_size: it.half_size(), ..row },
            None => row,
        };
        if let Some(batch) = self.batch_of_instance(handle) {
            if deformed.is_some() {
                *self.batch_rows.edit(batch) = boxed(self.batch_rows[batch as usize]);
            }
            return self.set_transform(handle, transform);
        }
        if deformed.is_none() {
            self.casters.dynamic.extend(fades.then_some((handle, true)));
            return self.add(handle, parts, transform, &template());
        }
        self.reservations += 1;
        let key =
            BatchKey { deformed: true, reservation: self.reservations, ..BatchKey::new(parts, transform) };
        self.add_to(
            key,
            handle,
            transform,
            &boxed(BatchRow { lod_count: 1, lod_index_count: [0; MAX_LODS], pivots: 0, ..template() }),
        )
    }

    pub(super) fn batch_of_instance(&self, handle: InstanceHandle) -> Option<u32> {
        self.row_of.get(handle).map(|&row| self.rows[row as usize].batch)
    }

    fn add_to(
        &mut self,
        key: BatchKey,
        handle: InstanceHandle,
        transform: &Affine3A,
        template: &BatchRow,
    ) -> Result<()> {
        let key = BatchKey { layers: self.layers.get(handle).copied().unwrap_or(1), ..key };
        let batch = self.batch_of.get(&key).copied().unwrap_or_else(|| self.open_batch(key, template));
        let count = self.batch_rows[batch as usize].row_count;
        if count as usize == self.batch(batch).reserved.len() {
            let expected = self.expected.as_mut().and_then(|all| all.remove(&key)).unwrap_or(1);
            self.relocate(batch, count + expected.max(count / 2))?;
        }
        let row = self.batch(batch).reserved.start + count;
        self.batch_rows.edit(batch).row_count += 1;
        let kind = if key.deformed || self.casters.dynamic.contains_key(handle) {
            InstanceRow::MOVING
        } else {
            InstanceRow::STATIC
        };
        let mut value =
            InstanceRow { batch, kind, moved_in: self.moves.birth_version(), ..InstanceRow::default() };
        value.set_transform(transform);
        self.put(row, handle, value);
        if key.deformed {
            self.casters.dynamic.insert(handle, true);
        }
        self.note_moved(row);
        self.bounds = self.bounds.union(self.batch_rows[batch as usize].bounds_at(transform));
        Ok(())
    }

    pub(super) fn set_transform(&mut self, handle: InstanceHandle, transform: &Affine3A) -> Result<()> {
        // It has no row if the table was full.
        let Some(&index) = self.row_of.get(handle) else { return Ok(()) };
        let InstanceRow { batch, kind, world_from_mesh, .. } = self.rows[index as usize];
        let key = self.batch(batch).key;
        if kind == InstanceRow::STATIC {
            if self.rows[index as usize].transform() == *transform {
                return Ok(());
            }
            self.note_moved(index);
            if self.rows[index as usize].moved_in != self.moves.birth_version() {
                self.rows.edit(index).kind = InstanceRow::MOVING;
                self.casters.dynamic.insert(handle, false);
            }
        }
        let row = self.rows.edit(index);
        row.set_transform(transform);
        if row.world_from_mesh == world_from_mesh && !key.deformed {
            return Ok(());
        }
        self.moves.note(row, world_from_mesh, key.deformed);
        match row.kind {
            InstanceRow::STATIC => self.note_moved(index),
            _ => self.casters.note_moved(batch, key.material, key.deformed),
        }
        if (transform.matrix3.determinant() < 0.0) != key.mirrored {
            let template = self.batch_rows[batch as usize];
            let dynamic_instance = self.casters.dynamic.get(handle).copied();
            self.remove(handle);
            self.casters.dynamic.extend(dynamic_instance.map(|it| (handle, it)));
            return self.add_to(BatchKey { mirrored: !key.mirrored, ..key }, handle, transform, &template);
        }
        self.loosenings += 1;
        if !self.will_measure {
            self.bounds = self.bounds.union(self.batch_rows[batch as usize].bounds_at(transform));
        }
        Ok(())
    }

    pub(super) fn remove(&mut self, handle: InstanceHandle) {
        let Some(row) = self.row_of.remove(handle) else { return };
        self.note_moved(row);
        self.casters.dynamic.remove(handle);
        let batch = self.rows[row as usize].batch;
        let template = self.batch_rows.edit(batch);
        template.row_count -= 1;
        let (last, count) = (template.first_row + template.row_count, template.row_count);
        if last != row {
            self.put(row, self.owners[last as usize], self.rows[last as usize]);
        }
        self.rows.edit(last).kind = 0;
        self.loosenings += 1;
        if count == 0 {
            self.close_batch(batch);
        } else if (count as usize) < self.batch(batch).reserved.len() / 8 {
            // Culling visits spare rows too. If there is no room to move to, they merely stay.
            let _ = self.relocate(batch, count * 2);
        }
    }

    pub(super) fn transform(&self, handle: InstanceHandle) -> Option<Affine3A> {
        self.row_of.get(handle).map(|&row| self.rows[row as usize].transform())
    }

    /// The instance of a row, as the game knows it.
    pub fn owner(&self, row: usize) -> InstanceHandle {
        self.wholes.get(self.owners[row]).copied().unwrap_or(self.owners[row])
    }

    /// Tidies up after a round of changes, and says whether the set of batches has changed.
    pub(super) fn settle(&mut self) -> bool {
        // Once for as many changes as there are rows, so that each change pays for one row.
        if std::mem::take(&mut self.will_measure)
            || (self.loosenings > 0 && self.loosenings >= self.row_of.len())
        {
            self.loosenings = 0;
            let of_batch = |(index, _)| {
                let batch = &self.batch_rows[index as usize];
                let used = self.rows[batch.rows()].iter().filter(|row| row.kind != 0);
                match used.map(InstanceRow::transform) {
                    all if batch.reach == 0.0 => batch.bounds().around_all(all),
                    all => all.map(|it| batch.bounds_at(&it)).fold(Bounds::EMPTY, Bounds::union),
                }
            };
            self.bounds = self
                .batches()
                .map(of_batch)
                .chain(self.fed.iter().map(|it| it.1))
                .fold(Bounds::EMPTY, Bounds::union);
        }
        if self.batches_changed {
            let end = self.batches.iter().flatten().map(|batch| batch.reserved.end).max();
            self.resize(end.unwrap_or(0) as usize);
        }
        std::mem::take(&mut self.batches_changed)
    }
}
