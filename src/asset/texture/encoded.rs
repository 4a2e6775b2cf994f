//! An image as its file holds it.

use std::borrow::Cow;
use std::path::PathBuf;

use super::alpha::AlphaUse;
use super::color_space::ColorSpace;
use super::content_id::ContentId;
use super::two_channels::TwoChannels;

/// A PNG, JPEG or WebP of a model. It is kept in place of its texels, and decoded again if need be.
pub struct EncodedImage {
    pub name: String,
    pub source: ImageSource,
    pub space: ColorSpace,
    pub alpha: AlphaUse,
    pub channels: Option<TwoChannels>,
}

pub enum ImageSource {
    /// Of an image that is part of its model's file.
    Bytes(Vec<u8>),
    File(PathBuf, ContentId),
}

impl ImageSource {
    /// `None`, with a warning, if its file is not what it was.
    pub(super) fn read(&self) -> Option<Cow<'_, [u8]>> {
        match self {
            Self::Bytes(bytes) => Some(bytes.into()),
            Self::File(path, content) => {
                let bytes = crate::files::read(path).ok().filter(|it| ContentId::of(it) == *content);
                if bytes.is_none() {
                    log::warn!(
                        "{}: it is needed again, but has changed or gone since it was loaded",
                        path.display()
                    );
                }
                bytes.map(Cow::Owned)
            }
        }
    }
}
