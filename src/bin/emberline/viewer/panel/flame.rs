//! The page with a flame graph of puffin's scopes. `--profile-server` gives the same to puffin's own viewer.

use std::sync::Arc;

use egui::ecolor::Hsva;
use egui::{Align2, Color32, FontId, Rect, Sense, Slider, Ui, pos2, vec2};
use puffin::{FrameData, GlobalFrameView, Reader, ScopeCollection, Stream};

const ROW_HEIGHT: f32 = 15.0;
const KEPT_FRAMES: usize = 120;

pub struct Flame {
    frames: GlobalFrameView,
    held: Option<Arc<FrameData>>,
    zoom: f32,
}

/// A scope, with its times since the frame began.
struct Bar {
    name: String,
    depth: usize,
    ms: [f32; 2],
}

impl Flame {
    /// Scopes stay on from now.
    pub fn start() -> Self {
        puffin::set_scopes_on(true);
        let frames = GlobalFrameView::default();
        frames.lock().set_max_recent(KEPT_FRAMES);
        frames.lock().set_max_slow(1);
        Self { frames, held: None, zoom: 1.0 }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let frames = self.frames.lock();
        ui.horizontal(|ui| {
            if ui.selectable_label(self.held.is_some(), "Hold").clicked() {
                self.held = frames.latest_frame().filter(|_| self.held.is_none());
            }
            if ui.button("Slowest lately").clicked() {
                self.held = frames.recent_frames().max_by_key(|frame| frame.duration_ns()).cloned();
            }
            ui.add(Slider::new(&mut self.zoom, 1.0..=200.0).logarithmic(true).text("zoom"));
        });
        let Some(Ok(frame)) = self.held.clone().or(frames.latest_frame()).map(|frame| frame.unpacked())
        else {
            return;
        };
        // The GPU's tracks are of an earlier frame, and so have a start of their own.
        let span = |is_gpu: bool| {
            let threads = frame.thread_streams.iter().filter(|it| it.0.name.starts_with("GPU") == is_gpu);
            threads.map(|it| it.1.range_ns).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
        };
        let total_ms =
            [span(false), span(true)].iter().fold(1, |most, it| most.max(it.1 - it.0)) as f32 / 1e6;
        ui.label(format!("{total_ms:.2} ms across"));
        let width = ui.available_width() * self.zoom;
        egui::ScrollArea::both().auto_shrink([false, true]).show(ui, |ui| {
            for (thread, info) in &frame.thread_streams {
                let mut bars = Vec::new();
                gather(
                    &info.stream,
                    (0, 0),
                    (span(thread.name.starts_with("GPU")).0, frames.scope_collection()),
                    &mut bars,
                );
                ui.weak(&thread.name);
                draw(ui, &bars, width, total_ms);
            }
        });
    }
}

/// The scopes from `offset` on, and all within them.
fn gather(
    stream: &Stream,
    (offset, depth): (u64, usize),
    frame @ (start_ns, names): (i64, &ScopeCollection),
    bars: &mut Vec<Bar>,
) {
    for scope in Reader::with_offset(stream, offset).into_iter().flatten().map_while(Result::ok) {
        let name = names.fetch_by_id(&scope.id).map_or("", |details| details.name());
        let name = if scope.record.data.is_empty() {
            name.into()
        } else {
            format!("{} ({name})", scope.record.data)
        };
        bars.push(Bar {
            name,
            depth,
            ms: [scope.record.start_ns, scope.record.stop_ns()].map(|ns| (ns - start_ns) as f32 / 1e6),
        });
        gather(stream, (scope.child_begin_position, depth + 1), frame, bars);
    }
}

fn draw(ui: &mut Ui, bars: &[Bar], width: f32, total_ms: f32) {
    let rows = bars.iter().map(|bar| bar.depth + 1).max().unwrap_or(0);
    let (response, painter) = ui.allocate_painter(vec2(width, rows as f32 * ROW_HEIGHT), Sense::hover());
    for Bar { name, depth, ms } in bars {
        let [left, right] = ms.map(|ms| response.rect.left() + ms / total_ms * width);
        let corner = pos2(left, response.rect.top() + *depth as f32 * ROW_HEIGHT);
        let rect = Rect::from_min_size(corner, vec2((right - left - 1.0).max(1.0), ROW_HEIGHT - 1.0));
        let hue = name.bytes().fold(0, |sum: u8, byte| sum.wrapping_mul(31).wrapping_add(byte));
        painter.rect_filled(rect, 0, Hsva::new(f32::from(hue) / 2000.0, 0.8, 0.75, 1.0));
        let label = format!("{name} {:.3} ms", ms[1] - ms[0]);
        if rect.width() > 12.0 {
            let (clipped, font) = (painter.with_clip_rect(rect), FontId::proportional(11.0));
            clipped.text(
                clipped.clip_rect().left_center() + vec2(2.0, 0.0),
                Align2::LEFT_CENTER,
                &label,
                font,
                Color32::BLACK,
            );
        }
        if response.hover_pos().is_some_and(|pointer| rect.contains(pointer)) {
            response.clone().on_hover_text_at_pointer(label);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scope_lies_one_row_below_its_parent() {
        let (mut stream, mut bars) = (Stream::default(), Vec::new());
        let id = puffin::ScopeId(1.try_into().unwrap());
        let (outer, _) = stream.begin_scope(|| 3_000_000, id, "outer");
        let (inner, _) = stream.begin_scope(|| 4_000_000, id, "inner");
        stream.end_scope(inner, 5_000_000);
        stream.end_scope(outer, 7_000_000);
        gather(&stream, (0, 0), (2_000_000, &ScopeCollection::default()), &mut bars);
        assert_eq!(
            Vec::from_iter(bars.iter().map(|bar| (bar.depth, bar.ms))),
            [(0, [1.0, 5.0]), (1, [2.0, 3.0])]
        );
    }
}
