//! The CPU's side of a frame. The GPU is idle throughout, since a software driver shares the cores.

mod frame;
mod graph;
mod pool;

use criterion::Criterion;

/// 1, 2, and on by doubling to the number of cores, or to 4 at least.
fn thread_counts() -> impl Iterator<Item = usize> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    (0..).map(|doublings| 1 << doublings).take_while(move |&threads| threads <= cores.max(4))
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    graph::compiling(&mut criterion);
    pool::beside_rayon(&mut criterion);
    frame::recording(&mut criterion);
    frame::instances(&mut criterion);
    criterion.final_summary();
}
