//! Materials as shaders read them.

use glam::{Mat3, Vec2, Vec3, Vec4};

use crate::Result;
use crate::asset::{Alpha, Blending, Body, Channel, Effect, Gear, Material, PaintedLobe, Ramp, Style, Wrap};
use crate::gpu::{SamplerDesc, vk};
use crate::gpu_scene::textures::Textures;
use crate::shader::{gpu_struct, pack_rgb, pack_unorms};

/// From here, a blended surface hides all that is behind it.
pub const SOLID_ALPHA: f32 = 0.99;
const LOBE_MAPS: usize = Channel::COUNT - Channel::CORE;

gpu_struct! {
    /// What meshes, terrain, grass and decals all take of a material's [`Style`].
    pub plain struct Traits { fuzz: f32, translucency: f32, wetness: f32, porosity: f32, glow_nits: f32, tint: f32 }
}

gpu_struct! {
    /// Where a blended surface is thinner. See [`Shield`](crate::Shield).
    pub plain struct Fades { rim: Vec2, body: f32, contact_m: f32, depth_m: f32, extrusion_m: f32 }
}

gpu_struct! {
    pub plain struct MaterialRow {
        /// These three are packed, so that a plain material takes few loads.
        base_color: u64,
        emissive_nits: u64,
        metallic_roughness: u32,
        alpha_cutoff: f32,
        normal_scale: f32,
        occlusion_strength: f32,
        /// Texture handles, by channel.
        maps: [u32; Channel::CORE],
        /// One bit for each channel that uses the second texture coordinates.
        second_uvs: u32,
        /// The two rows of each channel's transform.
        uv_from_mesh: [Vec3; 2 * Channel::CORE],
        /// One bit for each channel that has a map.
        present: u32,
        traits: Traits,
        fades: Fades,
        blending: u32,
        /// The fraction of its pixels that a masked surface leaves out, wherever its holes are.
        dithered_fade: f32,
        /// The fraction of its texels that it covers in a shadow map. It is negated if alpha multiplies that, and does not cut holes.
        shadow_opacity: f32,
        /// What multiplies its base colour, where a tint passes 1.
        gain: f32,
        padding: [u32; 3],
    }
    /// In place of a handle.
    const NO_MAP: u32 = u32::MAX;
    const OVER: u32 = Blending::Alpha as u32;
    const ADD: u32 = Blending::Additive as u32;
    const ADD_BY_ALPHA: u32 = Blending::AdditiveAlpha as u32;
    const PANE: u32 = Blending::Pane as u32;
    const BASE_COLOR: u32 = Channel::BaseColor as u32;
    const METALLIC_ROUGHNESS: u32 = Channel::MetallicRoughness as u32;
    const NORMAL: u32 = Channel::Normal as u32;
    const OCCLUSION: u32 = Channel::Occlusion as u32;
    const EMISSIVE: u32 = Channel::Emissive as u32;
    const GEAR_LOW: f32 = Gear::LOW;
    const GEAR_HIGH: f32 = Gear::HIGH;
    const GEAR_WEAR: f32 = Gear::WEAR;
}

gpu_struct! {
    /// It has the number of its material's row, in a table of its own, which keeps plain materials close together.
    #[repr(C)]
    #[derive(bytemuck::Pod, bytemuck::Zeroable)]
    pub struct LobeRow {
        /// A custom material's values and its instance's, and then both as they were in the last picture.
        custom: [Vec4; 8],
        /// The colour and the metalness, when new and when worn.
        dye: [Vec4; 2],
        dye_roughness: Vec2,
        wear: f32,
        retro_reflection: f32,
        painted: [f32; Ramp::STEPS],
        painted_gains: [f32; PaintedLobe::GAINS],
        painted_steps_per_slope: f32,
        tints: [Vec3; Ramp::STEPS],
        tint: f32,
        /// Emission is multiplied by the exposure to this power.
        exposure_power: f32,
        character_light: f32,
        character_light_m: f32,
        scatter_m: Vec3,
        skin_thickness_m: f32,
        hair: f32,
        hair_shift: f32,
        light_wrap: Vec3,
        occlusion_saturation: f32,
        parallax_m: f32,
        /// Of a non-metal that faces the eye, before `specular`.
        reflectance: Vec3,
        specular: f32,
        clearcoat: f32,
        clearcoat_roughness: f32,
        clearcoat_normal_scale: f32,
        sheen_color: Vec3,
        sheen_roughness: f32,
        transmission: f32,
        ior: f32,
        /// How far the indices for red and for blue are from `ior`.
        ior_spread: f32,
        thickness: f32,
        /// What a metre of the volume takes away, in stops.
        absorption: Vec3,
        diffuse_transmission: f32,
        diffuse_transmission_color: Vec3,
        iridescence: f32,
        iridescence_ior: f32,
        film_nm: Vec2,
        anisotropy: f32,
        anisotropy_direction: Vec2,
        /// One bit for each map that it has. The rest is as in [`MaterialRow`].
        present: u32,
        second_uvs: u32,
        maps: [u32; LOBE_MAPS],
        uv_from_mesh: [Vec3; 2 * LOBE_MAPS],
        body: u32,
        wave_slope: f32,
        wavelength_m: f32,
        /// What stands for its skin in the G-buffer.
        skin_profile: u32,
        padding: u32,
    }
    const SHELL: u32 = Body::Shell as u32;
    const WATER: u32 = Body::Water as u32;
    const SPECULAR_SLOT: u32 = slot(Channel::Specular);
    const SPECULAR_COLOR_SLOT: u32 = slot(Channel::SpecularColor);
    const GLOSSINESS_SLOT: u32 = slot(Channel::Glossiness);
    const CLEARCOAT_SLOT: u32 = slot(Channel::Clearcoat);
    const CLEARCOAT_ROUGHNESS_SLOT: u32 = slot(Channel::ClearcoatRoughness);
    const CLEARCOAT_NORMAL_SLOT: u32 = slot(Channel::ClearcoatNormal);
    const SHEEN_COLOR_SLOT: u32 = slot(Channel::SheenColor);
    const SHEEN_ROUGHNESS_SLOT: u32 = slot(Channel::SheenRoughness);
    const TRANSMISSION_SLOT: u32 = slot(Channel::Transmission);
    const THICKNESS_SLOT: u32 = slot(Channel::Thickness);
    const DIFFUSE_TRANSMISSION_SLOT: u32 = slot(Channel::DiffuseTransmission);
    const DIFFUSE_TRANSMISSION_COLOR_SLOT: u32 = slot(Channel::DiffuseTransmissionColor);
    const IRIDESCENCE_SLOT: u32 = slot(Channel::Iridescence);
    const IRIDESCENCE_THICKNESS_SLOT: u32 = slot(Channel::IridescenceThickness);
    const ANISOTROPY_SLOT: u32 = slot(Channel::Anisotropy);
    const SOFTNESS_SLOT: u32 = slot(Channel::Softness);
    const WETNESS_SLOT: u32 = slot(Channel::Wetness);
    const HEIGHT_SLOT: u32 = slot(Channel::Height);
    const CUSTOM_SLOT: u32 = slot(Channel::Custom);
    const RAMP_STEPS: u32 = Ramp::STEPS as u32;
}

impl Default for LobeRow {
    fn default() -> Self {
        bytemuck::Zeroable::zeroed()
    }
}

fn fraction(value: f32) -> f32 {
    value.clamp(0.0, 1.0)
}

impl Traits {
    pub fn of(Material { style, unlit, .. }: &Material) -> Self {
        Self {
            fuzz: fraction(style.fuzz),
            translucency: fraction(style.translucency),
            wetness: fraction(style.wetness),
            tint: style.tints.as_ref().map_or(0.0, |it| fraction(it.1)),
            porosity: style.porosity.map_or(-1.0, fraction),
            // That is how an unlit decal shows.
            glow_nits: if *unlit { 1.0 } else { style.glow_nits.clamp(0.0, 1e30) },
        }
    }
}

impl Fades {
    fn of(effect: &Effect) -> Self {
        let even =
            Self { rim: Vec2::new(0.0, 1.0), body: 1.0, depth_m: effect.depth_fade_m, ..Self::default() };
        effect.shield.map_or(even, |it| {
            let peak = it.rim.y.clamp(1e-3, 1.0);
            let rim = Vec2::new(it.rim.x.min(peak - 1e-3), peak);
            Self {
                rim,
                body: fraction(it.body),
                contact_m: it.contact_m,
                extrusion_m: it.extrusion_m,
                ..even
            }
        })
    }
}

impl LobeRow {
    fn of_style(it: &Style) -> Self {
        let mut row = Self {
            custom: bytemuck::cast([it.hook_values(); 2]),
            dye: it.dye.coats.map(|(color, metallic, _)| color.extend(metallic).map(fraction)),
            dye_roughness: it.dye.coats.map(|coat| coat.2.max(0.0)).into(),
            wear: fraction(it.dye.wear),
            retro_reflection: fraction(it.retro_reflection),
            exposure_power: it.exposure_fraction.map_or(0.0, |followed| fraction(followed) - 1.0),
            character_light: it.character_light.max(0.0),
            character_light_m: it.character_light_m.max(1e-6),
            scatter_m: it.scatter_m.max(Vec3::ZERO),
            skin_thickness_m: it.skin_thickness_m,
            hair: it.hair.map_or(0.0, fraction),
            hair_shift: it.hair_shift_radians.clamp(-0.7, 0.7).tan(),
            light_wrap: it.light_wrap.map(fraction),
            occlusion_saturation: fraction(it.occlusion_saturation),
            parallax_m: it.parallax_m,
            body: it.effect.body as u32,
            wave_slope: it.effect.wave_slope,
            wavelength_m: it.effect.wavelength_m.max(1e-3),
            ..Self::default()
        };
        if let Some(lobe) = &it.painted_lobe {
            (row.painted, row.painted_gains, row.painted_steps_per_slope) =
                (lobe.densities, lobe.gains, lobe.steps_per_slope);
        }
        if let Some((ramp, amount)) = &it.tints {
            (row.tints, row.tint) = (*ramp.0, fraction(*amount));
        }
        row
    }
}

const fn slot(channel: Channel) -> u32 {
    channel as u32 - Channel::CORE as u32
}

/// Makes rows. `sampler` has what the settings decide.
#[derive(Clone, Copy)]
pub struct RowMaker<'a> {
    pub textures: &'a Textures,
    pub sampler: SamplerDesc,
}

impl RowMaker<'_> {
    pub fn core(self, material: &Material) -> Result<MaterialRow> {
        let mut row = MaterialRow {
            base_color: pack_unorms(material.base_color.into()),
            emissive_nits: pack_rgb(material.emission_nits()),
            alpha_cutoff: match material.alpha {
                Alpha::Mask(cutoff) => cutoff,
                Alpha::Blend if material.style.effect.is_ghost => 1.0 / 255.0,
                Alpha::Blend => SOLID_ALPHA,
                _ => 0.0,
            },
            fades: Fades::of(&material.style.effect),
            blending: material.style.effect.blending as u32,
            metallic_roughness: pack_unorms([material.metallic, material.roughness]) as u32,
            normal_scale: material.normal_scale,
            occlusion_strength: material.occlusion_strength.clamp(0.0, 1.0),
            traits: Traits::of(material),
            gain: 1.0 + material.style.overtint,
            ..MaterialRow::default()
        };
        let mut channels: [_; Channel::CORE] = std::array::from_fn(|slot| Channel::ALL[slot]);
        // Here, depth passes can read its alpha without a row of lobes.
        let has_gear = material.maps[Channel::Gear as usize].is_some();
        if has_gear {
            channels[Channel::MetallicRoughness as usize] = Channel::Gear;
        }
        [row.present, row.second_uvs] =
            self.maps(material, &channels, &mut row.maps, &mut row.uv_from_mesh)?;
        row.present &= !(u32::from(has_gear) << MaterialRow::METALLIC_ROUGHNESS);
        Ok(row)
    }

    pub fn lobes(self, material: &Material) -> Result<LobeRow> {
        let it = &material.lobes;
        // An index of 0 stands for an endless one.
        let ior = if it.ior == 0.0 { 1e6 } else { it.ior.clamp(1.0, 1e6) };
        let stops = -it.attenuation_color.clamp(Vec3::splat(1e-30), Vec3::ONE).map(f32::log2);
        let mut row = LobeRow {
            reflectance: it.specular_color.max(Vec3::ZERO) * ((ior - 1.0) / (ior + 1.0)).powi(2),
            specular: fraction(it.specular),
            clearcoat: fraction(it.clearcoat),
            clearcoat_roughness: fraction(it.clearcoat_roughness),
            clearcoat_normal_scale: it.clearcoat_normal_scale,
            sheen_color: it.sheen_color.map(fraction),
            sheen_roughness: fraction(it.sheen_roughness),
            transmission: fraction(it.transmission),
            ior,
            ior_spread: (ior - 1.0) * fraction(it.dispersion / 40.0),
            thickness: it.thickness.clamp(0.0, 1e12),
            absorption: if it.attenuation_m > 0.0 { stops / it.attenuation_m.max(1e-12) } else { Vec3::ZERO },
            diffuse_transmission: fraction(it.diffuse_transmission),
            diffuse_transmission_color: it.diffuse_transmission_color.map(fraction),
            iridescence: fraction(it.iridescence),
            iridescence_ior: it.iridescence_ior.clamp(1.0, 100.0),
            film_nm: Vec2::new(it.thinnest_film_nm, it.thickest_film_nm).clamp(Vec2::ZERO, Vec2::splat(1e6)),
            anisotropy: fraction(it.anisotropy.abs()),
            anisotropy_direction: Vec2::from_angle(it.anisotropy_radians),
            ..LobeRow::of_style(&material.style)
        };
        [row.present, row.second_uvs] =
            self.maps(material, &Channel::ALL[Channel::CORE..], &mut row.maps, &mut row.uv_from_mesh)?;
        Ok(row)
    }

    /// Fills in a slot for each channel. Returns a bit for each that has a map, and for each on the second coordinates.
    fn maps(
        self,
        material: &Material,
        channels: &[Channel],
        handles: &mut [u32],
        transforms: &mut [Vec3],
    ) -> Result<[u32; 2]> {
        let (mut present, mut second_uvs) = (0, 0);
        for (slot, handle) in handles.iter_mut().enumerate() {
            let Some(map) = material.maps[channels[slot] as usize] else { continue };
            let wrap = map.wrap.map(|wrap| match wrap {
                Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
                Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
                Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
            });
            let sampler = SamplerDesc {
                filter: map.filter,
                min_filter: map.min_filter,
                mip_filter: map.mip_filter,
                wrap,
                ..self.sampler
            };
            *handle = self.textures.handle(map.texture, channels[slot], sampler)?;
            present |= 1 << slot;
            second_uvs |= u32::from(map.second_uvs) << slot;
            let matrix = Mat3::from(map.transform);
            transforms[2 * slot..][..2].copy_from_slice(&[matrix.row(0), matrix.row(1)]);
        }
        Ok([present, second_uvs])
    }
}
