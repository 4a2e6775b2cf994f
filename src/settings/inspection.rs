//! The validation views, with their legends.

/// A property of the surfaces that a frame shows in place of their light. Each is as shading gets it, after decals and water.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Inspection {
    /// None.
    #[default]
    Off,
    /// The base colour.
    Albedo,
    /// The normal, along the world's axes.
    Normal,
    /// Metalness.
    Metalness,
    /// Roughness.
    Roughness,
    /// The material's own occlusion.
    Occlusion,
    /// Emission, by its powers of ten.
    Emission,
    /// Fuzz.
    Fuzz,
    /// Translucency.
    Translucency,
    /// The amount of iridescence, from a film or a ramp.
    Iridescence,
    /// The stage of wetness.
    Wetness,
    /// The colours and metalnesses that no real material has.
    Legality,
    /// Smoothness, in five bands.
    Smoothness,
    /// How many meshes cover each pixel.
    Overdraw,
    /// How many decals do.
    DecalOverdraw,
    /// How many local lights its bin has.
    Lights,
    /// The level of detail.
    Lod,
    /// The pixels whose light is not a number, or is infinite.
    Nan,
    /// Which parts of a mesh have pivots. Each is darker toward its own.
    Pivots,
    /// The indirect light alone, as a white surface would show it. This and the next two turn `gi` on, and are exposed as the picture is.
    Indirect,
    /// The cells of the radiance cache, each with its light and a tint of its own.
    RadianceCache,
    /// The scene as rays see it.
    Rays,
}

/// Where it starts, its sRGB colour and its meaning.
type Band = (f32, [u8; 3], &'static str);

const GREY: [u8; 3] = [110, 110, 110];
const BLUE: [u8; 3] = [50, 90, 230];
const CYAN: [u8; 3] = [40, 200, 220];
const GREEN: [u8; 3] = [60, 200, 70];
const YELLOW: [u8; 3] = [245, 225, 50];
const ORANGE: [u8; 3] = [250, 140, 30];
const RED: [u8; 3] = [235, 40, 40];
const PINK: [u8; 3] = [255, 0, 255];

impl Inspection {
    /// Each with its spelling as a setting.
    pub(super) const ALL: [(&str, Self); 22] = [
        ("off", Self::Off),
        ("albedo", Self::Albedo),
        ("normal", Self::Normal),
        ("metalness", Self::Metalness),
        ("roughness", Self::Roughness),
        ("occlusion", Self::Occlusion),
        ("emission", Self::Emission),
        ("fuzz", Self::Fuzz),
        ("translucency", Self::Translucency),
        ("iridescence", Self::Iridescence),
        ("wetness", Self::Wetness),
        ("legality", Self::Legality),
        ("smoothness", Self::Smoothness),
        ("overdraw", Self::Overdraw),
        ("decal_overdraw", Self::DecalOverdraw),
        ("lights", Self::Lights),
        ("lod", Self::Lod),
        ("pivots", Self::Pivots),
        ("nan", Self::Nan),
        ("indirect", Self::Indirect),
        ("radiance_cache", Self::RadianceCache),
        ("rays", Self::Rays),
    ];

    /// Every view, from `Off` on, with its spelling as a setting.
    pub fn all() -> impl Iterator<Item = (&'static str, Self)> {
        Self::ALL.into_iter()
    }

    /// What it shows, in a few words.
    pub fn title(self) -> &'static str {
        match self {
            Self::Off => "The lit picture",
            Self::Albedo => "Albedo",
            Self::Normal => "Normal",
            Self::Metalness => "Metalness",
            Self::Roughness => "Roughness",
            Self::Occlusion => "Occlusion",
            Self::Emission => "Emission",
            Self::Fuzz => "Fuzz",
            Self::Translucency => "Translucency",
            Self::Iridescence => "Iridescence",
            Self::Wetness => "Wetness",
            Self::Legality => "Albedo legality",
            Self::Smoothness => "Smoothness",
            Self::Overdraw => "Meshes over a pixel",
            Self::DecalOverdraw => "Decals over a pixel",
            Self::Lights => "Lamps in a bin",
            Self::Lod => "Level of detail",
            Self::Pivots => "Pivots",
            Self::Nan => "Broken light",
            Self::Indirect => "Indirect light",
            Self::RadianceCache => "Radiance cache",
            Self::Rays => "What rays see",
        }
    }

    /// Its sRGB colours, each with its meaning.
    pub fn legend(self) -> impl Iterator<Item = ([u8; 3], &'static str)> {
        let samples: &[_] = match self {
            Self::Off | Self::Albedo | Self::Indirect | Self::RadianceCache | Self::Rays => &[],
            Self::Normal => &[([255, 128, 128], "+X"), ([128, 255, 128], "+Y"), ([128, 128, 255], "+Z")],
            _ if self.bands().is_empty() => &[([0; 3], "0"), ([128; 3], "0.5"), ([255; 3], "1")],
            _ => &[],
        };
        self.bands().iter().map(|band| (band.1, band.2)).chain(samples.iter().copied())
    }

    pub(crate) fn is_of_gi(self) -> bool {
        matches!(self, Self::Indirect | Self::RadianceCache | Self::Rays)
    }

    /// Whether surfaces write a value in place of their light.
    pub(crate) fn replaces_light(self) -> bool {
        self != Self::Off && !self.is_of_gi()
    }

    /// None for a view whose values are colours.
    pub(crate) fn bands(self) -> &'static [Band] {
        match self {
            Self::Emission => &[
                (0.0, GREY, "None"),
                (1e-4, BLUE, "Under 1 nit"),
                (1.0, GREEN, "1 to 10"),
                (10.0, YELLOW, "10 to 100"),
                (100.0, ORANGE, "100 to 1,000"),
                (1e3, RED, "More"),
            ],
            Self::Wetness => &[
                (0.0, GREY, "Dry"),
                (0.02, ORANGE, "Damp"),
                (0.35, GREEN, "Soaked"),
                (0.5, CYAN, "Under a film"),
                (0.95, BLUE, "Under a puddle"),
            ],
            Self::Legality => &[
                (0.0, GREY, "Legal"),
                (0.5, BLUE, "Darker than charcoal"),
                (1.5, RED, "Brighter than snow"),
                (2.5, ORANGE, "Too dark for a metal"),
                (3.5, PINK, "Half a metal"),
            ],
            Self::Smoothness => &[
                (0.0, BLUE, "Matte: soil, cloth"),
                (0.2, CYAN, "Eggshell: stone, bare wood"),
                (0.4, GREEN, "Satin: skin, leather"),
                (0.6, YELLOW, "Semi-gloss: plastic, steel"),
                (0.8, RED, "Gloss: glass, water"),
            ],
            Self::Overdraw | Self::DecalOverdraw => &[
                (0.0, GREY, "0"),
                (0.5, BLUE, "1"),
                (1.5, CYAN, "2"),
                (2.5, GREEN, "3"),
                (3.5, YELLOW, "4 or 5"),
                (5.5, ORANGE, "6 to 9"),
                (9.5, RED, "More"),
            ],
            Self::Lights => &[
                (0.0, GREY, "0"),
                (0.5, BLUE, "1"),
                (1.5, CYAN, "2 or 3"),
                (3.5, GREEN, "4 to 7"),
                (7.5, YELLOW, "8 to 15"),
                (15.5, ORANGE, "16 to 31"),
                (31.5, RED, "More"),
            ],
            Self::Lod => &[
                (0.0, GREY, "Full, or no mesh"),
                (0.5, BLUE, "1"),
                (1.5, CYAN, "2"),
                (2.5, GREEN, "3"),
                (3.5, YELLOW, "4"),
                (4.5, ORANGE, "5"),
                (5.5, RED, "6 or 7"),
            ],
            Self::Pivots => &[
                (0.0, GREY, "Its origin alone"),
                (0.5, ORANGE, "A branch"),
                (1.5, CYAN, "A leaf"),
                (2.5, GREEN, "A leaf on a branch"),
            ],
            Self::Nan => &[(0.0, GREY, "Finite"), (0.5, PINK, "NaN or infinite")],
            _ => &[],
        }
    }
}
