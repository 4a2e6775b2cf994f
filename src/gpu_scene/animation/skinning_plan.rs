//! Chooses the instances that a frame deforms, and their levels.

use std::ops::Range;

use glam::{Affine3A, Vec3};

use super::cloth::PosedCloth;
use super::deformation::MAX_GROUPS;
use super::instances::AnimatedInstance;
use super::rows::{DeformRow, TessellationRow};
use crate::asset::rig::Socket;
use crate::asset::tessellation::{ALIGNMENT, CUTS};
use crate::asset::{Bounds, MAX_LODS, MeshLayout};
use crate::gpu_scene::instance_rows::{BatchRow, InstanceRow, scale_of};
use crate::gpu_scene::scene::GpuScene;
use crate::gpu_scene::shown::Kinds;
use crate::gpu_scene::sight::Sight;
use crate::settings::{Settings, Shadows};

/// A level's error counts its normals and colours, which no shadow shows. Its outline is right to this fraction of its triangles' length.
const OUTLINE_ERROR_PER_EDGE: f32 = 0.125;
/// A dispatch has a row of workgroups for each.
const MAX_TESSELLATED: usize = 65_535;

/// What one part is drawn with.
struct Levels {
    /// The first for pictures, and the others for local lights.
    lods: Range<usize>,
    /// The number of the tessellated level that comes before those.
    tessellated: Option<usize>,
    vertices: Range<u32>,
}

fn finest_m(sights: &[Sight], bounds: Bounds) -> f32 {
    sights.iter().map(|sight| sight.finest_m(bounds)).fold(f32::MAX, f32::min)
}

impl GpuScene {
    /// Plans the frame's deformation, and points the batches of deformed instances at its results.
    ///
    /// Each gets the finest level that any of the `sights` needs. Cloth and tessellation go by the second ones, which have the outputs'
    /// pixels. What is in a box of `shadowed` may cast a shadow into view.
    pub fn plan_deformation(
        &mut self,
        [sights, by_output]: [&[Sight]; 2],
        settings: &Settings,
        shadowed: &[Bounds],
    ) {
        puffin::profile_function!();
        let (simulates, tessellates) = (
            settings.cloth && self.shows(Kinds::CLOTH),
            settings.tessellation && self.shows(Kinds::TESSELLATION),
        );
        let (plan, terrain) =
            (&mut self.deformation, self.terrain.heightfield.as_ref().map(|it| it.terrain()));
        plan.clear();
        let suns = self.lights.suns().iter().filter(|_| settings.shadows != Shadows::Off);
        let sweeps = Vec::from_iter(suns.map(|sun| sun.1.direction).chain([Vec3::ZERO]));
        let is_seen = |bounds| {
            !settings.culling
                || sights.iter().any(|sight| sweeps.iter().any(|&along| sight.sees_swept(bounds, along)))
        };
        let (mut firsts, mut boxes) = (Vec::new(), Vec::new());
        for animated in self.animation.all.values() {
            firsts.clear();
            firsts.resize(animated.rig.skins.len(), None);
            let tessellated = animated
                .tessellated_level(by_output, settings)
                .filter(|_| tessellates && plan.tessellated.len() + animated.parts.len() <= MAX_TESSELLATED);
            for (index, (part, layout)) in animated.parts.iter().zip(&animated.layouts).enumerate() {
                let (Some(motion), Some((own, bounds))) = (&layout.motion, &part.placed) else { continue };
                let (batch, allocation) = (
                    self.instances.batch_of_instance(part.handle),
                    self.residency.mesh(part.mesh).allocation(),
                );
                let Some((batch, allocation)) = batch.zip(allocation) else { continue };

                let (transform, before) =
                    (animated.transform * *own, self.instances.batch_rows[batch as usize]);
                let bounds = bounds.transformed(&transform).grown(before.reach.abs() * scale_of(&transform));
                let (weights, casts_in_lamp) = (
                    animated.rig.weights(&part.binding, &animated.values),
                    shadowed.iter().any(|it| it.overlaps(&bounds)),
                );
                let tolerance = match layout.lods.iter().any(|lod| lod.index_count == 0) {
                    // An artist's levels are meshes of their own, which take turns only if all go by the same box.
                    true => {
                        let rest = animated.transform * part.rest;
                        finest_m(sights, layout.bounds.transformed(&rest)) / scale_of(&rest)
                    }
                    false => {
                        finest_m(sights, bounds)
                            / (scale_of(&transform) * motion.growth(weights, layout.bounds))
                    }
                } * settings.lod_tolerance_px();
                let levels = Levels::new(layout, tolerance, casts_in_lamp && settings.lod, tessellated);
                let extra = motion
                    .tessellation
                    .zip(levels.tessellated)
                    .map(|(it, level)| (it, it.levels[level], CUTS[level]));
                let slots =
                    levels.vertices.len() as u32 + extra.map_or(0, |it| ALIGNMENT + it.1.vertex_count);
                let groups = slots.div_ceil(DeformRow::GROUP_VERTICES);
                let is_drawn = layout.lods[levels.lods.start].index_count > 0
                    && self.materials.get(part.material).look.is_visible
                    && plan.groups + groups <= MAX_GROUPS
                    && (casts_in_lamp || is_seen(bounds));

                let first_slot = plan.groups * DeformRow::GROUP_VERTICES;
                let finest = extra.map(|(_, it, _)| {
                    (
                        allocation.first_motion_word(layout) + it.first_record + it.vertex_count,
                        it.index_count,
                        0.0,
                    )
                });
                let bulge = extra.map_or(0.0, |it| it.0.bulge);
                let others = layout.lods[levels.lods.clone()].iter().map(|lod| {
                    (
                        allocation.first_index() + lod.first_index,
                        lod.index_count,
                        lod.error.min(lod.edge * OUTLINE_ERROR_PER_EDGE) + bulge,
                    )
                });
                let row = BatchRow {
                    pivots: layout.pivots.map_or(0, |_| BatchRow::POSED_PIVOTS.into()),
                    vertex_offset: first_slot as i32 - levels.vertices.start as i32,
                    ..with_levels(
                        before,
                        finest.into_iter().chain(others).take(if is_drawn { layout.lods.len() } else { 0 }),
                    )
                };
                let has_other_level = row.lod_index_count[0] != before.lod_index_count[0];
                self.revision += u64::from(has_other_level);
                self.instances.casters.deformed += u64::from(has_other_level);
                if row != before {
                    *self.instances.batch_rows.edit(batch) = row;
                }
                if !is_drawn {
                    continue;
                }

                let ([positions, attributes, extras], [pivots, words]) = allocation.addresses(layout);
                let row = DeformRow {
                    positions,
                    attributes,
                    extras: if layout.has_extras { extras } else { 0 },
                    pivots: layout.pivots.map_or(0, |_| pivots),
                    motion: words,
                    first_vertex: levels.vertices.start,
                    vertex_count: levels.vertices.len() as u32,
                    first_group: plan.groups,
                    first_joint: plan.first_joint(animated, &part.binding, &mut firsts),
                    first_weight: plan.weights.len() as u32,
                    unscale: own.x_axis.x.recip(),
                    alpha_bits: if motion.cloth.is_some() { 0xFFFF_0000 } else { 0 },
                    spare: 0,
                };
                plan.add(part.handle, row, layout, weights, groups);
                boxes.push(bounds);
                plan.tessellated.extend(extra.map(|(all, level, cuts)| TessellationRow {
                    triangles: words + 4 * u64::from(all.first_word),
                    records: words + 4 * u64::from(level.first_record),
                    first_slot,
                    first_new_slot: first_slot + layout.vertex_count.next_multiple_of(ALIGNMENT),
                    vertex_count: level.vertex_count,
                    cuts,
                    has_extras: layout.has_extras.into(),
                    has_pivots: layout.pivots.is_some().into(),
                }));
                let length_px = motion.reach * scale_of(&transform) / finest_m(by_output, bounds);
                let weight = if settings.cloth_least_px > 0.0 {
                    (length_px / settings.cloth_least_px - 1.0).min(1.0)
                } else {
                    1.0
                };
                if let Some(layout) = motion.cloth.as_deref().filter(|_| simulates && weight > 0.0) {
                    let (capsules, feet) =
                        (animated.capsules_in_world(index), animated.transform.translation.into());
                    let posed = PosedCloth {
                        owner: part.handle,
                        layout,
                        row,
                        transform,
                        capsules,
                        feet,
                        center: bounds.center(),
                        weight,
                    };
                    plan.cloth.add(
                        posed,
                        (self.animation.time_s, self.animation.live_view.is_none()),
                        terrain,
                    );
                }
            }
        }
        self.choose_characters(&boxes, sights[0].eye, settings);
        self.deformation.make_room();
    }

    /// Those near the player, or else near the eye, get the sharper shadow map. There is a box for each row.
    fn choose_characters(&mut self, boxes: &[Bounds], eye: Vec3, settings: &Settings) {
        let (plan, nearest) = (&mut self.deformation, || {
            boxes.iter().min_by_key(|it| it.distance(eye).to_bits()).map(Bounds::center)
        });
        let focus = self.player.or_else(nearest).filter(|_| settings.shadow_character_size > 0);
        (plan.characters, plan.has_crowd) = (None, false);
        for (&owner, &bounds) in plan.owners.iter().zip(boxes) {
            let is_near =
                focus.is_some_and(|focus| bounds.distance(focus) <= settings.shadow_character_reach_m);
            self.instances.cast_as(owner, if is_near { InstanceRow::CHARACTER } else { InstanceRow::MOVING });
            plan.characters = if is_near {
                Some(plan.characters.map_or(bounds, |it| it.union(bounds)))
            } else {
                plan.characters
            };
            plan.has_crowd |= !is_near;
        }
    }
}

impl Levels {
    /// `tolerance` is in the mesh's units.
    fn new(mesh: &MeshLayout, tolerance: f32, serves_lamps: bool, tessellated: Option<usize>) -> Self {
        let (ranges, is_generated) = (
            mesh.motion.as_ref().map_or(&[][..], |it| &it.levels),
            mesh.lods.iter().all(|it| it.index_count > 0),
        );
        let tessellated =
            tessellated.filter(|_| mesh.motion.as_ref().is_some_and(|it| it.tessellation.is_some()));
        let first = mesh.lods[1..]
            .iter()
            .take_while(|lod| lod.error < tolerance && !(is_generated && tessellated.is_some()))
            .count();
        let lods = first..if serves_lamps && is_generated { mesh.lods.len() } else { first + 1 };
        let used = lods.clone().map(|level| ranges[level.min(ranges.len() - 1)].clone());
        let used = used.reduce(|all, own| all.start.min(own.start)..all.end.max(own.end)).unwrap_or_default();
        // The indices of new vertices count on from the mesh's last.
        let tessellated = tessellated.filter(|_| first == 0);
        Self { lods, tessellated, vertices: if tessellated.is_some() { 0..mesh.vertex_count } else { used } }
    }
}

/// Each level is a first index, a count and an error.
fn with_levels(mut row: BatchRow, levels: impl Iterator<Item = (u32, u32, f32)>) -> BatchRow {
    (row.lod_error, row.lod_index_count) = ([f32::MAX; MAX_LODS], [0; MAX_LODS]);
    for (place, level) in levels.enumerate() {
        (row.lod_first_index[place], row.lod_index_count[place], row.lod_error[place]) = level;
    }
    row.lod_error[0] = 0.0;
    row
}

impl AnimatedInstance {
    /// One for all its parts, so that they stay joined. Twice the cuts leave a quarter of the error.
    fn tessellated_level(&self, sights: &[Sight], settings: &Settings) -> Option<usize> {
        let errors = self.parts.iter().zip(&self.layouts).filter_map(|(part, layout)| {
            let (bulge, (own, bounds)) = (layout.motion.as_ref()?.tessellation?.bulge, part.placed?);
            let transform: Affine3A = self.transform * own;
            Some(bulge * scale_of(&transform) / finest_m(sights, bounds.transformed(&transform)))
        });
        let excess = errors.fold(0.0, f32::max) / settings.tessellation_error_px;
        (excess > 1.0).then_some(usize::from(excess > 4.0))
    }

    fn capsules_in_world(&self, part: usize) -> Vec<([Vec3; 2], f32)> {
        let place = |node| {
            self.transform.transform_point3(
                self.skeleton.find(&Socket { node: Some(node), ..Socket::default() }).0.translation.into(),
            )
        };
        self.capsules[part]
            .iter()
            .map(|&(nodes, radius_m)| (nodes.map(place), radius_m * scale_of(&self.transform)))
            .collect()
    }
}
