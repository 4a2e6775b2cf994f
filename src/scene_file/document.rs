//! A scene file's top table, and the files that it names.

use std::collections::BTreeMap;

use toml::{Spanned, Value};

use super::format::{
    Attenuation, Camera, Day, Decal, DynamicSky, Emitter, ExtensionTable, Fog, Force, Grade, MachineTable,
    Model, Particle, PointLight, Preset, Probes, Room, Rooms, Sky, SpotLight, Sprite, Sun, Terrain, Text,
    ViewTable, Weather, Wind, tables,
};
use super::material::MaterialTable;

tables! {
    Document {
        #[serde(rename = "version")] _version: u32,
        environment: Option<Spanned<Sky>>,
        exposure: Option<Spanned<f32>>,
        exposure_bias_stops: Option<Spanned<f32>>,
        #[serde(default)] settings: BTreeMap<Text, Value>,
        #[serde(default)] camera: Vec<Spanned<Camera>>,
        #[serde(default)] model: Vec<Spanned<Model>>,
        #[serde(default)] sun: Vec<Spanned<Sun>>,
        #[serde(default)] point_light: Vec<Spanned<PointLight>>,
        #[serde(default)] spot_light: Vec<Spanned<SpotLight>>,
        #[serde(default)] force: Vec<Spanned<Force>>,
        #[serde(default)] material: BTreeMap<Text, MaterialTable>,
        #[serde(default)] decal: Vec<Spanned<Decal>>,
        #[serde(default)] particle: BTreeMap<Text, Particle>,
        #[serde(default)] emitter: Vec<Spanned<Emitter>>,
        weather: Option<Spanned<Weather>>,
        wind: Option<Spanned<Wind>>,
        terrain: Option<Terrain>,
        rooms: Option<Spanned<Rooms>>,
        #[serde(default)] preset: BTreeMap<Text, Preset>,
        #[serde(default)] room: Vec<Spanned<Room>>,
        time_of_day: Option<Spanned<f32>>,
        lut: Option<Text>,
        fog: Option<Spanned<Fog>>,
        sky: Option<Spanned<DynamicSky>>,
        day: Option<Spanned<Day>>,
        attenuation: Option<Spanned<Attenuation>>,
        #[serde(default)] probes: Vec<Spanned<Probes>>,
        #[serde(default)] grade: Vec<Spanned<Grade>>,
        cross_fade: Option<Spanned<f32>>,
        #[serde(default)] sprite: Vec<Spanned<Sprite>>,
        #[serde(default)] ui: Vec<Spanned<Sprite>>,
        #[serde(default)] view: Vec<Spanned<ViewTable>>,
        #[serde(default)] extension: Vec<Spanned<ExtensionTable>>,
        #[serde(default)] machine: BTreeMap<String, MachineTable>,
        layers: Option<u32>,
    }
}

/// The names of files, by kind.
impl Document {
    /// Those that are read at once, as those of presets are not.
    pub fn model_names(&self) -> impl Iterator<Item = &Text> {
        let clutter = self.terrain.iter().flat_map(|it| &it.clutter).map(|it| &it.get_ref().model);
        let own = self
            .model
            .iter()
            .map(|it| it.get_ref())
            .flat_map(|it| [&it.path].into_iter().chain(&it.clips).chain(&it.wears));
        own.chain(clutter).chain(self.fed_model_names())
    }

    /// Those whose instances an extension places.
    pub fn fed_model_names(&self) -> impl Iterator<Item = &Text> {
        self.extension.iter().flat_map(|it| &it.get_ref().instances).map(|it| &it.model)
    }

    pub fn task_shader_names(&self) -> impl Iterator<Item = &Text> {
        self.extension.iter().flat_map(|it| &it.get_ref().task).map(|it| &it.get_ref().path)
    }

    pub fn mask_names(&self) -> impl Iterator<Item = &Text> {
        let rules = self.terrain.iter().flat_map(|it| {
            (it.layer.iter().map(|it| &it.get_ref().rule))
                .chain(it.grass.iter().map(|it| &it.get_ref().rule))
                .chain(it.clutter.iter().map(|it| &it.get_ref().rule))
        });
        rules.flatten().flat_map(|rule| &rule.mask)
    }

    pub fn lut_names(&self) -> impl Iterator<Item = &Text> {
        self.grade.iter().map(|it| &it.get_ref().path).chain(&self.lut)
    }

    /// Images that are read whole, and never streamed.
    pub fn image_names(&self) -> impl Iterator<Item = &Text> {
        self.sprite.iter().chain(&self.ui).flat_map(|it| &it.get_ref().path).chain(self.cookie_names())
    }

    pub fn cookie_names(&self) -> impl Iterator<Item = &Text> {
        (self.sun.iter().flat_map(|it| &it.get_ref().cookie))
            .chain(self.point_light.iter().flat_map(|it| &it.get_ref().cookie))
            .chain(self.spot_light.iter().flat_map(|it| &it.get_ref().cookie))
    }

    pub fn library_names(&self) -> impl Iterator<Item = &Text> {
        self.material
            .values()
            .flat_map(|it| it.lobe.iter().map(|it| &it.path).chain(it.iridescence.iter().map(|it| &it.path)))
    }

    #[cfg(feature = "cook")]
    pub fn shader_names(&self) -> impl Iterator<Item = &Text> {
        self.material.values().flat_map(|it| &it.custom).map(|it| &it.path).chain(self.task_shader_names())
    }

    #[cfg(feature = "cook")]
    pub fn keyframe_names(&self) -> impl Iterator<Item = &Text> {
        let all = self.material.values().flat_map(|it| &it.sway).flat_map(|it| &it.keyframes);
        all.flat_map(|it| [&it.offsets].into_iter().chain(&it.normals).chain(&it.turns))
    }

    pub fn atlas_name(&self) -> Option<&Text> {
        Some(&self.terrain.as_ref()?.grass_atlas.as_ref()?.path)
    }

    pub fn environment_name(&self) -> Option<Text> {
        let entry = self.environment.as_ref()?;
        let Sky::Named(name) = entry.get_ref() else { return None };
        (name != "none" && name != "studio").then(|| Text::new(entry.span(), name.clone()))
    }
}
