//! The page on the scene: its clock, its time of day and its clips.

use egui::{DragValue, Slider, Ui};

use super::page::{PanelContext, grid};

pub fn show(ui: &mut Ui, PanelContext { game, clips, wants_screenshot, .. }: &mut PanelContext) {
    grid(ui, |ui| {
        ui.label("Clock");
        game.direct(|direction| {
            let mut time_s = direction.time_s;
            ui.horizontal(|ui| {
                if ui
                    .add(
                        DragValue::new(&mut time_s)
                            .range(0.0..=1e9)
                            .speed(0.02)
                            .fixed_decimals(2)
                            .suffix(" s"),
                    )
                    .changed()
                {
                    direction.time_s = time_s;
                }
                ui.checkbox(&mut direction.is_paused, "paused");
            });
            ui.end_row();
            ui.label("Speed");
            ui.add(Slider::new(&mut direction.speed, 0.05..=20.0).logarithmic(true));
            ui.end_row();

            ui.label("Time of day")
                .on_hover_text("It moves the scene's day and its grades. A lone model is lent a day.");
            let (mut is_held, mut hour) = (direction.hour.is_some(), direction.hour.unwrap_or(12.0));
            ui.horizontal(|ui| {
                is_held |= ui.add(Slider::new(&mut hour, 0.0..=24.0).fixed_decimals(1)).changed();
                ui.checkbox(&mut is_held, "held");
            });
            direction.hour = is_held.then_some(hour);
            ui.end_row();
        });
        ui.label("Clip");
        ui.horizontal_wrapped(|ui| {
            let numbered = clips
                .iter()
                .enumerate()
                .map(|(number, name)| (number.to_string(), format!("{number} {name}")));
            for (clip, title) in numbered.chain([("none".into(), "none".into())]) {
                if ui.button(title).clicked() {
                    game.play(clip);
                }
            }
        });
        ui.end_row();
    });
    ui.separator();
    **wants_screenshot |= ui.button("Save a screenshot").clicked();
}
