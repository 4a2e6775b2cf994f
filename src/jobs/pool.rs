//! The job pool: scoped jobs with dependencies, on threads that live as long as the renderer.

use std::any::Any;
use std::cell::Cell;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, select};
use parking_lot::Mutex;
use smallvec::SmallVec;

type Work<'env> = Box<dyn FnOnce() + Send + 'env>;

/// A sleeping thread can take this long to wake, so a wait that is likely to be shorter is spent awake.
const SPIN_TIME: Duration = Duration::from_micros(250);

enum Message {
    Run(ReadyJob),
    /// Jobs are about to come.
    Wake,
    Stop,
}

/// Returns when `is_over`, or when patience runs out.
fn stay_awake(is_over: impl Fn() -> bool) {
    let start = Instant::now();
    while !is_over() && start.elapsed() < SPIN_TIME {
        std::thread::yield_now();
    }
}

thread_local! {
    static WORKER_INDEX: Cell<usize> = const { Cell::new(0) };
}

/// Which of its pool's threads this is. A thread outside any pool is 0, the caller's place.
pub fn worker_index() -> usize {
    WORKER_INDEX.get()
}

/// Threads that take jobs from one queue.
pub struct JobPool {
    sender: Sender<Message>,
    queue: Receiver<Message>,
    workers: Vec<JoinHandle<()>>,
}

impl JobPool {
    /// A pool in which `threads` threads run jobs, the caller of [`scope`](Self::scope) among them.
    pub fn new(threads: usize) -> std::io::Result<Self> {
        let (sender, queue) = crossbeam_channel::unbounded();
        let mut pool = Self { sender, queue, workers: Vec::new() };
        for index in 1..threads {
            let queue = pool.queue.clone();
            pool.workers.push(std::thread::Builder::new().name(format!("worker {index}")).spawn(
                move || {
                    WORKER_INDEX.set(index);
                    for message in &queue {
                        match message {
                            Message::Run(job) => job.run(),
                            Message::Wake => stay_awake(|| !queue.is_empty()),
                            Message::Stop => break,
                        }
                    }
                },
            )?);
        }
        Ok(pool)
    }

    /// How many threads run jobs, the caller included.
    pub fn threads(&self) -> usize {
        self.workers.len() + 1
    }

    /// Has the workers wake while the caller gets many jobs ready.
    pub fn wake_workers(&self) {
        self.workers.iter().for_each(|_| _ = self.sender.send(Message::Wake));
    }

    /// Runs `body`, then helps with the jobs that it spawned until all have ended.
    ///
    /// If a job panics, those that have not started are dropped and the panic goes on from here.
    pub fn scope<'env, R>(&self, body: impl FnOnce(&Scope<'env>) -> R) -> R {
        let (wake, woken) = crossbeam_channel::bounded(1);
        let shared = Arc::new(Shared { sender: self.sender.clone(), wake, state: Mutex::default() });
        let scope = Scope { shared, borrows: PhantomData };
        let result = catch_unwind(AssertUnwindSafe(|| body(&scope)));
        while scope.shared.state.lock().unfinished > 0 {
            stay_awake(|| !self.queue.is_empty() || !woken.is_empty());
            select! {
                recv(self.queue) -> message => if let Ok(Message::Run(job)) = message { job.run() },
                recv(woken) -> _ => {}
            }
        }
        let panic = scope.shared.state.lock().panic.take();
        match (result, panic) {
            (Err(panic), _) | (_, Some(panic)) => resume_unwind(panic),
            (Ok(value), None) => value,
        }
    }
}

impl Drop for JobPool {
    fn drop(&mut self) {
        for _ in &self.workers {
            let _ = self.sender.send(Message::Stop);
        }
        for worker in self.workers.drain(..) {
            let _ = worker.join();
        }
    }
}

/// A job of one [`Scope`], for later jobs of that scope to depend on.
#[derive(Clone, Copy, Debug)]
pub struct JobId(usize);

/// Spawns jobs that may borrow anything that outlives the call to [`JobPool::scope`].
pub struct Scope<'env> {
    shared: Arc<Shared>,
    /// Invariant, so that the compiler cannot shorten `'env` to fit a local of the body.
    borrows: PhantomData<&'env mut &'env ()>,
}

impl<'env> Scope<'env> {
    /// Queues a job. Its name labels it in the CPU profile.
    pub fn spawn(&self, name: &'static str, work: impl FnOnce() + Send + 'env) -> JobId {
        self.spawn_after(&[], name, work)
    }

    /// Queues a job that starts once all of `dependencies` have ended.
    pub fn spawn_after(
        &self,
        dependencies: &[JobId],
        name: &'static str,
        work: impl FnOnce() + Send + 'env,
    ) -> JobId {
        let work: Work<'env> = Box::new(move || {
            puffin::profile_scope!("job", name);
            work();
        });
        // SAFETY: `JobPool::scope` neither returns nor unwinds until every job has been run or
        // dropped, so nothing that the job borrows for `'env` can end before it does.
        #[allow(unsafe_code)]
        let work = unsafe { std::mem::transmute::<Work<'env>, Work<'static>>(work) };

        let mut state = self.shared.state.lock();
        let id = state.jobs.len();
        assert!(dependencies.iter().all(|job| job.0 < id), "a dependency belongs to another scope");
        let mut blockers = 0;
        for dependency in dependencies {
            if let Some(dependents) = &mut state.jobs[dependency.0].dependents {
                dependents.push(id);
                blockers += 1;
            }
        }
        state.jobs.push(Job { work: Some(work), blockers, dependents: Some(SmallVec::new()) });
        state.unfinished += 1;
        self.shared.release_if_ready(&mut state, id);
        JobId(id)
    }
}

/// What the jobs of one scope have in common.
struct Shared {
    sender: Sender<Message>,
    wake: Sender<()>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    jobs: Vec<Job>,
    unfinished: usize,
    panic: Option<Box<dyn Any + Send>>,
}

struct Job {
    work: Option<Work<'static>>,
    blockers: usize,
    /// `None` once the job has ended.
    dependents: Option<SmallVec<[usize; 2]>>,
}

impl Shared {
    fn release_if_ready(self: &Arc<Self>, state: &mut State, id: usize) {
        if state.jobs[id].blockers == 0 {
            let job = ReadyJob { shared: self.clone(), id };
            // The pool outlives its scopes and keeps a receiver, so this cannot fail.
            let _ = self.sender.send(Message::Run(job));
        }
    }
}

struct ReadyJob {
    shared: Arc<Shared>,
    id: usize,
}

impl ReadyJob {
    fn run(self) {
        let (work, cancelled) = {
            let mut state = self.shared.state.lock();
            (state.jobs[self.id].work.take(), state.panic.is_some())
        };
        let outcome = catch_unwind(AssertUnwindSafe(|| work.filter(|_| !cancelled).map(|work| work())));

        let mut state = self.shared.state.lock();
        if let Err(panic) = outcome {
            state.panic.get_or_insert(panic);
        }
        for dependent in state.jobs[self.id].dependents.take().unwrap_or_default() {
            state.jobs[dependent].blockers -= 1;
            self.shared.release_if_ready(&mut state, dependent);
        }
        state.unfinished -= 1;
        if state.unfinished == 0 {
            let _ = self.shared.wake.try_send(());
        }
    }
}
