//! Whole frames, and their recording alone.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode};
use emberline::glam::{Affine3A, Vec3, Vec4};
use emberline::*;

const LOOKS: usize = 256;

/// A square field of triangles under a sun and 64 lamps, all in view, at the default quality.
struct Field {
    world: World,
    renderer: Renderer,
    view: View,
    looks: Vec<(MeshHandle, MaterialHandle)>,
    instances: Vec<(InstanceHandle, Vec3)>,
}

impl Field {
    fn new(count: usize, alpha: Alpha, builder: RendererBuilder) -> Result<Self> {
        let (mut world, side) = (World::new(), count.isqrt() + 1);
        let mut looks = Vec::new();
        for look in 0..LOOKS {
            let tip = Vec3::new(0.0, look as f32 / LOOKS as f32, -0.8);
            // Every other one has another pipeline and other vertex buffers.
            let plain = Mesh::builder(vec![Vec3::ZERO, Vec3::X * 0.8, tip]);
            let mesh =
                world.add_mesh(if look % 2 == 0 { plain } else { plain.colors(vec![Vec4::ONE; 3]) }.build()?);
            looks.push((mesh, world.add_material(Material::new(tip.abs()).alpha(alpha))?));
        }
        let mut instances = Vec::new();
        for index in 0..count {
            let (place, (mesh, material)) =
                (Vec3::new((index % side) as f32, 0.0, (index / side) as f32), looks[index % LOOKS]);
            instances.push((world.add_instance(mesh, material, Affine3A::from_translation(place))?, place));
        }
        world.add_light(Light::sun(Vec3::NEG_ONE, 3.0))?;
        for (_, place) in instances.iter().step_by(count.div_ceil(64)) {
            world.add_light(Light::point(place + Vec3::Y, 5.0).range_m(8.0))?;
        }
        world.commit();
        let view = View::new(Camera::framing(
            Bounds { min: Vec3::ZERO, max: Vec3::new(side as f32, 1.0, side as f32) },
            16.0 / 9.0,
        ));
        let mut renderer = builder.size(640, 360).build(&mut world)?;
        renderer.settle(&view)?;
        Ok(Self { world, renderer, view, looks, instances })
    }

    /// Puts a new static instance in the place of the last one.
    fn replace_one(&mut self) -> Result<&mut Self> {
        let (mesh, material) = self.looks[(self.instances.len() - 1) % LOOKS];
        let (instance, place) = self.instances.last_mut().unwrap();
        self.world.remove_instance(*instance)?;
        *instance = self.world.add_instance(mesh, material, Affine3A::from_translation(*place))?;
        Ok(self)
    }

    /// The renderer's time for one frame, with the first `moving` instances in new places.
    fn frame(&mut self, moving: usize) -> Result<Duration> {
        self.view.time_s += 1.0 / 60.0;
        // The camera drifts, so that the shadow map is drawn again.
        self.view.camera.position.x += self.view.time_s.cos() as f32;
        let lift = Vec3::Y * self.view.time_s.sin() as f32;
        for &(instance, place) in &self.instances[..moving] {
            self.world.set_transform(instance, Affine3A::from_translation(place + lift))?;
        }
        self.world.commit();
        self.renderer.take_stats();
        while !self.renderer.draw(&self.view)? {
            self.renderer.settle(&self.view)?;
        }
        self.renderer.finish()?;
        Ok(Duration::from_secs_f64(self.renderer.take_stats()[0].cpu_ms / 1e3))
    }
}

pub fn instances(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("frame");
    group.sampling_mode(SamplingMode::Flat).sample_size(20);
    type Step = fn(&mut Field) -> Result<Duration>;
    let cases: [(&str, usize, Step); 4] = [
        ("30000 static", 30_000, |field| field.frame(0)),
        ("300000 static", 300_000, |field| field.frame(0)),
        ("300000 changing", 300_000, |field| field.replace_one()?.frame(0)),
        ("30000 moving", 30_000, |field| field.frame(30_000)),
    ];
    for (name, count, step) in cases {
        let mut field = None;
        group.bench_function(name, |bencher| {
            let field =
                field.get_or_insert_with(|| Field::new(count, Alpha::Opaque, Renderer::builder()).unwrap());
            bencher.iter_custom(|frames| (0..frames).map(|_| step(field).unwrap()).sum())
        });
    }
}

/// Sorted instances are the ones that get a draw call each.
pub fn recording(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("record 20000 draws");
    group.sampling_mode(SamplingMode::Flat);
    for threads in crate::thread_counts() {
        let mut field = None;
        group.bench_function(BenchmarkId::new("threads", threads), |bencher| {
            let mut settings = Settings::default();
            settings.transparency = Transparency::Sorted;
            let builder = Renderer::builder().threads(threads).settings(settings);
            let Field { renderer, view, .. } =
                field.get_or_insert_with(|| Field::new(20_000, Alpha::Blend, builder).unwrap());
            bencher.iter_custom(|frames| (0..frames).map(|_| renderer.time_recording(view).unwrap()).sum())
        });
    }
}
