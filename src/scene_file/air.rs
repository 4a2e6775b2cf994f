//! A scene file's fog, skies, day and weather.

use std::collections::BTreeMap;

use glam::{Affine3A, Vec2, Vec3};

use super::convert::{given, grounded, rotation};
use super::document::Document;
use super::error::{SpannedError, WithSpan};
use super::format;
use crate::asset::TextureHandle;
use crate::world::atmosphere::{
    AtmospherePart, Attenuation, Day, Fog, FogVolume, Moment, PaintedSky, Sky, Weather, Wind,
};
use crate::world::{FogVolumeHandle, World};

pub fn add_fog_volumes(world: &mut World, document: &Document) -> Result<Vec<FogVolumeHandle>, SpannedError> {
    let mut add = |it: &format::FogVolume| {
        let position = grounded(world, it.position, it.on_ground)?;
        let place = Affine3A::from_scale_rotation_translation(
            it.size_m.into(),
            rotation(it.rotation_degrees),
            position,
        );
        let volume = given!(FogVolume::new(place, it.density_per_m), round: it.round, softness: it.softness, anisotropy: it.anisotropy);
        world.add_fog_volume(
            given!(volume, albedo: it.albedo.map(Vec3::from), glow_nits: it.glow_nits.map(Vec3::from)),
        )
    };
    document.fog_volume.iter().map(|entry| add(entry.get_ref()).at(entry)).collect()
}

pub fn set_painted_sky(
    world: &mut World,
    document: &Document,
    textures: &BTreeMap<String, TextureHandle>,
) -> Result<(), SpannedError> {
    document.painted_sky.iter().try_for_each(|entry| {
        let (it, texture) = (entry.get_ref(), |name: &format::Text| textures[name.get_ref()]);
        let sky = given!(PaintedSky::new(texture(&it.path), it.nits), fog: it.fog.as_ref().map(texture), heading_degrees: it.heading_degrees);
        world.set_painted_sky(Some(sky)).at(entry)
    })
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
        if it.showers_s.len() > Weather::MAX_SHOWERS {
            return Err((entry.span(), format!("the weather has at most {} showers", Weather::MAX_SHOWERS)));
        }
        let weather = Weather::new(it.wetness).puddles(it.puddles, it.puddle_size_m.unwrap_or(2.0));
        let weather =
            it.showers_s.iter().fold(weather, |weather, span| weather.shower_s(span.0[0], span.0[1]));
        world.set_weather(Some(given!(weather, soak_s: it.soak_s, dry_s: it.dry_s))).at(entry)?;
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
