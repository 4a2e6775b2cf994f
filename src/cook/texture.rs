//! From an image and a recipe to compressed mips.

use glam::UVec2;
use intel_tex_2::{Surface, bc4, bc5, bc6h, bc7};
use rayon::prelude::*;

use super::filter::MeanNormals;
use super::import_settings::{ImportSettings, RoughnessFromNormals};
use crate::asset::texture::mips::{encode_srgb, from_halves};
use crate::asset::texture::{AlphaUse, ColorSpace, Texture, to_byte};
use crate::gpu::{AS_STORED, Format, ImageDesc, Swizzle};

/// Texels in one job.
const STRIP_TEXELS: u32 = 1 << 16;

/// One mip, of RGBA bytes.
type Texels = Vec<[u8; 4]>;

/// `normals` is the normal map of a fold.
pub fn cook(settings: ImportSettings, image: Option<Texture>, normals: Option<Texture>) -> Texture {
    puffin::profile_function!();
    let normals = normals.map(Texture::without_blocks);
    let image = if let ImportSettings::Hair { cutoff } = settings {
        image.map(|it| it.for_hair(cutoff))
    } else {
        image
    };
    let image = image.unwrap_or_else(|| {
        // Half the size, since the finest mip has lost nothing.
        let size = normals.as_ref().map_or(UVec2::ONE, |normals| normals.desc.mip_size(1));
        let desc = ImageDesc::new(Format::R8G8B8A8_UNORM, size).mips(u32::MAX);
        Texture::new("roughness", desc, vec![255; desc.bytes() as usize])
    });
    let changes_mips = matches!(
        settings,
        ImportSettings::Color(AlphaUse::Mask(_)) | ImportSettings::Data { fold: Some(_), .. }
    );
    if image.desc.has_blocks() && image.desc == image.desc.mips(u32::MAX) && !changes_mips {
        // Compressing it again could only lose more.
        return image;
    }
    let image = image.without_blocks().with_all_mips();
    let (size, space) = (image.desc.size, ColorSpace::of(image.desc.format));
    let is_bright =
        || (0..size.element_product() as usize).any(|index| image.texel(index).max_element() > 1.0);
    if image.is_float()
        && (settings == ImportSettings::Environment
            || (matches!(settings, ImportSettings::Color(_)) && is_bright()))
    {
        let mips = (0..image.desc.mips).map(|mip| image.mip(mip).as_chunks::<8>().0);
        return compress(Format::BC6H_UFLOAT_BLOCK, size, image.swizzle, mips);
    }
    match settings {
        ImportSettings::Normal => {
            let means = MeanNormals::new(&image, 1.0);
            let mip = |mip: u32| {
                let texels = (0..means.desc.mip_size(mip).element_product() as usize).into_par_iter();
                texels
                    .map(|index| {
                        means
                            .at(mip, index)
                            .normalize_or_zero()
                            .truncate()
                            .to_array()
                            .map(|it| to_byte(it * 0.5 + 0.5))
                    })
                    .collect::<Vec<_>>()
            };
            compress(Format::BC5_UNORM_BLOCK, size, AS_STORED, (0..means.desc.mips).map(mip))
        }
        ImportSettings::Data { channels, fold } => {
            let mut mips = byte_mips(&image, ColorSpace::Linear);
            if let Some((fold, normals)) = fold.zip(normals) {
                roughen(&mut mips, image.desc, fold, &normals);
            }
            pack(&mips, size, channels)
        }
        ImportSettings::Color(_) | ImportSettings::Hair { .. } | ImportSettings::Environment => {
            let space = if image.is_float() { ColorSpace::Srgb } else { space };
            let mut mips = byte_mips(&image, space);
            // Decoding has done this, unless the file has mips of its own.
            if let (ImportSettings::Color(alpha), None) = (settings, image.mips_for) {
                alpha.finish_mips(image.desc, &mut Vec::from_iter(mips.iter_mut().map(Vec::as_mut_slice)));
            }
            // BC7 may not keep an alpha of exactly 1.
            let is_opaque = mips[0].iter().all(|texel| texel[3] == 255);
            let format = space.choose(Format::BC7_SRGB_BLOCK, Format::BC7_UNORM_BLOCK);
            compress(format, size, if is_opaque { *b"rgb1" } else { AS_STORED }, mips.iter())
        }
    }
}

/// Floats are encoded in `space`.
fn byte_mips(image: &Texture, space: ColorSpace) -> Vec<Texels> {
    let image = image.clone().unswizzled();
    let narrowed = |&texel: &[u8; 8]| {
        let light = from_halves(texel);
        let encoded =
            if space == ColorSpace::Srgb { light.truncate().map(encode_srgb).extend(light.w) } else { light };
        encoded.to_array().map(to_byte)
    };
    let mip = |mip| match image.is_float() {
        true => image.mip(mip).as_chunks().0.iter().map(narrowed).collect(),
        false => image.mip(mip).as_chunks().0.into(),
    };
    (0..image.desc.mips).map(mip).collect()
}

fn roughen(mips: &mut [Texels], desc: ImageDesc, fold: RoughnessFromNormals, normals: &Texture) {
    let (means, factor) = (MeanNormals::new(normals, fold.normal_scale), fold.factor.clamp(0.0, 1.0));
    // The first mip is magnified too, and then the bumps are there to be seen.
    mips[0].iter_mut().for_each(|texel| texel[1] = to_byte(f32::from(texel[1]) / 255.0 * factor));
    for (mip, texels) in (1..).zip(&mut mips[1..]) {
        for (texel, lost) in texels.iter_mut().zip(means.lost_alpha2(desc.mip_size(mip))) {
            texel[1] = to_byte(((f32::from(texel[1]) / 255.0 * factor).powi(4) + lost).sqrt().sqrt());
        }
    }
}

/// Stores only the channels that are read and that differ, and leaves the rest to the swizzle.
fn pack(mips: &[Texels], size: UVec2, channels: [bool; 3]) -> Texture {
    let (mut stored, mut swizzle) = (Vec::new(), *b"1111");
    let all = |holds: &dyn Fn(&[u8; 4]) -> bool| mips.iter().flatten().all(holds);
    for channel in (0..3).filter(|&channel| channels[channel] && !all(&|texel| texel[channel] == 255)) {
        let same = stored.iter().position(|&other: &usize| all(&|texel| texel[other] == texel[channel]));
        swizzle[channel] = match same {
            None if all(&|texel| texel[channel] == 0) => b'0',
            Some(place) => AS_STORED[place],
            None => {
                stored.push(channel);
                AS_STORED[stored.len() - 1]
            }
        };
    }
    fn picked<const N: usize>(mips: &[Texels], channels: [usize; N]) -> impl Iterator<Item = Vec<[u8; N]>> {
        mips.iter()
            .map(move |texels| texels.iter().map(|texel| channels.map(|channel| texel[channel])).collect())
    }
    match stored[..] {
        [_, _, _] => {
            let opaque =
                mips.iter().map(|texels| Vec::from_iter(texels.iter().map(|&[r, g, b, _]| [r, g, b, 255])));
            compress(Format::BC7_UNORM_BLOCK, size, swizzle, opaque)
        }
        [first, second] => compress(Format::BC5_UNORM_BLOCK, size, swizzle, picked(mips, [first, second])),
        _ => compress(
            Format::BC4_UNORM_BLOCK,
            size,
            swizzle,
            picked(mips, [stored.first().copied().unwrap_or(0)]),
        ),
    }
}

fn compress<const N: usize>(
    format: Format,
    size: UVec2,
    swizzle: Swizzle,
    mips: impl Iterator<Item = impl AsRef<[[u8; N]]>>,
) -> Texture {
    let desc = ImageDesc::new(format, size).mips(u32::MAX);
    let mut bytes = Vec::with_capacity(desc.bytes() as usize);
    for (mip, texels) in (0..).zip(mips) {
        let (size, texels) = (desc.mip_size(mip), texels.as_ref());
        let padded = size.map(|extent| extent.next_multiple_of(4));
        let rows = (STRIP_TEXELS / padded.x).next_multiple_of(4);
        let strips = (0..padded.y.div_ceil(rows)).into_par_iter().map(|strip| {
            // A block that reaches past an edge repeats the last texel, which costs its real texels nothing.
            let lines = (strip * rows..padded.y.min((strip + 1) * rows))
                .map(|y| &texels[(y.min(size.y - 1) * size.x) as usize..][..size.x as usize]);
            let whole = lines.flat_map(|line| {
                line.iter().chain(std::iter::repeat(&line[line.len() - 1])).take(padded.x as usize)
            });
            encode(format, padded.x, &Vec::from_iter(whole.copied()))
        });
        bytes.extend(strips.collect::<Vec<_>>().into_iter().flatten());
    }
    Texture { swizzle, ..Texture::new("texture", desc, bytes) }
}

fn encode<const N: usize>(format: Format, width: u32, texels: &[[u8; N]]) -> Vec<u8> {
    fn surface<const N: usize, const M: usize>(width: u32, texels: &[[u8; N]]) -> Surface<'_, M> {
        Surface {
            data: texels.as_flattened(),
            width,
            height: texels.len() as u32 / width,
            stride: width * N as u32,
        }
    }
    match format {
        Format::BC4_UNORM_BLOCK => bc4::compress_blocks(&surface(width, texels)),
        Format::BC5_UNORM_BLOCK => bc5::compress_blocks(&surface(width, texels)),
        Format::BC6H_UFLOAT_BLOCK => bc6h::compress_blocks(&bc6h::basic_settings(), &surface(width, texels)),
        _ if texels.iter().all(|texel| texel[N - 1] == 255) => {
            bc7::compress_blocks(&bc7::opaque_fast_settings(), &surface(width, texels))
        }
        _ => bc7::compress_blocks(&bc7::alpha_fast_settings(), &surface(width, texels)),
    }
}
