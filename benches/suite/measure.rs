//! Times whole processes and finds their peak memory.

use std::io::Read;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use serde_json::Value;

use crate::Flags;

pub struct Run {
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub megabytes: f64,
    /// What `--stats` wrote, or what a baseline printed on standard error.
    pub stats: Value,
}

impl Run {
    pub fn count(&self, field: &str) -> f64 {
        self.stats
            .pointer(field)
            .and_then(Value::as_f64)
            .unwrap_or_else(|| panic!("no {field} in the statistics"))
    }

    pub fn cell(&self) -> String {
        format!("{:.2} s, {:.0} MB", self.seconds, self.megabytes)
    }
}

fn start(mut command: Command) -> Child {
    command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().expect("the command starts")
}

#[allow(unsafe_code)]
fn finish(mut child: Child, started: Instant) -> Run {
    let mut printed = String::new();
    child.stderr.take().expect("piped").read_to_string(&mut printed).expect("text");
    let mut status = 0;
    // SAFETY: zeros are a valid rusage, and both pointers outlive the call.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child.id() as i32, &mut status, 0, &mut usage);
        usage
    };
    assert_eq!(status, 0, "{printed}");
    let unit = if cfg!(target_os = "macos") { 1e6 } else { 1e6 / 1024.0 };
    let stats =
        printed.find('{').and_then(|start| serde_json::from_str(&printed[start..]).ok()).unwrap_or_default();
    let cpu_seconds = [usage.ru_utime, usage.ru_stime]
        .iter()
        .map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6)
        .sum();
    Run {
        seconds: started.elapsed().as_secs_f64(),
        cpu_seconds,
        megabytes: usage.ru_maxrss as f64 / unit,
        stats,
    }
}

/// The seconds from a run's first `commit` to the last that it prints.
pub fn after_first_result(mut command: Command) -> f64 {
    let mut child = command.stdout(Stdio::piped()).spawn().expect("the command starts");
    let (mut output, mut bytes) = (child.stdout.take().expect("piped"), vec![0; 1 << 16]);
    let (mut first, mut last) = (None, Instant::now());
    while let length @ 1.. = output.read(&mut bytes).expect("a pipe") {
        last = Instant::now();
        // No row of the workloads has a letter.
        first = first.or_else(|| bytes[..length].contains(&b'c').then_some(last));
    }
    assert!(child.wait().expect("it was started").success());
    (last - first.expect("a first result")).as_secs_f64()
}

/// `words` are split at blanks, and `paths` are not.
pub fn binary(words: &str, paths: &[&str]) -> Command {
    let mut line = Command::new(env!("CARGO_BIN_EXE_tidegraph"));
    line.args(words.split_whitespace()).args(paths);
    line
}

fn tidegraph(words: &str, paths: &[&str]) -> Command {
    let mut line = binary(words, paths);
    line.args(["--quiet", "--stats", "/dev/stderr"]);
    line
}

impl Flags {
    /// For long runs.
    pub fn once(&self) -> Self {
        Self { repeat: 1, ..self.clone() }
    }

    pub fn quickest(&self, command: impl Fn() -> Command) -> Run {
        let runs = (0..self.repeat.max(1)).map(|_| {
            let started = Instant::now();
            finish(start(command()), started)
        });
        runs.min_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("at least one run")
    }

    pub fn tidegraph(&self, words: &str, paths: &[&str]) -> Run {
        self.quickest(|| tidegraph(words, paths))
    }

    pub fn baseline(&self, words: &[&str]) -> Run {
        self.quickest(|| {
            let mut line = Command::new(std::env::current_exe().expect("the benchmark's path"));
            line.arg("baseline").args(words);
            line
        })
    }
}

/// The largest and the mean peak memory of four processes.
pub fn four_processes(command: &str, file: &str) -> (f64, f64) {
    let started = Instant::now();
    let children = [0, 1, 2, 3].map(|index| start(tidegraph(&format!("{command} -n 4 -p {index}"), &[file])));
    let peaks = children.map(|child| finish(child, started).megabytes);
    (peaks.into_iter().fold(0.0, f64::max), peaks.iter().sum::<f64>() / 4.0)
}

/// Begins a table. `columns` have ` | ` between them.
pub fn heading(columns: &str) {
    println!("\n| {columns} |\n|{}", "---|".repeat(columns.split(" | ").count()));
}
