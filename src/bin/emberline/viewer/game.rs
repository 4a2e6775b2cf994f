//! The viewer's stand-in for a game: a thread that owns the world, opens scenes, animates them and reloads them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use emberline::{Camera, Error, Reloaded, Result, World};
use parking_lot::Mutex;

use crate::stage::{Framing, Loaded, Reading, Sky, Source, Stage};

const TICK: Duration = Duration::from_micros(16_667);

pub enum News {
    Opened(Source, Framing),
    /// The open scene's file has changed.
    Reloaded(Framing),
}

enum Request {
    Open(Source),
    Light(Sky),
}

/// The thread ends at its next tick after this is dropped.
pub struct Game {
    requests: Sender<Request>,
    replies: Receiver<Result<News>>,
    /// `None` until the viewer has placed it in the scene.
    camera: Arc<Mutex<Option<Camera>>>,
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
    pub fn start(world: World, source: Source, reading: Reading, time_s: f64) -> Result<Self> {
        let ((requests, inbox), (outbox, replies)) =
            (crossbeam_channel::unbounded(), crossbeam_channel::unbounded());
        let clock = Clock(Instant::now(), time_s);
        let camera = Arc::new(Mutex::new(None));
        let mut state = State { world, reading, stage: None, clock, camera: camera.clone() };
        let serve = move || {
            loop {
                let outcome = match inbox.recv_timeout(TICK) {
                    Ok(Request::Open(source)) => state.open(source).map(Some),
                    Ok(Request::Light(sky)) => state.light(sky),
                    Err(RecvTimeoutError::Timeout) => state.tick(),
                    Err(RecvTimeoutError::Disconnected) => return,
                };
                outcome.transpose().into_iter().for_each(|reply| _ = outbox.send(reply));
            }
        };
        std::thread::Builder::new()
            .name("game".into())
            .spawn(serve)
            .map_err(|error| Error::System(error.to_string()))?;
        let game = Self { requests, replies, camera, clock };
        game.open(source);
        Ok(game)
    }

    pub fn open(&self, source: Source) {
        let _ = self.requests.send(Request::Open(source));
    }

    pub fn light(&self, sky: Sky) {
        let _ = self.requests.send(Request::Light(sky));
    }

    /// Rooms follow the camera.
    pub fn follow(&self, camera: Camera) {
        *self.camera.lock() = Some(camera);
    }

    /// What has happened, or why something could not be opened.
    pub fn poll(&self) -> Option<Result<News>> {
        self.replies.try_recv().ok()
    }

    pub fn time_s(&self) -> f64 {
        self.clock.time_s()
    }
}

struct State {
    world: World,
    reading: Reading,
    stage: Option<(Stage, Framing)>,
    clock: Clock,
    camera: Arc<Mutex<Option<Camera>>>,
}

impl State {
    /// The old scene stays unless the new one can be read.
    fn open(&mut self, source: Source) -> Result<News> {
        let loaded = Loaded::read(&source, &self.reading)?;
        // They were meant for the first file, and not for one that is dropped on the window.
        (self.reading.scene, self.reading.choices) = Default::default();
        self.stage.take().map_or(Ok(()), |old| old.0.clear(&mut self.world))?;
        let (stage, framing) = loaded.place(&mut self.world)?;
        self.stage = Some((stage, framing.clone()));
        self.tick().map(|_| News::Opened(source, framing))
    }

    fn light(&mut self, sky: Sky) -> Result<Option<News>> {
        self.world.set_environment(sky.environment(emberline::Environment::studio)?);
        self.reading.sky = sky;
        self.tick()
    }

    fn tick(&mut self) -> Result<Option<News>> {
        let Some((stage, framing)) = &mut self.stage else { return Ok(None) };
        let (reloaded, mut news) = (self.world.reload_changed(), None);
        if !reloaded.is_empty() {
            log::info!("reloaded what has changed");
        }
        for asset in reloaded {
            if let Reloaded::Scene(_, scene) = asset {
                *framing = Framing { flight: framing.flight.take(), ..Framing::of(&scene) };
                news = Some(News::Reloaded(framing.clone()));
            }
        }
        let camera = self.camera.lock().unwrap_or_else(|| framing.camera(emberline::glam::UVec2::ONE));
        stage.advance(&mut self.world, self.clock.time_s(), framing.player(&camera)).map(|()| news)
    }
}
