//! Threads. [`JobPool`] runs the work of a frame, [`bulk`] runs everything that may take longer, and a
//! [`Pending`] value is made by threads that may wait for a disk.

mod pending;
mod pool;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

pub use pending::Pending;
pub use pool::{JobPool, worker_index};

/// The rayon pool for decoding, simplifying and compiling.
///
/// It shares neither queue nor threads with a [`JobPool`], so no frame job waits behind bulk work.
pub fn bulk() -> &'static rayon::ThreadPool {
    static POOL: LazyLock<rayon::ThreadPool> = LazyLock::new(|| background_pool("bulk", 0));
    &POOL
}

/// With 0 threads it gets one for each core.
fn background_pool(name: &'static str, threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .thread_name(move |index| format!("{name} {index}"))
        .start_handler(|_| give_way_to_frames())
        .build()
        .expect("the system can start threads")
}

/// Lowers this thread's priority. Only on Linux does the nice value belong to one thread.
fn give_way_to_frames() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(5);
}
