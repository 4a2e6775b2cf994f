//! The files that a scene names, each read once.

use std::collections::BTreeMap;

use glam::{UVec2, Vec2, Vec3};

use super::format::{Document, Sky, Terrain, Text};
use super::shelf::Shelf;
use super::{At, Fault};
use crate::asset::{ColorSpace, Environment, HeightMap, Lut, Mask, Model, Texture};
use crate::files::Inputs;
use crate::{Result, jobs};

/// Each is found by its name, as the file spells it.
pub struct Assets {
    pub models: BTreeMap<String, Model>,
    /// The file's own materials, in the order of their names.
    pub materials: Model,
    pub atlas: Option<Texture>,
    pub masks: BTreeMap<String, Mask>,
    pub luts: BTreeMap<String, Lut>,
    pub sprites: BTreeMap<String, Texture>,
    pub heights: Option<HeightMap>,
    pub environment: Option<Environment>,
    pub warnings: Vec<String>,
}

/// The names of files, by kind.
impl Document {
    /// Those that are read at once, as those of presets are not.
    pub fn model_names(&self) -> impl Iterator<Item = &Text> {
        let clutter = self.terrain.iter().flat_map(|it| &it.clutter).map(|it| &it.get_ref().model);
        self.model.iter().map(|it| &it.get_ref().path).chain(clutter)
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

    pub fn sprite_names(&self) -> impl Iterator<Item = &Text> {
        self.sprite.iter().chain(&self.ui).flat_map(|it| &it.get_ref().path)
    }

    pub fn library_names(&self) -> impl Iterator<Item = &Text> {
        self.material
            .values()
            .flat_map(|it| it.lobe.iter().map(|it| &it.path).chain(it.iridescence.iter().map(|it| &it.path)))
    }

    #[cfg(feature = "cook")]
    pub fn shader_names(&self) -> impl Iterator<Item = &Text> {
        self.material.values().flat_map(|it| &it.custom).map(|it| &it.path)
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

impl Assets {
    pub fn load(document: &Document, shelf: &Shelf, inputs: &Inputs) -> Result<Self, Fault> {
        let environment =
            match (document.environment_name(), document.environment.as_ref().map(|entry| entry.get_ref())) {
                (Some(name), _) => Some(shelf.environment(name.get_ref(), inputs).at(&name)?),
                (_, Some(Sky::Named(name))) if name == "none" => None,
                (_, Some(&Sky::Uniform(nits))) => Some(Environment::uniform(nits.into())),
                _ => Some(Environment::studio()),
            };
        let mut models = load_each(document.model_names(), |name| shelf.model(name, inputs))?;
        keep_layers_apart(document, &mut models);
        let warnings = models.iter().flat_map(|(name, model)| {
            model.warnings().iter().map(move |warning| format!("{name}: {warning}"))
        });
        let atlas = document.atlas_name().map(|name| shelf.color_texture(name.get_ref(), inputs).at(name));
        Ok(Self {
            warnings: warnings.collect(),
            models,
            materials: super::material::load(document, shelf, inputs)?,
            atlas: atlas.transpose()?,
            masks: load_each(document.mask_names(), |name| Mask::load(shelf.path(name, inputs)?))?,
            luts: load_each(document.lut_names(), |name| shelf.lut(name, inputs))?,
            sprites: load_each(document.sprite_names(), |name| {
                Texture::load(shelf.path(name, inputs)?, ColorSpace::Srgb)
            })?,
            heights: document.terrain.as_ref().map(|terrain| heights(terrain, shelf, inputs)).transpose()?,
            environment,
        })
    }
}

/// Models that stand on the terrain are left out, as their heights are not known yet.
fn keep_layers_apart(document: &Document, models: &mut BTreeMap<String, Model>) {
    let (names, mut models): (Vec<_>, Vec<_>) = models.iter_mut().unzip();
    let entries = document.model.iter().map(|it| it.get_ref()).filter(|it| !it.on_ground);
    let instances = entries.filter_map(|it| {
        Some((names.binary_search(&it.path.get_ref()).ok()?, it.transform(it.position.into())))
    });
    Model::keep_models_apart(&mut models, &Vec::from_iter(instances));
}

/// Side by side. Of several faults, it gives the same one every time.
pub(super) fn load_each<'a, T: Send>(
    names: impl Iterator<Item = &'a Text>,
    load: impl Fn(&str) -> Result<T> + Sync,
) -> Result<BTreeMap<String, T>, Fault> {
    let mut names: Vec<_> = names.collect();
    names.sort();
    names.dedup();
    let one = |name: &&Text| Ok((name.get_ref().clone(), load(name.get_ref()).at(name)?));
    jobs::map_nested(&names, one).into_iter().collect()
}

fn heights(terrain: &Terrain, shelf: &Shelf, inputs: &Inputs) -> Result<HeightMap, Fault> {
    let size_m = Vec3::from(*terrain.size_m.get_ref());
    let flat =
        HeightMap::from_fn(UVec2::splat(2), Vec2::new(size_m.x, size_m.z), |_| 0.0).at(&terrain.size_m)?;
    match (&terrain.heights, &terrain.noise) {
        (None, None) => Ok(flat),
        (Some(name), None) => {
            shelf.path(name.get_ref(), inputs).and_then(|path| HeightMap::load(path, size_m)).at(name)
        }
        (None, Some(entry)) => {
            let noise = entry.get_ref();
            HeightMap::noise(UVec2::splat(noise.samples.unwrap_or(1025)), size_m, noise.feature_m, noise.seed)
                .at(entry)
        }
        (Some(_), Some(noise)) => Err((noise.span(), "a terrain has heights or noise, not both".into())),
    }
}
