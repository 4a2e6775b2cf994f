//! Reading a cooked folder.

mod folder;
mod header;
pub mod manifest;
pub mod mip_file;
mod mip_source;
pub mod model_file;
#[cfg(all(test, feature = "cook"))]
mod tests;

pub use folder::CookedFolder;
#[cfg(feature = "cook")]
pub use header::{Checksum, checksum};
pub use mip_source::MipFile;

const _: () =
    assert!(cfg!(target_endian = "little"), "cooked files are little-endian, and are read as they are");
