//! Mapped memory that large uploads go straight to. Others are gathered first, which costs a second copy.

use std::sync::Arc;

use crate::gpu::{Buffer, Device, Location};

const MIN_BYTES: usize = 64 << 10;

/// Where values from the CPU lie: at an offset into the frame's data, or into its staging buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Upload {
    Gathered(usize),
    Staged(usize),
}

#[derive(Default)]
pub(super) struct Staging {
    pub buffer: Option<Buffer>,
    used_bytes: usize,
    /// With those that did not fit.
    pub wanted_bytes: usize,
}

impl Staging {
    /// Empties it, and gives it room for so many bytes and not far more. The GPU must be done with it.
    pub fn emptied(self, device: &Arc<Device>, bytes: usize) -> Self {
        let bytes = bytes as u64;
        let buffer = match self.buffer.filter(|it| (bytes..=4 * bytes).contains(&it.bytes)) {
            // It only saves a copy, so a frame does without if there is no memory.
            None if bytes > 0 => {
                Buffer::new(device, "frame staging", bytes + bytes / 4, Location::CpuToGpu).ok()
            }
            kept => kept,
        };
        Self { buffer, ..Self::default() }
    }

    /// Takes them if they are many, and there is room.
    pub fn put(&mut self, bytes: &[u8]) -> Option<Upload> {
        let taken_bytes = Some(bytes.len().next_multiple_of(16)).filter(|&it| it >= MIN_BYTES)?;
        self.wanted_bytes += taken_bytes;
        let offset = self.used_bytes;
        self.buffer.as_mut()?.mapped().get_mut(offset..offset + bytes.len())?.copy_from_slice(bytes);
        self.used_bytes += taken_bytes;
        Some(Upload::Staged(offset))
    }
}
