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

/// An indented line that begins with `tidegraph` must run, unless it has a placeholder or names files that are not here.
#[test]
fn each_indented_command_runs() {
    let mut count = 0;
    for (path, text) in pages().filter(|page| !page.0.ends_with("papers.md")) {
        let sandbox = beside_examples();
        for command in
            text.lines().filter(|line| line.starts_with("    tidegraph ") && !line.contains("GRAPH"))
        {
            let outcome = sandbox.shell(command);
            assert_eq!(outcome.status, Some(0), "{path:?}: {command}: {}", outcome.stderr);
            count += 1;
        }
    }
    assert!(count > 10);
}

#[test]
fn each_link_leads_somewhere() {
    for (path, text) in pages() {
        for link in text
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
            .filter(|link| !link.contains("://"))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = || {
                let page = std::fs::read_to_string(&target)
                    .unwrap()
                    .to_lowercase()
                    .replace(['`', '(', ')', ','], "");
                page.lines().any(|line| {
                    line.starts_with('#') && line.trim_start_matches(['#', ' ']).replace(' ', "-") == anchor
                })
            };
            assert!(target.exists() && (anchor.is_empty() || has_heading()), "{path:?}: {link}");
        }
    }
}
