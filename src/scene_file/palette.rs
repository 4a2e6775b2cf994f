//! Loads a scene file's own materials, with their maps.

use glam::{Affine2, Vec2};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::asset_source::AssetSource;
use super::convert::{given, load_each};
use super::document::Document;
use super::error::{SpannedError, WithSpan};
use super::format::Text;
use crate::asset::cooked::manifest::Kind;
use crate::asset::texture::AlphaUse;
use crate::asset::{Channel, Map, Material, MaterialLibrary, Model, ModelImage, TextureHandle};
use crate::files::{self, Inputs};
use crate::{Error, Result, jobs};

impl Document {
    /// Its materials as a model without meshes, and the images that they number, each with its place in the text.
    pub fn materials(
        &self,
        asset_source: &AssetSource,
        inputs: &Inputs,
    ) -> Result<(Model, Vec<ModelImage>, Vec<&Text>), SpannedError> {
        let (mut model, mut images, mut names) = (Model::default(), Vec::<ModelImage>::new(), Vec::new());
        let read = |name: &Text| {
            asset_source
                .path(name.get_ref(), inputs)
                .and_then(|path| files::read(&path).map_err(|error| Error::file(&path, error)))
        };
        for (title, entry) in &self.material {
            let tile_m = entry.tile_m.unwrap_or(1.0);
            if tile_m <= 0.0 {
                return Err((title.span(), format!("tile_m is {tile_m}, not above 0")));
            }
            if entry.roughness.is_some() && entry.smoothness.is_some() {
                return Err((title.span(), "a material has roughness or smoothness, not both".into()));
            }
            let (mut material, mut numbers) = (entry.styled(entry.core()), [None; Channel::COUNT]);
            let files = entry.maps().map(|(channel, text)| (channel, text, text.get_ref().clone(), None));
            for (channel, text, name, gear) in
                files.chain(entry.gear.iter().map(|gear| (Channel::Gear, title, gear.name(), Some(gear))))
            {
                let space = channel.space();
                let known =
                    images.iter().position(|image| (&image.name, image.reading.space) == (&name, space));
                numbers[channel as usize] = Some(known.unwrap_or(images.len()));
                if known.is_none() {
                    let bytes = Ok(gear.map_or_else(|| read(text).at(text), |gear| gear.pack(read, title))?);
                    images.push(ModelImage {
                        number: images.len(),
                        name,
                        reading: space.into(),
                        bytes,
                        path: None,
                    });
                    names.push(text);
                }
                let tiling = Affine2::from_scale(Vec2::splat(tile_m.recip()));
                material = material.map(channel, Map::from(TextureHandle::default()).transform(tiling));
            }
            material.check().at(title)?;
            model.materials.push((material, numbers));
        }
        // These take their colour map's alpha for opacity, or may, whatever the material says.
        let projected = self
            .decal
            .iter()
            .map(|it| &it.get_ref().material)
            .chain(self.particle.values().map(|it| &it.material));
        let worn = self.model.iter().flat_map(|it| it.get_ref().materials.values());
        let may_blend = FxHashSet::from_iter(projected.chain(worn).map(Text::get_ref));
        let mut uses = model.alpha_uses(images.len());
        for (title, (_, numbers)) in self.material.keys().zip(&model.materials) {
            if let Some(image) =
                numbers[Channel::BaseColor as usize].filter(|_| may_blend.contains(title.get_ref()))
            {
                uses[image] = uses[image].map(|it| if it == AlphaUse::Data { AlphaUse::Unknown } else { it });
            }
        }
        images
            .iter_mut()
            .zip(uses)
            .for_each(|(image, alpha)| image.reading.alpha = alpha.unwrap_or_default());
        Ok((model, images, names))
    }
}

/// In the order of their names, with their textures, ramps and shaders.
pub fn load(document: &Document, asset_source: &AssetSource, inputs: &Inputs) -> Result<Model, SpannedError> {
    let mut model = match (asset_source, document.material.keys().next()) {
        (AssetSource::Cooked(folder, scene), Some(first)) => {
            Model { origin: None, ..folder.model_of(Kind::Materials, scene).at(first)? }
        }
        _ => decode(document, asset_source, inputs)?,
    };
    let libraries =
        load_each(document.library_names(), |name| MaterialLibrary::load(asset_source.path(name, inputs)?))?;
    let ramp = |name: &Text, row| libraries[name.get_ref()].ramp(row).at(name);
    for ((material, _), (title, entry)) in model.materials.iter_mut().zip(&document.material) {
        // A cooked model holds no other style.
        let mut styled = Material { style: entry.styled(entry.core()).style, ..material.clone() };
        styled.style.packed_frames = std::mem::take(&mut material.style.packed_frames);
        if let Some(it) = &entry.sway {
            styled = styled.sway(it.load(asset_source, inputs)?);
        }
        if let Some(it) = &entry.lobe {
            styled = styled.painted_lobe(&ramp(&it.path, it.row)?);
        }
        if let Some(it) = &entry.iridescence {
            styled = styled.iridescence_ramp(&ramp(&it.path, it.row)?, it.amount.unwrap_or(1.0));
        }
        if let Some(it) = &entry.custom {
            let shader = asset_source.shader(it.path.get_ref(), inputs).at(&it.path)?;
            styled = given!(styled.custom(shader, it.values.0), custom_vertex: it.vertex_reach);
        }
        *material = styled;
        material.check().at(title)?;
    }
    Ok(model)
}

fn decode(document: &Document, asset_source: &AssetSource, inputs: &Inputs) -> Result<Model, SpannedError> {
    let (model, images, names) = document.materials(asset_source, inputs)?;
    let decoded = images.par_iter().zip(names).map(|(image, name)| {
        let texture = image.decode(inputs).map_err(|cause| (name.span(), cause))?;
        let mut wearers =
            model.materials.iter().filter(|it| it.1[Channel::BaseColor as usize] == Some(image.number));
        Ok(given!(texture, for_hair: wearers.find_map(|it| it.0.strand_cutoff())))
    });
    let textures = jobs::bulk()
        .install(|| decoded.collect::<Vec<_>>())
        .into_iter()
        .collect::<Result<_, SpannedError>>()?;
    Ok(Model { textures, ..model })
}
