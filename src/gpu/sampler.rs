//! How a texture is sampled.

use ash::vk;

/// How a texture is filtered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Filter {
    /// Blends neighbours.
    #[default]
    Linear,
    /// Takes the nearest, so that magnified texels show as squares.
    Nearest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerDesc {
    /// Where it magnifies.
    pub filter: Filter,
    pub min_filter: Filter,
    /// `None` reads only the first mip.
    pub mip_filter: Option<Filter>,
    pub wrap: [vk::SamplerAddressMode; 2],
    /// 1 is off.
    pub anisotropy: u32,
    /// Returns how far the reference depth is at least as near as the stored one.
    pub compare: bool,
    /// The mip bias: it reads this many halves of a mip finer than a pixel needs.
    pub finer_half_mips: u8,
}

impl SamplerDesc {
    /// More would not fit the table of samplers.
    pub const MAX_FINER_HALF_MIPS: u8 = 5;
    pub const FETCH: Self = Self {
        filter: Filter::Nearest,
        min_filter: Filter::Nearest,
        mip_filter: Some(Filter::Nearest),
        ..Self::CLAMP
    };
    pub const CLAMP: Self = Self {
        filter: Filter::Linear,
        min_filter: Filter::Linear,
        mip_filter: Some(Filter::Linear),
        wrap: [vk::SamplerAddressMode::CLAMP_TO_EDGE; 2],
        anisotropy: 1,
        compare: false,
        finer_half_mips: 0,
    };

    /// Without what has no effect, which keeps all that can be asked for within the table.
    pub(super) fn canonical(self) -> Self {
        // Some drivers blur magnified texels whenever anisotropy is on, and it would mix the tiles of an atlas.
        let is_smooth = self.filter == Filter::Linear && self.mip_filter == Some(Filter::Linear);
        Self {
            // GPUs have only powers of two.
            anisotropy: if is_smooth { 1 << self.anisotropy.max(1).ilog2() } else { 1 },
            finer_half_mips: self.mip_filter.map_or(0, |_| self.finer_half_mips),
            ..self
        }
    }
}
