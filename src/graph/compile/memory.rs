//! Lets transient resources share memory when their lifetimes are disjoint.

use std::cmp::Reverse;

use crate::gpu::vk;
use crate::graph::render_graph::RenderGraph;
use crate::graph::resource::{Lifetime, Shape};

/// The largest allocation that Vulkan guarantees.
const MAX_HEAP_BYTES: u64 = 1 << 30;

/// An image's usage, and the set of queues that use it.
pub type Needs = (vk::ImageUsageFlags, u8);

/// What a resource asks of memory.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    /// Its size.
    pub bytes: u64,
    /// What its offset must be a multiple of.
    pub alignment: u64,
    /// One bit for each memory type that can hold it.
    pub types: u32,
}

/// One allocation, which suits everything that is placed in it.
pub type Heap = Footprint;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Placement {
    pub heap: usize,
    pub offset: u64,
    pub bytes: u64,
}

impl Placement {
    pub fn overlaps(&self, other: &Self) -> bool {
        self.heap == other.heap
            && self.offset < other.offset + other.bytes
            && other.offset < self.offset + self.bytes
    }
}

/// A resource's start and end in its heap, and its life.
type Resident = (u64, u64, Span);

/// Memory passes only along one hardware queue. Across hardware queues it would take a wait, and they would no longer overlap.
fn can_hand_over(early: &Span, late: &Span) -> bool {
    early.last < late.first && early.hw_queues == 1 << late.first_hw_queue
}

/// Largest first, each at the lowest offset that is free for all of its life.
pub fn place(
    graph: &RenderGraph,
    spans: &[Option<Span>],
    footprint: &mut dyn FnMut(Shape, Needs) -> Footprint,
) -> (Vec<Option<Placement>>, Vec<Heap>) {
    let transient =
        graph.resources.iter().enumerate().filter(|(_, resource)| resource.lifetime == Lifetime::Transient);
    let mut wanted: Vec<_> = transient
        .filter_map(|(id, resource)| spans[id].map(|span| (id, span, footprint(resource.shape, span.needs))))
        .collect();
    wanted.sort_unstable_by_key(|(id, _, footprint)| (Reverse(footprint.bytes), *id));

    let mut placements = vec![None; spans.len()];
    // Each heap's residents are in the order of their starts.
    let mut heaps: Vec<(Heap, Vec<Resident>)> = Vec::new();
    for (id, span, Footprint { bytes, alignment, types }) in wanted {
        let lowest_offset = |residents: &[Resident]| {
            let mut offset = 0;
            for (start, end, other) in residents {
                if offset + bytes <= *start {
                    break;
                }
                if *end > offset && !can_hand_over(other, &span) && !can_hand_over(&span, other) {
                    offset = end.next_multiple_of(alignment);
                }
            }
            offset
        };
        // What is left of the types must be all of someone's, or it might be only the slow ones.
        let suitable = heaps
            .iter()
            .enumerate()
            .filter(|(_, (heap, _))| [heap.types, types].contains(&(heap.types & types)));
        let mut places = suitable.map(|(index, (_, residents))| (index, lowest_offset(residents)));
        let (index, offset) =
            places.find(|(_, offset)| offset + bytes <= MAX_HEAP_BYTES).unwrap_or((heaps.len(), 0));
        if index == heaps.len() {
            heaps.push((Heap { bytes, alignment, types }, Vec::new()));
        }
        let (heap, residents) = &mut heaps[index];
        heap.bytes = heap.bytes.max(offset + bytes);
        heap.alignment = heap.alignment.max(alignment);
        heap.types &= types;
        residents
            .insert(residents.partition_point(|other| other.0 <= offset), (offset, offset + bytes, span));
        placements[id] = Some(Placement { heap: index, offset, bytes });
    }
    (placements, heaps.into_iter().map(|(heap, _)| heap).collect())
}

/// When and where a resource is in use.
#[derive(Clone, Copy)]
pub struct Span {
    pub first: usize,
    pub last: usize,
    pub first_hw_queue: usize,
    /// One bit for each hardware queue.
    pub hw_queues: u8,
    pub needs: Needs,
}
