//! Which meshes, textures and environment the GPU has, and which are on their way.
//!
//! All that is wanted joins a queue, and joins it again if its upload fails or the device is lost.

use std::collections::VecDeque;
use std::sync::Arc;

use glam::Vec3;
use rustc_hash::FxHashSet;
use slotmap::{SecondaryMap, SparseSecondaryMap};

use super::geometry::{GeometryPages, MeshAllocation};
use super::mesh_entry::MeshEntry;
use super::model_images::ModelImages;
use super::sprite_images::SpriteImages;
use super::textures::{Resident, Textures};
use crate::asset::cooked::MipFile;
use crate::asset::texture::{EncodedImage, More, Texture};
use crate::asset::{Channel, Environment, EnvironmentSun, Mesh, MeshLayout, TextureHandle};
use crate::error::require;
use crate::gpu::{
    Device, Format, Image, ImageDesc, MemoryCounter, Reservation, SamplerDesc, Timeline, Uploader,
    uploaded_bytes, vk,
};
use crate::jobs::Pending;
use crate::world::MeshHandle;
use crate::{Error, Result};

#[derive(Clone)]
enum ResidentItem {
    Mesh(MeshHandle),
    Texture(TextureHandle),
    Placeholder(usize),
    Sprite(Box<Texture>),
    Environment,
}

/// Which of an item's versions an upload holds.
enum UploadPayload {
    Mesh { allocation: MeshAllocation, layout: Arc<MeshLayout>, number: u64 },
    Image { reservation: Reservation, file: Option<Arc<MipFile>>, identity: usize },
}

pub struct ResidentEnvironment {
    /// Differs for each environment that a world has had.
    pub number: u64,
    /// The equirectangular image with its sampler, its width, and the unit of its texels.
    pub handle: u32,
    pub width: u32,
    pub unit_nits: f32,
    pub sun: Option<EnvironmentSun>,
    /// Its texel, if it has only one.
    pub color: Option<Vec3>,
    _texture: Resident,
}

/// What goes with a device.
struct Link {
    pages: GeometryPages,
    /// Lots that are free once the GPU has come this far.
    vacated: VecDeque<(Timeline, MeshAllocation)>,
    uploader: Uploader<(ResidentItem, UploadPayload)>,
    device: Arc<Device>,
}

#[derive(Default)]
pub struct Residency {
    /// The last one that has arrived. It stays until the next has.
    pub environment: Option<ResidentEnvironment>,
    pub textures: Textures,
    pub patches: super::texture_patches::TexturePatches,
    pub sprites: SpriteImages,
    pub model_images: ModelImages,
    /// The memory of cooked textures, and that of all others.
    pub streamed_memory: MemoryCounter,
    pub whole_memory: MemoryCounter,
    /// Whether sources stay once they have arrived, so that another device can be given them.
    pub keeps_sources: bool,
    /// The same for meshes alone, which rays may come to need.
    pub(super) keeps_meshes: bool,
    /// Those that have arrived or been emptied, until their batches have been told.
    pub(super) changed_meshes: FxHashSet<MeshHandle>,
    meshes: SecondaryMap<MeshHandle, MeshEntry>,
    texture_sources: SecondaryMap<TextureHandle, Texture>,
    environment_source: Option<Environment>,
    environments: u64,
    decoding: SparseSecondaryMap<TextureHandle, Pending<Texture>>,
    unsent: VecDeque<ResidentItem>,
    longest_edge: u32,
    link: Option<Link>,
}

impl Residency {
    /// Starts to fill a device. Stand-ins are there before anything can need them.
    pub(super) fn attach(&mut self, device: &Arc<Device>) -> Result<()> {
        let (pages, vacated) = Default::default();
        self.link = Some(Link { pages, vacated, uploader: Uploader::new(device)?, device: device.clone() });
        self.longest_edge = device.limits().max_image_dimension2_d;
        (0..Channel::PLACEHOLDERS.len())
            .try_for_each(|channel| self.send(ResidentItem::Placeholder(channel)))?;
        self.take_arrivals(true)
    }

    /// Lets go of the device, and queues all but sprites for the next.
    pub(super) fn detach(&mut self) {
        (self.link, self.environment, self.sprites) = Default::default();
        self.textures.forget_images();
        self.patches.resend();
        self.meshes.values_mut().for_each(|entry| (entry.allocation, entry.shown) = (None, 0));
        let encoded = self.model_images.whole_handles().filter(|&it| !self.texture_sources.contains_key(it));
        let textures = self.texture_sources.keys().chain(encoded).map(ResidentItem::Texture);
        let meshes = self.meshes.keys().map(ResidentItem::Mesh);
        self.unsent = [ResidentItem::Environment].into_iter().chain(textures).chain(meshes).collect();
    }

    /// What a frame must wait for, to see all that has arrived.
    pub fn arrived(&self) -> Timeline {
        self.link.as_ref().map_or_else(Timeline::default, |link| link.uploader.arrived)
    }

    pub(super) fn pending(&self) -> usize {
        self.link.as_ref().map_or(0, |link| link.uploader.pending()) + self.decoding.len() + self.unsent.len()
    }

    /// How many uploads have been sent to this device, and how many of those have arrived. They arrive in order.
    pub(super) fn upload_counts(&self) -> (u64, u64) {
        let uploader = self.link.as_ref().map(|link| &link.uploader);
        uploader.map_or((0, 0), |uploader| (uploader.sent, uploader.sent - uploader.pending() as u64))
    }

    pub(super) fn decoding(&self) -> impl Iterator<Item = TextureHandle> {
        self.decoding.keys()
    }

    pub(super) fn mesh(&self, handle: MeshHandle) -> &MeshEntry {
        &self.meshes[handle]
    }

    pub(super) fn find_mesh(&self, handle: MeshHandle) -> Option<&MeshEntry> {
        self.meshes.get(handle)
    }

    /// Adds a mesh, or replaces one.
    pub(super) fn set_mesh(&mut self, handle: MeshHandle, mesh: Mesh) {
        if !self.meshes.contains_key(handle) {
            let layout = mesh.layout.clone();
            self.meshes
                .insert(handle, MeshEntry { layout, allocation: None, source: None, shown: 0, newest: 0 });
        }
        let entry = &mut self.meshes[handle];
        (entry.source, entry.newest) = (Some(mesh), entry.newest + 1);
        self.unsent.push_back(ResidentItem::Mesh(handle));
    }

    /// The lot of a mesh that is still on its way is freed when it arrives.
    pub(super) fn remove_mesh(&mut self, handle: MeshHandle) {
        let allocation = self.meshes.remove(handle).and_then(|entry| entry.allocation);
        self.vacate(allocation);
    }

    /// Adds a texture, or replaces one.
    pub(super) fn set_texture(&mut self, handle: TextureHandle, texture: Texture) -> Result<()> {
        self.textures.expect(handle);
        self.decoding.remove(handle);
        let texture = self.fitted(texture)?;
        let mut texture = self.model_images.admit(handle, texture);
        if let Some(More::Decoding(pending)) = texture.more.take_if(|more| matches!(more, More::Decoding(_)))
        {
            self.decoding.insert(handle, pending);
        }
        self.patches.forget(handle);
        self.textures.awaited.insert(handle, texture.identity());
        self.textures.patch_counts.remove(handle);
        self.textures.patch_counts.extend(texture.is_writable().then_some((handle, 0)));
        self.texture_sources.insert(handle, texture);
        self.unsent.push_back(ResidentItem::Texture(handle));
        Ok(())
    }

    pub(super) fn patch_texture(&mut self, handle: TextureHandle, patch: crate::world::TexturePatch) {
        self.patches.add(handle, patch, self.texture_sources.get(handle).filter(|_| self.keeps_sources));
        self.textures
            .patch_counts
            .get_mut(handle)
            .into_iter()
            .for_each(|count| *count = count.wrapping_add(1));
        self.textures.changed.push(handle);
    }

    /// Call once a frame has sent the patches of the textures that have arrived.
    pub fn mark_patched(&mut self) {
        self.patches.mark_sent(|handle| self.textures.writable(handle).is_some());
    }

    pub(super) fn remove_texture(&mut self, handle: TextureHandle) {
        self.patches.forget(handle);
        self.textures.awaited.remove(handle);
        self.textures.remove(handle);
        self.texture_sources.remove(handle);
        self.model_images.remove(handle);
        self.decoding.remove(handle);
    }

    pub(super) fn want_sprite(&mut self, texture: &Texture) -> Result<()> {
        if !self.sprites.has_arrived(texture) {
            self.fitted(texture.clone())?;
            self.unsent
                .extend(self.sprites.expect(texture).then(|| ResidentItem::Sprite(texture.clone().into())));
        }
        Ok(())
    }

    pub(super) fn set_environment(&mut self, environment: Option<Environment>) -> Result<()> {
        let maximum = self.longest_edge;
        require!(
            environment.iter().all(|it| it.texture.desc.size.max_element() <= maximum),
            "the environment is larger than this device's {maximum} texels"
        );
        self.environment.take_if(|_| environment.is_none());
        self.environment_source = environment;
        self.unsent.push_back(ResidentItem::Environment);
        Ok(())
    }

    /// Sends what is queued, and takes in what has arrived. After a failure it can be called again.
    pub(super) fn receive(&mut self, wait: bool) -> Result<()> {
        let Link { pages, vacated, device, .. } = self.link.as_mut().ok_or(Error::DeviceLost)?;
        while let Some((_, allocation)) = vacated.pop_front_if(|(timeline, _)| device.has_reached(*timeline))
        {
            pages.free(allocation);
        }
        self.sprites.drop_unused();
        self.flush()?;
        let decoded = self.decoding.iter().filter_map(|(handle, pending)| {
            Some((handle, if wait { pending.wait() } else { pending.get()? }.clone()))
        });
        Vec::from_iter(decoded)
            .into_iter()
            .try_for_each(|(handle, texture)| self.set_texture(handle, texture))?;
        self.flush().and(self.take_arrivals(wait))
    }

    /// Without the mips that are too large for the device.
    fn fitted(&self, texture: Texture) -> Result<Texture> {
        let (maximum, texture) = (self.longest_edge, texture.at_most(self.longest_edge));
        require!(
            texture.desc.size.max_element() <= maximum,
            "{}: larger than this device's {maximum} texels",
            texture.name
        );
        Ok(texture)
    }

    fn vacate(&mut self, allocation: Option<MeshAllocation>) {
        if let Some((link, allocation)) = self.link.as_mut().zip(allocation) {
            link.vacated.push_back((link.device.submitted(), allocation));
        }
    }

    fn flush(&mut self) -> Result<()> {
        while let Some(item) = self.unsent.pop_front() {
            self.send(item.clone()).inspect_err(|_| self.unsent.push_front(item))?;
        }
        Ok(())
    }

    /// Whatever is the item's source by now, if it still has one.
    fn send(&mut self, item: ResidentItem) -> Result<()> {
        let source = match &item {
            ResidentItem::Mesh(handle) => return self.send_mesh(*handle),
            &ResidentItem::Texture(handle) if let Some(whole) = self.model_images.whole(handle) => {
                self.send_model_image(handle, whole);
                return Ok(());
            }
            ResidentItem::Texture(handle) => self.texture_sources.get(*handle).cloned(),
            ResidentItem::Placeholder(channel) => {
                Some(Texture::solid("placeholder", Channel::PLACEHOLDERS[*channel]))
            }
            ResidentItem::Sprite(texture) => Some(self.fitted((**texture).clone())?),
            ResidentItem::Environment => self.environment_source.as_ref().map(|it| it.texture.clone()),
        };
        let (Some(texture), Some(Link { uploader, device, .. })) = (source, &mut self.link) else {
            return Ok(());
        };
        let file = if let Some(More::Mips(file)) = &texture.more { Some(file.clone()) } else { None };
        let (is_sprite, samples_blocks) = (matches!(item, ResidentItem::Sprite(_)), device.samples_blocks);
        let desc = match is_sprite {
            true => ImageDesc::new(Format::R8G8B8A8_UNORM, texture.desc.size).mips(u32::MAX),
            false => texture.desc.for_device(samples_blocks),
        };
        let counter = match item {
            ResidentItem::Texture(_) if file.is_some() => &self.streamed_memory,
            ResidentItem::Texture(_) | ResidentItem::Sprite(_) => &self.whole_memory,
            _ => &MemoryCounter::default(),
        };
        let reservation = counter.reserve(device, uploaded_bytes(device, desc));
        uploader.send(
            (item, UploadPayload::Image { reservation, file, identity: texture.identity() }),
            move || if is_sprite { texture.premultiplied() } else { texture }.upload(samples_blocks),
        );
        Ok(())
    }

    /// Its texels go with the upload. Another try, or another device, decodes them again.
    fn send_model_image(&mut self, handle: TextureHandle, (image, desc): (Arc<EncodedImage>, ImageDesc)) {
        let Some(Link { uploader, device, .. }) = &mut self.link else { return };
        let (texels, identity) = (self.texture_sources.remove(handle), Arc::as_ptr(&image).addr());
        self.textures.awaited.insert(handle, identity);
        let reservation = self.whole_memory.reserve(device, uploaded_bytes(device, desc));
        uploader.send(
            (ResidentItem::Texture(handle), UploadPayload::Image { reservation, file: None, identity }),
            move || texels.or_else(|| image.decode()).unwrap_or_else(|| image.placeholder()).upload(false),
        );
    }

    fn send_mesh(&mut self, handle: MeshHandle) -> Result<()> {
        let Some((MeshEntry { source: Some(mesh), newest, .. }, link)) =
            self.meshes.get(handle).zip(self.link.as_mut())
        else {
            return Ok(());
        };
        let (layout, number) = (mesh.layout.clone(), *newest);
        if layout.lods.is_empty() {
            self.install(handle, None, layout, number);
        } else {
            let (allocation, upload) = link.pages.place(&link.device, mesh)?;
            link.uploader.send(
                (ResidentItem::Mesh(handle), UploadPayload::Mesh { allocation, layout, number }),
                upload,
            );
        }
        Ok(())
    }

    fn install(
        &mut self,
        handle: MeshHandle,
        mut allocation: Option<MeshAllocation>,
        layout: Arc<MeshLayout>,
        number: u64,
    ) {
        if let Some(entry) = self.meshes.get_mut(handle).filter(|entry| entry.shown < number) {
            std::mem::swap(&mut entry.allocation, &mut allocation);
            (entry.layout, entry.shown) = (layout, number);
            entry.source.take_if(|_| number == entry.newest && !self.keeps_sources && !self.keeps_meshes);
            self.changed_meshes.insert(handle);
        }
        self.vacate(allocation);
    }

    fn take_arrivals(&mut self, wait: bool) -> Result<()> {
        let Link { uploader, device, .. } = self.link.as_mut().ok_or(Error::DeviceLost)?;
        let (device, mut outcome) = (device.clone(), Ok(()));
        for ((item, payload), image) in uploader.receive(wait)? {
            if let Err(error) = self.arrive(&device, &item, payload, image) {
                self.unsent.push_back(item);
                outcome = outcome.and(Err(error));
            }
        }
        outcome
    }

    fn arrive(
        &mut self,
        device: &Arc<Device>,
        item: &ResidentItem,
        payload: UploadPayload,
        image: Result<Option<Image>>,
    ) -> Result<()> {
        let (resident, file, identity) = match (item, payload, image) {
            (&ResidentItem::Mesh(handle), UploadPayload::Mesh { allocation, layout, number }, copied) => {
                // Number 0 is never shown, so the lot is freed.
                self.install(handle, Some(allocation), layout, if copied.is_ok() { number } else { 0 });
                return copied.map(drop);
            }
            (_, UploadPayload::Image { reservation, file, identity }, Ok(Some(image))) => {
                (Resident::new(device, image, reservation)?, file, identity)
            }
            (.., other) => return other.map(drop),
        };
        let is_newest = |source: &Texture| source.identity() == identity;
        match item {
            &ResidentItem::Texture(handle) => {
                self.textures.arrive(handle, resident, file);
                if self.textures.awaited.get(handle) == Some(&identity) {
                    self.textures.awaited.remove(handle);
                }
                if !self.keeps_sources && self.texture_sources.get(handle).is_some_and(is_newest) {
                    self.texture_sources.remove(handle);
                }
            }
            ResidentItem::Sprite(texture) => self.sprites.arrive(texture.identity(), resident)?,
            ResidentItem::Placeholder(channel) => self.textures.placeholders[*channel] = Some(resident),
            ResidentItem::Environment
                if let Some(source) =
                    self.environment_source.as_ref().filter(|it| is_newest(&it.texture)) =>
            {
                let wrap = [vk::SamplerAddressMode::REPEAT, vk::SamplerAddressMode::CLAMP_TO_EDGE];
                let handle = resident.descriptor.handle(SamplerDesc { wrap, ..SamplerDesc::CLAMP })?;
                self.environments += 1;
                let (number, width) = (self.environments, resident.image.desc.size.x);
                let Environment { unit_nits, sun, .. } = *source;
                self.environment = Some(ResidentEnvironment {
                    number,
                    handle,
                    width,
                    unit_nits,
                    sun,
                    color: source.color(),
                    _texture: resident,
                });
                self.environment_source.take_if(|_| !self.keeps_sources);
            }
            ResidentItem::Environment | ResidentItem::Mesh(_) => {}
        }
        Ok(())
    }
}
