//! The public face: create, draw a frame, read the results.

mod audit;
mod builder;
mod calls;
mod declare;
mod draw;
mod fallback;
mod frame_loop;
mod frame_request;
mod gpu;
mod in_flight;
#[cfg(feature = "internals")]
mod internals;
mod limits;
mod list_views;
mod options;
mod prewarm;
mod recovery;
mod requests;
mod resolution;
mod settle;
mod state;
mod stats;
mod submitted;
mod tracks;
mod view_list;
mod view_states;

pub use audit::ShaderAudit;
pub use options::RendererBuilder;
pub use prewarm::Prewarm;
pub use requests::Later;
pub use state::Renderer;
pub use stats::{FrameStats, StreamingStats, TaskStats, TerrainStats, ViewStats};
