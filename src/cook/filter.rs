//! Mips that keep what plain averaging loses: the coverage of an alpha test, and the bumps of a normal map.

use glam::{UVec2, Vec3, Vec4};

use crate::asset::Texture;
use crate::asset::texture::mips::halve;
use crate::gpu::ImageDesc;

/// About how far BC7 may move an alpha.
const MARGIN: usize = 8;

/// One mip, of RGBA bytes.
pub type Texels = Vec<[u8; 4]>;

pub fn to_byte(value: f32) -> u8 {
    (value * 255.0 + 0.5) as u8
}

/// Scales each mip's alpha until as many of its texels pass the test as do in the first (Castaño 2010).
pub fn keep_coverage(mips: &mut [Texels], cutoff: f32) {
    let lowest = (cutoff * 255.0).ceil().clamp(1.0, 255.0) as usize;
    let share = at_least(&mips[0])[lowest] as f64 / mips[0].len() as f64;
    for texels in &mut mips[1..] {
        let wanted = (share * texels.len() as f64).round() as usize;
        let mut counts = at_least(texels);
        let tied = (1..255).find(|&alpha| counts[alpha + 1] < wanted && counts[alpha] > wanted + wanted / 20);
        // A regular grille averages to one value, which no threshold can split. So that value is dithered.
        if let Some(tied) = tied.filter(|&alpha| counts[alpha + 1] + wanted / 20 < wanted) {
            for (index, texel) in
                texels.iter_mut().enumerate().filter(|(_, texel)| usize::from(texel[3]) == tied)
            {
                // Steps of the golden ratio spread evenly.
                let random = ((index as f64 * 0.618_034).fract() * 17.0) as i8;
                texel[3] = texel[3].saturating_add_signed(random - 8).max(1);
            }
            counts = at_least(texels);
        }
        // Compression moves alpha a little, so of the thresholds that do equally well, one in a gap is best.
        let near =
            |alpha: usize| counts[alpha.saturating_sub(MARGIN).max(1)] - counts[(alpha + MARGIN).min(256)];
        let threshold = (1..=255)
            .min_by_key(|&alpha| (counts[alpha].abs_diff(wanted), near(alpha), alpha.abs_diff(lowest)));
        let scale = (lowest as f32 - 0.5) / (threshold.unwrap_or(lowest) as f32 - 0.5);
        texels.iter_mut().for_each(|texel| texel[3] = (f32::from(texel[3]) * scale + 0.5) as u8);
    }
}

/// For each alpha, how many texels have that or more.
fn at_least(texels: &Texels) -> [usize; 257] {
    let mut counts = [0; 257];
    texels.iter().for_each(|texel| counts[usize::from(texel[3])] += 1);
    (0..256).rev().for_each(|alpha| counts[alpha] += counts[alpha + 1]);
    counts
}

/// The mean of the unit normals under each texel of each mip. It is shorter the more they differ.
pub struct MeanNormals<'a> {
    map: &'a Texture,
    scale: f32,
    /// From the second mip on. They are floats, since one step of a byte would already be a roughness of 0.3.
    coarser: Vec<Vec<Vec3>>,
    pub desc: ImageDesc,
}

impl<'a> MeanNormals<'a> {
    /// `map` has no blocks, and `scale` multiplies its slopes.
    pub fn new(map: &'a Texture, scale: f32) -> Self {
        let mut normals = Self { map, scale, coarser: Vec::new(), desc: map.desc.mips(u32::MAX) };
        for mip in 1..normals.desc.mips {
            let mut means = vec![Vec3::ZERO; normals.desc.mip_size(mip).element_product() as usize];
            halve(
                normals.desc.mip_size(mip - 1),
                |index| normals.at(mip - 1, index).extend(0.0),
                &mut means,
                Vec4::truncate,
            );
            normals.coarser.push(means);
        }
        normals
    }

    pub fn at(&self, mip: u32, index: usize) -> Vec3 {
        if mip > 0 {
            return self.coarser[mip as usize - 1][index];
        }
        // As the shader reads it.
        let texel = self.map.texel(index).truncate() * 2.0 - 1.0;
        let z =
            if texel.z > -1.0 { texel.z } else { (1.0 - texel.truncate().length_squared()).max(0.0).sqrt() };
        (texel.truncate() * self.scale).extend(z).normalize_or(Vec3::Z)
    }

    /// What the lost bumps add to the fourth power of roughness, for each texel of a mip of another map.
    ///
    /// The mean's length gives the concentration κ of a von Mises-Fisher lobe, which widens GGX's α² by 2/κ.
    pub fn lost_alpha2(&self, size: UVec2) -> impl Iterator<Item = f32> {
        let fits = |&mip: &u32| self.desc.mip_size(mip).element_product() < size.element_product() * 2;
        let mip = (0..self.desc.mips).find(fits).unwrap_or(0);
        let own = self.desc.mip_size(mip);
        (0..size.element_product()).map(move |index| {
            let at = (UVec2::new(index % size.x, index / size.x) * 2 + 1) * own / (size * 2);
            let length2 = self.at(mip, (at.y * own.x + at.x) as usize).length_squared().clamp(1e-6, 1.0);
            // Rounding alone must not roughen a mirror.
            (2.0 * (1.0 - length2) / (length2.sqrt() * (3.0 - length2)) - 2e-6).max(0.0)
        })
    }
}
