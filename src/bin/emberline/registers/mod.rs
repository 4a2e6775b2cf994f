//! The register audit: compiling for absent AMD GPUs, occupancy, budgets and reports.

pub mod budgets;
mod compiler;
mod gpu;
mod occupancy;
pub mod report;
mod row;
#[cfg(feature = "viewer")]
pub mod watch;

pub use compiler::Compiler;
pub use gpu::Gpu;
pub use row::Row;
