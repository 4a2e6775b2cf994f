//! Which meshes, textures and environment the GPU has, and which are on their way.

use std::collections::VecDeque;
use std::sync::Arc;

use slotmap::SecondaryMap;

use super::geometry::{Lot, Pages};
use super::{BatchRow, MeshHandle};
use crate::Result;
use crate::asset::{Channel, Environment, Mesh, MeshLayout, Texture, TextureHandle};
use crate::error::require;
use crate::gpu::{Descriptor, Device, Image, SamplerDesc, Timeline, Upload, Uploader, vk};
use crate::graph::Geometry;

/// What each channel shows until its texture arrives.
const STAND_INS: [[u8; 4]; Channel::COUNT] =
    [[128, 128, 128, 255], [255, 255, 0, 255], [128, 128, 255, 255], [255; 4], [0, 0, 0, 255]];

enum Tag {
    Mesh(MeshHandle, Lot),
    Texture(TextureHandle),
    StandIn(usize),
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
        self.lot.as_ref().filter(|_| self.arrived).map(|lot| (lot.page, lot.geometry))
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
        (row.vertex_offset, row.lod_count) = (lot.first_vertex() as i32, self.layout.lods.len() as u32);
        for (level, lod) in self.layout.lods.iter().enumerate() {
            row.lod_error[level] = lod.error;
            row.lod_first_index[level] = lot.first_index() + lod.first_index;
            row.lod_index_count[level] = lod.index_count;
        }
        row
    }
}

/// An image that shaders can sample.
struct Resident {
    image: Image,
    descriptor: Descriptor,
}

impl Resident {
    fn new(device: &Arc<Device>, mut image: Image) -> Result<Self> {
        Ok(Self { descriptor: Descriptor::new(device, image.view(None, true)?)?, image })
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

#[derive(Default)]
pub struct Arrivals {
    pub meshes: bool,
    pub textures: bool,
}

pub struct Residency {
    /// The last one that has arrived. It stays until the next has.
    pub environment: Option<ResidentEnvironment>,
    newest_environment: u64,
    meshes: SecondaryMap<MeshHandle, MeshEntry>,
    /// `None` until the texture has arrived.
    textures: SecondaryMap<TextureHandle, Option<Resident>>,
    stand_ins: [Option<Resident>; Channel::COUNT],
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
            textures: SecondaryMap::new(),
            stand_ins: Default::default(),
            pages: Pages::default(),
            vacated: VecDeque::new(),
            uploader: Uploader::new(device)?,
            device: device.clone(),
        };
        // These go first, so they are there before any mesh is.
        for (channel, texel) in STAND_INS.into_iter().enumerate() {
            residency.send_texture(Tag::StandIn(channel), Texture::solid("stand-in", texel));
        }
        Ok(residency)
    }

    /// What a frame must wait for, to see all that has arrived.
    pub fn arrived(&self) -> Timeline {
        self.uploader.arrived
    }

    pub(super) fn pending(&self) -> usize {
        self.uploader.pending()
    }

    pub(super) fn mesh(&self, handle: MeshHandle) -> &MeshEntry {
        &self.meshes[handle]
    }

    pub(super) fn add_mesh(&mut self, handle: MeshHandle, mesh: Mesh) -> Result<()> {
        let placed =
            (!mesh.layout.lods.is_empty()).then(|| self.pages.place(&self.device, &mesh)).transpose()?;
        let lot = placed.map(|(lot, upload)| {
            self.uploader.send(Tag::Mesh(handle, lot.clone()), upload);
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

    pub(super) fn add_texture(&mut self, handle: TextureHandle, texture: Texture) -> Result<()> {
        self.textures.insert(handle, None);
        let (most, texture) = (self.longest_edge(), texture.at_most(self.longest_edge()));
        require!(
            texture.desc.size.max_element() <= most,
            "{}: larger than this device's {most} texels",
            texture.name
        );
        self.send_texture(Tag::Texture(handle), texture);
        Ok(())
    }

    pub(super) fn remove_texture(&mut self, handle: TextureHandle) {
        self.textures.remove(handle);
    }

    pub(super) fn has_texture(&self, handle: TextureHandle) -> bool {
        self.textures[handle].is_some()
    }

    pub(super) fn arrived_texture(&self, handle: TextureHandle, sampler: SamplerDesc) -> Result<Option<u32>> {
        self.textures[handle].as_ref().map(|resident| resident.descriptor.handle(sampler)).transpose()
    }

    fn longest_edge(&self) -> u32 {
        self.device.limits().max_image_dimension2_d
    }

    /// What a shader samples for a channel: the texture, or its stand-in.
    pub(super) fn texture_handle(
        &self,
        handle: TextureHandle,
        channel: usize,
        sampler: SamplerDesc,
    ) -> Result<u32> {
        let resident = self.textures[handle].as_ref().or(self.stand_ins[channel].as_ref());
        resident.map_or(Ok(0), |resident| resident.descriptor.handle(sampler))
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
        self.send_texture(Tag::Environment { number: self.newest_environment, unit_nits }, texture);
        Ok(())
    }

    pub(super) fn receive(&mut self, wait: bool) -> Result<Arrivals> {
        while let Some((_, lot)) =
            self.vacated.pop_front_if(|(timeline, _)| self.device.has_reached(*timeline))
        {
            self.pages.free(lot);
        }
        let mut arrivals = Arrivals::default();
        for (tag, image) in self.uploader.receive(wait)? {
            let resident = image.map(|image| Resident::new(&self.device, image)).transpose()?;
            arrivals.textures |= resident.is_some();
            match (tag, resident) {
                (Tag::Mesh(handle, lot), _) => match self.meshes.get_mut(handle) {
                    Some(entry) => (entry.arrived, arrivals.meshes) = (true, true),
                    None => self.pages.free(lot),
                },
                (Tag::Texture(handle), resident) => {
                    _ = self.textures.get_mut(handle).map(|place| *place = resident)
                }
                (Tag::StandIn(channel), resident) => self.stand_ins[channel] = resident,
                (Tag::Environment { number, unit_nits }, Some(texture))
                    if number == self.newest_environment =>
                {
                    let wrap = [vk::SamplerAddressMode::REPEAT, vk::SamplerAddressMode::CLAMP_TO_EDGE];
                    let handle = texture.descriptor.handle(SamplerDesc { wrap, ..SamplerDesc::CLAMP })?;
                    let width = texture.image.desc.size.x;
                    self.environment =
                        Some(ResidentEnvironment { number, handle, width, unit_nits, _texture: texture });
                }
                (Tag::Environment { .. }, _) => {}
            }
        }
        Ok(arrivals)
    }

    fn send_texture(&mut self, tag: Tag, Texture { name, desc, bytes }: Texture) {
        self.uploader.send(tag, Upload::Image { bytes, name, desc });
    }
}
