//! Finds the sun in an environment map, so that a light can take its place and cast shadows.

use std::f32::consts::{PI, TAU};

use glam::{UVec2, Vec3};

use super::light::Light;

/// A sun and its glare lie within this angle of the brightest texel.
const CONE_RADIANS: f32 = 0.06;
/// It has at least this fraction of all the light, and is this many times as bright as the sky around it.
const LEAST_SHARE: f32 = 0.1;
const LEAST_CONTRAST: f32 = 40.0;
/// In a narrower map, no texel is small enough.
const LEAST_WIDTH: u32 = 64;

/// The light has all that the map has above a ceiling, within a cone. So the two together give what the map gave.
#[derive(Clone, Copy)]
pub struct EnvironmentSun {
    pub light: Light,
    pub cone_axis: Vec3,
    pub cone_cosine: f32,
    pub ceiling_nits: Vec3,
}

/// Where a texel of an equirectangular image faces.
pub(super) fn direction_of(size: UVec2, index: u32) -> Vec3 {
    let around = (((index % size.x) as f32 + 0.5) / size.x as f32 - 0.5) * TAU;
    let down = ((index / size.x) as f32 + 0.5) / size.y as f32 * PI;
    Vec3::new(around.cos() * down.sin(), down.cos(), around.sin() * down.sin())
}

impl EnvironmentSun {
    /// `nits` gives the texels of an equirectangular image, row by row.
    pub(super) fn find(size: UVec2, nits: impl Fn(u32) -> Vec3) -> Option<Self> {
        if size.x < LEAST_WIDTH {
            return None;
        }
        let row_radians = PI / size.y as f32;
        let solid_angle =
            |row: u32| ((row as f32 + 0.5) * row_radians).sin() * row_radians * TAU / size.x as f32;
        let (mut all, mut peak, mut brightest) = (0.0, 0.0, 0);
        for row in 0..size.y {
            let mut sum = 0.0;
            for index in row * size.x..(row + 1) * size.x {
                let own = nits(index).element_sum();
                sum += own;
                (peak, brightest) = if own > peak { (own, index) } else { (peak, brightest) };
            }
            all += sum * solid_angle(row);
        }

        let (axis, cone) = (direction_of(size, brightest), CONE_RADIANS.max(2.0 * row_radians));
        let (middle, rows) = (brightest / size.x, (1.5 * cone / row_radians).ceil() as u32);
        let band = middle.saturating_sub(rows) * size.x..(middle + rows + 1).min(size.y) * size.x;
        let near = band.map(|index| (index, direction_of(size, index)));
        let (inside, ring): (Vec<_>, Vec<_>) =
            near.filter(|it| it.1.dot(axis) > (1.5 * cone).cos()).partition(|it| it.1.dot(axis) > cone.cos());
        let ceiling_nits = ring.iter().map(|it| nits(it.0)).sum::<Vec3>() / ring.len().max(1) as f32;
        let lux_of = |index: u32| (nits(index) - ceiling_nits).max(Vec3::ZERO) * solid_angle(index / size.x);
        let lux: Vec3 = inside.iter().map(|it| lux_of(it.0)).sum();
        if lux.element_sum() <= LEAST_SHARE * all || peak < LEAST_CONTRAST * ceiling_nits.element_sum() {
            return None;
        }

        let weighted =
            || inside.iter().map(|&(index, way)| (way, lux_of(index).element_sum() / lux.element_sum()));
        let to_sun = weighted().map(|(way, weight)| way * weight).sum::<Vec3>().normalize();
        // The mean square of the distance from a disc's centre is half that of its radius.
        let spread: f32 = weighted().map(|(way, weight)| way.distance_squared(to_sun) * weight).sum();
        let light = Light::sun(-to_sun, lux.max_element()).color(lux / lux.max_element());
        let light = light.diameter_degrees((8.0 * spread).sqrt().to_degrees().max(light.diameter_degrees));
        Some(Self { light, cone_axis: axis, cone_cosine: cone.cos(), ceiling_nits })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: UVec2 = UVec2::new(1024, 512);

    fn sky_with_disc(toward: Vec3, radius_degrees: f32, nits: f32) -> Option<EnvironmentSun> {
        let is_on_disc =
            |index| direction_of(SIZE, index).angle_between(toward) < radius_degrees.to_radians();
        EnvironmentSun::find(SIZE, |index| Vec3::splat(if is_on_disc(index) { nits } else { 1.0 }))
    }

    #[test]
    fn a_disc_gives_its_direction_its_width_and_its_energy_also_on_the_seam_and_at_the_pole() {
        for toward in [Vec3::new(0.3, 0.5, -0.8), Vec3::new(-1.0, 0.2, 0.0), Vec3::Y].map(Vec3::normalize) {
            let sun = sky_with_disc(toward, 1.4, 1e4).unwrap().light;
            let lux = 1e4 * PI * 1.4f32.to_radians().powi(2);
            assert!(sun.direction.distance(-toward) < 2e-3, "{}", sun.direction);
            assert!((sun.intensity / lux - 1.0).abs() < 0.06, "{} {lux}", sun.intensity);
            assert!((sun.diameter_degrees - 2.8).abs() < 0.15, "{}", sun.diameter_degrees);
        }
    }

    #[test]
    fn a_soft_box_a_faint_star_and_an_even_sky_are_no_suns() {
        for (radius_degrees, nits) in [(15.0, 1e3), (1.0, 100.0), (1.0, 1.0)] {
            assert!(sky_with_disc(Vec3::X, radius_degrees, nits).is_none(), "{radius_degrees} {nits}");
        }
    }
}
