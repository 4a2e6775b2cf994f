//! A scene file's top table, and the files that it names.

use std::collections::BTreeMap;

use toml::{Spanned, Value};

use super::format::{
    Attenuation, Camera, Day, Decal, DynamicSky, Emitter, ExtensionTable, Fog, FogVolume, Force, Grade,
    MachineTable, Model, PaintedSky, Particle, PointLight, Preset, Probes, Room, Rooms, Sky, SpotLight,
    Sprite, Sun, Terrain, Text, ViewTable, Weather, Wind, tables,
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
        #[serde(default)] fog_volume: Vec<Spanned<FogVolume>>,
        painted_sky: Option<Spanned<PaintedSky>>,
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

    /// Those of tasks and of lights.
    pub fn other_shader_names(&self) -> impl Iterator<Item = &Text> {
        let presets = self.preset.values().map(|it| (&it.point_light, &it.spot_light));
        let local = presets.chain([(&self.point_light, &self.spot_light)]).flat_map(|(points, spots)| {
            points.iter().map(|it| &it.get_ref().custom).chain(spots.iter().map(|it| &it.get_ref().custom))
        });
        let lights = self.sun.iter().map(|it| &it.get_ref().custom).chain(local).flatten().map(|it| &it.path);
        self.extension.iter().flat_map(|it| &it.get_ref().task).map(|it| &it.get_ref().path).chain(lights)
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
        self.sprite.iter().chain(&self.ui).flat_map(|it| &it.get_ref().path).chain(self.texture_names())
    }

    /// Those of them that become textures of the world.
    pub fn texture_names(&self) -> impl Iterator<Item = &Text> {
        let painted = self.painted_sky.iter().map(|it| it.get_ref());
        (self.sun.iter().flat_map(|it| &it.get_ref().cookie))
            .chain(self.point_light.iter().flat_map(|it| &it.get_ref().cookie))
            .chain(self.spot_light.iter().flat_map(|it| &it.get_ref().cookie))
            .chain(painted.flat_map(|it| [&it.path].into_iter().chain(&it.fog)))
    }

    pub fn library_names(&self) -> impl Iterator<Item = &Text> {
        self.material
            .values()
            .flat_map(|it| it.lobe.iter().map(|it| &it.path).chain(it.iridescence.iter().map(|it| &it.path)))
    }

    #[cfg(feature = "cook")]
    pub fn shader_names(&self) -> impl Iterator<Item = &Text> {
        self.material.values().flat_map(|it| &it.custom).map(|it| &it.path).chain(self.other_shader_names())
    }

    #[cfg(feature = "cook")]
    pub fn keyframe_names(&self) -> impl Iterator<Item = &Text> {
        let all = self.material.values().flat_map(|it| &it.sway).flat_map(|it| &it.keyframes);
        all.flat_map(|it| [&it.offsets].into_iter().chain(&it.normals).chain(&it.turns))
    }

    /// The numbers of the materials that only the cards of flipbooks wear, each with its columns and rows.
    #[cfg(feature = "cook")]
    pub fn lone_flipbooks(&self) -> impl Iterator<Item = (usize, glam::UVec2)> {
        let terrain = self.terrain.iter().flat_map(|it| {
            (it.layer.iter().map(|it| &it.get_ref().material))
                .chain(it.stamp.iter().map(|it| &it.get_ref().material))
                .chain(it.grass.iter().flat_map(|it| &it.get_ref().material))
                .chain(it.clutter.iter().flat_map(|it| it.get_ref().materials.values()))
        });
        let presets = self.preset.values().flat_map(|it| {
            it.layer
                .iter()
                .map(|it| &it.get_ref().material)
                .chain(it.stamp.iter().map(|it| &it.get_ref().material))
        });
        let others = (terrain.chain(presets))
            .chain(self.model.iter().flat_map(|it| it.get_ref().materials.values()))
            .chain(self.decal.iter().map(|it| &it.get_ref().material))
            .chain(self.emitter.iter().flat_map(|it| &it.get_ref().picture))
            .chain(self.view.iter().flat_map(|it| &it.get_ref().screen).map(|it| &it.material));
        let others = Vec::from_iter(others);
        self.material.iter().enumerate().filter_map(move |(number, (name, table))| {
            let wearers = || self.particle.values().filter(|it| it.material == *name);
            let grid =
                wearers().next()?.flipbook.filter(|it| it.0.iter().all(|edge| (1..=64).contains(edge)))?;
            let are_alike = wearers().all(|it| it.flipbook == Some(grid) && it.mark.is_none());
            (are_alike && table.custom.is_none() && !others.contains(&name))
                .then_some((number, grid.0.into()))
        })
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
