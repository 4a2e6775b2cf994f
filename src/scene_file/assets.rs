//! The files that a scene names, each read once.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use glam::{UVec2, Vec2, Vec3};

use super::asset_source::AssetSource;
use super::convert::load_each;
use super::document::Document;
use super::error::{SpannedError, WithSpan};
use super::format::{Sky, Terrain};
use super::palette;
use crate::Result;
use crate::asset::texture::{ColorSpace, Texture};
use crate::asset::{Environment, HeightMap, Lut, Mask, Model};
use crate::files::Inputs;
use crate::shader::CustomShader;

/// Each is found by its name, as the file spells it.
pub struct Assets {
    pub models: BTreeMap<String, Model>,
    /// Those with more clips, armour, cloth or tessellation, by their entries' keys.
    pub outfitted: BTreeMap<String, Model>,
    /// The file's own materials, in the order of their names.
    pub materials: Model,
    pub atlas: Option<Texture>,
    pub masks: BTreeMap<String, Mask>,
    pub luts: BTreeMap<String, Lut>,
    /// For sprites and cookies.
    pub images: BTreeMap<String, Texture>,
    pub shaders: BTreeMap<String, CustomShader>,
    pub heights: Option<HeightMap>,
    pub environment: Option<Environment>,
    pub warnings: Vec<String>,
}

impl Assets {
    pub fn load(
        document: &Document,
        asset_source: &AssetSource,
        inputs: &Inputs,
    ) -> Result<Self, SpannedError> {
        let environment =
            match (document.environment_name(), document.environment.as_ref().map(|entry| entry.get_ref())) {
                (Some(name), _) => Some(asset_source.environment(name.get_ref(), inputs).at(&name)?),
                (_, Some(Sky::Named(name))) if name == "none" => None,
                (_, Some(&Sky::Uniform(nits))) => Some(Environment::uniform(nits.into())),
                _ => Some(Environment::studio()),
            };
        let mut models = load_each(document.model_names(), |name| asset_source.model(name, inputs))?;
        keep_layers_apart(document, &mut models);
        let mut warnings = Vec::from_iter(models.iter().flat_map(|(name, model)| {
            model.warnings().iter().map(move |warning| format!("{name}: {warning}"))
        }));
        let mut outfitted = BTreeMap::new();
        for it in document.model.iter().map(|it| it.get_ref()).filter(|it| it.is_outfitted()) {
            if let Entry::Vacant(place) = outfitted.entry(it.outfit_key()) {
                let (name, model) = (it.path.get_ref(), place.insert(it.outfit(&models)?));
                warnings.extend(
                    model.warnings()[models[name].warnings().len()..]
                        .iter()
                        .map(|warning| format!("{name}: {warning}")),
                );
            }
        }
        let atlas =
            document.atlas_name().map(|name| asset_source.color_texture(name.get_ref(), inputs).at(name));
        Ok(Self {
            warnings,
            outfitted,
            models,
            materials: palette::load(document, asset_source, inputs)?,
            atlas: atlas.transpose()?,
            masks: load_each(document.mask_names(), |name| Mask::load(asset_source.path(name, inputs)?))?,
            luts: load_each(document.lut_names(), |name| asset_source.lut(name, inputs))?,
            images: load_each(document.image_names(), |name| {
                Texture::load(asset_source.path(name, inputs)?, ColorSpace::Srgb)
            })?,
            shaders: load_each(document.other_shader_names(), |name| asset_source.shader(name, inputs))?,
            heights: document
                .terrain
                .as_ref()
                .map(|terrain| heights(terrain, asset_source, inputs))
                .transpose()?,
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

fn heights(
    terrain: &Terrain,
    asset_source: &AssetSource,
    inputs: &Inputs,
) -> Result<HeightMap, SpannedError> {
    let size_m = Vec3::from(*terrain.size_m.get_ref());
    let flat =
        HeightMap::from_fn(UVec2::splat(2), Vec2::new(size_m.x, size_m.z), |_| 0.0).at(&terrain.size_m)?;
    match (&terrain.heights, &terrain.noise) {
        (None, None) => Ok(flat),
        (Some(name), None) => {
            asset_source.path(name.get_ref(), inputs).and_then(|path| HeightMap::load(path, size_m)).at(name)
        }
        (None, Some(entry)) => {
            let noise = entry.get_ref();
            HeightMap::noise(UVec2::splat(noise.samples.unwrap_or(1025)), size_m, noise.feature_m, noise.seed)
                .at(entry)
        }
        (Some(_), Some(noise)) => Err((noise.span(), "a terrain has heights or noise, not both".into())),
    }
}
