//! The files that a scene names, each read once.

use std::collections::BTreeMap;

use glam::{Affine2, UVec2, Vec2, Vec3};
use rayon::prelude::*;

use super::format::{Document, Sky, Terrain, Text};
use super::place::given;
use super::shelf::Shelf;
use super::{At, Fault};
use crate::asset::cooked::Kind;
use crate::asset::{
    Channel, ColorSpace, Environment, HeightMap, Image, Lut, Map, Mask, Material, Model, Texture,
    TextureHandle,
};
use crate::files::Inputs;
use crate::{Error, Result, jobs};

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

    pub fn atlas_name(&self) -> Option<&Text> {
        Some(&self.terrain.as_ref()?.grass_atlas.as_ref()?.path)
    }

    pub fn environment_name(&self) -> Option<Text> {
        let entry = self.environment.as_ref()?;
        let Sky::Named(name) = entry.get_ref() else { return None };
        (name != "none" && name != "studio").then(|| Text::new(entry.span(), name.clone()))
    }

    /// Its materials as a model without meshes, and the images that they number, each with its name.
    pub fn materials(
        &self,
        shelf: &Shelf,
        inputs: &Inputs,
    ) -> Result<(Model, Vec<Image>, Vec<&Text>), Fault> {
        let (mut model, mut images, mut names) = (Model::default(), Vec::<Image>::new(), Vec::new());
        for (title, entry) in &self.material {
            let tile_m = entry.tile_m.unwrap_or(1.0);
            if tile_m <= 0.0 {
                return Err((title.span(), format!("tile_m is {tile_m}, not above 0")));
            }
            let color = entry.color.map_or(Vec3::ONE, Vec3::from);
            let mut material =
                given!(Material::new(color), roughness: entry.roughness, normal_scale: entry.normal_scale);
            let mut numbers = [None; Channel::COUNT];
            let channels =
                [Channel::BaseColor, Channel::Normal, Channel::MetallicRoughness, Channel::Occlusion];
            let maps = [&entry.color_map, &entry.normal_map, &entry.roughness_map, &entry.occlusion_map];
            for (channel, name) in
                channels.into_iter().zip(maps).filter_map(|(channel, map)| Some((channel, map.as_ref()?)))
            {
                let space = if channel == Channel::BaseColor { ColorSpace::Srgb } else { ColorSpace::Linear };
                let known =
                    images.iter().position(|image| (&image.name, image.space) == (name.get_ref(), space));
                numbers[channel as usize] = Some(known.unwrap_or(images.len()));
                if known.is_none() {
                    let read = |path: std::path::PathBuf| {
                        crate::files::read(&path).map_err(|error| Error::file(&path, error))
                    };
                    let bytes = Ok(shelf.path(name.get_ref(), inputs).and_then(read).at(name)?);
                    images.push(Image { number: images.len(), name: name.get_ref().clone(), space, bytes });
                    names.push(name);
                }
                let tiling = Affine2::from_scale(Vec2::splat(tile_m.recip()));
                material = material.map(channel, Map::from(TextureHandle::default()).transform(tiling));
            }
            material.check().at(title)?;
            model.materials.push((material, numbers));
        }
        Ok((model, images, names))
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
        let models = load_each(document.model_names(), |name| shelf.model(name, inputs))?;
        let warnings = models.iter().flat_map(|(name, model)| {
            model.warnings().iter().map(move |warning| format!("{name}: {warning}"))
        });
        let atlas = document.atlas_name().map(|name| shelf.color_texture(name.get_ref(), inputs).at(name));
        Ok(Self {
            warnings: warnings.collect(),
            models,
            materials: materials(document, shelf, inputs)?,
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

/// Side by side. Of several faults, it gives the same one every time.
fn load_each<'a, T: Send>(
    names: impl Iterator<Item = &'a Text>,
    load: impl Fn(&str) -> Result<T> + Sync,
) -> Result<BTreeMap<String, T>, Fault> {
    let mut names: Vec<_> = names.collect();
    names.sort();
    names.dedup();
    let one = |name: &&Text| Ok((name.get_ref().clone(), load(name.get_ref()).at(name)?));
    jobs::bulk().install(|| names.par_iter().map(one).collect::<Vec<_>>()).into_iter().collect()
}

fn materials(document: &Document, shelf: &Shelf, inputs: &Inputs) -> Result<Model, Fault> {
    if let (Shelf::Cooked(folder, scene), Some(first)) = (shelf, document.material.keys().next()) {
        return Ok(Model { origin: None, ..folder.model_of(Kind::Materials, scene).at(first)? });
    }
    let (model, images, names) = document.materials(shelf, inputs)?;
    let decoded = images
        .par_iter()
        .zip(names)
        .map(|(image, name)| image.decode(inputs).map_err(|cause| (name.span(), cause)));
    let textures =
        jobs::bulk().install(|| decoded.collect::<Vec<_>>()).into_iter().collect::<Result<_, _>>()?;
    Ok(Model { textures, ..model })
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
