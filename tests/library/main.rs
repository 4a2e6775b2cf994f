//! The library as a game uses it. Every test draws with validation on, and fails on any message.

mod alpha;
mod animation;
mod antialiasing;
mod area_lights;
mod atmosphere;
mod canvas;
mod color;
mod culling;
mod display;
#[path = "../fixtures/mod.rs"]
mod fixtures;
mod formats;
#[path = "../../src/fuzz.rs"]
mod fuzz;
mod glass;
mod gltf;
mod grading;
mod growth;
mod lamp_shadows;
mod lens;
mod light;
mod lobes;
mod many_lights;
mod occlusion;
mod probes;
mod reflections;
mod reload;
mod rooms;
mod sampling;
mod shadows;
mod streaming;
mod studio;
mod temporal;
mod terrain;
mod tiers;
mod tracer;
mod workshop;
mod world;
