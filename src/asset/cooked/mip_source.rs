//! Where the finer mips of a streamed texture lie.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::manifest::{Footprint, Manifest};

/// The mips that a thumbnail lacks.
pub struct MipFile {
    pub footprint: Footprint,
    pub delay: Duration,
    pub(super) path: PathBuf,
    /// The texture's manifest, and its number there.
    pub(super) row: (Arc<Manifest>, usize),
}
