//! Finds the encoding of text that has no mark.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

/// With so many bytes beyond ASCII, the detector has enough to tell the Latin code pages apart.
const AMPLE: usize = 32;

/// The encoding that an XML declaration names. UTF-8 needs no saying, and one that reads as ASCII is not UTF-16.
pub(super) fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = bytes.trim_ascii_start().strip_prefix(b"<?xml")?.utf8_chunks().next()?.valid();
    let label = start.split_once("?>")?.0.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // Python writes the name that it was given, such as `latin-1` or `iso8859_2`.
    let spellings = [label.to_owned(), label.replace('_', "-"), label.replace(['-', '_'], "")];
    let encoding = spellings.iter().find_map(|label| Encoding::for_label(label.as_bytes()))?;
    Some(encoding).filter(|encoding| encoding.output_encoding() != UTF_8)
}

pub(super) fn guess(bytes: &[u8]) -> &'static Encoding {
    let mut valid = 0;
    let mut invalid = 0;
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    // A legacy encoding is seldom valid UTF-8 by chance, so text with mostly good UTF-8 in it is damaged UTF-8.
    if valid >= invalid {
        return UTF_8;
    }
    if bytes.iter().filter(|byte| !byte.is_ascii()).count() < AMPLE && reads_as_western(bytes) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, false);
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether in Windows-1252 the bytes beyond ASCII are a few accented letters and usual marks among plain ones.
fn reads_as_western(bytes: &[u8]) -> bool {
    let is_usual = |byte: u8| matches!(byte, 0..=0x80 | 0x91..=0x97 | 0xa0 | 0xb0 | 0xc0..=0xcf | 0xd1..=0xdc | 0xdf..=0xef | 0xf1..=0xfc);
    bytes.iter().all(|&byte| is_usual(byte))
        && !bytes.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii()))
}
