//! A glTF file's JSON and buffers, from either container.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::OnceLock;

use gltf_json::{Buffer, Index};

use super::schema::Root;
use super::shared::{Outcome, item};

pub struct Document {
    pub root: Root,
    pub folder: PathBuf,
    /// Each buffer, as a range of the file that holds it.
    pub(super) buffers: Vec<(Vec<u8>, Range<usize>)>,
    /// Each compressed view, once it has been read.
    pub(super) unpacked: Vec<OnceLock<Outcome<Vec<u8>>>>,
}

impl Document {
    pub fn bytes(&self, buffer: Index<Buffer>, start: usize, length: usize) -> Outcome<&[u8]> {
        item(&self.root.buffers, buffer, "buffer")?;
        let (bytes, range) = &self.buffers[buffer.value()];
        let part = bytes[range.clone()].get(start..).and_then(|rest| rest.get(..length));
        part.ok_or_else(|| {
            format!("it reaches past the end of buffer {buffer}, which has {} bytes", range.len())
        })
    }
}
