//! The signals that a display can take, and the choice among those that a window offers.

use ash::vk::{ColorSpaceKHR as Space, Format, SurfaceFormatKHR};

/// The signal that a picture is made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DisplayMode {
    /// Standard range.
    Srgb,
    /// PQ, with the primaries of BT.2020.
    Hdr10,
    /// Linear half floats with the primaries of Rec. 709, in which 1 is 80 nits.
    ScRgb,
}

/// Best first. The shader encodes and dithers, so formats that encode by themselves come last.
const FORMATS: [(DisplayMode, Format); 8] = [
    (DisplayMode::Hdr10, Format::A2B10G10R10_UNORM_PACK32),
    (DisplayMode::Hdr10, Format::A2R10G10B10_UNORM_PACK32),
    (DisplayMode::ScRgb, Format::R16G16B16A16_SFLOAT),
    (DisplayMode::Srgb, Format::B8G8R8A8_UNORM),
    (DisplayMode::Srgb, Format::R8G8B8A8_UNORM),
    (DisplayMode::Srgb, Format::A2B10G10R10_UNORM_PACK32),
    (DisplayMode::Srgb, Format::B8G8R8A8_SRGB),
    (DisplayMode::Srgb, Format::R8G8B8A8_SRGB),
];

impl DisplayMode {
    pub(super) fn color_space(self) -> Space {
        match self {
            Self::Srgb => Space::SRGB_NONLINEAR,
            Self::Hdr10 => Space::HDR10_ST2084_EXT,
            Self::ScRgb => Space::EXTENDED_SRGB_LINEAR_EXT,
        }
    }

    /// One kind of HDR stands in for the other, and sRGB for both.
    pub(super) fn choose(self, offered: &[SurfaceFormatKHR]) -> Option<(Self, Format)> {
        let is_offered = |&(display, format): &(Self, Format)| {
            offered.contains(&SurfaceFormatKHR { format, color_space: display.color_space() })
        };
        FORMATS.into_iter().filter(is_offered).min_by_key(|&(display, _)| display != self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_gets_what_was_asked_for_or_the_nearest_that_it_offers() {
        let [srgb, scrgb, hdr10] = [FORMATS[3], FORMATS[2], FORMATS[1]];
        let offered = [srgb, scrgb, hdr10]
            .map(|(display, format)| SurfaceFormatKHR { format, color_space: display.color_space() });
        for wanted in [srgb, scrgb, hdr10] {
            assert_eq!(wanted.0.choose(&offered), Some(wanted));
            assert_eq!(wanted.0.choose(&offered[..1]), Some(srgb));
        }
        assert_eq!(DisplayMode::Hdr10.choose(&offered[..2]), Some(scrgb));
        assert_eq!(DisplayMode::Srgb.choose(&[]), None);
    }
}
