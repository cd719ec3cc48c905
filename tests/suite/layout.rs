//! Imports point one way, as docs/architecture.md draws them.

use std::path::{Path, PathBuf};

/// The folders that the code under a path names after `crate::`.
fn imports(path: &Path, layers: &[&str]) -> Vec<String> {
    if path.is_dir() {
        return path.read_dir().unwrap().flat_map(|entry| imports(&entry.unwrap().path(), layers)).collect();
    }
    let text = std::fs::read_to_string(path).unwrap();
    let mut found = Vec::new();
    for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
        for rest in line.split("crate::").skip(1) {
            let heads = rest.strip_prefix('{').map_or(vec![rest], |list| list.split(", ").collect());
            let names = heads
                .into_iter()
                .filter_map(|head| head.split(|letter: char| !letter.is_alphabetic()).next());
            found.extend(names.filter(|name| layers.contains(name)).map(str::to_owned));
        }
    }
    found
}

fn each_imports_only_earlier_ones(root: &str, layers: &str) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(root);
    let layers: Vec<&str> = layers.split(' ').collect();
    for folder in root.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()) {
        let name = folder.file_name().unwrap().to_str().unwrap();
        let place = layers.iter().position(|&layer| layer == name).expect("a folder that is in the list");
        for import in imports(&folder, &layers) {
            assert!(layers[..=place].contains(&import.as_str()), "{name} imports {import}");
        }
    }
}

#[test]
fn no_folders_import_each_other_in_a_circle() {
    each_imports_only_earlier_ones("src", "cluster report verify problems run tools api claims cli");
    each_imports_only_earlier_ones("io/src", "common files names input output convert updates durable");
    each_imports_only_earlier_ones("dataflows/engine/src", "local pregel rows distributed");
}

/// The files under a path that have a word outside their comments.
fn naming(path: &Path, word: &str) -> Vec<PathBuf> {
    if path.is_dir() {
        return path.read_dir().unwrap().flat_map(|entry| naming(&entry.unwrap().path(), word)).collect();
    }
    let text = std::fs::read_to_string(path).unwrap();
    let has_word = text.lines().any(|line| !line.trim_start().starts_with("//") && line.contains(word));
    if has_word { vec![path.to_owned()] } else { Vec::new() }
}

#[test]
fn the_command_stands_on_the_api_and_alone_knows_clap() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let cli = root.join("src/cli");
    for hidden in [
        "tidegraph_io",
        "tidegraph_dataflows",
        "crate::cluster",
        "crate::problems",
        "crate::run",
        "crate::tools",
    ] {
        assert_eq!(naming(&cli, hidden), [] as [PathBuf; 0], "{hidden}");
    }
    let mut files =
        ["src", "io/src", "python/src"].map(|folder| naming(&root.join(folder), "clap::")).concat();
    files.retain(|file| !file.starts_with(&cli));
    assert_eq!(files, [root.join("io/src/common/choice.rs")]);
}
