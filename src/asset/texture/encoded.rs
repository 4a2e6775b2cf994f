//! An image as its file holds it.

use super::alpha::AlphaUse;
use super::color_space::ColorSpace;

/// A PNG, JPEG or WebP of a model. It is a fraction of the size of its texels, so it is kept in their place and decoded again if need be.
pub struct EncodedImage {
    pub name: String,
    pub bytes: Vec<u8>,
    pub space: ColorSpace,
    pub alpha: AlphaUse,
}
