//! A question's settings as flags.

use std::ffi::OsString;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, value_parser};

use crate::api::{COMMANDS, Command, Description, Group, Takes};
use crate::{Error, Given, Question, Result};

fn argument(Description { name, help, value_name, group, takes, .. }: Description) -> Arg {
    let heading = match group {
        Group::Rows => "Rows",
        Group::Algorithm => "Algorithm",
        Group::Disk => "Edges on disk",
    };
    let flag = Arg::new(name).long(name.replace('_', "-")).help(help).help_heading(heading);
    match takes {
        Takes::Nothing => flag.action(ArgAction::SetTrue),
        Takes::One => flag.value_name(value_name).value_parser(value_parser!(OsString)),
        Takes::Several => flag.value_name(value_name).action(ArgAction::Append).allow_hyphen_values(true),
        Takes::OneOf(choices) => {
            let choices = choices.into_iter().map(|choice| PossibleValue::new(choice.name).help(choice.help));
            flag.value_name(value_name).value_parser(PossibleValuesParser::new(choices))
        }
    }
}

/// A command's name, its help and its own flags.
pub(super) fn definition(command: &Command) -> clap::Command {
    let definition = clap::Command::new(command.name).args(command.settings().into_iter().map(argument));
    if command.examples.is_empty() { definition } else { definition.after_help(command.examples) }
        .about(command.about)
}

/// The question that a command's own flags ask.
pub(super) fn question(command: &Command, matches: &ArgMatches) -> Result<Question> {
    let mut given = Vec::new();
    for Description { name, takes, .. } in command.settings() {
        if matches.value_source(name) != Some(ValueSource::CommandLine) {
            continue;
        }
        for value in matches.get_raw(name).into_iter().flatten() {
            let is_switch = matches!(takes, Takes::Nothing);
            given.push((name, if is_switch { Given::On } else { Given::Text(value.into()) }));
        }
    }
    Question::with_settings(command.name, &given)
}

impl Question {
    /// The question that a command and its own flags ask, such as `["cc", "--algorithm", "sv", "--sizes"]`.
    pub fn parse(words: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> Result<Self> {
        let parser =
            clap::Command::new("tidegraph").no_binary_name(true).subcommands(COMMANDS.iter().map(definition));
        let matches = parser.try_get_matches_from(words).map_err(|error| Error::input(error.to_string()))?;
        let Some((name, own)) = matches.subcommand() else {
            let cause = "there is no question in these words";
            return Err(Error::input(cause).mend("begin them with a command, such as cc"));
        };
        question(Command::named(name)?, own)
    }
}
