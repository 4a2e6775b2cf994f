//! The shadow of one local light: how its faces see the world, and what each of them holds.

use glam::{Mat4, Vec2, Vec3};

use super::tiles::{Tile, Tiles};
use crate::asset::{Bounds, Camera, Lens, Light, LightShape};
use crate::gpu_scene::Sight;
use crate::render::common::{FaceRow, LampRow};
use crate::settings::Settings;
use crate::world::LightHandle;

/// The frames over which a shadow comes, goes or changes its size.
const FADE_FRAMES: f32 = 12.0;
/// The slope that the faces of a light with a size have to spare on each side, which is also its widest penumbra.
const PENUMBRA_SLOPE: f32 = 0.2;
/// For a light without a range.
const FARTHEST_M: f32 = 1e7;

/// Where a light was, and how it looked, when its tiles were drawn.
#[derive(Clone, Copy, PartialEq)]
pub struct Projection {
    origin: Vec3,
    /// The right and the down of a cone's one face. `None` for a cube's six.
    frame: Option<[Vec3; 2]>,
    /// From a face's axis to the side of what it serves, and what it has beyond that.
    slope: f32,
    penumbra_slope: f32,
    near_m: f32,
    far_m: f32,
}

impl Projection {
    pub fn of(light: &Light, settings: &Settings) -> Self {
        let radius_m = if let LightShape::Rectangle { .. } = light.shape { 0.0 } else { light.half_size().y };
        let (slope, far_m) = (light.narrow_cone().unwrap_or(1.0), light.range_m.clamp(1e-6, FARTHEST_M));
        let is_soft = settings.shadow_penumbra_taps > 0 && light.source_radius_m() > 0.0;
        Self {
            origin: light.position,
            frame: light.narrow_cone().map(|_| light.frame()),
            slope,
            penumbra_slope: if is_soft { PENUMBRA_SLOPE * slope.min(1.0) } else { 0.0 },
            near_m: radius_m.max((far_m / 500.0).min(0.01)).min(far_m / 2.0),
            far_m,
        }
    }

    pub fn face_count(&self) -> usize {
        if self.frame.is_some() { 1 } else { 6 }
    }

    /// From the axis of a face to the side of what it draws, but for the filter's margin.
    pub fn outer_slope(&self) -> f32 {
        self.slope + self.penumbra_slope
    }

    pub fn camera(&self, face: usize, edge: u32) -> Camera {
        let slope = self.outer_slope() / (1.0 - 2.0 * LampRow::MARGIN_TEXELS / edge as f32);
        let lens = Lens::Perspective { fov_degrees: 2.0 * slope.atan().to_degrees() };
        let camera = Camera::with_lens(lens, self.near_m, self.far_m);
        self.frame.map_or_else(|| camera.cube_face(self.origin, face), |it| camera.framed(self.origin, it))
    }

    /// All that a face draws.
    pub fn sight(&self, face: usize, edge: u32) -> Sight {
        let camera = self.camera(face, edge);
        let clip_from_offset = camera.clip_from_view(1.0) * Mat4::from_quat(camera.rotation.inverse());
        Sight::new(clip_from_offset, self.origin, Vec2::ZERO, false)
    }

    /// The corners of the pyramid that a face serves.
    pub fn hull(&self, face: usize) -> [Vec3; 5] {
        let [right, down] = self.frame.unwrap_or(Camera::cube_frame(face));
        let corner = |x: f32, y: f32| {
            self.origin + (right.cross(down) + (right * x + down * y) * self.slope) * self.far_m
        };
        [self.origin, corner(-1.0, -1.0), corner(1.0, -1.0), corner(-1.0, 1.0), corner(1.0, 1.0)]
    }
}

#[derive(Clone, Copy, Default)]
pub struct Face {
    pub tile: Option<Tile>,
    /// One of another size that it is fading from, with the fraction that that still has.
    pub fading: Option<(Tile, f32)>,
    /// From 0 to 1, as its shadow fades in or out.
    pub strength: f32,
    /// Whether anything in view can be lit through it.
    pub is_needed: bool,
    /// Whether its light has been seen without its shadow, which must then fade in.
    pub was_bare: bool,
    /// Whether the static casters have changed since its tile was drawn.
    pub is_stale: bool,
    /// Whether this frame draws them, and whether it draws the dynamic ones.
    pub draws_static: bool,
    pub draws_dynamic: bool,
    /// Whether it has a caster that sways where it stands, one that is dynamic in any way, and whether its tiles show any.
    pub has_swayer: bool,
    pub has_dynamic: bool,
    pub shows_dynamic: bool,
    /// How near the light the nearest of them is, from 0 to 1.
    pub nearness: f32,
    /// The frames for which its dynamic casters have waited.
    pub lag: u32,
}

impl Face {
    pub fn tiles(&self) -> impl Iterator<Item = Tile> + use<> {
        self.tile.into_iter().chain(self.fading.map(|it| it.0))
    }

    pub fn release(&mut self, tiles: &mut Tiles) {
        self.tiles().for_each(|tile| tiles.give_back(tile));
        (self.tile, self.fading, self.is_stale) = (None, None, false);
    }

    /// Moves its fades on by a frame, or with `ends` to their end.
    pub fn fade(&mut self, tiles: &mut Tiles, casts: bool, ends: bool) {
        let step = if ends || !self.is_needed { 1.0 } else { FADE_FRAMES.recip() };
        self.fading.iter_mut().for_each(|it| it.1 -= step);
        self.fading.take_if(|it| it.1 <= 0.0).into_iter().for_each(|it| tiles.give_back(it.0));
        self.strength =
            (self.strength + if casts && self.tile.is_some() { step } else { -step }).clamp(0.0, 1.0);
        if !casts && self.strength == 0.0 {
            self.release(tiles);
        }
    }

    fn row(&self, tiles: &Tiles) -> FaceRow {
        let word = |tile| {
            FaceRow::word(tiles.corner(tile) / (tiles.full_edge >> tiles.coarsest_level()), tile.level)
        };
        let Some(tile) = self.tile else { return FaceRow::default() };
        let (old, old_fraction) = self.fading.unwrap_or((tile, 0.0));
        FaceRow { tiles: [word(tile), word(old)], old_fraction, strength: self.strength }
    }
}

#[derive(Clone)]
pub struct Lamp {
    pub handle: LightHandle,
    pub light: Light,
    /// That of its tiles, and that of the light as it is now.
    pub projection: Projection,
    pub wanted: Projection,
    pub faces: [Face; 6],
    /// Around all that it lights.
    pub reach: Bounds,
    /// Otherwise its shadow is fading out, or gone.
    pub casts: bool,
    /// The edge that its size on screen earns, in texels.
    pub earned_edge: f32,
    /// The level that its tiles should have, once the atlas has been shared out.
    pub level: u32,
    /// How much its shadow matters.
    pub claim: f32,
    /// The frames for which it has waited to be drawn.
    pub waited: u32,
}

impl Lamp {
    pub fn new(handle: LightHandle, light: &Light, projection: Projection) -> Self {
        let (faces, reach) = ([Face::default(); 6], Bounds::EMPTY);
        Self {
            handle,
            light: *light,
            projection,
            wanted: projection,
            faces,
            reach,
            casts: true,
            earned_edge: 0.0,
            level: 0,
            claim: 0.0,
            waited: 0,
        }
    }

    pub fn needed_faces(&self) -> impl Iterator<Item = usize> + use<> {
        let are_needed = self.faces.map(|face| face.is_needed && self.casts);
        (0..6).filter(move |&face| are_needed[face])
    }

    pub fn has_tiles(&self) -> bool {
        self.faces.iter().any(|face| face.tile.is_some())
    }

    pub fn row(&self, tiles: &Tiles) -> LampRow {
        let (it, clip) = (self.projection, self.projection.camera(0, tiles.full_edge).clip_from_view(1.0));
        let [right, down] = it.frame.unwrap_or_default();
        LampRow {
            faces: self.faces.map(|face| face.row(tiles)),
            moved: self.light.position - it.origin,
            is_cone: it.frame.is_some().into(),
            right,
            bias: self.light.shadow_bias,
            down,
            inverse_slope: it.outer_slope().recip(),
            depth: Vec2::new(clip.w_axis.z, clip.z_axis.z),
            radius_m: self.light.source_radius_m(),
            penumbra_slope: it.penumbra_slope,
        }
    }
}
