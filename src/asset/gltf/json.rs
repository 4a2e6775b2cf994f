//! A glTF file's JSON, as exporters write it.

use serde_json::Value;

use super::schema::Root;
use super::shared::Outcome;

/// Every whole number below this is exact as an `f64`.
const MAX_EXACT: f64 = (1u64 << 53) as f64;

pub fn parse(text: &str) -> Outcome<Root> {
    // Some writers pad with zeros, where the specification says spaces.
    let text = text.trim_end_matches('\0');
    if !text.trim_start().starts_with('{') {
        return Err("not a glTF file".into());
    }
    let plain = with_plain_integers(text);
    serde_json::from_str(&plain).or_else(|error| {
        let value: Value = serde_json::from_str(text).map_err(|error| format!("invalid JSON: {error}"))?;
        check_version(value["asset"]["version"].as_str().unwrap_or("2"))?;
        // Tracking the path is slow, so only a file that fails pays for it.
        let tracked =
            serde_path_to_error::deserialize::<_, Root>(&mut serde_json::Deserializer::from_str(&plain));
        Err(format!("invalid glTF: {}", tracked.err().map_or(error.to_string(), |it| it.to_string())))
    })
}

pub fn check_version(version: &str) -> Outcome<()> {
    match version.split('.').next() {
        Some("2") => Ok(()),
        _ => Err(format!("this is glTF {version}, and only 2 is read")),
    }
}

/// glTF lets an integer be written `1.0` or `1e0`, which serde takes for a float. Spaces keep the columns of errors right.
fn with_plain_integers(text: &str) -> String {
    let (bytes, mut plain, mut copied, mut at) = (text.as_bytes(), String::with_capacity(text.len()), 0, 0);
    while let Some(&first) = bytes.get(at) {
        let start = at;
        at += 1;
        if first == b'"' {
            while let Some(&byte) = bytes.get(at) {
                at += 1 + usize::from(byte == b'\\');
                if byte == b'"' {
                    break;
                }
            }
        } else if first == b'-' || first.is_ascii_digit() {
            at += bytes[at..]
                .iter()
                .take_while(|byte| matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.' | b'e' | b'E'))
                .count();
            let number = Some(&text[start..at])
                .filter(|it| it.contains(['.', 'e', 'E']))
                .and_then(|it| serde_json::from_str::<f64>(it).ok());
            if let Some(whole) = number.filter(|it| it.fract() == 0.0 && it.abs() < MAX_EXACT) {
                plain.extend([&text[copied..start], &format!("{:<1$}", whole as i64, at - start)]);
                copied = at;
            }
        }
    }
    plain + &text[copied..]
}

#[cfg(test)]
mod tests {
    use super::with_plain_integers;

    #[test]
    fn whole_numbers_lose_their_points_but_not_within_strings() {
        let plain =
            with_plain_integers(r#"{"a\"1.0": [1.0, 2e3, 12E-1, 10.0e-1, -0.0, 1e300, 7], "é": "2.0"}"#);
        assert_eq!(plain, r#"{"a\"1.0": [1  , 2000, 12E-1, 1      , 0   , 1e300, 7], "é": "2.0"}"#);
    }
}
