//! The layers and stamps of a terrain, as one stack of paints, and which of them touch an area.

use glam::{Vec2, Vec4, Vec4Swizzles};

use super::gpu_terrain::GpuTerrain;
use crate::asset::Relief;
use crate::gpu_scene::materials::{MaterialRow, MaterialTables};
use crate::gpu_scene::residency::Residency;
use crate::shader::gpu_struct;
use crate::world::terrain::{Area, Rule, RuleRow, Stamp};
use crate::world::{MaterialHandle, StampHandle};
use crate::{Error, Result};

gpu_struct! {
    /// A layer or a stamp.
    pub plain struct PaintRow {
        rule: RuleRow,
        material: MaterialRow,
        half_width_m: f32,
        fade_m: f32,
        /// How much grass and clutter it keeps off.
        clears: f32,
        /// Changes when a map is changed in place.
        patches: u32,
        /// Which of a page's four weights of lobes is its own, if any.
        lobe_slot: u32,
        /// Whether its segment has square ends.
        is_box: u32,
        padding: [u32; 2],
    }
}
gpu_struct! {
    /// A paint within one area. A layer has no segments, and a stamp those that come near.
    pub plain struct Stroke { paint: u32, first_segment: u32, segment_count: u32 }
}

#[derive(Clone)]
pub struct Paint {
    row: PaintRow,
    rule: Rule,
    /// Its identity, its points, and the area that it can reach.
    stamp: Option<(StampHandle, Vec<Vec2>, Area)>,
}

#[derive(Default)]
pub struct Stack {
    /// From the bottom up.
    paints: Vec<Paint>,
    /// The old and new forms of the paints that have changed, until the page cache takes them.
    pub edits: Vec<Paint>,
    /// The same for where the land has another shape.
    pub reshaped: Vec<Area>,
}

/// What a shader needs to paint some areas.
#[derive(Default)]
pub struct Strokes {
    /// For each area, from the top down.
    pub strokes: Vec<Stroke>,
    pub segments: Vec<Vec4>,
    pub paints: Vec<PaintRow>,
    /// Where each of the stack's paints is in `paints`.
    places: rustc_hash::FxHashMap<usize, u32>,
}

impl Paint {
    fn reach_m(row: &PaintRow) -> f32 {
        (row.half_width_m + row.fade_m * 1.5) * if row.is_box != 0 { std::f32::consts::SQRT_2 } else { 1.0 }
    }

    fn is_same(&self, other: &Self) -> bool {
        let masks = self.rule.mask.as_ref().zip(other.rule.mask.as_ref());
        self.row == other.row && masks.is_none_or(|(one, other)| one.is_same_image(other))
    }

    fn segments(&self, area: Area) -> impl Iterator<Item = Vec4> {
        let points =
            self.stamp.as_ref().filter(|stamp| stamp.2.meets(area)).map_or(&[][..], |stamp| &stamp.1);
        points
            .array_windows()
            .map(|&[from, to]| Vec4::from((from, to)))
            .filter(Self::reaches(&self.row, area))
    }

    /// Whether a segment may paint any of an area.
    fn reaches(row: &PaintRow, area: Area) -> impl Fn(&Vec4) -> bool + use<> {
        let (center, reach_m) =
            (area.low.midpoint(area.high), area.low.distance(area.high) / 2.0 + Self::reach_m(row));
        move |ends| {
            let (from, to) = (ends.xy(), ends.zw());
            let along =
                ((center - from).dot(to - from) / from.distance_squared(to).max(1e-12)).clamp(0.0, 1.0);
            center.distance(from.lerp(to, along)) <= reach_m
        }
    }

    pub fn touches(&self, heightfield: &GpuTerrain, area: Area, relief: Relief) -> bool {
        if self.stamp.is_some() {
            self.segments(area).next().is_some()
        } else {
            heightfield.may_hold(&self.rule, area, relief)
        }
    }
}

impl Strokes {
    /// Adds those of some stamps' strokes that reach a part of their area, and returns their first and their end.
    pub fn narrow(&mut self, [first, end]: [u32; 2], part: Area) -> [u32; 2] {
        let start = self.strokes.len() as u32;
        for index in first..end {
            let (whole, first_segment) = (self.strokes[index as usize], self.segments.len() as u32);
            let all = &self.segments[whole.first_segment as usize..][..whole.segment_count as usize];
            let near: Vec<_> = all
                .iter()
                .copied()
                .filter(Paint::reaches(&self.paints[whole.paint as usize], part))
                .collect();
            if !near.is_empty() {
                self.strokes.push(Stroke { first_segment, segment_count: near.len() as u32, ..whole });
                self.segments.extend(near);
            }
        }
        [start, self.strokes.len() as u32]
    }
}

impl Stack {
    /// Says whether any paint has changed.
    pub(super) fn update(
        &mut self,
        heightfield: &GpuTerrain,
        stamps: &[(StampHandle, Stamp)],
        residency: &Residency,
        materials: &MaterialTables,
        (anisotropy, lenders): (u32, &[MaterialHandle]),
    ) -> Result<bool> {
        let row = |material, rule: &Rule| {
            let counts = materials
                .get(material)
                .material
                .textures()
                .filter_map(|it| residency.textures.patch_counts.get(it));
            let patches = counts.fold(0, |sum: u32, count| sum.wrapping_add(*count));
            let lobe_slot = lenders.iter().position(|&it| it == material).map_or(u32::MAX, |it| it as u32);
            let material = materials.row(material, residency, anisotropy)?;
            Ok::<_, Error>(PaintRow {
                rule: heightfield.rule_row(rule),
                material,
                patches,
                lobe_slot,
                ..PaintRow::default()
            })
        };
        let mut paints = Vec::new();
        for layer in &heightfield.terrain_assets.terrain.layers {
            paints.push(Paint {
                row: row(layer.material, &layer.rule)?,
                rule: layer.rule.clone(),
                stamp: None,
            });
        }
        for (handle, stamp) in stamps {
            let rule = stamp.rule.clone().unwrap_or_else(|| Rule::everywhere().opacity(stamp.opacity));
            let (half_width_m, fade_m, clears) =
                (stamp.width_m / 2.0, stamp.fade_m.max(1e-3), f32::from(stamp.clears) * stamp.opacity);
            let row = PaintRow {
                half_width_m,
                fade_m,
                clears,
                is_box: stamp.rule.is_some().into(),
                ..row(stamp.material, &rule)?
            };
            // A disc is a path that goes nowhere.
            let points = stamp.points.repeat(if stamp.points.len() == 1 { 2 } else { 1 });
            let (low, high) = points
                .iter()
                .fold((Vec2::MAX, Vec2::MIN), |(low, high), &point| (low.min(point), high.max(point)));
            paints.push(Paint {
                row,
                rule,
                stamp: Some((*handle, points, Area { low, high }.grown(Paint::reach_m(&row)))),
            });
        }

        let identity =
            |(index, paint): (usize, &Paint)| paint.stamp.as_ref().map(|stamp| stamp.0).ok_or(index);
        let before = std::mem::replace(&mut self.paints, paints);
        let mut old: rustc_hash::FxHashMap<_, _> =
            before.iter().enumerate().map(|entry| (identity(entry), entry.1)).collect();
        let count = self.edits.len();
        for entry @ (_, new) in self.paints.iter().enumerate() {
            match old.remove(&identity(entry)) {
                Some(old) if old.is_same(new) => {}
                old => self.edits.extend(old.into_iter().chain([new]).cloned()),
            }
        }
        self.edits.extend(old.into_values().cloned());
        Ok(self.edits.len() > count)
    }

    /// Adds the strokes of an area, and returns their first and their end. Without a relief, only stamps that clear count.
    pub fn gather(
        &self,
        heightfield: &GpuTerrain,
        area: Area,
        relief: Option<Relief>,
        out: &mut Strokes,
    ) -> [u32; 2] {
        let first = out.strokes.len() as u32;
        for (index, paint) in self
            .paints
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, paint)| relief.is_some() || paint.row.clears > 0.0)
        {
            let first_segment = out.segments.len() as u32;
            out.segments.extend(paint.segments(area));
            let segment_count = out.segments.len() as u32 - first_segment;
            if segment_count > 0
                || (paint.stamp.is_none()
                    && relief.is_some_and(|relief| paint.touches(heightfield, area, relief)))
            {
                let paint = *out.places.entry(index).or_insert_with(|| {
                    out.paints.push(paint.row);
                    out.paints.len() as u32 - 1
                });
                out.strokes.push(Stroke { paint, first_segment, segment_count });
            }
        }
        [first, out.strokes.len() as u32]
    }
}
