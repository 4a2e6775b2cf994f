//! Volumes of probes, which see the scene at run time.

use glam::{Affine3A, UVec3, Vec3};

use crate::Result;
use crate::asset::{Bounds, setters};
use crate::error::require;

const MAX_PROBES: u32 = 2048;
const MAX_ALONG_AXIS: u32 = 32;

/// A box in which ambient light comes from probes, and from as much of the sky as they see.
///
/// The transform places a cube of 1 m about the origin. Fit it to the inside of a room. Where volumes overlap, the smaller one wins.
/// Probes see what stands still, and are lit again whenever anything changes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias("light probe", "reflection probe"))]
pub struct Probes {
    pub(crate) transform: Affine3A,
    /// `None` for a cube map.
    pub(crate) spacing_m: Option<f32>,
    pub(crate) fades_m: [f32; 6],
    pub(crate) roundness: f32,
}

impl Probes {
    /// A lattice of probes about this far apart, for diffuse light that bounces. It holds up to 2,048, and 32 along an axis.
    pub fn diffuse(transform: Affine3A, spacing_m: f32) -> Self {
        Self { spacing_m: Some(spacing_m), ..Self::cube_map(transform) }
    }

    /// One cube map in the centre, for reflections. It is projected onto the box.
    pub fn cube_map(transform: Affine3A) -> Self {
        Self { transform, spacing_m: None, fades_m: [0.5; 6], roundness: 0.0 }
    }

    setters! {
        /// How far it fades out beyond the faces at -X, +X, -Y, +Y, -Z and +Z. Each is 0.5 m unless set.
        fades_m: [f32; 6],
        /// From 0 for a cube map that is projected onto the box, to 1 for the ellipsoid in it, as suits a cave.
        roundness: f32
    }

    pub(crate) fn size_m(&self) -> Vec3 {
        Vec3::from([0, 1, 2].map(|axis| self.transform.matrix3.col(axis).length()))
    }

    pub(crate) fn cells(&self) -> UVec3 {
        self.spacing_m
            .map_or(UVec3::ONE, |spacing_m| (self.size_m() / spacing_m).round().as_uvec3().max(UVec3::ONE))
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds { min: Vec3::splat(-0.5), max: Vec3::splat(0.5) }.transformed(&self.transform)
    }

    /// How far beyond its box it sees. Whatever is farther counts as sky.
    pub(crate) fn reach_m(&self) -> f32 {
        self.size_m().length().max(20.0)
    }

    pub(super) fn check(&self) -> Result<()> {
        let is_solid = self.transform.is_finite() && self.transform.matrix3.determinant().is_normal();
        require!(
            is_solid && self.size_m().max_element() < 1e6,
            "a volume of probes must be finite, and have a size along each axis"
        );
        require!(self.spacing_m.is_none_or(|it| it > 0.0), "the spacing of probes must be above 0");
        let cells = self.cells();
        let fits = cells.max_element() <= MAX_ALONG_AXIS && cells.element_product() <= MAX_PROBES;
        require!(
            fits,
            "a volume would have {}x{}x{} probes; it holds {MAX_PROBES}, and {MAX_ALONG_AXIS} along an axis",
            cells.x,
            cells.y,
            cells.z
        );
        require!(
            self.fades_m.iter().all(|it| (0.0..1e6).contains(it)),
            "a fade of probes is negative or not finite"
        );
        require!(
            (0.0..=1.0).contains(&self.roundness),
            "the roundness is {}, not within 0 to 1",
            self.roundness
        );
        Ok(())
    }
}
