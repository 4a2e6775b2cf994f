//! A time or a span of time, and the files of its pictures.

use std::path::{Path, PathBuf};

/// The most pictures in one sequence.
const MAX_PICTURES: f64 = 1e6;

#[derive(Clone, Copy)]
pub struct Times {
    pub start_s: f64,
    pub end_s: Option<f64>,
}

impl std::str::FromStr for Times {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number =
            |text: &str| text.trim().parse().ok().filter(|time: &f64| time.is_finite() && *time >= 0.0);
        let times = match text.split_once("..") {
            None => number(text).map(|start_s| Self { start_s, end_s: None }),
            Some((start, end)) => number(start)
                .zip(number(end))
                .filter(|(start, end)| start < end)
                .map(|(start_s, end)| Self { start_s, end_s: Some(end) }),
        };
        times.ok_or("it must be a number, 0 or more, or a rising span such as 0..2.5")
    }
}

impl Times {
    /// Each picture's time and file. A span leaves out its end, so that a clip's pictures make a loop.
    pub fn pictures(self, fps: f64, output: &Path) -> Result<Vec<(f64, PathBuf)>, String> {
        let Some(end_s) = self.end_s else { return Ok(vec![(self.start_s, output.into())]) };
        numbered(output, 0).ok_or("a sequence needs a number in its files' name, as in f_%04d.png")?;
        match ((end_s - self.start_s) * fps - 1e-6).ceil().max(1.0) {
            count @ ..=MAX_PICTURES => {
                let picture = |number: u32| {
                    (
                        on_grid(self.start_s + f64::from(number) / fps),
                        numbered(output, number as usize).unwrap_or_default(),
                    )
                };
                Ok((0..count as u32).map(picture).collect())
            }
            _ => Err(format!("a sequence has at most {MAX_PICTURES} pictures")),
        }
    }
}

/// One file of a sequence. `None` if the name has no place for a number.
pub fn numbered(pattern: &Path, number: usize) -> Option<PathBuf> {
    let name = pattern.file_name()?.to_string_lossy();
    let (before, width, after) = split_pattern(&name)?;
    Some(pattern.with_file_name(format!("{before}{number:0width$}{after}")))
}

/// To the microsecond, so that a time is the same from whatever start it is counted.
pub fn on_grid(time_s: f64) -> f64 {
    (time_s * 1e6).round() / 1e6
}

/// Around a `%d` or a `%04d`, with its width.
fn split_pattern(name: &str) -> Option<(&str, usize, &str)> {
    name.match_indices('%').find_map(|(at, _)| {
        let (width, after) = name[at + 1..].split_once('d')?;
        Some((&name[..at], if width.is_empty() { 0 } else { width.parse::<u8>().ok()?.into() }, after))
    })
}
