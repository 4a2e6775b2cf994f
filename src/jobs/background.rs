//! Work that frames look forward to, and that must not queue behind bulk work.

use std::thread::JoinHandle;

use super::{catch_panic, give_way_to_frames};
use crate::{Error, Result};

/// It has a thread of its own. If it is dropped, that runs on to its end.
pub struct Background<T>(JoinHandle<Result<T, String>>);

impl<T: Send + 'static> Background<T> {
    pub fn start(name: &str, work: impl FnOnce() -> T + Send + 'static) -> Result<Self> {
        let thread = std::thread::Builder::new().name(name.into()).spawn(|| {
            give_way_to_frames();
            catch_panic(work)
        });
        thread.map(Self).map_err(|error| Error::System(format!("starting a thread failed: {error}")))
    }

    pub fn is_done(&self) -> bool {
        self.0.is_finished()
    }

    pub fn wait(self) -> Result<T> {
        self.0.join().expect("its panics are caught").map_err(Error::System)
    }
}
