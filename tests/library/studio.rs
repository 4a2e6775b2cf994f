//! A small world with its renderer, and the props that tests put in it.

use std::f32::consts::{PI, TAU};

use emberline::glam::{Affine3A, Vec2, Vec3, Vec4};
use emberline::*;

pub const EDGE: u32 = 64;
pub const PIXEL_M: f32 = 2.0 / EDGE as f32;

pub struct Studio {
    pub world: World,
    pub view: View,
    /// `None` only while it is dropped.
    renderer: Option<Renderer>,
}

impl Studio {
    /// Plain quality at exposure 1. The camera looks down -Z from 10 m, and sees x and y from -1 to 1.
    pub fn new() -> Self {
        Self::with(|builder| builder)
    }

    pub fn with(change: impl FnOnce(RendererBuilder) -> RendererBuilder) -> Self {
        let _ = log::set_logger(&Printer).map(|()| log::set_max_level(log::LevelFilter::Warn));
        let mut world = World::new();
        let plain = Renderer::builder().size(EDGE, EDGE).settings(Settings::preset(Quality::Plain));
        let renderer = Some(change(plain.validate(true)).build(&mut world).unwrap());
        let camera = Camera::look_at(Vec3::Z * 10.0, Vec3::ZERO).orthographic(2.0, 100.0);
        Self { world, renderer, view: View::new(camera).exposure(Exposure::Fixed(1.0)) }
    }

    pub fn renderer(&mut self) -> &mut Renderer {
        self.renderer.as_mut().unwrap()
    }

    pub fn both(&mut self) -> (&mut World, &mut Renderer) {
        (&mut self.world, self.renderer.as_mut().unwrap())
    }

    pub fn set(&mut self, key: &str, value: &str) -> &mut Self {
        let mut settings = self.renderer().settings().clone();
        settings.set(key, value).unwrap();
        self.renderer().set_settings(settings).unwrap();
        self
    }

    pub fn look(&mut self, mesh: Mesh, material: Material) -> (MeshHandle, MaterialHandle) {
        (self.world.add_mesh(mesh), self.world.add_material(material).unwrap())
    }

    pub fn add(&mut self, mesh: Mesh, material: Material, transform: Affine3A) -> InstanceHandle {
        let (mesh, material) = self.look(mesh, material);
        self.world.add_instance(mesh, material, transform).unwrap()
    }

    pub fn place(&mut self, model: &Model, transform: Affine3A) -> InstanceHandle {
        let model = self.world.add_model(model).unwrap();
        self.world.add_model_instance(model, transform).unwrap()
    }

    pub fn sky(&mut self, environment: Environment) {
        self.world.set_environment(Some(environment));
    }

    /// A square that fills the picture, and more.
    pub fn backdrop(&mut self, material: Material) -> InstanceHandle {
        self.add(square(), material, at(0.0, 0.0, 0.0, 4.0))
    }

    /// Fills the picture with a colour for each pixel, as so many small squares.
    pub fn mosaic(&mut self, color: impl Fn(u32, u32) -> Vec3) {
        let (mesh, half) = (self.world.add_mesh(square()), 1.0 / EDGE as f32);
        for (x, y) in (0..EDGE * EDGE).map(|index| (index % EDGE, index / EDGE)) {
            let material = self.world.add_material(lamp(color(x, y))).unwrap();
            let place = at((2 * x + 1) as f32 * half - 1.0, 1.0 - (2 * y + 1) as f32 * half, 0.0, half);
            self.world.add_instance(mesh, material, place).unwrap();
        }
    }

    pub fn light(&mut self, light: Light) -> LightHandle {
        self.world.add_light(light).unwrap()
    }

    /// Together they are as an even sky of 1 nit.
    pub fn suns_all_around(&mut self, count: u32) {
        for index in 0..count {
            let height = 1.0 - (2 * index + 1) as f32 / count as f32;
            let around = Vec2::from_angle(index as f32 * 2.399_963) * (1.0 - height * height).sqrt();
            self.light(Light::sun(Vec3::new(around.x, height, around.y), 4.0 * PI / count as f32));
        }
    }

    pub fn texture(&mut self, size: [u32; 2], texel: impl Fn(u32, u32) -> [u8; 4]) -> TextureHandle {
        let texels =
            (0..size[0] * size[1]).flat_map(|index| texel(index % size[0], index / size[0])).collect();
        self.world.add_texture(Texture::from_rgba8(size[0], size[1], texels, ColorSpace::Linear).unwrap())
    }

    pub fn radiance(&mut self) -> Shot {
        self.shoot(Renderer::capture, PictureKind::Linear)
    }

    pub fn display(&mut self) -> Shot {
        self.shoot(Renderer::capture, PictureKind::Display)
    }

    pub fn capture(&mut self, kind: PictureKind) -> Shot {
        self.shoot(Renderer::capture, kind)
    }

    /// Moves the clock on by one frame of a film.
    pub fn tick(&mut self) -> &mut Self {
        self.view.time_s += 0.01;
        self
    }

    /// The next frame as a game would draw it, without waiting for terrain pages.
    pub fn live(&mut self) -> Shot {
        self.shoot(Renderer::snapshot, PictureKind::Linear)
    }

    /// The same as a display picture. After one of its own scene, it adds a sample to that still.
    pub fn live_display(&mut self) -> Shot {
        self.shoot(Renderer::snapshot, PictureKind::Display)
    }

    /// What a validation view shows, as it is meant to be read: a share from 0 to 1, or for albedo its linear value.
    pub fn inspect(&mut self, view: &str) -> Shot {
        let mut shot = self.set("inspect", view).radiance();
        let encode =
            |it: f32| if it <= 0.003_130_8 { it * 12.92 } else { 1.055 * it.powf(1.0 / 2.4) - 0.055 };
        shot.pixels.iter_mut().filter(|_| view != "albedo").for_each(|pixel| *pixel = pixel.map(encode));
        self.set("inspect", "off");
        shot
    }

    /// Replaces a material, for a test that goes through many.
    pub fn dress(&mut self, handle: MaterialHandle, material: Material) -> &mut Self {
        self.world.set_material(handle, material).unwrap();
        self
    }

    /// A mesh whose material is yet to be chosen.
    pub fn mannequin(&mut self, mesh: Mesh, transform: Affine3A) -> MaterialHandle {
        let (mesh, material) = self.look(mesh, matte());
        self.world.add_instance(mesh, material, transform).unwrap();
        material
    }

    /// The triangles of the last frame.
    pub fn triangles(&mut self) -> u64 {
        self.renderer().take_stats().last().unwrap().triangles
    }

    /// How many tasks of this name the last frame ran.
    pub fn ran(&mut self, task: &str) -> usize {
        self.renderer().take_stats().last().unwrap().tasks.iter().filter(|it| it.name == task).count()
    }

    /// Whether the next frame would run a task of this name.
    pub fn runs(&mut self, task: &str) -> bool {
        self.world.commit();
        let view = self.view;
        self.renderer().describe_frame(&view).unwrap().tasks.iter().any(|known| known.name == task)
    }

    fn shoot(
        &mut self,
        how: fn(&mut Renderer, &View, PictureKind) -> Result<Picture>,
        kind: PictureKind,
    ) -> Shot {
        self.world.commit();
        let view = self.view;
        let picture = how(self.renderer(), &view, kind).unwrap();
        let pixels: Vec<_> = picture.pixels().into_iter().map(Vec4::from).collect();
        assert!(pixels.iter().all(|pixel| pixel.is_finite()));
        Shot { pixels, width: picture.size().x as usize }
    }
}

impl Drop for Studio {
    fn drop(&mut self) {
        let closed = self.renderer.take().unwrap().close();
        assert!(closed.is_ok() || std::thread::panicking(), "{closed:?}");
    }
}

static LOG: parking_lot::Mutex<Vec<String>> = parking_lot::Mutex::new(Vec::new());

/// All tests share the log, so `text` should hold a path of this one's.
pub fn was_logged(text: &str) -> bool {
    LOG.lock().iter().any(|line| line.contains(text))
}

/// Shows what validation said, beside the failure.
struct Printer;

impl log::Log for Printer {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        eprintln!("{}", record.args());
        LOG.lock().push(record.args().to_string());
    }

    fn flush(&self) {}
}

pub struct Shot {
    pub pixels: Vec<Vec4>,
    pub width: usize,
}

impl Shot {
    /// The pixel at a point of a picture that runs from -1 to 1, with y up.
    pub fn at(&self, x: f32, y: f32) -> Vec4 {
        let size = Vec2::new(self.width as f32, (self.pixels.len() / self.width) as f32);
        let pixel = (Vec2::new(1.0 + x, 1.0 - y) / 2.0 * size).as_usizevec2();
        self.pixels[pixel.y * self.width + pixel.x]
    }

    pub fn middle(&self) -> Vec4 {
        self.at(0.0, 0.0)
    }

    pub fn mean(&self) -> Vec4 {
        self.pixels.iter().sum::<Vec4>() / self.pixels.len() as f32
    }

    pub fn green_spot(&self) -> Vec2 {
        self.spot(1)
    }

    /// The middle of all that is in one channel, as [`at`](Self::at) would name it.
    pub fn spot(&self, channel: usize) -> Vec2 {
        let place =
            |index: usize| Vec2::new((index % self.width) as f32 + 0.5, (index / self.width) as f32 + 0.5);
        let sum: Vec3 = self
            .pixels
            .iter()
            .enumerate()
            .map(|(index, pixel)| place(index).extend(1.0) * pixel[channel])
            .sum();
        (sum.truncate() / sum.z / self.width as f32 * 2.0 - 1.0) * Vec2::new(1.0, -1.0)
    }

    /// The linear light of a display picture.
    pub fn decoded(&self) -> Self {
        let pixels = self.pixels.iter().map(|pixel| pixel.truncate().map(decode_srgb).extend(pixel.w));
        Self { pixels: pixels.collect(), width: self.width }
    }

    /// The root of the mean squared difference.
    pub fn error(&self, other: &Shot) -> f32 {
        let squares = self.pixels.iter().zip(&other.pixels).map(|(a, b)| (a - b).truncate().length_squared());
        (squares.sum::<f32>() / (3 * self.pixels.len()) as f32).sqrt()
    }

    /// The mean FLIP error between two display pictures.
    pub fn flip(&self, reference: &Shot) -> f32 {
        let [own, reference] = [self, reference].map(|shot| {
            let bytes = Vec::from_iter(
                shot.pixels.iter().flat_map(|it| (it.truncate() * 255.0).round().as_u8vec3().to_array()),
            );
            nv_flip::FlipImageRgb8::with_data(
                shot.width as u32,
                (shot.pixels.len() / shot.width) as u32,
                &bytes,
            )
        });
        nv_flip::FlipPool::from_image(&nv_flip::flip(reference, own, nv_flip::DEFAULT_PIXELS_PER_DEGREE))
            .mean()
    }

    pub fn count(&self, counts: impl Fn(Vec4) -> bool) -> usize {
        self.pixels.iter().filter(|&&pixel| counts(pixel)).count()
    }

    /// The largest difference in any channel of any pixel.
    pub fn distance(&self, other: &Shot) -> f32 {
        assert_eq!(self.pixels.len(), other.pixels.len());
        self.pixels.iter().zip(&other.pixels).map(|(a, b)| (a - b).abs().max_element()).fold(0.0, f32::max)
    }
}

/// `tolerance` is a share of `expected`.
#[track_caller]
pub fn assert_near(found: f32, expected: f32, tolerance: f32) {
    assert!((found - expected).abs() <= tolerance * expected.abs(), "found {found}, expected {expected}");
}

pub fn at(x: f32, y: f32, z: f32, scale: f32) -> Affine3A {
    Affine3A::from_translation(Vec3::new(x, y, z)) * Affine3A::from_scale(Vec3::splat(scale))
}

pub fn matte() -> Material {
    Material::new(Vec3::splat(0.5))
}

pub fn glowing(color: Vec3) -> Material {
    Material::new(color).unlit(true)
}

pub fn film(color: Vec3, alpha: f32) -> Material {
    glowing(color).base_color(color.extend(alpha)).alpha(Alpha::Blend)
}

/// Lambertian, with no highlight.
pub fn chalk(albedo: Vec3) -> Material {
    Material::new(albedo).specular(0.0, Vec3::ONE)
}

/// A square that faces up, `half_m` to each side.
pub fn level(y: f32, half_m: f32) -> Affine3A {
    Affine3A::from_rotation_x(-PI / 2.0) * at(0.0, 0.0, y, half_m)
}

/// Of any brightness.
pub fn lamp(nits: Vec3) -> Material {
    Material::new(Vec3::ZERO).emissive_nits(nits)
}

pub fn decode_srgb(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

/// SMPTE ST 2084, with 1 at 100 nits.
pub fn pq(exposed: f32) -> f32 {
    let power = (f64::from(exposed) / 100.0).clamp(0.0, 1.0).powf(0.159_301_757_812_5);
    ((0.835_937_5 + 18.851_562_5 * power) / (1.0 + 18.6875 * power)).powf(78.843_75) as f32
}

/// From -1 to 1, facing +Z.
pub fn square() -> Mesh {
    let uvs = vec![Vec2::Y, Vec2::ONE, Vec2::X, Vec2::ZERO];
    let positions = uvs.iter().map(|uv| Vec3::new(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, 0.0)).collect();
    Mesh::builder(positions).uvs(uvs).indices(vec![0, 1, 2, 0, 2, 3]).build().unwrap()
}

/// Of radius 1, with 4,096 triangles.
pub fn ball() -> Mesh {
    let (rings, sides) = (32, 64);
    let point = |index: u32| {
        let (around, down) =
            ((index % sides) as f32 / sides as f32 * TAU, (index / sides) as f32 / rings as f32 * PI);
        Vec3::new(around.sin(), 0.0, around.cos()) * down.sin().max(0.0) + Vec3::Y * down.cos()
    };
    let quad = |i: u32| {
        let next = i / sides * sides + (i + 1) % sides;
        [i, i + sides, next, next, i + sides, next + sides]
    };
    let positions: Vec<_> = (0..sides * (rings + 1)).map(point).collect();
    let indices = (0..sides * rings).flat_map(quad).collect();
    Mesh::builder(positions.clone()).normals(positions).indices(indices).build().unwrap()
}
