//! The whole frame, in order.

mod light;
mod picture;

use glam::{UVec2, Vec2};
use light::Light;
pub use light::LightPlan;
pub use picture::spare_pipelines;
use picture::{Lit, Presenter};

use crate::asset::PictureKind;
use crate::gpu::{DisplayMode, Format};
use crate::graph::{Image, RenderGraph};
use crate::passes::backdrop::Backdrop;
use crate::passes::culling::{Culler, DrawList, Frustum, Selection};
use crate::passes::deferred::GBuffer;
use crate::passes::influence::Influence;
use crate::passes::lighting::Shading;
use crate::passes::occlusion::Pyramid;
use crate::passes::post::accumulate::{Accumulator, Mean};
use crate::passes::silhouette::pick;
use crate::passes::terrain::grass::Meadow;
use crate::passes::terrain::pages::{self, PageImages};
use crate::passes::terrain::surface::{self, Surface};
use crate::passes::transparent::Stage;
use crate::passes::*;
use crate::scene::{Features, PassPoint, Scene};
use crate::settings::{Inspection, Settings, ShadingPath, Shadows};
use crate::shader::PipelineKey;
use crate::stream::PageCache;

/// Everything that decides a frame's tasks.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub scene: &'a Scene,
    /// `None` unless a terrain is drawn from its virtual texture.
    pub pages: Option<&'a PageCache>,
    pub settings: &'a Settings,
    pub lights: &'a LightPlan,
    /// What the picture and the sun's cascades may draw as micro triangles.
    pub micro: Option<&'a micro::Plan>,
    pub micro_shadow: Option<&'a micro::Plan>,
    /// The longest edge that an image may have.
    pub most_texels: u32,
    pub view: &'a Viewpoint,
    /// That of the last frame that drew depth.
    pub last_view: Option<&'a Viewpoint>,
    /// That of the last picture, unless this one follows a cut.
    pub before: Option<&'a Viewpoint>,
    pub sampling: Sampling,
    /// For what share of the time since the last picture the shutter is open. At 0 there is no motion blur.
    pub shutter: f32,
    pub shows_sky: bool,
    pub shows_page_cache: bool,
    pub meters_exposure: bool,
    pub target: Target,
    pub target_size: UVec2,
    /// The points to pick at, as shares of the picture.
    pub picks: &'a [Vec2],
}

/// Which frames make up the picture.
#[derive(Clone, Copy, PartialEq)]
pub enum Sampling {
    Single,
    /// This one and the last.
    Moving,
    /// All since the last change.
    Still,
}

/// Where the picture goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Window(Format, DisplayMode),
    /// An image that stays on the GPU.
    Offscreen,
    Capture(PictureKind),
    /// A second view, for the CPU to make a texture of. It has no covers, and is no part of the film.
    Texture,
    /// Nowhere: the frame only makes terrain pages.
    Pages,
    /// Nowhere: the frame only measures which mips are needed.
    Needs,
    /// Nowhere: the frame is only drawn for the exposure meter, or to step particles.
    Meter,
    /// Nowhere: the frame only works on probes and on the sky's light.
    Light,
    /// Nowhere: the frame only bakes the tone curve for the CPU.
    Curve,
}

impl Target {
    pub fn is_picture(self) -> bool {
        matches!(self, Self::Window(..) | Self::Offscreen | Self::Capture(_))
    }

    pub fn draws_scene(self, scene: &Scene) -> bool {
        matches!(self, Self::Meter | Self::Texture | Self::Capture(PictureKind::Linear))
            || (self.is_picture() && scene.layers.shows_3d())
    }
}

/// What the CPU must remember of a frame, to read its results.
#[derive(Default)]
pub struct Declared {
    /// Those that the GPU will not count itself.
    pub triangles: u64,
    pub picks: Option<pick::Questions>,
}

/// Adds the frame's tasks.
pub fn declare(graph: &mut RenderGraph, frame: &Frame) -> Declared {
    puffin::profile_function!();
    let Frame { scene, settings, view, .. } = *frame;
    let land = scene.ground.land.as_ref().zip(frame.pages);
    let pages = land.map(|(land, cache)| pages::generate(graph, land, &scene.ground, cache, settings));
    if frame.target == Target::Pages {
        graph.keep_the_rest();
        return Declared::default();
    }

    let mut tables = tables::update(graph, scene);
    let ground = Surface::new(&scene.ground, view, settings);
    if let Some(ground) = &ground {
        terrain::clutter::place(graph, ground, &scene.instances.batch_rows, &mut tables.instances);
    }
    let measures_mips = !matches!(frame.target, Target::Meter | Target::Light | Target::Texture);
    if measures_mips && settings.streaming && !scene.residency.textures.streamed.is_empty() {
        mip_need::measure(graph, view, scene, &tables, settings.finer_mips());
    }
    if frame.target == Target::Needs {
        graph.keep_the_rest();
        return Declared::default();
    }
    if frame.target.is_picture() && !frame.target.draws_scene(scene) {
        Presenter::new(graph, frame, None).present(graph, None);
        // The scene will be back.
        graph.keep_the_rest();
        return Declared::default();
    }
    let prepasses = prepasses(scene, settings);
    let deformed = deform::deform(graph, &scene.deformation);
    let is_seen = frame.target != Target::Light;
    let particles = is_seen.then(|| particles::Store::new(graph, scene, settings)).flatten();
    let influence =
        is_seen.then(|| Influence::paint(graph, scene, settings, (&tables, particles.as_ref()))).flatten();
    let (deformed, influence) = (deformed.as_ref(), influence.as_ref());
    let ground = ground.map(|it| it.stirred(scene.stirring.breezes, influence));
    let culler = &Culler { scene, tables: &tables, deformed, influence, sways: true, settings, prepasses };
    let mut light = Light::kept(graph, frame, culler, ground.as_ref(), pages.as_ref());
    if !is_seen {
        graph.keep_the_rest();
        return Declared::default();
    }
    light.fit_to_view(graph, ground.as_ref());

    let mut grass = ground.as_ref().and_then(|ground| Meadow::place(graph, ground));
    let presenter = (frame.target.is_picture() || frame.target == Target::Texture)
        .then(|| Presenter::new(graph, frame, Some(culler)));
    let mut depth = depth::image(graph, view);
    presenter.iter().for_each(|presenter| presenter.stencil(graph, &mut depth));
    let mut micro = frame.micro.map(|plan| micro::Raster::of_picture(graph, plan, view));
    let (visible, mut triangles) = prepass(graph, frame, culler, ground.as_ref(), micro.as_mut(), &mut depth);
    let picks = (!frame.picks.is_empty()).then(|| pick::ask(graph, view, culler, frame.picks, &depth));
    grass.iter_mut().for_each(|grass| grass.draw_depth(graph, &mut depth));

    let accumulator =
        (frame.sampling == Sampling::Still).then(|| Accumulator::new(graph, view, frame.before));
    let (meshes, terrain) = ((culler, &visible[..]), (ground.as_ref(), pages.as_ref()));
    let past = accumulator.as_ref().and_then(|it| it.past.as_ref());
    let mut color = shade_opaque(graph, view, meshes, terrain, (&mut light, past), &mut depth);
    let opaque_light = light.opaque();
    micro.iter().for_each(|micro| micro.shade(graph, view, opaque_light, &depth, &mut color));
    grass.iter().for_each(|grass| grass.shade(graph, opaque_light, &depth, &mut color));
    if let Some(mirrors) = reflections::mirrors(graph, view, meshes, terrain, opaque_light, &depth) {
        reflections::reflect(graph, view, settings, [&mirrors, &depth], &mut color);
    }
    let shafts = atmosphere::shafts(graph, view, opaque_light, &depth);
    let color = atmosphere::fog(graph, view, opaque_light, shafts.as_ref(), &depth, color);
    let customise = |graph: &mut RenderGraph, point, depth: &Image, color| match settings.inspect {
        Inspection::Off => custom::run(graph, view, (scene, point), depth, color),
        _ => color,
    };
    let mut color = customise(graph, PassPoint::AfterOpaque, &depth, color);
    let stage = Stage { view, culler, light: light.see_through(), backdrop: None, particles: None };
    let particles = particles.map(|store| particles::Stepped::new(graph, stage, store, &depth));
    let stage = Stage { particles: particles.as_ref(), ..stage };
    let behind_glass = glass_and_sky(graph, frame, stage, &visible, shafts.as_ref(), &mut depth, &mut color);
    let unblended = (frame.meters_exposure && !scene.lists.blended.is_empty())
        .then(|| exposure::note_backdrop(graph, &color));
    triangles += blend(graph, Stage { backdrop: behind_glass.as_ref(), ..stage }, &mut depth, &mut color);
    let mut color = customise(graph, PassPoint::AfterScene, &depth, color);
    if settings.inspect != Inspection::Off {
        color = inspect::paint(graph, view, meshes, color);
    }
    pages.iter().filter(|_| frame.shows_page_cache).for_each(|pages| pages.show_cache(graph, &mut color));

    let done = presenter.map(|it| {
        it.present(
            graph,
            Some(Lit {
                color: &color,
                depth: &depth,
                culler,
                grass: grass.as_ref(),
                particles: particles.as_ref(),
                accumulator,
            }),
        )
    });
    if frame.meters_exposure {
        exposure::meter(graph, [&color, &depth], unblended.as_ref(), done.as_ref());
    }
    if !frame.target.is_picture() {
        graph.keep_the_rest();
    }
    Declared { triangles, picks }
}

/// All of a frame for [`Target::Curve`].
pub fn declare_curve(graph: &mut RenderGraph, settings: &Settings) {
    post::color_lut::export(graph, settings, settings.display);
    graph.keep_the_rest();
}

/// Meshes and terrain, on either path. The light is fitted to depth as soon as that is whole.
fn shade_opaque(
    graph: &mut RenderGraph,
    view: &Viewpoint,
    meshes @ (culler, _): (&Culler, &[DrawList]),
    terrain @ (ground, pages): (Option<&Surface>, Option<&PageImages>),
    (light, past): (&mut Light, Option<&(Mean, f32)>),
    depth: &mut Image,
) -> Image {
    let mut color = graph.image("color", HDR_FORMAT, view.size);
    light.bin_decals(graph, depth);
    let defers = culler.settings.path == ShadingPath::Deferred;
    let stored =
        defers.then(|| GBuffer::draw(graph, view, meshes, terrain, light.opaque(), depth, &mut color));
    light.fit_to_depth(graph, depth, past);

    let light = light.opaque();
    let mut diffuse = stored.map(|stored| stored.light(graph, view, light, depth, &mut color));
    forward::shade(graph, view, meshes, light, depth, &mut color);
    if let Some(ground) = ground.filter(|_| !defers) {
        ground.shade(graph, ("forward terrain", &surface::SHADE), pages, light, depth, &mut color);
    }
    skin::shade(graph, view, meshes, light, depth, &mut color, &mut diffuse);
    diffuse.into_iter().for_each(|diffuse| diffuse.add_to(graph, &mut color));
    color
}

/// Returns what shows through glass, if there is any.
fn glass_and_sky(
    graph: &mut RenderGraph,
    frame: &Frame,
    stage @ Stage { view, culler, light, .. }: Stage,
    visible: &[DrawList],
    shafts: Option<&Image>,
    depth: &mut Image,
    color: &mut Image,
) -> Option<Backdrop> {
    let backdrop = glass::nearest_m(view, frame.scene).map(|glass_m| {
        // What may be behind glass is drawn apart, for the glass to show. Depth decides later where it shows itself.
        let mut veil = graph.image("veil", color.desc.format, view.size);
        let is_behind = |features: Features, ahead_m| !features.is_glass() && ahead_m > glass_m;
        let veil = transparent::blend(graph, stage, depth, is_behind, &mut veil).map(|_| veil);
        let backdrop = Backdrop::new(graph, view, (color, veil.as_ref()), depth);
        glass::shade(graph, view, culler, visible, (light, &backdrop), depth, color);
        backdrop
    });
    if frame.shows_sky {
        sky::draw(graph, view, light, shafts, depth, color);
    }
    backdrop
}

/// Blended surfaces and particles. Returns their triangles.
fn blend(graph: &mut RenderGraph, stage: Stage, depth: &mut Image, color: &mut Image) -> u64 {
    transparent::draw_solid_parts(graph, stage, depth);
    let can_draw = |features: Features, _| stage.backdrop.is_some() || !features.is_glass();
    transparent::blend(graph, stage, depth, can_draw, color).unwrap_or(0)
}

/// Whether all opaque surfaces are drawn for depth first. On the deferred path, the light can wait for the G-buffer's.
fn prepasses(scene: &Scene, settings: &Settings) -> bool {
    let light_reads_depth = !scene.lights.rows.is_empty() || scene.air.attenuation.is_some();
    settings.always_prepasses()
        || scene.ground.exists()
        || (settings.decals && !scene.decals.rows.is_empty())
        || (settings.path == ShadingPath::Forward && light_reads_depth)
}

/// Culls and draws depth, twice over if occlusion culling is on. Returns what was drawn, and the terrain's triangles.
fn prepass(
    graph: &mut RenderGraph,
    frame: &Frame,
    culler: &Culler,
    ground: Option<&Surface>,
    mut micro: Option<&mut micro::Raster>,
    depth: &mut Image,
) -> (Vec<DrawList>, u64) {
    let frustum = Frustum::of(frame.view, frame.settings);
    let has_surfaces = !frame.scene.lists.states.is_empty();
    let occludes = has_surfaces && frame.settings.occludes();
    let (before, now) = occludes.then(|| Pyramid::history(graph, frame.view, frame.last_view)).unzip();
    let before = before.flatten();

    let takes = |features: Features| {
        features.is_opaque() && (culler.prepasses || forward::needs_prepass(features, frame.settings))
    };
    let mut round = |graph: &mut RenderGraph, name, selection: Selection, depth: &mut Image| {
        let list = has_surfaces.then(|| culler.sift(graph, frustum, selection, micro.as_deref_mut()));
        micro.iter_mut().for_each(|micro| micro.draw(graph, &frustum, depth, UVec2::ZERO));
        depth::PREPASS.draw(graph, name, culler, (&frustum, list.as_slice()), takes, depth);
        list
    };
    let mut lists = Vec::from_iter(round(graph, "depth prepass", Selection::Early(before.as_ref()), depth));
    let triangles = ground.map_or(0, |ground| ground.draw_depth(graph, depth));
    if let Some(mut now) = now {
        now.build(graph, depth);
        lists.extend(round(graph, "depth prepass late", Selection::Late(&lists[0], &now), depth));
    }
    (lists, triangles)
}

/// The pipelines that a frame needs to draw surfaces with these features.
pub fn surface_pipelines(features: Features, shading: Shading) -> Vec<PipelineKey> {
    let settings = shading.settings;
    let mut keys = Vec::from_iter(settings.needs_motion().then(|| motion::pipeline(features)));
    keys.push(silhouette::pipeline(features));
    if features.contains(Features::ALPHA_BLEND) {
        keys.extend(transparent::pipelines(features, shading));
        return keys;
    }
    // With a prepass and without, so that adding a light never waits for a pipeline.
    let defers = deferred::takes(features, settings);
    let shade = if defers { deferred::pipeline } else { forward::pipeline };
    keys.extend([true, settings.always_prepasses()].map(|prepassed| shade(features, shading, prepassed)));
    keys.extend(defers.then(|| deferred::light_pipeline(features, shading)));
    if skin::scatters(features, settings) {
        keys.extend([skin::SPREAD.base(), deferred::SHADE.base()]);
    }
    keys.push(depth::PREPASS.pipeline(features));
    keys.extend(
        (settings.shadows != Shadows::Off && features.is_opaque()).then(|| depth::SHADOW.pipeline(features)),
    );
    keys.extend(reflections::pipeline(features, shading));
    keys.extend(probes::capture::pipeline(features).filter(|_| shading.has_probes));
    keys
}
