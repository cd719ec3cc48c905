//! gzip, zstd, xz and bzip2. Each may hold several members end to end.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use flate2::bufread::GzDecoder;
use liblzma::stream::{CONCATENATED, Stream};

use super::Bytes;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

impl Compression {
    /// The compression that a file's first ten bytes show.
    pub(crate) fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..] => {
                (rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8")).then_some(Self::Bzip2)
            }
            _ => None,
        }
    }

    /// The compression that a name's ending asks for, and the name without that ending.
    pub fn split_name(path: &Path) -> (Option<Self>, PathBuf) {
        let compression = match ending(path).as_str() {
            "gz" => Self::Gzip,
            "zst" => Self::Zstd,
            "xz" => Self::Xz,
            "bz2" => Self::Bzip2,
            _ => return (None, path.to_owned()),
        };
        (Some(compression), path.with_extension(""))
    }

    /// The memory that reading the first member takes, by its first bytes.
    pub(crate) fn reading_memory(self, head: &[u8]) -> u64 {
        const USUAL_WINDOW: u64 = 8 << 20;
        let window = match (self, head) {
            (Self::Gzip, _) => 0,
            (Self::Bzip2, _) => 4 << 20,
            // A frame of a single segment has no window but its content.
            (Self::Zstd, &[0x28, _, _, _, flags, window, ..]) if flags & 0x20 == 0 => {
                (8 + u64::from(window & 7)) << (7 + (window >> 3))
            }
            (Self::Zstd, [0x28, ..]) => {
                zstd::zstd_safe::get_frame_content_size(head).ok().flatten().unwrap_or(USUAL_WINDOW)
            }
            (Self::Zstd, _) => USUAL_WINDOW,
            (Self::Xz, _) => {
                // The LZMA2 filter of the first block, and its one byte of properties.
                let size =
                    head.windows(3).skip(14).find(|filter| filter[..2] == [0x21, 1] && filter[2] <= 40);
                size.map_or(USUAL_WINDOW, |filter| (2 | u64::from(filter[2] & 1)) << (filter[2] / 2 + 11))
            }
        };
        window.min(1 << 40).next_power_of_two() + (1 << 20)
    }

    /// The memory that compressing takes, its input buffer included.
    pub fn writing_memory(self) -> u64 {
        if self == Self::Xz { 32 << 20 } else { 20 << 20 }
    }

    /// Decompresses a stream. A member that needs more memory than `limit` is an error.
    pub(crate) fn reader(self, compressed: Bytes, limit: Option<u64>) -> io::Result<Bytes> {
        Ok(match self {
            Self::Gzip => {
                Box::new(GzipMembers(Some(GzDecoder::new(BufReader::with_capacity(1 << 16, compressed)))))
            }
            Self::Zstd => {
                let mut decoder = zstd::Decoder::new(compressed)?;
                // Up to what `zstd --long=31` writes.
                decoder.window_log_max(limit.map_or(31, |limit| limit.ilog2().min(31)))?;
                Box::new(decoder)
            }
            Self::Xz => {
                let decoder = Stream::new_stream_decoder(limit.unwrap_or(u64::MAX), CONCATENATED)?;
                Box::new(liblzma::read::XzDecoder::new_stream(compressed, decoder))
            }
            Self::Bzip2 => Box::new(bzip2::read::MultiBzDecoder::new(compressed)),
        })
    }

    /// Writes one whole member.
    pub(crate) fn write(self, bytes: &[u8], to: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Gzip => {
                io::copy(&mut flate2::read::GzEncoder::new(bytes, Default::default()), to).map(drop)
            }
            Self::Xz => io::copy(&mut liblzma::read::XzEncoder::new(bytes, 2), to).map(drop),
            Self::Bzip2 => {
                io::copy(&mut bzip2::read::BzEncoder::new(bytes, Default::default()), to).map(drop)
            }
            Self::Zstd => {
                let mut encoder = zstd::Encoder::new(to, 0)?;
                encoder.include_checksum(true)?;
                encoder.write_all(bytes)?;
                encoder.finish().map(drop)
            }
        }
    }
}

/// Members end to end, and after them perhaps the zeros that fill a tape's last block.
struct GzipMembers<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for GzipMembers<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let read = member.read(buffer)?;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            let mut rest = self.0.take().expect("matched above").into_inner();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            if !rest.fill_buf()?.is_empty() {
                self.0 = Some(GzDecoder::new(rest));
            }
        }
        Ok(0)
    }
}

/// A name's extension in lower case, or nothing.
pub fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// A name's extension in lower case, before any ending that names a compression.
pub(crate) fn inner_ending(path: &Path) -> String {
    ending(&Compression::split_name(path).1)
}
