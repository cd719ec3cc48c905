//! Imports point one way, as docs/architecture.md draws them.

use std::path::Path;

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
    each_imports_only_earlier_ones(
        "src",
        "common files cluster input output report updates durable verify problems run tools api claims cli",
    );
    each_imports_only_earlier_ones(
        "dataflows/src",
        "rows local pregel distributed differential incremental algorithms",
    );
}
