//! Equal images are decoded once, and go by one name, however many files hold them.

use std::sync::{Arc, LazyLock, Weak};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::content_id::ContentId;
use super::data::Texture;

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
