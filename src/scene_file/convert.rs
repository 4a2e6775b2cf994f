//! From the values in a file to those of the library.

use std::collections::BTreeMap;

use glam::{EulerRot, Quat, Vec3, Vec3Swizzles};

use super::error::{SpannedError, WithSpan};
use super::format::{self, Text, Triple};
use crate::asset::Camera;
use crate::error::require;
use crate::files::toml_file::nearest;
use crate::world::World;
use crate::{Error, Result, jobs};

/// Calls a builder's method for each value that the file gives.
macro_rules! given {
    ($built:expr, $($method:ident: $value:expr),+ $(,)?) => {{
        let built = $built;
        $(let built = match $value {
            Some(value) => built.$method(value),
            None => built,
        };)+
        built
    }};
}
pub(super) use given;

pub(super) fn rotation(degrees: Triple) -> Quat {
    let [x, y, z] = degrees.0.map(f32::to_radians);
    Quat::from_euler(EulerRot::YXZ, y, x, z)
}

/// The thing of this name among the file's own.
pub(super) fn named<'a, T>(
    all: &'a BTreeMap<String, T>,
    name: &Text,
    kind: &str,
) -> Result<&'a T, SpannedError> {
    all.get(name.get_ref()).ok_or_else(|| {
        let nearest = nearest(name.get_ref(), all.keys().map(String::as_str));
        let hint = nearest.map(|known| format!("; did you mean `{known}`?")).unwrap_or_default();
        (name.span(), format!("there is no {kind} `{name}`{hint}"))
    })
}

/// With `on_ground`, y counts from the terrain.
pub(super) fn grounded(world: &World, position: Triple, on_ground: bool) -> Result<Vec3> {
    let (position, ground) = (Vec3::from(position), world.terrain_height_at(Vec3::from(position).xz()));
    require!(!on_ground || ground.is_some(), "on_ground needs a terrain");
    Ok(position + Vec3::Y * ground.filter(|_| on_ground).unwrap_or(0.0))
}

/// Side by side. Of several faults, it gives the same one every time.
pub(super) fn load_each<'a, T: Send>(
    names: impl Iterator<Item = &'a Text>,
    load: impl Fn(&str) -> Result<T> + Sync,
) -> Result<BTreeMap<String, T>, SpannedError> {
    let mut names: Vec<_> = names.collect();
    names.sort();
    names.dedup();
    let one = |name: &&Text| Ok((name.get_ref().clone(), load(name.get_ref()).at(name)?));
    jobs::map_nested(&names, one).into_iter().collect()
}

pub(super) fn camera(entry: &format::Camera) -> Result<Camera> {
    require!(entry.eye != entry.target, "the camera's eye and target are the same point");
    let camera = Camera::look_at(entry.eye.into(), entry.target.into());
    let camera = match (entry.fov_degrees, entry.height_m) {
        (Some(_), Some(_)) => {
            return Err(Error::Invalid("a camera has fov_degrees or height_m, not both".into()));
        }
        (_, Some(height_m)) => camera.orthographic(height_m, entry.far_m.unwrap_or(1e4)),
        (fov, None) => Camera {
            far_m: entry.far_m.unwrap_or(f32::INFINITY),
            ..fov.map_or(camera, |fov| camera.fov_degrees(fov))
        },
    };
    let camera = given!(camera, focus_m: entry.focus_m, aperture_m: entry.aperture_m);
    camera.check().map(|()| camera)
}
