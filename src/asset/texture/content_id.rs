//! The name that equal images go by.

use std::sync::atomic::{AtomicU64, Ordering};

/// Textures with the same one have the same texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ContentId(u128);

impl ContentId {
    pub fn unique() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed).into())
    }

    pub fn of(bytes: &[u8]) -> Self {
        Self(u128::from_le_bytes(blake3::hash(bytes).as_bytes().as_chunks().0[0]))
    }

    /// That of what is made from it in some way.
    pub fn then(self, how: impl std::fmt::Debug) -> Self {
        Self::of(format!("{self:?} {how:?}").as_bytes())
    }
}
