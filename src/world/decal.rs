//! A material that is projected onto whatever lies in a box.

use glam::Affine3A;

use super::handles::MaterialHandle;
use crate::Result;
use crate::asset::setters;
use crate::error::require;

/// What a decal does to the surface under it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DecalKind {
    /// Replaces the material and keeps the bumps, as paint does.
    #[default]
    Thin,
    /// Replaces both, as a sign does.
    Standard,
    /// Replaces only normals and occlusion, as a dent does.
    Geometry,
    /// Multiplies the albedo by its colour, and makes it at least as wet as itself.
    Darkening,
    /// Adds its emission, or if it is unlit its colour, to the lit surface.
    Additive,
    /// Lays the same over the lit surface.
    Blended,
}

/// A material on the opaque meshes, terrain and grass within a box. Its alpha says how much of it shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decal {
    pub(crate) material: MaterialHandle,
    pub(crate) transform: Affine3A,
    pub(crate) kind: DecalKind,
    pub(crate) order: i32,
    pub(crate) opacity: f32,
    pub(crate) fade_degrees: [f32; 2],
    pub(crate) in_prints_m: f32,
}

impl Decal {
    /// A thin one. The transform places a cube of edge 1 around the origin. It projects along -Y, with u along +X and v along +Z.
    pub fn new(material: MaterialHandle, transform: Affine3A) -> Self {
        Self {
            material,
            transform,
            kind: DecalKind::Thin,
            order: 0,
            opacity: 1.0,
            fade_degrees: [50.0, 75.0],
            in_prints_m: 0.0,
        }
    }

    setters! {
        /// Of this kind.
        kind: DecalKind,
        /// A higher order lies on top. Of two with the same, the newer does.
        order: i32,
        /// Multiplies its alpha.
        opacity: f32,
        /// It fades out on surfaces that are turned from it by between these angles, which are 50 and 75 unless given.
        fade_degrees: [f32; 2],
        /// Above 0, it shows only in footprints and other [marks](crate::Mark::press_m), as mud does under snow: wholly where they are this
        /// deep. It fades as they fill up.
        in_prints_m: f32
    }

    pub(super) fn check(&self) -> Result<()> {
        require!(
            self.transform.is_finite() && self.transform.inverse().is_finite(),
            "a decal's box must be finite, and have a size along each axis"
        );
        require!(
            (0.0..=1.0).contains(&self.opacity),
            "a decal's opacity is {}, not within 0 to 1",
            self.opacity
        );
        require!(
            (0.0..=1.0).contains(&self.in_prints_m),
            "the depth of a decal's prints must be within 0 to 1 m"
        );
        let [from, to] = self.fade_degrees;
        require!(
            0.0 <= from && from <= to && to <= 180.0,
            "a decal's fade must rise within 0 to 180 degrees, and is {from} to {to}"
        );
        Ok(())
    }
}
