//! Volumes of diffuse probes, and cube maps.
//!
//! Both kinds keep the albedo, normal, emission and distance of what they see. So they follow any change of light without drawing
//! again, and since they are lit by each other too, each round adds a bounce.

pub mod capture;
pub mod images;
pub mod relight;
pub mod schedule;
