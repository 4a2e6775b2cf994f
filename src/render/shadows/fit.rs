//! Fits a sun's shadow map around a part of the scene.
//!
//! Its texels are fixed in the world and change size only in steps, so edges do not crawl, and a map that scrolls keeps what it has drawn.

use glam::{DMat4, DQuat, DVec2, DVec3, I64Vec2, Vec3, Vec3Swizzles};

use crate::asset::{Bounds, Camera, Light};

const SIZE_STEPS_PER_DOUBLING: f64 = 4.0;
/// Room on each side for the filter and the lift along the normal.
const MARGIN_TEXELS: f64 = 8.0;
/// A map scrolls by this fraction of its edge at a time. Drawing a strip costs many of the vertices that all of it would.
const SCROLL_STEPS: u32 = 32;
/// Texels are at most this many times as long as they are wide.
const MAX_STRETCH: f64 = 2.0;
/// The widest penumbra's radius, as a fraction of the width of what a map is around.
const WIDEST_PENUMBRA: f64 = 1.0 / 12.0;
/// How far toward the sun depth reaches at most, in such widths, for hard shadows and for soft ones. What is beyond is flattened, so it
/// still casts, but too sharply. More would make the steps of 16 bits wider than a texel.
const DEPTH_REACH: [f64; 2] = [3.0, 16.0];

/// Texels, counted from the world's origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TexelRect {
    pub min: I64Vec2,
    /// It is one beyond the last.
    pub max: I64Vec2,
}

impl TexelRect {
    pub fn size(self) -> I64Vec2 {
        self.max - self.min
    }

    pub fn intersection(self, other: Self) -> Option<Self> {
        Some(Self { min: self.min.max(other.min), max: self.max.min(other.max) })
            .filter(|it| it.min.cmplt(it.max).all())
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// Up to four that make up the rest of it.
    pub fn without(self, hole: Self) -> Vec<Self> {
        let Some(hole) = self.intersection(hole) else { return vec![self] };
        let rect = |x, y, right, bottom| Self { min: I64Vec2::new(x, y), max: I64Vec2::new(right, bottom) };
        let strips = [
            rect(self.min.x, self.min.y, self.max.x, hole.min.y),
            rect(self.min.x, hole.max.y, self.max.x, self.max.y),
            rect(self.min.x, hole.min.y, hole.min.x, hole.max.y),
            rect(hole.max.x, hole.min.y, self.max.x, hole.max.y),
        ];
        strips.into_iter().filter_map(|it| it.intersection(self)).collect()
    }
}

/// All that decides what a texel holds.
#[derive(Clone, Copy, PartialEq)]
pub struct TexelGrid {
    /// The sun looks down -Z.
    sun_from_world: DQuat,
    texel_m: DVec2,
    /// Where depth is 0 and where it is 1, which is on the sun's side.
    depth_m: [f64; 2],
}

impl TexelGrid {
    /// The longer side of a texel.
    pub fn texel_m(&self) -> f32 {
        self.texel_m.max_element() as f32
    }

    pub fn range_m(&self) -> f32 {
        (self.depth_m[1] - self.depth_m[0]) as f32
    }

    /// To texels from a `corner`, and depth.
    pub fn texel_from_offset(&self, origin: Vec3, corner: I64Vec2) -> DMat4 {
        let range_m = self.depth_m[1] - self.depth_m[0];
        DMat4::from_translation(-corner.as_dvec2().extend(self.depth_m[0] / range_m))
            * DMat4::from_scale(DVec3::new(self.texel_m.x, -self.texel_m.y, range_m).recip())
            * DMat4::from_quat(self.sun_from_world)
            * DMat4::from_translation(origin.as_dvec3())
    }

    pub fn clip_from_offset(&self, origin: Vec3, rect: TexelRect) -> DMat4 {
        DMat4::from_translation(DVec3::new(-1.0, -1.0, 0.0))
            * DMat4::from_scale((2.0 / rect.size().as_dvec2()).extend(1.0))
            * self.texel_from_offset(origin, rect.min)
    }

    /// A point in the world that is in the middle of a rectangle.
    pub fn center_of(&self, rect: TexelRect) -> Vec3 {
        let across = (rect.min + rect.max).as_dvec2() / 2.0 * self.texel_m * DVec2::new(1.0, -1.0);
        (self.sun_from_world.inverse() * across.extend(self.depth_m[0])).as_vec3()
    }

    /// All that a box may cover.
    pub fn rect_of(&self, bounds: Bounds) -> TexelRect {
        let [low, high] = seen_from(self.sun_from_world, bounds);
        let texels = |x: f64, y: f64| {
            (DVec2::new(x, -y) / self.texel_m).clamp(DVec2::splat(-1e15), DVec2::splat(1e15))
        };
        TexelRect {
            min: texels(low.x, high.y).floor().as_i64vec2() - 2,
            max: texels(high.x, low.y).ceil().as_i64vec2() + 2,
        }
    }
}

/// The texels that one map holds.
#[derive(Clone, Copy)]
pub struct Fit {
    pub grid: TexelGrid,
    pub window: TexelRect,
    /// It has room for a penumbra of this radius.
    pub penumbra_texels: f32,
}

/// Makes the fits of one sun's maps.
#[derive(Clone, Copy)]
pub struct Fitter {
    sun_from_world: DQuat,
    extent: u32,
    /// Around all casters, in the sun's frame.
    scene: [DVec3; 2],
    /// The radius of the widest penumbra that the scene can have.
    penumbra_m: f64,
}

impl Fitter {
    /// `spread` is a penumbra's radius for each metre from its caster.
    pub fn new(sun: &Light, spread: f32, scene: Bounds, extent: u32) -> Self {
        let sun_from_world =
            Camera::look_at(Vec3::ZERO, sun.direction).rotation.as_dquat().normalize().inverse();
        let longest_ray_m =
            (2.0 * scene.half_size() / sun.direction.abs().max(Vec3::splat(1e-6))).min_element();
        let penumbra_m = f64::from(spread * longest_ray_m);
        let penumbra_m = if penumbra_m > 0.0 { stepped(penumbra_m) } else { 0.0 };
        Self { sun_from_world, extent, scene: seen_from(sun_from_world, scene), penumbra_m }
    }

    pub fn around_scene(&self) -> Option<Fit> {
        self.around_box(self.scene)
    }

    pub fn around_points(&self, points: &[DVec3]) -> Option<Fit> {
        let points = points.iter().map(|&point| self.sun_from_world * point);
        self.around_box(points.map(|it| [it, it]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?)
    }

    /// It has the same size however the camera turns.
    pub fn around_sphere(&self, center: Vec3, radius_m: f32) -> Option<Fit> {
        let (center, radius_m) = (self.sun_from_world * center.as_dvec3(), f64::from(radius_m));
        self.around_box([center - radius_m, center + radius_m])
    }

    fn around_box(&self, [low, high]: [DVec3; 2]) -> Option<Fit> {
        let (extent, step) = (f64::from(self.extent), f64::from((self.extent / SCROLL_STEPS).max(1)));
        let (is_soft, width) = (self.penumbra_m > 0.0, (high - low).xy().max_element().max(1e-6));
        let penumbra_m = self.penumbra_m.min(stepped(width) * WIDEST_PENUMBRA);
        // A penumbra is round only on square texels.
        let span = (high - low).xy().max(DVec2::splat(if is_soft { width } else { width / MAX_STRETCH }));
        let texel_m = ((span + 2.0 * penumbra_m) * extent / (extent - 2.0 * MARGIN_TEXELS - step))
            .map(stepped)
            / extent;

        // Along an axis on which it holds the whole scene, it need never scroll.
        let [scene_low, scene_high] = self.scene;
        let holds_scene = (scene_high - scene_low).xy().cmple(span);
        let center = DVec2::select(holds_scene, (scene_low + scene_high).xy(), (low + high).xy()) / 2.0;
        let center = (center * DVec2::new(1.0, -1.0) / texel_m / step).round() * step;
        let min = center.as_i64vec2() - i64::from(self.extent / 2);

        let reach_m = stepped(width) * DEPTH_REACH[usize::from(is_soft)];
        let [far, near] = match scene_high.z - scene_low.z <= high.z - low.z + reach_m {
            true => [scene_low.z, scene_high.z],
            false => [low.z, high.z + reach_m],
        };
        let depth_step = ((near - far).max(width) / 8.0).log2().ceil().exp2();
        let depth_m =
            [(far / depth_step - 0.01).floor(), (near / depth_step + 0.01).ceil()].map(|it| it * depth_step);
        (center.is_finite() && texel_m.is_finite() && depth_m[0] < depth_m[1]).then_some(Fit {
            grid: TexelGrid { sun_from_world: self.sun_from_world, texel_m, depth_m },
            window: TexelRect { min, max: min.saturating_add(I64Vec2::splat(self.extent.into())) },
            penumbra_texels: (penumbra_m / texel_m.x) as f32,
        })
    }
}

fn seen_from(sun_from_world: DQuat, bounds: Bounds) -> [DVec3; 2] {
    let center = sun_from_world * bounds.center().as_dvec3();
    let half_size = glam::DMat3::from_quat(sun_from_world).abs() * bounds.half_size().as_dvec3();
    [center - half_size, center + half_size]
}

pub fn stepped(size: f64) -> f64 {
    ((size.log2() * SIZE_STEPS_PER_DOUBLING).ceil() / SIZE_STEPS_PER_DOUBLING).exp2()
}

#[cfg(test)]
mod tests {
    use super::*;

    const GROUND: Bounds = Bounds { min: Vec3::new(-500.0, 0.0, -500.0), max: Vec3::new(500.0, 4.0, 500.0) };

    fn fit(center: Vec3) -> Fit {
        let sun = Light::sun(Vec3::new(1.0, -2.0, 0.5), 1.0);
        Fitter::new(&sun, 0.005, GROUND, 1024).around_sphere(center, 10.0).unwrap()
    }

    #[test]
    fn a_map_covers_its_sphere_and_little_else() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = || Vec3::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0;
        for _ in 0..200 {
            let center = point() * Vec3::new(400.0, 4.0, 400.0);
            let fit = fit(center);
            assert!(fit.grid.texel_m() * 1024.0 < 20.0 * 1.3);
            let clip = fit
                .grid
                .clip_from_offset(center, fit.window)
                .project_point3(point().normalize().as_dvec3() * 10.0);
            assert!(
                clip.xy().abs().max_element() < 1.0 - 8.0 / 512.0 && (0.0..1.0).contains(&clip.z),
                "{clip}"
            );
        }
    }

    #[test]
    fn a_map_scrolls_in_strips_over_texels_that_stay() {
        let fits = Vec::from_iter((0..50).map(|step| fit(Vec3::new(0.137, 0.0, 0.071) * step as f32)));
        assert!(fits.iter().all(|it| it.grid.texel_m == fits[0].grid.texel_m));
        let area = |rects: Vec<TexelRect>| rects.iter().map(|it| it.size().element_product()).sum::<i64>();
        let drawn = Vec::from_iter(fits.windows(2).map(|pair| area(pair[1].window.without(pair[0].window))));
        assert!(drawn.iter().all(|it| [0, 32 * 1024, 32 * (2048 - 32)].contains(it)), "{drawn:?}");
        assert!((5..20).contains(&drawn.iter().filter(|&&it| it > 0).count()), "{drawn:?}");
    }
}
