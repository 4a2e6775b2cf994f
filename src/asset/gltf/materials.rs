//! Materials, and the images that they use.

use glam::Vec3;
use gltf_json::Index;
use gltf_json::texture::{MagFilter, MinFilter, WrappingMode};
use gltf_json::validation::Checked::{self, Valid};
use rayon::prelude::*;
use serde_json::Value;

use super::document::Document;
use super::schema::{Root, extension, number, read_numbers};
use super::shared::{Interner, Outcome, item, warn};
use super::uri;
use crate::asset::material::{Alpha, Channel, FACTORS, Map, Material, TextureHandle, Wrap};
use crate::asset::model::{Model, ModelImage};
use crate::asset::rig::Property;
use crate::asset::texture::{ColorSpace, Reading};
use crate::files::Inputs;
use crate::gpu::Filter;

macro_rules! of {
    ($extension:literal / $name:literal) => {
        concat!("/extensions/KHR_materials_", $extension, "/", $name)
    };
}

/// The path of each texture. Of two for one channel, the later counts.
pub static TEXTURES: &[(&str, Channel)] = &[
    ("/pbrMetallicRoughness/baseColorTexture", Channel::BaseColor),
    ("/pbrMetallicRoughness/metallicRoughnessTexture", Channel::MetallicRoughness),
    ("/normalTexture", Channel::Normal),
    ("/occlusionTexture", Channel::Occlusion),
    ("/emissiveTexture", Channel::Emissive),
    (of!("specular" / "specularTexture"), Channel::Specular),
    (of!("specular" / "specularColorTexture"), Channel::SpecularColor),
    (of!("clearcoat" / "clearcoatTexture"), Channel::Clearcoat),
    (of!("clearcoat" / "clearcoatRoughnessTexture"), Channel::ClearcoatRoughness),
    (of!("clearcoat" / "clearcoatNormalTexture"), Channel::ClearcoatNormal),
    (of!("sheen" / "sheenColorTexture"), Channel::SheenColor),
    (of!("sheen" / "sheenRoughnessTexture"), Channel::SheenRoughness),
    (of!("transmission" / "transmissionTexture"), Channel::Transmission),
    (of!("volume" / "thicknessTexture"), Channel::Thickness),
    (of!("diffuse_transmission" / "diffuseTransmissionTexture"), Channel::DiffuseTransmission),
    (of!("diffuse_transmission" / "diffuseTransmissionColorTexture"), Channel::DiffuseTransmissionColor),
    (of!("iridescence" / "iridescenceTexture"), Channel::Iridescence),
    (of!("iridescence" / "iridescenceThicknessTexture"), Channel::IridescenceThickness),
    (of!("anisotropy" / "anisotropyTexture"), Channel::Anisotropy),
    (of!("pbrSpecularGlossiness" / "diffuseTexture"), Channel::BaseColor),
    (of!("pbrSpecularGlossiness" / "specularGlossinessTexture"), Channel::SpecularColor),
    (of!("pbrSpecularGlossiness" / "specularGlossinessTexture"), Channel::Glossiness),
];

/// What a material asks of its meshes, beyond its maps.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    /// The sets of texture coordinates that become the first and the second.
    pub uv_sets: [u32; 2],
    /// Even at a strength of 0, which a clip may raise.
    pub is_anisotropic: bool,
}

#[derive(Default)]
pub struct Materials {
    /// By their numbers and whether they are made unlit.
    materials: Interner<(Option<usize>, bool), Needs>,
    /// An image needs other mips as colour than as data, and as the colour of what has holes than of what is opaque.
    images: Interner<(usize, ColorSpace, bool), ()>,
}

impl Materials {
    /// The material's place in the model, to which it is added at its first use.
    pub fn add(
        &mut self,
        root: &Root,
        (index, is_unlit): (Option<usize>, bool),
        model: &mut Model,
    ) -> Outcome<(usize, Needs)> {
        let number = self.materials.intern((index, is_unlit), Needs::default());
        if number == model.materials.len() {
            let source = index.map_or(Ok(&Value::Null), |index| {
                item(&root.materials, Index::new(index as u32), "material")
            })?;
            let converted = self.convert(root, source, number, &mut model.warnings);
            model
                .materials
                .push(converted.map_err(|cause| format!("material {}: {cause}", index.unwrap_or(0)))?);
            model.materials[number].0.unlit |= is_unlit;
            model.material_names.push(source["name"].as_str().unwrap_or_default().into());
        }
        Ok((number, self.materials.list[number].1))
    }

    /// The places in the model of one of the file's materials.
    pub fn numbers(&self, index: usize) -> Vec<u32> {
        [false, true]
            .iter()
            .filter_map(|&is_unlit| self.materials.numbers.get(&(Some(index), is_unlit)))
            .map(|&it| it as u32)
            .collect()
    }

    /// The images that the materials number.
    pub fn images(&self, document: &Document, model: &Model, inputs: &Inputs) -> Vec<ModelImage> {
        self.images
            .list
            .par_iter()
            .zip(model.alpha_uses(self.images.list.len()))
            .map(|(&((index, space, _), ()), alpha)| {
                image(document, index, Reading { alpha: alpha.unwrap_or_default(), ..space.into() }, inputs)
            })
            .collect()
    }

    fn convert(
        &mut self,
        root: &Root,
        source: &Value,
        place: usize,
        warnings: &mut Vec<String>,
    ) -> Outcome<(Material, [Option<usize>; Channel::COUNT])> {
        let mut material = factors(source);
        for path in stray_values(source) {
            warn(warnings, format!("the {path} of a material is not all numbers, so its default fills in"));
        }
        let is_glossy = source.pointer("/extensions/KHR_materials_pbrSpecularGlossiness").is_some();
        let textures = TEXTURES.iter().filter(|texture| !(is_glossy && texture.0.starts_with("/pbr")));
        let textures =
            Vec::from_iter(textures.filter_map(|&(path, channel)| Some((source.pointer(path)?, channel))));

        let mut uv_sets = Vec::from_iter(textures.iter().map(|texture| uv_set(texture.0)));
        uv_sets.sort_unstable();
        uv_sets.dedup();
        let uv_sets = match uv_sets[..] {
            [] => [0, 1],
            [only] => [only; 2],
            [first, second] => [first, second],
            [first, second, third, ..] => {
                warn(
                    warnings,
                    format!(
                        "a material has two UV sets at most, so TEXCOORD_{first} takes the place of TEXCOORD_{third}"
                    ),
                );
                [first, second]
            }
        };
        self.materials.list[place].1 =
            Needs { uv_sets, is_anisotropic: source["extensions"].get("KHR_materials_anisotropy").is_some() };

        let (mut images, mut base_image) = ([None; Channel::COUNT], None);
        for (reference, channel) in textures {
            let index = Index::new(number(&reference["index"]).ok_or("a texture has no index")? as u32);
            let texture = item(&root.textures, index, "texture")?;
            if channel == Channel::BaseColor {
                base_image = image_index(root, texture);
            }
            let second_uvs = uv_sets[0] != uv_sets[1] && uv_set(reference) == uv_sets[1];
            material = material.map(channel, map(root, texture, reference)?.second_uvs(second_uvs));
            let tests_alpha = material.alpha != Alpha::Opaque
                && base_image == image_index(root, texture)
                && channel.space() == ColorSpace::Srgb;
            images[channel as usize] = image_index(root, texture)
                .map(|image| self.images.intern((image, channel.space(), tests_alpha), ()));
            if images[channel as usize].is_none() {
                warn(warnings, format!("texture {index} has no PNG, JPEG, WebP, KTX2 or DDS image"));
                material.do_without(channel as usize);
            }
        }
        material.check().map_err(|error| error.to_string())?;
        Ok((material, images))
    }
}

fn factors(source: &Value) -> Material {
    let extensions = &source["extensions"];
    let mut material = Material::new(Vec3::ONE)
        .metallic(1.0)
        .double_sided(source["doubleSided"] == true)
        .unlit(extensions.get("KHR_materials_unlit").is_some())
        .alpha(match source["alphaMode"].as_str() {
            Some("MASK") => Alpha::Mask(0.5),
            Some("BLEND") => Alpha::Blend,
            _ => Alpha::Opaque,
        });
    FACTORS.iter().for_each(|(path, field)| read_numbers(source.pointer(path), field(&mut material)));
    let Some(glossy) = extensions.get("KHR_materials_pbrSpecularGlossiness") else { return material };
    // That model is a non-metal whose reflectance is given outright, as `KHR_materials_ior` sets out.
    let (mut diffuse, mut specular, mut glossiness) = ([1.0; 4], [1.0; 3], [1.0]);
    read_numbers(glossy.get("diffuseFactor"), &mut diffuse);
    read_numbers(glossy.get("specularFactor"), &mut specular);
    read_numbers(glossy.get("glossinessFactor"), &mut glossiness);
    material
        .base_color(diffuse.into())
        .metallic(0.0)
        .roughness(1.0 - glossiness[0])
        .ior(0.0)
        .specular(1.0, specular.into())
}

/// The paths of the factors that hold something else than numbers. Exporters write `null` for one that is not finite.
fn stray_values(source: &Value) -> impl Iterator<Item = String> {
    let glossy = [
        of!("pbrSpecularGlossiness" / "diffuseFactor"),
        of!("pbrSpecularGlossiness" / "specularFactor"),
        of!("pbrSpecularGlossiness" / "glossinessFactor"),
    ];
    let transforms =
        TEXTURES.iter().filter(|texture| source.pointer(texture.0).is_some()).flat_map(|texture| {
            TRANSFORM_PARTS.map(|(part, _)| format!("{}/extensions/KHR_texture_transform/{part}", texture.0))
        });
    let is_stray = |value: &Value| {
        !value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().all(Value::is_number)
    };
    let paths = FACTORS.iter().map(|factor| factor.0).chain(glossy).map(String::from).chain(transforms);
    paths
        .filter(move |path| source.pointer(path).is_some_and(is_stray))
        .map(|path| path[1..].replace('/', "."))
}

fn uv_set(reference: &Value) -> u32 {
    let of_transform = number(&reference["extensions"]["KHR_texture_transform"]["texCoord"]);
    of_transform.or(number(&reference["texCoord"])).unwrap_or(0) as u32
}

/// The parts of `KHR_texture_transform`, each with its place among the slots of [`Property::map_transform`].
pub const TRANSFORM_PARTS: [(&str, std::ops::Range<usize>); 3] =
    [("offset", 0..2), ("rotation", 2..3), ("scale", 3..5)];

pub fn transform_slots(reference: &Value) -> [f32; 5] {
    let (transform, mut slots) =
        (&reference["extensions"]["KHR_texture_transform"], [0.0, 0.0, 0.0, 1.0, 1.0]);
    TRANSFORM_PARTS
        .into_iter()
        .for_each(|(name, range)| read_numbers(transform.get(name), &mut slots[range]));
    slots
}

/// A map whose texture handle is filled in when the model joins a world.
fn map(root: &Root, texture: &gltf_json::Texture, reference: &Value) -> Outcome<Map> {
    let map =
        Map::from(TextureHandle::default()).transform(Property::map_transform(transform_slots(reference)));
    let Some(sampler) = texture.sampler else { return Ok(map) };
    let sampler = item(&root.samplers, sampler, "sampler")?;
    let wrap = |mode: Checked<WrappingMode>| match mode {
        Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    };
    let filter =
        if sampler.mag_filter == Some(Valid(MagFilter::Nearest)) { Filter::Nearest } else { Filter::Linear };
    let (min_filter, mip_filter) = match sampler.min_filter {
        Some(Valid(MinFilter::Nearest)) => (Filter::Nearest, None),
        Some(Valid(MinFilter::Linear)) => (Filter::Linear, None),
        Some(Valid(MinFilter::NearestMipmapNearest)) => (Filter::Nearest, Some(Filter::Nearest)),
        Some(Valid(MinFilter::LinearMipmapNearest)) => (Filter::Linear, Some(Filter::Nearest)),
        Some(Valid(MinFilter::NearestMipmapLinear)) => (Filter::Nearest, Some(Filter::Linear)),
        _ => (Filter::Linear, Some(Filter::Linear)),
    };
    Ok(map
        .wrap([sampler.wrap_s, sampler.wrap_t].map(wrap))
        .filter(filter)
        .min_filter(min_filter)
        .mip_filter(mip_filter))
}

/// The texture's image. One in KTX2 or DDS comes first, since it is smaller on the GPU.
fn image_index(root: &Root, texture: &gltf_json::Texture) -> Option<usize> {
    let named = |name| number(&extension!(texture, name)?["source"]);
    let others = ["MSFT_texture_dds", "KHR_texture_basisu", "EXT_texture_webp"].into_iter().filter_map(named);
    others.chain([texture.source.value()]).find(|&index| index < root.images.len())
}

fn image(document: &Document, index: usize, reading: Reading, inputs: &Inputs) -> ModelImage {
    let image = &document.root.images[index];
    let read = match (image.buffer_view, &image.uri) {
        (Some(view), _) => document.view(view).map(|view| (view.0.into(), None)),
        (None, Some(uri)) => uri::read_with_path(uri, &document.folder, inputs),
        (None, None) => Err("it has neither a URI nor a buffer view".into()),
    };
    let file = image.uri.clone().filter(|uri| !uri.starts_with("data:"));
    let name = file.or_else(|| image.name.clone()).unwrap_or_else(|| format!("image {index}"));
    let path = read.as_ref().ok().and_then(|it| it.1.clone());
    ModelImage { number: index, name, reading, bytes: read.map(|it| it.0), path }
}
