//! Light from all around, as an equirectangular image.

use std::path::Path;

use glam::{UVec2, Vec2, Vec3};
use half::f16;
use half::slice::HalfFloatSliceExt;
use rayon::prelude::*;

use super::environment_sun::{EnvironmentSun, direction_of};
use super::light::LightKind;
use super::model::Model;
use super::texture::{self, ColorSpace, MAX_SIZE, Texture, decode_image};
use crate::gpu::{Format, ImageDesc};
use crate::{Error, Result, files, jobs};

/// What an infinite texel becomes: some five times the radiance of the sun.
const MAX_NITS: f32 = 1e10;

/// The radiance that arrives from each direction, in nits. It lights the scene and shows behind it.
#[derive(Clone)]
#[doc(alias("HDRI", "IBL", "skybox", "image-based light", "environment map"))]
pub struct Environment {
    pub(crate) texture: Texture,
    /// Texels are half floats in this unit, so that even a bare sun keeps its energy.
    pub(crate) unit_nits: f32,
    pub(crate) sun: Option<EnvironmentSun>,
}

impl Environment {
    /// From an equirectangular `.hdr` or `.exr` file, whose centre faces +X, with +Z to its right. A KTX2 or
    /// DDS file holds such an image, or a cube map.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        puffin::profile_function!(path.to_string_lossy());
        let bytes = files::read(path).map_err(|error| Error::file(path, error))?;
        Self::decode(bytes).map_err(|cause| Error::file(path, cause))
    }

    pub(crate) fn decode(mut bytes: Vec<u8>) -> Result<Self, String> {
        if texture::is_container(&bytes) {
            let faces = texture::faces(&bytes, ColorSpace::Srgb)?;
            return Ok(Self::from_faces(&Vec::from_iter(faces.into_iter().map(Texture::without_blocks))));
        }
        // Radiance files name the program that wrote them, and the decoder knows only one name.
        if let (true, Some(end)) = (bytes.starts_with(b"#?"), bytes.iter().position(|&byte| byte == b'\n')) {
            bytes.splice(..end, *b"#?RADIANCE");
        }
        if !matches!(image::guess_format(&bytes), Ok(image::ImageFormat::Hdr | image::ImageFormat::OpenExr)) {
            return Err("not a Radiance .hdr, an OpenEXR, a KTX2 or a DDS image".into());
        }
        let image = decode_image(&bytes)?.into_rgb32f();
        if image.is_empty() {
            return Err("the image has no pixels".into());
        }
        Ok(Self::from_texels(image.dimensions().into(), bytemuck::cast_slice(&image)))
    }

    /// From an equirectangular image that may be compressed.
    pub(crate) fn from_texture(texture: Texture, unit_nits: f32) -> Self {
        let plain = texture.clone().without_blocks();
        let sun =
            EnvironmentSun::find(plain.desc.size, |index| plain.texel(index as usize).truncate() * unit_nits);
        Self { texture, unit_nits, sun }
    }

    /// The same radiance from everywhere.
    pub fn uniform(nits: Vec3) -> Self {
        Self::from_texels(UVec2::ONE, &[nits])
    }

    /// In its own unit, if it is the same from everywhere.
    pub(crate) fn color(&self) -> Option<Vec3> {
        (self.texture.desc.size == UVec2::ONE)
            .then(|| self.texture.clone().without_blocks().texel(0).truncate())
    }

    /// From a function of the unit vector that points at the sky, at `width` texels around the horizon.
    pub fn from_fn(width: u32, nits: impl Fn(Vec3) -> Vec3 + Sync) -> Self {
        puffin::profile_function!();
        let size = UVec2::new(width, width / 2).clamp(UVec2::ONE, UVec2::splat(MAX_SIZE));
        let texel = |index| nits(direction_of(size, index));
        let texels: Vec<_> =
            jobs::bulk().install(|| (0..size.element_product()).into_par_iter().map(texel).collect());
        Self::from_texels(size, &texels)
    }

    /// A grey photographer's studio with soft lights, in which any model can be judged.
    pub fn studio() -> Self {
        // Direction, angular radius in radians, and radiance: key, fill, rim and top.
        let lights = [
            (Vec3::new(-0.55, 0.75, 0.75), 0.34, Vec3::new(15.0, 14.2, 13.0)),
            (Vec3::new(1.0, 0.35, 0.35), 0.42, Vec3::new(2.6, 2.9, 3.4)),
            (Vec3::new(0.55, 0.62, -0.8), 0.26, Vec3::new(10.0, 10.0, 10.5)),
            (Vec3::new(-0.3, 1.0, -0.3), 0.4, Vec3::splat(2.0)),
        ];
        let step = |from: f32, to: f32, value: f32| {
            let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
            t * t * (3.0 - 2.0 * t)
        };
        Self::from_fn(512, |direction| {
            let walls = Vec3::new(0.15, 0.147, 0.145)
                .lerp(Vec3::new(0.5, 0.52, 0.57), step(-0.75, 0.45, direction.y));
            lights.iter().fold(walls, |sum, &(toward, radius, nits)| {
                sum + nits * step(radius * 1.15, radius * 0.8, direction.angle_between(toward))
            })
        })
    }

    /// The [`studio`](Self::studio), but beside a strong sun of the model's own as bright as a clear sky would be, so that shade is not black.
    pub fn studio_for(model: &Model) -> Self {
        // The studio gives a floor about 3 lux, and a clear sky a sixth of what the sun does.
        const SUN_LUX: f32 = 18.0;
        let suns = model.lights.iter().filter(|light| light.kind == LightKind::Sun);
        let (lux, studio) =
            (suns.map(|sun| sun.intensity * sun.color.max_element()).sum::<f32>(), Self::studio());
        Self { unit_nits: studio.unit_nits * (lux / SUN_LUX).clamp(1.0, MAX_NITS), ..studio }
    }

    fn from_faces(faces: &[Texture]) -> Self {
        let size = faces[0].desc.size;
        if let [flat] = faces {
            let texels = (0..size.element_product() as usize).map(|index| flat.texel(index).truncate());
            return Self::from_texels(size, &Vec::from_iter(texels));
        }
        Self::from_fn(size.x * 4, |way| {
            let axis = way.abs().max_position();
            let (sign, on_cube) = (way[axis].signum(), way / way[axis].abs());
            let on_face = match axis {
                0 => Vec2::new(-sign * on_cube.z, -on_cube.y),
                1 => Vec2::new(on_cube.x, sign * on_cube.z),
                _ => Vec2::new(sign * on_cube.x, -on_cube.y),
            };
            let at = ((on_face * 0.5 + 0.5) * size.as_vec2() - 0.5).max(Vec2::ZERO);
            let texel = |x, y| {
                let at = (at.as_uvec2() + UVec2::new(x, y)).min(size - 1);
                faces[axis * 2 + usize::from(sign < 0.0)].texel((at.y * size.x + at.x) as usize).truncate()
            };
            let row = |y| texel(0, y).lerp(texel(1, y), at.x.fract());
            row(0).lerp(row(1), at.y.fract())
        })
    }

    fn from_texels(size: UVec2, texels: &[Vec3]) -> Self {
        let clean = |texel: &Vec3| texel.map(|value| if value > 0.0 { value.min(MAX_NITS) } else { 0.0 });
        let brightest = texels.iter().map(|texel| clean(texel).max_element()).fold(1e-20, f32::max);
        let unit_nits = (brightest.log2().ceil() - 15.0).exp2();
        let mut bytes = Vec::with_capacity(texels.len() * 8);
        let mut row = vec![f16::ZERO; size.x as usize * 4];
        for texels in texels.chunks(size.x as usize) {
            let floats: Vec<_> = texels.iter().map(|texel| (clean(texel) / unit_nits).extend(1.0)).collect();
            row.convert_from_f32_slice(bytemuck::cast_slice(&floats));
            bytes.extend_from_slice(bytemuck::cast_slice(&row));
        }
        let desc = ImageDesc::new(Format::R16G16B16A16_SFLOAT, size);
        let sun = EnvironmentSun::find(size, |index| clean(&texels[index as usize]));
        Self { texture: Texture::new("environment", desc, bytes), unit_nits, sun }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sun_beyond_half_floats_keeps_its_energy_and_bad_texels_turn_black() {
        let environment = Environment::from_texels(
            UVec2::new(2, 1),
            &[Vec3::new(3e6, 0.5, 1.0), Vec3::new(f32::NAN, -4.0, 2.0)],
        );
        let halves: Vec<f16> = bytemuck::pod_collect_to_vec(&environment.texture.bytes);
        let nits: Vec<_> = halves.iter().map(|half| half.to_f32() * environment.unit_nits).collect();
        assert!((nits[0] / 3e6 - 1.0).abs() < 1e-3);
        assert_eq!([nits[1], nits[4], nits[5], nits[6]], [0.5, 0.0, 0.0, 2.0]);
    }
}
