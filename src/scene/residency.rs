//! Which meshes, textures and environment the GPU has, and which are on their way.

use std::collections::VecDeque;
use std::sync::Arc;

use slotmap::{SecondaryMap, SparseSecondaryMap};

use super::geometry::{Lot, Pages};
use super::sprite_images::SpriteImages;
use super::textures::{Resident, Textures};
use super::{BatchRow, MeshHandle};
use crate::Result;
use crate::asset::cooked::MipFile;
use crate::asset::texture::More;
use crate::asset::{Channel, Environment, Mesh, MeshLayout, Pivots, Texture, TextureHandle};
use crate::error::require;
use crate::gpu::{
    Claim, Device, Format, ImageDesc, SamplerDesc, Tally, Timeline, Uploader, uploaded_bytes, vk,
};
use crate::graph::Geometry;
use crate::jobs::Pending;

enum Tag {
    Mesh(MeshHandle, Lot),
    Image(Role, Claim),
}

enum Role {
    Texture(TextureHandle, Option<Arc<MipFile>>),
    StandIn(usize),
    Sprite(usize),
    Environment { number: u64, unit_nits: f32 },
}

pub struct MeshEntry {
    pub layout: Arc<MeshLayout>,
    /// `None` for a mesh without triangles.
    lot: Option<Lot>,
    arrived: bool,
}

impl MeshEntry {
    /// Its page and buffers, once it can be drawn.
    pub fn geometry(&self) -> Option<(usize, Geometry)> {
        self.lot().map(|lot| (lot.page, lot.geometry))
    }

    /// Once it can be drawn.
    pub fn lot(&self) -> Option<&Lot> {
        self.lot.as_ref().filter(|_| self.arrived)
    }

    /// One instance of all its triangles, once it can be drawn.
    pub fn whole_draw(&self) -> Option<(Geometry, vk::DrawIndexedIndirectCommand)> {
        let BatchRow { lod_first_index, lod_index_count, vertex_offset, .. } = self.batch_row(0);
        let (first_index, index_count) = (lod_first_index[0], lod_index_count[0]);
        let draw = vk::DrawIndexedIndirectCommand {
            first_index,
            index_count,
            vertex_offset,
            instance_count: 1,
            first_instance: 0,
        };
        self.geometry().map(|(_, geometry)| (geometry, draw))
    }

    /// The row of a batch of this mesh, without instances.
    pub fn batch_row(&self, material: u32) -> BatchRow {
        let mut row = BatchRow { material, ..BatchRow::default() };
        let Some(lot) = &self.lot else { return row };
        (row.center, row.half_size) = (self.layout.bounds.center(), self.layout.bounds.half_size());
        row.arms = self.layout.arms();
        if self.layout.pivots.is_some() {
            let before = u64::from(lot.first_vertex()) * size_of::<Pivots>() as u64;
            row.pivots = lot.addresses(&self.layout).1[0].wrapping_sub(before);
        }
        // The high halves of two floats are enough, since each is the end of a coarse bin.
        let [along_u, along_v] = self.layout.metres_per_uv.to_array().map(|length| length.to_bits() >> 16);
        row.metres_per_uv = along_u | along_v << 16;
        (row.vertex_offset, row.lod_count) = (lot.first_vertex() as i32, self.layout.lods.len() as u32);
        for (level, lod) in self.layout.lods.iter().enumerate() {
            row.lod_error[level] = lod.error;
            row.lod_first_index[level] = lot.first_index() + lod.first_index;
            row.lod_index_count[level] = lod.index_count;
        }
        row
    }
}

pub struct ResidentEnvironment {
    /// Differs for each environment that a world has had.
    pub number: u64,
    /// The equirectangular image with its sampler, its width, and the unit of its texels.
    pub handle: u32,
    pub width: u32,
    pub unit_nits: f32,
    _texture: Resident,
}

pub struct Residency {
    /// The last one that has arrived. It stays until the next has.
    pub environment: Option<ResidentEnvironment>,
    pub textures: Textures,
    pub sprites: SpriteImages,
    /// The memory of cooked textures, and that of all others.
    pub streamed_memory: Tally,
    pub whole_memory: Tally,
    newest_environment: u64,
    meshes: SecondaryMap<MeshHandle, MeshEntry>,
    decoding: SparseSecondaryMap<TextureHandle, Pending<Texture>>,
    pages: Pages,
    /// Lots that are free once the GPU has come this far.
    vacated: VecDeque<(Timeline, Lot)>,
    uploader: Uploader<Tag>,
    device: Arc<Device>,
}

impl Residency {
    pub(super) fn new(device: &Arc<Device>) -> Result<Self> {
        let mut residency = Self {
            environment: None,
            newest_environment: 0,
            meshes: SecondaryMap::new(),
            textures: Textures::default(),
            sprites: SpriteImages::default(),
            streamed_memory: Tally::default(),
            whole_memory: Tally::default(),
            decoding: SparseSecondaryMap::new(),
            pages: Pages::default(),
            vacated: VecDeque::new(),
            uploader: Uploader::new(device)?,
            device: device.clone(),
        };
        // These go first, so they are there before any mesh is.
        for (channel, texel) in Channel::STAND_INS.into_iter().enumerate() {
            residency.send_image(Role::StandIn(channel), Texture::solid("stand-in", texel));
        }
        Ok(residency)
    }

    /// What a frame must wait for, to see all that has arrived.
    pub fn arrived(&self) -> Timeline {
        self.uploader.arrived
    }

    pub(super) fn pending(&self) -> usize {
        self.uploader.pending() + self.decoding.len()
    }

    pub(super) fn mesh(&self, handle: MeshHandle) -> &MeshEntry {
        &self.meshes[handle]
    }

    pub(super) fn add_mesh(&mut self, handle: MeshHandle, mesh: Mesh) -> Result<()> {
        let placed =
            (!mesh.layout.lods.is_empty()).then(|| self.pages.place(&self.device, &mesh)).transpose()?;
        let lot = placed.map(|(lot, upload)| {
            self.uploader.send(Tag::Mesh(handle, lot.clone()), || upload);
            lot
        });
        self.meshes.insert(handle, MeshEntry { layout: mesh.layout, lot, arrived: false });
        Ok(())
    }

    /// The lot of a mesh that is still on its way is freed when it arrives.
    pub(super) fn remove_mesh(&mut self, handle: MeshHandle) {
        if let Some(MeshEntry { lot: Some(lot), arrived: true, .. }) = self.meshes.remove(handle) {
            self.vacated.push_back((self.device.submitted(), lot));
        }
    }

    /// Adds a texture, or replaces one.
    pub(super) fn set_texture(&mut self, handle: TextureHandle, texture: Texture) -> Result<()> {
        self.textures.expect(handle);
        self.decoding.remove(handle);
        let mut texture = self.fitted(texture)?;
        let file = match texture.more.take() {
            Some(More::Decoding(pending)) => {
                self.decoding.insert(handle, pending);
                None
            }
            Some(More::Mips(file)) => Some(file),
            None => None,
        };
        self.send_image(Role::Texture(handle, file), texture);
        Ok(())
    }

    pub(super) fn remove_texture(&mut self, handle: TextureHandle) {
        self.textures.remove(handle);
        self.decoding.remove(handle);
    }

    pub(super) fn want_sprite(&mut self, texture: &Texture) -> Result<()> {
        if !self.sprites.has_arrived(texture) {
            let fitting = self.fitted(texture.clone())?;
            if self.sprites.expect(texture) {
                let desc = ImageDesc::new(Format::R8G8B8A8_UNORM, fitting.desc.size).mips(u32::MAX);
                let claim = self.whole_memory.claim(&self.device, uploaded_bytes(&self.device, desc));
                let tag = Tag::Image(Role::Sprite(texture.identity()), claim);
                self.uploader.send(tag, move || fitting.premultiplied().upload(true));
            }
        }
        Ok(())
    }

    /// Without the mips that are too large for the device.
    fn fitted(&self, texture: Texture) -> Result<Texture> {
        let (most, texture) = (self.longest_edge(), texture.at_most(self.longest_edge()));
        require!(
            texture.desc.size.max_element() <= most,
            "{}: larger than this device's {most} texels",
            texture.name
        );
        Ok(texture)
    }

    fn longest_edge(&self) -> u32 {
        self.device.limits().max_image_dimension2_d
    }

    pub(super) fn set_environment(&mut self, environment: Option<Environment>) -> Result<()> {
        self.newest_environment += 1;
        let Some(Environment { texture, unit_nits }) = environment else {
            self.environment = None;
            return Ok(());
        };
        let most = self.longest_edge();
        require!(
            texture.desc.size.max_element() <= most,
            "the environment is larger than this device's {most} texels"
        );
        self.send_image(Role::Environment { number: self.newest_environment, unit_nits }, texture);
        Ok(())
    }

    /// Says whether any mesh has arrived.
    pub(super) fn receive(&mut self, wait: bool) -> Result<bool> {
        while let Some((_, lot)) =
            self.vacated.pop_front_if(|(timeline, _)| self.device.has_reached(*timeline))
        {
            self.pages.free(lot);
        }
        let decoded = self.decoding.iter().filter_map(|(handle, pending)| {
            Some((handle, if wait { pending.wait() } else { pending.get()? }.clone()))
        });
        Vec::from_iter(decoded)
            .into_iter()
            .try_for_each(|(handle, texture)| self.set_texture(handle, texture))?;

        self.sprites.drop_unused();
        let mut has_meshes = false;
        for arrival in self.uploader.receive(wait)? {
            match arrival {
                (Tag::Mesh(handle, lot), _) => match self.meshes.get_mut(handle) {
                    Some(entry) => (entry.arrived, has_meshes) = (true, true),
                    None => self.pages.free(lot),
                },
                (Tag::Image(role, claim), Some(image)) => {
                    self.arrive(role, Resident::new(&self.device, image, claim)?)?
                }
                (Tag::Image(..), None) => {}
            }
        }
        Ok(has_meshes)
    }

    fn arrive(&mut self, role: Role, resident: Resident) -> Result<()> {
        match role {
            Role::Texture(handle, file) => self.textures.arrive(handle, resident, file),
            Role::Sprite(identity) => self.sprites.arrive(identity, resident)?,
            Role::StandIn(channel) => self.textures.stand_ins[channel] = Some(resident),
            Role::Environment { number, unit_nits } if number == self.newest_environment => {
                let wrap = [vk::SamplerAddressMode::REPEAT, vk::SamplerAddressMode::CLAMP_TO_EDGE];
                let handle = resident.descriptor.handle(SamplerDesc { wrap, ..SamplerDesc::CLAMP })?;
                let width = resident.image.desc.size.x;
                self.environment =
                    Some(ResidentEnvironment { number, handle, width, unit_nits, _texture: resident });
            }
            Role::Environment { .. } => {}
        }
        Ok(())
    }

    fn send_image(&mut self, role: Role, texture: Texture) {
        let samples_blocks = self.device.samples_blocks;
        let tally = match role {
            Role::Texture(_, Some(_)) => &self.streamed_memory,
            Role::Texture(_, None) => &self.whole_memory,
            _ => &Tally::default(),
        };
        let claim =
            tally.claim(&self.device, uploaded_bytes(&self.device, texture.desc.for_device(samples_blocks)));
        self.uploader.send(Tag::Image(role, claim), move || texture.upload(samples_blocks));
    }
}
