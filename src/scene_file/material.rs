//! A material's table in a scene file, and the material that it describes.

use glam::Vec3;

use super::convert::given;
use super::format::{self, Text, Triple, tables};
use super::lobes::LobeTables;
use crate::asset::{Alpha, Blending, Channel, Dye, Material, Resolution, Shield};

const HUMAN_SCATTER_M: Vec3 = Vec3::new(3.7e-3, 1.4e-3, 0.7e-3);

tables! {
    MaterialTable {
        color: Option<Triple>,
        roughness: Option<f32>,
        color_map: Option<Text>,
        normal_map: Option<Text>,
        roughness_map: Option<Text>,
        occlusion_map: Option<Text>,
        normal_scale: Option<f32>,
        tile_m: Option<f32>,
        metallic: Option<f32>,
        smoothness: Option<f32>,
        opacity: Option<f32>,
        alpha_cutoff: Option<f32>,
        double_sided: Option<bool>,
        unlit: Option<bool>,
        emissive_nits: Option<Triple>,
        emissive_map: Option<Text>,
        glow_nits: Option<f32>,
        follows_exposure: Option<f32>,
        character_light: Option<format::CharacterLight>,
        fuzz: Option<f32>,
        translucency: Option<f32>,
        softness_map: Option<Text>,
        retro_reflection: Option<f32>,
        lobe: Option<format::Ramp>,
        iridescence: Option<format::Iridescence>,
        gear: Option<format::Gear>,
        dye: Option<format::Dye>,
        skin: Option<format::Skin>,
        thickness_map: Option<Text>,
        hair: Option<format::Hair>,
        cloth: Option<Triple>,
        light_wrap: Option<Triple>,
        occlusion_saturation: Option<f32>,
        height_map: Option<Text>,
        parallax_m: Option<f32>,
        wetness: Option<f32>,
        porosity: Option<f32>,
        wetness_map: Option<Text>,
        takes_decals: Option<bool>,
        takes_weather: Option<bool>,
        lobes: Option<LobeTables>,
        custom: Option<format::Custom>,
        blending: Option<Blending>,
        resolution: Option<Resolution>,
        ghost: Option<bool>,
        depth_fade_m: Option<f32>,
        shield: Option<format::Shield>,
        glass: Option<format::Glass>,
        water: Option<format::Water>,
        waves: Option<format::Waves>,
        sway: Option<format::Sway>,
    }
}

impl MaterialTable {
    pub(super) fn maps(&self) -> impl Iterator<Item = (Channel, &Text)> {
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
        all.into_iter()
            .chain(custom)
            .chain(self.lobes.iter().flat_map(LobeTables::maps))
            .filter_map(|(channel, name)| Some((channel, name.as_ref()?)))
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
    pub(super) fn core(&self) -> Material {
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
    pub(super) fn styled(&self, material: Material) -> Material {
        let material =
            self.lobes.iter().fold(self.translucent(material), |material, it| it.setter()(material));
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
        let lobes = self.lobes.as_ref().map(LobeTables::setter);
        move |it| {
            let mut it = lobes.iter().fold(it, |it, set| set(it));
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
