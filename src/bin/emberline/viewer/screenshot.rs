//! Saving what the window shows.

use std::path::PathBuf;

use emberline::Picture;

/// Under the first free name in the current folder. A failure is no reason to close the window.
pub fn save(picture: &Picture) {
    let mut names = (1..).map(|number| PathBuf::from(format!("emberline-{number:03}.png")));
    let path = names.find(|path| path.symlink_metadata().is_err()).unwrap_or_default();
    match picture.save(&path) {
        Ok(()) => log::info!("saved {}", path.display()),
        Err(error) => log::warn!("{error}"),
    }
}
