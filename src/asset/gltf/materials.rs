//! Materials, and the images that they use.

use glam::{Affine2, Vec2, Vec3};
use gltf_json::material::AlphaMode;
use gltf_json::texture::{MagFilter, WrappingMode};
use gltf_json::validation::Checked::{self, Valid};
use gltf_json::{Index, Root};
use rayon::prelude::*;
use serde::Deserialize;

use super::{Document, Interner, Outcome, item, uri, warn};
use crate::asset::{Alpha, Channel, ColorSpace, Image, Map, Material, Model, TextureHandle, Wrap};
use crate::files::Inputs;
use crate::gpu::Filter;

type Extensions = serde_json::Map<String, serde_json::Value>;

#[derive(Default)]
pub struct Materials {
    materials: Interner<Option<usize>, ()>,
    /// An image that serves as colour and as data needs two sets of mips.
    images: Interner<(usize, ColorSpace), ()>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct TextureTransform {
    offset: [f32; 2],
    rotation: f32,
    scale: Option<[f32; 2]>,
    tex_coord: Option<u32>,
}

impl Materials {
    /// The material's place in the model, to which it is added at its first use.
    pub fn add(
        &mut self,
        root: &Root,
        index: Option<Index<gltf_json::Material>>,
        model: &mut Model,
    ) -> Outcome<usize> {
        let number = self.materials.intern(index.map(|index| index.value()), ());
        if number == model.materials.len() {
            let default = gltf_json::Material::default();
            let source = index.map_or(Ok(&default), |index| item(&root.materials, index, "material"))?;
            let converted = self.convert(root, source, &mut model.warnings);
            model.materials.push(
                converted.map_err(|cause| format!("material {}: {cause}", index.map_or(0, |i| i.value())))?,
            );
        }
        Ok(number)
    }

    /// The images that the materials number.
    pub fn images(&self, document: &Document, inputs: &Inputs) -> Vec<Image> {
        self.images
            .list
            .par_iter()
            .map(|&((index, space), ())| image(document, index, space, inputs))
            .collect()
    }

    fn convert(
        &mut self,
        root: &Root,
        source: &gltf_json::Material,
        warnings: &mut Vec<String>,
    ) -> Outcome<(Material, [Option<usize>; Channel::COUNT])> {
        let pbr = &source.pbr_metallic_roughness;
        let extension = |name| source.extensions.as_ref().and_then(|all| all.others.get(name));
        let strength =
            extension("KHR_materials_emissive_strength").and_then(|it| it["emissiveStrength"].as_f64());
        let mut material = Material::new(Vec3::ONE)
            .base_color(pbr.base_color_factor.0.into())
            .metallic(pbr.metallic_factor.0)
            .roughness(pbr.roughness_factor.0)
            .emissive_nits(Vec3::from(source.emissive_factor.0) * strength.unwrap_or(1.0) as f32)
            .normal_scale(source.normal_texture.as_ref().map_or(1.0, |it| it.scale))
            .occlusion_strength(source.occlusion_texture.as_ref().map_or(1.0, |it| it.strength.0))
            .double_sided(source.double_sided)
            .unlit(extension("KHR_materials_unlit").is_some())
            .alpha(match source.alpha_mode {
                Valid(AlphaMode::Mask) => Alpha::Mask(source.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0)),
                Valid(AlphaMode::Blend) => Alpha::Blend,
                _ => Alpha::Opaque,
            });

        // The schema has three types of texture reference, with these fields in common.
        macro_rules! reference {
            ($info:expr) => {
                $info
                    .as_ref()
                    .map(|it| (it.index, it.tex_coord, it.extensions.as_ref().map(|all| &all.others)))
            };
        }
        let references = [
            (Channel::BaseColor, ColorSpace::Srgb, reference!(pbr.base_color_texture)),
            (Channel::MetallicRoughness, ColorSpace::Linear, reference!(pbr.metallic_roughness_texture)),
            (Channel::Normal, ColorSpace::Linear, reference!(source.normal_texture)),
            (Channel::Occlusion, ColorSpace::Linear, reference!(source.occlusion_texture)),
            (Channel::Emissive, ColorSpace::Srgb, reference!(source.emissive_texture)),
        ];
        let mut images = [None; Channel::COUNT];
        for (channel, space, reference) in references {
            let Some((index, uv_set, extensions)) = reference else { continue };
            let texture = item(&root.textures, index, "texture")?;
            let Some(image) = image_index(root, texture) else {
                warn(warnings, format!("texture {index} has no PNG, JPEG, KTX2 or DDS image"));
                continue;
            };
            images[channel as usize] = Some(self.images.intern((image, space), ()));
            material = material.map(channel, map(root, texture, uv_set, extensions, warnings)?);
        }
        material.check().map_err(|error| error.to_string())?;
        Ok((material, images))
    }
}

/// A map whose texture handle is filled in when the model joins a world.
fn map(
    root: &Root,
    texture: &gltf_json::Texture,
    uv_set: u32,
    extensions: Option<&Extensions>,
    warnings: &mut Vec<String>,
) -> Outcome<Map> {
    let transform =
        extensions.and_then(|all| all.get("KHR_texture_transform")).map(TextureTransform::deserialize);
    let transform =
        transform.transpose().map_err(|error| format!("KHR_texture_transform: {error}"))?.unwrap_or_default();
    let uv_set = transform.tex_coord.unwrap_or(uv_set);
    if uv_set > 1 {
        warn(warnings, format!("TEXCOORD_{uv_set} is not read, so TEXCOORD_0 takes its place"));
    }
    let scale = transform.scale.map_or(Vec2::ONE, Vec2::from);
    let map = Map::from(TextureHandle::default()).second_uvs(uv_set == 1).transform(
        Affine2::from_scale_angle_translation(scale, -transform.rotation, transform.offset.into()),
    );

    let Some(sampler) = texture.sampler else { return Ok(map) };
    let sampler = item(&root.samplers, sampler, "sampler")?;
    let wrap = |mode: Checked<WrappingMode>| match mode {
        Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    };
    let filter =
        if sampler.mag_filter == Some(Valid(MagFilter::Nearest)) { Filter::Nearest } else { Filter::Linear };
    Ok(map.wrap([sampler.wrap_s, sampler.wrap_t].map(wrap)).filter(filter))
}

/// The texture's image. One in KTX2 or DDS comes first, since it is smaller on the GPU.
fn image_index(root: &Root, texture: &gltf_json::Texture) -> Option<usize> {
    let named = |name| texture.extensions.as_ref()?.others.get(name)?["source"].as_u64();
    let compressed = ["MSFT_texture_dds", "KHR_texture_basisu"].into_iter().filter_map(named);
    compressed
        .map(|index| index as usize)
        .chain([texture.source.value()])
        .find(|&index| index < root.images.len())
}

fn image(document: &Document, index: usize, space: ColorSpace, inputs: &Inputs) -> Image {
    let image = &document.root.images[index];
    let bytes = match (image.buffer_view, &image.uri) {
        (Some(view), _) => document.view(view).map(|view| view.0.into()),
        (None, Some(uri)) => uri::read(uri, &document.folder, inputs),
        (None, None) => Err("it has neither a URI nor a buffer view".into()),
    };
    let file = image.uri.clone().filter(|uri| !uri.starts_with("data:"));
    let name = file.or_else(|| image.name.clone()).unwrap_or_else(|| format!("image {index}"));
    Image { number: index, name, space, bytes }
}
