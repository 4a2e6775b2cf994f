//! What a renderer is created with.

use std::path::PathBuf;

use glam::UVec2;

use crate::gpu::DeviceOptions;
use crate::settings::Settings;
use crate::shader::LibraryOptions;

/// The choices that are made once, when a [`Renderer`](crate::Renderer) is created.
#[derive(Clone)]
#[must_use]
pub struct RendererBuilder {
    pub(super) device: DeviceOptions,
    pub(super) size: UVec2,
    pub(super) settings: Settings,
    pub(super) threads: usize,
    pub(super) shaders: LibraryOptions,
    pub(super) pack_path: Option<PathBuf>,
    pub(super) recovers: bool,
}
