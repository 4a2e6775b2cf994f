//! The settings panel. It is made from the table of settings, and drawn as any game's UI would be.

use std::collections::HashMap;

use egui::epaint::{ImageData, Primitive};
use egui::{Color32, ComboBox, Slider, TextureId, Ui, ViewportId};
use emberline::glam::Vec2;
use emberline::{Canvas, CanvasVertex, ColorSpace, Quality, Result, SettingInfo, Settings, Texture};
use winit::event::WindowEvent;
use winit::window::Window;

const PRESETS: [(&str, Quality); 4] =
    [("low", Quality::Low), ("medium", Quality::Medium), ("high", Quality::High), ("ultra", Quality::Ultra)];

pub struct Panel {
    pub is_open: bool,
    input: egui_winit::State,
    /// egui changes its images in parts, so their texels are kept.
    textures: HashMap<TextureId, (Vec<Color32>, Texture)>,
    filter: String,
}

impl Panel {
    pub fn new(window: &Window) -> Self {
        let (context, scale) = (egui::Context::default(), Some(window.scale_factor() as f32));
        let input = egui_winit::State::new(context, ViewportId::ROOT, window, scale, None, Some(2048));
        Self { is_open: false, input, textures: HashMap::new(), filter: String::new() }
    }

    /// Whether the event was meant for the panel alone.
    pub fn takes(&mut self, window: &Window, event: &WindowEvent) -> bool {
        self.is_open && self.input.on_window_event(window, event).consumed
    }

    /// Lets the user change `settings`.
    pub fn show(&mut self, window: &Window, settings: &mut Settings) -> Result<Canvas> {
        if !self.is_open {
            return Ok(Canvas::default());
        }
        let (context, mut outcome) = (self.input.egui_ctx().clone(), Ok(()));
        let mut output = context.run_ui(self.input.take_egui_input(window), |ui| {
            let frame = egui::Window::new("Settings").default_pos([8.0, 8.0]).default_height(560.0);
            frame.show(ui.ctx(), |ui| outcome = contents(ui, &mut self.filter, settings));
        });
        self.input.handle_platform_output(window, output.platform_output);
        let freed = std::mem::take(&mut output.textures_delta.free);
        for (id, changes) in std::mem::take(&mut output.textures_delta.set) {
            changes.into_iter().try_for_each(|change| self.update(id, change.pos, &change.image))?;
        }

        let point = |it: egui::Pos2| Vec2::new(it.x, it.y);
        let mut canvas = Canvas::new(window.inner_size().height.max(1) as f32 / output.pixels_per_point);
        for clipped in context.tessellate(output.shapes, output.pixels_per_point) {
            let Primitive::Mesh(mesh) = clipped.primitive else { continue };
            let vertices = mesh.indices.iter().map(|&index| mesh.vertices[index as usize]);
            canvas.clip(Some([clipped.clip_rect.min, clipped.clip_rect.max].map(point))).triangles(
                self.textures.get(&mesh.texture_id).map(|(_, texture)| texture),
                vertices.map(|it| CanvasVertex::new(point(it.pos), point(it.uv), it.color.to_array())),
            );
        }
        self.textures.retain(|id, _| !freed.contains(id));
        outcome.map(|()| canvas)
    }

    /// With a `corner`, the image replaces only a part.
    fn update(&mut self, id: TextureId, corner: Option<[usize; 2]>, image: &ImageData) -> Result<()> {
        let (ImageData::Color(part), size) = (image, image.resolution());
        let (texels, size) = match corner.zip(self.textures.remove(&id)) {
            Some(([x, y], (mut texels, old))) => {
                let rows = texels.chunks_mut(old.size().x as usize).skip(y);
                rows.zip(part.pixels().chunks(size[0]))
                    .for_each(|(row, new)| row[x..][..new.len()].copy_from_slice(new));
                (texels, old.size().into())
            }
            None => (part.pixels().to_vec(), size.map(|edge| edge as u32)),
        };
        let straight = texels.iter().flat_map(Color32::to_srgba_unmultiplied).collect();
        self.textures
            .insert(id, (texels, Texture::from_rgba8(size[0], size[1], straight, ColorSpace::Linear)?));
        Ok(())
    }
}

fn contents(ui: &mut Ui, filter: &mut String, settings: &mut Settings) -> Result<()> {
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
    let mut changes = Vec::new();
    egui::ScrollArea::vertical().show(ui, |ui| {
        egui::Grid::new("settings").striped(true).show(ui, |ui| {
            for setting in settings.describe().iter().filter(|setting| setting.key.contains(filter.trim())) {
                ui.label(setting.key).on_hover_text(setting.about);
                changes.extend(control(ui, setting).map(|value| (setting.key, value)));
                ui.end_row();
            }
        });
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
