//! Runs the command in a folder of its own.

use std::io::{BufRead, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

const BINARY: &str = env!("CARGO_BIN_EXE_tidegraph");

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let outcome =
            Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) };
        assert!(!outcome.stderr.contains("panicked") && !outcome.stderr.contains("${"), "{outcome:?}");
        outcome
    }

    /// The rows of a run that succeeded.
    #[track_caller]
    pub fn rows(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    /// The same on one line, with `|` for a tab and a space between rows.
    #[track_caller]
    pub fn brief(self) -> String {
        self.rows().trim_end().replace('\t', "|").replace('\n', " ")
    }

    #[track_caller]
    pub fn says(self, words: &[&str]) -> Self {
        for word in words {
            assert!(self.stderr.contains(word), "no {word:?} in {:?}", self.stderr);
        }
        self
    }

    #[track_caller]
    pub fn fails(self, status: i32, words: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{self:?}");
        self.says(words)
    }

    /// Bad input: status 2, these words, and no rows.
    #[track_caller]
    pub fn refuses(self, words: &[&str]) {
        assert_eq!(self.fails(2, words).stdout, "");
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A sandbox with `g.txt` in it.
    pub fn with_graph(contents: impl AsRef<[u8]>) -> Self {
        Self::new().with("g.txt", contents)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = self.0.path().read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn program(&self, path: &str) -> Command {
        let mut command = Command::new(path);
        command.current_dir(self.0.path()).env_remove("RUST_BACKTRACE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(line.split_whitespace());
        command
    }

    /// As `command`, with writes failing beyond this many blocks of 512 bytes, as on a full disk.
    pub fn with_little_room(&self, blocks: u32, line: &str) -> Command {
        let mut command = self.program("sh");
        command.args(["-c", &format!("ulimit -f {blocks}; exec \"$0\" {line}"), BINARY]);
        command
    }

    /// Runs a shell script, in which `tidegraph` is the command.
    pub fn shell(&self, script: &str) -> Outcome {
        let script = format!("tidegraph() {{ \"$0\" \"$@\"; }}; {script}");
        Outcome::of(self.program("sh").args(["-c", &script, BINARY]).stdin(Stdio::null()).spawn().unwrap())
    }

    pub fn start(&self, line: &str) -> Child {
        self.command(line).spawn().unwrap()
    }

    pub fn run(&self, line: &str) -> Outcome {
        Outcome::of(self.start(line))
    }

    pub fn pipe(&self, line: &str, input: impl Into<Vec<u8>>) -> Outcome {
        let mut child = self.start(line);
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.into());
        std::thread::spawn(move || stdin.write_all(&input));
        Outcome::of(child)
    }

    /// Adds a file `hosts` with free loopback ports.
    pub fn with_hosts(self, processes: usize) -> Self {
        self.with("hosts", free_addresses(processes).join("\n"))
    }
}

/// Ports below the range that the system hands out, so that no outgoing connection takes one meanwhile.
pub fn free_addresses(count: usize) -> Vec<String> {
    use std::sync::atomic::{AtomicU32, Ordering};
    static TAKEN: AtomicU32 = AtomicU32::new(0);
    let next = || {
        format!(
            "127.0.0.1:{}",
            10_000 + (std::process::id() * 211 + TAKEN.fetch_add(1, Ordering::Relaxed)) % 20_000
        )
    };
    std::iter::repeat_with(next)
        .filter(|address| std::net::TcpListener::bind(address).is_ok())
        .take(count)
        .collect()
}

pub fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

/// Reads a running command's output up to and including a line.
pub fn read_through(output: &mut impl BufRead, last: &str) -> String {
    let mut text = String::new();
    while !text.ends_with(&format!("{last}\n")) {
        assert!(output.read_line(&mut text).unwrap() > 0, "it ended before {last:?}: {text}");
    }
    text
}

/// Sends a signal, such as `TERM`, to a process of this test.
pub fn signal(process: u32, name: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).status().unwrap().success());
}
