//! Shades blended instances.

use glam::{Vec3, Vec4};

use super::Stage;
use super::layer::{LayerRow, Style};
use crate::gpu::{Queue, RasterState};
use crate::graph::{Image, Read, RenderGraph, Task};
use crate::passes::backdrop::BackdropMips;
use crate::passes::culling::{Culler, Frustum};
use crate::passes::depth::{self, DepthParams};
use crate::passes::forward::{self, ForwardParams, SHADOW_BITS, SPECULAR_AA};
use crate::passes::lighting::{Lights, Shading};
use crate::passes::surfaces::material_streams;
use crate::passes::sway::Swaying;
use crate::passes::viewpoint::{ViewConstants, Viewpoint};
use crate::passes::visible::{Surface, Visible};
use crate::scene::{BatchRow, Features, LobeRow, MaterialRow};
use crate::settings::Transparency;
use crate::shader::{PipelineKey, Program, gpu_struct};

/// A probe takes the place of `motion`, and `Visible::draw` keeps instances with this value apart from the others.
const NO_PROBE: u32 = BatchRow::UNMOVED;

gpu_struct! {
    pub struct SurfaceParams {
        view: ViewConstants,
        materials: Read<MaterialRow>,
        light: Lights,
        lobes: Read<LobeRow>,
        sway: Swaying,
        harmonics: Read<Vec4>,
        backdrop: BackdropMips,
        layer: LayerRow,
    }
}

// A permutation has no bits to spare, so these take the places of features that only opaque surfaces have.
const FADES: u64 = Features::ALPHA_MASK.bits();
const WIDE: u64 = Features::STRANDS.bits();
const WEIGHTED: u64 = SPECULAR_AA << 1;
const PROBE_LIT: u64 = SPECULAR_AA << 3;
const REDUCED: u64 = SPECULAR_AA << 4;
static FEATURES: [&str; forward::FEATURES.len()] = {
    let mut names = forward::FEATURES;
    names[FADES.ilog2() as usize] = "FADES";
    names[WIDE.ilog2() as usize] = "WIDE";
    names[WEIGHTED.ilog2() as usize] = "WEIGHTED";
    names[PROBE_LIT.ilog2() as usize] = "PROBE_LIT";
    names[REDUCED.ilog2() as usize] = "REDUCED";
    names
};

pub static SURFACE: Program<SurfaceParams> = Program::raster(
    "transparent/surface",
    "forward/standard.vert",
    Some("transparent/surface.frag"),
    |bits| {
        let style = Style {
            is_weighted: bits & WEIGHTED != 0,
            is_reduced: bits & REDUCED != 0,
            is_wide: bits & WIDE != 0,
        };
        RasterState {
            streams: material_streams(bits),
            topology: Features::from_bits_truncate(bits).topology(),
            ..style.state()
        }
    },
)
.features(&FEATURES)
.named(&[("everything", forward::EVERYTHING | WEIGHTED | REDUCED)]);

fn permutation(features: Features, shading: Shading, style: Style) -> u64 {
    let own = [
        (FADES, features.contains(Features::FADES)),
        (WEIGHTED, style.is_weighted),
        (REDUCED, style.is_reduced),
        (WIDE, style.is_wide),
    ];
    let shared = forward::permutation(features, shading, true);
    own.into_iter().filter(|it| it.1).fold(shared, |bits, it| bits | it.0)
}

pub fn pipeline(features: Features, shading: Shading, style: Style) -> PipelineKey {
    SURFACE.key(permutation(features, shading, style))
}

/// For one that a probe of harmonics lights. `None` if one cannot.
pub fn probe_lit_pipeline(features: Features, shading: Shading, style: Style) -> Option<PipelineKey> {
    let can = !features.intersects(Features::LOBES | Features::SOFT | Features::UNLIT);
    (can && shading.settings.blended_probe_m > 0.0)
        .then(|| SURFACE.key(permutation(features, shading, style) & !SHADOW_BITS | PROBE_LIT))
}

impl Visible<'_> {
    /// Returns a sphere for each small one, whose number takes the place of its motion.
    pub(super) fn give_probes(&mut self, shading: Shading) -> Vec<Vec4> {
        let mut spheres = Vec::new();
        for Surface { bucket, batch, instance, .. } in &mut self.0 {
            let rows = instance.offset_from_mesh;
            let radius_m =
                Vec3::from(rows.map(|row| row.truncate().abs().dot(batch.half_size))).max_element();
            instance.motion = NO_PROBE;
            if radius_m <= shading.settings.blended_probe_m
                && batch.reach >= 0.0
                && probe_lit_pipeline(bucket.features, shading, Style::DIRECT).is_some()
            {
                instance.motion = spheres.len() as u32;
                spheres.push(Vec3::from(rows.map(|row| row.dot(batch.center.extend(1.0)))).extend(radius_m));
            }
        }
        spheres
    }

    /// Only where alpha reaches the material's cutoff, or `most_cutoff`.
    pub(super) fn draw_depth(
        &self,
        graph: &mut RenderGraph,
        name: &'static str,
        view: &Viewpoint,
        culler: &Culler,
        most_cutoff: f32,
        depth: &mut Image,
    ) {
        if self.0.is_empty() {
            return;
        }
        let mut task = graph.task(name, Queue::Graphics);
        task.depth(depth);
        let params = DepthParams {
            most_cutoff,
            ..DepthParams::new(&mut task, culler, &Frustum::of(view, culler.settings))
        };
        self.draw(&mut task, &params, (culler, false), |features, _| {
            depth::PREPASS.pipeline(features | Features::ALPHA_MASK)
        });
    }

    pub(super) fn shade(
        &self,
        task: &mut Task,
        stage: Stage,
        (style, layer): (Style, LayerRow),
        harmonics: Read<Vec4>,
    ) -> u64 {
        let (Stage { view, culler, light, backdrop, .. }, shading) = (stage, stage.light.shading);
        let ForwardParams { view, materials, light, lobes, sway, backdrop } =
            forward::params(task, view, culler, light, backdrop);
        let params = SurfaceParams { view, materials, light, lobes, sway, harmonics, backdrop, layer };
        self.draw(
            task,
            &params,
            (culler, culler.settings.transparency == Transparency::Sorted),
            |features, instance| {
                let probe_lit =
                    probe_lit_pipeline(features, shading, style).filter(|_| instance.motion != NO_PROBE);
                probe_lit.unwrap_or_else(|| pipeline(features, shading, style))
            },
        )
    }
}
