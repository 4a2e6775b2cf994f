//! Chooses the instances that a frame skins and morphs.

use glam::Vec3;

use super::deformation::{DeformRow, MAX_GROUPS};
use crate::asset::{Bounds, MAX_LODS};
use crate::gpu_scene::instance_rows::{BatchRow, InstanceRow, scale_of};
use crate::gpu_scene::scene::GpuScene;
use crate::gpu_scene::sight::Sight;
use crate::settings::{Settings, Shadows};

/// A level's error counts its normals and colours, which no shadow shows. Its outline is right to this fraction of its triangles' length.
const OUTLINE_ERROR_PER_EDGE: f32 = 0.125;

impl GpuScene {
    /// Plans the frame's deformation, and points the batches of deformed instances at its results.
    ///
    /// Each gets the finest level that any of the `sights` needs. What is in a box of `shadowed` may cast a shadow into view.
    pub fn plan_deformation(&mut self, sights: &[Sight], settings: &Settings, shadowed: &[Bounds]) {
        puffin::profile_function!();
        let finest_m = |bounds| sights.iter().map(|sight| sight.finest_m(bounds)).fold(f32::MAX, f32::min);
        let plan = &mut self.deformation;
        plan.rows.clear();
        plan.owners.clear();
        plan.joints.clear();
        plan.weights.clear();
        plan.groups = 0;
        let suns = self.lights.suns().iter().filter(|_| settings.shadows != Shadows::Off);
        let sweeps = Vec::from_iter(suns.map(|sun| sun.1.direction).chain([Vec3::ZERO]));
        let (mut firsts, mut boxes) = (Vec::new(), Vec::new());
        for animated in self.animation.all.values() {
            firsts.clear();
            firsts.resize(animated.rig.skins.len(), None);
            for (animated_part, layout) in animated.parts.iter().zip(&animated.layouts) {
                let (Some(motion), Some((own, bounds))) = (&layout.motion, &animated_part.placed) else {
                    continue;
                };
                let (batch, allocation) = (
                    self.instances.batch_of_instance(animated_part.handle),
                    self.residency.mesh(animated_part.mesh).allocation(),
                );
                let Some((batch, allocation)) = batch.zip(allocation) else { continue };

                let (transform, lods) = (animated.transform * *own, &layout.lods);
                let before = self.instances.batch_rows[batch as usize];
                let (bounds, weights) = (
                    bounds.transformed(&transform).grown(before.reach.abs() * scale_of(&transform)),
                    animated.rig.weights(&animated_part.binding, &animated.values),
                );
                let tolerance = match lods.iter().any(|lod| lod.index_count == 0) {
                    // An artist's levels are meshes of their own, which take turns only if all go by the same box.
                    true => {
                        let rest = animated.transform * animated_part.rest;
                        finest_m(layout.bounds.transformed(&rest)) / scale_of(&rest)
                    }
                    false => {
                        finest_m(bounds) / (scale_of(&transform) * motion.growth(weights, layout.bounds))
                    }
                } * settings.lod_tolerance_px();
                let level = lods[1..].iter().take_while(|lod| lod.error < tolerance).count();
                let casts_in_lamp = shadowed.iter().any(|it| it.overlaps(&bounds));
                let has_lamp_lods = casts_in_lamp && settings.lod && lods.iter().all(|it| it.index_count > 0);
                let last = if has_lamp_lods { lods.len() - 1 } else { level };
                let vertices = (level..=last)
                    .map(|level| motion.levels[level.min(motion.levels.len() - 1)].clone())
                    .reduce(|all, own| all.start.min(own.start)..all.end.max(own.end))
                    .unwrap_or_default();
                let groups = (vertices.len() as u32).div_ceil(DeformRow::GROUP_VERTICES);
                let is_drawn = lods[level].index_count > 0
                    && self.materials.get(animated_part.material).look.is_visible
                    && plan.groups + groups <= MAX_GROUPS
                    && (!settings.culling
                        || sights
                            .iter()
                            .any(|sight| sweeps.iter().any(|&along| sight.sees_swept(bounds, along)))
                        || casts_in_lamp);

                let mut row = BatchRow {
                    pivots: layout.pivots.map_or(0, |_| BatchRow::POSED_PIVOTS.into()),
                    vertex_offset: (plan.groups * DeformRow::GROUP_VERTICES) as i32 - vertices.start as i32,
                    ..before
                };
                (row.lod_error, row.lod_index_count) = ([f32::MAX; MAX_LODS], [0; MAX_LODS]);
                for (place, lod) in lods[level..=last].iter().enumerate().filter(|_| is_drawn) {
                    row.lod_first_index[place] = allocation.first_index() + lod.first_index;
                    row.lod_index_count[place] = lod.index_count;
                    row.lod_error[place] = lod.error.min(lod.edge * OUTLINE_ERROR_PER_EDGE);
                }
                row.lod_error[0] = 0.0;
                let has_other_level = row.lod_index_count[0] != before.lod_index_count[0];
                self.revision += u64::from(has_other_level);
                self.instances.casters.deformed += u64::from(has_other_level);
                if row != before {
                    *self.instances.batch_rows.edit(batch) = row;
                }
                if is_drawn {
                    let ([positions, attributes, extras], [pivots, words]) = allocation.addresses(layout);
                    let first_joint = plan.first_joint(animated, &animated_part.binding, &mut firsts);
                    plan.rows.push(DeformRow {
                        positions,
                        attributes,
                        extras: if layout.has_extras { extras } else { 0 },
                        pivots: layout.pivots.map_or(0, |_| pivots),
                        motion: words,
                        first_vertex: vertices.start,
                        vertex_count: vertices.len() as u32,
                        first_group: plan.groups,
                        first_joint,
                        first_weight: plan.weights.len() as u32,
                        unscale: own.x_axis.x.recip(),
                    });
                    plan.owners.push(animated_part.handle);
                    boxes.push(bounds);
                    plan.weights.extend(weights);
                    plan.groups += groups;
                    plan.has_extras |= layout.has_extras;
                    plan.has_pivots |= layout.pivots.is_some();
                }
            }
        }
        let nearest =
            || boxes.iter().min_by_key(|it| it.distance(sights[0].eye).to_bits()).map(Bounds::center);
        let focus = self.player.or_else(nearest).filter(|_| settings.shadow_character_size > 0);
        (plan.characters, plan.has_crowd) = (None, false);
        for (&owner, &bounds) in plan.owners.iter().zip(&boxes) {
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
        let needed = (plan.groups * DeformRow::GROUP_VERTICES) as usize;
        if needed > plan.capacity || needed < plan.capacity / 8 {
            plan.capacity = needed + needed / 2;
        }
    }
}
