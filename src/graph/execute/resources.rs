//! The images and buffers behind a graph's handles, kept from frame to frame.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::gpu::{self, Acquired, Device, Location, Memory, Queue, vk};
use crate::graph::compile::{Footprint, Heap, Needs, Placement, Plan};
use crate::graph::reference::{ImageUse, Target};
use crate::graph::render_graph::RenderGraph;
use crate::graph::resource::{
    Import, ImportedObject, Lifetime, PersistentKey, ReadbackKey, Resource, ResourceId, Shape, TaskId,
};
use crate::graph::staging::Upload;
use crate::graph::usage::Usage;
use crate::{Error, Result};

/// Frames that idle objects and spare heap space are held for, since plans often alternate.
pub const MAX_IDLE_FRAMES: u64 = 16;

/// Transient buffers start and end at multiples of this. The validation layer cuts its map of addresses wherever one ever has, and
/// recurses once for each cut under a new buffer, so finer steps overflow the stack after some thousands of resizes.
const PAGE_BYTES: u64 = 4096;

/// The raw handles of one resource, for recording.
#[derive(Clone, Copy, Default)]
pub struct Bound {
    pub image: vk::Image,
    pub attachment: vk::ImageView,
    pub buffer: vk::Buffer,
    pub address: u64,
}

pub type LayerViews = FxHashMap<(TaskId, ResourceId), vk::ImageView>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Transient(&'static str, Shape, Needs, Placement),
    Persistent(PersistentKey),
    /// Each frame in flight has its own.
    Readback(ReadbackKey, usize),
}

enum Object {
    Image(Box<gpu::Image>),
    Buffer(Box<gpu::Buffer>),
}

struct Held {
    object: Object,
    shape: Shape,
    needs: Needs,
    /// Unlike a Vulkan handle, it is never given out again.
    identity: u64,
    last_used: u64,
}

struct HeapMemory {
    memory: Memory,
    made_for: Heap,
    last_filled: u64,
}

pub struct Resources {
    held: FxHashMap<Key, Held>,
    /// By resource, for the frame that was bound last.
    keys: Vec<Option<Key>>,
    created: u64,
    heaps: Vec<HeapMemory>,
    footprints: FxHashMap<(Shape, Needs), Footprint>,
    frame: u64,
    device: Arc<Device>,
}

impl Resources {
    pub fn new(device: &Arc<Device>) -> Self {
        let (held, heaps, footprints) = Default::default();
        Self { held, keys: Vec::new(), created: 0, heaps, footprints, frame: 0, device: device.clone() }
    }

    pub fn footprint(&mut self, shape: Shape, needs: Needs) -> Footprint {
        // Dragging a window's edge goes through many shapes.
        if self.footprints.len() > 4096 {
            self.footprints.clear();
        }
        *self.footprints.entry((shape, needs)).or_insert_with(|| {
            let required = match shape {
                Shape::Image(desc) => gpu::Image::requirements(&self.device, desc, needs),
                Shape::Buffer(bytes) => {
                    gpu::Buffer::requirements(&self.device, bytes.next_multiple_of(PAGE_BYTES))
                }
            };
            // Buffers and images may be neighbours in a heap only on separate pages of this size.
            let page = self.device.limits().buffer_image_granularity.max(PAGE_BYTES);
            Footprint {
                bytes: required.size.next_multiple_of(page),
                alignment: required.alignment.max(page),
                types: required.memory_type_bits,
            }
        })
    }

    /// Gives every resource of the plan an object.
    pub fn bind(&mut self, graph: &RenderGraph, plan: &Plan, slot: usize) -> Result<Vec<Bound>> {
        puffin::profile_function!();
        self.frame += 1;
        self.heaps.iter_mut().filter(|_| graph.keeps_heaps).for_each(|heap| heap.last_filled = self.frame);
        self.fit_heaps(&plan.heaps)?;
        let keys: Vec<_> = (graph.resources.iter().enumerate())
            .map(|(id, resource)| match resource.lifetime {
                Lifetime::Transient => Some(Key::Transient(
                    resource.name,
                    resource.shape,
                    plan.spans[id]?.needs,
                    plan.placements[id]?,
                )),
                Lifetime::Persistent { key, .. } => Some(Key::Persistent(key)),
                Lifetime::Readback(key) => Some(Key::Readback(key, slot)),
                Lifetime::Imported(_) | Lifetime::Window => None,
            })
            .collect();
        let mut bound = vec![Bound::default(); keys.len()];
        for (id, key) in keys.iter().enumerate() {
            match (*key, plan.spans[id]) {
                (Some(key), Some(span)) => bound[id] = self.provide(key, &graph.resources[id], span.needs)?,
                (Some(key), None) => {
                    self.held.get_mut(&key).into_iter().for_each(|held| held.last_used = self.frame)
                }
                (None, _) => {}
            }
            if let Some(Import { object: ImportedObject::Buffer(buffer), .. }) =
                graph.resources[id].import.as_deref()
            {
                bound[id] = Bound { buffer: buffer.raw(), address: buffer.address, ..Bound::default() };
            }
        }
        self.held.retain(|key, held| match key {
            Key::Persistent(_) => held.last_used == self.frame,
            Key::Readback(_, its_slot) => held.last_used == self.frame || *its_slot != slot,
            Key::Transient(..) => held.last_used + MAX_IDLE_FRAMES > self.frame,
        });
        self.keys = keys;
        Ok(bound)
    }

    /// The contents of a readback buffer. Its frame must have finished.
    pub fn read_back(&mut self, key: ReadbackKey, slot: usize) -> Vec<u8> {
        match self.held.get_mut(&Key::Readback(key, slot)) {
            Some(Held { object: Object::Buffer(buffer), .. }) => buffer.mapped().to_vec(),
            _ => Vec::new(),
        }
    }

    fn fit_heaps(&mut self, wanted: &[Heap]) -> Result<()> {
        let fits = |(heap, wanted): &(&mut HeapMemory, &Heap)| {
            let Heap { bytes, alignment, types } = heap.made_for;
            let suits = bytes >= wanted.bytes && alignment >= wanted.alignment && types & !wanted.types == 0;
            suits && (wanted.bytes > bytes / 2 || heap.last_filled + MAX_IDLE_FRAMES > self.frame)
        };
        let mut good = 0;
        for (heap, wanted) in self.heaps.iter_mut().zip(wanted).take_while(fits) {
            good += 1;
            if wanted.bytes > heap.memory.bytes() / 2 {
                heap.last_filled = self.frame;
            }
        }
        self.held.retain(|key, _| !matches!(key, Key::Transient(.., placement) if placement.heap >= good));
        self.heaps.truncate(good);
        for &made_for in &wanted[good..] {
            let Heap { bytes: size, alignment, types: memory_type_bits } = made_for;
            let required = vk::MemoryRequirements { size, alignment, memory_type_bits };
            let memory =
                Memory::new(&self.device, "transient resources", required, Location::GpuOnly, false)?;
            self.heaps.push(HeapMemory { memory, made_for, last_filled: self.frame });
        }
        Ok(())
    }

    fn provide(&mut self, key: Key, resource: &Resource, mut needs: Needs) -> Result<Bound> {
        let Resource { name, shape, .. } = *resource;
        if let Key::Persistent(_) = key {
            // Later frames are sure to sample it, even if this one does not.
            needs = (needs.0 | vk::ImageUsageFlags::SAMPLED, needs.1 | 1 << Queue::Graphics as u8);
        }
        if resource.has_any_use {
            needs = (
                needs.0 | (Usage::WRITE | Usage::COLOR | Usage::COPY_FROM).image_needs(),
                needs.1 | 1 << Queue::Compute as u8,
            );
        }
        let suits = |held: &Held| {
            let allowed = held.needs.0.contains(needs.0) && needs.1 & !held.needs.1 == 0;
            held.shape == shape && (allowed || matches!(shape, Shape::Buffer(_)))
        };
        let held = match self.held.entry(key) {
            Entry::Occupied(entry) if suits(entry.get()) => entry.into_mut(),
            _ if resource.found_in().is_some() => {
                return Err(Error::Graph(format!(
                    "'{name}' is used in a way that the frame that filled it did not declare"
                )));
            }
            entry => {
                let place = if let Key::Transient(.., at) = key {
                    Some((&self.heaps[at.heap].memory, at.offset))
                } else {
                    None
                };
                let location =
                    if resource.readback_key().is_some() { Location::GpuToCpu } else { Location::GpuOnly };
                let object = match (shape, place) {
                    (Shape::Image(desc), _) => {
                        debug_assert!(gpu::is_assured(desc.format, needs.0, false), "{name}: {:?}", needs.0);
                        Object::Image(gpu::Image::new(&self.device, name, desc, needs, place)?.into())
                    }
                    (Shape::Buffer(bytes), Some((memory, offset))) => {
                        let bytes = bytes.next_multiple_of(PAGE_BYTES);
                        Object::Buffer(gpu::Buffer::placed(&self.device, name, bytes, memory, offset)?.into())
                    }
                    (Shape::Buffer(bytes), None) => {
                        Object::Buffer(gpu::Buffer::new(&self.device, name, bytes, location)?.into())
                    }
                };
                self.created += 1;
                entry
                    .insert_entry(Held { object, shape, needs, identity: self.created, last_used: 0 })
                    .into_mut()
            }
        };
        held.last_used = self.frame;
        let drawn_to = needs.0.intersects(
            vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT,
        );
        Ok(match &mut held.object {
            Object::Buffer(buffer) => {
                Bound { buffer: buffer.raw(), address: buffer.address, ..Bound::default() }
            }
            Object::Image(image) => {
                let attachment = if drawn_to { image.attachment(0)? } else { vk::ImageView::null() };
                Bound { image: image.raw(), attachment, ..Bound::default() }
            }
        })
    }

    /// The attachments of the tasks that draw to any layer but the first, by task and resource.
    pub fn layer_views(&mut self, graph: &RenderGraph, plan: &Plan) -> Result<LayerViews> {
        let mut views = LayerViews::default();
        for step in plan.steps.iter().filter(|step| graph.tasks[step.task].layer > 0) {
            let task = &graph.tasks[step.task];
            for access in task.accesses.iter().filter(|access| access.usage.intersects(Usage::ATTACHMENT)) {
                let resource = access.found.resource;
                if let Some(Held { object: Object::Image(image), .. }) =
                    self.keys[resource].and_then(|key| self.held.get_mut(&key))
                {
                    views.insert((step.task, resource), image.attachment(task.layer)?);
                }
            }
        }
        Ok(views)
    }

    /// Tells apart the objects that have ever stood behind a resource.
    pub fn identity(&self, resource: usize) -> u64 {
        self.keys[resource].and_then(|key| self.held.get(&key)).map_or(0, |held| held.identity)
    }

    pub fn view(&mut self, resource: usize, how: ImageUse) -> Result<vk::ImageView> {
        match self.keys[resource].and_then(|key| self.held.get_mut(&key)) {
            Some(Held { object: Object::Image(image), .. }) => {
                let is_filtered = how.sampler.is_some_and(|it| it != gpu::SamplerDesc::FETCH);
                debug_assert!(
                    gpu::is_assured(image.desc.format, Default::default(), is_filtered),
                    "{:?}",
                    image.desc
                );
                image.view(how.mip, how.sampler.is_some())
            }
            _ => Err(Error::Graph("the window can only be drawn to".into())),
        }
    }
}

/// Fills in the addresses of buffers, and of uploads.
pub fn fill_addresses(graph: &mut RenderGraph, bound: &[Bound], address_of: impl Fn(Upload) -> u64) {
    for &(hole, token) in &graph.data.holes {
        let address = match graph.references[token as usize].target {
            Target::Address(buffer) => bound[buffer].address,
            Target::Data(upload) => address_of(upload),
            Target::Image(..) => continue,
        };
        graph.data.bytes[hole..][..8].copy_from_slice(&address.to_ne_bytes());
    }
}

pub fn bind_window(graph: &RenderGraph, bound: &mut [Bound], window: &Acquired) {
    if let Some(id) = graph.resources.iter().position(|resource| resource.lifetime == Lifetime::Window) {
        bound[id] = Bound { image: window.image, attachment: window.view, ..Bound::default() };
    }
}
