//! The host's window, and the swapchain that presents to it.

use std::ffi::c_char;
use std::sync::Arc;

use ash::khr;
use ash::vk::{self, Format};
use glam::UVec2;

use super::device::Device;
use super::display::DisplayMode;
use super::image::Image;
use super::image_desc::ImageDesc;
use super::instance::Instance;
use super::loader;
use super::result::During;
use super::retire::Owned;
use super::window::Window;
use crate::{Error, Result};

/// One more than the frames in flight, so that the semaphore to be reused is never awaited.
const ACQUIRE_SEMAPHORES: usize = 3;

/// A compositor may hold every image of a hidden window for good, and the game must go on.
const ACQUIRE_LIMIT_NS: u64 = 1_000_000_000;

/// A hidden window shows nothing, so a wait for the display ends after this.
const SHOWN_LIMIT_NS: u64 = 100_000_000;

/// When a finished frame is shown. A mode that the display lacks falls back on `Vsync`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PresentMode {
    /// At the next refresh. Frames are paced by the display.
    Vsync,
    /// At the next refresh, unless a newer frame replaces it first.
    Mailbox,
    /// At once, which may tear.
    Immediate,
}

pub(super) struct WindowSurface {
    pub raw: vk::SurfaceKHR,
    instance: Arc<Instance>,
    _window: Arc<dyn Window>,
}

impl WindowSurface {
    pub fn extensions(window: &dyn Window) -> Result<&'static [*const c_char]> {
        ash_window::enumerate_required_extensions(window.handles()?.0).during("asking for window support")
    }

    pub fn new(instance: &Arc<Instance>, window: Arc<dyn Window>) -> Result<Self> {
        let (display, handle) = window.handles()?;
        // SAFETY: the surface holds the window and the instance for as long as it lives.
        let raw =
            unsafe { ash_window::create_surface(&instance.entry, &instance.raw, display, handle, None) };
        Ok(Self { raw: raw.during("creating a surface")?, instance: instance.clone(), _window: window })
    }
}

impl Drop for WindowSurface {
    fn drop(&mut self) {
        // SAFETY: the swapchain that owns this surface has destroyed its Vulkan swapchain.
        unsafe { self.instance.surfaces().destroy_surface(self.raw, None) };
    }
}

/// A swapchain image that must now be drawn to and presented.
pub struct Acquired {
    pub image: vk::Image,
    pub view: vk::ImageView,
    pub acquired: vk::Semaphore,
    pub presentable: vk::Semaphore,
    index: u32,
}

pub struct Swapchain {
    pub format: Format,
    pub display: DisplayMode,
    raw: vk::SwapchainKHR,
    /// Each image has its own semaphore for presenting: only acquiring it again shows that one is free.
    images: Vec<(Image, Owned<vk::Semaphore>)>,
    acquired: Vec<Owned<vk::Semaphore>>,
    /// What the swapchain was created for, or `None` if it has to be created again.
    built_for: Option<(UVec2, PresentMode, DisplayMode)>,
    functions: khr::swapchain::Device,
    present_wait: Option<khr::present_wait::Device>,
    /// That of the last present to this Vulkan swapchain, from 1.
    present_id: u64,
    surface: WindowSurface,
    device: Arc<Device>,
}

impl Swapchain {
    pub(super) fn new(device: &Arc<Device>, surface: WindowSurface) -> Result<Self> {
        Ok(Self {
            format: Format::UNDEFINED,
            display: DisplayMode::Srgb,
            raw: vk::SwapchainKHR::null(),
            images: Vec::new(),
            acquired: (0..ACQUIRE_SEMAPHORES)
                .map(|_| semaphore(device, "acquired"))
                .collect::<Result<_>>()?,
            built_for: None,
            functions: khr::swapchain::Device::new(&device.instance.raw, &device.raw),
            present_wait: device
                .adapter
                .has_present_wait
                .then(|| khr::present_wait::Device::new(&device.instance.raw, &device.raw)),
            present_id: 0,
            surface,
            device: device.clone(),
        })
    }

    /// Follows the window, and returns the size to draw at, or `None` while the window has no area.
    pub fn prepare(&mut self, size: UVec2, mode: PresentMode, display: DisplayMode) -> Result<Option<UVec2>> {
        if self.built_for != Some((size, mode, display))
            && (size.min_element() == 0 || !self.rebuild(size, mode, display)?)
        {
            return Ok(None);
        }
        Ok(self.images.first().map(|(image, _)| image.desc.size))
    }

    fn rebuild(&mut self, wanted: UVec2, mode: PresentMode, display: DisplayMode) -> Result<bool> {
        puffin::profile_function!();
        let (surfaces, adapter) = (self.device.instance.surfaces(), self.device.adapter.raw);
        // SAFETY: queries of a surface that the adapter supports.
        let (limits, modes, formats) = unsafe {
            (
                surfaces.get_physical_device_surface_capabilities(adapter, self.surface.raw),
                surfaces.get_physical_device_surface_present_modes(adapter, self.surface.raw),
                surfaces.get_physical_device_surface_formats(adapter, self.surface.raw),
            )
        };
        let (limits, modes) =
            (limits.during("measuring the window")?, modes.during("listing present modes")?);
        // A window that moves to another monitor may offer other formats.
        let chosen = display.choose(&formats.during("listing surface formats")?);
        (self.display, self.format) =
            chosen.ok_or_else(|| Error::NoDevice("the window offers no sRGB format".into()))?;
        if self.display != display && self.built_for.is_none_or(|before| before.2 != display) {
            log::warn!("the window offers no {display:?}, so it shows {:?}", self.display);
        }
        let vector = |extent: vk::Extent2D| UVec2::new(extent.width, extent.height);
        let size = match vector(limits.current_extent) {
            UVec2::MAX => wanted.max(vector(limits.min_image_extent)).min(vector(limits.max_image_extent)),
            fixed => fixed,
        };
        if size.min_element() == 0 {
            return Ok(false);
        }
        let present_mode = match mode {
            PresentMode::Vsync => vk::PresentModeKHR::FIFO,
            PresentMode::Mailbox => vk::PresentModeKHR::MAILBOX,
            PresentMode::Immediate => vk::PresentModeKHR::IMMEDIATE,
        };
        let max_images = if limits.max_image_count == 0 { u32::MAX } else { limits.max_image_count };
        // The lowest bit is OPAQUE, wherever that is offered.
        let alpha = 1 << limits.supported_composite_alpha.as_raw().trailing_zeros();
        // Frames are drawn upright, and a display that is turned leaves the turning to its compositor.
        let upright = vk::SurfaceTransformFlagsKHR::IDENTITY;
        let transform =
            if limits.supported_transforms.contains(upright) { upright } else { limits.current_transform };
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(self.surface.raw)
            .min_image_count(limits.min_image_count.max(3).min(max_images))
            .image_format(self.format)
            .image_color_space(self.display.color_space())
            .image_extent(vk::Extent2D { width: size.x, height: size.y })
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(transform)
            .composite_alpha(vk::CompositeAlphaFlagsKHR::from_raw(alpha))
            .present_mode(if modes.contains(&present_mode) { present_mode } else { vk::PresentModeKHR::FIFO })
            .clipped(true)
            .old_swapchain(self.raw);
        // SAFETY: the values are within what the surface reported.
        let raw = loader::searching_devices(|| unsafe { self.functions.create_swapchain(&info, None) });
        self.destroy();
        self.raw = match raw {
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => return Ok(false),
            other => other.during("creating the swapchain")?,
        };
        // SAFETY: the swapchain has just been created.
        let images = unsafe { self.functions.get_swapchain_images(self.raw) };
        for image in images.during("creating the swapchain")? {
            let image = Image::borrowed(&self.device, "window", ImageDesc::new(self.format, size), image);
            self.images.push((image, semaphore(&self.device, "presentable")?));
        }
        self.built_for = Some((wanted, mode, display));
        Ok(true)
    }

    /// `None` if the window has changed or has no image to give, so that this frame must be dropped.
    pub fn acquire(&mut self) -> Result<Option<Acquired>> {
        puffin::profile_function!();
        self.device.faults.on_surface_call().during("presenting")?;
        let acquired = self.acquired[0].raw();
        // SAFETY: the frame that last waited for this semaphore has ended.
        let acquire = || unsafe {
            self.functions.acquire_next_image(self.raw, ACQUIRE_LIMIT_NS, acquired, vk::Fence::null())
        };
        let result = self.device.faults.on_acquire().and_then(|()| acquire());
        let Some(index) = self.unless_stale(result)? else { return Ok(None) };
        self.acquired.rotate_left(1);
        let (image, presentable) = &mut self.images[index as usize];
        Ok(Some(Acquired {
            image: image.raw(),
            view: image.attachment(0)?,
            acquired,
            presentable: presentable.raw(),
            index,
        }))
    }

    pub fn present(&mut self, image: Acquired) -> Result<()> {
        puffin::profile_function!();
        self.device.faults.on_call()?;
        self.device.faults.on_surface_call().during("presenting")?;
        let (waits, swapchains, indices) = ([image.presentable], [self.raw], [image.index]);
        self.present_id += 1;
        let ids = [self.present_id];
        let mut id = vk::PresentIdKHR::default().present_ids(&ids);
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&waits)
            .swapchains(&swapchains)
            .image_indices(&indices);
        let info = if self.present_wait.is_some() { info.push_next(&mut id) } else { info };
        // SAFETY: the lock gives sole use of the queue, and work that signals the semaphore is submitted.
        let result = unsafe { self.functions.queue_present(*self.device.hw_queues.get(0).raw.lock(), &info) };
        self.unless_stale(result.map(|suboptimal| ((), suboptimal))).map(drop)
    }

    /// For the last frame that was presented. It returns at once on a device that cannot tell.
    pub fn wait_until_shown(&mut self) -> Result<()> {
        let is_pending = self.present_id > 0 && self.built_for.is_some();
        let Some(functions) = self.present_wait.as_ref().filter(|_| is_pending) else { return Ok(()) };
        // SAFETY: the swapchain is not retired, and has presented with this id.
        let result = unsafe { functions.wait_for_present(self.raw, self.present_id, SHOWN_LIMIT_NS) };
        let is_suboptimal = result == Err(vk::Result::SUBOPTIMAL_KHR);
        self.unless_stale(if is_suboptimal { Ok(((), true)) } else { result.map(|()| ((), false)) }).map(drop)
    }

    fn unless_stale<T>(&mut self, result: ash::prelude::VkResult<(T, bool)>) -> Result<Option<T>> {
        if matches!(result, Ok((_, true)) | Err(vk::Result::ERROR_OUT_OF_DATE_KHR)) {
            self.built_for = None;
        }
        match result {
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR | vk::Result::TIMEOUT | vk::Result::NOT_READY) => Ok(None),
            other => Ok(Some(other.during("presenting")?.0)),
        }
    }

    fn destroy(&mut self) {
        // No timeline covers presentation, so only an idle device is known to be done with the images.
        let _ = self.device.wait_idle();
        self.images.clear();
        self.device.collect_garbage();
        (self.built_for, self.present_id) = (None, 0);
        // SAFETY: the device is idle, and a null handle is allowed.
        unsafe { self.functions.destroy_swapchain(std::mem::take(&mut self.raw), None) };
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        self.destroy();
    }
}

fn semaphore(device: &Arc<Device>, name: &str) -> Result<Owned<vk::Semaphore>> {
    // SAFETY: the info holds no pointers.
    let raw = unsafe { device.raw.create_semaphore(&vk::SemaphoreCreateInfo::default(), None) };
    Ok(Owned::new(device, raw.during("creating a semaphore")?, name))
}
