//! The built-in scenes. They are generated in code, through the public API.

mod cache;
mod camp;
mod cellar;
mod characters;
mod cloister;
mod daycycle;
mod dungeon;
mod effects;
mod fireflies;
pub mod flipbook;
mod gallery;
mod glb;
mod grade;
mod head;
mod hud;
mod landscape;
mod looks;
mod materials;
mod noise;
mod pattern;
mod set;
mod shadows;
mod shape;
mod thaw;
mod views;
mod wind;

use std::path::PathBuf;

use emberline::{Environment, Result, World};
pub use set::{Built, Demo};

use crate::framing::Framing;

pub struct Entry {
    pub name: &'static str,
    pub sky: fn() -> Environment,
    pub make: Make,
}

pub enum Make {
    InWorld(fn(&mut World) -> Result<Built>),
    /// A cooked folder, and what the demo adds to its framing.
    Cooked(fn() -> Result<PathBuf>, fn(Framing) -> Framing),
}

pub static ALL: [Entry; 16] = [
    Entry { name: "camp", sky: camp::sky, make: Make::InWorld(camp::build) },
    Entry { name: "cellar", sky: landscape::sky, make: Make::InWorld(cellar::build) },
    Entry { name: "characters", sky: landscape::sky, make: Make::InWorld(characters::build) },
    Entry { name: "daycycle", sky: camp::sky, make: Make::InWorld(daycycle::build) },
    Entry { name: "dungeon", sky: dungeon::sky, make: Make::InWorld(dungeon::build) },
    Entry { name: "effects", sky: effects::sky, make: Make::InWorld(effects::build) },
    Entry { name: "fireflies", sky: camp::sky, make: Make::InWorld(fireflies::build) },
    Entry { name: "gallery", sky: Environment::studio, make: Make::InWorld(gallery::build) },
    Entry { name: "hud", sky: camp::sky, make: Make::InWorld(hud::build) },
    Entry { name: "materials", sky: materials::sky, make: Make::InWorld(materials::build) },
    Entry { name: "shadows", sky: shadows::sky, make: Make::InWorld(shadows::build) },
    Entry { name: "terrain", sky: landscape::sky, make: Make::InWorld(landscape::build) },
    Entry { name: "thaw", sky: thaw::sky, make: Make::InWorld(thaw::build) },
    Entry { name: "views", sky: camp::sky, make: Make::InWorld(views::build) },
    Entry { name: "wind", sky: landscape::sky, make: Make::InWorld(wind::build) },
    Entry { name: "world", sky: cloister::sky, make: Make::Cooked(cloister::folder, cloister::frame) },
];
