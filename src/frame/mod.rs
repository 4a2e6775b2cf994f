//! The whole frame, in order: the work that all views share, and then each view.

mod desc;
mod light;
mod opaque;
mod picture;
mod pipelines;
mod state;
mod view;

pub use desc::{FrameDesc, FrameResults, LightPlan, Sampling, Target, ViewDesc, ViewResults};
use light::SharedLight;
use picture::Presenter;
pub use pipelines::{spare_pipelines, surface_pipelines};
pub use state::{FrameState, ViewState};
use view::FrameContext;

use crate::graph::RenderGraph;
use crate::passes::culling::Culler;
use crate::passes::influence::Influence;
use crate::passes::tables::Tables;
use crate::passes::terrain::surface::Surface;
use crate::passes::terrain::{clutter, pages};
use crate::passes::{deform, mip_need, particles, tables};

/// Adds the frame's tasks. The first view is the main one.
///
/// Shared work follows the lead view, which is the first that draws the scene. Particles collide with its depth, and the terrain's
/// pages are made for it, so the others shade the terrain from its layers.
pub fn declare(graph: &mut RenderGraph, frame: &FrameDesc, views: &[ViewDesc]) -> FrameResults {
    puffin::profile_function!();
    let (FrameDesc { scene, settings, state, .. }, main) = (*frame, &views[0]);
    let mut results = FrameResults::default();
    let mut seeing = views.iter().filter(|desc| desc.target.draws_scene(scene));
    let first_seeing = seeing.next();
    let lead = first_seeing.unwrap_or(main);

    let land = scene.ground.land.as_ref().zip(frame.pages);
    let pages =
        land.map(|(land, cache)| pages::generate(graph, &state.pages, land, &scene.ground, cache, settings));
    if main.target == Target::Pages {
        return results;
    }
    let mut tables = tables::update(graph, &state.tables, scene);
    let ground = place_terrain(graph, lead, &mut tables);
    let measures_mips = !matches!(main.target, Target::Meter | Target::Light);
    results.mip_needs =
        (measures_mips && settings.streaming && !scene.residency.textures.streamed.is_empty())
            .then(|| mip_need::measure(graph, main.view, scene, &tables, settings.finer_mips()));
    if main.target.is_picture() {
        match main.target.draws_scene(scene) {
            true => graph.release_unused(),
            false => results.views.push(ViewResults {
                picture: Presenter::new(graph, main, None).present(graph, None).1,
                ..ViewResults::default()
            }),
        }
    }
    let is_seen = first_seeing.is_some();
    if !is_seen && main.target != Target::Light {
        return results;
    }

    let deformed = deform::deform(graph, &scene.deformation);
    let particles =
        is_seen.then(|| particles::Store::new(graph, &state.particles, scene, settings)).flatten();
    let marks = (&tables, particles.as_ref());
    let influence =
        is_seen.then(|| Influence::paint(graph, &state.influence, scene, settings, marks)).flatten();
    let (deformed, influence, breezes) = (deformed.as_ref(), influence.as_ref(), scene.stirring.breezes);
    let prepasses = opaque::prepasses(scene, settings);
    let culler =
        Culler { scene, tables: &tables, deformed, influence, sways: true, breezes, settings, prepasses };
    let ground = ground.map(|ground| ground.stirred(breezes, influence));
    let light = SharedLight::new(graph, frame, lead.view, &culler, ground.as_ref(), pages.as_ref());
    if !is_seen {
        return results;
    }

    let mut context = FrameContext::new(frame, &light, particles);
    results.views.push(view::render(graph, &mut context, lead, &culler, (ground.as_ref(), pages.as_ref())));
    let mut tables = tables.clone();
    for desc in seeing {
        let breezes = breezes.map(|breeze| breeze.facing(&desc.view.camera, scene.player));
        let ground = place_terrain(graph, desc, &mut tables).map(|ground| ground.stirred(breezes, influence));
        let culler = Culler { tables: &tables, breezes, ..culler };
        results.views.push(view::render(graph, &mut context, desc, &culler, (ground.as_ref(), None)));
    }
    FrameResults { particles: context.particle_copy, ..results }
}

/// Picks the terrain's patches for a view, and writes the clutter around its eye to the instance table.
fn place_terrain<'a>(
    graph: &mut RenderGraph,
    desc: &ViewDesc<'a>,
    tables: &mut Tables,
) -> Option<Surface<'a>> {
    let ViewDesc { scene, settings, state, view, .. } = *desc;
    let ground = Surface::new(&scene.ground, view, settings)?;
    clutter::place(
        graph,
        &state.clutter_heights,
        &ground,
        &scene.instances.batch_rows,
        &mut tables.instances,
    );
    Some(ground)
}
