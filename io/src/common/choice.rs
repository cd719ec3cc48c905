//! Enums whose variants users pick by name.

pub use clap;
use clap::builder::PossibleValue;

use crate::{Error, Result};

/// How users know a variant.
pub struct Choice {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub help: &'static str,
}

impl Choice {
    /// The position of the choice that has this name or alias, in any case.
    pub fn find(choices: &[Self], text: &str) -> Result<usize> {
        let is_text = |name: &&str| name.eq_ignore_ascii_case(text);
        let found =
            choices.iter().position(|choice| is_text(&choice.name) || choice.aliases.iter().any(is_text));
        found.ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|choice| choice.name).collect();
            Error::input(format!("give one of {}", names.join(", ")))
        })
    }

    pub fn possible_value(&self) -> PossibleValue {
        PossibleValue::new(self.name).aliases(self.aliases).help(self.help.trim())
    }
}

/// Defines an enum with `name` and `FromStr`. A variant is written `Variant = "name" | "alias"`, and its one line of
/// documentation is its help.
#[macro_export]
macro_rules! choices {
    ($(#[$attribute:meta])* pub enum $kind:ident {
        $(#[doc = $help:literal] $(#[$marker:meta])* $variant:ident = $name:literal $(| $alias:literal)*,)+
    }) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $kind {
            $(#[doc = $help] $(#[$marker])* $variant,)+
        }

        const _: () = {
            use $crate::common::choice::{Choice, clap};

            const VARIANTS: &[$kind] = &[$($kind::$variant),+];
            const CHOICES: &[Choice] = &[$(Choice { name: $name, aliases: &[$($alias),*], help: $help }),+];

            impl $kind {
                #[doc(hidden)]
                pub fn name(self) -> &'static str {
                    CHOICES[self as usize].name
                }
            }

            impl std::str::FromStr for $kind {
                type Err = $crate::Error;

                fn from_str(text: &str) -> $crate::Result<Self> {
                    Ok(VARIANTS[Choice::find(CHOICES, text)?])
                }
            }

            // This impl is released API, and only the enum's own crate can give it. Nothing else here needs clap.
            impl clap::ValueEnum for $kind {
                fn value_variants<'a>() -> &'a [Self] {
                    VARIANTS
                }

                fn to_possible_value(&self) -> Option<clap::builder::PossibleValue> {
                    Some(CHOICES[*self as usize].possible_value())
                }
            }
        };
    };
}
