//! The scenes. Between them they use every pipeline, which a test holds them to.

use std::path::Path;

use emberline::glam::{Affine3A, Vec3};
use emberline::{Cook, CookedFolder, Error, Probes, Result};

use super::embedding;
use crate::cli::session::Session;
use crate::demo::flipbook;

pub struct Case {
    /// Also that of its picture in `assets/selftest`.
    pub name: &'static str,
    /// As `emberline render` takes it.
    pub call: &'static str,
    /// As `--set` takes them.
    pub settings: &'static str,
    /// Whether it follows an earlier frame. Otherwise it is the mean of three at one time.
    pub moves: bool,
    /// Adds what no demo has. It gets a folder for its files.
    pub furnish: fn(&mut Session, &Path) -> Result<()>,
}

const fn moving(name: &'static str, call: &'static str, settings: &'static str) -> Case {
    Case { name, call, settings, moves: true, furnish: |_, _| Ok(()) }
}

const fn still(name: &'static str, call: &'static str, settings: &'static str) -> Case {
    Case { moves: false, ..moving(name, call, settings) }
}

/// The simplest come first, so that the first failure says the most.
pub static ALL: &[Case] = &[
    still("plain", "demo:gallery --quality plain", ""),
    moving("gallery", "demo:gallery --time 1 --aperture 0.1", ""),
    still(
        "gallery-deferred",
        "demo:gallery --time 1 --quality ultra --tonemap aces",
        "path=deferred shadows.size=1024",
    ),
    Case { furnish: embedding::furnish, ..moving("embedding", "demo:gallery --time 1 --quality medium", "") },
    still("materials", "demo:materials --time 1", ""),
    moving("materials-deferred", "demo:materials --time 1", "path=deferred"),
    moving("materials-t2x", "demo:materials --time 1 --quality medium", "aa=t2x"),
    still("inspection", "demo:materials --time 1", "inspect=overdraw"),
    moving("effects", "demo:effects --time 2", ""),
    moving("effects-sorted", "demo:effects --time 2 --quality low", "transparency=sorted async_compute=off"),
    moving("dungeon", "demo:dungeon --time 2", ""),
    moving(
        "dungeon-grid",
        "demo:dungeon --time 2 --quality medium",
        "path=deferred light_grid=on attenuation=inline",
    ),
    // Single cells under lamps are too noisy to be alike on two devices.
    still("rays-compute", "demo:materials --time 1 --quality medium", "inspect=rays gi.rays=compute"),
    moving("rays-hardware", "demo:materials --time 1 --quality medium", "gi.rays=hardware"),
    moving("shadows", "demo:shadows --time 2", ""),
    Case { furnish: add_probes, ..moving("terrain", "demo:terrain --time 2", "probes.bounces=2") },
    moving(
        "terrain-direct",
        "demo:terrain --time 2 --quality medium",
        "path=deferred terrain=direct grass=forward",
    ),
    still(
        "terrain-cache",
        "demo:terrain --quality plain --exposure 1",
        "terrain.debug=cache terrain.cache_pages=64",
    ),
    Case { furnish: add_cooked_flames, ..moving("cellar", "demo:cellar --time 1 --quality medium", "") },
    moving("wind", "demo:wind --time 3", ""),
    moving(
        "characters",
        "demo:characters --time 1 --camera 1 --quality medium",
        "tessellation.error_px=0.05",
    ),
    moving("camp", "demo:camp --time 1", ""),
    still("camp-micro", "demo:camp --quality low", "micro_triangles=on"),
    moving("daycycle", "demo:daycycle --time 2", "path=deferred"),
    moving("thaw", "demo:thaw --time 2 --quality medium", ""),
    moving("views", "demo:views --time 1 --quality medium", ""),
    moving("hud", "demo:hud --time 1", ""),
];

fn add_probes(session: &mut Session, _: &Path) -> Result<()> {
    let around_eye =
        Affine3A::from_translation(session.view.camera.position) * Affine3A::from_scale(Vec3::splat(60.0));
    session.world.add_probes(Probes::diffuse(around_eye, 30.0)).map(drop)
}

/// Their flipbook is repacked and compressed.
fn add_cooked_flames(session: &mut Session, folder: &Path) -> Result<()> {
    let (source, cooked) = (folder.join("flames.toml"), folder.join("flames"));
    let emitter = flipbook::brazier_flames(Vec3::new(-0.6, 0.3, -0.5));
    let write = || {
        std::fs::write(
            &source,
            format!("version = 1\nenvironment = 'none'\n{}{emitter}", flipbook::write_flames(folder)?),
        )
    };
    write().map_err(|error| Error::System(format!("{}: {error}", source.display())))?;
    Cook::new(&source, &cooked).run()?;
    session.world.add_scene(&CookedFolder::open(&cooked)?.scene()?).map(drop)
}
