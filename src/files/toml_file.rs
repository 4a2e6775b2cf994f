//! Versioned TOML files, with errors that give the line and the column.

use serde::de::DeserializeOwned;

#[derive(serde::Deserialize)]
struct Header {
    version: Option<u32>,
}

/// The version is checked first, so that a newer file is not blamed for its new keys.
pub fn parse_toml<T: DeserializeOwned>(text: &str, newest_version: u32) -> Result<T, String> {
    let describe = |error: toml::de::Error| {
        let (message, span) = (error.message().trim(), error.span().unwrap_or_default());
        let cause = suggest(message).or_else(|| lookalike(text.get(span.start..)?));
        at_offset(text, span.start, &cause.unwrap_or_else(|| message.replace('\n', "; ")))
    };
    match toml::from_str::<Header>(text).map_err(describe)?.version {
        None => Err(format!("it must start with `version = {newest_version}`")),
        Some(version) if (1..=newest_version).contains(&version) => toml::from_str(text).map_err(describe),
        Some(version) => {
            Err(format!("its version is {version}, and this release reads 1 to {newest_version}"))
        }
    }
}

/// Puts the line and the column of a byte before a message.
pub fn at_offset(text: &str, offset: usize, cause: &str) -> String {
    let before = &text[..text.floor_char_boundary(offset)];
    let column = before.chars().rev().take_while(|&letter| letter != '\n').count() + 1;
    format!("line {}, column {column}: {cause}", before.matches('\n').count() + 1)
}

/// Text that was pasted from a page or a word processor has letters that only look like TOML's.
fn lookalike(from_error: &str) -> Option<String> {
    let (found, wanted) = match from_error.chars().next()? {
        '\u{a0}' | '\u{202f}' => ("a no-break space", "a plain one"),
        '“' | '”' | '„' | '‘' | '’' => ("a curly quote", "a straight one"),
        '−' | '–' => ("a dash", "a hyphen"),
        _ => return None,
    };
    Some(format!("{found} stands here, and TOML needs {wanted}"))
}

/// Picks the nearest name from serde's "unknown field `a`, expected one of `b`, `c`".
fn suggest(message: &str) -> Option<String> {
    let (kind, names) = [("key", "unknown field "), ("value", "unknown variant ")]
        .into_iter()
        .find_map(|(kind, start)| Some((kind, message.strip_prefix(start)?)))?;
    let (unknown, known) = names.rsplit_once(", expected ")?;
    let unknown = unknown.trim_matches('`');
    Some(match nearest(unknown, known.split('`').skip(1).step_by(2)) {
        Some(name) => format!("unknown {kind} `{unknown}`; did you mean `{name}`?"),
        None => format!("unknown {kind} `{unknown}`; expected {known}"),
    })
}

/// The name that was most likely meant, if any is close.
pub fn nearest<'a>(unknown: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let likeness = |name: &&str| strsim::jaro_winkler(&unknown.to_lowercase(), &name.to_lowercase());
    known.max_by(|one, other| likeness(one).total_cmp(&likeness(other))).filter(|name| likeness(name) > 0.8)
}
