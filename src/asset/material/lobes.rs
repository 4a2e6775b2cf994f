//! What glTF's extensions add to a material.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use serde::{Deserialize, Serialize};

/// Cooked models store it by the names of its fields. The default changes nothing.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable, Serialize, Deserialize)]
#[serde(default)]
pub struct Lobes {
    pub emissive_strength: f32,
    pub ior: f32,
    pub specular: f32,
    pub specular_color: Vec3,
    pub clearcoat: f32,
    pub clearcoat_roughness: f32,
    pub clearcoat_normal_scale: f32,
    pub sheen_color: Vec3,
    pub sheen_roughness: f32,
    pub transmission: f32,
    pub thickness: f32,
    pub attenuation_color: Vec3,
    /// 0 for none.
    pub attenuation_m: f32,
    pub dispersion: f32,
    pub diffuse_transmission: f32,
    pub diffuse_transmission_color: Vec3,
    pub iridescence: f32,
    pub iridescence_ior: f32,
    pub thinnest_film_nm: f32,
    pub thickest_film_nm: f32,
    pub anisotropy: f32,
    pub anisotropy_radians: f32,
}

impl Default for Lobes {
    fn default() -> Self {
        Self {
            emissive_strength: 1.0,
            ior: 1.5,
            specular: 1.0,
            specular_color: Vec3::ONE,
            clearcoat_normal_scale: 1.0,
            attenuation_color: Vec3::ONE,
            diffuse_transmission_color: Vec3::ONE,
            iridescence_ior: 1.3,
            thinnest_film_nm: 100.0,
            thickest_film_nm: 400.0,
            ..Self::zeroed()
        }
    }
}

impl Lobes {
    pub fn is_finite(&self) -> bool {
        bytemuck::cast_slice::<_, f32>(std::slice::from_ref(self)).iter().all(|value| value.is_finite())
    }
}
