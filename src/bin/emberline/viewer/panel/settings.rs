//! The pages that are made from the table of settings.

use egui::{ComboBox, Slider, Ui};
use emberline::{Quality, Result, SettingInfo, Settings};

use super::page::grid;

const PRESETS: [(&str, Quality); 4] =
    [("low", Quality::Low), ("medium", Quality::Medium), ("high", Quality::High), ("ultra", Quality::Ultra)];

pub fn all(ui: &mut Ui, filter: &mut String, settings: &mut Settings) -> Result<()> {
    ui.horizontal(|ui| {
        for (name, quality) in PRESETS {
            // These belong to the user's display, and not to a tier.
            let mut preset = Settings::preset(quality);
            (preset.display, preset.present_mode) = (settings.display, settings.present_mode);
            preset.display_peak_nits = settings.display_peak_nits;
            preset.display_paper_white_nits = settings.display_paper_white_nits;
            if ui.selectable_label(*settings == preset, name).clicked() {
                *settings = preset;
            }
        }
        ui.add(egui::TextEdit::singleline(filter).hint_text("find").desired_width(140.0));
    });
    ui.separator();
    table(ui, settings, |key| key.contains(filter.trim()))
}

pub fn debug_views(ui: &mut Ui, settings: &mut Settings) -> Result<()> {
    table(ui, settings, |key| key == "inspect" || key.ends_with(".debug"))
}

fn table(ui: &mut Ui, settings: &mut Settings, shows: impl Fn(&str) -> bool) -> Result<()> {
    let mut changes = Vec::new();
    grid(ui, |ui| {
        for setting in settings.describe().iter().filter(|setting| shows(setting.key)) {
            ui.label(setting.key).on_hover_text(format!("{}\nCost: {}", setting.about, setting.cost));
            changes.extend(control(ui, setting).map(|value| (setting.key, value)));
            ui.end_row();
        }
    });
    changes.iter().try_for_each(|(key, value)| settings.set(key, value))
}

/// Returns the new value, if the user has chosen one.
fn control(ui: &mut Ui, setting: &SettingInfo) -> Option<String> {
    if setting.accepts == "on|off" {
        let mut is_on = setting.value == "on";
        return ui.checkbox(&mut is_on, "").changed().then(|| if is_on { "on" } else { "off" }.into());
    }
    if let Some([least, most]) = range(setting) {
        let mut value = setting.value.parse().ok()?;
        let slider = Slider::new(&mut value, least..=most).logarithmic(most > 50.0).smallest_positive(1.0);
        let slider = if is_whole(setting, least) { slider.integer() } else { slider };
        return ui.add(slider).changed().then(|| value.to_string());
    }
    let mut chosen = setting.value.as_str();
    ComboBox::from_id_salt(setting.key).selected_text(chosen).show_ui(ui, |ui| {
        setting.accepts.split('|').for_each(|choice| _ = ui.selectable_value(&mut chosen, choice, choice));
    });
    (chosen != setting.value).then(|| chosen.into())
}

fn range(setting: &SettingInfo) -> Option<[f64; 2]> {
    let (least, most) = setting.accepts.split_once(" to ")?;
    Some([least.parse().ok()?, most.parse().ok()?])
}

fn is_whole(setting: &SettingInfo, least: f64) -> bool {
    Settings::default().set(setting.key, &format!("{least:.3}")).is_err()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_setting_has_a_control_whose_values_it_takes() {
        let mut settings = Settings::default();
        for setting in settings.describe() {
            let values = match range(&setting) {
                Some([least, most]) if is_whole(&setting, least) => vec![least.to_string(), most.to_string()],
                Some([least, most]) => {
                    [least, least + (most - least) * 0.123, most].map(|it| it.to_string()).into()
                }
                None => setting.accepts.split('|').map(String::from).collect(),
            };
            assert!(values.len() > 1, "{}", setting.key);
            values.iter().for_each(|value| settings.set(setting.key, value).unwrap());
        }
    }
}
