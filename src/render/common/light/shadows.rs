//! Shadow maps, as shading reads them.

use glam::{UVec2, Vec2, Vec3, Vec4};

use crate::gpu::{SamplerDesc, vk};
use crate::graph::{Buffer, Image, Read, Sampled, Task};
use crate::settings::{Settings, ShadowFilter};
use crate::shader::gpu_struct;

const MAX_CASCADES: usize = 12;
const MAX_SUNS: usize = 5;

gpu_struct! {
    #[derive(Default)]
    pub struct ShadowImage { compared: Sampled, depths: Sampled, texel_uv: Vec2 }
}
gpu_struct! {
    #[derive(Default)]
    pub struct Cascade {
        /// The rows of a matrix.
        texel_from_offset: [Vec4; 3],
        /// Its fraction is `10 - w * distance` from this offset, so it ends over the last tenth of its radius.
        sphere: Vec4,
        /// The middle of the texels that it holds, and how far from that they can be filtered.
        center: Vec2,
        inner_texels: f32,
        layer: f32,
        texel_m: f32,
        /// How far a point that the sun grazes is lifted along its normal.
        normal_offset_m: f32,
        /// Over a texel's width toward the sun.
        depth_per_texel: f32,
        /// A penumbra's radius for each unit from its caster, and the most that that may be.
        spread: f32,
        penumbra_texels: f32,
    }
}
gpu_struct! {
/// The default casts no shadow.
#[derive(Default)]
pub struct SunShadow {
    /// By brightness: the first of each one's cascades, and the one after its last.
    suns: [UVec2; MAX_SUNS],
    image: ShadowImage,
    /// The characters' map has the cascade after the first sun's last.
    character_image: ShadowImage,
    has_characters: u32,
    cascades: [Cascade; MAX_CASCADES],
}
}

impl SunShadow {
    pub const MAX_CASCADES: usize = MAX_CASCADES;
    pub const MAX_SUNS: usize = MAX_SUNS;
}

/// In texels.
pub fn filter_radius(settings: &Settings) -> f32 {
    match settings.shadow_filter {
        ShadowFilter::Hard => 0.5,
        ShadowFilter::Soft => 1.25,
        ShadowFilter::Softer => 2.0,
    }
}

impl ShadowImage {
    /// It repeats, as a cascade that has scrolled wraps round.
    fn bind(task: &mut Task, image: &Image) -> Self {
        let wrap = [vk::SamplerAddressMode::REPEAT; 2];
        Self {
            compared: task.sample_with(
                image,
                SamplerDesc { compare: true, mip_filter: None, wrap, ..SamplerDesc::CLAMP },
            ),
            depths: task.sample_with(image, SamplerDesc { wrap, ..SamplerDesc::FETCH }),
            texel_uv: image.size().as_vec2().recip(),
        }
    }
}

gpu_struct! {
    /// What `material/roofs.glsl` reads. The default has no roofs.
    #[derive(Default)]
    pub struct Roofs { image: ShadowImage, cascade: Cascade, padding: u32 }
}

/// The depth of what stands still, from above.
pub struct RoofMap {
    pub image: Image,
    pub cascade: Cascade,
}

impl RoofMap {
    pub fn bind(&self, task: &mut Task) -> Roofs {
        Roofs { image: ShadowImage::bind(task, &self.image), cascade: self.cascade, padding: 0 }
    }
}

pub struct SunMaps {
    /// A layer for each cascade.
    pub image: Image,
    pub characters: Option<Image>,
    pub lookup: SunShadow,
}

impl SunMaps {
    pub fn bind(&self, task: &mut Task) -> SunShadow {
        SunShadow {
            image: ShadowImage::bind(task, &self.image),
            character_image: self
                .characters
                .as_ref()
                .map(|it| ShadowImage::bind(task, it))
                .unwrap_or_default(),
            has_characters: self.characters.is_some().into(),
            ..self.lookup
        }
    }
}

gpu_struct! {
    /// One face of a local light's shadow. The default has none.
    pub plain struct FaceRow {
        /// Its tile, and the one that it is fading from. See [`FaceRow::word`].
        tiles: [u32; 2],
        old_fraction: f32,
        strength: f32,
    }
}

impl FaceRow {
    /// A tile's corner, counted in the smallest tiles, and how often a full one was halved for it.
    pub fn word(corner: UVec2, level: u32) -> u32 {
        corner.x | corner.y << 12 | level << 24
    }
}

gpu_struct! {
    pub plain struct LampRow {
        faces: [FaceRow; 6],
        /// How far the light has gone from where they were drawn.
        moved: Vec3,
        /// Whether it has only one, with this right and down.
        is_cone: u32,
        right: Vec3,
        /// Multiplies the lift along the normal.
        bias: f32,
        down: Vec3,
        /// One over the slope from a face's axis to its margin.
        inverse_slope: f32,
        /// At a distance `z`, its depth is `x / z - y`.
        depth: Vec2,
        radius_m: f32,
        /// That of its widest penumbra.
        penumbra_slope: f32,
    }
    /// Room on each side of a tile for the filter.
    const MARGIN_TEXELS: f32 = 3.0;
}

gpu_struct! {
    #[derive(Default)]
    pub struct AtlasShadow { lamps: Read<LampRow>, image: ShadowImage, full_edge: u32, least_edge: u32 }
}

#[derive(Clone)]
pub struct ShadowAtlas {
    pub image: Image,
    pub lamps: Buffer<LampRow>,
    /// Of the largest and of the smallest tiles.
    pub full_edge: u32,
    pub least_edge: u32,
}

impl ShadowAtlas {
    pub fn bind(&self, task: &mut Task) -> AtlasShadow {
        let Self { full_edge, least_edge, .. } = *self;
        AtlasShadow {
            lamps: task.read(&self.lamps),
            image: ShadowImage::bind(task, &self.image),
            full_edge,
            least_edge,
        }
    }
}

gpu_struct! {
    /// What all shadows of a view share.
    #[derive(Default)]
    pub struct ShadowFiltering {
        penumbra_taps: f32,
        /// Turns the taps, so that the frames of a picture fill each other in.
        noise: f32,
        contact: Sampled,
        has_contact: u32,
    }
}
