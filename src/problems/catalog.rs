//! The one list of the problems. The commands, their algorithms' names, `compare` and the tests all come from it.

use std::ffi::OsString;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ArgMatches, Args, FromArgMatches};

use super::{Question, blocks, coloring, components, forest, matching, strong, trees};
use crate::{Error, Result};

pub(crate) static COMMANDS: &[Command] = &[
    Command::of::<components::CcFlags>(),
    Command::of::<strong::SccFlags>(),
    Command::of::<blocks::BccFlags>(),
    Command::of::<blocks::BridgeFlags>(),
    Command::of::<blocks::CutFlags>(),
    Command::of::<trees::TreeFlags>(),
    Command::of::<super::distances::BfsFlags>(),
    Command::of::<forest::MsfFlags>(),
    Command::of::<matching::MatchFlags>(),
    Command::of::<coloring::ColorFlags>(),
    Command::of::<coloring::MisFlags>(),
];

/// A command's own flags, and what they ask.
pub(super) trait Flags: Args {
    type Algorithm: Named;
    const NAME: &str;
    const ABOUT: &str;
    /// What follows the flags in its help.
    const EXAMPLES: &str = "";
    /// Whether all algorithms give the same rows.
    const HAS_ONE_RESULT: bool = true;

    fn question(self, shared: &Shared) -> Result<Question>;
}

// The flags that every problem has.
#[derive(Args)]
#[command(next_help_heading = None)]
pub(crate) struct Shared {
    /// The most edges that are finished on one worker. auto goes up to a quarter of the free memory unless this is lower; coloring, boruvka, dominant and luby finish serially only with it
    #[arg(long, value_name = "EDGES")]
    pub serial_threshold: Option<u64>,
    /// Fixes every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

impl Shared {
    /// Refuses a threshold for an algorithm that would ignore it.
    pub(super) fn threshold_for<A: Named>(&self, chosen: A, takers: &[A]) -> Result<Option<u64>> {
        only_for("--serial-threshold", self.serial_threshold.is_some(), chosen, takers)?;
        Ok(self.serial_threshold)
    }
}

/// A problem's [`Flags`], without their type.
pub(crate) struct Command {
    pub name: &'static str,
    pub has_one_result: bool,
    /// Its name, help and own flags.
    pub definition: fn() -> clap::Command,
    pub question: fn(&ArgMatches) -> Result<Question>,
    /// Each algorithm, plain and with the optimizations that are worth comparing.
    pub variants: fn() -> Vec<String>,
}

impl Command {
    const fn of<F: Flags>() -> Self {
        Self {
            name: F::NAME,
            has_one_result: F::HAS_ONE_RESULT,
            definition: definition::<F>,
            question: question::<F>,
            variants: variants::<F::Algorithm>,
        }
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        COMMANDS.iter().find(|command| command.name == name)
    }
}

/// The question that a command and its own flags ask.
pub(crate) fn parse(words: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> Result<Question> {
    let definitions = COMMANDS.iter().map(|command| (command.definition)());
    let parser = clap::Command::new("tidegraph").no_binary_name(true).subcommands(definitions);
    let matches = parser.try_get_matches_from(words).map_err(|cause| Error::input(cause.to_string()))?;
    for command in COMMANDS {
        if let Some(matches) = matches.subcommand_matches(command.name) {
            return (command.question)(matches);
        }
    }
    Err(Error::input("there is no question in these words; begin them with a command, such as cc"))
}

fn definition<F: Flags>() -> clap::Command {
    let command = Shared::augment_args(F::augment_args(clap::Command::new(F::NAME))).about(F::ABOUT);
    if F::EXAMPLES.is_empty() { command } else { command.after_help(F::EXAMPLES) }
}

fn question<F: Flags>(matches: &ArgMatches) -> Result<Question> {
    let shared = Shared::from_arg_matches(matches).map_err(|cause| Error::input(cause.to_string()))?;
    let question =
        F::from_arg_matches(matches).map_err(|cause| Error::input(cause.to_string()))?.question(&shared)?;
    Ok(Question { serial_threshold: shared.serial_threshold, ..question })
}

fn variants<A: Named>() -> Vec<String> {
    let mut variants = Vec::new();
    for entry in A::ALL {
        variants.push(entry.name.to_owned());
        variants.extend(entry.optimizations.iter().map(|flags| format!("{} {flags}", entry.name)));
    }
    variants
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
    /// The default comes first.
    const ALL: &'static [Listed<Self>];

    fn name(self) -> &'static str {
        Self::ALL.iter().find(|entry| entry.algorithm == self).expect("every algorithm is listed").name
    }

    fn parser() -> impl TypedValueParser<Value = Self> {
        let by_name = |name: String| Self::ALL.iter().find(|entry| entry.name == name);
        PossibleValuesParser::new(
            Self::ALL.iter().map(|entry| PossibleValue::new(entry.name).help(entry.help)),
        )
        .map(move |name| by_name(name).expect("one of the possible values").algorithm)
    }
}

/// Refuses a flag that was given to an algorithm that would ignore it.
pub(super) fn only_for<A: Named>(flag: &str, given: bool, chosen: A, takers: &[A]) -> Result<()> {
    if !given || takers.contains(&chosen) {
        return Ok(());
    }
    let takers: Vec<_> = takers.iter().map(|taker| taker.name()).collect();
    Err(Error::input(format!(
        "{flag} does not apply to {}; drop it, or use it with {}",
        chosen.name(),
        takers.join(" or ")
    )))
}
