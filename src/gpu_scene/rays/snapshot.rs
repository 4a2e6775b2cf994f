//! Copies of the instance table for another thread, which cost only what has changed since the last.

use std::sync::Arc;

use crate::gpu_scene::instance_rows::InstanceRow;
use crate::gpu_scene::table::Table;

const CHUNK_ROWS: usize = 512;

pub type Chunk = Arc<[InstanceRow]>;

/// The chunks of the last copy that still hold.
#[derive(Default)]
pub struct Snapshots(Vec<Option<Chunk>>);

impl Snapshots {
    /// Call before the table forgets its changes.
    pub fn note_changes(&mut self, table: &Table<InstanceRow>) {
        for &row in table.changed() {
            if let Some(chunk) = self.0.get_mut(row as usize / CHUNK_ROWS) {
                *chunk = None;
            }
        }
    }

    pub fn take(&mut self, table: &Table<InstanceRow>) -> Vec<Chunk> {
        self.note_changes(table);
        self.0.resize(table.len().div_ceil(CHUNK_ROWS), None);
        let chunks = self.0.iter_mut().zip(table.chunks(CHUNK_ROWS)).map(|(kept, rows)| {
            kept.take_if(|it| it.len() != rows.len());
            kept.get_or_insert_with(|| rows.into()).clone()
        });
        chunks.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_snapshot_is_the_table_and_shares_what_has_not_changed() {
        let (mut table, mut snapshots) = (Table::<InstanceRow>::default(), Snapshots::default());
        let mut random = fastrand::Rng::with_seed(3);
        for round in 0..200 {
            match random.u32(0..3) {
                0 => table.resize(random.usize(..4 * CHUNK_ROWS)),
                1 => table.set(random.u32(..2000), InstanceRow { batch: round, ..InstanceRow::default() }),
                _ => {
                    snapshots.note_changes(&table);
                    table.mark_sent();
                }
            }
            if random.bool() {
                let copy = snapshots.take(&table).concat();
                assert!(copy.iter().map(|it| it.batch).eq(table.iter().map(|it| it.batch)));
            }
        }
        table.resize(3 * CHUNK_ROWS);
        let before = snapshots.take(&table);
        table.mark_sent();
        table.edit(CHUNK_ROWS as u32).batch = 1;
        let shared = before.iter().zip(snapshots.take(&table)).map(|(old, new)| Arc::ptr_eq(old, &new));
        assert_eq!(Vec::from_iter(shared), [true, false, true]);
    }
}
