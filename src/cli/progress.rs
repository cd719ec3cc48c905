//! Shows a run's events on standard error: notes, warnings, and on a terminal a bar once the run has lasted.

use std::io::IsTerminal;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::Event;
use crate::api::process::{say, start_thread};

/// Notes beyond these are only counted: a folder may hold thousands of like files.
const MOST_NOTES: usize = 8;
const DELAY: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verbosity {
    Warnings,
    All,
}

#[derive(Clone)]
pub(super) struct Display {
    /// Without it, only warnings are shown.
    speaks: bool,
    bar: Option<ProgressBar>,
    template: Arc<Mutex<&'static str>>,
}

impl Display {
    pub fn new(verbosity: Verbosity) -> Self {
        let speaks = verbosity == Verbosity::All;
        let bar = (speaks && std::io::stderr().is_terminal()).then(|| {
            let bar = ProgressBar::hidden();
            let shown = bar.downgrade();
            // Without a thread there is no bar, and the run goes on.
            let _ = start_thread(move || {
                std::thread::sleep(DELAY);
                if let Some(bar) = shown.upgrade().filter(|bar| !bar.is_finished()) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(Duration::from_millis(100));
                }
            });
            bar
        });
        let display = Self { speaks, bar, template: Arc::default() };
        display.show(Event::Stage("starting"));
        display
    }

    /// The bar, in this style.
    fn styled(&self, template: &'static str) -> Option<&ProgressBar> {
        let bar = self.bar.as_ref().filter(|bar| !bar.is_finished())?;
        let mut current = self.template.lock().unwrap_or_else(PoisonError::into_inner);
        if std::mem::replace(&mut *current, template) != template {
            bar.set_style(ProgressStyle::with_template(template).expect("a valid template"));
        }
        Some(bar)
    }

    fn message(&self, message: impl FnOnce() -> String) {
        if let Some(bar) = self.styled("{spinner} {msg} {elapsed}") {
            bar.set_message(message());
        }
    }

    pub fn show(&self, event: Event) {
        match event {
            Event::Reading { bytes, total, .. } => {
                let template = if total == 0 {
                    "{spinner} reading {bytes} {elapsed}"
                } else {
                    "reading {wide_bar} {bytes}/{total_bytes} {elapsed}"
                };
                if let Some(bar) = self.styled(template) {
                    bar.set_length(total);
                    bar.set_position(bytes);
                }
            }
            Event::Stage(name) => self.message(|| name.to_owned()),
            Event::Superstep { phase, number, .. } => self.message(|| format!("{phase}, superstep {number}")),
            Event::Scan { number, read, edges, .. } => {
                if let Some(bar) =
                    self.styled("scan {msg} {wide_bar} {human_pos}/{human_len} edges {elapsed}")
                {
                    bar.set_message(number.to_string());
                    bar.set_length(edges);
                    bar.set_position(read);
                }
            }
            Event::Notes(notes) if self.speaks => match &self.bar {
                Some(bar) => bar.suspend(|| say_notes(notes)),
                None => say_notes(notes),
            },
            Event::Warning(warning) => say(format_args!("warning: {warning}")),
            Event::Printing => self.clear(),
            _ => {}
        }
    }

    pub fn clear(&self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}

fn say_notes(notes: &[String]) {
    for note in notes.iter().take(MOST_NOTES) {
        say(format_args!("note: {note}"));
    }
    if notes.len() > MOST_NOTES {
        say(format_args!("note: and {} more notes on the files", notes.len() - MOST_NOTES));
    }
}
