//! What the pages of the panel have in common.

use egui::Ui;
use emberline::{Renderer, Settings, View};

use crate::viewer::game::Game;

/// What the pages show and change.
pub struct PanelContext<'a> {
    pub renderer: &'a mut Renderer,
    pub settings: &'a mut Settings,
    pub view: &'a View,
    pub game: &'a Game,
    pub clips: &'a [String],
    pub wants_screenshot: &'a mut bool,
}

pub(super) fn grid(ui: &mut Ui, rows: impl FnOnce(&mut Ui)) {
    egui::ScrollArea::vertical()
        .auto_shrink([false, true])
        .show(ui, |ui| egui::Grid::new("rows").striped(true).show(ui, rows));
}
