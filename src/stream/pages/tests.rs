//! The page cache, against a model of a GPU whose compute queue is late.

use std::collections::{HashMap, VecDeque};

use super::cache::PageCache;
use super::demand::Page;
use crate::graph::Progress;

const ROOT: Page = Page { level: 1, at: [0, 0] };

fn page(x: u32) -> Page {
    Page { level: 0, at: [x, 0] }
}

fn view(pages: impl IntoIterator<Item = u32>) -> Vec<Page> {
    [ROOT].into_iter().chain(pages.into_iter().map(page)).collect()
}

/// Runs a frame on a GPU that is never late, and returns the pages that it generates.
fn frame(cache: &mut PageCache, number: u64, needed: &[Page], ahead: &[Page], budget: usize) -> Vec<Page> {
    cache.plan(Progress { frame: number, ended: number }, needed, 1, ahead, budget);
    let planned = cache.planned.iter().map(|entry| entry.0).collect();
    cache.mark_sent();
    planned
}

#[test]
fn no_frame_reads_a_slot_that_is_unfinished_or_holds_another_page() {
    for seed in 0..200 {
        let (mut random, mut cache) = (fastrand::Rng::with_seed(seed), PageCache::new(0, 16, 2));
        let (mut contents, mut running) = (HashMap::new(), VecDeque::<(u64, Vec<(Page, u32)>)>::new());
        let (mut last_read, mut ended, mut start, mut waits) = (Vec::new(), 0, 0, 0);
        for number in 0..60 {
            ended = random.u64(ended..=number).min(if random.bool() { ended } else { number });
            while let Some((_, batch)) = running.pop_front_if(|batch| batch.0 < ended) {
                contents.extend(batch.into_iter().map(|(page, slot)| (slot, page)));
            }
            start = if random.u8(..10) == 0 { random.u32(..300) } else { start + random.u32(..2) };
            cache.invalidate(|page| page.at[0] == start + 3);
            let (needed, ahead) = (view(start..start + random.u32(..12)), view(start + 8..start + 14));
            // A frame may be planned and then not drawn.
            for _ in 0..random.u8(1..3) {
                cache.plan(Progress { frame: number, ended }, &needed, 1, &ahead, 4);
            }
            assert!(cache.planned.len() <= 4);
            for (_, slot) in &cache.planned {
                assert!(
                    !last_read.contains(slot)
                        && running.iter().flat_map(|batch| &batch.1).all(|other| other.1 != *slot)
                );
                contents.remove(slot);
            }
            running.push_back((number, cache.planned.clone()));
            if cache.counts.waited {
                waits += 1;
                contents.extend(running.drain(..).flat_map(|batch| batch.1).map(|(page, slot)| (slot, page)));
            }
            last_read.clear();
            for (index, &entry) in (0..).zip(cache.table.iter()).filter(|(_, entry)| **entry != 0) {
                let (slot, x) = (entry & 0xFFF, (entry >> 12 & 511) * 64 + index % 64);
                assert_eq!(contents.get(&slot), Some(&Page { level: index / 4096, at: [x, 0] }));
                last_read.push(slot);
            }
            assert_ne!(cache.table[4096], 0, "the root is always there");
            cache.mark_sent();
        }
        assert_eq!(waits, 1);
    }
}

#[test]
fn the_least_recently_used_page_goes_first() {
    let mut cache = PageCache::new(0, 4, 2);
    for (number, shown) in (0..).zip([1, 2, 3, 3, 1, 1, 1, 4, 4]) {
        frame(&mut cache, number, &view([shown]), &[], 8);
    }
    assert_eq!(frame(&mut cache, 9, &view([1, 3, 4]), &[], 8), []);
    assert_eq!(frame(&mut cache, 12, &view([2]), &[], 8), [page(2)]);
}

#[test]
fn what_lies_ahead_gets_the_rest_of_the_budget_and_an_edit_only_its_pages() {
    let mut cache = PageCache::new(0, 16, 2);
    assert_eq!(frame(&mut cache, 0, &view(0..4), &view(2..8), 3), view(0..2));
    assert_eq!(frame(&mut cache, 1, &view(0..4), &view(2..8), 3), [2, 3, 4].map(page));
    frame(&mut cache, 2, &view(0..4), &[], 3);
    cache.invalidate(|page| page.at[0] == 2);
    assert_eq!(frame(&mut cache, 3, &view(0..4), &[], 3), [page(2)]);
    assert!(cache.table[2] != 0 && cache.counts.missing == 1, "the stale page stays in use");
}
