//! Debug lines and text.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec4};

use super::bounds::Bounds;
use crate::Result;
use crate::error::require;
use crate::shader::gpu_struct;

const CIRCLE_SIDES: u32 = 96;
const MAX_LINES: usize = 1_000_000;
const MAX_TEXT_BYTES: usize = 1_000_000;

gpu_struct! {
    /// Its colour is premultiplied.
    pub plain struct Line { color: Vec4, ends: [Vec3; 2], padding: [u32; 2] }
}

/// Lines and text at places in the world, for debugging. Nothing hides them, and they keep their size on the screen.
///
/// Colours are sRGB with straight alpha, from 0 to 1. It holds up to a million lines and a million bytes of text.
#[derive(Clone, Default)]
#[doc(alias("debug draw", "gizmo"))]
pub struct Sketch {
    pub(crate) lines: Vec<Line>,
    pub(crate) labels: Vec<(Vec3, String, Vec4)>,
}

impl Sketch {
    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a line.
    pub fn line(&mut self, from: Vec3, to: Vec3, color: Vec4) -> &mut Self {
        let color = color.clamp(Vec4::ZERO, Vec4::ONE);
        self.lines.push(Line {
            color: (color.truncate() * color.w).extend(color.w),
            ends: [from, to],
            ..Line::default()
        });
        self
    }

    /// Adds the edges of a box.
    pub fn bounds(&mut self, bounds: Bounds, color: Vec4) -> &mut Self {
        let corners = bounds.corners();
        let edges =
            (0..8).flat_map(|from| [1, 2, 4].map(|axis| [from, from | axis])).filter(|[from, to]| from != to);
        edges.fold(self, |sketch, [from, to]| sketch.line(corners[from], corners[to], color))
    }

    /// Adds a level circle.
    pub fn circle(&mut self, center: Vec3, radius_m: f32, color: Vec4) -> &mut Self {
        let point = |side: u32| {
            let around = Vec2::from_angle(side as f32 / CIRCLE_SIDES as f32 * TAU) * radius_m;
            center + Vec3::new(around.x, 0.0, around.y)
        };
        (0..CIRCLE_SIDES).fold(self, |sketch, side| sketch.line(point(side), point(side + 1), color))
    }

    /// Adds text, as [`Canvas::text`](crate::Canvas::text) writes it, with its top left corner at a point.
    pub fn text(&mut self, position: Vec3, text: impl Into<String>, color: Vec4) -> &mut Self {
        self.labels.push((position, text.into(), color));
        self
    }

    pub(crate) fn check(&self) -> Result<()> {
        let text_bytes: usize = self.labels.iter().map(|label| label.1.len()).sum();
        require!(
            self.lines.len() <= MAX_LINES && text_bytes <= MAX_TEXT_BYTES,
            "a sketch holds at most {MAX_LINES} lines and {MAX_TEXT_BYTES} bytes of text"
        );
        let mut points =
            self.lines.iter().flat_map(|line| line.ends).chain(self.labels.iter().map(|label| label.0));
        require!(points.all(Vec3::is_finite), "a sketch has a position that is not finite");
        Ok(())
    }
}
