//! What each image of a model becomes, which follows from what its materials do with it.

use rustc_hash::FxHashMap;

use crate::asset::texture::{AlphaUse, ColorSpace, peek};
use crate::asset::{Channel, Material, Model};
use crate::gpu::Format;

/// How one texture is made from an image. All of it is part of the texture's name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ImportSettings {
    Color(AlphaUse),
    /// With the mips of [`Texture::for_hair`](crate::Texture::for_hair).
    Hair {
        cutoff: f32,
    },
    Normal,
    /// Which of occlusion, roughness and metalness are read, in red, green and blue.
    Data {
        channels: [bool; 3],
        fold: Option<RoughnessFromNormals>,
    },
    Environment,
}

/// Adds to each mip's roughness the bumps that a normal map has lost at that size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RoughnessFromNormals {
    pub normal_scale: f32,
    /// The material's roughness. It moves into the texture, which could not otherwise rise above it.
    pub factor: f32,
}

#[derive(Clone, Copy, PartialEq)]
pub struct TextureJob {
    /// `None` for the roughness of a material that has no map of it.
    pub image: Option<usize>,
    /// The normal map of a fold.
    pub normals: Option<usize>,
    pub settings: ImportSettings,
}

type Slot = (Material, [Option<usize>; Channel::COUNT]);

const COLOR: usize = Channel::BaseColor as usize;
const ROUGHNESS: usize = Channel::MetallicRoughness as usize;
const NORMAL: usize = Channel::Normal as usize;
const OCCLUSION: usize = Channel::Occlusion as usize;

/// Makes the model's materials number the jobs, where they numbered images. `alphas` has one for each image.
pub fn jobs(model: &mut Model, alphas: &[AlphaUse]) -> Vec<TextureJob> {
    // An image that materials share stays one texture, so all of them have a say in it.
    let mut users = FxHashMap::<usize, Vec<&Slot>>::default();
    for slot in &model.materials {
        slot.1.iter().flatten().for_each(|&image| users.entry(image).or_default().push(slot));
    }
    // A fold bakes in numbers that a clip may change.
    let folds = !(0..model.materials.len() as u32).any(|material| model.rig.drives_material(material));
    let shared: FxHashMap<_, _> = users
        .iter()
        .map(|(&image, users)| (image, [color(image, users, alphas[image]), data(image, users, folds)]))
        .collect();

    let (mut all, mut numbers) = (Vec::new(), FxHashMap::default());
    for (material, images) in &mut model.materials {
        let mut own: [_; Channel::COUNT] = std::array::from_fn(|channel| {
            Some(match (channel, images[channel]?) {
                (ROUGHNESS | OCCLUSION, image) => shared[&image][1],
                (_, image) if Channel::ALL[channel].space() == ColorSpace::Srgb => shared[&image][0],
                (_, image) => TextureJob {
                    image: Some(image),
                    normals: None,
                    settings: ImportSettings::of(Channel::ALL[channel]),
                },
            })
        });
        if folds
            && images[ROUGHNESS].is_none()
            && images[NORMAL].is_some()
            && material.roughness < 1.0
            && !material.unlit
            && images[Channel::Gear as usize].is_none()
        {
            let fold = Some(RoughnessFromNormals {
                normal_scale: material.normal_scale,
                factor: material.roughness,
            });
            let settings = ImportSettings::Data { channels: [false, true, false], fold };
            own[ROUGHNESS] = Some(TextureJob { image: None, normals: images[NORMAL], settings });
            material.maps[ROUGHNESS] = material.maps[NORMAL];
        }
        if let Some(ImportSettings::Data { fold: Some(fold), .. }) = own[ROUGHNESS].map(|job| job.settings)
            && fold.factor == material.roughness
        {
            material.roughness = 1.0;
        }
        *images = own.map(|job| {
            let job = job?;
            Some(*numbers.entry((job.image, job.normals, format!("{:?}", job.settings))).or_insert_with(
                || {
                    all.push(job);
                    all.len() - 1
                },
            ))
        });
    }
    all
}

fn color(image: usize, users: &[&Slot], alpha: AlphaUse) -> TextureJob {
    let materials = || users.iter().filter(|slot| slot.1[COLOR] == Some(image)).map(|slot| &slot.0);
    if let Some(cutoff) = materials().find_map(Material::strand_cutoff) {
        return TextureJob { image: Some(image), normals: None, settings: ImportSettings::Hair { cutoff } };
    }
    TextureJob { image: Some(image), normals: None, settings: ImportSettings::Color(alpha) }
}

fn data(image: usize, users: &[&Slot], folds: bool) -> TextureJob {
    let rough = || users.iter().filter(|slot| slot.1[ROUGHNESS] == Some(image));
    let occludes = users.iter().any(|slot| slot.1[OCCLUSION] == Some(image));
    let channels = [occludes, rough().next().is_some(), rough().any(|slot| !folds || slot.0.metallic > 0.0)];
    // Bumps can be folded in only where both maps lie alike on the surface.
    let bumps = |(material, images): &Slot| {
        let [rough, normal] =
            [ROUGHNESS, NORMAL].map(|channel| material.maps[channel].map(|it| (it.second_uvs, it.transform)));
        images[NORMAL].filter(|_| rough == normal).zip(Some(material.normal_scale))
    };
    let first = rough().next().filter(|first| folds && rough().all(|slot| bumps(slot) == bumps(first)));
    let (normals, fold) = first
        .and_then(|first| {
            let (normals, normal_scale) = bumps(first)?;
            let agree = rough().all(|slot| slot.0.roughness == first.0.roughness);
            Some((
                normals,
                RoughnessFromNormals { normal_scale, factor: if agree { first.0.roughness } else { 1.0 } },
            ))
        })
        .unzip();
    TextureJob { image: Some(image), normals, settings: ImportSettings::Data { channels, fold } }
}

impl ImportSettings {
    /// For a linear map that is cooked by itself.
    fn of(channel: Channel) -> Self {
        let channels = match channel {
            Channel::Clearcoat | Channel::Transmission | Channel::Iridescence | Channel::Height => {
                [true, false, false]
            }
            Channel::ClearcoatRoughness | Channel::Thickness | Channel::IridescenceThickness => {
                [false, true, false]
            }
            Channel::Softness | Channel::Wetness => [true, true, false],
            Channel::Normal | Channel::ClearcoatNormal => return Self::Normal,
            // All four channels, in the image's own space.
            Channel::Gear | Channel::Custom => return Self::Color(AlphaUse::Data),
            _ => [true; 3],
        };
        Self::Data { channels, fold: None }
    }

    /// For an image by itself, from its format or else the words of its name.
    pub fn guess(name: &str, bytes: &[u8]) -> Self {
        let data = Self::Data { channels: [true; 3], fold: None };
        match peek(bytes) {
            Some((_, true)) => return Self::Environment,
            Some((Format::BC4_UNORM_BLOCK | Format::BC4_SNORM_BLOCK, _)) => return data,
            Some((Format::BC5_UNORM_BLOCK | Format::BC5_SNORM_BLOCK, _)) => return Self::Normal,
            _ => {}
        }
        let mut file = name.rsplit('/').next().unwrap_or(name).to_lowercase();
        let suffix = file.split_off(file.rfind('.').unwrap_or(file.len()));
        let words = Vec::from_iter(
            file.split(|letter: char| !letter.is_ascii_alphabetic())
                .filter(|word| !["", "k", "gl"].contains(word)),
        );
        // A short word counts only as the last but for `_gl_2k`, and not as the whole name.
        let has = |long: &[&str], short: &[&str]| {
            long.iter().any(|word| file.contains(word))
                || (words.len() > 1 && short.contains(&words[words.len() - 1]))
        };
        if suffix == ".hdr" || suffix == ".exr" {
            Self::Environment
        } else if has(&["color", "colour", "albedo", "diffuse", "emissi"], &[]) {
            Self::Color(AlphaUse::Unknown)
        } else if has(&["normal"], &["n", "nor", "nrm", "norm"]) {
            Self::Normal
        } else if has(
            &["rough", "metallic", "metalness", "occlusion", "mask", "height"],
            &["orm", "arm", "mr", "ao"],
        ) {
            data
        } else {
            Self::Color(AlphaUse::Unknown)
        }
    }
}
