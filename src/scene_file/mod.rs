//! Scene files. They are read into the same calls that a game can make.

mod air;
mod asset_source;
mod assets;
mod character;
mod convert;
mod document;
mod edits;
mod error;
mod extension;
pub mod format;
mod gear;
mod light;
mod load;
mod loaded;
mod lobes;
mod look;
mod material;
mod palette;
mod particles;
mod placing;
mod reload;
mod remove;
mod sway;
mod terrain;
#[cfg(test)]
mod tests;
mod views;

#[cfg(feature = "cook")]
pub use asset_source::AssetSource;
#[cfg(feature = "cook")]
pub use load::ParsedScene;
pub use loaded::SceneFile;
pub use reload::Reloaded;
