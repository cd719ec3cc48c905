//! Tells whether processes that were started apart see the same input.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use crc32fast::Hasher;

use super::files::list;
use super::plan::inspect;
use super::{Access, Input, Listed};
use crate::{Error, Result};

/// An input of up to this many bytes is compared whole, and of a larger one about so many are.
const SAMPLED: u64 = 32 << 20;
const BLOCK: u64 = 8 << 10;
/// What is compared at either end of each file.
const END: u64 = 256 << 10;

impl Input {
    /// The files' sizes and a checksum, which covers the places where so many `workers` will cut them.
    pub fn fingerprint(&self, workers: usize) -> String {
        self.checksum(workers as u64).unwrap_or_else(|error| format!("unreadable ({error})"))
    }

    fn checksum(&self, workers: u64) -> Result<String> {
        let mut files = Vec::new();
        for file in list(self, None)?.into_iter().filter(|file| !file.is_pipe) {
            let size = file.path().metadata().map_err(|cause| Error::reading(file.name(), &cause))?.len();
            // The bytes that are cut into shares. A file that cannot be opened is reported when it is read.
            let body = match inspect(&file, self) {
                Ok((Access::Ranges(opening), _)) => opening.body as u64..size,
                _ => size..size,
            };
            files.push((file, size, body));
        }
        let bytes: u64 = files.iter().map(|file| file.1).sum();
        let stride = if self.checksums_all { BLOCK } else { bytes.div_ceil(SAMPLED).max(1) * BLOCK };
        let share =
            files.iter().map(|(_, _, body)| body.end - body.start).sum::<u64>().div_ceil(workers).max(1);
        let mut checksum = Hasher::new();
        let mut before = 0_u64;
        for (file, size, body) in files {
            let first_border = body.start + before.next_multiple_of(share) - before;
            let borders = (first_border..body.end).step_by(share as usize);
            let blocks = (0..size).step_by(stride as usize).map(|start| start..start + BLOCK);
            let borders = borders.map(|border| border.saturating_sub(BLOCK)..border + BLOCK);
            let ranges = [0..END, size.saturating_sub(END)..size].into_iter().chain(borders).chain(blocks);
            checksum.update(&size.to_le_bytes());
            add(&file, ranges, &mut checksum).map_err(|cause| Error::reading(file.name(), &cause))?;
            before += body.end - body.start;
        }
        Ok(format!("{bytes} bytes with checksum {:08x}", checksum.finalize()))
    }
}

fn add(file: &Listed, ranges: impl Iterator<Item = Range<u64>>, checksum: &mut Hasher) -> io::Result<()> {
    let mut file = File::open(file.path())?;
    let mut bytes = Vec::with_capacity(END as usize);
    for range in ranges {
        bytes.clear();
        file.seek(SeekFrom::Start(range.start))?;
        file.by_ref().take(range.end - range.start).read_to_end(&mut bytes)?;
        checksum.update(&bytes);
    }
    Ok(())
}
