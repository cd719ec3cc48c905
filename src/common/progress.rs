//! The progress bar, shown on a terminal once a run has lasted long enough to need one.

use std::io::IsTerminal;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use tidegraph_dataflows::pregel::Mesh;

use super::say;

/// Notes beyond these are only counted: a folder may hold thousands of like files.
const MOST_NOTES: usize = 8;
const DELAY: Duration = Duration::from_millis(500);

/// The default shows nothing.
#[derive(Clone, Default)]
pub(crate) struct Progress(Option<ProgressBar>);

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("a valid template")
}

impl Progress {
    pub fn on_terminal() -> Self {
        if !std::io::stderr().is_terminal() {
            return Self(None);
        }
        let bar = ProgressBar::hidden().with_style(style("{spinner} reading {bytes} {elapsed}"));
        let shown = bar.downgrade();
        std::thread::spawn(move || {
            std::thread::sleep(DELAY);
            if let Some(bar) = shown.upgrade().filter(|bar| !bar.is_finished()) {
                bar.set_draw_target(ProgressDrawTarget::stderr());
                bar.enable_steady_tick(Duration::from_millis(100));
            }
        });
        Self(Some(bar))
    }

    /// Adds to the bytes that this process is known to have before it.
    pub fn expect_bytes(&self, bytes: u64) {
        if let Some(bar) = self.0.as_ref().filter(|_| bytes > 0) {
            bar.update(|state| state.set_len(state.len().unwrap_or(0) + bytes));
            bar.set_style(style("reading {wide_bar} {bytes}/{total_bytes} {elapsed}"));
        }
    }

    pub fn read_bytes(&self, bytes: u64) {
        if let Some(bar) = &self.0 {
            bar.inc(bytes);
        }
    }

    /// Moves on to work of unknown length.
    pub fn stage(&self, name: impl Into<std::borrow::Cow<'static, str>>) {
        if let Some(bar) = &self.0 {
            bar.set_style(style("{spinner} {msg} {elapsed}"));
            bar.set_message(name);
        }
    }

    /// Shows how far a scan of the edges on disk has come.
    pub fn scan(&self, number: usize, read: u64, edges: u64) {
        if let Some(bar) = &self.0 {
            if read == 0 {
                bar.set_style(style(&format!(
                    "scan {number} {{wide_bar}} {{human_pos}}/{{human_len}} edges {{elapsed}}"
                )));
                bar.set_length(edges);
            }
            bar.set_position(read);
        }
    }

    /// Shows the phase and superstep from now on.
    pub fn follow(&self, mesh: &mut Mesh) {
        if let Some(bar) = self.0.clone().filter(|_| mesh.is_leader()) {
            mesh.observe(move |phase| {
                if !phase.name.is_empty() {
                    bar.set_message(format!("{}, superstep {}", phase.name, phase.supersteps));
                }
            });
        }
    }

    /// Prints notes on the input, without tangling with the bar.
    pub fn say_notes(&self, notes: &[String]) {
        let print = || {
            notes.iter().take(MOST_NOTES).for_each(|note| say(format_args!("note: {note}")));
            if notes.len() > MOST_NOTES {
                say(format_args!("note: and {} more notes on the files", notes.len() - MOST_NOTES));
            }
        };
        match &self.0 {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    pub fn clear(&self) {
        if let Some(bar) = &self.0 {
            bar.finish_and_clear();
        }
    }
}
