//! The frame: `frame` does what all views share, and `view` has one view's passes in order.
//!
//! Each folder is a technique, with its passes, its planning on the CPU, its state between frames and its programs. It imports `common`
//! and never a sibling. `shaders/` has a folder for each.

pub mod atmosphere;
pub mod common;
pub mod debug;
pub mod desc;
pub mod extension;
pub mod frame;
pub mod geometry;
pub mod gi;
pub mod light;
pub mod light_plan;
pub mod lighting;
pub mod opaque;
pub mod output;
pub mod overlay;
pub mod particles;
pub mod pipelines;
pub mod post;
pub mod results;
pub mod settling;
pub mod shading;
pub mod shadows;
pub mod shared;
pub mod state;
pub mod temporal_state;
pub mod terrain;
pub mod translucent;
pub mod transparency;
pub mod view;
pub mod visibility;
