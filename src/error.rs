//! The one error type of the library.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// The result of anything in Emberline that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. The message names the file, where there is one, and the cause.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read, understood or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file, as the caller named it.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// A value given to the library is out of range or inconsistent.
    #[error("{0}")]
    Invalid(String),
    /// The handle's object was removed. The text is the kind of object.
    #[error("the {0} handle is stale: its {0} was removed")]
    StaleHandle(&'static str),
    /// The object cannot be removed while others refer to it. The text is the kind of object.
    #[error("the {0} is still in use")]
    InUse(&'static str),
    /// No Vulkan device can run the renderer. The text says what each one lacks.
    #[error("{0}")]
    NoDevice(String),
    /// A shader does not compile. The text gives its file and line.
    #[error("{0}")]
    Shader(String),
    /// The tasks of a frame contradict each other. The text names them.
    #[error("render graph: {0}")]
    Graph(String),
    /// The device or the host ran out of memory.
    #[error("out of memory: {0}")]
    OutOfMemory(String),
    /// The driver gave up on the device or the window's surface, and recovery is off or has failed for now.
    #[error("the GPU device was lost")]
    DeviceLost,
    /// The validation layer reported this many messages. Each went to the `log` crate.
    #[error("Vulkan validation reported {0} message(s)")]
    Validation(usize),
    /// Any other failure of the driver or the operating system.
    #[error("{0}")]
    System(String),
}

impl Error {
    pub(crate) fn file(path: &Path, cause: impl Display) -> Self {
        Self::File { path: path.to_owned(), cause: cause.to_string() }
    }
}

/// Returns [`Error::Invalid`] with a formatted message unless the condition holds.
macro_rules! require {
    ($holds:expr, $($message:tt)+) => {{
        let holds: bool = $holds;
        if !holds {
            return Err($crate::error::Error::Invalid(format!($($message)+)));
        }
    }};
}
pub(crate) use require;
