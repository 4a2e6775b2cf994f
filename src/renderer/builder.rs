//! Creating a renderer.

use std::path::PathBuf;
use std::sync::Arc;

use glam::UVec2;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use super::gpu::Gpu;
use super::limits::check_fits;
use super::options::RendererBuilder;
use super::state::Renderer;
use crate::Result;
use crate::error::require;
use crate::gpu::{DeviceOptions, LocalWindow, SharedWindow};
use crate::gpu_scene::GpuScene;
use crate::settings::Settings;
use crate::shader::{LibraryOptions, Pack};
use crate::world::World;

const MAX_THREADS: usize = 256;
/// A frame has few enough jobs that more threads than this only wait.
const DEFAULT_MAX_THREADS: usize = 8;

impl Renderer {
    /// Starts a renderer of 1280x720 without a window, on the best device, with the default settings.
    #[doc(alias("headless", "offscreen"))]
    pub fn builder() -> RendererBuilder {
        RendererBuilder {
            device: DeviceOptions::default(),
            size: UVec2::new(1280, 720),
            settings: Settings::default(),
            threads: std::thread::available_parallelism()
                .map_or(1, |cores| cores.get().min(DEFAULT_MAX_THREADS)),
            shaders: LibraryOptions::default(),
            pack_path: None,
            recovers: true,
        }
    }
}

impl RendererBuilder {
    /// The picture's size, in physical pixels.
    pub fn size(self, width: u32, height: u32) -> Self {
        Self { size: UVec2::new(width, height), ..self }
    }

    /// Presents to the game's window, such as one from winit.
    pub fn window(
        mut self,
        window: Arc<impl HasWindowHandle + HasDisplayHandle + Send + Sync + 'static>,
    ) -> Self {
        self.device.window = Some(Arc::new(SharedWindow(window)));
        self
    }

    /// Presents to a window that cannot leave its thread, such as SDL's. Give a clone or an `Rc` of it.
    ///
    /// Build, use and drop the renderer on this thread. On another, opening a device is an error, and the window is never dropped.
    pub fn local_window(mut self, window: impl HasWindowHandle + HasDisplayHandle + 'static) -> Self {
        self.device.window = Some(Arc::new(LocalWindow::new(window)));
        self
    }

    /// Takes the device with this index in [`devices`](crate::devices), or with this in its name.
    pub fn device(mut self, index_or_name: impl Into<String>) -> Self {
        self.device.wanted = Some(index_or_name.into());
        self
    }

    /// Turns on Vulkan's validation layer, synchronisation included. Any message becomes
    /// [`Error::Validation`](crate::Error::Validation).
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
    pub fn shader_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.shaders.folder = Some(folder.into());
        self
    }

    /// Takes SPIR-V from a file that `emberline pack` or [`Renderer::save_shader_pack`] wrote, and starts to build all its pipelines.
    pub fn shader_pack(self, path: impl Into<PathBuf>) -> Self {
        Self { pack_path: Some(path.into()), ..self }
    }

    /// Whether a shader that the pack lacks is compiled, as it is by default, or is an error that names it.
    ///
    /// With a pack that another release saved they are compiled all the same, after a warning. A build without `shaderc` never compiles.
    pub fn compiles_shaders(mut self, compiles: bool) -> Self {
        self.shaders.never_compiles = !compiles;
        self
    }

    /// Whether it goes on after a lost device, as it does by default. For that it keeps meshes and uncooked textures in the CPU's memory too.
    pub fn recovers(self, recovers: bool) -> Self {
        Self { recovers, ..self }
    }

    /// Creates the renderer of `world`. A world has one renderer in its life, and may be filled before or after.
    pub fn build(mut self, world: &mut World) -> Result<Renderer> {
        puffin::profile_function!();
        require!(
            (1..=MAX_THREADS).contains(&self.threads),
            "threads cannot be {}; it takes 1 to {MAX_THREADS}",
            self.threads
        );
        self.settings.check()?;
        self.shaders.never_compiles |= cfg!(not(has_shaderc));
        require!(
            self.pack_path.is_some() || cfg!(has_shaderc),
            "without the feature `shaderc`, a renderer needs a shader pack, which `emberline pack` makes"
        );
        require!(
            self.pack_path.is_some() || !self.shaders.never_compiles,
            "a renderer that compiles no shaders needs a shader pack"
        );
        self.shaders.pack = self.pack_path.as_deref().map(Pack::load).transpose()?.map(Arc::new);
        let (gpu, mut scene) = (Gpu::open(&self)?, GpuScene::default());
        check_fits(gpu.device.limits(), self.size, &self.settings)?;
        scene.residency.keeps_sources = self.recovers;
        scene.attach(&gpu.device)?;
        // Last, so that a failure leaves the world free for another try.
        scene.follow(world)?;
        Ok(Renderer {
            scene,
            size: self.size,
            in_effect: self.settings.in_effect(),
            settings: self.settings.clone(),
            frame_state: Default::default(),
            views: Default::default(),
            fallback: Default::default(),
            progress: Default::default(),
            frames: Default::default(),
            requests: Default::default(),
            info: gpu.device.info().clone(),
            limits: *gpu.device.limits(),
            gpu: Some(gpu),
            options: self,
        })
    }
}
