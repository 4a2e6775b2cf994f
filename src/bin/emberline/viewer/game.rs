//! The viewer's stand-in for a game: a thread that owns the world, opens scenes, animates them and reloads them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use emberline::{Camera, Day, Error, Moment, Reloaded, Result, World};
use parking_lot::{Mutex, MutexGuard};

use crate::choices::Choices;
use crate::framing::Framing;
use crate::stage::{Loaded, Reading, Sky, Source, Stage};

const TICK: Duration = Duration::from_micros(16_667);

pub enum News {
    Opened(Source, Framing),
    /// The open scene's file has changed.
    Reloaded(Framing),
}

enum Request {
    Open(Source),
    Light(Sky),
    Play(String),
}

/// The thread ends at its next tick after this is dropped.
pub struct Game {
    requests: Sender<Request>,
    replies: Receiver<Result<News>>,
    direction: Shared,
}

/// What the user has asked of the scene.
#[derive(Clone, Copy)]
pub struct Direction {
    pub time_s: f64,
    pub speed: f64,
    pub is_paused: bool,
    /// In place of the scene's own.
    pub hour: Option<f32>,
    /// Rooms follow it. `None` until the viewer has placed it in the scene.
    pub camera: Option<Camera>,
    read: Instant,
}

#[derive(Clone)]
struct Shared(Arc<Mutex<Direction>>);

impl Shared {
    /// With its clock brought up to now.
    fn lock(&self) -> MutexGuard<'_, Direction> {
        let (mut it, now) = (self.0.lock(), Instant::now());
        it.time_s += (now - it.read).as_secs_f64() * if it.is_paused { 0.0 } else { it.speed };
        it.read = now;
        it
    }
}

impl Game {
    pub fn start(world: World, source: Source, reading: Reading, time_s: f64) -> Result<Self> {
        let ((requests, inbox), (outbox, replies)) =
            (crossbeam_channel::unbounded(), crossbeam_channel::unbounded());
        let direction = Direction {
            time_s,
            speed: 1.0,
            is_paused: false,
            hour: None,
            camera: None,
            read: Instant::now(),
        };
        let direction = Shared(Arc::new(direction.into()));
        let mut state = State {
            world,
            reading,
            stage: None,
            direction: direction.clone(),
            choices: Choices::default(),
            own_hour: None,
        };
        let serve = move || {
            loop {
                let outcome = match inbox.recv_timeout(TICK) {
                    Ok(Request::Open(source)) => state.open(source).map(Some),
                    Ok(Request::Light(sky)) => state.light(sky),
                    Ok(Request::Play(clip)) => state.play(clip),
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
        let game = Self { requests, replies, direction };
        game.open(source);
        Ok(game)
    }

    pub fn open(&self, source: Source) {
        let _ = self.requests.send(Request::Open(source));
    }

    pub fn light(&self, sky: Sky) {
        let _ = self.requests.send(Request::Light(sky));
    }

    /// A clip as `--animation` names it.
    pub fn play(&self, clip: String) {
        let _ = self.requests.send(Request::Play(clip));
    }

    pub fn direct(&self, change: impl FnOnce(&mut Direction)) {
        change(&mut self.direction.lock());
    }

    /// What has happened, or why something could not be opened.
    pub fn poll(&self) -> Option<Result<News>> {
        self.replies.try_recv().ok()
    }

    pub fn time_s(&self) -> f64 {
        self.direction.lock().time_s
    }
}

struct State {
    world: World,
    reading: Reading,
    stage: Option<(Stage, Framing)>,
    direction: Shared,
    /// Those that the scene was opened with.
    choices: Choices,
    /// While the hour is held, the scene's own.
    own_hour: Option<f32>,
}

impl State {
    /// The old scene stays unless the new one can be read.
    fn open(&mut self, source: Source) -> Result<News> {
        let loaded = Loaded::read(&source, &self.reading)?;
        // They were meant for the first file, and not for one that is dropped on the window.
        (self.reading.scene, self.choices) = (None, std::mem::take(&mut self.reading.choices));
        self.stage.take().map_or(Ok(()), |old| old.0.clear(&mut self.world))?;
        self.own_hour = None;
        self.world.set_time_of_day(12.0)?;
        let (stage, framing) = loaded.place(&mut self.world)?;
        self.stage = Some((stage, framing.clone()));
        self.tick().map(|_| News::Opened(source, framing))
    }

    fn light(&mut self, sky: Sky) -> Result<Option<News>> {
        self.world.set_environment(sky.environment(emberline::Environment::studio)?);
        self.reading.sky = sky;
        self.tick()
    }

    fn play(&mut self, clip: String) -> Result<Option<News>> {
        let Some((stage, _)) = &mut self.stage else { return Ok(None) };
        let instances = stage.instances(&mut self.world)?;
        Choices { animation: Some(clip), variant: None }.apply(&mut self.world, &instances).map(|()| None)
    }

    fn tick(&mut self) -> Result<Option<News>> {
        let Some((stage, framing)) = &mut self.stage else { return Ok(None) };
        let (reloaded, mut news) = (self.world.reload_changed(), None);
        if !reloaded.is_empty() {
            log::info!("reloaded what has changed");
        }
        for asset in reloaded {
            match asset {
                Reloaded::Scene(_, scene) => {
                    *framing = Framing { flight: framing.flight.take(), ..Framing::of(&scene) };
                    let instances = stage.instances(&mut self.world)?;
                    self.choices
                        .apply(&mut self.world, &instances)
                        .unwrap_or_else(|error| log::warn!("{error}"));
                }
                Reloaded::Model(model) if matches!(stage, Stage::Model(..)) => {
                    framing.clips = self.world.clips(model)?.map(|(name, _)| name.into()).collect();
                }
                _ => continue,
            }
            news = Some(News::Reloaded(framing.clone()));
        }
        let (Direction { time_s, hour, camera, .. }, world) = (*self.direction.lock(), &mut self.world);
        let camera = camera.unwrap_or_else(|| framing.camera(emberline::glam::UVec2::ONE));
        stage.pose(world, time_s, framing.player(&camera))?;
        let own_hour = self.own_hour.take();
        self.own_hour = hour.map(|_| own_hour.unwrap_or(world.time_of_day()));
        if own_hour.is_some() != hour.is_some() && matches!(stage, Stage::Model(..)) {
            world.set_day(hour.map(|_| Day::new([Moment::new(12.0)])))?;
        }
        hour.or(own_hour).map_or(Ok(()), |hour| world.set_time_of_day(hour))?;
        world.commit();
        Ok(news)
    }
}
