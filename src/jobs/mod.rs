//! Threads. [`JobPool`] runs the work of a frame, and [`bulk`] runs everything that may take longer.

mod pool;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

pub use pool::{JobPool, worker_index};

/// The rayon pool for decoding, simplifying and compiling.
///
/// It shares neither queue nor threads with a [`JobPool`], so no frame job waits behind bulk work.
pub fn bulk() -> &'static rayon::ThreadPool {
    static POOL: LazyLock<rayon::ThreadPool> = LazyLock::new(|| {
        rayon::ThreadPoolBuilder::new()
            .thread_name(|index| format!("bulk {index}"))
            .start_handler(|_| give_way_to_frames())
            .build()
            .expect("the system can start threads")
    });
    &POOL
}

/// Lowers this thread's priority. Only on Linux does the nice value belong to one thread.
fn give_way_to_frames() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(5);
}
