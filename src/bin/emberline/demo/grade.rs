//! The one tool that the demos are graded with.

use emberline::glam::Vec3;
use emberline::{Lut, Result};

use super::noise::smoothstep;

/// What contrast leaves as it is.
const PIVOT: f32 = 0.12;

/// Tints shadows and highlights apart, as a colourist's wheels do.
pub fn split_tone([shadows, highlights]: [Vec3; 2], contrast: f32, saturation: f32) -> Result<Lut> {
    Lut::grade(|color| {
        let luminance = color.dot(Vec3::new(0.2126, 0.7152, 0.0722)).max(1e-6);
        let stops = (luminance / PIVOT).log2();
        let tint = shadows.lerp(highlights, smoothstep(-3.0, 1.5, stops));
        Vec3::splat(luminance).lerp(color, saturation)
            * tint
            * (stops.clamp(-4.0, 4.0) * (contrast - 1.0)).exp2()
    })
}
