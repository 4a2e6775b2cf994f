//! The library as a game uses it. Every test draws with validation on, and fails on any message.

mod alpha;
mod culling;
mod display;
mod growth;
mod light;
mod reload;
mod sampling;
mod shadows;
mod studio;
mod terrain;
mod world;
