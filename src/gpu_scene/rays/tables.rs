//! The instances that rays see, as tables for either back end.

use std::sync::Arc;

use glam::{Affine3A, Mat4, UVec2, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::meshes::{TracedMeshes, TracedShape};
use crate::Result;
use crate::asset::{Bounds, BvhGrid, BvhNode, BvhNodes};
use crate::gpu::{AccelerationStructure, Device, StructureItems, Timeline, vk};
use crate::gpu_scene::instance_rows::scale_of;
use crate::gpu_scene::residency::Residency;
use crate::gpu_scene::table::Table;
use crate::graph::{Buffer, Imported};
use crate::shader::gpu_struct;

/// A ray starts this far off its surface at most, however coarse a traced mesh is.
const MAX_ERROR_M: f32 = 0.01;

gpu_struct! {
    pub plain struct RayInstanceRow {
        grid_from_anchor: [Vec4; 3],
        /// Addresses: of its hierarchy, of its triangles' corners and vertices, and of two of its mesh's streams.
        nodes: u64,
        corners: u64,
        vertices: u64,
        attributes: u64,
        extras: u64,
        root: u32,
        material: u32,
        traits: u32,
        padding: [u32; 3],
    }
    const HAS_ALPHA: u32 = 1;
    const IS_ONE_SIDED: u32 = 2;
    const HAS_EXTRAS: u32 = 4;
    const IS_UNLIT: u32 = 8;
    const HAS_OWN_SPECULAR: u32 = 16;
    /// It has no vertices, and takes the mean of each map.
    const IS_PROXY: u32 = 32;
}

gpu_struct! {
    /// `VkAccelerationStructureInstanceKHR`.
    pub plain struct HardwareInstance { anchor_from_grid: [Vec4; 3], mask: u32, flags: u32, structure: u64 }
}

#[derive(Clone, Copy)]
pub struct RayInstance {
    pub shape: TracedShape,
    pub transform: Affine3A,
    /// In the world.
    pub bounds: Bounds,
    pub material: u32,
    pub traits: u32,
}

impl RayInstance {
    pub fn new(shape: TracedShape, transform: Affine3A, own: Bounds, material: u32, traits: u32) -> Self {
        Self { shape, transform, bounds: own.transformed(&transform), material, traits }
    }
}

/// The hardware's structure of instances. The graph builds it.
pub struct TopLevel {
    pub structure: AccelerationStructure,
    pub memory: Imported<Buffer<u8>>,
    capacity: usize,
}

/// What the static instances were chosen for, and what they take of the tables.
pub(super) struct StaticPart {
    pub revisions: [u64; 5],
    pub eye: Vec3,
    /// How far the eye may go before they are chosen again.
    pub slack_m: f32,
    pub batches: FxHashMap<u32, (TracedShape, u32)>,
    pub instance_count: usize,
    pub node_count: usize,
    pub error_m: f32,
}

#[derive(Default)]
pub struct RayScene {
    /// The static ones come first, here and in the next two.
    pub instances: Table<RayInstanceRow>,
    pub hardware_instances: Table<HardwareInstance>,
    pub nodes: Table<BvhNode>,
    /// The links to the static and to the dynamic ones. If there is only one, it is the first.
    pub roots: UVec2,
    pub top_level: Option<TopLevel>,
    /// Changes whenever the tables do.
    pub revision: u64,
    /// A point near the eye. Rays are measured from it, which keeps them precise far from the origin.
    pub anchor: Vec3,
    /// That of the nodes, from the anchor.
    pub grid: BvhGrid,
    /// How far the traced meshes stray from the full ones.
    pub error_m: f32,
    pub(super) meshes: Option<TracedMeshes>,
    pub(super) static_part: Option<StaticPart>,
    /// The scene's revision for which the dynamic ones were chosen.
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

    pub fn is_loading(&self) -> bool {
        self.pending() > 0
    }

    /// How many meshes wait for their hierarchies.
    pub fn pending(&self) -> usize {
        self.meshes.as_ref().map_or(0, |meshes| meshes.pending())
    }

    /// The next frame chooses all instances again.
    pub fn outdate(&mut self) {
        self.static_part = None;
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

    pub fn receive(&mut self, wait: bool) -> Result<()> {
        self.meshes.as_mut().map_or(Ok(()), |meshes| meshes.receive(wait))
    }

    pub fn mark_sent(&mut self) {
        self.instances.mark_sent();
        self.hardware_instances.mark_sent();
        self.nodes.mark_sent();
    }

    /// Puts those whose meshes have arrived in place of all but the first instances and nodes. Returns their root.
    pub(super) fn replace_from(
        &mut self,
        [first, first_node]: [usize; 2],
        all: &[RayInstance],
        residency: &Residency,
    ) -> u32 {
        let Some(meshes) = &self.meshes else { return BvhNode::NO_NODE };
        let (mut boxes, to_anchor) = (Vec::new(), Affine3A::from_translation(-self.anchor));
        let rows_of = |transform: Affine3A| {
            let rows = Mat4::from(transform).transpose();
            [rows.x_axis, rows.y_axis, rows.z_axis]
        };
        for (instance, mesh) in all.iter().filter_map(|it| Some((it, meshes.get(it.shape)?))) {
            let (layout, address) = (mesh.layout, mesh.gpu.buffer.address);
            let anchor_from_grid = to_anchor * instance.transform * layout.grid.transform();
            let grid_from_anchor =
                layout.grid.transform().inverse() * (to_anchor * instance.transform).inverse();
            if !grid_from_anchor.is_finite() {
                continue;
            }
            let entry = instance.shape.handle().map(|handle| residency.mesh(handle));
            let streams = entry.and_then(|entry| Some(entry.allocation()?.addresses(&entry.layout).0));
            let [_, attributes, extras] = streams.unwrap_or_default();
            let index = (first + boxes.len()) as u32;
            let row = RayInstanceRow {
                grid_from_anchor: rows_of(grid_from_anchor),
                nodes: address + layout.nodes_offset,
                corners: address,
                vertices: address + layout.vertices_offset,
                attributes,
                extras,
                root: layout.root,
                material: instance.material,
                traits: instance.traits,
                padding: [0; 3],
            };
            self.instances.set(index, row);
            if let Some(structure) = &mesh.gpu.structure {
                use vk::GeometryInstanceFlagsKHR as Flags;
                let is_tested = row.traits & (RayInstanceRow::HAS_ALPHA | RayInstanceRow::IS_ONE_SIDED) != 0;
                let flags = Flags::TRIANGLE_FACING_CULL_DISABLE
                    | if is_tested { Flags::FORCE_NO_OPAQUE } else { Flags::FORCE_OPAQUE };
                let placed = HardwareInstance {
                    anchor_from_grid: rows_of(anchor_from_grid),
                    mask: 0xFF << 24,
                    flags: flags.as_raw() << 24,
                    structure: structure.address,
                };
                self.hardware_instances.set(index, placed);
            }
            // A coarser level may stand out of the mesh's box.
            let error_m = layout.error * scale_of(&instance.transform);
            let Bounds { min, max } = instance.bounds.grown(2.0 * error_m);
            boxes.push(Bounds {
                min: self.grid.cell_of(min - self.anchor),
                max: self.grid.cell_of(max - self.anchor),
            });
            self.error_m = self.error_m.max(error_m.min(MAX_ERROR_M));
        }

        self.revision += 1;
        self.instances.resize(first + boxes.len());
        if meshes.for_hardware {
            self.hardware_instances.resize(self.instances.len());
            return BvhNode::NO_NODE;
        }
        let hierarchy = BvhNodes::of_instances(boxes.into_iter(), first_node as u32, first as u32);
        self.nodes.resize(first_node + hierarchy.nodes.len());
        (first_node as u32..).zip(hierarchy.nodes).for_each(|(index, node)| self.nodes.set(index, node));
        hierarchy.root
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
