//! Threads. [`JobPool`] runs the work of a frame, [`bulk`] runs everything that may take longer, and a
//! [`Pending`] value is made by threads that may wait for a disk. [`Background`] work has a thread to itself.

mod background;
mod pending;
mod pool;
#[cfg(test)]
mod tests;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

pub use background::Background;
pub use pending::Pending;
pub use pool::{JobPool, worker_index};
use rayon::prelude::*;

/// The rayon pool for decoding, simplifying and compiling.
///
/// It shares neither queue nor threads with a [`JobPool`], so no frame job waits behind bulk work.
pub fn bulk() -> &'static rayon::ThreadPool {
    static POOL: LazyLock<rayon::ThreadPool> = LazyLock::new(|| {
        rayon::ThreadPoolBuilder::new()
            .thread_name(|index| format!("bulk {index}"))
            .start_handler(|_| give_way_to_frames())
            // The panic has been reported, and without a handler rayon would abort the game.
            .panic_handler(drop)
            .build()
            .expect("the system can start threads")
    });
    &POOL
}

/// Maps items in order on the bulk pool, with work that uses that pool itself.
///
/// A rayon thread that waits runs other jobs on top of its stack. With a job for each thread, and not for each item, only so many can pile up.
pub fn map_nested<T: Sync, U: Send>(items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    let next = AtomicUsize::new(0);
    let take = || {
        let index = next.fetch_add(1, Ordering::Relaxed);
        Some((index, work(items.get(index)?)))
    };
    let threads = (0..bulk().current_num_threads()).into_par_iter();
    let mut results: Vec<_> =
        bulk().install(|| threads.flat_map_iter(|_| std::iter::from_fn(take)).collect());
    results.sort_unstable_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}

/// For background work that something waits for: a panic, as of a decoder on a damaged file, becomes the cause of its failure.
pub fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let message =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("the work on it panicked: {}", message.unwrap_or("with no message"))
    })
}

/// Gives the system back the memory that loading has freed. glibc would keep it in the arena of each thread that took part.
pub fn release_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[allow(unsafe_code)]
    {
        unsafe extern "C" {
            safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}

/// Lowers this thread's priority. Only on Linux does the nice value belong to one thread.
fn give_way_to_frames() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(5);
}
