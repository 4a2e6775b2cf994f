//! Values that are read in the background.

use std::sync::{Arc, LazyLock, OnceLock};
use std::time::{Duration, Instant};

use crossbeam_channel::Sender;

use super::{catch_panic, give_way_to_frames};

/// These threads mostly wait, and a disk wants several requests at once.
const READERS: usize = 8;
/// How often a delayed read looks whether it is still wanted.
const DELAY_STEP: Duration = Duration::from_millis(5);

/// Plain threads. One of rayon's that waited for the bulk pool would start the next read on top of its stack, and so on without end.
static READS: LazyLock<Sender<Box<dyn FnOnce() + Send>>> = LazyLock::new(|| {
    let (sender, reads) = crossbeam_channel::unbounded::<Box<dyn FnOnce() + Send>>();
    for (index, reads) in std::iter::repeat_n(reads, READERS).enumerate() {
        let serve = move || {
            give_way_to_frames();
            reads.iter().for_each(|read| read());
        };
        std::thread::Builder::new()
            .name(format!("read {index}"))
            .spawn(serve)
            .expect("the system can start threads");
    }
    sender
});

/// A value on its way. Dropping every clone cancels work that has not started.
pub struct Pending<T>(Arc<OnceLock<T>>);

impl<T> Clone for Pending<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Send + Sync + 'static> Pending<T> {
    /// `delay` imitates a slow disk. `finish` makes the value from what the work gave, or from the message of its panic.
    pub fn start<U>(
        delay: Duration,
        work: impl FnOnce() -> U + Send + 'static,
        finish: impl FnOnce(Result<U, String>) -> T + Send + 'static,
    ) -> Self {
        let value = Arc::new(OnceLock::new());
        let wanted = Arc::downgrade(&value);
        let _ = READS.send(Box::new(move || {
            let start = Instant::now();
            while start.elapsed() < delay && wanted.strong_count() > 0 {
                std::thread::sleep(DELAY_STEP);
            }
            if let Some(value) = wanted.upgrade() {
                value.get_or_init(|| finish(catch_panic(work)));
            }
        }));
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
        drop(Pending::start(Duration::from_secs(3600), move || ran.send(()), drop));
        assert!(heard.recv().is_err());
        assert_eq!(*Pending::start(Duration::ZERO, || 7, Result::ok).wait(), Some(7));
    }

    #[test]
    fn a_panic_is_a_failure_of_that_read_alone() {
        for _ in 0..=READERS {
            let read = Pending::start(Duration::ZERO, || panic!("a bad block"), Result::<(), _>::err);
            assert!(read.wait().as_ref().unwrap().ends_with("a bad block"));
        }
    }

    #[test]
    fn reads_that_wait_for_the_bulk_pool_do_not_pile_up_on_one_stack() {
        thread_local!(static DEPTH: std::cell::Cell<u32> = const { std::cell::Cell::new(0) });
        let read = || {
            let depth = DEPTH.replace(DEPTH.get() + 1);
            crate::jobs::bulk().install(|| std::thread::sleep(Duration::from_micros(200)));
            DEPTH.set(depth);
            depth
        };
        let reads = Vec::from_iter((0..200).map(|_| Pending::start(Duration::ZERO, read, Result::unwrap)));
        assert!(reads.iter().all(|read| *read.wait() == 0));
    }
}
