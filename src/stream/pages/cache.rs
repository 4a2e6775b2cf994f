//! The slots of the physical textures, and the page table that says which page is in which.
//!
//! A page enters the table only once the GPU is known to have finished it, and a slot is given to another only
//! once no frame in flight can read it. That is why drawing never has to wait for the compute queue.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::demand::Page;
use crate::gpu_scene::Table;
use crate::graph::Progress;

/// While this many frames' pages are unfinished, no more are started.
const MAX_BATCHES: usize = 3;

/// A window of entries for each level, which wraps around. A view needs few enough pages of one level that
/// two seldom meet in an entry, and then one falls back on its parent.
pub struct PageTable;

impl PageTable {
    pub const EDGE: u32 = 64;
    /// An entry has its slot in these low bits, and above them a tag that says which page it is.
    pub const SLOT_BITS: u32 = 12;

    fn index(Page { level, at: [x, y] }: Page) -> u32 {
        (level * Self::EDGE + y % Self::EDGE) * Self::EDGE + x % Self::EDGE
    }

    fn entry(Page { at: [x, y], .. }: Page, slot: u32) -> u32 {
        (1 << 18 | (y / Self::EDGE) << 9 | (x / Self::EDGE)) << Self::SLOT_BITS | slot
    }
}

#[derive(Clone, Copy, Default)]
struct Slot {
    /// The page that it holds or is being given.
    page: Option<Page>,
    /// The first frame in which it may be given away.
    free_from: u64,
    /// An edit has touched it. It stays in use until its replacement is finished.
    is_stale: bool,
}

/// What one frame did with pages.
#[derive(Clone, Copy, Debug, Default)]
pub struct PageCounts {
    pub generated: u32,
    /// Those that the view needs, and that are absent or stale.
    pub missing: u32,
    pub resident: u32,
    pub waited: bool,
}

pub struct PageCache {
    /// Tells apart the contents that the physical textures have had.
    pub version: u64,
    pub table: Table<u32>,
    /// The pages that this frame is to generate, with their slots.
    pub planned: Vec<(Page, u32)>,
    pub counts: PageCounts,
    slots: Vec<Slot>,
    resident: FxHashMap<Page, u32>,
    /// The slots that each frame is filling.
    unfinished: VecDeque<(u64, Vec<(Page, u32)>)>,
    /// The entries of the table that are not empty.
    listed: Vec<u32>,
    frame: u64,
}

impl PageCache {
    pub fn new(version: u64, slots: u32, levels: u32) -> Self {
        let (planned, counts, resident, unfinished, listed) = Default::default();
        let table = vec![0; (levels * PageTable::EDGE.pow(2)) as usize].into();
        Self {
            version,
            table,
            planned,
            counts,
            slots: vec![Slot::default(); slots as usize],
            resident,
            unfinished,
            listed,
            frame: 0,
        }
    }

    pub fn invalidate(&mut self, is_touched: impl Fn(Page) -> bool) {
        self.slots
            .iter_mut()
            .for_each(|slot| slot.is_stale = slot.is_stale || slot.page.is_some_and(&is_touched));
    }

    /// Plans a frame, which may be done again if that frame is not submitted.
    ///
    /// The first `pinned` of `needed` are those that no frame can do without. `ahead` get what is left of `budget`.
    pub fn plan(
        &mut self,
        progress: Progress,
        needed: &[Page],
        pinned: usize,
        ahead: &[Page],
        budget: usize,
    ) {
        puffin::profile_function!();
        self.frame = progress.frame;
        while let Some((_, batch)) = self.unfinished.pop_front_if(|(frame, _)| *frame < progress.ended) {
            self.make_resident(&batch);
        }
        // What lies ahead is kept too, but never at the cost of what is needed now.
        let spare = (self.slots.len() * 7 / 8).saturating_sub(needed.len());
        let is_needed: FxHashSet<_> = needed.iter().filter(|_| !ahead.is_empty()).collect();
        let ahead =
            &Vec::from_iter(ahead.iter().filter(|page| !is_needed.contains(page)).take(spare).copied());
        for slot in needed.iter().chain(ahead).filter_map(|page| self.resident.get(page)) {
            self.slots[*slot as usize].free_from = progress.frame + 2;
        }

        let waited = self.resident.is_empty();
        let is_missing =
            |page: &&Page| self.resident.get(page).is_none_or(|&slot| self.slots[slot as usize].is_stale);
        let missing = needed.iter().filter(is_missing).count() as u32;
        let mut started: FxHashSet<_> =
            self.unfinished.iter().flat_map(|batch| &batch.1).map(|entry| entry.0).collect();
        let room =
            if self.unfinished.len() < MAX_BATCHES { budget.max(if waited { pinned } else { 0 }) } else { 0 };
        let wanted = needed.iter().chain(ahead).filter(is_missing).filter(|&&page| started.insert(page));
        let wanted: Vec<_> = wanted.take(room).copied().collect();
        self.planned = wanted.iter().copied().zip(self.evict(wanted.len())).collect();

        let now: FxHashMap<_, _> = self.planned.iter().copied().filter(|_| waited).collect();
        let entries = needed.iter().rev().filter_map(|page| {
            let slot = self.resident.get(page).or(now.get(page))?;
            Some((PageTable::index(*page), PageTable::entry(*page, *slot)))
        });
        self.list(entries.collect());
        let missing = missing - needed.iter().filter(|page| now.contains_key(page)).count() as u32;
        self.counts = PageCounts {
            generated: self.planned.len() as u32,
            missing,
            resident: (self.resident.len() + now.len()) as u32,
            waited,
        };
    }

    /// Call once the frame that was planned has been submitted.
    pub fn mark_sent(&mut self) {
        self.table.mark_sent();
        let batch = std::mem::take(&mut self.planned);
        for &(page, slot) in &batch {
            self.slots[slot as usize] = Slot { page: Some(page), free_from: u64::MAX, is_stale: false };
        }
        if self.counts.waited {
            self.make_resident(&batch);
        } else if !batch.is_empty() {
            self.unfinished.push_back((self.frame, batch));
        }
    }

    fn make_resident(&mut self, batch: &[(Page, u32)]) {
        for &(page, slot) in batch {
            self.slots[slot as usize].free_from = self.frame + 2;
            if let Some(replaced) = self.resident.insert(page, slot) {
                self.slots[replaced as usize].page = None;
            }
        }
    }

    /// Up to `count` slots: empty ones first, and then the least recently used.
    fn evict(&mut self, count: usize) -> Vec<u32> {
        let is_free = |&slot: &u32| count > 0 && self.slots[slot as usize].free_from <= self.frame;
        let mut free: Vec<_> = (0..self.slots.len() as u32).filter(is_free).collect();
        free.sort_by_key(|&slot| self.slots[slot as usize].page.map(|_| self.slots[slot as usize].free_from));
        free.truncate(count);
        for page in free.iter().filter_map(|&slot| self.slots[slot as usize].page.take()) {
            self.resident.remove(&page);
        }
        free
    }

    /// The table holds only what the view needs, so a settled picture does not depend on where the camera has been.
    fn list(&mut self, entries: FxHashMap<u32, u32>) {
        let before = std::mem::replace(&mut self.listed, entries.keys().copied().collect());
        let emptied = before.into_iter().filter(|index| !entries.contains_key(index)).map(|index| (index, 0));
        for (index, entry) in emptied.chain(entries.iter().map(|(&index, &entry)| (index, entry))) {
            if self.table[index as usize] != entry {
                *self.table.edit(index) = entry;
            }
        }
    }
}
