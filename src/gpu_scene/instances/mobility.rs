//! Which instances stand still, and what the caches of shadows and probes hear of them.

use super::{BatchKey, Instances};
use crate::Result;
use crate::asset::Bounds;
use crate::gpu_scene::instance_rows::{BatchRow, InstanceRow};
use crate::gpu_scene::materials::MaterialTables;
use crate::world::{InstanceHandle, MaterialHandle};

impl Instances {
    /// Makes every instance as if no picture had shown it yet, so those that have moved stand still again.
    pub fn forget_moves(&mut self) {
        self.casters.dynamic.retain(|_, stays| *stays);
        for (handle, &index) in &self.row_of {
            let row = self.rows.edit(index);
            row.moved_in = self.moves.birth_version();
            if !self.casters.dynamic.contains_key(handle) {
                row.kind = InstanceRow::STATIC;
            }
        }
        self.casters.everywhere += 1;
    }

    /// The instances of some materials cast other shadows than they did.
    pub fn outdate_shadows(&mut self, is_among: impl Fn(MaterialHandle) -> bool) {
        self.outdate_batches(|key| is_among(key.material));
    }

    /// The instances of some materials look otherwise than they did.
    pub fn restyle(&mut self, is_among: impl Fn(MaterialHandle) -> bool) {
        for (batch, _) in Vec::from_iter(self.batches().filter(|it| is_among(it.1.material))) {
            for row in self.batch_rows[batch as usize]
                .rows()
                .filter(|&row| self.rows[row].kind == InstanceRow::STATIC)
            {
                let bounds = self.batch_rows[batch as usize].range_at(&self.rows[row].transform());
                self.casters.restyle(bounds);
            }
        }
    }

    /// It takes effect when the instance has a row.
    pub fn set_layers(
        &mut self,
        handle: InstanceHandle,
        layers: u32,
        materials: &MaterialTables,
    ) -> Result<()> {
        self.layers.insert(handle, layers);
        let Some(batch) = self.batch_of_instance(handle) else { return Ok(()) };
        let stays_dynamic = self.casters.dynamic.get(handle) == Some(&true);
        self.set_material_of(handle, self.batch(batch).key.material, materials, stays_dynamic)
    }

    pub fn outdate_batches(&mut self, is_among: impl Fn(BatchKey) -> bool) {
        for (batch, _) in Vec::from_iter(self.batches().filter(|it| is_among(it.1))) {
            for row in self.batch_rows[batch as usize].rows() {
                match self.rows[row].kind {
                    InstanceRow::STATIC => {
                        self.casters.invalidate_whatever_casts(self.bounds_of(&self.rows[row]))
                    }
                    _ => self.casters.rigid += 1,
                }
            }
        }
    }

    pub fn dynamic_rows(&self) -> impl Iterator<Item = &InstanceRow> {
        self.casters.dynamic.keys().filter_map(|handle| Some(&self.rows[*self.row_of.get(handle)? as usize]))
    }

    /// The box and the material of each dynamic instance of some kinds.
    pub fn dynamic(&self, kinds: u32) -> impl Iterator<Item = (Bounds, MaterialHandle)> {
        let fed = self
            .fed
            .iter()
            .filter(move |_| kinds & InstanceRow::MOVING != 0)
            .map(|&(batch, bounds)| (bounds, batch));
        let placed = self
            .dynamic_rows()
            .filter(move |row| row.kind & kinds != 0)
            .map(|row| (self.bounds_of(row), row.batch));
        placed.chain(fed).map(|(bounds, batch)| (bounds, self.batch(batch).key.material))
    }

    /// The same for those that sway where they stand.
    pub fn swayers(&self) -> impl Iterator<Item = (Bounds, MaterialHandle)> {
        let batches = self.batches().map(|(index, key)| (&self.batch_rows[index as usize], key.material));
        batches.filter(|it| it.0.reach != 0.0).flat_map(move |(batch, material)| {
            let rows = self.rows[batch.rows()].iter().filter(|row| row.kind == InstanceRow::STATIC);
            rows.map(move |row| (self.bounds_of(row), material))
        })
    }

    /// Gives an instance a copy of its material, or the material back. If it stays still and casts as before, no cache hears of that.
    pub fn set_material_of(
        &mut self,
        handle: InstanceHandle,
        material: MaterialHandle,
        materials: &MaterialTables,
        fades: bool,
    ) -> Result<()> {
        let Some(row) = self.row_of.get(handle).map(|&row| self.rows[row as usize]) else { return Ok(()) };
        let key = BatchKey { material, ..self.batch(row.batch).key };
        let template =
            BatchRow { material: materials.get(material).row, ..self.batch_rows[row.batch as usize] };
        let is_dynamic = fades || row.kind != InstanceRow::STATIC;
        let casts_alike =
            materials.may_cast(material) == materials.may_cast(self.batch(row.batch).key.material);
        let heard = (!is_dynamic && casts_alike).then(|| std::mem::take(&mut self.casters.unsorted));
        self.remove(handle);
        self.casters.dynamic.extend(is_dynamic.then_some((handle, fades)));
        let added = self.add_to(key, handle, &row.transform(), &template);
        if let Some(heard) = heard {
            self.casters.unsorted = heard;
        }
        added?;
        let new = self.rows.edit(self.row_of[handle]);
        (new.moved_in, new.motion) = (row.moved_in, row.motion);
        Ok(())
    }

    /// Says whether a deformed instance is a character.
    pub fn cast_as(&mut self, handle: InstanceHandle, kind: u32) {
        if self.rows[self.row_of[handle] as usize].kind != kind {
            self.rows.edit(self.row_of[handle]).kind = kind;
            self.casters.rigid += 1;
        }
    }

    pub(super) fn bounds_of(&self, row: &InstanceRow) -> Bounds {
        self.batch_rows[row.batch as usize].range_at(&row.transform())
    }

    pub(super) fn note_moved(&mut self, row: u32) {
        let row = &self.rows[row as usize];
        let key = self.batch(row.batch).key;
        if row.kind == InstanceRow::STATIC {
            self.casters.invalidate(key.material, self.bounds_of(row));
            self.casters.still += 1;
        }
        self.casters.note_moved(row.batch, key.material, key.deformed);
    }
}
