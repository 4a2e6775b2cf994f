//! What fills the space between things: fog, the sky, global attenuation, rain, wind, and the day that changes them.

mod attenuation;
mod day;
mod fog;
mod fog_volume;
mod painted_sky;
mod sky;
mod state;
mod weather;
mod wind;

pub use attenuation::Attenuation;
pub use day::{Day, Moment};
pub use fog::{Fog, FogRow};
pub use fog_volume::FogVolume;
pub use painted_sky::PaintedSky;
pub use sky::{SCATTERING, ScatteringRow, Sky, SkyRow};
pub use state::{Atmosphere, AtmospherePart, AtmosphereState};
pub use weather::{Rain, Weather};
pub use wind::Wind;
