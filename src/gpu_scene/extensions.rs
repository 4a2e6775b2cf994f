//! The renderer's copy of a game's extensions.

use std::ops::Range;
use std::sync::Arc;

use glam::{Affine3A, Vec4};

use super::instances::Instances;
use super::materials::MaterialTables;
use super::residency::Residency;
use crate::Result;
use crate::graph::{Buffer, Image, Persistent};
use crate::world::extension::{BoundTask, Extension, PLACE_BYTES, Resource, Source, ViewImage};
use crate::world::{BufferWrite, ExtensionHandle};

/// Beyond this many, the ranges that wait for a frame are joined.
const MAX_RANGES: usize = 4096;

/// What stands behind one resource.
#[derive(Default)]
pub struct Store {
    pub buffer: Persistent<Buffer<u8>>,
    pub image: Persistent<Image>,
    /// All that the game has given a buffer, for when the GPU has lost it.
    pub bytes: Arc<Vec<u8>>,
    /// The parts of that which no frame has sent.
    pub unsent: Vec<Range<usize>>,
    /// No other has had it.
    pub number: u64,
}

/// The rows of the instance table that a buffer fills.
pub struct FedBatch {
    pub batch: u32,
    pub resource: usize,
    /// Where they were in the last picture.
    pub earlier_rows: Persistent<Buffer<Vec4>>,
}

pub struct LiveExtension {
    pub handle: ExtensionHandle,
    pub desc: Arc<Extension>,
    pub tasks: Vec<BoundTask>,
    /// One for each resource.
    pub stores: Vec<Store>,
    pub batches: Vec<FedBatch>,
    /// Whether its tasks have their pipelines.
    pub is_ready: bool,
}

#[derive(Default)]
pub struct Extensions {
    /// In the order in which they were added.
    pub all: Vec<LiveExtension>,
    stores_made: u64,
}

impl Extensions {
    /// The tasks that run.
    pub fn tasks(&self) -> impl Iterator<Item = &BoundTask> {
        self.all.iter().filter(|it| it.is_ready).flat_map(|it| &it.tasks)
    }

    pub fn read(&self, image: ViewImage) -> bool {
        self.tasks().any(|task| task.uses(Source::View(image)))
    }

    pub(super) fn set(
        &mut self,
        handle: ExtensionHandle,
        new: Option<(Arc<Extension>, Vec<BoundTask>)>,
        instances: &mut Instances,
        (residency, materials): (&Residency, &MaterialTables),
    ) -> Result<()> {
        let place = self.all.iter().position(|it| it.handle == handle);
        let mut old = place.map(|place| self.all.remove(place));
        old.iter().flat_map(|it| &it.batches).for_each(|it| instances.release(it.batch));
        let Some((desc, tasks)) = new else { return Ok(()) };

        let store = |(name, resource): &(&str, Resource)| {
            let kept = old.as_mut().and_then(|old| {
                let is_alike = old.desc.buffer_bytes(name) == desc.buffer_bytes(name);
                old.desc.find(name).filter(|_| is_alike).map(|index| std::mem::take(&mut old.stores[index]))
            });
            self.stores_made += 1;
            let bytes = if let Resource::Buffer(bytes) = resource { bytes.clone() } else { Arc::default() };
            kept.unwrap_or(Store { bytes, number: self.stores_made, ..Store::default() })
        };
        let stores = Vec::from_iter(desc.resources.iter().map(store));
        let mut batches = Vec::new();
        let outcome = desc.instances.iter().try_for_each(|feed| {
            let resource = desc.find(feed.buffer).unwrap_or_default();
            let template = residency.mesh(feed.mesh).batch_row(materials.get(feed.material).row);
            let count = (stores[resource].bytes.len() / PLACE_BYTES) as u32;
            let batch =
                instances.reserve((feed.mesh, feed.material), &Affine3A::IDENTITY, &template, count)?;
            instances.note_fed(batch, feed.bounds);
            batches.push(FedBatch { batch, resource, earlier_rows: Persistent::default() });
            Ok(())
        });
        let live = LiveExtension { handle, desc, tasks, stores, batches, is_ready: false };
        self.all.insert(place.unwrap_or(self.all.len()), live);
        outcome
    }

    pub(super) fn write(
        &mut self,
        handle: ExtensionHandle,
        BufferWrite { resource, offset, bytes }: BufferWrite,
    ) {
        let Some(store) =
            self.all.iter_mut().find(|it| it.handle == handle).map(|it| &mut it.stores[resource])
        else {
            return;
        };
        let range = offset..offset + bytes.len();
        Arc::make_mut(&mut store.bytes)[range.clone()].copy_from_slice(&bytes);
        store.unsent.push(range);
        if store.unsent.len() > MAX_RANGES {
            join_ranges(&mut store.unsent);
        }
    }

    pub(super) fn mark_sent(&mut self) {
        self.all.iter_mut().flat_map(|it| &mut it.stores).for_each(|store| store.unsent.clear());
    }
}

/// Joins those that touch. What lies between the others may be a shader's, and must not be sent.
fn join_ranges(ranges: &mut Vec<Range<usize>>) {
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let touches = next.start <= last.end;
        last.end = last.end.max(if touches { next.end } else { 0 });
        touches
    });
}
