//! The camp as a map in ink, for the 2D layer.

use emberline::glam::{Vec2, Vec3, Vec3Swizzles};

use super::fire::TORCH;
use super::land::height;
use super::layout::Layout;
use crate::demo::noise::{field, smoothstep};

/// The width and the height of what it shows.
pub const SIZE_M: Vec2 = Vec2::new(64.0, 36.0);
const MIDDLE: Vec2 = Vec2::new(0.0, -1.7);

pub struct Chart(Layout);

impl Chart {
    pub fn new() -> Self {
        Self(Layout::new())
    }

    /// From the map's middle, in metres. The campfire is first.
    pub fn fires(&self) -> Vec<Vec2> {
        let torches = self.0.blazes.iter().filter(|it| it.1.candela == TORCH.candela).map(|it| it.0);
        [Vec3::ZERO].into_iter().chain(torches).map(|root| root.xz() - MIDDLE).collect()
    }

    /// In sRGB.
    pub fn color(&self, uv: Vec2) -> Vec3 {
        let exact = MIDDLE + (uv - 0.5) * SIZE_M;
        // A pen wavers, and its ink runs thick and thin.
        let at = exact + (Vec2::new(field(exact * 1.3, 1), field(exact * 1.3, 5)) - 0.5) * 0.22;
        let stroke = |apart_m: f32, width_m: f32| smoothstep(width_m + 0.03, width_m - 0.03, apart_m.abs());
        let (wear, clearance, level) = (self.0.land.wear(at), self.0.land.clearance(at), height(at) / 0.3);
        let is_free = smoothstep(-0.02, 0.06, clearance);

        let stains =
            field(exact * 0.12, 9) * 0.6 + field(exact * 0.9, 12) * 0.25 + field(exact * 9.0, 15) * 0.15;
        let rim = smoothstep(0.25, 0.75, (uv - 0.5).length() + 0.2 * (stains - 0.5));
        let paper = Vec3::new(0.9, 0.82, 0.65)
            .lerp(Vec3::new(0.7, 0.56, 0.36), stains * 0.7)
            .lerp(Vec3::new(0.36, 0.23, 0.12), rim * rim);
        let meadow =
            Vec3::ONE.lerp(Vec3::new(0.76, 0.84, 0.68), (1.0 - wear) * (0.3 + 0.7 * field(exact * 0.4, 3)));
        let wash = Vec3::new(0.8, 0.62, 0.52).lerp(meadow, is_free)
            * (1.0 - 0.18 * is_free * smoothstep(0.7, 0.0, clearance));

        let slope =
            Vec2::from([Vec2::X, Vec2::Y].map(|way| (height(at + way * 0.1) / 0.3 - level) * 10.0)).length();
        let contours =
            stroke((level - level.round()) / slope.max(1e-3), 0.02) * smoothstep(0.5, 0.9, level) * 0.4;
        let hatching = stroke((at.x + at.y).rem_euclid(0.36) - 0.18, 0.035) * 0.45;
        let verge = stroke((wear - 0.5) * 0.8, 0.03) * smoothstep(0.3, 0.5, field(at * 2.5, 7)) * 0.7;
        let ink = stroke(clearance, 0.05).max(hatching * (1.0 - is_free)).max(contours.max(verge) * is_free);
        (paper * wash).lerp(Vec3::new(0.2, 0.12, 0.08), ink * (0.7 + 0.3 * field(exact * 2.0, 11)))
    }
}
