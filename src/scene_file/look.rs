//! A scene file's grades, sprites and UI.

use glam::{Affine3A, Vec2, Vec3};
use toml::Spanned;

use super::assets::Assets;
use super::convert::{given, rotation};
use super::error::{SpannedError, WithSpan};
use super::format;
use super::loaded::SceneFile;
use crate::asset::canvas::{Canvas, Sprite};
use crate::gpu::Filter;
use crate::world::{Grade, GradeHandle, GradeRegion, World};

/// A file's sprites are measured in the pixels of a picture this high.
const CANVAS_HEIGHT: f32 = 720.0;

pub fn add_grades(world: &mut World, scene: &SceneFile) -> Result<Vec<GradeHandle>, SpannedError> {
    let (document, mut handles) = (&scene.document, Vec::new());
    let lut = |name: &format::Text| scene.assets.luts[name.get_ref()].clone();
    document.time_of_day.iter().try_for_each(|hour| world.set_time_of_day(*hour.get_ref()).at(hour))?;
    let mut hours = rustc_hash::FxHashSet::default();
    for entry in &document.grade {
        let format::Grade { hour, volume, .. } = entry.get_ref();
        if volume.is_none() && !hours.insert(hour.unwrap_or(12.0).rem_euclid(24.0).to_bits()) {
            return Err((entry.span(), "another grade has the same hour".into()));
        }
        let grade = match entry.get_ref() {
            format::Grade { path, hour, volume: None } => Grade::at_hour(lut(path), hour.unwrap_or(12.0)),
            format::Grade { path, hour: None, volume: Some(it) } => {
                let (size, turn) = (it.size_m.into(), rotation(it.rotation_degrees));
                let transform = Affine3A::from_scale_rotation_translation(size, turn, it.position.into());
                Grade::in_volume(lut(path), transform, it.fade_m.unwrap_or(1.0))
            }
            _ => return Err((entry.span(), "a grade has an hour or a volume, not both".into())),
        };
        handles.push(world.add_grade(grade).at(entry)?);
    }
    if let Some(name) = &document.lut {
        handles.push(world.add_grade(Grade { lut: lut(name), reach: GradeRegion::DisplayByScene }).at(name)?);
    }
    Ok(handles)
}

pub fn canvas(entries: &[Spanned<format::Sprite>], assets: &Assets) -> Result<Canvas, SpannedError> {
    let mut canvas = Canvas::new(CANVAS_HEIGHT);
    let pair = |pair: Option<format::Pair>| pair.map(|it| Vec2::from(it.0));
    for (entry, it) in entries.iter().map(|entry| (entry, entry.get_ref())) {
        let texture = it.path.as_ref().map(|name| &assets.images[name.get_ref()]);
        let size = pair(it.size).or(texture.map(|texture| texture.size().as_vec2()));
        let size = size.ok_or((entry.span(), "a sprite needs a path or a size".to_owned()))?;
        let tint = it.color.map_or(Vec3::ONE, Vec3::from).extend(it.opacity.unwrap_or(1.0));
        if !tint.to_array().iter().all(|value| (0.0..=1.0).contains(value)) {
            return Err((entry.span(), "a sprite's color and opacity must be within 0 to 1".into()));
        }
        let sprite = Sprite::new(pair(it.position).unwrap_or_default(), size).tint(tint);
        let sprite =
            given!(sprite, texture: texture, rotation_radians: it.rotation_degrees.map(f32::to_radians));
        let anchor = pair(it.anchor).unwrap_or_default();
        Canvas::new(CANVAS_HEIGHT).anchor(anchor).sprite(sprite).check().at(entry)?;
        canvas
            .anchor(anchor)
            .filter(if it.pixelated { Filter::Nearest } else { Filter::Linear })
            .sprite(sprite);
    }
    Ok(canvas)
}
