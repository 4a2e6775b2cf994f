//! Equal images are decoded once, and go by one name, however many files hold them.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, Weak};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::Texture;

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

/// A texture without its texels, which last only while something else holds them.
type Decoded = Arc<Mutex<Option<(Texture, Weak<Vec<u8>>)>>>;

static DECODED: LazyLock<Mutex<FxHashMap<ContentId, Decoded>>> = LazyLock::new(Mutex::default);

/// Other threads that want the same image wait for it, so `decode` must not wait for rayon.
pub fn decode_once(
    id: ContentId,
    decode: impl FnOnce() -> Result<Texture, String>,
) -> Result<Texture, String> {
    let slot = {
        let mut all = DECODED.lock();
        if all.len() == all.capacity() {
            all.retain(|_, slot| {
                Arc::strong_count(slot) > 1 || slot.lock().as_ref().is_some_and(|it| it.1.strong_count() > 0)
            });
            // The next sweep comes after as many new images as this one has kept.
            let kept = all.len();
            all.reserve(kept);
        }
        all.entry(id).or_default().clone()
    };
    let mut slot = slot.lock();
    if let Some((known, bytes)) = &*slot
        && let Some(bytes) = bytes.upgrade()
    {
        return Ok(Texture { bytes, ..known.clone() });
    }
    let texture = decode()?;
    *slot = Some((Texture { bytes: Arc::default(), ..texture.clone() }, Arc::downgrade(&texture.bytes)));
    Ok(texture)
}
