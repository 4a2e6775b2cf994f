//! Textures, with their mips.

mod alpha;
mod blocks;
mod color_space;
mod container;
mod content_id;
mod data;
mod dds;
mod decode;
mod encoded;
mod hair;
pub mod ktx;
pub mod mips;
mod premultiplied;
mod sharing;
mod size;
#[cfg(test)]
mod tests;
mod text;
mod two_channels;

pub use alpha::AlphaUse;
pub use color_space::ColorSpace;
#[cfg(feature = "cook")]
pub use color_space::to_byte;
pub use content_id::ContentId;
#[cfg(test)]
pub use data::swizzled;
pub use data::{More, Texture};
#[cfg(feature = "cook")]
pub use decode::peek;
pub use decode::{Reading, decode_image, faces, is_container};
pub use encoded::{EncodedImage, ImageSource};
pub use size::{MAX_SIZE, check_size, first_mip_within};
pub use two_channels::TwoChannels;
