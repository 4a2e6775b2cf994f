//! Between a simulation, which knows nothing of graphics, and a [`World`].

mod figure;
mod proxy;

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Weak};

pub use figure::Figure;
use glam::Affine3A;
use parking_lot::Mutex;
use proxy::ProxyState;

use crate::Result;
use crate::renderer::Renderer;
use crate::world::{InstanceHandle, World};

/// Beyond this many, the oldest are dropped, so a renderer that has stalled costs no memory.
const MAX_SNAPSHOTS: usize = 64;
const UNITS_PER_JOB: usize = 64;

type Snapshots<U> = Mutex<VecDeque<(f64, Vec<(u64, U)>)>>;

/// The simulation's end of a [`Translator`].
pub struct Feed<U>(Weak<Snapshots<U>>);

impl<U> Feed<U> {
    /// Hands over a snapshot: every unit that exists at a time, each with a number that stays its own. Times must rise.
    ///
    /// It never waits for a frame. It returns `false` once the translator is gone.
    pub fn publish(&self, time_s: f64, units: Vec<(u64, U)>) -> bool {
        let Some(queue) = self.0.upgrade() else { return false };
        let mut queue = queue.lock();
        queue.push_back((time_s, units));
        if queue.len() > MAX_SNAPSHOTS {
            queue.pop_front();
        }
        true
    }
}

struct Tick {
    time_s: f64,
    figures: BTreeMap<u64, Figure>,
}

/// Shows the snapshots of a simulation that runs on its own thread, at its own rate.
///
/// Units are mapped to [`Figure`]s once a tick, on the renderer's job pool. In each frame the world gets what lies between two ticks.
pub struct Translator<U> {
    snapshots: Arc<Snapshots<U>>,
    translate: Box<dyn Fn(&U) -> Figure + Send + Sync>,
    /// The last that is due, and the one after it.
    now: Option<Tick>,
    next: Option<Tick>,
    proxies: BTreeMap<u64, ProxyState>,
}

impl<U: Sync> Translator<U> {
    /// `translate` says what a unit looks like.
    pub fn new(translate: impl Fn(&U) -> Figure + Send + Sync + 'static) -> (Self, Feed<U>) {
        let snapshots = Arc::default();
        let feed = Feed(Arc::downgrade(&snapshots));
        (
            Self {
                snapshots,
                translate: Box::new(translate),
                now: None,
                next: None,
                proxies: BTreeMap::new(),
            },
            feed,
        )
    }

    /// Brings the world to a time, for the caller to commit. Stay a tick or a little more behind the simulation, since nothing is
    /// extrapolated. A figure that the world refuses gives an error, after all others have been shown.
    pub fn update(&mut self, world: &mut World, renderer: &Renderer, time_s: f64) -> Result<()> {
        puffin::profile_function!();
        while self.next.as_ref().is_none_or(|next| next.time_s <= time_s) {
            self.now = self.next.take().or(self.now.take());
            let Some((tick_s, units)) = self.take_snapshot(time_s) else { break };
            self.next = Some(Tick { time_s: tick_s, figures: self.figures(renderer, &units) });
        }
        let Some(now) = self.now.as_ref().or(self.next.as_ref()) else { return Ok(()) };
        let next = self.next.as_ref().filter(|next| next.time_s > now.time_s);
        let fraction = next
            .map_or(0.0, |next| ((time_s - now.time_s) / (next.time_s - now.time_s)).clamp(0.0, 1.0) as f32);

        let gone = self.proxies.extract_if(.., |id, _| !now.figures.contains_key(id));
        let mut outcome = gone.map(|(_, proxy)| proxy.remove(world)).reduce(Result::and).unwrap_or(Ok(()));
        for (id, figure) in &now.figures {
            let figure = next
                .and_then(|next| next.figures.get(id))
                .into_iter()
                .fold(figure.clone(), |own, it| own.toward(it, fraction));
            outcome = outcome.and(self.proxies.entry(*id).or_default().show(world, figure));
        }
        outcome
    }

    /// Where a unit is shown, for a camera or a label to follow.
    pub fn transform(&self, unit: u64) -> Option<Affine3A> {
        self.proxies.get(&unit).map(|proxy| proxy.shown.transform)
    }

    /// The instance of a unit's model, for [`World::joint_transform`]. A game may animate one whose figure plays nothing.
    pub fn instance(&self, unit: u64) -> Option<InstanceHandle> {
        self.proxies.get(&unit)?.instance
    }

    /// The unit that a [pick](Renderer::pick) has hit.
    pub fn unit_of(&self, instance: InstanceHandle) -> Option<u64> {
        self.proxies.iter().find(|(_, proxy)| proxy.instance == Some(instance)).map(|(id, _)| *id)
    }

    /// Takes every figure out of the world.
    pub fn close(self, world: &mut World) -> Result<()> {
        self.proxies.into_values().map(|proxy| proxy.remove(world)).reduce(Result::and).unwrap_or(Ok(()))
    }

    /// Those that are over already are never translated.
    fn take_snapshot(&self, time_s: f64) -> Option<(f64, Vec<(u64, U)>)> {
        let mut queue = self.snapshots.lock();
        while queue.get(1).is_some_and(|snapshot| snapshot.0 <= time_s) {
            queue.pop_front();
        }
        queue.pop_front()
    }

    fn figures(&self, renderer: &Renderer, units: &[(u64, U)]) -> BTreeMap<u64, Figure> {
        let translate = &self.translate;
        let translate =
            |units: &[(u64, U)]| Vec::from_iter(units.iter().map(|(id, unit)| (*id, translate(unit))));
        let Some(pool) = renderer.pool() else { return translate(units).into_iter().collect() };
        let mut shares = vec![Vec::new(); units.len().div_ceil(UNITS_PER_JOB)];
        pool.scope(|scope| {
            for (units, fraction) in units.chunks(UNITS_PER_JOB).zip(&mut shares) {
                scope.spawn("translate", move || *fraction = translate(units));
            }
        });
        shares.into_iter().flatten().collect()
    }
}
