//! The viewer's stand-in for a game: a thread that owns the world, opens scenes and animates them.

use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use emberline::{Error, Result, World};

use crate::stage::{Framing, Loaded, Sky, Source, Stage};

const TICK: Duration = Duration::from_micros(16_667);

pub struct Opened {
    pub source: Source,
    pub framing: Framing,
}

enum Request {
    Open(Source),
    Light(Sky),
}

/// The thread ends at its next tick after this is dropped.
pub struct Game {
    requests: Sender<Request>,
    replies: Receiver<Result<Opened>>,
    clock: Clock,
}

#[derive(Clone, Copy)]
struct Clock(Instant, f64);

impl Clock {
    fn time_s(self) -> f64 {
        self.0.elapsed().as_secs_f64() + self.1
    }
}

impl Game {
    pub fn start(world: World, source: Source, sky: Sky, time_s: f64) -> Result<Self> {
        let ((requests, inbox), (outbox, replies)) =
            (crossbeam_channel::unbounded(), crossbeam_channel::unbounded());
        let clock = Clock(Instant::now(), time_s);
        let mut state = State { world, sky, stage: None, clock };
        let serve = move || {
            loop {
                let outcome = match inbox.recv_timeout(TICK) {
                    Ok(Request::Open(source)) => state.open(source).map(Some),
                    Ok(Request::Light(sky)) => state.light(sky).map(|()| None),
                    Err(RecvTimeoutError::Timeout) => state.tick().map(|()| None),
                    Err(RecvTimeoutError::Disconnected) => return,
                };
                outcome.transpose().into_iter().for_each(|reply| _ = outbox.send(reply));
            }
        };
        std::thread::Builder::new()
            .name("game".into())
            .spawn(serve)
            .map_err(|error| Error::System(error.to_string()))?;
        let game = Self { requests, replies, clock };
        game.open(source);
        Ok(game)
    }

    pub fn open(&self, source: Source) {
        let _ = self.requests.send(Request::Open(source));
    }

    pub fn light(&self, sky: Sky) {
        let _ = self.requests.send(Request::Light(sky));
    }

    /// A scene that has been opened, or why something could not be.
    pub fn poll(&self) -> Option<Result<Opened>> {
        self.replies.try_recv().ok()
    }

    pub fn time_s(&self) -> f64 {
        self.clock.time_s()
    }
}

struct State {
    world: World,
    sky: Sky,
    stage: Option<Stage>,
    clock: Clock,
}

impl State {
    /// The old scene stays unless the new one can be read.
    fn open(&mut self, source: Source) -> Result<Opened> {
        let loaded = Loaded::read(&source, &self.sky)?;
        self.stage.take().map_or(Ok(()), |old| old.clear(&mut self.world))?;
        let (stage, framing) = loaded.place(&mut self.world)?;
        self.stage = Some(stage);
        self.tick().map(|()| Opened { source, framing })
    }

    fn light(&mut self, sky: Sky) -> Result<()> {
        self.world.set_environment(sky.environment(emberline::Environment::studio)?);
        self.sky = sky;
        self.tick()
    }

    fn tick(&mut self) -> Result<()> {
        self.stage.as_mut().map_or(Ok(()), |stage| stage.advance(&mut self.world, self.clock.time_s()))
    }
}
