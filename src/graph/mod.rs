//! The render graph: tasks say what they consume and produce, and everything else is derived.
//!
//! A frame is declared into a [`RenderGraph`], which is plain data. [`compile`](compile::compile) turns that into a
//! [`Plan`](compile::Plan) without a device, and an [`Executor`] gives the plan memory, records it on the job pool
//! and submits it.
//!
//! A handle names one state of a resource. Passing `&handle` to a task reads that state, and passing
//! `&mut handle` replaces it with the next. So the borrow checker shows the data flow of a frame.

mod command;
mod compile;
mod execute;
mod import;
mod persistent;
mod readback;
mod reference;
mod render_graph;
mod render_task;
mod report;
mod resource;
mod rewrite;
mod staging;
mod task;
#[cfg(test)]
mod tests;
mod usage;

pub use command::{Call, Draw, Faces, Geometry, INSTANCE_BINDING, Vertices};
#[cfg(feature = "internals")]
pub use compile::{Footprint, Options, compile};
pub use execute::{Executor, FinishedFrame, Submit, TaskTime};
pub use import::Imported;
pub use persistent::{Cached, History, Memo, Owners, Persistent};
pub use readback::{Readback, Readbacks};
pub use reference::{Read, Sampled, Stored, Write};
pub use render_graph::{Progress, RenderGraph};
pub use report::{GraphReport, TaskReport};
#[cfg(feature = "internals")]
pub use resource::Shape;
pub use resource::{Buffer, Fence, Image};
pub use task::Task;
