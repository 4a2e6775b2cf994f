//! Streams the mips of cooked textures, within a budget.
//!
//! A texture changes its mips by getting a new image, read and uploaded beside the old one. Memory counts from
//! the start of that read until the GPU has let go of the image, so the budget holds at every moment.

mod feedback;
mod plan;

use std::sync::Arc;

use glam::Vec2;
use plan::Candidate;
use rustc_hash::FxHashMap;
use slotmap::SparseSecondaryMap;

use crate::asset::TextureHandle;
use crate::asset::cooked::MipFile;
use crate::asset::texture::Texture;
use crate::gpu::{Device, ImageDesc, Reservation, Timeline, Uploader, uploaded_bytes};
use crate::gpu_scene::{GpuScene, Resident, Textures};
use crate::jobs::Pending;
use crate::settings::Settings;
use crate::{Error, Result};

/// Few enough that a new need never queues for long.
const MAX_READS: usize = 16;
/// In sixteenths of the budget: what is planned, and what may be in use while images change places.
/// The last sixteenth is for the thumbnails that a new room brings.
const PLANNED: u64 = 13;
const IN_TRANSIT: u64 = 15;
/// Asking the system for its budget is a call into the kernel, so it is done once in this many updates.
const BUDGET_PERIOD: u32 = 30;
/// What the system has refused, it may grant later. So an eighth more is tried once in this many updates.
const REFUSAL_PERIOD: u32 = 600;

/// What streaming has done since the last frame, and where it stands.
#[derive(Clone, Copy, Default)]
pub struct MipCounts {
    pub budget_bytes: u64,
    pub started: u32,
    pub cancelled: u32,
    pub evicted: u32,
    pub pending: u32,
    pub blurry: u32,
}

struct Request {
    file: Arc<MipFile>,
    mip: usize,
    /// Tells its upload from that of a request that was cancelled.
    ticket: u64,
    /// `None` once it has gone to the uploader.
    read: Option<(Pending<Option<Texture>>, Reservation)>,
}

pub struct MipStreamer {
    /// The GPU's last measurement.
    measured: Vec<Vec2>,
    requests: SparseSecondaryMap<TextureHandle, Request>,
    uploader: Uploader<(TextureHandle, u64, Reservation)>,
    costs: FxHashMap<ImageDesc, Arc<[u64]>>,
    counts: MipCounts,
    /// What the last plan was made from, if it has been carried out in full.
    planned_for: Option<(u64, u64, bool)>,
    /// What the system allows, and what it has been seen to refuse.
    system_bytes: u64,
    refused_bytes: u64,
    updates: u32,
    tickets: u64,
    device: Arc<Device>,
}

impl MipStreamer {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        Ok(Self {
            measured: Vec::new(),
            requests: SparseSecondaryMap::new(),
            uploader: Uploader::new(device)?,
            costs: FxHashMap::default(),
            counts: MipCounts::default(),
            planned_for: None,
            system_bytes: u64::MAX,
            refused_bytes: u64::MAX,
            updates: 0,
            tickets: 0,
            device: device.clone(),
        })
    }

    /// What a frame must wait for, to see all that has arrived. It has passed.
    pub fn arrived(&self) -> Timeline {
        self.uploader.arrived
    }

    pub fn measure(&mut self, measured: Vec<Vec2>) {
        if measured != self.measured {
            (self.measured, self.planned_for) = (measured, None);
        }
    }

    pub fn take_counts(&mut self) -> MipCounts {
        let counts = MipCounts { pending: self.requests.len() as u32, ..self.counts };
        self.counts = MipCounts { started: 0, cancelled: 0, evicted: 0, ..counts };
        counts
    }

    /// Takes in what has arrived, and starts what is needed. It never waits.
    pub fn update(&mut self, scene: &mut GpuScene, settings: &Settings) -> Result<()> {
        puffin::profile_function!();
        self.receive(scene, false).map(|()| self.plan(scene, settings, true))
    }

    /// Waits until the GPU has exactly the mips that the last measurement calls for, whatever it had before.
    /// No frame may be in flight.
    pub fn settle(&mut self, scene: &mut GpuScene, settings: &Settings) -> Result<()> {
        loop {
            self.receive(scene, true)?;
            self.device.collect_garbage();
            self.planned_for = None;
            self.plan(scene, settings, false);
            if self.planned_for.is_some() && self.requests.is_empty() {
                return Ok(());
            }
        }
    }

    fn receive(&mut self, scene: &mut GpuScene, wait: bool) -> Result<()> {
        let (textures, pending) = (&mut scene.residency.textures, self.requests.len());
        self.requests.retain(|handle, request| {
            let is_current =
                textures.streamed.get(handle).is_some_and(|it| Arc::ptr_eq(&it.file, &request.file));
            let has_ended = |read: &mut (Pending<_>, _)| wait || read.0.get().is_some();
            let Some((read, reservation)) = request.read.take_if(|read| is_current && has_ended(read)) else {
                return is_current;
            };
            let upload = |texture: Texture| {
                self.uploader.send((handle, request.ticket, reservation), || texture.upload(true))
            };
            read.wait().clone().map(upload).is_some()
        });
        match self.install(textures, wait) {
            // Streaming is the one user of memory that can do with less.
            Err(Error::OutOfMemory(_)) => {
                self.refuse(scene);
            }
            other => other?,
        }
        self.planned_for.take_if(|_| self.requests.len() != pending);
        Ok(())
    }

    fn install(&mut self, textures: &mut Textures, wait: bool) -> Result<()> {
        for ((handle, ticket, reservation), image) in self.uploader.receive(wait)? {
            if self.requests.get(handle).is_some_and(|request| request.ticket == ticket) {
                self.requests.remove(handle);
                let detail = image?.map(|image| Resident::new(&self.device, image, reservation));
                textures.set_detail(handle, detail.transpose()?);
            }
        }
        Ok(())
    }

    fn refuse(&mut self, scene: &GpuScene) {
        self.refused_bytes = scene.residency.streamed_memory.bytes().min(self.counts.budget_bytes) / 4 * 3;
        self.requests.clear();
    }

    /// Gives up all but thumbnails, for memory that something else must have, and comes back with a lower budget.
    /// Says whether there was anything to give.
    pub fn evict(&mut self, scene: &mut GpuScene) -> Result<bool> {
        let had_any = scene.residency.streamed_memory.bytes() > scene.residency.textures.thumbnail_bytes;
        if had_any {
            self.refuse(scene);
            self.refused_bytes /= 2;
            self.uploader.receive(true)?;
            let textures = &mut scene.residency.textures;
            Vec::from_iter(textures.streamed.keys()).into_iter().for_each(|it| textures.set_detail(it, None));
            self.planned_for = None;
        }
        Ok(had_any)
    }

    fn budget(&mut self, in_use: u64, allowed: u64) -> u64 {
        if self.updates.is_multiple_of(BUDGET_PERIOD) {
            self.system_bytes =
                self.device.spare_bytes().map_or(u64::MAX, |spare| in_use.saturating_add_signed(spare));
        }
        self.updates = self.updates.wrapping_add(1);
        if self.updates.is_multiple_of(REFUSAL_PERIOD) {
            self.refused_bytes = self.refused_bytes.saturating_add((self.refused_bytes / 8).max(1 << 20));
        }
        allowed.min(self.system_bytes).min(self.refused_bytes)
    }

    fn plan(&mut self, scene: &mut GpuScene, settings: &Settings, remembers: bool) {
        let counter = scene.residency.streamed_memory.clone();
        let whole_bytes = scene.residency.model_images.whole_bytes.min(settings.whole_textures_bytes());
        let budget =
            self.budget(counter.bytes(), (u64::from(settings.streaming_budget_mb) << 20) - whole_bytes);
        self.counts.budget_bytes = budget;
        let inputs = Some((budget, scene.residency.textures.revision, settings.streaming));
        if std::mem::replace(&mut self.planned_for, inputs) == inputs {
            return;
        }

        let needs = feedback::magnifications(scene, &self.measured);
        let (textures, mut known) = (&mut scene.residency.textures, Vec::new());
        for (handle, it) in &textures.streamed {
            let need = if settings.streaming {
                needs.get(handle).copied()
            } else {
                Some(feedback::MAX_MAGNIFICATION)
            };
            let (held, asked) =
                (it.first_mip() as usize, self.requests.get(handle).map(|request| request.mip));
            if need.is_some() || asked.is_some() || it.first_mip() < it.file.footprint.thumbnail_mip() {
                let need = need.filter(|_| !it.file.is_broken()).unwrap_or(0.0);
                known.push((handle, self.costs_of(&it.file), need, held, asked.unwrap_or(held).min(held)));
            }
        }
        let candidates =
            Vec::from_iter(known.iter().map(|&(_, ref costs, magnification, held, promised)| Candidate {
                magnification,
                costs,
                held,
                promised,
            }));
        let targets = plan::plan(
            &candidates,
            (budget / 16 * PLANNED).saturating_sub(textures.thumbnail_bytes),
            remembers,
        );
        self.counts.blurry = candidates.iter().filter(|it| it.needed() < it.held).count() as u32;

        // Those that give memory back come first, and then the blurriest.
        let mut changes = Vec::from_iter(known.iter().map(|it| it.0).zip(&candidates).zip(targets));
        changes.retain(|&((handle, it), target)| self.is_to_change(handle, it, target));
        let urgency =
            |it: &Candidate, target| if target > it.held { f32::MAX } else { it.blur_without(it.held) };
        changes.sort_by(|one, other| urgency(other.0.1, other.1).total_cmp(&urgency(one.0.1, one.1)));
        let ceiling = budget / 16 * IN_TRANSIT;
        for ((handle, it), target) in changes {
            let cost = it.costs.get(target).copied().unwrap_or(0);
            let (shrinks, fits) = (target > it.held, counter.bytes() + cost <= ceiling);
            // The plan's spare room is too little only for a texture that takes most of the budget.
            let blocks_itself = !fits
                && it.costs.get(it.held).is_some_and(|&held| held > budget / 16 * (IN_TRANSIT - PLANNED));
            let is_unneeded = target == it.costs.len() || it.needed() == it.costs.len();
            if (shrinks && (is_unneeded || !fits)) || blocks_itself {
                textures.set_detail(handle, None);
                self.counts.evicted += 1;
            } else if fits && self.requests.len() < MAX_READS {
                self.counts.evicted += u32::from(shrinks);
                self.request(
                    handle,
                    textures.streamed[handle].file.clone(),
                    target,
                    counter.reserve(&self.device, cost),
                );
                continue;
            }
            // It is planned again, when memory has been freed or reads have ended.
            self.planned_for = None;
        }
    }

    /// Cancels a request for more than is planned. One for less is left to arrive.
    fn is_to_change(&mut self, handle: TextureHandle, it: &Candidate, target: usize) -> bool {
        if self.requests.get(handle).is_some_and(|request| request.mip < target || target == it.held) {
            self.requests.remove(handle);
            self.counts.cancelled += 1;
        }
        target != it.held && !self.requests.contains_key(handle)
    }

    fn request(&mut self, handle: TextureHandle, file: Arc<MipFile>, mip: usize, reservation: Reservation) {
        let (source, samples_blocks) = (file.clone(), self.device.samples_blocks);
        let read = move || {
            source
                .read(mip as u32)
                .map(|texture| if samples_blocks { texture } else { texture.without_blocks() })
        };
        let read = Pending::start(file.delay, read, Result::unwrap_or_default);
        self.tickets += 1;
        self.counts.started += 1;
        self.requests
            .insert(handle, Request { file, mip, ticket: self.tickets, read: Some((read, reservation)) });
    }

    fn costs_of(&mut self, file: &MipFile) -> Arc<[u64]> {
        let (desc, device) = (file.footprint.desc.for_device(self.device.samples_blocks), &self.device);
        let cost = |mip| match desc.mip_size(mip).max_element() <= device.limits().max_image_dimension2_d {
            true => uploaded_bytes(device, desc.tail(mip)),
            // Beyond any budget.
            false => 1 << 60,
        };
        self.costs
            .entry(desc)
            .or_insert_with(|| (0..file.footprint.thumbnail_mip()).map(cost).collect())
            .clone()
    }
}
