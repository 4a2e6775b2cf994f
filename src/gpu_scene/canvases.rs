//! The canvases that lie over the 3D picture.

use std::collections::VecDeque;

use super::legend;
use super::residency::Residency;
use crate::Result;
use crate::asset::Sketch;
use crate::asset::canvas::Canvas;
use crate::asset::texture::Texture;
use crate::settings::Inspection;
use crate::world::CanvasLayer;

/// The renderer's copy.
#[derive(Default)]
pub struct Canvases {
    pub cross_fade: Option<f32>,
    pub sketch: Sketch,
    /// Changes whenever what the UI hides may have.
    pub ui_revision: u64,
    inspection: Inspection,
    shown: [Canvas; 4],
    /// The oldest and the newest of those that wait for textures. Keeping the oldest lets a stream of new textures show.
    waiting: [VecDeque<Canvas>; 4],
}

impl Canvases {
    pub fn get(&self, level: CanvasLayer) -> &Canvas {
        &self.shown[level as usize]
    }

    pub fn shows_3d(&self) -> bool {
        self.cross_fade != Some(1.0)
    }

    pub fn set(&mut self, level: CanvasLayer, canvas: Canvas, residency: &mut Residency) -> Result<()> {
        canvas.textures().try_for_each(|texture| residency.want_sprite(texture))?;
        self.waiting[level as usize].truncate(1);
        self.waiting[level as usize].push_back(canvas);
        self.settle(residency);
        Ok(())
    }

    pub(super) fn set_legend(&mut self, inspection: Inspection, residency: &mut Residency) -> Result<()> {
        match std::mem::replace(&mut self.inspection, inspection) == inspection {
            true => Ok(()),
            false => self.set(CanvasLayer::Legend, legend::draw(inspection)?, residency),
        }
    }

    /// Makes every canvas wait for its textures again.
    pub(super) fn resend(&mut self, residency: &mut Residency) -> Result<()> {
        for level in [CanvasLayer::Sprites, CanvasLayer::Ui, CanvasLayer::Legend, CanvasLayer::Overlay] {
            let shown = std::mem::take(&mut self.shown[level as usize]);
            let newest = std::mem::take(&mut self.waiting[level as usize]).pop_back();
            self.set(level, newest.unwrap_or(shown), residency)?;
        }
        let sketch = std::mem::take(&mut self.sketch);
        self.set_sketch(sketch, residency)
    }

    pub(super) fn set_sketch(&mut self, sketch: Sketch, residency: &mut Residency) -> Result<()> {
        self.sketch = sketch;
        if self.sketch.labels.is_empty() { Ok(()) } else { residency.want_sprite(Texture::glyphs()) }
    }

    /// Shows the canvases whose textures have arrived.
    pub(super) fn settle(&mut self, residency: &Residency) {
        for (level, (shown, waiting)) in self.shown.iter_mut().zip(&mut self.waiting).enumerate() {
            let is_ready = |canvas: &Canvas| canvas.textures().all(|it| residency.sprites.has_arrived(it));
            let ready =
                waiting.iter().rposition(is_ready).and_then(|last| waiting.drain(..=last).next_back());
            if let Some(canvas) = ready.filter(|canvas| canvas != shown) {
                self.ui_revision += u64::from(level != CanvasLayer::Sprites as usize);
                *shown = canvas;
            }
        }
    }
}
