//! Gear: seven masks in the four channels of one texture, and the dyes that a player chooses.

use glam::Vec3;

use crate::asset::setters::setters;

/// One texel of a [gear map](crate::Channel::Gear). Each mask runs from 0 to 1.
///
/// What is cut away cannot glow, and a dye has its own metalness, so each of those pairs shares a channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gear {
    occlusion: f32,
    smoothness: f32,
    alpha: f32,
    emission: f32,
    metalness: f32,
    dyed: bool,
    wear: f32,
}

impl Default for Gear {
    /// Open, matte, solid, dark, no metal and not dyed.
    fn default() -> Self {
        Self {
            occlusion: 1.0,
            smoothness: 0.0,
            alpha: 1.0,
            emission: 0.0,
            metalness: 0.0,
            dyed: false,
            wear: 0.0,
        }
    }
}

impl Gear {
    /// Alpha and metalness end here.
    pub(crate) const LOW: f32 = 32.0;
    /// Emission and dye start here. The gap keeps compression from crossing over.
    pub(crate) const HIGH: f32 = 40.0;
    pub(crate) const WEAR: f32 = 48.0;

    setters! {
        /// How much of the environment's light arrives.
        occlusion: f32,
        /// One minus the roughness. The material's own roughness multiplies the result.
        smoothness: f32,
        /// Multiplies the material's alpha.
        alpha: f32,
        /// Multiplies the material's emission, where alpha is 1.
        emission: f32,
        /// Where it is not dyed.
        metalness: f32,
        /// Whether the material's [`Dye`] colours it.
        dyed: bool,
        /// How far the dye is worn away.
        wear: f32
    }

    /// The bytes of a [linear](crate::ColorSpace::Linear) texture.
    pub fn pack(self) -> [u8; 4] {
        let between =
            |from: f32, to: f32, fraction: f32| (from + (to - from) * fraction.clamp(0.0, 1.0)).round() as u8;
        let alpha = between(0.0, Self::LOW, self.alpha);
        let glows = self.emission > 0.0 && f32::from(alpha) == Self::LOW;
        [
            between(0.0, 255.0, self.occlusion),
            between(0.0, 255.0, self.smoothness),
            if glows { between(Self::HIGH, 255.0, self.emission) } else { alpha },
            if self.dyed {
                between(Self::WEAR, 255.0, self.wear)
            } else {
                between(0.0, Self::LOW, self.metalness)
            },
        ]
    }
}

/// How the dyed parts of [`Gear`] look, when new and when worn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dye {
    /// The colour, the metalness and the factor on roughness of each.
    pub(crate) coats: [(Vec3, f32, f32); 2],
    pub(crate) wear: f32,
}

impl Default for Dye {
    /// White paint.
    fn default() -> Self {
        Self::new(Vec3::ONE, 0.0)
    }
}

impl Dye {
    /// A colour that multiplies the base colour, and a metalness. It does not wear.
    pub fn new(color: Vec3, metallic: f32) -> Self {
        Self { coats: [(color, metallic, 1.0); 2], wear: 1.0 }
    }

    /// With this showing where it is worn: another colour and metalness, and a factor on the roughness.
    #[must_use = "it returns the changed value"]
    pub fn worn(self, color: Vec3, metallic: f32, roughness_factor: f32) -> Self {
        Self { coats: [self.coats[0], (color, metallic, roughness_factor)], ..self }
    }

    setters! {
        /// Multiplies the map's wear, from 0 for new to 1.
        wear: f32
    }

    pub(super) fn is_finite(&self) -> bool {
        self.coats.iter().all(|(color, metallic, factor)| (color + metallic + factor + self.wear).is_finite())
    }
}
