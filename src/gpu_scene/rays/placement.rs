//! Turns chosen instances into the rows and nodes that either back end reads.

use glam::{Affine3A, Mat4, Vec3, Vec4};

use super::batches::{RayBatch, batch_of};
use super::rows::{HardwareInstance, RayInstanceRow};
use super::selection::RayInstance;
use crate::asset::{Bounds, BvhGrid, BvhNode, BvhNodes};
use crate::gpu::vk;
use crate::gpu_scene::instance_rows::scale_of;

/// A ray starts this far off its surface at most, however coarse a traced mesh is.
const MAX_ERROR_M: f32 = 0.01;

/// What rays are measured in.
#[derive(Clone, Copy, Default)]
pub struct RaySpace {
    /// A point near the eye, which keeps rays precise far from the origin.
    pub anchor: Vec3,
    /// That of the instances' nodes, from the anchor.
    pub grid: BvhGrid,
}

impl RaySpace {
    /// With room for things to move in.
    pub fn around(bounds: Bounds, anchor: Vec3) -> Self {
        let room = if bounds.is_empty() {
            Bounds::around([anchor])
        } else {
            bounds.grown(0.5 * bounds.half_size().max_element())
        };
        Self { anchor, grid: BvhGrid::around(Bounds { min: room.min - anchor, max: room.max - anchor }) }
    }

    pub fn holds(&self, bounds: Bounds) -> bool {
        bounds.is_empty()
            || self.grid.holds(Bounds { min: bounds.min - self.anchor, max: bounds.max - self.anchor })
    }

    fn cells_of(&self, bounds: Bounds) -> Bounds {
        let [min, max] = [bounds.min, bounds.max].map(|it| self.grid.cell_of(it - self.anchor));
        Bounds { min, max }
    }
}

#[derive(Default)]
pub struct Placement {
    pub rows: Vec<RayInstanceRow>,
    /// That of each row.
    pub batches: Vec<u32>,
    /// One of these two is empty.
    pub hardware_rows: Vec<HardwareInstance>,
    pub nodes: Vec<BvhNode>,
    pub root: u32,
    /// How far the traced meshes stray from the full ones.
    pub error_m: f32,
}

impl Placement {
    /// Of those whose meshes have arrived, for tables that have so many rows and nodes before them.
    pub fn new(
        instances: &[RayInstance],
        batches: &[Option<RayBatch>],
        space: RaySpace,
        [first_row, first_node]: [usize; 2],
    ) -> Self {
        puffin::profile_function!();
        let (mut placed, mut boxes) = (Self::default(), Vec::new());
        for instance in instances {
            let Some(batch @ RayBatch { geometry: Some(geometry), .. }) = batch_of(batches, instance.batch)
            else {
                continue;
            };
            let (layout, anchor_from_mesh) =
                (geometry.layout, Affine3A::from_translation(-space.anchor) * instance.transform);
            let grid_from_anchor = layout.grid.transform().inverse() * anchor_from_mesh.inverse();
            if !grid_from_anchor.is_finite() {
                continue;
            }
            placed.batches.push(instance.batch);
            placed.rows.push(RayInstanceRow {
                grid_from_anchor: rows_of(grid_from_anchor),
                nodes: geometry.triangles + layout.nodes_offset,
                corners: geometry.triangles,
                vertices: geometry.triangles + layout.vertices_offset,
                attributes: geometry.attributes,
                extras: geometry.extras,
                root: layout.root,
                material: batch.material,
                traits: batch.traits,
                padding: [0; 3],
            });
            let error_m = layout.error * scale_of(&instance.transform);
            placed.error_m = placed.error_m.max(error_m.min(MAX_ERROR_M));
            match geometry.structure {
                Some(structure) => placed.hardware_rows.push(HardwareInstance {
                    anchor_from_grid: rows_of(anchor_from_mesh * layout.grid.transform()),
                    mask: 0xFF << 24,
                    flags: hardware_flags(batch.traits).as_raw() << 24,
                    structure,
                }),
                // A coarser level may stand out of the mesh's box.
                None => boxes
                    .push(space.cells_of(batch.bounds.transformed(&instance.transform).grown(2.0 * error_m))),
            }
        }
        let BvhNodes { root, nodes, .. } =
            BvhNodes::of_instances(boxes.into_iter(), first_node as u32, first_row as u32);
        Self { root, nodes, ..placed }
    }
}

fn hardware_flags(traits: u32) -> vk::GeometryInstanceFlagsKHR {
    use vk::GeometryInstanceFlagsKHR as Flags;
    let is_tested = traits & (RayInstanceRow::HAS_ALPHA | RayInstanceRow::IS_ONE_SIDED) != 0;
    Flags::TRIANGLE_FACING_CULL_DISABLE | if is_tested { Flags::FORCE_NO_OPAQUE } else { Flags::FORCE_OPAQUE }
}

fn rows_of(transform: Affine3A) -> [Vec4; 3] {
    let rows = Mat4::from(transform).transpose();
    [rows.x_axis, rows.y_axis, rows.z_axis]
}
