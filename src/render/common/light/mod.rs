//! The light that shading reads. Each kind is made by its own technique.

mod ambient;
mod attenuation;
mod bins;
mod froxels;
mod grid;
mod indirect;
mod keys;
mod lighting;
mod occlusion;
mod probes;
mod shadows;

pub use ambient::{AROUND, Ambient, AmbientLight, AmbientSource, Cubes, SPECULAR_SAMPLES, TABLE_SIZE};
pub use bins::{BinSize, LightBins};
pub use froxels::{FroxelGrid, Froxels};
pub use grid::{GridImages, GridLight, GridShape};
pub use indirect::{IndirectImages, IndirectLight};
pub use keys::{LightKey, Shading, ShadingKey, ShadowKey};
pub use lighting::{Lighting, Lights, Styling};
pub use occlusion::{Occlusion, PastRadiance};
pub use probes::{ProbeImages, VolumeRow};
pub use shadows::{Cascade, FaceRow, LampRow, RoofMap, ShadowAtlas, SunMaps, SunShadow, filter_radius};
