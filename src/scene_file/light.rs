//! A scene file's lights, probes and air.

use std::collections::BTreeMap;

use glam::{Affine3A, Vec2, Vec3};
use toml::Spanned;

use super::convert::{given, rotation};
use super::document::Document;
use super::error::{SpannedError, WithSpan};
use super::format;
use crate::asset::{Light, TextureHandle};
use crate::world::atmosphere::{AtmospherePart, Attenuation, Day, Fog, Moment, Sky, Weather, Wind};
use crate::world::{Probes, ProbesHandle, World};

const SUN_COOKIE_M: f32 = 100.0;

/// The keys that point and spot lights share.
macro_rules! local_light {
    ($light:expr, $it:expr, $cookie:expr) => {{
        let light = given!($light, color: $it.color.map(Vec3::from), range_m: $it.range_m, outer_color: $it.outer_color.map(Vec3::from));
        let light = given!(light, haze_per_m: $it.haze_per_m, shadow_bias: $it.shadow_bias, shadow_radius_m: $it.shadow_radius_m, cookie: $cookie);
        let priority = $it.shadow_priority.filter(|_| $it.casts_shadows != Some(false));
        let light = given!(light, casts_shadows: $it.casts_shadows, shadow_priority: priority, layers: $it.layers);
        $it.flicker.map_or(light, |flicker| light.flicker(flicker.0[0], flicker.0[1]))
    }};
}

pub fn lights(
    suns: &[Spanned<format::Sun>],
    points: &[Spanned<format::PointLight>],
    spots: &[Spanned<format::SpotLight>],
    cookies: &BTreeMap<String, TextureHandle>,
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
        add(local_light!(light, it, cookie(&it.cookie)?)).at(entry)?;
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
            cookie(&it.cookie)?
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

pub fn parts_of_atmosphere(document: &Document) -> impl Iterator<Item = AtmospherePart> {
    let parts = [
        (AtmospherePart::Day, document.day.is_some()),
        (AtmospherePart::Fog, document.fog.is_some()),
        (AtmospherePart::Sky, document.sky.is_some()),
        (AtmospherePart::Weather, document.weather.is_some()),
        (AtmospherePart::Wind, document.wind.is_some()),
        (AtmospherePart::Attenuation, document.attenuation.is_some()),
    ];
    parts.into_iter().filter(|it| it.1).map(|it| it.0)
}

/// Sets what the file has, and leaves the rest.
pub fn set_atmosphere(world: &mut World, document: &Document) -> Result<(), SpannedError> {
    if let Some(entry) = &document.day {
        if document.fog.is_some() || document.sky.is_some() {
            return Err((
                entry.span(),
                "a day makes its own sky and fog, so the file can have no [sky] or [fog]".into(),
            ));
        }
        let it = entry.get_ref();
        let day = given!(Day::new(it.moment.iter().map(moment)), latitude_degrees: it.latitude_degrees, heading_degrees: it.heading_degrees);
        world.set_day(Some(day)).at(entry)?;
    }
    document.fog.iter().try_for_each(|entry| world.set_fog(Some(fog(entry.get_ref()))).at(entry))?;
    document.sky.iter().try_for_each(|entry| world.set_sky(Some(sky(entry.get_ref()))).at(entry))?;
    if let Some((entry, it)) = document.weather.as_ref().map(|entry| (entry, entry.get_ref())) {
        world
            .set_weather(Some(Weather::new(it.wetness).puddles(it.puddles, it.puddle_size_m.unwrap_or(2.0))))
            .at(entry)?;
    }
    if let Some((entry, it)) = document.wind.as_ref().map(|entry| (entry, entry.get_ref())) {
        let wind = Wind::new(it.m_per_s.0.into());
        let (gusts, size_m) = (it.gusts.unwrap_or(wind.gusts), it.gust_size_m.unwrap_or(wind.gust_size_m));
        world.set_wind(Some(wind.gusts(gusts, size_m))).at(entry)?;
    }
    document.attenuation.iter().try_for_each(|entry| {
        world
            .set_attenuation(Some(
                given!(Attenuation::new(entry.get_ref().full_lux), least: entry.get_ref().least),
            ))
            .at(entry)
    })
}

pub fn sky(it: &format::DynamicSky) -> Sky {
    let sky = it
        .moon
        .iter()
        .fold(Sky::new(it.to_sun.into(), it.lux), |sky, moon| sky.moon(moon.to_moon.into(), moon.lux));
    given!(sky, clouds: it.clouds, haze: it.haze, ground: it.ground.map(Vec3::from), wind_m_per_s: it.wind_m_per_s.map(|it| Vec2::from(it.0)))
}

fn moment(it: &format::Moment) -> Moment {
    let moment = given!(Moment::new(it.hour), sun_lux: it.sun_lux, moon_lux: it.moon_lux, tint: it.tint.map(Vec3::from));
    given!(moment, clouds: it.clouds, haze: it.haze, fog: it.fog.as_ref().map(fog), exposure_stops: it.exposure_stops)
}

fn fog(it: &format::Fog) -> Fog {
    let fog =
        Fog::new(it.density_per_m).color(it.sky_tint.map_or(Vec3::ONE, Vec3::from), it.color_nits.into());
    let fog = it.low.iter().fold(fog, |fog, low| fog.low(low.density_per_m, low.height_m, low.falloff_m));
    let fog = it.near.iter().fold(fog, |fog, near| fog.near(near.tint.into(), near.distance_m));
    let fog = it.horizon_m.iter().fold(fog, |fog, span| fog.horizon_m(span.0[0], span.0[1]));
    given!(fog, start_m: it.start_m, sharp_m: it.sharp_m, contrast: it.contrast)
        .god_rays(it.god_rays.unwrap_or(0.0), it.anisotropy.unwrap_or(0.6))
}
