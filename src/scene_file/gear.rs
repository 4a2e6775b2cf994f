//! Packs the masks that an artist paints into one gear map.

use std::io::Cursor;

use glam::UVec2;
use image::imageops::{FilterType, resize};
use image::{GrayImage, ImageFormat, RgbaImage};

use super::convert::given;
use super::error::{SpannedError, WithSpan};
use super::format::{self, Text};
use crate::asset::Gear;
use crate::asset::texture::decode_image;
use crate::{Error, Result};

impl format::Gear {
    fn masks(&self) -> [&Option<Text>; 7] {
        [
            &self.occlusion,
            &self.smoothness,
            &self.alpha,
            &self.emission,
            &self.metalness,
            &self.dyed,
            &self.wear,
        ]
    }

    /// The same for the same masks, and for no file.
    pub(super) fn name(&self) -> String {
        self.masks().map(|name| name.as_ref().map_or("", |it| it.get_ref())).join("|") + "/gear"
    }

    /// As a PNG of the largest mask's size, so that it is decoded and cooked as any other image is.
    pub(super) fn pack(
        &self,
        read: impl Fn(&Text) -> Result<Vec<u8>>,
        title: &Text,
    ) -> Result<Vec<u8>, SpannedError> {
        let load = |name: &Text| {
            let image = read(name).and_then(|bytes| {
                decode_image(&bytes).map_err(|cause| Error::file(name.get_ref().as_ref(), cause))
            });
            image.map(|image| image.into_luma8()).at(name)
        };
        let masks: Vec<_> = self
            .masks()
            .into_iter()
            .map(|name| name.as_ref().map(load).transpose())
            .collect::<Result<_, _>>()?;
        let size =
            masks.iter().flatten().map(|mask| UVec2::from(mask.dimensions())).fold(UVec2::ONE, UVec2::max);
        let fit = |mask: GrayImage| {
            if mask.dimensions() == size.into() {
                mask
            } else {
                resize(&mask, size.x, size.y, FilterType::Triangle)
            }
        };
        let masks = Vec::from_iter(masks.into_iter().map(|mask| mask.map(fit)));
        let packed = RgbaImage::from_fn(size.x, size.y, |x, y| {
            let [occlusion, smoothness, alpha, emission, metalness, dyed, wear] =
                std::array::from_fn(|index| {
                    masks[index].as_ref().map(|mask| f32::from(mask[(x, y)].0[0]) / 255.0)
                });
            let gear = given!(Gear::default(), occlusion: occlusion, smoothness: smoothness, alpha: alpha, emission: emission);
            given!(gear, metalness: metalness, dyed: dyed.map(|fraction| fraction >= 0.5), wear: wear)
                .pack()
                .into()
        });
        let mut bytes = Cursor::new(Vec::new());
        packed.write_to(&mut bytes, ImageFormat::Png).map_err(|error| (title.span(), error.to_string()))?;
        Ok(bytes.into_inner())
    }
}
