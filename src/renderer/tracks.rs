//! GPU frames on the CPU's clock, and their tasks in the puffin profile.

use puffin::{GlobalProfiler, ScopeDetails, Stream, StreamInfo, ThreadInfo};

use crate::gpu::Queue;
use crate::graph::FinishedFrame;

/// One thread of the profile for each queue.
#[derive(Default)]
pub struct GpuTracks {
    scope: Option<puffin::ScopeId>,
    /// When the last frame ended, on puffin's clock.
    end_ns: i64,
}

impl GpuTracks {
    /// Returns when it ended, if it was timed.
    ///
    /// The two clocks are not calibrated against each other. A frame is placed as early as it can have run: after its submission,
    /// and as long after the frame before as the GPU says. Times within a frame are exact.
    pub fn report(&mut self, frame: &FinishedFrame) -> Option<i64> {
        let length_ms = frame.tasks.iter().map(|task| task.start_ms + task.gpu_ms).reduce(f64::max)?;
        let [length_ns, interval_ns] =
            [length_ms, frame.interval_ms.unwrap_or(0.0)].map(|ms| (ms * 1e6) as i64);
        self.end_ns = (self.end_ns + interval_ns).max(frame.submitted_ns + length_ns).min(puffin::now_ns());
        if puffin::are_scopes_on() {
            self.add_scopes(frame, self.end_ns - length_ns);
        }
        Some(self.end_ns)
    }

    fn add_scopes(&mut self, frame: &FinishedFrame, start_ns: i64) {
        let mut profiler = GlobalProfiler::lock();
        let scope = *self.scope.get_or_insert_with(|| {
            profiler.register_user_scopes(&[ScopeDetails::from_scope_name("GPU task")])[0]
        });
        let at = |ms: f64| start_ns + (ms * 1e6) as i64;
        for queue in Queue::ALL {
            let mut stream = Stream::default();
            for task in frame.tasks.iter().filter(|task| task.queue == queue) {
                let (offset, _) = stream.begin_scope(|| at(task.start_ms), scope, task.name);
                stream.end_scope(offset, at(task.start_ms + task.gpu_ms));
            }
            if let Some(info) = StreamInfo::parse(stream).ok().filter(|info| info.num_scopes > 0) {
                let thread = ThreadInfo { start_time_ns: None, name: format!("GPU {}", queue.name()) };
                profiler.report_user_scopes(thread, &info.as_stream_into_ref());
            }
        }
    }
}
