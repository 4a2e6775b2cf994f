//! The instances that rays see, as tables for either back end.

use std::sync::Arc;

use glam::UVec2;

use super::batches::RayBatches;
use super::meshes::TracedMeshes;
use super::placement::{Placement, RaySpace};
use super::rows::{HardwareInstance, RayInstanceRow};
use super::snapshot::Snapshots;
use super::static_part::{StaticBuild, StaticPart};
use crate::Result;
use crate::asset::BvhNode;
use crate::gpu::{AccelerationStructure, Device, StructureItems, Timeline};
use crate::gpu_scene::instance_rows::InstanceRow;
use crate::gpu_scene::table::Table;
use crate::graph::{Buffer, Imported};
use crate::jobs::Background;

/// The hardware's structure of instances. The graph builds it.
pub struct TopLevel {
    pub structure: AccelerationStructure,
    pub memory: Imported<Buffer<u8>>,
    capacity: usize,
}

pub(super) struct NextPart {
    pub build: Background<StaticBuild>,
    /// It takes over after so many more frames, however fast its thread is, so that pictures repeat. `None` while meshes are on
    /// their way: their timing is the machine's anyway, so it takes over as soon as it can.
    pub frames_left: Option<usize>,
}

impl NextPart {
    pub fn is_due(&self) -> bool {
        self.frames_left.map_or(self.build.is_done(), |left| left == 0)
    }
}

#[derive(Default)]
pub struct RayScene {
    /// The static ones come first, here and in the next two.
    pub instances: Table<RayInstanceRow>,
    pub hardware_instances: Table<HardwareInstance>,
    pub nodes: Table<BvhNode>,
    pub top_level: Option<TopLevel>,
    /// Changes whenever the tables do.
    pub revision: u64,
    pub(super) meshes: Option<TracedMeshes>,
    pub(super) batches: RayBatches,
    /// The revisions that those were listed for.
    pub(super) listed_for: Option<[u64; 3]>,
    pub(super) outdatings: u64,
    pub(super) snapshots: Snapshots,
    pub(super) static_part: Option<StaticPart>,
    pub(super) next_part: Option<NextPart>,
    /// The root of the dynamic ones, and their error.
    dynamic_part: Option<(u32, f32)>,
    /// The scene's revision for which those were chosen.
    pub(super) dynamic_revision: Option<u64>,
    pub(super) device: Option<Arc<Device>>,
    pub(super) has_warned_of_hardware: bool,
}

impl RayScene {
    pub fn is_on(&self) -> bool {
        self.meshes.is_some()
    }

    pub fn uses_ray_queries(&self) -> bool {
        self.meshes.as_ref().is_some_and(|meshes| meshes.for_hardware)
    }

    /// What a frame must wait for, to see all meshes that have arrived.
    pub fn arrived(&self) -> Timeline {
        self.meshes.as_ref().map(|meshes| meshes.arrived).unwrap_or_default()
    }

    pub fn space(&self) -> RaySpace {
        self.static_part.as_ref().map(|it| it.space).unwrap_or_default()
    }

    /// The links to the static and to the dynamic ones. If there is only one, it is the first.
    pub fn roots(&self) -> UVec2 {
        let mut roots = self.parts().map(|it| it.0).filter(|&root| root != BvhNode::NO_NODE);
        UVec2::from([(); 2].map(|()| roots.next().unwrap_or(BvhNode::NO_NODE)))
    }

    /// How far the traced meshes stray from the full ones.
    pub fn error_m(&self) -> f32 {
        self.parts().map(|it| it.1).fold(0.0, f32::max)
    }

    fn parts(&self) -> impl Iterator<Item = (u32, f32)> {
        self.static_part.iter().map(|it| (it.root, it.error_m)).chain(self.dynamic_part)
    }

    pub fn is_loading(&self) -> bool {
        self.pending() > 0
    }

    /// How many hierarchies new meshes wait for.
    pub fn pending(&self) -> usize {
        self.meshes.as_ref().map_or(0, |meshes| meshes.pending())
            + usize::from(self.next_part.as_ref().is_some_and(|it| it.frames_left.is_none()))
    }

    /// All instances are chosen again.
    pub fn outdate(&mut self) {
        self.outdatings += 1;
    }

    /// Lets go of all that it has built, and takes another device or none.
    pub fn reset(&mut self, device: Option<Arc<Device>>) {
        *self = Self {
            device,
            revision: self.revision + 1,
            has_warned_of_hardware: self.has_warned_of_hardware,
            ..Self::default()
        };
    }

    pub fn mark_sent(&mut self, scene_rows: &Table<InstanceRow>) {
        self.snapshots.note_changes(scene_rows);
        if let Some(NextPart { frames_left: Some(left), .. }) = &mut self.next_part {
            *left = left.saturating_sub(1);
        }
        self.instances.mark_sent();
        self.hardware_instances.mark_sent();
        self.nodes.mark_sent();
    }

    /// Leaves no dynamic ones.
    pub(super) fn replace_static(&mut self, part: StaticPart, placement: Placement) {
        self.instances = placement.rows.into();
        self.hardware_instances = placement.hardware_rows.into();
        self.nodes = placement.nodes.into();
        (self.static_part, self.dynamic_part, self.dynamic_revision) = (Some(part), None, None);
        self.revision += 1;
    }

    /// They follow so many static rows and nodes.
    pub(super) fn replace_dynamic(&mut self, [first_row, first_node]: [usize; 2], placement: Placement) {
        if placement.rows.is_empty() && self.instances.len() == first_row {
            return;
        }
        self.instances.replace_from(first_row, placement.rows);
        if self.uses_ray_queries() {
            self.hardware_instances.replace_from(first_row, placement.hardware_rows);
        }
        self.nodes.replace_from(first_node, placement.nodes);
        self.dynamic_part = Some((placement.root, placement.error_m));
        self.revision += 1;
    }

    /// Rays pass the static instances whose batches have changed, until the next part takes over.
    pub(super) fn hide_dangling(&mut self) {
        for row in self.static_part.iter().flat_map(|it| it.dangling_rows(&self.batches)) {
            self.instances
                .set(row, RayInstanceRow { root: BvhNode::LEAVE_MESH, ..RayInstanceRow::default() });
            if (row as usize) < self.hardware_instances.len() {
                self.hardware_instances.set(row, HardwareInstance::default());
            }
            self.revision += 1;
        }
    }

    pub(super) fn fit_top_level(&mut self) -> Result<()> {
        let count = self.hardware_instances.len();
        let is_short = count > self.top_level.as_ref().map_or(0, |it| it.capacity);
        if let Some(device) = self.device.as_ref().filter(|_| is_short) {
            let capacity = count.next_power_of_two();
            let structure = AccelerationStructure::new(device, StructureItems::Instances(capacity as u32))?;
            let memory = Imported::buffer(structure.buffer.clone(), structure.buffer.bytes as usize);
            self.top_level = Some(TopLevel { structure, memory, capacity });
        }
        Ok(())
    }
}
