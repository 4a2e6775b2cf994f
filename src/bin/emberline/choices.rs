//! The clip and the variant that the command line asks for.

use std::sync::Arc;

use emberline::{Error, InstanceHandle, Model, Playback, Result, World};

use crate::framing::Framing;

#[derive(Clone, Default)]
pub struct Choices {
    pub animation: Option<String>,
    pub variant: Option<String>,
}

impl Choices {
    /// Each choice applies to those of the instances that have it, and it is a fault if none does.
    pub fn apply(&self, world: &mut World, instances: &[InstanceHandle]) -> Result<()> {
        let mut for_some = |apply: &dyn Fn(&mut World, InstanceHandle) -> Result<()>| {
            let results = Vec::from_iter(instances.iter().map(|&instance| apply(world, instance)));
            results
                .into_iter()
                .reduce(|first, other| other.or(first))
                .unwrap_or(Err(Error::Invalid("it has no model with clips or variants".into())))
        };
        self.variant
            .iter()
            .try_for_each(|name| for_some(&|world, instance| world.set_variant(instance, Some(name))))?;
        self.animation.iter().try_for_each(|name| match name.parse() {
            _ if name == "none" => for_some(&|world, instance| world.stop(instance)),
            Ok(number) => for_some(&|world, instance| world.play(instance, Playback::clip(number))),
            Err(_) => for_some(&|world, instance| world.play(instance, Playback::named(name))),
        })
    }

    /// The box that a model fills while its clip plays, and its cameras as they move.
    pub fn framing(&self, model: &Model) -> Framing {
        let still = Framing::new(model.bounds(), model.cameras().into());
        let wanted = self.animation.as_deref().unwrap_or("0");
        let mut clips = model.clips().enumerate();
        let found = clips
            .find(|(number, (name, _))| wanted.parse().map_or(*name == wanted, |it: usize| it == *number));
        let Some((clip, (_, duration_s))) = found.filter(|_| wanted != "none") else { return still };
        let rest = model.rest_pose();
        let pose_at = move |time_s: f64| {
            let mut pose = rest.clone();
            pose.sample(clip, (time_s % f64::from(duration_s).max(1e-9)) as f32).map(|()| pose).ok()
        };
        let bounds = model.bounds_during(clip);
        let model = (!still.cameras.is_empty()).then(|| model.without_textures());
        let flight = move |camera: Option<usize>, time_s| {
            model.as_ref()?.cameras_in(&pose_at(time_s)?).get(camera.unwrap_or(0)).copied()
        };
        let is_still = |moment: u16| {
            (0..still.cameras.len()).all(|camera| {
                flight(Some(camera), f64::from(duration_s * f32::from(moment) / 97.0))
                    == flight(Some(camera), 0.0)
            })
        };
        let cameras = Vec::from_iter((0..still.cameras.len()).filter_map(|camera| flight(Some(camera), 0.0)));
        // A camera that stays put is left for the viewer's controls to take over.
        let moves = !(1..97).all(is_still);
        Framing { flight: moves.then(|| Arc::new(flight) as _), ..Framing::new(bounds, cameras) }
    }
}
