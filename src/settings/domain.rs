//! The values that a setting can take, and their spellings.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::{Error, Result};

/// The values that a setting can take, for an options menu.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SettingValues {
    /// One of these words. A switch has `on` and `off`.
    Choices(Vec<String>),
    /// A number.
    Range {
        /// The lowest that it takes.
        least: f64,
        /// The highest.
        most: f64,
        /// Whether it takes no fractions.
        is_whole: bool,
    },
}

pub trait Domain<T> {
    fn parse(&self, text: &str) -> Option<T>;
    fn spell(&self, value: T) -> String;
    fn describe(&self) -> String;
    fn values(&self) -> SettingValues;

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

    fn values(&self) -> SettingValues {
        SettingValues::Choices(self.iter().map(|(name, _)| (*name).into()).collect())
    }
}

impl<T: FromStr + PartialOrd + Display> Domain<T> for RangeInclusive<T> {
    fn values(&self) -> SettingValues {
        // By way of its spelling, so that 0.05 stays that.
        let [least, most] = [self.start(), self.end()].map(|end| end.to_string().parse().unwrap_or_default());
        SettingValues::Range { least, most, is_whole: "0.5".parse::<T>().is_err() }
    }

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
