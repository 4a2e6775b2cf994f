//! Parts blended surfaces into runs, each of which is one task.

use super::buckets;
use super::coverage::TileCoverage;
use crate::asset::Bounds;
use crate::gpu_scene::{Features, LiveEmitter, Sight};
use crate::render::common::{LayerStyle, Viewpoint, VisibleMesh};
use crate::settings::{EffectResolution, Settings, Transparency};

/// In sorted order, the most runs of reduced surfaces, and of ghosts.
const BUCKETS: usize = 3;
/// What reducing depth costs, in layers over the whole picture. A composite costs about one.
const REDUCING: f32 = 0.5;

#[derive(Clone, Copy)]
pub enum BlendedKind<'a> {
    Mesh(VisibleMesh<'a>),
    /// An emitter's particles, by its number.
    Emitter(u32),
}

#[derive(Clone, Copy)]
pub struct BlendedItem<'a> {
    pub thing: BlendedKind<'a>,
    pub features: Features,
    pub ahead_m: f32,
    bounds: Bounds,
    overdraw: Option<f32>,
}

impl<'a> From<VisibleMesh<'a>> for BlendedItem<'a> {
    fn from(it: VisibleMesh<'a>) -> Self {
        Self {
            thing: BlendedKind::Mesh(it),
            features: it.bucket.features,
            ahead_m: it.ahead_m,
            bounds: it.bounds,
            overdraw: None,
        }
    }
}

impl<'a> BlendedItem<'a> {
    /// `None` if it is out of view.
    pub fn of_emitter(
        number: u32,
        live_emitter: &LiveEmitter,
        view: &Viewpoint,
        sight: &Sight,
    ) -> Option<Self> {
        let offset =
            live_emitter.probes[0].midpoint(live_emitter.probes[1]).truncate() - view.camera.position;
        let pixel_m = sight.pixel_m.x + sight.pixel_m.y * offset.length();
        let overdraw = live_emitter.area_m2 / (pixel_m * pixel_m * view.size.as_vec2().element_product());
        (live_emitter.shows && sight.sees(live_emitter.bounds)).then(|| Self {
            thing: BlendedKind::Emitter(number),
            features: live_emitter.features,
            ahead_m: offset.dot(view.camera.rotation * glam::Vec3::NEG_Z),
            bounds: live_emitter.bounds,
            overdraw: Some(overdraw),
        })
    }

    pub fn surface(&self) -> Option<VisibleMesh<'a>> {
        if let BlendedKind::Mesh(surface) = self.thing { Some(surface) } else { None }
    }

    pub fn coverage(&self, view: &Viewpoint) -> TileCoverage {
        let mut coverage = TileCoverage::default();
        coverage.add(view, self.bounds, self.overdraw);
        coverage
    }

    fn is(&self, features: Features) -> bool {
        self.features.contains(features)
    }
}

pub struct BlendedRun<'a> {
    pub items: Vec<BlendedItem<'a>>,
    pub style: LayerStyle,
    pub halvings: u32,
    pub has_ghosts: bool,
    /// It takes only what is behind the peeled layer.
    pub is_behind: bool,
    /// Empty if it is drawn straight to the picture.
    pub coverage: TileCoverage,
}

impl<'a> BlendedRun<'a> {
    /// It is drawn at the finest size that any of them asks for, or at the full one if that would save nothing.
    fn new(items: &[BlendedItem<'a>], is_weighted: bool, view: &Viewpoint, settings: &Settings) -> Self {
        let (asked, mut coverage) =
            (items.iter().map(|it| halvings(it, settings)).min().unwrap_or(0), TileCoverage::default());
        items
            .iter()
            .filter(|_| is_weighted || asked > 0)
            .for_each(|it| coverage.add(view, it.bounds, it.overdraw));
        let saved = coverage.overdraw * (1.0 - 0.25f32.powi(asked as i32));
        let halvings = if saved > coverage.fraction() + REDUCING { asked } else { 0 };
        let (style, has_ghosts) =
            (LayerStyle::new(is_weighted, halvings > 0, settings), items[0].is(Features::GHOST));
        Self { items: items.to_vec(), style, halvings, has_ghosts, is_behind: false, coverage }
    }

    pub fn name(&self) -> &'static str {
        match (self.has_ghosts, self.halvings) {
            _ if self.is_behind => "transparent behind",
            (true, _) => "ghosts",
            (_, 0) if self.style.weighted => "weighted transparent",
            (_, 0) => "transparent",
            (_, 1) => "transparent at half",
            _ => "transparent at a quarter",
        }
    }
}

fn halvings(item: &BlendedItem, settings: &Settings) -> u32 {
    let own = u32::from(item.is(Features::HALF_SIZE)) + 2 * u32::from(item.is(Features::QUARTER_SIZE));
    match settings.effect_resolution {
        EffectResolution::Full => 0,
        EffectResolution::Half => own.min(1),
        EffectResolution::Own => own,
        EffectResolution::Quarter => 2 * own.min(1),
    }
}

/// In the order of drawing, which has the weighted ones first.
pub fn runs<'a>(mut all: Vec<BlendedItem<'a>>, view: &Viewpoint, settings: &Settings) -> Vec<BlendedRun<'a>> {
    puffin::profile_function!();
    let runs = if settings.transparency == Transparency::Oit {
        let kind =
            |it: &BlendedItem| (it.is(Features::ADDITIVE), it.is(Features::GHOST), halvings(it, settings));
        all.sort_by_key(kind);
        let groups = all.chunk_by(|one, other| kind(one) == kind(other));
        groups.map(|group| BlendedRun::new(group, !group[0].is(Features::ADDITIVE), view, settings)).collect()
    } else {
        sorted_runs(all, view, settings)
    };
    runs.into_iter().fold(Vec::new(), |mut joined, run| {
        let is_like = |last: &&mut BlendedRun| {
            (last.style, last.has_ghosts, last.halvings, 0) == (run.style, run.has_ghosts, 0, run.halvings)
        };
        match joined.last_mut().filter(is_like) {
            Some(last) => {
                last.coverage = TileCoverage::from_iter([&last.coverage, &run.coverage]);
                last.items.extend(run.items);
            }
            None => joined.push(run),
        }
        joined
    })
}

/// Each bucket goes among the others at its centre. One that is not worth reducing gives its members back.
fn sorted_runs<'a>(
    mut all: Vec<BlendedItem<'a>>,
    view: &Viewpoint,
    settings: &Settings,
) -> Vec<BlendedRun<'a>> {
    let far_to_near = |one: &BlendedItem, other: &BlendedItem| other.ahead_m.total_cmp(&one.ahead_m);
    let mut apart = Vec::new();
    for is_ghost in [true, false] {
        let belongs =
            |it: &mut BlendedItem| if is_ghost { it.is(Features::GHOST) } else { halvings(it, settings) > 0 };
        let mut members = Vec::from_iter(all.extract_if(.., belongs));
        members.sort_by(far_to_near);
        for bucket in buckets::split(&Vec::from_iter(members.iter().map(|it| it.ahead_m)), BUCKETS) {
            let center_m = f32::midpoint(members[bucket.start].ahead_m, members[bucket.end - 1].ahead_m);
            match BlendedRun::new(&members[bucket], false, view, settings) {
                run if run.has_ghosts || run.halvings > 0 => apart.push((center_m, run)),
                run => all.extend(run.items),
            }
        }
    }
    all.sort_by(far_to_near);
    apart.sort_by(|one, other| other.0.total_cmp(&one.0));

    let direct = |items: &[BlendedItem<'a>]| {
        let run = BlendedRun {
            items: items.to_vec(),
            style: LayerStyle::DIRECT,
            halvings: 0,
            has_ghosts: false,
            is_behind: false,
            coverage: TileCoverage::default(),
        };
        (!items.is_empty()).then_some(run)
    };
    let (mut runs, mut rest) = (Vec::new(), &all[..]);
    for (center_m, run) in apart {
        let farther;
        (farther, rest) = rest.split_at(rest.partition_point(|it| it.ahead_m > center_m));
        runs.extend(direct(farther).into_iter().chain([run]));
    }
    runs.extend(direct(rest));
    runs
}
