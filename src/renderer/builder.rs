//! Creating a renderer.

use std::path::PathBuf;
use std::sync::Arc;

use glam::UVec2;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use super::Renderer;
use crate::error::require;
use crate::gpu::{Device, DeviceOptions};
use crate::graph::Executor;
use crate::jobs::JobPool;
use crate::scene::{Scene, World};
use crate::shader::Library;
use crate::stream::MipStreamer;
use crate::{Error, Result, Settings};

const MAX_THREADS: usize = 256;
/// A frame has few enough jobs that more threads than this only wait.
const DEFAULT_MOST_THREADS: usize = 8;

/// The choices that are made once, when a [`Renderer`] is created.
#[derive(Clone)]
#[must_use]
pub struct RendererBuilder {
    device: DeviceOptions,
    size: UVec2,
    settings: Settings,
    threads: usize,
    shader_folder: Option<PathBuf>,
}

impl Renderer {
    /// Starts a renderer of 1280x720 without a window, on the best device, with the default settings.
    pub fn builder() -> RendererBuilder {
        RendererBuilder {
            device: DeviceOptions::default(),
            size: UVec2::new(1280, 720),
            settings: Settings::default(),
            threads: std::thread::available_parallelism()
                .map_or(1, |cores| cores.get().min(DEFAULT_MOST_THREADS)),
            shader_folder: None,
        }
    }
}

impl RendererBuilder {
    /// The picture's size, in physical pixels.
    pub fn size(self, width: u32, height: u32) -> Self {
        Self { size: UVec2::new(width, height), ..self }
    }

    /// Presents to the game's window, such as one from winit or SDL.
    pub fn window(
        mut self,
        window: Arc<impl HasWindowHandle + HasDisplayHandle + Send + Sync + 'static>,
    ) -> Self {
        self.device.window = Some(window);
        self
    }

    /// Takes the device with this index in [`devices`](crate::devices), or with this in its name.
    pub fn device(mut self, index_or_name: impl Into<String>) -> Self {
        self.device.wanted = Some(index_or_name.into());
        self
    }

    /// Turns on Vulkan's validation layer, synchronisation included. Any message becomes [`Error::Validation`].
    pub fn validate(mut self, validate: bool) -> Self {
        self.device.validate = validate;
        self
    }

    /// Decodes compressed textures as they load, as is done anyway for a device without BC formats. They take four times the memory.
    pub fn decode_textures(mut self, decode_textures: bool) -> Self {
        self.device.decode_textures = decode_textures;
        self
    }

    /// The first settings.
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// How many threads run a frame's jobs, the caller of [`Renderer::draw`] included.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Shaders in this folder take the place of the built-in ones, and are reloaded when they change.
    pub fn shader_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { shader_folder: Some(folder.into()), ..self }
    }

    /// Creates the renderer of `world`. A world has one renderer in its life, and may be filled before or after.
    pub fn build(self, world: &mut World) -> Result<Renderer> {
        puffin::profile_function!();
        require!(
            (1..=MAX_THREADS).contains(&self.threads),
            "threads cannot be {}; it takes 1 to {MAX_THREADS}",
            self.threads
        );
        self.settings.check()?;
        let (device, swapchain) = Device::open(&self.device)?;
        super::check_fits(&device, self.size, &self.settings)?;
        let pool = JobPool::new(self.threads)
            .map_err(|error| Error::System(format!("starting threads failed: {error}")))?;
        let mips = MipStreamer::new(&device)?;
        Ok(Renderer {
            executor: Executor::new(&device, pool)?,
            library: Library::new(&device, self.shader_folder)?,
            // Last, so that a failure leaves the world free for another try.
            scene: Scene::new(&device, world)?,
            swapchain,
            size: self.size,
            in_effect: self.settings.in_effect(),
            settings: self.settings,
            last_view: None,
            continuity: Default::default(),
            paging: Default::default(),
            lights: Default::default(),
            mips,
            adaptation: Default::default(),
            ledger: Default::default(),
            device,
        })
    }
}
