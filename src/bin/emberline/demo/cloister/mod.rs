//! A walk through a ring of roofless halls, each with stonework and a floor of its own.
//!
//! Its glTF files and its scene file are made on first use, and cooked into the user's cache folder.

mod hall;
mod surfaces;

use std::fmt::Write;
use std::path::{Path, PathBuf};

use emberline::glam::{IVec2, Vec2, Vec3};
use emberline::{Camera, CookedFolder, Environment, Error, Result};
use rayon::prelude::*;

use super::cache::cache;
use super::{flipbook, landscape};
use crate::framing::Framing;

/// Raise it when the demo's content changes, so that it is cooked again.
const REVISION: u32 = 2;
/// The steps along one side of the ring. No more than three doors line up, so walls hide the halls further on.
const SIDE: [IVec2; 6] = [IVec2::X, IVec2::NEG_Y, IVec2::X, IVec2::Y, IVec2::X, IVec2::X];
const HALL_S: f64 = 6.0;
/// Where along the ring the walk starts: with the sun behind it.
const START_HALLS: f64 = 12.08;

/// The place of each hall, in the order of the walk.
fn ring() -> Vec<IVec2> {
    let quarters = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y].into_iter();
    let steps = quarters.flat_map(|ahead| SIDE.map(|step| ahead.rotate(step)));
    steps.scan(IVec2::ZERO, |at, step| Some(std::mem::replace(at, *at + step))).collect()
}

/// Below the horizon is the sunlit floor, whose light warms the walls.
pub fn sky() -> Environment {
    landscape::sky_over(Vec3::new(0.32, 0.23, 0.15))
}

/// The cooked folder.
pub fn folder() -> Result<PathBuf> {
    let folder = cache().join(format!("demo-world-{REVISION}"));
    let fail = |error| Error::System(format!("{}: {error}", folder.display()));
    std::fs::create_dir_all(&folder).map_err(fail)?;
    // Another process may be cooking it.
    let lock = std::fs::File::create(folder.join(".demo-lock")).map_err(fail)?;
    let _ = lock.lock();
    if CookedFolder::open(&folder).is_err() {
        log::info!("cooking demo:world into {}, which is done once", folder.display());
        let sources = tempfile::tempdir().map_err(fail)?;
        write_sources(sources.path()).map_err(fail)?;
        crate::cooking::cook(emberline::Cook::new(sources.path().join("world.toml"), &folder))?;
    }
    Ok(folder)
}

fn write_sources(folder: &Path) -> std::io::Result<()> {
    let ring = ring();
    let neighbours = |index: usize| {
        [index + ring.len() - 1, index + 1].map(|other| ring[other % ring.len()] - ring[index])
    };
    (0..ring.len()).into_par_iter().try_for_each(|index| {
        std::fs::write(
            folder.join(format!("hall_{index}.glb")),
            hall::build(index as u32, neighbours(index))?,
        )
    })?;
    std::fs::write(folder.join("brazier.glb"), hall::brazier()?)?;

    let mut text = format!(
        "version = 1
        environment = 'none'
        exposure = 1.1
        settings.shadows.distance_m = 32
        rooms = {{ activation_m = 38, appearance_m = 30 }}
        sun = [{{ direction = [-0.7, -0.62, 0.45], lux = 4.2, color = [1, 0.86, 0.68] }}]
        {}",
        flipbook::write_flames(folder)?,
    );
    for (index, place) in ring.iter().map(|cell| cell.as_vec2() * hall::SIZE_M).enumerate() {
        let [x, z] = hall::hearth(neighbours(index)).to_array();
        let _ = writeln!(
            text,
            "[preset.hall_{index}]
            size_m = [{size}, {}, {size}]
            model = [{{ path = 'hall_{index}.glb' }}, {{ path = 'brazier.glb', position = [{x}, 0, {z}] }}]
            point_light = [{{ position = [{x}, 1.5, {z}], candela = 9, color = [1, 0.47, 0.16], range_m = 5 }}]
            [[room]]
            preset = 'hall_{index}'
            position = [{}, 0, {}]
            {}",
            hall::HEIGHT_M,
            place.x,
            place.y,
            flipbook::brazier_flames(Vec3::new(place.x + x, 1.25, place.y + z)),
            size = hall::SIZE_M,
        );
    }
    std::fs::write(folder.join("world.toml"), text)
}

pub fn frame(framing: Framing) -> Framing {
    let centers = Vec::from_iter(ring().iter().map(|cell| cell.as_vec2() * hall::SIZE_M));
    // A quadratic B-spline, which passes squarely through each door.
    let place = move |halls: f64| {
        let (index, along) = (halls as usize, halls.fract() as f32);
        let [before, own, after] = [0, 1, 2].map(|step| centers[(index + step) % centers.len()]);
        before.midpoint(own).lerp(own, along).lerp(own.lerp(own.midpoint(after), along), along)
    };
    let flight = move |time_s: f64| {
        let at = |ahead: f64, height_m: f32| {
            let Vec2 { x, y } = place((time_s / HALL_S + START_HALLS).max(0.0) + ahead);
            Vec3::new(x, height_m, y)
        };
        Camera::look_at(at(0.0, 1.7), at(0.5, 1.55)).fov_degrees(58.0)
    };
    framing.flying(flight)
}
