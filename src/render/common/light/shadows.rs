//! Shadow maps.

use glam::{Mat4, Vec2};

use crate::gpu::SamplerDesc;
use crate::graph::{Image, Sampled, Task};
use crate::shader::gpu_struct;

const MAX_CASCADES: usize = 4;

gpu_struct! {
    #[derive(Default)]
    pub struct ShadowImage { map: Sampled, texel_uv: Vec2 }
}
gpu_struct! {
    #[derive(Default)]
    pub struct Cascade {
        texel_from_offset: Mat4,
        /// In texels.
        center: Vec2,
        /// How far a point that the sun grazes is lifted along its normal.
        normal_offset_m: f32,
        /// Its fraction is `10 - fade * distance`, so it ends over the last tenth of its reach.
        fade: f32,
    }
}
gpu_struct! {
    /// What shading reads. The default casts no shadow.
    #[derive(Default)]
    pub struct SunShadow { count: u32, image: ShadowImage, cascades: [Cascade; MAX_CASCADES], character_image: ShadowImage, characters: Cascade }
}

impl ShadowImage {
    fn bind(task: &mut Task, image: &Image) -> Self {
        Self {
            map: task
                .sample_with(image, SamplerDesc { compare: true, mip_filter: None, ..SamplerDesc::CLAMP }),
            texel_uv: image.size().as_vec2().recip(),
        }
    }
}

pub struct SunMaps {
    /// The cascades, side by side.
    pub image: Image,
    pub characters: Option<Image>,
    pub lookup: SunShadow,
}

impl SunMaps {
    pub fn bind(&self, task: &mut Task) -> SunShadow {
        let character_image =
            self.characters.as_ref().map(|it| ShadowImage::bind(task, it)).unwrap_or_default();
        SunShadow { image: ShadowImage::bind(task, &self.image), character_image, ..self.lookup }
    }
}

gpu_struct! {
    /// What shading reads.
    #[derive(Default)]
    pub struct AtlasShadow { image: ShadowImage, tiles_across: f32, tile_texels: f32 }
}

pub struct ShadowAtlas {
    pub image: Image,
    pub extent: u32,
}

impl ShadowAtlas {
    pub fn bind(&self, task: &mut Task) -> AtlasShadow {
        AtlasShadow {
            image: ShadowImage::bind(task, &self.image),
            tiles_across: self.tiles_across() as f32,
            tile_texels: self.extent as f32,
        }
    }

    pub fn tiles_across(&self) -> u32 {
        self.image.size().x / self.extent
    }
}
