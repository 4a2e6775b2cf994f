//! The camp from a hillside, through a whole day in each minute.

use emberline::glam::Vec3;
use emberline::{Camera, Day, Exposure, Fog, Grade, Moment, Result, World};

use super::camp;
use super::grade::split_tone;
use super::set::{Built, Demo, Set};
use crate::framing::Framing;

const FIRST_HOUR: f64 = 6.9;
const HOURS_PER_S: f64 = 0.4;

struct DayCycle(Box<dyn Demo>);

pub fn build(world: &mut World) -> Result<Built> {
    let (mut camp, framing) = camp::pitch(world)?;
    let fog = |even: f32, low: f32, rays: f32| {
        Fog::new(even).low(low, 0.0, 2.5).sharp_m(120.0).horizon_m(60.0, 110.0).god_rays(rays, 0.6)
    };
    let at = |hour: f32, clouds: f32| Moment::new(hour).sun_lux(30.0).moon_lux(0.6).clouds(clouds);
    let day = Day::new([
        at(0.0, 0.3).fog(fog(0.002, 0.02, 0.5)).exposure_stops(-2.2),
        at(5.2, 0.35).fog(fog(0.002, 0.03, 0.5)).exposure_stops(-1.8),
        at(6.8, 0.42)
            .haze(2.0)
            .fog(fog(0.0015, 0.012, 0.8).near(Vec3::new(0.7, 0.85, 1.1), 40.0))
            .exposure_stops(0.2),
        at(12.0, 0.46).fog(fog(0.0008, 0.0, 0.3).contrast(-0.1)).exposure_stops(0.4),
        at(17.4, 0.5).haze(2.5).fog(fog(0.0015, 0.003, 0.8)).exposure_stops(0.0),
        at(19.0, 0.4).fog(fog(0.002, 0.01, 0.5)).exposure_stops(-1.8),
    ]);
    world.set_day(Some(day.latitude_degrees(40.0).heading_degrees(72.0)))?;
    let tones = [
        (2.0, [0.85, 0.98, 1.2], 0.85),
        (7.0, [0.95, 1.0, 1.08], 1.1),
        (12.0, [1.0; 3], 1.08),
        (17.5, [1.0, 0.97, 1.08], 1.1),
        (21.0, [0.85, 0.98, 1.2], 0.85),
    ];
    for (hour, shadows, saturation) in tones {
        camp.set().grade(
            world,
            Grade::at_hour(split_tone([shadows.into(), Vec3::new(1.03, 1.0, 0.95)], 1.0, saturation)?, hour),
        )?;
    }
    let camera = Camera::look_at(Vec3::new(-2.5, 4.6, 13.5), Vec3::new(1.5, 3.2, -4.0)).fov_degrees(50.0);
    Ok((
        Box::new(DayCycle(camp)),
        Framing { cameras: vec![camera], exposure: Exposure::Auto { bias_stops: 0.0 }, ..framing },
    ))
}

impl Demo for DayCycle {
    fn animate(&mut self, world: &mut World, time_s: f64) -> Result<()> {
        world.set_time_of_day((FIRST_HOUR + time_s * HOURS_PER_S).rem_euclid(24.0) as f32)?;
        self.0.animate(world, time_s)
    }

    fn set(&mut self) -> &mut Set {
        self.0.set()
    }
}
