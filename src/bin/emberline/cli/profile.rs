//! The puffin profile: saved to a file, served to `puffin_viewer`, or both.

use std::path::PathBuf;

use emberline::{Error, Result};
use puffin::{GlobalFrameView, GlobalProfiler};

use super::values::output_path;

/// A saved profile holds the last this many frames, and the slowest of those before.
const KEPT_FRAMES: usize = 10_000;

#[derive(clap::Args, Clone)]
#[group(id = "profiling")]
pub struct Options {
    /// Save the CPU profile, with a track for each GPU queue
    #[arg(long = "profile", value_name = "FILE.puffin", value_parser = output_path)]
    file: Option<PathBuf>,
    /// Serve the profile to puffin_viewer, on loopback only [default port: 8585]
    #[arg(long = "profile-server", value_name = "PORT", num_args = 0..=1, require_equals = true, default_missing_value = "8585")]
    port: Option<u16>,
}

pub struct Profiler {
    file: Option<(PathBuf, GlobalFrameView)>,
    _server: Option<puffin_http::Server>,
}

impl Profiler {
    pub fn start(options: &Options) -> Result<Self> {
        puffin::set_scopes_on(options.file.is_some() || options.port.is_some());
        let serve = |port| {
            let address = format!("127.0.0.1:{port}");
            let server = puffin_http::Server::new(&address);
            let server = server.map_err(|error| {
                Error::System(format!("the profile server cannot use {address}: {error:#}"))
            })?;
            log::info!("serving the profile: run `puffin_viewer --url {address}`");
            Ok::<_, Error>(server)
        };
        let file = options.file.clone().map(|path| (path, GlobalFrameView::default()));
        file.iter().for_each(|(_, frames)| frames.lock().set_max_recent(KEPT_FRAMES));
        Ok(Self { file, _server: options.port.map(serve).transpose()? })
    }

    pub fn end_frame(&self) {
        if puffin::are_scopes_on() {
            GlobalProfiler::lock().new_frame();
        }
    }

    pub fn finish(self) -> Result<()> {
        self.end_frame();
        let Some((path, frames)) = &self.file else { return Ok(()) };
        let mut bytes = Vec::new();
        frames
            .lock()
            .write(&mut bytes)
            .map_err(|error| Error::System(format!("{}: {error}", path.display())))?;
        crate::files::write_atomically(path, &bytes)
            .map_err(|error| Error::System(format!("{}: {error}", path.display())))
    }
}
