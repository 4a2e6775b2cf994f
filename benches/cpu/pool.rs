//! The job pool, beside rayon.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion};
use emberline::internals::JobPool;

/// About as many as a frame has.
const JOBS: usize = 64;

fn spin(steps: u64) {
    (0..steps).fold(1u64, |state, step| black_box(state.wrapping_mul(31) ^ step));
}

pub fn beside_rayon(criterion: &mut Criterion) {
    for (name, steps) in [("pool/64 empty jobs", 0), ("pool/64 short jobs", 10_000)] {
        let mut group = criterion.benchmark_group(name);
        for threads in crate::thread_counts() {
            let ours = JobPool::new(threads).unwrap();
            group.bench_function(BenchmarkId::new("emberline", threads), |bencher| {
                bencher.iter(|| {
                    ours.scope(|scope| (0..JOBS).for_each(|_| _ = scope.spawn("spin", || spin(steps))))
                })
            });
            // rayon's caller sleeps while ours helps, so each has this many threads at work.
            let theirs = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            group.bench_function(BenchmarkId::new("rayon", threads), |bencher| {
                bencher.iter(|| theirs.scope(|scope| (0..JOBS).for_each(|_| scope.spawn(|_| spin(steps)))))
            });
        }
    }
}
