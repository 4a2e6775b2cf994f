use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Barrier;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use parking_lot::Mutex;

use super::pool::{JobPool, worker_index};
use super::{bulk, map_nested};

#[test]
fn jobs_write_through_disjoint_borrows() {
    for threads in [1, 2, 8] {
        let mut squares = vec![0; 10_000];
        JobPool::new(threads).unwrap().scope(|scope| {
            for (index, square) in squares.iter_mut().enumerate() {
                scope.spawn("square", move || *square = index * index);
            }
        });
        assert!(squares.iter().enumerate().all(|(index, &square)| square == index * index));
    }
}

#[test]
fn every_thread_runs_jobs_the_caller_included() {
    let (together, seen) = (Barrier::new(4), Mutex::new(Vec::new()));
    JobPool::new(4).unwrap().scope(|scope| {
        for _ in 0..4 {
            scope.spawn("meet", || {
                together.wait();
                seen.lock().push(worker_index());
            });
        }
    });
    seen.lock().sort_unstable();
    assert_eq!(*seen.lock(), [0, 1, 2, 3]);
}

#[test]
fn random_dependencies_end_before_their_dependents_start() {
    let (pool, mut random) = (JobPool::new(6).unwrap(), fastrand::Rng::with_seed(1));
    for _ in 0..300 {
        let done: Vec<_> = (0..100).map(|_| AtomicBool::new(false)).collect();
        let done = &done;
        pool.scope(|scope| {
            let mut ids = Vec::new();
            for job in 0..done.len() {
                let before: Vec<_> =
                    (0..random.usize(0..=job.min(4))).map(|_| random.usize(0..job)).collect();
                let dependencies: Vec<_> = before.iter().map(|&index| ids[index]).collect();
                ids.push(scope.spawn_after(&dependencies, "node", move || {
                    assert!(before.iter().all(|&index| done[index].load(SeqCst)));
                    assert!(!done[job].swap(true, SeqCst), "a job ran twice");
                }));
            }
        });
        assert!(done.iter().all(|job| job.load(SeqCst)));
    }
}

#[test]
fn scopes_nest_and_run_from_several_threads() {
    let (pool, count) = (JobPool::new(3).unwrap(), AtomicUsize::new(0));
    let fan_out = |work: &(dyn Fn() + Sync)| {
        pool.scope(|scope| {
            for _ in 0..30 {
                scope.spawn("fan", work);
            }
        });
    };
    std::thread::scope(|threads| {
        for _ in 0..4 {
            threads.spawn(|| fan_out(&|| fan_out(&|| _ = count.fetch_add(1, SeqCst))));
        }
    });
    assert_eq!(count.into_inner(), 4 * 30 * 30);
}

#[test]
fn a_panic_reaches_the_caller_cancels_dependents_and_leaves_the_pool_usable() {
    let pool = JobPool::new(4).unwrap();
    for _ in 0..100 {
        let (running, dependent_ran) = (AtomicUsize::new(0), AtomicBool::new(false));
        let panic = catch_unwind(AssertUnwindSafe(|| {
            pool.scope(|scope| {
                for _ in 0..20 {
                    scope.spawn("bystander", || {
                        running.fetch_add(1, SeqCst);
                        std::thread::yield_now();
                        running.fetch_sub(1, SeqCst);
                    });
                }
                let bad = scope.spawn("bad", || std::panic::resume_unwind(Box::new("boom")));
                scope.spawn_after(&[bad], "dependent", || dependent_ran.store(true, SeqCst));
            });
        }));
        assert_eq!(panic.unwrap_err().downcast_ref(), Some(&"boom"));
        assert_eq!(running.load(SeqCst), 0, "the scope ended before its jobs");
        assert!(!dependent_ran.load(SeqCst));
    }
}

#[test]
fn a_panicking_body_still_waits_for_its_jobs() {
    let (pool, ran) = (JobPool::new(2).unwrap(), AtomicUsize::new(0));
    let panic = catch_unwind(AssertUnwindSafe(|| {
        pool.scope(|scope| {
            for _ in 0..50 {
                scope.spawn("count", || _ = ran.fetch_add(1, SeqCst));
            }
            std::panic::resume_unwind(Box::new(()));
        })
    }));
    assert!(panic.is_err());
    assert_eq!(ran.into_inner(), 50);
}

#[test]
fn frame_jobs_run_while_every_bulk_thread_is_busy() {
    let (release, blocked) = crossbeam_channel::bounded::<()>(0);
    for _ in 0..bulk().current_num_threads() {
        let blocked = blocked.clone();
        bulk().spawn(move || _ = blocked.recv());
    }
    // The caller runs jobs only once its closure has returned, so it is a worker that answers.
    let (answer, answers) = crossbeam_channel::bounded(1);
    let mut worker = None;
    JobPool::new(2).unwrap().scope(|scope| {
        scope.spawn("frame", || _ = answer.send(std::thread::current().id()));
        worker = answers.recv_timeout(std::time::Duration::from_secs(60)).ok();
    });
    drop(release);
    assert!(worker.is_some_and(|worker| worker != std::thread::current().id()));
}

#[test]
fn nested_work_comes_in_order_and_piles_up_no_deeper_than_there_are_threads() {
    thread_local!(static DEPTH: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });
    let nap = || std::thread::sleep(std::time::Duration::from_micros(50));
    let results = map_nested(&Vec::from_iter(0..300), |&item| {
        let depth = DEPTH.replace(DEPTH.get() + 1);
        rayon::join(nap, nap);
        DEPTH.set(depth);
        (item, depth)
    });
    assert!(
        results.iter().map(|it| it.0).eq(0..300)
            && results.iter().all(|it| it.1 < bulk().current_num_threads())
    );
}
