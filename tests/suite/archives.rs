//! Folders and archives lose nothing without saying so, and have limits.

use std::io::Write;

use tar::EntryType::{self, GNULongName, Link, Regular, Symlink, XHeader};
use zip::CompressionMethod;

use crate::sandbox::Sandbox;

/// A member's kind, its name, and its contents or its target.
type Member<'a> = (EntryType, &'a str, &'a str);

fn header(kind: EntryType, name: &str, size: u64) -> tar::Header {
    let mut header = tar::Header::new_gnu();
    header.set_entry_type(kind);
    header.set_path(name).unwrap();
    header.set_size(size);
    header.set_cksum();
    header
}

fn tar(members: &[Member]) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for &(kind, name, text) in members {
        match kind {
            Regular => tar.append(&header(kind, name, text.len() as u64), text.as_bytes()).unwrap(),
            _ => tar.append_link(&mut header(kind, name, 0), name, text).unwrap(),
        }
    }
    tar.into_inner().unwrap()
}

#[test]
fn only_descriptions_are_skipped_in_a_folder() {
    let sandbox = Sandbox::new()
        .with("d/license_keys.txt", "1 2\n")
        .with("d/copying.tsv", "2 3\n")
        .with("d/manifests/p.txt", "3 4\n")
        .with("d/LICENSE-MIT", "Do as you like")
        .with("d/_old.csv", "8 9\n")
        .with("p/src=x.md/p.csv", "dst\n5\n")
        .with("p/src=y.crc/p.csv", "dst\n6\n");
    assert_eq!(sandbox.run("bridges d").says(&["d: skipped \"_old.csv\" for"]).brief(), "1|2 2|3 3|4");
    assert_eq!(sandbox.run("bridges p").brief(), "5|x.md 6|y.crc");
}

#[test]
fn links_in_an_archive_are_followed_inside_it() {
    let run = |members: &[Member]| Sandbox::with_graph(tar(members)).run("bridges g.txt");
    let linked = run(&[
        (Symlink, "d/p0", "../.store/next"),
        (Symlink, ".store/next", "a"),
        (Regular, ".store/a", "1 2\n"),
        (Regular, ".store/b", "2 3\n"),
        (Link, "d/p1", ".store/b"),
        (Symlink, "d/LICENSE", "../../LICENSE"),
    ]);
    assert_eq!(linked.brief(), "1|2 2|3");
    assert_eq!(run(&[(Regular, "p", "1 2\n"), (Link, "p", "p")]).brief(), "1|2");
    for target in ["../p0", "absent", "p1", "."] {
        run(&[(Regular, "p0", "1 2\n"), (Symlink, "p1", target)]).refuses(&["g.txt", "the link \"p1\""]);
    }
}

#[test]
fn a_tar_is_read_to_its_very_end() {
    let [one, other] = [tar(&[(Regular, "p0", "1 2\n")]), tar(&[(Regular, "p1", "2 3\n")])];
    let run = |bytes: &[u8]| Sandbox::with_graph(bytes).run("bridges g.txt");
    assert_eq!(run(&[&one[..], &other].concat()).brief(), "1|2 2|3");
    assert_eq!(run(&one.repeat(2)).says(&["\"p0\", only the last"]).brief(), "1|2");
    run(&one[..1024]).refuses(&["cut short"]);
}

#[test]
fn a_zip_may_have_links_and_other_methods() {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default();
    for (name, text, method) in
        [(".p", "1 2\n", CompressionMethod::Bzip2), ("p1", "2 3\n", CompressionMethod::Zstd)]
    {
        zip.start_file(name, options.compression_method(method)).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.add_symlink("p0", ".p", options).unwrap();
    let mut bytes = zip.finish().unwrap().into_inner();
    assert_eq!(Sandbox::with_graph(&bytes).run("bridges g.txt").brief(), "1|2 2|3");
    let directory = bytes.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    (bytes[8], bytes[directory + 10]) = (14, 14);
    Sandbox::with_graph(bytes).run("cc g.txt").refuses(&["LZMA", "unpack it"]);
}

#[test]
fn an_archive_has_limits() {
    let packed = |bytes: &[u8]| zstd::encode_all(bytes, 1).unwrap();
    let filling = packed(&[b'x'; 1 << 20]).repeat(17);
    for (kind, word) in [(GNULongName, "16 MiB"), (XHeader, "16 MiB"), (Regular, "1 GiB")] {
        let start = packed(header(kind, "p", 1 << 32).as_bytes());
        Sandbox::with_graph([start, filling.clone()].concat()).run("cc g.txt").refuses(&["g.txt", word]);
    }
    let folders = packed(&header(EntryType::Directory, "d", 0).as_bytes().repeat(1001)).repeat(100);
    Sandbox::with_graph(folders).run("cc g.txt").refuses(&["100000 members"]);
}
