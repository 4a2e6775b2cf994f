//! Host memory for a software driver's command pools. A GPU's driver has an allocator that suits it.
//!
//! lavapipe makes an allocation for each command, and frees them all at a reset. In the system's allocator that is most of the time
//! that recording takes, and threads get in each other's way there.

use std::alloc::{Layout, alloc, dealloc};
use std::ffi::c_void;
use std::ptr::null_mut;

use ash::vk;
use parking_lot::Mutex;

/// A block starts at a multiple of this, and so does not need to be looked up.
const BLOCK_BYTES: usize = 1 << 16;

/// The start of a block.
struct Header {
    /// Of the block. More than [`BLOCK_BYTES`] if it was made for one large allocation.
    bytes: usize,
    used: usize,
    living: usize,
}

/// Hands out the bytes of a block in order, and takes the block back when all of them have been freed.
#[derive(Default)]
pub(super) struct Arena {
    /// Addresses of blocks with room. The last is in use, and the others are empty.
    blocks: Mutex<Vec<usize>>,
}

impl Arena {
    /// The arena must not move or end while the driver has these.
    pub(super) fn callbacks(&self) -> vk::AllocationCallbacks<'_> {
        vk::AllocationCallbacks::default()
            .user_data(std::ptr::from_ref(self).cast_mut().cast())
            .pfn_allocation(Some(allocate))
            .pfn_reallocation(Some(reallocate))
            .pfn_free(Some(free))
    }

    /// Null if there is no memory. An allocation's size is in the word before it.
    fn allocate(&self, bytes: usize, alignment: usize) -> *mut u8 {
        let start_after =
            |used: usize| (used + size_of::<usize>()).next_multiple_of(alignment.max(align_of::<usize>()));
        let least = start_after(size_of::<Header>()).saturating_add(bytes.max(1));
        let mut blocks = self.blocks.lock();
        // SAFETY: every header is that of a living block, which the lock guards, and an allocation ends within its block.
        unsafe {
            let is_full =
                |block: &mut usize| start_after((*header_of(*block)).used) + bytes.max(1) > BLOCK_BYTES;
            let header = if alignment >= BLOCK_BYTES {
                null_mut()
            } else if least > BLOCK_BYTES {
                new_block(least)
            } else {
                blocks.pop_if(is_full);
                if blocks.is_empty() {
                    blocks.extend(Some(new_block(BLOCK_BYTES).expose_provenance()).filter(|&it| it != 0));
                }
                blocks.last().map_or(null_mut(), |&block| header_of(block))
            };
            let Some(block) = header.as_mut() else { return null_mut() };
            let start = start_after(block.used);
            (block.used, block.living) = (start + bytes.max(1), block.living + 1);
            let memory = header.cast::<u8>().add(start);
            memory.cast::<usize>().sub(1).write(bytes);
            memory
        }
    }

    /// # Safety
    /// `memory` is a living allocation of this arena.
    unsafe fn free(&self, memory: *mut u8) {
        let (mut blocks, address) = (self.blocks.lock(), memory.addr() & !(BLOCK_BYTES - 1));
        // SAFETY: the allocation keeps its block alive, and the lock guards its header.
        let block = unsafe { &mut *header_of(address) };
        block.living -= 1;
        if block.living == 0 && block.bytes > BLOCK_BYTES {
            // SAFETY: nothing lives in it, and no list has it.
            unsafe { free_block(address) };
        } else if block.living == 0 {
            block.used = size_of::<Header>();
            if blocks.last() != Some(&address) {
                let before_last = blocks.len().saturating_sub(1);
                blocks.insert(before_last, address);
            }
        }
    }
}

impl Drop for Arena {
    fn drop(&mut self) {
        // SAFETY: the driver has destroyed the pool, so nothing lives in them.
        self.blocks.get_mut().drain(..).for_each(|block| unsafe { free_block(block) });
    }
}

fn header_of(address: usize) -> *mut Header {
    std::ptr::with_exposed_provenance_mut(address)
}

fn new_block(bytes: usize) -> *mut Header {
    let Ok(layout) = Layout::from_size_align(bytes, BLOCK_BYTES) else { return null_mut() };
    // SAFETY: the size is not zero, and holds a header.
    unsafe {
        let header = alloc(layout).cast::<Header>();
        if header.expose_provenance() != 0 {
            header.write(Header { bytes, used: size_of::<Header>(), living: 0 });
        }
        header
    }
}

/// # Safety
/// The block is from [`new_block`], and is not used again.
unsafe fn free_block(address: usize) {
    let header = header_of(address);
    // SAFETY: this is the layout that it was made with.
    unsafe { dealloc(header.cast(), Layout::from_size_align_unchecked((*header).bytes, BLOCK_BYTES)) }
}

unsafe extern "system" fn allocate(
    arena: *mut c_void,
    bytes: usize,
    alignment: usize,
    _: vk::SystemAllocationScope,
) -> *mut c_void {
    // SAFETY: the driver passes the pointer that `callbacks` gave it.
    unsafe { (*arena.cast::<Arena>()).allocate(bytes, alignment).cast() }
}

unsafe extern "system" fn free(arena: *mut c_void, memory: *mut c_void) {
    if !memory.is_null() {
        // SAFETY: the driver frees only what it was given.
        unsafe { (*arena.cast::<Arena>()).free(memory.cast()) }
    }
}

unsafe extern "system" fn reallocate(
    arena: *mut c_void,
    old: *mut c_void,
    bytes: usize,
    alignment: usize,
    scope: vk::SystemAllocationScope,
) -> *mut c_void {
    // SAFETY: `old` is null or a living allocation, with its size before it.
    unsafe {
        let new = if bytes == 0 { null_mut() } else { allocate(arena, bytes, alignment, scope) };
        if !new.is_null() && !old.is_null() {
            new.cast::<u8>()
                .copy_from_nonoverlapping(old.cast(), bytes.min(old.cast::<usize>().sub(1).read()));
        }
        if !new.is_null() || bytes == 0 {
            free(arena, old);
        }
        new
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn allocations_are_aligned_keep_their_bytes_and_give_their_blocks_back() {
        let (arena, mut random) = (Arena::default(), fastrand::Rng::with_seed(3));
        let (user, scope) = (arena.callbacks().p_user_data, vk::SystemAllocationScope::OBJECT);
        let mut slots = [(null_mut::<c_void>(), 0, 0u8); 300];
        for _ in 0..20_000 {
            let (memory, bytes, mark) = &mut slots[random.usize(..300)];
            let (maximum, alignment) = (if random.u8(..) == 0 { 200_000 } else { 900 }, 1 << random.u32(..9));
            let wanted = if random.bool() { random.usize(1..maximum) } else { 0 };
            // SAFETY: each slot is null or a living allocation of `bytes`.
            unsafe {
                *memory = reallocate(user, *memory, wanted, alignment, scope);
                assert!(memory.addr().is_multiple_of(alignment) && memory.is_null() == (wanted == 0));
                assert!((0..wanted.min(*bytes)).all(|at| memory.cast::<u8>().add(at).read() == *mark));
                (*bytes, *mark) = (wanted, random.u8(..));
                (0..wanted).for_each(|at| memory.cast::<u8>().add(at).write(*mark));
            }
        }
        // SAFETY: as above.
        slots.iter().for_each(|slot| unsafe { free(user, slot.0) });
        // The allocations would have filled 70.
        assert!((1..30).contains(&arena.blocks.lock().len()));
    }
}
