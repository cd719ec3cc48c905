//! The one list of the problems. The commands, their settings, `compare` and the tests all come from it.

use super::settings::{self, Description, Given, Settings, Shared, Takes};
use super::{Question, bcc, cc, coloring, distances, matching, msf, scc, tree};
use crate::{Error, Result};

pub(crate) static COMMANDS: &[Command] = &[
    cc::CC,
    scc::SCC,
    bcc::BCC,
    bcc::BRIDGES,
    bcc::CUT_VERTICES,
    tree::TREE,
    distances::BFS,
    msf::MSF,
    matching::MATCH,
    coloring::COLOR,
    coloring::MIS,
];

/// A problem, as users call for it by name.
pub(crate) struct Command {
    pub name: &'static str,
    pub about: &'static str,
    /// What follows the settings in its help.
    pub examples: &'static str,
    /// Whether all algorithms give the same rows.
    pub has_one_result: bool,
    pub(super) defaults: fn() -> Box<dyn Settings>,
}

impl Command {
    pub(super) const fn new(
        name: &'static str,
        defaults: fn() -> Box<dyn Settings>,
        about: &'static str,
    ) -> Self {
        Self { name, about, examples: "", has_one_result: true, defaults }
    }

    pub(super) const fn examples(self, examples: &'static str) -> Self {
        Self { examples, ..self }
    }

    pub(super) const fn with_several_results(self) -> Self {
        Self { has_one_result: false, ..self }
    }

    pub fn named(name: &str) -> Result<&'static Self> {
        COMMANDS.iter().find(|command| command.name == name).ok_or_else(|| {
            let names: Vec<_> = COMMANDS.iter().map(|command| command.name).collect();
            Error::input(format!("there is no command {name:?}"))
                .mend(format!("give one of {}", names.join(", ")))
        })
    }

    /// Its own settings, and then those that every problem has.
    pub fn settings(&self) -> Vec<Description> {
        let (mut own, mut shared) = ((self.defaults)(), Shared::default());
        own.fields().into_iter().chain(shared.fields()).map(|field| field.description).collect()
    }

    /// Each algorithm, plain and with the optimizations that are worth comparing.
    pub fn variants(&self) -> Vec<String> {
        let mut variants = Vec::new();
        for setting in self.settings() {
            if let ("algorithm", Takes::OneOf(algorithms)) = (setting.name, setting.takes) {
                for Listed { name, optimizations, .. } in algorithms {
                    variants.push(name.to_owned());
                    variants.extend(optimizations.iter().map(|flags| format!("{name} {flags}")));
                }
            }
        }
        variants
    }

    pub fn question(&self, given: &[(&str, Given)]) -> Result<Question> {
        settings::question(self, given)
    }
}

/// An algorithm, as the command line and the statistics spell it.
#[derive(Clone, Copy)]
pub(crate) struct Listed<A> {
    pub algorithm: A,
    pub name: &'static str,
    pub help: &'static str,
    pub optimizations: &'static [&'static str],
}

pub(super) const fn listed<A>(algorithm: A, name: &'static str, help: &'static str) -> Listed<A> {
    Listed { algorithm, name, help, optimizations: &[] }
}

impl<A: Copy> Listed<A> {
    /// Has `compare` also run it with each of these sets of flags.
    pub(super) const fn also(self, optimizations: &'static [&'static str]) -> Self {
        Self { optimizations, ..self }
    }
}

/// The algorithms of one problem.
pub(crate) trait Named: Copy + PartialEq + Send + Sync + 'static {
    /// The first is the default, `auto`.
    const ALL: &'static [Listed<Self>];

    fn name(self) -> &'static str {
        Self::ALL.iter().find(|entry| entry.algorithm == self).expect("every algorithm is listed").name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Processes that differ in a setting which is not listed would join.
    #[test]
    fn a_question_lists_every_setting_that_it_was_given() {
        for command in COMMANDS {
            for Description { name, takes, .. } in command.settings() {
                let value = match takes {
                    // The first is compared by itself, and the others are for one process.
                    _ if ["algorithm", "memory", "temp_dir"].contains(&name) => continue,
                    Takes::Nothing => Given::On,
                    Takes::OneOf(_) => Given::Text("sv".into()),
                    Takes::One | Takes::Several => Given::Integer(7),
                };
                let mut given = vec![(name, value)];
                given.extend((command.name == "bfs").then_some(("source", Given::Integer(1))));
                given.extend((name == "backward_threshold").then_some(("serial_backward", Given::On)));
                for variant in command.variants().iter().filter(|variant| !variant.contains(' ')) {
                    let algorithm = [("algorithm", Given::Text(variant.into()))];
                    let Ok(question) = command.question(&[&given[..], &algorithm].concat()) else { continue };
                    let is_listed = question.settings().iter().any(|setting| setting.name == name);
                    // Some take a seed and make no random choice.
                    let is_unused = name == "seed"
                        && (["tree", "bfs", "msf", "match"].contains(&command.name)
                            || scc::is_on_disk(variant));
                    assert!(is_listed || is_unused, "{} {variant} {name}", command.name);
                }
            }
        }
    }
}
