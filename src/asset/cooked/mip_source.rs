//! Where the finer mips of a streamed texture lie.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::manifest::{Footprint, Manifest};
use crate::asset::texture::EncodedImage;

/// The mips that a thumbnail lacks.
pub struct MipFile {
    pub footprint: Footprint,
    pub delay: Duration,
    pub(super) source: MipSource,
}

pub(super) enum MipSource {
    /// With the texture's manifest, and its number there.
    Cooked { path: PathBuf, row: (Arc<Manifest>, usize) },
    /// An image that was not cooked. Each read decodes all of it.
    Encoded { image: Arc<EncodedImage>, is_broken: AtomicBool },
}
