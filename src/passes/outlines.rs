//! The debug view of rooms: their boxes by state, and the two radii around the player.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec4};

use super::viewpoint::ViewConstants;
use super::{HDR_FORMAT, Viewpoint};
use crate::gpu::{Blend, Queue, RasterState};
use crate::graph::{Image, Read, RenderGraph};
use crate::scene::rooms::{Outlines, RoomState};
use crate::shader::{Program, gpu_struct};

const CIRCLE_SIDES: u32 = 96;
/// Of a line, in a picture of 720 rows.
const WIDTH_PX: f32 = 2.5;

gpu_struct! {
    pub plain struct Line { color: Vec4, ends: [Vec3; 2], padding: [u32; 2] }
}
gpu_struct! {
    pub struct LineParams { lines: Read<Line>, view: ViewConstants, size: Vec2, width_px: f32 }
}

pub static LINES: Program<LineParams> = Program::raster("lines", "lines.vert", Some("lines.frag"), |_| {
    RasterState { blend: Blend::Premultiplied, ..RasterState::fullscreen(HDR_FORMAT) }
});

/// Over all else, so that it shows the rooms that walls hide.
pub fn draw(graph: &mut RenderGraph, view: &Viewpoint, outlines: &Outlines, color: &mut Image) {
    let line = |ends, color| Line { color, ends, ..Line::default() };
    let mut rooms = Vec::from_iter(outlines.rooms.values());
    rooms.sort_by_key(|room| room.1 as u32);
    let mut lines = Vec::new();
    for (bounds, state) in rooms {
        let corners = bounds.corners();
        let edges =
            (0..8).flat_map(|from| [1, 2, 4].map(|axis| [from, from | axis])).filter(|[from, to]| from != to);
        lines.extend(edges.map(|ends| line(ends.map(|corner| corners[corner]), tint(*state))));
    }
    // At the height of an eye, a circle would be seen edge on.
    let floor = outlines
        .rooms
        .values()
        .filter(|room| room.1 == RoomState::Shown)
        .map(|room| room.0.min.y)
        .reduce(f32::min);
    let circles = outlines.reach.radii_m.into_iter().zip([RoomState::Ready, RoomState::Shown]);
    for (player, (radius_m, state)) in circles.filter_map(|circle| Some((outlines.reach.player?, circle))) {
        let point = |side: u32| {
            let around = Vec2::from_angle(side as f32 / CIRCLE_SIDES as f32 * TAU) * radius_m;
            Vec3::new(player.x + around.x, floor.unwrap_or(player.y), player.z + around.y)
        };
        lines.extend((0..CIRCLE_SIDES).map(|side| line([side, side + 1].map(point), tint(state))));
    }
    if !lines.is_empty() {
        let (mut task, size) = (graph.task("room outlines", Queue::Graphics), view.size.as_vec2());
        task.color(color);
        let width_px = (WIDTH_PX * size.y / 720.0).max(1.5);
        let params = LineParams { lines: task.upload(&lines), view: view.constants, size, width_px };
        task.generate(&LINES, 0, params, 6 * lines.len() as u32);
    }
}

/// Exposed and premultiplied.
fn tint(state: RoomState) -> Vec4 {
    match state {
        RoomState::Dormant => Vec4::new(0.15, 0.15, 0.15, 0.5),
        RoomState::Loading => Vec4::new(1.0, 0.25, 0.02, 1.0),
        RoomState::Ready => Vec4::new(0.5, 0.08, 1.0, 1.0),
        RoomState::Shown => Vec4::new(0.05, 0.9, 0.1, 1.0),
    }
}
