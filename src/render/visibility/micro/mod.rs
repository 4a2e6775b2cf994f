//! Micro triangles: instances whose triangles are a few pixels wide are rasterised and shaded in compute (Karis et al. 2021).
//!
//! A GPU sets up only a few triangles in a clock, and shades at least four pixels for each. Here a thread takes a triangle, and an atomic
//! maximum keeps the nearest in each pixel. Those pixels are then packed into lists, so that every lane shades one that shows.

pub mod layout;
pub mod plan;
pub mod raster;
pub mod shade;
