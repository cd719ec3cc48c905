//! A question's settings, by name. Flags, Python's keywords and a state's header are three spellings of them.

use std::borrow::Cow;
use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;

use tidegraph_io::common::setting;
use tidegraph_io::input::Size;
use tidegraph_io::phrase;

use super::catalog::{Command, Listed, Named};
use crate::{Error, Question, Result, Vertex};

/// The value of a setting, for [`Question::with_settings`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Given {
    /// Turns a switch on.
    On,
    /// A count, a size in bytes, or a vertex.
    Integer(u64),
    /// A weight or a factor.
    Number(f64),
    /// A name or a path, or any other value as it would be typed.
    Text(OsString),
}

impl Given {
    fn text(&self) -> Result<Cow<'_, str>, String> {
        match self {
            Self::On => Err("give it a value".to_owned()),
            Self::Integer(integer) => Ok(integer.to_string().into()),
            Self::Number(number) => Ok(number.to_string().into()),
            Self::Text(text) => text.to_str().map(Cow::from).ok_or_else(|| "give UTF-8 text".to_owned()),
        }
    }

    fn parse<T: FromStr>(&self, mend: &str) -> Result<T, String> {
        self.text()?.parse().map_err(|_| mend.to_owned())
    }
}

/// The typed settings of one command.
pub(crate) trait Settings {
    /// Each setting, with a reference to its place in this struct.
    fn fields(&mut self) -> Vec<Field<'_>>;

    /// The question that they ask.
    fn question(&self, shared: &Shared) -> Result<Question>;
}

/// What a front end needs to know of a setting.
pub(crate) struct Description {
    pub name: &'static str,
    pub help: &'static str,
    /// What the help calls its value.
    pub value_name: &'static str,
    pub group: Group,
    pub takes: Takes,
}

/// Where a setting stands in the help.
#[derive(Clone, Copy)]
pub(crate) enum Group {
    Rows,
    Algorithm,
    Disk,
}

/// The values that a setting takes.
pub(crate) enum Takes {
    Nothing,
    One,
    /// It may be given again.
    Several,
    /// One of these algorithms.
    OneOf(Vec<Listed<()>>),
}

/// One setting: its description, its place in a typed struct, and what it cannot go with.
pub(crate) struct Field<'a> {
    pub description: Description,
    place: &'a mut dyn Place,
    excludes: &'static [&'static str],
    /// The algorithms that take it, if others would ignore it.
    takers: Vec<&'static str>,
}

pub(super) fn field<'a, V: Value>(name: &'static str, place: &'a mut V) -> Field<'a> {
    let description =
        Description { name, help: "", value_name: V::NAME, group: Group::Algorithm, takes: V::takes() };
    Field { description, place, excludes: &[], takers: Vec::new() }
}

impl Field<'_> {
    pub(super) fn help(mut self, help: &'static str) -> Self {
        self.description.help = help;
        self
    }

    pub(super) fn value_name(mut self, value_name: &'static str) -> Self {
        self.description.value_name = value_name;
        self
    }

    pub(super) fn group(mut self, group: Group) -> Self {
        self.description.group = group;
        self
    }

    pub(super) fn excluding(self, excludes: &'static [&'static str]) -> Self {
        Self { excludes, ..self }
    }

    pub(super) fn only_for<A: Named>(self, takers: &[A]) -> Self {
        Self { takers: takers.iter().map(|taker| taker.name()).collect(), ..self }
    }
}

/// Refuses a setting that the chosen algorithm would ignore.
fn check_taken(name: &str, chosen: &str, takers: &[&str]) -> Result<()> {
    if takers.is_empty() || takers.contains(&chosen) {
        return Ok(());
    }
    let error = Error::input(phrase![setting(name), format!(" does not apply to {chosen}")]);
    Err(error.mend(format!("drop it, or use it with {}", takers.join(" or "))))
}

/// The settings that every problem has.
#[derive(Default)]
pub(crate) struct Shared {
    pub serial_threshold: Option<u64>,
    pub seed: u64,
}

impl Shared {
    pub(super) fn fields(&mut self) -> [Field<'_>; 2] {
        let threshold = "The most edges that are finished on one worker. auto goes up to a quarter of the free memory \
            unless this is lower; coloring, boruvka, dominant and luby finish serially only with it";
        [
            field("serial_threshold", &mut self.serial_threshold).help(threshold).value_name("EDGES"),
            field("seed", &mut self.seed).help("Fixes every random choice [default: 0]"),
        ]
    }

    /// Refuses a threshold for an algorithm that would ignore it.
    pub(super) fn threshold_for<A: Named>(&self, chosen: A, takers: &[A]) -> Result<Option<u64>> {
        let takers = Vec::from_iter(takers.iter().map(|taker| taker.name()));
        if self.serial_threshold.is_some() {
            check_taken("serial_threshold", chosen.name(), &takers)?;
        }
        Ok(self.serial_threshold)
    }
}

/// Puts each value in its place, refuses those that do not go together, and gives the question.
pub(super) fn question(command: &Command, given: &[(&str, Given)]) -> Result<Question> {
    let mut settings = (command.defaults)();
    let mut shared = Shared::default();
    let mut fields = settings.fields();
    fields.extend(shared.fields());
    for (name, value) in given {
        let Some(field) = fields.iter_mut().find(|field| field.description.name == *name) else {
            let known = fields.iter().map(|field| phrase![" ", setting(field.description.name)]);
            let error = Error::input(phrase![command.name, " has no setting ", setting(name)]);
            return Err(error.mend(known.fold(phrase!["it has"], |all, one| all.and(one))));
        };
        field.place.put(value).map_err(|mend| {
            let value = value.text().map_or("that".to_owned(), |text| format!("{text:?}"));
            Error::input(phrase![setting(name), " cannot be ", value]).mend(mend)
        })?;
    }
    let chosen = given.iter().rfind(|entry| entry.0 == "algorithm").and_then(|entry| entry.1.text().ok());
    let is_given = |name: &str| given.iter().any(|entry| entry.0 == name);
    for field in fields.into_iter().filter(|field| is_given(field.description.name)) {
        if let Some(other) = field.excludes.iter().find(|other| is_given(other)) {
            let cause = phrase![setting(field.description.name), " cannot be used with ", setting(other)];
            return Err(Error::input(cause).mend("drop one of them"));
        }
        check_taken(field.description.name, chosen.as_deref().unwrap_or("auto"), &field.takers)?;
    }
    Ok(Question { serial_threshold: shared.serial_threshold, ..settings.question(&shared)? })
}

/// The type of a setting. An error is the mend.
pub(super) trait Value: Sized {
    /// What the help calls it, unless the field says otherwise.
    const NAME: &str = "N";

    fn takes() -> Takes {
        Takes::One
    }

    fn read(given: &Given) -> Result<Self, String>;

    /// Takes a value that is given after this one.
    fn update(&mut self, later: Self) {
        *self = later;
    }
}

/// A [`Value`] without its type.
trait Place {
    fn put(&mut self, given: &Given) -> Result<(), String>;
}

impl<V: Value> Place for V {
    fn put(&mut self, given: &Given) -> Result<(), String> {
        V::read(given).map(|value| self.update(value))
    }
}

impl Value for bool {
    fn takes() -> Takes {
        Takes::Nothing
    }

    fn read(given: &Given) -> Result<Self, String> {
        if *given == Given::On { Ok(true) } else { Err("it is a switch, and takes no value".to_owned()) }
    }
}

macro_rules! read_by {
    ($($type:ty: $name:literal, $read:expr;)*) => {$(
        impl Value for $type {
            const NAME: &str = $name;

            fn read(given: &Given) -> Result<Self, String> {
                $read(given)
            }
        }
    )*};
}
read_by! {
    u32: "N", |given| Given::parse(given, "give a whole number");
    u64: "N", |given| Given::parse(given, "give a whole number");
    f64: "X", |given| Given::parse(given, "give a number");
    Size: "SIZE", |given| Given::text(given)?.parse();
    Vertex: "VERTEX", |given| Ok(Given::text(given)?.as_ref().into());
    PathBuf: "DIR", |given: &Given| match given {
        Given::Text(path) => Ok(path.into()),
        _ => Ok(given.text()?.as_ref().into()),
    };
}

impl<V: Value> Value for Option<V> {
    const NAME: &str = V::NAME;

    fn takes() -> Takes {
        V::takes()
    }

    fn read(given: &Given) -> Result<Self, String> {
        V::read(given).map(Some)
    }
}

impl<V: Value> Value for Vec<V> {
    const NAME: &str = V::NAME;

    fn takes() -> Takes {
        Takes::Several
    }

    fn read(given: &Given) -> Result<Self, String> {
        V::read(given).map(|value| vec![value])
    }

    fn update(&mut self, later: Self) {
        self.extend(later);
    }
}

/// Numbers, of which one text may list several with commas between.
#[derive(Default)]
pub(super) struct Numbers(pub Vec<f64>);

impl Value for Numbers {
    const NAME: &str = "X,Y…";

    fn takes() -> Takes {
        Takes::Several
    }

    fn read(given: &Given) -> Result<Self, String> {
        let numbers: Result<_, _> = given.text()?.split(',').map(str::parse).collect();
        numbers.map(Self).map_err(|_| "give numbers, such as 0.9,0.5".to_owned())
    }

    fn update(&mut self, later: Self) {
        self.0.extend(later.0);
    }
}

impl<A: Named> Value for A {
    const NAME: &str = "ALGORITHM";

    fn takes() -> Takes {
        let untyped =
            |&Listed { name, help, optimizations, .. }| Listed { algorithm: (), name, help, optimizations };
        Takes::OneOf(A::ALL.iter().map(untyped).collect())
    }

    fn read(given: &Given) -> Result<Self, String> {
        let name = given.text()?;
        let names = || A::ALL.iter().map(|entry| entry.name).collect::<Vec<_>>().join(", ");
        let entry = A::ALL.iter().find(|entry| entry.name == name);
        entry.map(|entry| entry.algorithm).ok_or_else(|| format!("give one of {}", names()))
    }
}
