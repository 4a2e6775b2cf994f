//! GPU tasks in the puffin profile.

use puffin::{GlobalProfiler, ScopeDetails, Stream, StreamInfo, ThreadInfo};

use crate::gpu::Queue;
use crate::graph::FinishedFrame;

/// One thread of the profile for each queue.
#[derive(Default)]
pub struct GpuTracks {
    scope: Option<puffin::ScopeId>,
    /// When the last frame's graphics work ended, on puffin's clock.
    end_ns: i64,
}

impl GpuTracks {
    /// The two clocks are not calibrated against each other. A frame is placed as early as it can have
    /// run: at its submission, or after the frame before. Times within a frame are exact.
    pub fn report(&mut self, frame: &FinishedFrame) {
        if !puffin::are_scopes_on() {
            return;
        }
        let mut profiler = GlobalProfiler::lock();
        let scope = *self.scope.get_or_insert_with(|| {
            profiler.register_user_scopes(&[ScopeDetails::from_scope_name("GPU task")])[0]
        });
        let start_ns = self.end_ns.max(frame.submitted_ns);
        let at = |ms: f64| start_ns + (ms * 1e6) as i64;
        for queue in Queue::ALL {
            let mut stream = Stream::default();
            for task in frame.tasks.iter().filter(|task| task.queue == queue) {
                let (offset, _) = stream.begin_scope(|| at(task.start_ms), scope, task.name);
                stream.end_scope(offset, at(task.start_ms + task.gpu_ms));
                self.end_ns = self.end_ns.max(at(task.start_ms + task.gpu_ms));
            }
            if let Some(info) = StreamInfo::parse(stream).ok().filter(|info| info.num_scopes > 0) {
                let thread = ThreadInfo { start_time_ns: None, name: format!("GPU {}", queue.name()) };
                profiler.report_user_scopes(thread, &info.as_stream_into_ref());
            }
        }
    }
}
