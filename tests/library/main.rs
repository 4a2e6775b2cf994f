//! The library as a game uses it. Every test draws with validation on, and fails on any message.

mod alpha;
mod culling;
mod display;
#[path = "../fixtures/mod.rs"]
mod fixtures;
mod growth;
mod light;
mod reload;
mod rooms;
mod sampling;
mod shadows;
mod streaming;
mod studio;
mod terrain;
mod workshop;
mod world;
