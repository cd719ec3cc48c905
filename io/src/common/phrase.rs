//! Words for a user that may name settings. Each front end spells those in its own terms.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A setting that a message speaks of, perhaps with a value: `min_weight`, or `format` as `metis`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Setting {
    /// In lower case, with `_` between its words.
    pub name: String,
    /// As a user would type it.
    pub value: Option<String>,
}

/// A setting, named without a value.
pub fn setting(name: &str) -> Setting {
    Setting { name: name.to_owned(), value: None }
}

impl Setting {
    /// The same setting with a value.
    #[doc(hidden)]
    pub fn to(self, value: impl fmt::Display) -> Self {
        Self { value: Some(value.to_string()), ..self }
    }
}

/// As the method that a Rust program gives it to.
impl fmt::Display for Setting {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (method, value) = match (self.name.as_str(), &self.value) {
            ("memory", Some(size)) => return write!(formatter, "`within_memory` of {size}"),
            ("memory", None) => ("within_memory", &None),
            ("verify", _) => ("verified", &None),
            ("weights", _) => ("without_weights", &None),
            ("weight_column", _) => ("weight_column", &None),
            ("updates", _) => ("updates_from", &None),
            ("add", _) => ("adding", &None),
            ("remove", _) => ("removing", &None),
            ("previous", _) => ("previous_file", &None),
            ("stable_ids", _) => ("View::stable_ids", &None),
            ("events", _) => ("Output::events", &None),
            ("since", _) => ("Output::since", &None),
            ("output", _) => ("Output::file", &None),
            ("shard_output", _) => ("Output::sharded", &None),
            ("no_formula_guard", _) => ("Output::without_formula_guard", &None),
            ("final", _) => ("Output::only_final", &None),
            ("process", value) => ("index", value),
            ("hostfile", _) => ("Cluster::processes", &None),
            other => other,
        };
        match value {
            Some(value) => write!(formatter, "`{method}({value})`"),
            None => write!(formatter, "`{method}`"),
        }
    }
}

/// How a front end writes a setting: as a flag, as a keyword, or as a method.
pub type Spelling = fn(&Setting) -> String;

/// Words, with the settings among them kept as data.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Phrase(Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Part {
    Words(String),
    Setting(Setting),
    /// Marks a note that leaves no room for doubt.
    Routine,
}

/// Joins texts, settings and other phrases: `phrase![guess, "; ${header} overrules that"]`.
#[macro_export]
macro_rules! phrase {
    ($($part:expr),+ $(,)?) => { $crate::common::Phrase::default()$(.and($part))+ };
}

impl Phrase {
    /// This phrase, and then another.
    #[doc(hidden)]
    #[must_use]
    pub fn and(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    /// The same note, as one that is worth no warning.
    pub(crate) fn routine(mut self) -> Self {
        self.0.push(Part::Routine);
        self
    }

    pub(crate) fn is_routine(&self) -> bool {
        self.0.contains(&Part::Routine)
    }

    /// The settings that it names.
    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.0.iter().filter_map(|part| if let Part::Setting(setting) = part { Some(setting) } else { None })
    }

    /// Its text, with each setting as `spelling` writes it.
    pub fn spelled(&self, spelling: Spelling) -> String {
        let text = |part: &Part| match part {
            Part::Words(words) => words.clone(),
            Part::Setting(setting) => spelling(setting),
            Part::Routine => String::new(),
        };
        self.0.iter().map(text).collect()
    }
}

impl fmt::Display for Phrase {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.spelled(Setting::to_string))
    }
}

impl From<String> for Phrase {
    fn from(words: String) -> Self {
        Self(vec![Part::Words(words)])
    }
}

/// In the program's own texts, `${header}` and `${format=metis}` stand for settings. A `String` may hold a user's
/// words, and is taken as it is.
impl From<&'static str> for Phrase {
    fn from(mut text: &'static str) -> Self {
        let mut parts = Vec::new();
        while let Some((words, rest)) = text.split_once("${")
            && let Some((inside, rest)) = rest.split_once('}')
        {
            let named =
                inside.split_once('=').map_or(setting(inside), |(name, value)| setting(name).to(value));
            parts.extend([Part::Words(words.to_owned()), Part::Setting(named)]);
            text = rest;
        }
        parts.push(Part::Words(text.to_owned()));
        Self(parts)
    }
}

impl From<Setting> for Phrase {
    fn from(setting: Setting) -> Self {
        Self(vec![Part::Setting(setting)])
    }
}
