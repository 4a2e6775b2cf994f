//! The numbers of glTF's extensions: their builder methods, and their paths in a file.

use glam::Vec3;

use super::effect::Alpha;
use super::lobes::Lobes;
use super::standard::Material;

/// Defines builder methods whose arguments are fields of [`Lobes`].
macro_rules! lobe_setters {
    ($($(#[$meta:meta])* $name:ident($($field:ident: $type:ty),+);)+) => {$(
        $(#[$meta])*
        #[must_use = "it returns the changed value"]
        pub fn $name(self, $($field: $type),+) -> Self {
            Self { lobes: Lobes { $($field,)+ ..self.lobes }, ..self }
        }
    )+};
}

/// These follow glTF's `KHR_materials_` extensions. A material pays only for those that it uses.
impl Material {
    lobe_setters! {
        /// With this index of refraction, where the default is 1.5. With 0, the specular colour is the reflectance itself.
        ior(ior: f32);
        /// With a non-metal's reflection scaled from 0 to 1, and tinted where it faces the eye.
        specular(specular: f32, specular_color: Vec3);
        /// Under a varnish, of an amount and a roughness from 0 to 1.
        clearcoat(clearcoat: f32, clearcoat_roughness: f32);
        /// With the slopes of the varnish's normal map multiplied by this.
        clearcoat_normal_scale(clearcoat_normal_scale: f32);
        /// Under fibres that catch light at grazing angles, as velvet's do.
        sheen(sheen_color: Vec3, sheen_roughness: f32);
        /// With this fraction of it glass, which the base colour tints. It then casts no shadow.
        transmission(transmission: f32);
        /// As solid glass of a thickness in the mesh's units, in which white turns to a colour over a distance, unless that is 0.
        volume(thickness: f32, attenuation_color: Vec3, attenuation_m: f32);
        /// With a volume that splits colours, by 20 over its Abbe number.
        dispersion(dispersion: f32);
        /// With this fraction of its diffuse light leaving by the far side in a colour, as a leaf's does.
        diffuse_transmission(diffuse_transmission: f32, diffuse_transmission_color: Vec3);
        /// With this fraction of it under a thin film. Without a map of its thickness, that is the thickest.
        iridescence(iridescence: f32, iridescence_ior: f32, thinnest_film_nm: f32, thickest_film_nm: f32);
        /// With highlights stretched, from 0 to 1, at an angle counter-clockwise from the mesh's tangent.
        anisotropy(anisotropy: f32, anisotropy_radians: f32);
    }

    /// The numbers at one of the paths of [`FACTORS`].
    pub(crate) fn factor(&mut self, path: &str) -> Option<&mut [f32]> {
        FACTORS.iter().find(|factor| factor.0 == path).map(|factor| factor.1(self))
    }
}

type Factor = (&'static str, fn(&mut Material) -> &mut [f32]);

macro_rules! factor {
    ($extension:literal / $name:literal, $field:ident) => {
        factor!(concat!("/extensions/KHR_materials_", $extension, "/", $name), lobes.$field)
    };
    ($path:expr, $($field:ident).+) => {
        ($path, |it| bytemuck::cast_slice_mut(std::slice::from_mut(&mut it.$($field).+)))
    };
}

/// Each number of a material, by its path in glTF. Loading reads them through this, and animation writes them.
pub static FACTORS: &[Factor] = &[
    factor!("/pbrMetallicRoughness/baseColorFactor", base_color),
    factor!("/pbrMetallicRoughness/metallicFactor", metallic),
    factor!("/pbrMetallicRoughness/roughnessFactor", roughness),
    factor!("/emissiveFactor", emissive_nits),
    factor!("/normalTexture/scale", normal_scale),
    factor!("/occlusionTexture/strength", occlusion_strength),
    ("/alphaCutoff", |it| {
        if let Alpha::Mask(cutoff) = &mut it.alpha { std::slice::from_mut(cutoff) } else { &mut [] }
    }),
    factor!("emissive_strength" / "emissiveStrength", emissive_strength),
    factor!("ior" / "ior", ior),
    factor!("specular" / "specularFactor", specular),
    factor!("specular" / "specularColorFactor", specular_color),
    factor!("clearcoat" / "clearcoatFactor", clearcoat),
    factor!("clearcoat" / "clearcoatRoughnessFactor", clearcoat_roughness),
    factor!("clearcoat" / "clearcoatNormalTexture/scale", clearcoat_normal_scale),
    factor!("sheen" / "sheenColorFactor", sheen_color),
    factor!("sheen" / "sheenRoughnessFactor", sheen_roughness),
    factor!("transmission" / "transmissionFactor", transmission),
    factor!("volume" / "thicknessFactor", thickness),
    factor!("volume" / "attenuationColor", attenuation_color),
    factor!("volume" / "attenuationDistance", attenuation_m),
    factor!("dispersion" / "dispersion", dispersion),
    factor!("diffuse_transmission" / "diffuseTransmissionFactor", diffuse_transmission),
    factor!("diffuse_transmission" / "diffuseTransmissionColorFactor", diffuse_transmission_color),
    factor!("iridescence" / "iridescenceFactor", iridescence),
    factor!("iridescence" / "iridescenceIor", iridescence_ior),
    factor!("iridescence" / "iridescenceThicknessMinimum", thinnest_film_nm),
    factor!("iridescence" / "iridescenceThicknessMaximum", thickest_film_nm),
    factor!("anisotropy" / "anisotropyStrength", anisotropy),
    factor!("anisotropy" / "anisotropyRotation", anisotropy_radians),
];
