//! A scene file's own materials.

use glam::{Affine2, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::asset_source::AssetSource;
use super::convert::{given, load_each};
use super::error::{SpannedError, WithSpan};
use super::format::{self, Document, Text};
use crate::asset::cooked::manifest::Kind;
use crate::asset::texture::AlphaUse;
use crate::asset::{
    Alpha, Channel, Dye, Image, Map, Material, MaterialLibrary, Model, Shield, TextureHandle,
};
use crate::files::{self, Inputs};
use crate::{Error, Result, jobs};

const HUMAN_SCATTER_M: Vec3 = Vec3::new(3.7e-3, 1.4e-3, 0.7e-3);

impl format::Material {
    fn maps(&self) -> impl Iterator<Item = (Channel, &Text)> {
        let all = [
            (Channel::BaseColor, &self.color_map),
            (Channel::Normal, &self.normal_map),
            (Channel::MetallicRoughness, &self.roughness_map),
            (Channel::Occlusion, &self.occlusion_map),
            (Channel::Emissive, &self.emissive_map),
            (Channel::Softness, &self.softness_map),
            (Channel::Thickness, &self.thickness_map),
            (Channel::Height, &self.height_map),
            (Channel::Wetness, &self.wetness_map),
        ];
        let custom = self.custom.iter().map(|custom| (Channel::Custom, &custom.map));
        all.into_iter().chain(custom).filter_map(|(channel, name)| Some((channel, name.as_ref()?)))
    }

    fn alpha(&self) -> Option<Alpha> {
        let effects = [
            self.blending.is_some(),
            self.resolution.is_some(),
            self.ghost == Some(true),
            self.depth_fade_m.is_some(),
            self.shield.is_some(),
        ];
        self.alpha_cutoff
            .map(Alpha::Mask)
            .or((self.opacity.is_some() || effects.contains(&true)).then_some(Alpha::Blend))
    }

    /// Without its maps and its style.
    fn core(&self) -> Material {
        let color = self.color.map_or(Vec3::ONE, Vec3::from).extend(self.opacity.unwrap_or(1.0));
        let emits = self.emissive_map.is_some().then_some(Vec3::ONE);
        let material = given!(Material::new(Vec3::ONE).base_color(color), roughness: self.roughness, smoothness: self.smoothness, metallic: self.metallic);
        let material = given!(material, normal_scale: self.normal_scale, emissive_nits: self.emissive_nits.map(Vec3::from).or(emits));
        given!(material, alpha: self.alpha(), double_sided: self.double_sided, unlit: self.unlit)
    }

    fn translucent(&self, material: Material) -> Material {
        let shield = self.shield.as_ref().map(|it| {
            let shield =
                it.rim.iter().fold(Shield::new(it.extrusion_m), |shield, rim| shield.rim(rim.0[0], rim.0[1]));
            given!(shield, body: it.body, contact_m: it.contact_m)
        });
        let material = given!(material, blending: self.blending, resolution: self.resolution, ghost: self.ghost.filter(|&is| is));
        let material = given!(material, depth_fade_m: self.depth_fade_m, shield: shield, alpha: self.alpha());
        let material = self.glass.iter().fold(material, |mut material, it| {
            let lobes = &mut material.lobes;
            (lobes.transmission, lobes.ior, lobes.thickness) =
                (1.0, it.ior.unwrap_or(1.5), it.thickness_m.unwrap_or(0.0));
            given!(material, thin_shell: it.thin_shell, refracts_cubemap: it.cubemap)
        });
        let material =
            self.water.iter().fold(material, |material, it| material.water(it.color.into(), it.distance_m));
        self.waves.iter().fold(material, |material, it| material.waves(it.slope, it.length_m))
    }

    /// Adds what goes beyond glTF and needs no file.
    fn styled(&self, material: Material) -> Material {
        let material = self.translucent(material);
        let material = given!(material, cloth: self.cloth.map(Vec3::from), light_wrap: self.light_wrap.map(Vec3::from), glow_nits: self.glow_nits);
        let material = given!(material, fuzz: self.fuzz, translucency: self.translucency, retro_reflection: self.retro_reflection);
        let material = given!(material, follows_exposure: self.follows_exposure, occlusion_saturation: self.occlusion_saturation, parallax_m: self.parallax_m);
        let material =
            given!(material, wetness: self.wetness, porosity: self.porosity, dye: self.dye.as_ref().map(dye));
        let material = given!(material, takes_decals: self.takes_decals, takes_weather: self.takes_weather);
        let material = self
            .character_light
            .iter()
            .fold(material, |material, it| material.character_light(it.strength, it.distance_m));
        let material = self.skin.iter().fold(material, |material, it| {
            material.skin(it.scatter_m.map_or(HUMAN_SCATTER_M, Vec3::from), it.thickness_m)
        });
        self.hair.iter().fold(material, |material, it| {
            material.hair(it.share.unwrap_or(0.4), it.shift_degrees.unwrap_or(10.0).to_radians())
        })
    }

    /// A change to a model's material, which keeps each part that this entry says nothing of. `own` is the entry's material, with its maps.
    pub(super) fn overlay(
        &self,
        own: Material,
    ) -> impl Fn(Material) -> Material + Clone + Send + Sync + use<> {
        let has_color = self.color.is_some() || self.color_map.is_some();
        let has_finish = [self.roughness, self.smoothness, self.metallic].iter().any(Option::is_some)
            || self.roughness_map.is_some()
            || self.gear.is_some();
        let has_emission = self.emissive_nits.is_some() || self.emissive_map.is_some();
        let has_normal = self.normal_map.is_some() || self.normal_scale.is_some();
        let (opacity, alpha, double_sided, unlit, cloth) =
            (self.opacity, self.alpha(), self.double_sided, self.unlit, self.cloth);
        let (wraps, transmits) = (self.light_wrap.is_some(), self.glass.is_some() || self.water.is_some());
        move |mut it| {
            if has_color {
                it.base_color = own.base_color.with_w(it.base_color.w);
            }
            it.base_color.w = opacity.unwrap_or(it.base_color.w);
            if has_finish {
                (it.metallic, it.roughness, it.maps[Channel::MetallicRoughness as usize]) =
                    (own.metallic, own.roughness, None);
            }
            if has_emission {
                (it.emissive_nits, it.lobes.emissive_strength) = (own.emissive_nits, 1.0);
            }
            if has_normal {
                it.normal_scale = own.normal_scale;
            }
            // The roughness that cooking makes of a normal map belongs with this entry's own factor.
            let maps = it.maps.iter_mut().zip(own.maps).zip(Channel::ALL);
            maps.filter(|(_, channel)| has_finish || *channel != Channel::MetallicRoughness)
                .for_each(|((map, own), _)| *map = own.or(*map));
            if transmits {
                let (to, from) = (&mut it.lobes, &own.lobes);
                (to.transmission, to.ior, to.thickness) = (from.transmission, from.ior, from.thickness);
                (to.attenuation_color, to.attenuation_m) = (from.attenuation_color, from.attenuation_m);
            }
            it.style = own.style.clone();
            let it = given!(it, alpha: alpha, double_sided: double_sided, unlit: unlit, cloth: cloth.map(Vec3::from));
            let it = given!(it, light_wrap: wraps.then_some(own.style.light_wrap));
            own.style.hair.iter().fold(it, |it, &fraction| it.hair(fraction, own.style.hair_shift_radians))
        }
    }
}

fn dye(it: &format::Dye) -> Dye {
    let dye = it.worn.iter().fold(Dye::new(it.color.into(), it.metallic), |dye, worn| {
        dye.worn(worn.color.into(), worn.metallic, worn.roughness_factor.unwrap_or(1.0))
    });
    given!(dye, wear: it.wear)
}

impl Document {
    /// Its materials as a model without meshes, and the images that they number, each with its place in the text.
    pub fn materials(
        &self,
        asset_source: &AssetSource,
        inputs: &Inputs,
    ) -> Result<(Model, Vec<Image>, Vec<&Text>), SpannedError> {
        let (mut model, mut images, mut names) = (Model::default(), Vec::<Image>::new(), Vec::new());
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
                    images.push(Image { number: images.len(), name, reading: space.into(), bytes });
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
        // A cooked model holds no style.
        let mut styled = Material { style: entry.styled(entry.core()).style, ..material.clone() };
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
            let mut values = [0.0; 8];
            let given = values
                .get_mut(..it.values.len())
                .ok_or((it.path.span(), "a custom material has at most 8 values".to_owned()))?;
            given.copy_from_slice(&it.values);
            styled = styled.custom(
                asset_source.shader(it.path.get_ref(), inputs).at(&it.path)?,
                [0, 4].map(|first| Vec4::from_slice(&values[first..])),
            );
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
