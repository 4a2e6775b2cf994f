//! glTF's material, and what games add to it.

mod channel;
mod effect;
mod effect_builder;
mod factors;
mod flipbook;
mod gear;
mod keyframes;
mod library;
mod lobes;
mod painted;
mod standard;
mod style;
mod style_builder;
mod sway;

pub use channel::Channel;
pub use effect::{Alpha, Blending, Body, Effect, Resolution, Shield};
pub use factors::FACTORS;
pub use flipbook::FrameRow;
pub use gear::{Dye, Gear};
pub use keyframes::{Key, Keyframes};
pub use library::{MaterialLibrary, Ramp};
pub use lobes::Lobes;
pub use painted::PaintedLobe;
pub use standard::{Map, Material, TextureHandle, Wrap};
pub use style::Style;
pub use sway::{Billboard, Morph, Pivot, Sway, SwayRow};
