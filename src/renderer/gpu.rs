//! All that lives and dies with a device.

use std::sync::Arc;

use super::options::RendererBuilder;
use crate::gpu::{Device, Swapchain};
use crate::graph::Executor;
use crate::jobs::JobPool;
use crate::render::pipelines;
use crate::shader::Library;
use crate::stream::MipStreamer;
use crate::{Error, Result};

pub(super) struct Gpu {
    pub library: Library,
    pub executor: Executor,
    pub swapchain: Option<Swapchain>,
    pub mips: MipStreamer,
    pub device: Arc<Device>,
}

impl Gpu {
    pub fn open(options: &RendererBuilder) -> Result<Self> {
        let (device, swapchain) = Device::open(&options.device)?;
        let pool = JobPool::new(options.threads)
            .map_err(|error| Error::System(format!("starting threads failed: {error}")))?;
        let (mut library, programs) =
            (Library::new(&device, options.shaders.clone())?, pipelines::programs());
        let listed = options.shaders.pack.iter().flat_map(|pack| &pack.pipelines);
        let mut listed =
            Vec::from_iter(listed.filter_map(|it| programs.iter().find_map(|key| key.as_listed(it))));
        listed.sort_by_key(|key| !pipelines::serves_loading_screen(key));
        library.prefetch(listed);

        let (executor, mips) = (Executor::new(&device, pool)?, MipStreamer::new(&device)?);
        Ok(Self { library, executor, swapchain, mips, device })
    }
}
