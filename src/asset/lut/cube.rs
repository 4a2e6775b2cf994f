//! The `.cube` format, in Adobe's dialect and in Resolve's.

use std::fmt::Write;
use std::path::Path;

use glam::Vec3;

use super::table::{Lut, LutStage, MAX_CURVE_ROWS, MAX_SIZE};
use crate::files::toml_file::nearest;
use crate::files::{self, Inputs};
use crate::{Error, Result};

const KEYWORDS: [&str; 9] = [
    "TITLE",
    "LUT_1D_SIZE",
    "LUT_3D_SIZE",
    "DOMAIN_MIN",
    "DOMAIN_MAX",
    "LUT_1D_INPUT_RANGE",
    "LUT_3D_INPUT_RANGE",
    "LUT_IN_VIDEO_RANGE",
    "LUT_OUT_VIDEO_RANGE",
];

/// What the keywords have said. Pairs are for the curves and the cube, or for the input and the output.
#[derive(Default)]
struct Header {
    sizes: [Option<u32>; 2],
    ranges: [Option<[f32; 2]>; 2],
    domain: [Option<[f32; 3]>; 2],
    video: [bool; 2],
}

impl Header {
    fn read(&mut self, keyword: &str, values: &str) -> Result<(), String> {
        let size = |maximum: u32| match numbers(values)? {
            [size] if size.fract() == 0.0 && (2.0..=maximum as f32).contains(&size) => Ok(size as u32),
            [size] => Err(format!("{keyword} is {size}, not a whole number from 2 to {maximum}")),
        };
        let is_new = match keyword {
            "TITLE" => true,
            "LUT_1D_SIZE" => agree(&mut self.sizes[0], size(MAX_CURVE_ROWS)?),
            "LUT_3D_SIZE" => agree(&mut self.sizes[1], size(MAX_SIZE)?),
            "DOMAIN_MIN" => agree(&mut self.domain[0], numbers(values)?),
            "DOMAIN_MAX" => agree(&mut self.domain[1], numbers(values)?),
            "LUT_1D_INPUT_RANGE" => agree(&mut self.ranges[0], numbers(values)?),
            "LUT_3D_INPUT_RANGE" => agree(&mut self.ranges[1], numbers(values)?),
            "LUT_IN_VIDEO_RANGE" | "LUT_OUT_VIDEO_RANGE" => {
                self.video[usize::from(keyword.contains("OUT"))] = true;
                numbers::<0>(values).map(|_| true)?
            }
            _ => {
                let hint = nearest(keyword, KEYWORDS.into_iter()).map(|it| format!("; did you mean {it}?"));
                return Err(format!("unknown keyword `{}`{}", excerpt(keyword), hint.unwrap_or_default()));
            }
        };
        if is_new { Ok(()) } else { Err(format!("{keyword} is given twice, with different values")) }
    }

    fn row_count(&self) -> usize {
        self.sizes[0].unwrap_or(0) as usize + (self.sizes[1].unwrap_or(0) as usize).pow(3)
    }

    fn stages(&self) -> Result<[LutStage; 2], String> {
        let mut stages = [0, 1].map(|stage| {
            let [low, high] = self.ranges[stage].unwrap_or([0.0, 1.0]).map(Vec3::splat);
            LutStage { size: self.sizes[stage].unwrap_or(0), low, high }
        });
        let first = stages.iter_mut().find(|stage| stage.size > 0);
        let first = first.ok_or("it has neither LUT_1D_SIZE nor LUT_3D_SIZE, so it is no .cube file")?;
        first.low = self.domain[0].map_or(first.low, Vec3::from);
        first.high = self.domain[1].map_or(first.high, Vec3::from);
        if self.video[0] {
            (first.low, first.high) = (from_video(first.low), from_video(first.high));
        }
        match stages
            .iter()
            .find(|it| !(it.high - it.low).to_array().iter().all(|&it| it.is_normal() && it > 0.0))
        {
            Some(stage) => Err(format!("its inputs must rise, but run from {} to {}", stage.low, stage.high)),
            None => Ok(stages),
        }
    }
}

pub fn parse(text: &str) -> Result<Lut, String> {
    let (mut header, mut rows) = (Header::default(), Vec::new());
    // A file may end in a DOS end-of-file mark, or in the zeros of a block.
    let lines = text.trim_end_matches(['\0', '\x1a']).lines().flat_map(|line| line.split('\r'));
    for (number, line) in (1..).zip(lines) {
        let line = line.split('#').next().unwrap_or_default().trim();
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let is_keyword = word.starts_with(char::is_alphabetic) && word.parse::<f32>().is_err();
        let outcome = match line {
            "" => Ok(()),
            _ if is_keyword && rows.is_empty() => header.read(&word.to_ascii_uppercase(), rest),
            _ if is_keyword => Err(format!("`{}` comes after the first row", excerpt(word))),
            _ if header.row_count() == 0 => Err("LUT_1D_SIZE or LUT_3D_SIZE must come before any row".into()),
            _ if rows.len() == header.row_count() => {
                Err(format!("there are more than the {} rows that its size gives", rows.len()))
            }
            _ => numbers(line).map(|row| rows.push(Vec3::from(row))),
        };
        outcome.map_err(|cause| format!("line {number}: {cause}"))?;
    }
    let [curves, cube] = header.stages()?;
    if rows.len() < header.row_count() {
        return Err(format!("it has {} rows, where its size needs {}", rows.len(), header.row_count()));
    }
    if header.video[1] {
        let last_table = if cube.size > 0 { curves.size as usize } else { 0 };
        rows[last_table..].iter_mut().for_each(|row| *row = from_video(*row));
    }
    Ok(Lut::new(curves, cube, rows))
}

pub fn write(lut: &Lut) -> String {
    let mut text = String::new();
    for (index, line) in lut.about.lines().enumerate() {
        text += &if index == 0 { format!("TITLE \"{line}\"\n") } else { format!("# {line}\n") };
    }
    // Only Resolve's dialect has two tables, and only Adobe's a domain for each channel.
    for (name, LutStage { size, low, high }) in [("1D", lut.curves), ("3D", lut.cube)] {
        if size == 0 {
            continue;
        }
        let _ = writeln!(text, "LUT_{name}_SIZE {size}");
        if [low, high] != [low.x, high.x].map(Vec3::splat) {
            let _ = writeln!(text, "DOMAIN_MIN {} {} {}", low.x, low.y, low.z);
            let _ = writeln!(text, "DOMAIN_MAX {} {} {}", high.x, high.y, high.z);
        } else if (low.x, high.x) != (0.0, 1.0) {
            let _ = writeln!(text, "LUT_{name}_INPUT_RANGE {} {}", low.x, high.x);
        }
    }
    lut.rows.iter().for_each(|row| _ = writeln!(text, "{:.6} {:.6} {:.6}", row.x, row.y, row.z));
    text
}

/// Sets a value, and says whether that contradicts nothing.
fn agree<T: Copy + PartialEq>(known: &mut Option<T>, value: T) -> bool {
    *known.get_or_insert(value) == value
}

/// From the levels 64 to 940 of ten bits.
fn from_video(value: Vec3) -> Vec3 {
    (value * 1023.0 - 64.0) / 876.0
}

fn numbers<const N: usize>(text: &str) -> Result<[f32; N], String> {
    let (mut values, mut count) = ([0.0; N], 0);
    for word in text.split_whitespace() {
        // Far below the largest float, so that differences and sums of rows stay finite.
        let value = word.parse().ok().filter(|value: &f32| value.abs() < 1e30).ok_or_else(|| {
            let hint =
                if word.contains(',') { "; write decimal points, and spaces between values" } else { "" };
            format!("`{}` is not a finite number{hint}", excerpt(word))
        })?;
        values.get_mut(count).into_iter().for_each(|place| *place = value);
        count += 1;
    }
    if count == N { Ok(values) } else { Err(format!("it has {count} values, not {N}")) }
}

/// Enough to recognise a word, even in a file that is not text.
fn excerpt(word: &str) -> &str {
    &word[..word.floor_char_boundary(32)]
}

impl Lut {
    /// Reads a `.cube` file as Resolve, Adobe or OpenColorIO write it. An error gives the line.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let (path, inputs) = (path.as_ref().to_owned(), Inputs::default());
        puffin::profile_function!(path.to_string_lossy());
        let bytes = inputs.read(&path).map_err(|error| Error::file(&path, error))?;
        let lut = parse(&files::text(&bytes)).map_err(|cause| Error::file(&path, cause))?;
        Ok(Self { origin: Some(inputs.origin(move || Self::load(&path))), ..lut })
    }

    /// Writes a `.cube` file in one step.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        files::write_atomically(path.as_ref(), write(self).as_bytes())
            .map_err(|error| Error::file(path.as_ref(), error))
    }
}
