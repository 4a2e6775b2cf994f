//! The values that a setting can take, and their spellings.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::{Error, Result};

pub trait Domain<T> {
    fn parse(&self, text: &str) -> Option<T>;
    fn spell(&self, value: T) -> String;
    fn describe(&self) -> String;

    /// For one who got it wrong.
    fn explain(&self) -> String {
        self.describe()
    }
}

impl<T: Copy + PartialEq, const N: usize> Domain<T> for [(&str, T); N] {
    fn parse(&self, text: &str) -> Option<T> {
        self.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|&(_, value)| value)
    }

    fn spell(&self, value: T) -> String {
        self.iter().find(|(_, known)| *known == value).map_or("", |&(name, _)| name).into()
    }

    fn describe(&self) -> String {
        self.map(|(name, _)| name).join("|")
    }
}

impl<T: FromStr + PartialOrd + Display> Domain<T> for RangeInclusive<T> {
    fn parse(&self, text: &str) -> Option<T> {
        text.parse().ok().filter(|value| self.contains(value))
    }

    fn spell(&self, value: T) -> String {
        value.to_string()
    }

    fn describe(&self) -> String {
        format!("{} to {}", self.start(), self.end())
    }

    fn explain(&self) -> String {
        let kind = if "0.5".parse::<T>().is_ok() { "" } else { "a whole number from " };
        format!("{kind}{}", self.describe())
    }
}

pub fn parse<T>(key: &str, domain: &impl Domain<T>, text: &str) -> Result<T> {
    domain
        .parse(text.trim())
        .ok_or_else(|| Error::Invalid(format!("{key} cannot be '{text}'; it takes {}", domain.explain())))
}
