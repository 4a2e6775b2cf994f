//! What a texture's alpha stands for, and the mips that follow from that.

use glam::UVec2;
use half::f16;

use super::color_space::to_byte;
use crate::gpu::ImageDesc;

/// About how far BC7 may move an alpha.
const MARGIN: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum AlphaUse {
    /// Nothing, or a channel like the others.
    #[default]
    Data,
    /// The colour has been multiplied by it already.
    Premultiplied,
    /// Opacity, most likely. Colour is weighted by it, but clear texels keep theirs for whatever still shows them.
    Unknown,
    /// Opacity. Colour is weighted by it, and clear texels take the colour around them, since filtering reads them too.
    Blend,
    /// As `Blend`, and every mip keeps the fraction of texels that reach this cutoff.
    Mask(f32),
}

impl AlphaUse {
    /// For an alpha test that may pass all or nothing.
    pub fn mask(cutoff: f32) -> Self {
        match cutoff {
            _ if cutoff <= 0.0 => Self::Data,
            _ if cutoff <= 1.0 => Self::Mask(cutoff),
            _ => Self::Blend,
        }
    }

    /// For a texture that serves both ways. Of two cutoffs the first holds.
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Premultiplied, _) | (_, Self::Premultiplied) => Self::Premultiplied,
            (Self::Mask(_), Self::Mask(_)) => self,
            (Self::Blend | Self::Mask(_), Self::Blend | Self::Mask(_)) => Self::Blend,
            _ => Self::Unknown,
        }
    }

    pub(super) fn weights_color(self) -> bool {
        !matches!(self, Self::Data | Self::Premultiplied)
    }

    /// Texels are RGBA bytes or half floats.
    pub(crate) fn finish_mips<const N: usize>(self, desc: ImageDesc, mips: &mut [&mut [[u8; N]]]) {
        if let Self::Blend | Self::Mask(_) = self {
            dilate(desc, mips);
        }
        if let Self::Mask(cutoff) = self {
            keep_coverage(mips, cutoff);
        }
    }
}

pub(super) fn alpha_of<const N: usize>(texel: &[u8; N]) -> u8 {
    if N == 4 { texel[N - 1] } else { to_byte(f16::from_le_bytes([texel[N - 2], texel[N - 1]]).to_f32()) }
}

fn set_alpha<const N: usize>(texel: &mut [u8; N], alpha: u8) {
    match N {
        4 => texel[N - 1] = alpha,
        _ => texel[N - 2..].copy_from_slice(&f16::from_f32(f32::from(alpha) / 255.0).to_le_bytes()),
    }
}

/// Gives each clear texel the colour of the next coarser one.
fn dilate<const N: usize>(desc: ImageDesc, mips: &mut [&mut [[u8; N]]]) {
    let color_bytes = N / 4 * 3;
    for mip in (1..desc.mips).rev() {
        let ([.., finer], [coarser, ..]) = mips.split_at_mut(mip as usize) else { continue };
        let size = desc.mip_size(mip);
        for (y, row) in (0..).zip(finer.chunks_mut(desc.mip_size(mip - 1).x as usize)) {
            for (x, texel) in (0..).zip(row).filter(|(_, texel)| alpha_of(texel) == 0) {
                let parent = (UVec2::new(x, y) / 2).min(size - 1);
                texel[..color_bytes]
                    .copy_from_slice(&coarser[(parent.y * size.x + parent.x) as usize][..color_bytes]);
            }
        }
    }
}

/// Scales each mip's alpha until as many of its texels pass the test as do in the first (Castaño 2010).
fn keep_coverage<const N: usize>(mips: &mut [&mut [[u8; N]]], cutoff: f32) {
    let lowest = (cutoff * 255.0).ceil().clamp(1.0, 255.0) as usize;
    let fraction = at_least(mips[0])[lowest] as f64 / mips[0].len() as f64;
    for texels in &mut mips[1..] {
        let wanted = (fraction * texels.len() as f64).round() as usize;
        let mut counts = at_least(texels);
        let tied = (1..255).find(|&alpha| counts[alpha + 1] < wanted && counts[alpha] > wanted + wanted / 20);
        // A regular grille averages to one value, which no threshold can split. So that value is dithered.
        if let Some(tied) = tied.filter(|&alpha| counts[alpha + 1] + wanted / 20 < wanted) {
            for (index, texel) in
                texels.iter_mut().enumerate().filter(|(_, texel)| usize::from(alpha_of(texel)) == tied)
            {
                // Steps of the golden ratio spread evenly.
                let random = ((index as f64 * 0.618_034).fract() * 17.0) as i8;
                set_alpha(texel, (tied as u8).saturating_add_signed(random - 8).max(1));
            }
            counts = at_least(texels);
        }
        // Compression moves alpha a little, so of the thresholds that do equally well, one in a gap is best.
        let near =
            |alpha: usize| counts[alpha.saturating_sub(MARGIN).max(1)] - counts[(alpha + MARGIN).min(256)];
        let threshold = (1..=255)
            .min_by_key(|&alpha| (counts[alpha].abs_diff(wanted), near(alpha), alpha.abs_diff(lowest)));
        let scale = (lowest as f32 - 0.5) / (threshold.unwrap_or(lowest) as f32 - 0.5);
        texels
            .iter_mut()
            .for_each(|texel| set_alpha(texel, (f32::from(alpha_of(texel)) * scale + 0.5) as u8));
    }
}

/// For each alpha, how many texels have that or more.
fn at_least<const N: usize>(texels: &[[u8; N]]) -> [usize; 257] {
    let mut counts = [0; 257];
    texels.iter().for_each(|texel| counts[usize::from(alpha_of(texel))] += 1);
    (0..256).rev().for_each(|alpha| counts[alpha] += counts[alpha + 1]);
    counts
}
