//! A colour grade, and where it applies.

use glam::Affine3A;

use crate::Result;
use crate::asset::Lut;
use crate::error::require;

/// Two for the time of day, and two volumes, so that one can lie within another.
pub const MAX_GRADES: usize = 4;

/// A [`Lut`], and when it applies. All but a creative one are PQ in and PQ out, and come before the tone curve.
#[derive(Clone)]
#[doc(alias("color grading"))]
pub struct Grade {
    pub(crate) lut: Lut,
    pub(crate) reach: GradeRegion,
}

#[derive(Clone, Copy)]
pub enum GradeRegion {
    Hour(f32),
    Volume {
        transform: Affine3A,
        fade_m: f32,
    },
    Everywhere,
    /// The first gives way to the second, however often its scene is reloaded.
    DisplayByScene,
    Display,
}

impl Grade {
    /// A keyframe of the day, from 0 to 24. The two on either side of the time of day are mixed, and one alone holds all day.
    pub fn at_hour(lut: Lut, hour: f32) -> Self {
        Self { lut, reach: GradeRegion::Hour(hour) }
    }

    /// Takes the day's place while the camera is in a box, and fades out over `fade_m` around it.
    ///
    /// The transform places a cube of 1 m about the origin. Where volumes overlap, the smaller one wins.
    pub fn in_volume(lut: Lut, transform: Affine3A, fade_m: f32) -> Self {
        Self { lut, reach: GradeRegion::Volume { transform, fade_m } }
    }

    /// Takes the place of the day's grades and of all volumes, as a colourist wants while working on it.
    pub fn overriding(lut: Lut) -> Self {
        Self { lut, reach: GradeRegion::Everywhere }
    }

    /// A look over the finished picture: sRGB in, sRGB out. An HDR display is left without it.
    pub fn creative(lut: Lut) -> Self {
        Self { lut, reach: GradeRegion::Display }
    }

    pub(super) fn check(&self) -> Result<()> {
        match self.reach {
            GradeRegion::Hour(hour) => {
                require!((0.0..=24.0).contains(&hour), "a grade's hour is {hour}, not within 0 to 24");
            }
            GradeRegion::Volume { transform, fade_m } => {
                let is_solid = transform.is_finite() && transform.matrix3.determinant().is_normal();
                require!(is_solid, "a grade's volume must be finite, and have a size along each axis");
                require!(fade_m >= 0.0 && fade_m.is_finite(), "a grade's fade is {fade_m} m, not 0 or more");
            }
            GradeRegion::Everywhere | GradeRegion::DisplayByScene | GradeRegion::Display => {}
        }
        Ok(())
    }
}
