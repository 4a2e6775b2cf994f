//! What a picture takes from those before it: motion, and the samples of a scene that stands still.

use glam::UVec2;

use super::common::{Sampling, Viewpoint};
use super::desc::ViewTarget;
use super::post::jitter;
use crate::asset::{Camera, PictureKind};
use crate::settings::{AntiAliasing, Settings};
use crate::world::Background;

/// A capture that is later than this after the last picture is no part of its film.
const LONGEST_FRAME_S: f64 = 0.25;
/// A game that ticks more slowly than it draws repeats a picture a few times without standing still.
const WINDOW_HOLD: u32 = 4;

/// All that decides a picture, but for exposure and grades, which come after the mean.
#[derive(PartialEq)]
pub struct PictureInputs {
    pub camera: Camera,
    pub background: Background,
    pub size: UVec2,
    pub settings: Settings,
    /// The scene's counts of changes, its environment's number, that of the UI that hides some of it, and that of the views whose textures it may show.
    pub revisions: [u64; 5],
    pub layers: u32,
    pub clip_plane: Option<glam::Vec4>,
    /// Whether no terrain page is missing, and the light has caught up.
    pub is_whole: bool,
    /// For how many pictures indirect light goes on changing.
    pub lag: u32,
}

/// How one picture is to be sampled.
#[derive(Clone, Copy)]
pub struct SamplePlan {
    pub view: Viewpoint,
    pub before: Option<Viewpoint>,
    pub sampling: Sampling,
    pub history_frames: Option<u32>,
    pub shutter: f32,
}

impl SamplePlan {
    /// Of a picture that stands alone.
    pub fn single(view: Viewpoint) -> Self {
        Self { view, before: None, sampling: Sampling::Single, history_frames: None, shutter: 0.0 }
    }
}

struct ShownPicture {
    take: SamplePlan,
    subject: PictureInputs,
    time_s: f64,
    /// How many pictures before it were of its subject.
    repeats: u32,
}

#[derive(Default)]
pub struct TemporalState {
    shown: Option<ShownPicture>,
    next: Option<ShownPicture>,
    /// Whether the next picture is a cut if it is of the last one's subject.
    starts_still: bool,
}

impl TemporalState {
    /// `has_moved` is whether any instance has.
    pub fn plan(
        &mut self,
        view: Viewpoint,
        subject: PictureInputs,
        (target, time_s): (ViewTarget, f64),
        has_moved: bool,
    ) -> SamplePlan {
        let (settings, is_capture) = (&subject.settings, matches!(target, ViewTarget::Capture(_)));
        let same = self.shown.as_ref().filter(|shown| shown.subject == subject && subject.is_whole);
        let starts_still = self.starts_still && same.is_some();
        let same = same.filter(|_| !starts_still);
        let elapsed_s = self.shown.as_ref().map_or(0.0, |shown| time_s - shown.time_s);
        let follows = !is_capture || (elapsed_s > 0.0 && elapsed_s <= LONGEST_FRAME_S);
        let last = self
            .shown
            .as_ref()
            .filter(|_| (follows && !starts_still) || same.is_some())
            .map(|shown| shown.take);
        let repeats = same.map_or(0, |shown| shown.repeats.saturating_add(1));

        let blurs = settings.motion_blur
            && elapsed_s > 0.0
            && last.is_some_and(|it| has_moved || it.view.camera != view.camera);
        let shutter =
            if blurs { (settings.motion_blur_shutter_ms / (elapsed_s * 1e3) as f32).min(1.0) } else { 0.0 };
        let hold = match target {
            ViewTarget::Window(..) => WINDOW_HOLD + subject.lag,
            ViewTarget::Capture(PictureKind::Linear) => 0,
            _ => 1 + subject.lag,
        };
        // A blurred picture is no sample of a still one.
        let mean = same.filter(|_| repeats > subject.lag).map(|shown| shown.take);
        let mean = mean.filter(|it| it.sampling == Sampling::Still && it.shutter == 0.0);
        let history_frames = (settings.aa == AntiAliasing::Temporal && target.is_scaled())
            .then(|| last.and_then(|last| last.history_frames).map_or(0, jitter::next_frame));
        let (view, sampling) = match last {
            _ if !settings.jitters() => (view, Sampling::Single),
            Some(last) if mean.is_none() && repeats < hold => match history_frames {
                Some(frame) => (jitter::upscaled(view, frame), Sampling::Moving),
                None => (jitter::t2x(view, &last.view), Sampling::Moving),
            },
            _ => {
                (jitter::still(view, mean.map_or(0, |it| it.view.sample.saturating_add(1))), Sampling::Still)
            }
        };
        let take = SamplePlan { view, before: last.map(|last| last.view), sampling, history_frames, shutter };
        self.next = Some(ShownPicture { take, subject, time_s, repeats });
        take
    }

    /// For a frame that makes no picture of the scene.
    pub fn skip(&mut self, view: Viewpoint) -> SamplePlan {
        self.next = None;
        SamplePlan::single(view)
    }

    /// The next picture takes nothing from those before it.
    pub fn cut(&mut self) {
        *self = Self::default();
    }

    /// The next picture is not averaged with the last.
    pub fn start_still(&mut self) {
        self.starts_still = true;
    }

    /// The picture that was planned last has been drawn.
    pub fn mark_sent(&mut self) {
        (self.shown, self.starts_still) = (self.next.take(), false);
    }
}
