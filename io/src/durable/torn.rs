//! Tells a batch that a crash tore from damage to one that was acknowledged.
//!
//! A batch is written only once the one before it is synced. Until its own sync its sectors reach the disk in any
//! order, and those that did not read as zeros. So only the last batch can be torn, but in any of its frames.

use super::log::{LAST_PART, PART};
use super::record::FRAME_BYTES;
use crate::files::{Decoder, Frame, HEADER};

const SECTOR: usize = 512;

/// Whether a crash explains the frame at `bad` that fails a checksum. `rest` is the log from the end of its last whole
/// batch, and `next` the number that follows that batch.
pub(super) fn is_torn(rest: &[u8], bad: usize, next: u64) -> bool {
    let header = &rest[bad..bad + HEADER];
    let is_header_lost = Frame::parse(header, 0).is_none();
    // A sector's border may fall inside a header, and then only one of its ends is zero.
    if is_header_lost && header[0] != 0 && header[HEADER - 1] != 0 {
        return false;
    }
    // A lost header takes its frame's length with it, so the frames after it may begin at any byte.
    let frames = (bad..rest.len())
        .filter(|&at| [PART, LAST_PART].contains(&rest[at].into()))
        .filter_map(|at| Frame::parse(&rest[at..], at as u64));
    for frame in frames {
        let (start, end) = (frame.start as usize, frame.end() as usize);
        let whole = rest.get(start + HEADER..end).filter(|payload| frame.holds(payload));
        // A batch's second frame follows a full one, and lost bytes can only lower its number.
        let number = Decoder(&rest[start + HEADER..]).u64();
        let is_later_batch = start > bad && (start < FRAME_BYTES || number > Some(next));
        if is_later_batch || whole.is_some() && number != Some(next) {
            return false;
        }
        if frame.kind == LAST_PART {
            let is_last = rest.get(end..).is_none_or(is_zero);
            let has_gap = || is_header_lost || rest[bad..start].windows(SECTOR).any(is_zero);
            return is_last && (whole.is_none() || has_gap());
        }
    }
    true
}

fn is_zero(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::Encoder;

    fn frame(kind: u32, batch: u64, bytes: usize) -> Vec<u8> {
        let mut encoder = Encoder::default();
        encoder.u64(batch);
        encoder.0.resize(bytes, 7);
        encoder.frame(kind)
    }

    fn with(bytes: &[u8], place: std::ops::Range<usize>, byte: u8) -> Vec<u8> {
        let mut bytes = bytes.to_vec();
        bytes[place].fill(byte);
        bytes
    }

    #[test]
    fn a_lost_sector_is_a_tear_only_in_the_last_batch() {
        let short = frame(LAST_PART, 5, 9000);
        let long = [frame(PART, 5, FRAME_BYTES), short.clone()].concat();
        let later = frame(LAST_PART, 6, 20);
        for batch in [short, long.clone()] {
            for lost in [0..3, 0..HEADER, 0..4096, 9..521, 4096..8192] {
                let torn = with(&batch, lost.clone(), 0);
                assert!(is_torn(&torn, 0, 5), "{lost:?}");
                assert!(!is_torn(&[&torn, &later[..]].concat(), 0, 5), "{lost:?}");
                assert!(!is_torn(&[&torn, &later[..HEADER + 1]].concat(), 0, 5), "{lost:?}");
            }
        }
        let last = HEADER + FRAME_BYTES;
        assert!(!is_torn(&[&with(&long, last..last + HEADER, 0), &later[..HEADER + 9]].concat(), last, 5));
        assert!(!is_torn(&with(&long, 100..101, 9), 0, 5));
    }
}
