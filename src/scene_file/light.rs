//! A scene file's lights and probes.

use std::collections::BTreeMap;

use glam::{Affine3A, Vec3};
use toml::Spanned;

use super::convert::{given, rotation};
use super::document::Document;
use super::error::{SpannedError, WithSpan};
use super::format;
use crate::asset::{Light, TextureHandle};
use crate::shader::CustomShader;
use crate::world::{Probes, ProbesHandle, World};

const SUN_COOKIE_M: f32 = 100.0;

/// The keys that point and spot lights share.
macro_rules! local_light {
    ($light:expr, $it:expr, $cookie:expr, $shaders:expr) => {{
        let light = given!($light, color: $it.color.map(Vec3::from), range_m: $it.range_m, outer_color: $it.outer_color.map(Vec3::from));
        let light = given!(light, haze_per_m: $it.haze_per_m, shadow_bias: $it.shadow_bias, shadow_radius_m: $it.shadow_radius_m, cookie: $cookie);
        let priority = $it.shadow_priority.filter(|_| $it.casts_shadows != Some(false));
        let light = given!(light, casts_shadows: $it.casts_shadows, shadow_priority: priority, layers: $it.layers);
        let light = with_custom(light, &$it.custom, $shaders);
        $it.flicker.map_or(light, |flicker| light.flicker(flicker.0[0], flicker.0[1]))
    }};
}

fn with_custom(
    light: Light,
    custom: &Option<format::CustomLight>,
    shaders: &BTreeMap<String, CustomShader>,
) -> Light {
    custom.iter().fold(light, |light, it| {
        light.custom(shaders[it.path.get_ref()], it.values.map(|it| it.0.into()).unwrap_or_default())
    })
}

pub fn lights(
    suns: &[Spanned<format::Sun>],
    points: &[Spanned<format::PointLight>],
    spots: &[Spanned<format::SpotLight>],
    cookies: &BTreeMap<String, TextureHandle>,
    shaders: &BTreeMap<String, CustomShader>,
) -> Result<Vec<Light>, SpannedError> {
    let cookie = |name: &Option<format::Text>| {
        let find = |name: &format::Text| {
            cookies
                .get(name.get_ref())
                .copied()
                .ok_or((name.span(), "a preset's light has no cookie".to_owned()))
        };
        name.as_ref().map(find).transpose()
    };
    let mut lights = Vec::new();
    let mut add = |light: Light| light.check().map(|()| lights.push(light));
    for (entry, it) in suns.iter().map(|entry| (entry, entry.get_ref())) {
        let sun = given!(Light::sun(it.direction.into(), it.lux), color: it.color.map(Vec3::from), diameter_degrees: it.diameter_degrees);
        let sun =
            given!(sun, casts_shadows: it.casts_shadows, shadow_bias: it.shadow_bias, layers: it.layers);
        let sun = with_custom(sun, &it.custom, shaders);
        let size_m = it.cookie_size_m.unwrap_or(SUN_COOKIE_M);
        add(cookie(&it.cookie)?.map_or(sun, |texture| sun.tiled_cookie(texture, size_m, Vec3::ZERO)))
            .at(entry)?;
    }
    for (entry, it) in points.iter().map(|entry| (entry, entry.get_ref())) {
        let light = match (it.radius_m, it.end) {
            (None, None) => Light::point(it.position.into(), it.candela),
            (Some(radius_m), None) => Light::sphere(it.position.into(), radius_m, it.candela),
            (Some(radius_m), Some(end)) => {
                Light::tube([it.position.into(), end.into()], radius_m, it.candela)
            }
            (None, Some(_)) => return Err((entry.span(), "a light with an end needs a radius_m".into())),
        };
        add(local_light!(light, it, cookie(&it.cookie)?, shaders)).at(entry)?;
    }
    for (entry, it) in spots.iter().map(|entry| (entry, entry.get_ref())) {
        let (position, direction) = (it.position.into(), it.direction.into());
        let light = match (it.cone_degrees.map(|cone| cone.0.map(f32::to_radians)), it.size_m) {
            (Some([inner, outer]), None) => Light::spot(position, direction, it.candela, inner, outer),
            (None, Some(size)) => Light::rectangle(position, direction, size.0.into(), it.candela),
            _ => return Err((entry.span(), "a spot light has either cone_degrees or a size_m".into())),
        };
        add(local_light!(
            given!(light, roll_radians: it.roll_degrees.map(f32::to_radians)),
            it,
            cookie(&it.cookie)?,
            shaders
        ))
        .at(entry)?;
    }
    Ok(lights)
}

pub fn add_probes(world: &mut World, document: &Document) -> Result<Vec<ProbesHandle>, SpannedError> {
    let mut add = |entry: &Spanned<format::Probes>| {
        let it = entry.get_ref();
        let place = Affine3A::from_scale_rotation_translation(
            it.size_m.into(),
            rotation(it.rotation_degrees),
            it.position.into(),
        );
        let probes =
            it.spacing_m.map_or(Probes::cube_map(place), |spacing_m| Probes::diffuse(place, spacing_m));
        world
            .add_probes(given!(probes, fades_m: it.fades_m.map(|it| it.0), roundness: it.roundness))
            .at(entry)
    };
    document.probes.iter().map(&mut add).collect()
}
