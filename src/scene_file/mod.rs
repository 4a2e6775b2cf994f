//! Scene files. They are read into the same calls that a game can make.

mod asset_source;
mod assets;
mod convert;
mod edits;
mod error;
pub mod format;
mod gear;
mod light;
mod load;
mod loaded;
mod look;
mod material;
mod names;
mod particles;
mod placing;
mod reload;
mod remove;
mod sway;
mod terrain;
#[cfg(test)]
mod tests;

pub use asset_source::AssetSource;
pub use load::ParsedScene;
pub use loaded::SceneFile;
pub use reload::Reloaded;
