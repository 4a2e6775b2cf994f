//! The instance table. Instances that can share a draw form a batch, and a batch's rows are adjacent.
//!
//! That lets culling compact the table with prefix sums, whose result is the same every time. With
//! atomic counters, coplanar instances would change places from frame to frame.

use std::ops::Range;

use glam::Affine3A;
use range_alloc::RangeAllocator;
use rustc_hash::FxHashMap;
use slotmap::SecondaryMap;

use super::casters::Casters;
use super::changes::Change;
use super::moves::Moves;
use super::{BatchRow, InstanceHandle, InstanceRow, MaterialHandle, MeshHandle, Table};
use crate::asset::{Bounds, MAX_LODS, MeshLayout, Sway};
use crate::{Error, Result};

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

    pub fn batches(&self) -> impl Iterator<Item = (u32, BatchKey)> {
        (0..).zip(&self.batches).filter_map(|(index, batch)| Some((index, batch.as_ref()?.key)))
    }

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

    /// `look` is the row for the instance's batch, should that be new.
    pub(super) fn add(
        &mut self,
        handle: InstanceHandle,
        parts: (MeshHandle, MaterialHandle),
        transform: &Affine3A,
        look: &BatchRow,
    ) -> Result<()> {
        self.add_to(BatchKey::new(parts, transform), handle, transform, look)
    }

    /// Adds or moves an instance that a rig places. One that is `deformed` into a box gets a batch of its own with one level, which
    /// draws nothing until [`batch_of_instance`](Self::batch_of_instance) is given indices.
    pub(super) fn place(
        &mut self,
        handle: InstanceHandle,
        parts: (MeshHandle, MaterialHandle),
        (transform, deformed): (&Affine3A, Option<Bounds>),
        look: impl FnOnce() -> BatchRow,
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
            return self.add(handle, parts, transform, &look());
        }
        self.reservations += 1;
        let key =
            BatchKey { deformed: true, reservation: self.reservations, ..BatchKey::new(parts, transform) };
        self.add_to(
            key,
            handle,
            transform,
            &boxed(BatchRow { lod_count: 1, lod_index_count: [0; MAX_LODS], pivots: 0, ..look() }),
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
        look: &BatchRow,
    ) -> Result<()> {
        let batch = self.batch_of.get(&key).copied().unwrap_or_else(|| self.open_batch(key, look));
        let count = self.batch_rows[batch as usize].row_count;
        if count as usize == self.batch(batch).reserved.len() {
            let expected = self.expected.as_mut().and_then(|all| all.remove(&key)).unwrap_or(1);
            self.relocate(batch, count + expected.max(count / 2))?;
        }
        let row = self.batch(batch).reserved.start + count;
        self.batch_rows.edit(batch).row_count += 1;
        let kind = if key.deformed || self.casters.movers.contains_key(handle) {
            InstanceRow::MOVING
        } else {
            InstanceRow::STILL
        };
        let mut value =
            InstanceRow { batch, kind, moved_in: self.moves.birth_stamp(), ..InstanceRow::default() };
        value.set_transform(transform);
        self.put(row, handle, value);
        if key.deformed {
            self.casters.movers.insert(handle, true);
        }
        self.stir(row);
        self.bounds = self.bounds.union(self.batch_rows[batch as usize].bounds_at(transform));
        Ok(())
    }

    pub(super) fn set_transform(&mut self, handle: InstanceHandle, transform: &Affine3A) -> Result<()> {
        // It has no row if the table was full.
        let Some(&index) = self.row_of.get(handle) else { return Ok(()) };
        let InstanceRow { batch, kind, world_from_mesh, .. } = self.rows[index as usize];
        let key = self.batch(batch).key;
        if kind == InstanceRow::STILL {
            if self.rows[index as usize].transform() == *transform {
                return Ok(());
            }
            self.stir(index);
            if self.rows[index as usize].moved_in != self.moves.birth_stamp() {
                self.rows.edit(index).kind = InstanceRow::MOVING;
                self.casters.movers.insert(handle, false);
            }
        }
        let row = self.rows.edit(index);
        row.set_transform(transform);
        if row.world_from_mesh == world_from_mesh && !key.deformed {
            return Ok(());
        }
        self.moves.note(row, world_from_mesh, key.deformed);
        match row.kind {
            InstanceRow::STILL => self.stir(index),
            _ => self.casters.stir(batch, key.material, key.deformed),
        }
        if (transform.matrix3.determinant() < 0.0) != key.mirrored {
            let look = self.batch_rows[batch as usize];
            let mover = self.casters.movers.get(handle).copied();
            self.remove(handle);
            self.casters.movers.extend(mover.map(|it| (handle, it)));
            return self.add_to(BatchKey { mirrored: !key.mirrored, ..key }, handle, transform, &look);
        }
        self.loosenings += 1;
        if !self.will_measure {
            self.bounds = self.bounds.union(self.batch_rows[batch as usize].bounds_at(transform));
        }
        Ok(())
    }

    pub(super) fn remove(&mut self, handle: InstanceHandle) {
        let Some(row) = self.row_of.remove(handle) else { return };
        self.stir(row);
        self.casters.movers.remove(handle);
        let batch = self.rows[row as usize].batch;
        let look = self.batch_rows.edit(batch);
        look.row_count -= 1;
        let (last, count) = (look.first_row + look.row_count, look.row_count);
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

    /// Makes every instance as if no picture had shown it yet, so those that have moved stand still again.
    pub fn forget_moves(&mut self) {
        self.casters.movers.retain(|_, stays| *stays);
        for (handle, &index) in &self.row_of {
            let row = self.rows.edit(index);
            row.moved_in = self.moves.birth_stamp();
            if !self.casters.movers.contains_key(handle) {
                row.kind = InstanceRow::STILL;
            }
        }
        self.casters.everywhere += 1;
    }

    /// The box and the material of each instance that has ever moved.
    pub fn movers(&self) -> impl Iterator<Item = (Bounds, MaterialHandle)> {
        let rows = self.casters.movers.keys().map(|handle| &self.rows[self.row_of[handle] as usize]);
        rows.map(|row| (self.bounds_of(row), self.batch(row.batch).key.material))
    }

    /// The same for those that sway where they stand.
    pub fn swayers(&self) -> impl Iterator<Item = (Bounds, MaterialHandle)> {
        let batches = self.batches().map(|(index, key)| (&self.batch_rows[index as usize], key.material));
        batches.filter(|it| it.0.reach != 0.0).flat_map(move |(batch, material)| {
            let rows = self.rows[batch.rows()].iter().filter(|row| row.kind == InstanceRow::STILL);
            rows.map(move |row| (self.bounds_of(row), material))
        })
    }

    /// Gives new batches, or with `all` every one, the reach of its sway. Says whether any has changed.
    pub(super) fn fit_reaches<'a>(
        &mut self,
        all: bool,
        look: impl Fn(BatchKey) -> (&'a std::sync::Arc<MeshLayout>, Option<&'a Sway>),
    ) -> bool {
        let mut has_changed = false;
        for (index, batch) in (0..).zip(&self.batches).take_while(|_| all || self.batches_changed) {
            let Some((mesh, sway)) = batch.as_ref().map(|batch| look(batch.key)) else { continue };
            let row = &self.batch_rows[index as usize];
            if let Some(fitted) =
                (sway.is_some() || row.reach != 0.0).then(|| row.swaying(mesh, sway)).filter(|it| it != row)
            {
                (*self.batch_rows.edit(index), has_changed) = (fitted, true);
            }
        }
        self.will_measure |= has_changed;
        has_changed
    }

    /// Points the batches of meshes that have changed at their new vertices. Deformed ones are pointed in each frame.
    pub(super) fn refit(&mut self, look: impl Fn(MeshHandle, u32) -> Option<BatchRow>) {
        for (index, batch) in (0..).zip(&self.batches) {
            let (key, before) = (batch.as_ref().map(|it| it.key), self.batch_rows[index as usize]);
            if let Some(row) = key.filter(|key| !key.deformed).and_then(|key| look(key.mesh, before.material))
            {
                self.will_measure |= row.bounds() != before.bounds();
                let BatchRow { first_row, row_count, reach, .. } = before;
                *self.batch_rows.edit(index) = BatchRow { first_row, row_count, reach, ..row };
            }
        }
    }

    /// Gives an instance a copy of its material, or the material back. Unless it is to be a mover, no cache hears of that.
    pub(super) fn dress(
        &mut self,
        handle: InstanceHandle,
        (material, material_row): (MaterialHandle, u32),
        moves: bool,
    ) -> Result<()> {
        let Some(row) = self.row_of.get(handle).map(|&row| self.rows[row as usize]) else { return Ok(()) };
        let key = BatchKey { material, ..self.batch(row.batch).key };
        let look = BatchRow { material: material_row, ..self.batch_rows[row.batch as usize] };
        let is_mover = moves || row.kind != InstanceRow::STILL;
        let heard = (!is_mover).then(|| std::mem::take(&mut self.casters.unsorted));
        self.remove(handle);
        self.casters.movers.extend(is_mover.then_some((handle, moves)));
        let added = self.add_to(key, handle, &row.transform(), &look);
        if let Some(heard) = heard {
            self.casters.unsorted = heard;
        }
        added?;
        let new = self.rows.edit(self.row_of[handle]);
        (new.moved_in, new.motion) = (row.moved_in, row.motion);
        Ok(())
    }

    pub(super) fn transform(&self, handle: InstanceHandle) -> Option<Affine3A> {
        self.row_of.get(handle).map(|&row| self.rows[row as usize].transform())
    }

    /// The instance of a row, as the game knows it.
    pub fn owner(&self, row: usize) -> InstanceHandle {
        self.wholes.get(self.owners[row]).copied().unwrap_or(self.owners[row])
    }

    /// Says whether a deformed instance is a character.
    pub(super) fn cast_as(&mut self, handle: InstanceHandle, kind: u32) {
        if self.rows[self.row_of[handle] as usize].kind != kind {
            self.rows.edit(self.row_of[handle]).kind = kind;
            self.casters.rigid += 1;
        }
    }

    fn bounds_of(&self, row: &InstanceRow) -> Bounds {
        self.batch_rows[row.batch as usize].range_at(&row.transform())
    }

    fn stir(&mut self, row: u32) {
        let row = &self.rows[row as usize];
        let key = self.batch(row.batch).key;
        if row.kind == InstanceRow::STILL {
            self.casters.disturb(key.material, self.bounds_of(row));
        }
        self.casters.stir(row.batch, key.material, key.deformed);
    }

    /// Opens a batch of rows that are unused here, for the GPU to fill. `transform` says only whether they are mirrored.
    pub(super) fn reserve(
        &mut self,
        parts: (MeshHandle, MaterialHandle),
        transform: &Affine3A,
        look: &BatchRow,
        count: u32,
    ) -> Result<u32> {
        self.reservations += 1;
        let batch = self
            .open_batch(BatchKey { reservation: self.reservations, ..BatchKey::new(parts, transform) }, look);
        self.relocate(batch, count)?;
        self.batch_rows.edit(batch).row_count = count;
        Ok(batch)
    }

    pub(super) fn release(&mut self, batch: u32) {
        // Marking the rows as changed sends them again, over what the GPU wrote.
        self.batch(batch).reserved.clone().for_each(|row| self.rows.edit(row).kind = 0);
        self.close_batch(batch);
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
            self.bounds = self.batches().map(of_batch).fold(Bounds::EMPTY, Bounds::union);
        }
        if self.batches_changed {
            let end = self.batches.iter().flatten().map(|batch| batch.reserved.end).max();
            self.resize(end.unwrap_or(0) as usize);
        }
        std::mem::take(&mut self.batches_changed)
    }

    fn batch(&self, index: u32) -> &Batch {
        self.batches[index as usize].as_ref().expect("rows in use refer to open batches")
    }

    fn open_batch(&mut self, key: BatchKey, look: &BatchRow) -> u32 {
        let index = self.free_batches.pop().unwrap_or_else(|| {
            self.batches.push(None);
            self.batches.len() as u32 - 1
        });
        self.batches[index as usize] = Some(Batch { key, reserved: 0..0 });
        self.batch_rows.set(index, BatchRow { first_row: 0, row_count: 0, ..*look });
        self.batch_of.insert(key, index);
        self.batches_changed = true;
        index
    }

    fn close_batch(&mut self, index: u32) {
        let Some(Batch { key, reserved }) = self.batches[index as usize].take() else { return };
        self.ranges.free_range(reserved);
        self.batch_of.remove(&key);
        self.free_batches.push(index);
        self.batches_changed = true;
    }

    fn relocate(&mut self, index: u32, capacity: u32) -> Result<()> {
        let reserved = self.ranges.allocate_range(capacity);
        let reserved = reserved.map_err(|_| Error::OutOfMemory("the instance table is full".into()))?;
        self.resize(self.rows.len().max(reserved.end as usize));
        for (from, to) in self.batch_rows[index as usize].rows().zip(reserved.clone()) {
            self.put(to, self.owners[from], self.rows[from]);
            self.rows.edit(from as u32).kind = 0;
        }
        self.batch_rows.edit(index).first_row = reserved.start;
        let key = self.batch(index).key;
        let before = self.batches[index as usize].replace(Batch { key, reserved });
        before
            .into_iter()
            .filter(|it| !it.reserved.is_empty())
            .for_each(|it| self.ranges.free_range(it.reserved));
        Ok(())
    }

    fn resize(&mut self, len: usize) {
        self.rows.resize(len);
        self.owners.resize(len, InstanceHandle::default());
    }

    fn put(&mut self, row: u32, owner: InstanceHandle, value: InstanceRow) {
        *self.rows.edit(row) = value;
        self.owners[row as usize] = owner;
        self.row_of.insert(owner, row);
    }
}
