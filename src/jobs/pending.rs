//! Values that are read in the background.

use std::sync::{Arc, LazyLock, OnceLock};
use std::time::{Duration, Instant};

/// These threads mostly wait, and a disk wants several requests at once.
const READERS: usize = 8;
/// How often a delayed read looks whether it is still wanted.
const DELAY_STEP: Duration = Duration::from_millis(5);

static POOL: LazyLock<rayon::ThreadPool> = LazyLock::new(|| super::background_pool("read", READERS));

/// A value on its way. Dropping every clone cancels work that has not started.
pub struct Pending<T>(Arc<OnceLock<T>>);

impl<T> Clone for Pending<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Send + Sync + 'static> Pending<T> {
    /// `delay` imitates a slow disk.
    pub fn start(delay: Duration, work: impl FnOnce() -> T + Send + 'static) -> Self {
        let value = Arc::new(OnceLock::new());
        let wanted = Arc::downgrade(&value);
        POOL.spawn_fifo(move || {
            let start = Instant::now();
            while start.elapsed() < delay && wanted.strong_count() > 0 {
                std::thread::sleep(DELAY_STEP);
            }
            if let Some(value) = wanted.upgrade() {
                value.get_or_init(work);
            }
        });
        Self(value)
    }

    pub fn get(&self) -> Option<&T> {
        self.0.get()
    }

    pub fn wait(&self) -> &T {
        self.0.wait()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_is_no_longer_wanted_never_runs() {
        let (ran, heard) = crossbeam_channel::unbounded();
        drop(Pending::start(Duration::from_secs(3600), move || ran.send(())));
        assert!(heard.recv().is_err());
        assert_eq!(*Pending::start(Duration::ZERO, || 7).wait(), 7);
    }
}
