//! Which textures the GPU has, and how much of each.

use std::sync::Arc;

use slotmap::{SecondaryMap, SparseSecondaryMap};

use crate::Result;
use crate::asset::cooked::MipFile;
use crate::asset::{Channel, TextureHandle};
use crate::gpu::{Descriptor, Device, Image, Reservation, SamplerDesc};

/// An image that shaders can sample.
pub struct Resident {
    pub(super) image: Image,
    pub(super) descriptor: Descriptor,
    reservation: Reservation,
}

impl Resident {
    pub fn new(device: &Arc<Device>, mut image: Image, reservation: Reservation) -> Result<Self> {
        Ok(Self { descriptor: Descriptor::new(device, image.view(None, true)?)?, image, reservation })
    }
}

/// A cooked texture. Its thumbnail is the texture's own image, and this takes that image's place while it has `detail`.
pub struct Streamed {
    pub file: Arc<MipFile>,
    detail: Option<Resident>,
}

impl Streamed {
    /// The finest mip that the GPU has.
    pub fn first_mip(&self) -> u32 {
        let footprint = &self.file.footprint;
        self.detail.as_ref().map_or(footprint.thumbnail_mip(), |it| footprint.desc.mips - it.image.desc.mips)
    }
}

#[derive(Default)]
pub struct Textures {
    pub streamed: SecondaryMap<TextureHandle, Streamed>,
    /// The memory of all thumbnails.
    pub thumbnail_bytes: u64,
    /// Counts the textures that have come and gone.
    pub revision: u64,
    /// Those whose images have changed, until the materials have been told.
    pub(super) changed: Vec<TextureHandle>,
    /// Those whose newest texels are on their way, by the identity of those.
    pub(super) awaited: SparseSecondaryMap<TextureHandle, usize>,
    /// Those that can be changed in place, with how often a game has.
    pub(super) patch_counts: SecondaryMap<TextureHandle, u32>,
    pub(super) placeholders: [Option<Resident>; Channel::PLACEHOLDERS.len()],
    /// `None` until the first image has arrived, with whether that is a thumbnail.
    images: SecondaryMap<TextureHandle, Option<(Resident, bool)>>,
}

impl Textures {
    pub fn set_detail(&mut self, handle: TextureHandle, detail: Option<Resident>) {
        if let Some(streamed) = self.streamed.get_mut(handle) {
            streamed.detail = detail;
            self.changed.push(handle);
        }
    }

    pub(super) fn forget_images(&mut self) {
        let images = self.images.keys().map(|handle| (handle, None)).collect();
        let patch_counts = std::mem::take(&mut self.patch_counts);
        *self = Self { images, patch_counts, revision: self.revision + 1, ..Self::default() };
    }

    /// A texture that is known already keeps its image until the next arrives.
    pub(super) fn expect(&mut self, handle: TextureHandle) {
        if !self.images.contains_key(handle) {
            self.images.insert(handle, None);
        }
    }

    pub(super) fn arrive(&mut self, handle: TextureHandle, image: Resident, file: Option<Arc<MipFile>>) {
        if self.images.contains_key(handle) {
            self.remove(handle);
            self.thumbnail_bytes += if file.is_some() { image.reservation.bytes() } else { 0 };
            self.images.insert(handle, Some((image, file.is_some())));
            self.streamed.extend(file.map(|file| (handle, Streamed { file, detail: None })));
            self.changed.push(handle);
        }
    }

    pub(super) fn remove(&mut self, handle: TextureHandle) {
        if let Some(Some((thumbnail, true))) = self.images.remove(handle) {
            self.thumbnail_bytes -= thumbnail.reservation.bytes();
        }
        self.streamed.remove(handle);
        self.revision += 1;
    }

    /// Its image, if that is the newest that the game has given and can be changed in place.
    pub fn writable(&self, handle: TextureHandle) -> Option<crate::gpu::WritableTexture> {
        let Resident { image, .. } = &self.images.get(handle)?.as_ref()?.0;
        let is_writable = self.patch_counts.contains_key(handle) && !self.awaited.contains_key(handle);
        is_writable.then(|| crate::gpu::WritableTexture { image: image.raw(), desc: image.desc })
    }

    /// What a shader samples, once the texture has arrived.
    pub fn arrived(&self, handle: TextureHandle, sampler: SamplerDesc) -> Result<Option<u32>> {
        let detail = self.streamed.get(handle).and_then(|streamed| streamed.detail.as_ref());
        let resident = detail.or(self.images.get(handle).and_then(Option::as_ref).map(|image| &image.0));
        resident.map(|resident| resident.descriptor.handle(sampler)).transpose()
    }

    /// What a shader samples for a channel: the texture, or its placeholder.
    pub(super) fn handle(
        &self,
        handle: TextureHandle,
        channel: Channel,
        sampler: SamplerDesc,
    ) -> Result<u32> {
        let placeholder = || {
            self.placeholders[channel.placeholder()]
                .as_ref()
                .map_or(Ok(0), |it| it.descriptor.handle(sampler))
        };
        self.arrived(handle, sampler)?.map_or_else(placeholder, Ok)
    }
}
