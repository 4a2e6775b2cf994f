//! The kinds of resource and dispatch that no built-in pass uses, run on a device with validation.

use std::sync::Arc;

use glam::{UVec2, UVec3};

use crate::gpu::{
    self, AS_STORED, Device, DeviceOptions, Format, ImageDesc, Location, Queue, Timeline, Upload, Uploader,
};
use crate::graph::execute::{Executor, Submit};
use crate::graph::import::Imported;
use crate::graph::persistent::History;
use crate::graph::readback::Readback;
use crate::graph::reference::{Read, Sampled, Stored, Write};
use crate::graph::render_graph::RenderGraph;
use crate::graph::resource::{Buffer, Image};
use crate::jobs::JobPool;
use crate::shader::{CustomShader, Library, LibraryOptions, Program, gpu_struct};

gpu_struct! {
    #[derive(Default)]
    struct Params { results: Write<u32>, earlier: Read<u32>, source: Sampled, target: Stored, value: u32 }
}

struct Harness {
    executor: Executor,
    library: Library,
    after: Timeline,
    device: Arc<Device>,
    folder: tempfile::TempDir,
}

impl Harness {
    fn new() -> Self {
        let device = Device::open(&DeviceOptions { validate: true, ..DeviceOptions::default() }).unwrap().0;
        Self {
            executor: Executor::new(&device, JobPool::new(1).unwrap()).unwrap(),
            library: Library::new(&device, LibraryOptions::default()).unwrap(),
            after: Timeline::default(),
            device,
            folder: tempfile::tempdir().unwrap(),
        }
    }

    fn shader(&self, name: &str, text: &str) -> CustomShader {
        let path = self.folder.path().join(name);
        let includes = "#include \"lib/layered_images.glsl\"\n#include \"lib/storage_images.glsl\"\n";
        std::fs::write(&path, [includes, text].concat()).unwrap();
        CustomShader::load(path).unwrap()
    }

    /// With one thread in a workgroup, whose place is `id`.
    fn compute(&self, name: &str, body: &str) -> &'static Program<Params> {
        let text = format!("void main() {{ ivec3 id = ivec3(gl_GlobalInvocationID); {body} }}\n");
        Program::load_compute(name, self.shader(name, &text), [1, 1, 1])
    }

    fn run(&mut self, declare: impl FnOnce(&mut RenderGraph) -> Readback<u32>) -> Vec<u32> {
        let mut graph = self.executor.begin().unwrap();
        let ticket = declare(&mut graph);
        self.library.get_all(graph.pipelines()).unwrap();
        self.library.update(true);
        assert!(self.executor.run(graph, &mut self.library, Submit::After(self.after, None)).unwrap());
        self.executor.finish().unwrap();
        self.device.validation().check().unwrap();
        self.executor.take_finished().pop().unwrap().readbacks.take(ticket).unwrap()
    }
}

/// Runs a program that samples an image into `count` results.
fn sample(
    graph: &mut RenderGraph,
    program: &'static Program<Params>,
    image: &Image,
    count: u32,
) -> Readback<u32> {
    let (mut results, ticket) = graph.readback("results", count as usize);
    let mut task = graph.task("sample", Queue::Graphics);
    let params =
        Params { results: task.write(&mut results), source: task.sample(image), ..Params::default() };
    task.dispatch(program, params, UVec3::new(count, 1, 1));
    ticket
}

#[test]
fn a_volume_is_stored_to_and_filtered_along_its_depth() {
    let mut harness = Harness::new();
    let fill = harness.compute("fill", "imageStore(stored_3d[params.target], id, vec4(10 * id.z + id.x));");
    let read = harness.compute("read", "params.results.at[id.x] = uint(round(textureLod(sampled_3d[params.source], vec3(0.75, 0.5, (id.x + 1) / 4.0), 0).r));");
    let found = harness.run(|graph| {
        let size = UVec3::new(2, 1, 4);
        let mut volume = graph.image_of("volume", ImageDesc::volume(Format::R16G16B16A16_SFLOAT, size));
        let mut task = graph.task("fill", Queue::Compute);
        let params = Params { target: task.store(&mut volume), ..Params::default() };
        task.dispatch(fill, params, size);
        sample(graph, read, &volume, 3)
    });
    assert_eq!(found, [6, 16, 26]);
}

#[test]
fn each_layer_is_drawn_to_stored_to_or_cleared_by_itself() {
    let mut harness = Harness::new();
    let text = "layout(location = 0) out vec4 color; void main() { color = vec4(params.value); }\n";
    let paint = Program::<Params>::load_fullscreen("paint", harness.shader("paint", text));
    let fill = harness.compute("fill", "imageStore(stored_layered[params.target], id, vec4(10 + id.z));");
    let read = harness.compute(
        "read",
        "params.results.at[id.x] = uint(texelFetch(sampled_layered[params.source], id.yzx, 0).r);",
    );
    let found = harness.run(|graph| {
        let mut layers =
            graph.image_of("layers", ImageDesc::layered(Format::R16G16B16A16_SFLOAT, UVec2::ONE, 4));
        let mut task = graph.task("fill", Queue::Graphics);
        let params = Params { target: task.store(&mut layers), ..Params::default() };
        task.dispatch(fill, params, UVec3::new(1, 1, 4));
        let mut task = graph.task("paint", Queue::Graphics);
        task.color(&mut layers);
        task.layer(1, false);
        task.fullscreen(paint, Params { value: 7, ..Params::default() });
        let mut task = graph.task("clear", Queue::Graphics);
        task.color(&mut layers);
        task.layer(3, true);
        sample(graph, read, &layers, 4)
    });
    assert_eq!(found, [10, 7, 12, 0]);
}

#[test]
fn an_indirect_dispatch_adds_to_a_storage_image() {
    let mut harness = Harness::new();
    let add = harness.compute("add", "imageAtomicAdd(storage_r32ui[params.target], ivec2(0), 1u);");
    let read = harness
        .compute("read", "params.results.at[0] = imageLoad(storage_r32ui[params.target], ivec2(0)).r;");
    let found = harness.run(|graph| {
        let (mut sum, mut groups) =
            (graph.image("sum", Format::R32_UINT, UVec2::ONE), graph.buffer("groups", 2));
        let (mut results, ticket) = graph.readback("results", 1);
        graph.task("clear", Queue::Graphics).color(&mut sum);
        let mut task = graph.task("add", Queue::Compute);
        task.fill(&mut groups, &[UVec3::ONE, UVec3::new(2, 3, 5)]);
        let params = Params {
            target: task.load_and_store(&mut sum),
            results: task.write(&mut results),
            ..Params::default()
        };
        task.dispatch_indirect(add, params, &groups, 1);
        task.dispatch(read, params, UVec3::ONE);
        ticket
    });
    assert_eq!(found, [30]);
}

#[test]
fn a_history_of_buffers_counts_frames() {
    let (mut harness, history) = (Harness::new(), History::<Buffer<u32>>::default());
    let count =
        harness.compute("count", "params.results.at[0] = params.value == 0 ? 1 : params.earlier.at[0] + 1;");
    let found = [(); 3].map(|()| {
        harness.run(|graph| {
            let ((previous, mut current), (mut results, ticket)) =
                (graph.history(&history, "count", 1), graph.readback("results", 1));
            let mut task = graph.task("count", Queue::Compute);
            let earlier = previous.as_ref().map(|previous| task.read(previous)).unwrap_or_default();
            for results in [task.write(&mut current), task.write(&mut results)] {
                task.dispatch(
                    count,
                    Params { results, earlier, value: previous.is_some().into(), ..Params::default() },
                    UVec3::ONE,
                );
            }
            ticket
        })[0]
    });
    assert_eq!(found, [1, 2, 3]);
}

#[test]
fn imported_objects_keep_what_they_hold() {
    let mut harness = Harness::new();
    let mut uploader = Uploader::new(&harness.device).unwrap();
    let desc = ImageDesc::new(Format::R8G8B8A8_UNORM, UVec2::ONE);
    uploader.send((), move || Upload::Image {
        bytes: vec![5u8; 4].into(),
        name: "map".into(),
        desc,
        swizzle: AS_STORED,
    });
    let map = Imported::image(uploader.receive(true).unwrap().remove(0).1.unwrap().unwrap()).unwrap();
    harness.after = uploader.arrived;
    let mut total = gpu::Buffer::new(&harness.device, "total", 4, Location::CpuToGpu).unwrap();
    total.mapped()[..4].copy_from_slice(&100u32.to_ne_bytes());
    let total = Imported::<Buffer<u32>>::buffer(Arc::new(total), 1);

    let add = harness.compute("add", "params.results.at[0] = params.earlier.at[0] + uint(round(255.0 * texelFetch(sampled_2d[params.source], id.xy, 0).r));");
    let found = [(); 2].map(|()| {
        harness.run(|graph| {
            let (map, mut total) = (graph.import(&map, "map"), graph.import(&total, "total"));
            let (mut results, ticket) = graph.readback("results", 1);
            let mut task = graph.task("add", Queue::Graphics);
            let params = Params { earlier: task.read(&total), source: task.fetch(&map), ..Params::default() };
            for results in [task.write(&mut results), task.write(&mut total)] {
                task.dispatch(add, Params { results, ..params }, UVec3::ONE);
            }
            ticket
        })[0]
    });
    assert_eq!(found, [105, 110]);
}

#[test]
fn asking_for_a_program_again_gives_the_same_one() {
    let (folder, load) = (tempfile::tempdir().unwrap(), Program::<Params>::load_compute);
    std::fs::write(folder.path().join("a"), "").unwrap();
    let shader = CustomShader::load(folder.path().join("a")).unwrap();
    let [one, again, wider] = [1, 1, 2].map(|width| load("same", shader, [width, 1, 1]).base());
    assert!(one == again && one != wider);
}
