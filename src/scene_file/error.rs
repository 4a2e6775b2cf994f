//! Errors that point at a place in the text.

use std::ops::Range;
use std::path::Path;

use toml::Spanned;

use crate::files::toml_file::at_offset;
use crate::{Error, Result};

/// A cause, and the bytes of the text that it is about.
pub type SpannedError = (Range<usize>, String);

/// Blames a place in the text for an error.
pub trait WithSpan<T> {
    fn at<U>(self, place: &Spanned<U>) -> Result<T, SpannedError>;
}

impl<T> WithSpan<T> for Result<T> {
    fn at<U>(self, place: &Spanned<U>) -> Result<T, SpannedError> {
        self.map_err(|error| (place.span(), error.to_string()))
    }
}

pub(super) fn blame(path: &Path, text: &str, (span, cause): SpannedError) -> Error {
    Error::file(path, at_offset(text, span.start, &cause))
}
