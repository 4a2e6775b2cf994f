//! The game's calls, which check a change and queue it for the next commit.

mod animation;
mod atmosphere;
mod attachments;
mod canvases;
mod commit;
mod decals;
mod extensions;
mod grades;
mod looks;
mod models;
mod nodes;
mod objects;
mod particles;
mod passes;
mod probes;
mod sharing;
mod terrain;
mod terrain_pieces;
mod views;
