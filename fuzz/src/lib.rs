//! Runs the command on a fuzzer's bytes. It may refuse them, and must fail in no other way.

use tidegraph::ErrorKind;

pub const SNAPSHOT: &[u8] = include_bytes!("../../tests/fixtures/version-1/state/graph.snapshot");
pub const LOG: &[u8] = include_bytes!("../../tests/fixtures/version-1/state/updates.log");

/// In `line`, `@` stands for the folder that holds the files.
pub fn run(line: &str, files: &[(&str, &[u8])]) {
    let folder = tempfile::tempdir().expect("room");
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).expect("room");
    }
    let line = format!("tidegraph {line} -q -w 2 -o @/rows");
    let words = line.split(' ').map(|word| word.replace('@', &folder.path().to_string_lossy()).into());
    if let Err(error) = tidegraph::cli::run(words.collect()) {
        assert_eq!(error.kind(), ErrorKind::Input, "{error}");
    }
}

/// Reads a graph in this format.
pub fn graph(format: &str, bytes: &[u8]) {
    run(&format!("msf @/graph --format {format}"), &[("graph", bytes)]);
}

/// The same for a format that counts its vertices. A count in the millions is valid, and only slow.
pub fn counted(format: &str, bytes: &[u8]) {
    let is_slow =
        |digits: &[u8]| (6..=10).contains(&digits.iter().skip_while(|&&digit| digit == b'0').count());
    if !bytes.split(|byte| !byte.is_ascii_digit() && *byte != 0).any(is_slow) {
        graph(format, bytes);
    }
}

/// A stored file with the checksums of its frames made right, so that the decoders behind them are reached.
pub fn resealed(bytes: &[u8]) -> Vec<u8> {
    let (mut bytes, mut at) = (bytes.to_vec(), 16);
    while let Some((header, rest)) = bytes.get_mut(at..).and_then(|rest| rest.split_first_chunk_mut::<16>()) {
        let length = u32::from_le_bytes(header[4..8].try_into().expect("four bytes")) as usize;
        header[8..12].copy_from_slice(&crc32fast::hash(&rest[..length.min(rest.len())]).to_le_bytes());
        let of_header = crc32fast::hash(&header[..12]);
        header[12..].copy_from_slice(&of_header.to_le_bytes());
        at += 16 + length;
    }
    bytes
}
