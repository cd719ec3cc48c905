//! Runs what the README and the docs show.

use std::path::{Path, PathBuf};

use crate::sandbox::Sandbox;

fn files_in(folder: &str) -> impl Iterator<Item = PathBuf> {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path())
}

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let pages = files_in("docs")
        .chain(files_in("."))
        .filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    pages.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
}

fn beside_examples() -> Sandbox {
    files_in("examples").fold(Sandbox::new(), |sandbox, path| {
        sandbox
            .with(&format!("examples/{}", path.file_name().unwrap().display()), std::fs::read(&path).unwrap())
    })
}

/// A `console` block has commands after `$ `, each followed by all that it prints on standard output.
#[test]
fn each_command_prints_what_stands_under_it() {
    let mut count = 0;
    for (path, text) in pages() {
        let sandbox = beside_examples();
        for block in text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap()) {
            for session in block.split("\n$ ").skip(1) {
                let (command, expected) = session.split_once('\n').unwrap_or((session, ""));
                assert_eq!(
                    sandbox.shell(command).rows().trim_end(),
                    expected.trim_end(),
                    "{path:?}: {command}"
                );
                count += 1;
            }
        }
    }
    assert!(count > 10);
}
