//! What the renderer asks of image formats. A software driver allows nearly anything, and Vulkan promises far less.

use ash::vk::{self, Format, FormatFeatureFlags as Can};

const SAMPLE: u32 = Can::SAMPLED_IMAGE.as_raw();
const FILTER: u32 = SAMPLE | Can::SAMPLED_IMAGE_FILTER_LINEAR.as_raw();
const STORE: u32 = Can::STORAGE_IMAGE.as_raw();
const DRAW: u32 = Can::COLOR_ATTACHMENT.as_raw();
const BLEND: u32 = DRAW | Can::COLOR_ATTACHMENT_BLEND.as_raw();
const DEPTH: u32 = Can::DEPTH_STENCIL_ATTACHMENT.as_raw();

/// Of the graph's images. A device is checked against this, and in a debug build so is every frame.
const NEEDS: &[(Format, u32)] = &[
    (Format::R8_UNORM, FILTER | DRAW),
    (Format::R8_UINT, SAMPLE | DRAW),
    (Format::R8G8_UNORM, FILTER | BLEND),
    (Format::R8G8B8A8_UNORM, FILTER | BLEND | STORE),
    (Format::R8G8B8A8_SRGB, FILTER | BLEND),
    (Format::A2B10G10R10_UNORM_PACK32, SAMPLE | DRAW),
    (Format::B10G11R11_UFLOAT_PACK32, FILTER | BLEND),
    (Format::R16_SFLOAT, FILTER | BLEND | STORE),
    (Format::R16G16_SFLOAT, FILTER | DRAW),
    (Format::R16G16B16A16_SFLOAT, FILTER | BLEND | STORE),
    (Format::R32_UINT, SAMPLE | DRAW | STORE),
    (Format::R32_SFLOAT, FILTER | DRAW | STORE),
    (Format::R32G32_SFLOAT, SAMPLE | DRAW | STORE),
    (Format::R32G32_UINT, SAMPLE | DRAW),
    (Format::R32G32B32A32_SFLOAT, SAMPLE | STORE),
    (Format::R32G32B32A32_UINT, SAMPLE | DRAW),
    (Format::D16_UNORM, FILTER | DEPTH),
    (Format::D32_SFLOAT, FILTER | DEPTH),
];

/// `has` gives a format's features with optimal tiling.
pub(super) fn lacks(has: impl Fn(Format) -> Can) -> impl Iterator<Item = String> {
    NEEDS.iter().filter_map(move |&(format, needs)| {
        let missing = Can::from_raw(needs) & !has(format);
        (!missing.is_empty()).then(|| format!("{missing:?} for {format:?}"))
    })
}

/// Whether every fit device can use an image so.
pub fn is_assured(format: Format, usage: vk::ImageUsageFlags, is_filtered: bool) -> bool {
    use vk::ImageUsageFlags as Use;
    let all = [
        (Use::SAMPLED, SAMPLE),
        (Use::STORAGE, STORE),
        (Use::COLOR_ATTACHMENT, DRAW),
        (Use::DEPTH_STENCIL_ATTACHMENT, DEPTH),
    ];
    let wanted = all
        .iter()
        .filter(|it| usage.contains(it.0))
        .fold(if is_filtered { FILTER } else { 0 }, |bits, it| bits | it.1);
    NEEDS.iter().any(|it| it.0 == format && wanted & !it.1 == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_names_the_format_and_the_feature() {
        let has = |format| Can::from_raw(if format == Format::R16_SFLOAT { !STORE } else { !0 });
        assert_eq!(Vec::from_iter(lacks(has)), ["STORAGE_IMAGE for R16_SFLOAT"]);
    }
}
