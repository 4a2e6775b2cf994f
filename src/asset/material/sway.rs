//! How a material moves its vertices.

use glam::Vec3;
use serde::Deserialize;

use super::keyframes::Keyframes;
use crate::Result;
use crate::asset::mesh::MeshLayout;
use crate::error::require;
use crate::shader::gpu_struct;

/// What a vertex turns about. Each carries those after it along.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Pivot {
    /// The mesh's origin.
    #[default]
    Object,
    /// Its [branch's](crate::MeshBuilder::branch_pivots), if it has one.
    Branch,
    /// Its [leaf's](crate::MeshBuilder::leaf_pivots), if it has one.
    Leaf,
}

/// What brings out a mesh's [morph](crate::MeshBuilder::morph).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Morph {
    /// The wind's strength.
    Wind,
    /// A force or a [push](crate::Mark::push) at the part's pivot.
    Step,
    /// [Damage](crate::Mark::damage) at the vertex.
    Damage,
}

/// How a part turns its +Z toward the eye.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Billboard {
    /// In every way.
    Free,
    /// About the vertical alone.
    Upright,
}

gpu_struct! {
    /// A motion that repeats. Without an amount, it is off.
    pub plain struct Oscillator { amount: f32, hz: f32 }
}
gpu_struct! {
    pub plain struct Oscillator3 { amount: Vec3, hz: f32 }
}
gpu_struct! {
    /// It has the number of its material's row. Angles are in radians.
    pub plain struct SwayRow {
        bends: [Oscillator; 3],
        inertia_s_per_m: f32,
        variety: f32,
        shelter: f32,
        flutter: Oscillator,
        cloth: Oscillator,
        cloth_wavelength: f32,
        uv_wind: Oscillator,
        about: u32,
        /// Whether parts do anything as a whole.
        carries: u32,
        push: f32,
        droop: f32,
        /// These two are 0, or one more than their variants' numbers.
        morph: u32,
        billboard: u32,
        bob: Oscillator3,
        rock: Oscillator3,
        spin: Oscillator3,
        pulse: Oscillator,
        /// It is on if it has a rate.
        ripples: Oscillator,
        swarm: Oscillator,
        wrap_m: Vec3,
        drift_m_per_s: Vec3,
        first_key: u32,
        key_columns: u32,
        key_frames: u32,
        key_kind: u32,
        key_hz: f32,
    }
    const BY_WIND: u32 = Morph::Wind as u32 + 1;
    const BY_STEP: u32 = Morph::Step as u32 + 1;
    const UPRIGHT: u32 = Billboard::Upright as u32 + 1;
}

/// Motion that the GPU gives a [material's](crate::Material::sway) vertices, in every pass, with no work for the CPU.
///
/// Lengths are in the mesh's units, and so grow with the instance, unless their names say metres. What the wind drives has its full
/// amount in a wind of 12 m/s.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
#[doc(alias("vertex animation"))]
pub struct Sway {
    row: SwayRow,
    pub(crate) keyframes: Option<Keyframes>,
    /// That of a custom material's `custom_vertex`.
    pub(crate) hook_reach: f32,
}

impl Default for Sway {
    fn default() -> Self {
        Self::new()
    }
}

/// Defines builder methods that set fields of the row, each to an expression or to the argument of its name.
macro_rules! row_setters {
    ($($(#[$meta:meta])* $name:ident($($argument:ident: $type:ty),+) { $($fields:tt)+ })+) => {$(
        $(#[$meta])*
        pub fn $name(self, $($argument: $type),+) -> Self {
            Self { row: SwayRow { $($fields)+, ..self.row }, ..self }
        }
    )+};
}

/// Wind.
impl Sway {
    /// No motion yet.
    pub fn new() -> Self {
        Self {
            row: SwayRow { inertia_s_per_m: 0.1, variety: 1.0, ..SwayRow::default() },
            keyframes: None,
            hook_reach: 0.0,
        }
    }

    /// Leaning downwind about a pivot, and swinging at a rate. What is farthest from its pivot turns by up to this angle.
    pub fn bend(mut self, pivot: Pivot, degrees: f32, hz: f32) -> Self {
        self.row.bends[pivot as usize] = Oscillator { amount: degrees.to_radians(), hz };
        self
    }

    row_setters! {
        /// With a swing reaching each metre from its pivot this much later. It is 0.1 s unless given.
        inertia_s_per_m(inertia_s_per_m: f32) { inertia_s_per_m }
        /// From 0, at which all parts and instances keep time, to the usual 1.
        variety(variety: f32) { variety }
        /// With the lee side of the mesh getting this fraction less of the wind, as the back of a head does.
        shelter(shelter: f32) { shelter }
        /// With the tips of its leaves trembling along their normals.
        flutter(distance: f32, hz: f32) { flutter: Oscillator { amount: distance, hz } }
        /// With waves running over it, which grow from its leaf pivots or else from its origin. All its parts then keep time.
        cloth(height: f32, wavelength: f32, hz: f32) { cloth: Oscillator { amount: height, hz }, cloth_wavelength: wavelength, variety: 0.0 }
        /// With its maps wavering by this much of their coordinates.
        uv_wind(distance: f32, hz: f32) { uv_wind: Oscillator { amount: distance, hz } }
    }
}

/// Parts. A part is all that shares a pivot.
impl Sway {
    row_setters! {
        /// The pivot of all that follows. It is the object's unless given.
        about(pivot: Pivot) { about: pivot as u32 }
        /// Bending away from forces and [pushes](crate::Mark::push), by up to this angle.
        push_degrees(degrees: f32) { push: degrees.to_radians() }
        /// Sagging under its weight, as hair does. A level part's tip turns by this angle.
        droop_degrees(degrees: f32) { droop: degrees.to_radians() }
        /// Taking the shape of its mesh's morph.
        morph(by: Morph) { morph: by as u32 + 1 }
        /// Facing the eye.
        billboard(how: Billboard) { billboard: how as u32 + 1 }
        /// Moving this far to each side.
        bob(offset: Vec3, hz: f32) { bob: Oscillator3 { amount: offset, hz } }
        /// Turning to each side, about an axis whose length is the angle.
        rock(degrees: Vec3, hz: f32) { rock: Oscillator3 { amount: degrees.map(f32::to_radians), hz } }
        /// Turning round and round.
        spin(axis: Vec3, hz: f32) { spin: Oscillator3 { amount: axis.normalize_or(axis * 0.0), hz } }
        /// Swelling and shrinking by this fraction.
        pulse(fraction: f32, hz: f32) { pulse: Oscillator { amount: fraction, hz } }
        /// As rings of rain: growing from nothing while its alpha fades, and starting again within this level distance of its place.
        ripples(scatter: f32, hz: f32) { ripples: Oscillator { amount: scatter, hz } }
        /// Flying about within this distance of its place, with its +Z ahead.
        swarm(radius: f32, hz: f32) { swarm: Oscillator { amount: radius, hz } }
        /// Repeating throughout the world, in a box of this size around the player or else the eye, while it drifts. An axis of size 0
        /// does not repeat.
        wrap(size_m: Vec3, drift_m_per_s: Vec3) { wrap_m: size_m, drift_m_per_s }
    }

    /// Playing keyframes in a loop.
    pub fn keyframes(self, keyframes: Keyframes, frames_per_s: f32) -> Self {
        let (key_columns, key_frames, key_kind) = (keyframes.columns, keyframes.frames(), keyframes.kind);
        let row = SwayRow {
            key_columns,
            key_frames,
            key_kind,
            key_hz: frames_per_s / key_frames as f32,
            ..self.row
        };
        Self { row, keyframes: Some(keyframes), ..self }
    }
}

impl Sway {
    pub(crate) fn check(&self) -> Result<()> {
        let it = &self.row;
        // Its whole numbers are small, and so read as tiny floats.
        let values: &[f32] = bytemuck::cast_slice(std::slice::from_ref(it));
        require!(values.iter().all(|it| it.abs() <= 1e6), "a sway's values must be within a million of 0");
        require!(
            [it.variety, it.shelter, it.pulse.amount].iter().all(|it| (0.0..=1.0).contains(it)),
            "a sway's variety, shelter and pulse must be within 0 to 1"
        );
        require!(
            it.wrap_m.min_element() >= 0.0 && (it.cloth.amount == 0.0 || it.cloth_wavelength >= 1e-6),
            "a sway's box cannot have a negative size, and its cloth's waves must have a length"
        );
        Ok(())
    }

    /// As the GPU has it.
    pub(crate) fn row(&self, first_key: u32) -> SwayRow {
        let it = &self.row;
        let has_amounts = [it.bob.amount, it.rock.amount, it.spin.amount, it.wrap_m] != [Vec3::ZERO; 4];
        let carries =
            has_amounts || it.billboard != 0 || [it.pulse.amount, it.ripples.hz, it.swarm.amount] != [0.0; 3];
        SwayRow { first_key, carries: carries.into(), ..self.row }
    }

    /// Whether it needs more pivots than the origin.
    pub(crate) fn has_parts(&self) -> bool {
        let SwayRow { about, bends: [_, branch, leaf], flutter, .. } = self.row;
        about != 0 || [branch, leaf, flutter].iter().any(|it| it.amount != 0.0)
    }

    /// Whether it reads the influence map.
    pub(crate) fn yields(&self) -> bool {
        self.row.push != 0.0 || self.row.morph > SwayRow::BY_WIND
    }

    pub(crate) fn wraps(&self) -> bool {
        self.row.wrap_m != Vec3::ZERO
    }

    /// The farthest that a vertex can go, before it wraps. This follows the steps of `geometry/sway/vertex.glsl`.
    pub(crate) fn reach(&self, mesh: &MeshLayout) -> f32 {
        let (it, arms) = (&self.row, mesh.arms());
        let mut reach = self.reshaping(mesh);
        for level in (0..3).rev().filter(|&level| arms[level] > 0.0) {
            let mut radians = it.bends[level].amount.abs();
            if level == it.about as usize {
                let turns_keys = self.keyframes.as_ref().is_some_and(Keyframes::turns_parts);
                let turns_freely =
                    turns_keys || it.billboard != 0 || it.spin.amount != Vec3::ZERO || it.swarm.amount != 0.0;
                let shrinks = f32::from(it.ripples.hz != 0.0);
                reach += (arms[level] + reach) * it.pulse.amount.max(shrinks);
                radians +=
                    it.push.abs() + it.droop.abs() + it.rock.amount.length() + 2.0 * f32::from(turns_freely);
                reach += it.bob.amount.length() + it.ripples.amount.abs() + it.swarm.amount.abs();
            }
            // A chord is no longer than its arc, nor than the circle's width.
            reach += (arms[level] + reach) * radians.min(2.0);
        }
        reach
    }

    /// About how much further a coarser level of detail strays, for want of vertices to bend at.
    pub(crate) fn stiffness(&self, mesh: &MeshLayout) -> f32 {
        let bent = self.row.bends.iter().zip(mesh.arms()).map(|(bend, arm)| bend.amount.abs() * arm);
        0.5 * self.reshaping(mesh) + 0.05 * bent.sum::<f32>()
    }

    fn reshaping(&self, mesh: &MeshLayout) -> f32 {
        let morph = mesh.pivots.filter(|_| self.row.morph != 0).map_or(0.0, |it| it.morph);
        let keys = self.keyframes.as_ref().map_or(0.0, |it| it.reach);
        self.hook_reach + morph + keys + self.row.flutter.amount.abs() + self.row.cloth.amount.abs()
    }
}
