//! The files that a scene names, each read once.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use glam::{UVec2, Vec3};
use rayon::prelude::*;

use super::format::{Document, Material, Terrain, Text};
use super::{At, Fault};
use crate::asset::{Channel, ColorSpace, HeightMap, Mask, Model, Texture};
use crate::files::names::locate;
use crate::{Error, Result, jobs};

/// Each is found by its name, as the file spells it.
pub struct Assets {
    pub models: BTreeMap<String, Model>,
    pub colors: BTreeMap<String, Texture>,
    /// Textures that are not colours.
    pub data: BTreeMap<String, Texture>,
    pub masks: BTreeMap<String, Mask>,
    pub heights: Option<HeightMap>,
    pub warnings: Vec<String>,
}

impl Material {
    pub fn maps(&self) -> impl Iterator<Item = (Channel, &Text)> {
        let channels = [Channel::BaseColor, Channel::Normal, Channel::MetallicRoughness, Channel::Occlusion];
        let maps = [&self.color_map, &self.normal_map, &self.roughness_map, &self.occlusion_map];
        channels.into_iter().zip(maps).filter_map(|(channel, map)| Some((channel, map.as_ref()?)))
    }
}

impl Assets {
    pub fn load(document: &Document, folder: &Path) -> Result<Self, Fault> {
        let terrain = || document.terrain.iter();
        let clutter = || terrain().flat_map(|it| &it.clutter).map(|it| it.get_ref());
        let rules = (terrain().flat_map(|it| &it.layer).map(|it| &it.get_ref().rule))
            .chain(terrain().flat_map(|it| &it.grass).map(|it| &it.get_ref().rule))
            .chain(clutter().map(|it| &it.rule));
        let maps = |colors| {
            let all = document.material.values().flat_map(Material::maps);
            all.filter(move |map| (map.0 == Channel::BaseColor) == colors).map(|map| map.1)
        };
        let atlas = terrain().flat_map(|it| &it.grass_atlas).map(|atlas| &atlas.path);

        let models = document.model.iter().map(|it| &it.get_ref().path).chain(clutter().map(|it| &it.model));
        let models = load_each(folder, models, Model::load)?;
        let warnings = models.iter().flat_map(|(name, model)| {
            model.warnings().iter().map(move |warning| format!("{name}: {warning}"))
        });
        Ok(Self {
            warnings: warnings.collect(),
            models,
            colors: load_each(folder, maps(true).chain(atlas), |path| Texture::load(path, ColorSpace::Srgb))?,
            data: load_each(folder, maps(false), |path| Texture::load(path, ColorSpace::Linear))?,
            masks: load_each(folder, rules.flatten().flat_map(|rule| &rule.mask), Mask::load)?,
            heights: document.terrain.as_ref().map(|terrain| heights(terrain, folder)).transpose()?,
        })
    }
}

/// Side by side. Of several faults, it gives the same one every time.
fn load_each<'a, T: Send>(
    folder: &Path,
    names: impl Iterator<Item = &'a Text>,
    load: impl Fn(PathBuf) -> Result<T> + Sync,
) -> Result<BTreeMap<String, T>, Fault> {
    let mut names: Vec<_> = names.collect();
    names.sort();
    names.dedup();
    let one = |name: &&Text| {
        Ok((
            name.get_ref().clone(),
            locate(folder, name.get_ref()).map_err(Error::Invalid).and_then(&load).at(name)?,
        ))
    };
    jobs::bulk().install(|| names.par_iter().map(one).collect::<Vec<_>>()).into_iter().collect()
}

fn heights(terrain: &Terrain, folder: &Path) -> Result<HeightMap, Fault> {
    let size_m = Vec3::from(*terrain.size_m.get_ref());
    let flat = HeightMap::from_fn(UVec2::splat(2), glam::Vec2::new(size_m.x, size_m.z), |_| 0.0)
        .at(&terrain.size_m)?;
    match (&terrain.heights, &terrain.noise) {
        (None, None) => Ok(flat),
        (Some(name), None) => locate(folder, name.get_ref())
            .map_err(Error::Invalid)
            .and_then(|path| HeightMap::load(path, size_m))
            .at(name),
        (None, Some(entry)) => {
            let noise = entry.get_ref();
            HeightMap::noise(UVec2::splat(noise.samples.unwrap_or(1025)), size_m, noise.feature_m, noise.seed)
                .at(entry)
        }
        (Some(_), Some(noise)) => Err((noise.span(), "a terrain has heights or noise, not both".into())),
    }
}
