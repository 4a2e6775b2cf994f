//! Which rows each batch has.

use glam::Affine3A;

use super::{Batch, BatchKey, Instances};
use crate::asset::{Bounds, MeshLayout, Sway};
use crate::gpu_scene::cluster_groups::may_have_groups;
use crate::gpu_scene::instance_rows::{BatchRow, InstanceRow};
use crate::world::{InstanceHandle, MaterialHandle, MeshHandle};
use crate::{Error, Result};

impl Instances {
    pub fn batches(&self) -> impl Iterator<Item = (u32, BatchKey)> {
        (0..).zip(&self.batches).filter_map(|(index, batch)| Some((index, batch.as_ref()?.key)))
    }

    /// How many instances it can hold before the draw lists are told of more.
    pub fn capacity(&self, batch: u32) -> u32 {
        self.batch(batch).reserved.len() as u32
    }

    pub fn mesh_of(&self, batch: u32) -> MeshHandle {
        self.batch(batch).key.mesh
    }

    /// Whether it is one that [`reserve`](Self::reserve) has opened.
    pub fn is_filled_by_gpu(&self, batch: u32) -> bool {
        let key = self.batch(batch).key;
        key.reservation != 0 && !key.deformed
    }

    /// Opens a batch of rows that are unused here, for the GPU to fill. `transform` says only whether they are mirrored.
    pub fn reserve(
        &mut self,
        parts: (MeshHandle, MaterialHandle),
        transform: &Affine3A,
        template: &BatchRow,
        count: u32,
    ) -> Result<u32> {
        self.reservations += 1;
        let batch = self.open_batch(
            BatchKey { reservation: self.reservations, ..BatchKey::new(parts, transform) },
            template,
        );
        self.relocate(batch, count).inspect_err(|_| self.close_batch(batch))?;
        self.batch_rows.edit(batch).row_count = count;
        Ok(batch)
    }

    /// Says that a reserved batch has dynamic instances, within a box.
    pub fn note_fed(&mut self, batch: u32, bounds: Bounds) {
        self.fed.push((batch, bounds));
        self.bounds = self.bounds.union(bounds);
    }

    pub fn release(&mut self, batch: u32) {
        self.fed.retain(|it| it.0 != batch);
        self.casters.rigid += 1;
        // Marking the rows as changed sends them again, over what the GPU wrote.
        self.batch(batch).reserved.clone().for_each(|row| self.rows.edit(row).kind = 0);
        self.close_batch(batch);
    }

    /// Gives new batches, or with `all` every one, the reach of its sway.
    pub fn fit_reaches<'a>(
        &mut self,
        all: bool,
        template: impl Fn(BatchKey) -> (&'a std::sync::Arc<MeshLayout>, Option<&'a Sway>),
    ) {
        for index in 0..if all || self.batches_changed { self.batches.len() as u32 } else { 0 } {
            let Some((mesh, sway)) = self.batches[index as usize].as_ref().map(|batch| template(batch.key))
            else {
                continue;
            };
            let row = &self.batch_rows[index as usize];
            if let Some(fitted) =
                (sway.is_some() || row.reach != 0.0).then(|| row.swaying(mesh, sway)).filter(|it| it != row)
            {
                self.reshape(index, fitted);
                self.will_measure = true;
            }
        }
    }

    /// Points the batches of meshes that have changed at their new vertices. Deformed ones are pointed in each frame.
    pub fn refit(&mut self, template: impl Fn(MeshHandle, u32) -> Option<BatchRow>) {
        for index in 0..self.batches.len() as u32 {
            let (key, before) =
                (self.batches[index as usize].as_ref().map(|it| it.key), self.batch_rows[index as usize]);
            if let Some(row) =
                key.filter(|key| !key.deformed).and_then(|key| template(key.mesh, before.material))
            {
                self.will_measure |= row.bounds() != before.bounds();
                let BatchRow { first_row, row_count, reach, layers, .. } = before;
                self.reshape(index, BatchRow { first_row, row_count, reach, layers, ..row });
            }
        }
    }

    /// The caches hear of where its instances were, and of where they are.
    fn reshape(&mut self, index: u32, row: BatchRow) {
        let material = self.batch(index).key.material;
        for shape in [self.batch_rows[index as usize], row] {
            for own in self.rows[shape.rows()].iter().filter(|own| own.kind == InstanceRow::STATIC) {
                self.casters.invalidate(material, shape.range_at(&own.transform()));
            }
        }
        *self.batch_rows.edit(index) = row;
        self.casters.still += 1;
        self.casters.rigid += 1;
    }

    pub(super) fn batch(&self, index: u32) -> &Batch {
        self.batches[index as usize].as_ref().expect("rows in use refer to open batches")
    }

    pub(super) fn open_batch(&mut self, key: BatchKey, template: &BatchRow) -> u32 {
        let index = self.free_batches.pop().unwrap_or_else(|| {
            self.batches.push(None);
            self.batches.len() as u32 - 1
        });
        self.batches[index as usize] = Some(Batch { key, reserved: 0..0 });
        self.batch_rows.set(index, BatchRow { first_row: 0, row_count: 0, layers: key.layers, ..*template });
        self.batch_of.insert(key, index);
        self.batches_changed = true;
        index
    }

    pub(super) fn close_batch(&mut self, index: u32) {
        let Some(Batch { key, reserved }) = self.batches[index as usize].take() else { return };
        if !reserved.is_empty() {
            self.ranges.free_range(reserved);
        }
        self.batch_of.remove(&key);
        self.free_batches.push(index);
        self.batches_changed = true;
    }

    pub(super) fn relocate(&mut self, index: u32, capacity: u32) -> Result<()> {
        let reserved = self.ranges.allocate_range(capacity);
        let reserved = reserved.map_err(|_| Error::OutOfMemory("the instance table is full".into()))?;
        self.resize(self.rows.len().max(reserved.end as usize));
        for (from, to) in self.batch_rows[index as usize].rows().zip(reserved.clone()) {
            self.put(to, self.owners[from], self.rows[from]);
            self.rows.edit(from as u32).kind = 0;
        }
        self.batch_rows.edit(index).first_row = reserved.start;
        self.batches_changed |=
            may_have_groups(&self.batch_rows[index as usize], capacity.min(self.capacity(index)));
        let key = self.batch(index).key;
        let before = self.batches[index as usize].replace(Batch { key, reserved });
        before
            .into_iter()
            .filter(|it| !it.reserved.is_empty())
            .for_each(|it| self.ranges.free_range(it.reserved));
        Ok(())
    }

    pub(super) fn resize(&mut self, len: usize) {
        self.rows.resize(len);
        self.owners.resize(len, InstanceHandle::default());
    }

    pub(super) fn put(&mut self, row: u32, owner: InstanceHandle, value: InstanceRow) {
        *self.rows.edit(row) = value;
        self.owners[row as usize] = owner;
        self.row_of.insert(owner, row);
    }
}
