//! How commits get from a world to its renderer.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use crossbeam_channel::{Receiver, Sender};

use super::change::Change;

/// In place of a time.
const NEVER: i64 = i64::MAX;

pub struct CommitSender {
    changes: Sender<Vec<Change>>,
    oldest_ns: Arc<AtomicI64>,
}

pub struct CommitReceiver {
    changes: Receiver<Vec<Change>>,
    oldest_ns: Arc<AtomicI64>,
}

pub fn channel() -> (CommitSender, CommitReceiver) {
    let ((sender, receiver), oldest_ns) = (crossbeam_channel::unbounded(), Arc::new(AtomicI64::new(NEVER)));
    (
        CommitSender { changes: sender, oldest_ns: oldest_ns.clone() },
        CommitReceiver { changes: receiver, oldest_ns },
    )
}

impl CommitSender {
    /// One without changes leaves only its time, as it may be a tick in which the camera alone has moved.
    pub fn send(&self, changes: Vec<Change>) {
        let now_ns = puffin::now_ns();
        if !changes.is_empty() {
            // If the renderer is gone, there is no one to tell.
            let _ = self.changes.send(changes);
        }
        self.oldest_ns.fetch_min(now_ns, Ordering::Release);
    }
}

impl CommitReceiver {
    /// Only those that are there now, so that a busy game cannot keep a frame from starting. With when the oldest was made, on puffin's clock.
    pub fn take(&self) -> (Vec<Vec<Change>>, Option<i64>) {
        let oldest_ns = Some(self.oldest_ns.swap(NEVER, Ordering::Acquire)).filter(|&it| it != NEVER);
        (self.changes.try_iter().take(self.changes.len()).collect(), oldest_ns)
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }
}
