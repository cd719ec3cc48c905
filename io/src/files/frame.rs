//! Frames: a kind, a length and two checksums, then a payload.
//!
//! The header has a checksum of its own, so that a damaged length is not mistaken for a file that ends early.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::path::Path;

use super::{Decoder, Encoder};

/// A file begins with twelve bytes that say what it is, and four of its version.
pub(crate) const HEAD: u64 = 16;
pub(crate) const HEADER: usize = 16;

pub(crate) fn head(magic: &[u8; 12], version: u32) -> Vec<u8> {
    [&magic[..], &version.to_le_bytes()].concat()
}

impl Encoder {
    /// Makes a frame of what has been encoded, and starts afresh.
    pub fn frame(&mut self, kind: u32) -> Vec<u8> {
        let frame = Frame::round(&self.0, kind);
        self.0.clear();
        frame
    }
}

/// Why a stored file cannot be read.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Damage {
    #[error("it cannot be read ({0})")]
    Io(#[from] io::Error),
    #[error("it is cut short")]
    CutShort,
    #[error("it is damaged at byte {0}")]
    At(u64),
    #[error("it is damaged: its parts do not fit together")]
    Misfit,
    #[error("it has format version {0}, which only a later release of tidegraph reads")]
    Version(u32),
}

#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub kind: u32,
    /// Where its header is.
    pub start: u64,
    pub length: u32,
    pub checksum: u32,
}

impl Frame {
    /// The bytes of a frame with this payload.
    pub fn round(payload: &[u8], kind: u32) -> Vec<u8> {
        let mut frame = Encoder(Vec::with_capacity(HEADER + payload.len()));
        frame.u32(kind);
        frame.u32(u32::try_from(payload.len()).expect("payloads are cut into pieces"));
        frame.u32(crc32fast::hash(payload));
        frame.u32(crc32fast::hash(&frame.0));
        frame.0.extend_from_slice(payload);
        frame.0
    }

    /// The frame at `start`, if the bytes from there begin with a sound header.
    pub fn parse(bytes: &[u8], start: u64) -> Option<Self> {
        let mut words = Decoder(bytes);
        let frame = Self { start, kind: words.u32()?, length: words.u32()?, checksum: words.u32()? };
        (words.u32()? == crc32fast::hash(&bytes[..HEADER - 4])).then_some(frame)
    }

    /// Whether the payload has the checksum that the header gives.
    pub fn holds(&self, payload: &[u8]) -> bool {
        crc32fast::hash(payload) == self.checksum
    }

    pub fn end(&self) -> u64 {
        self.start + HEADER as u64 + u64::from(self.length)
    }

    pub fn damage(&self) -> Damage {
        Damage::At(self.start)
    }
}

pub(crate) struct Frames {
    file: BufReader<File>,
    /// Where `file` is.
    offset: u64,
    pub version: u32,
    pub size: u64,
    /// Where the next frame begins.
    pub position: u64,
    payload: Vec<u8>,
}

impl Frames {
    /// Checks a file's magic bytes, and that its version is from 1 to `latest`.
    pub fn open(mut file: File, magic: &[u8; 12], latest: u32) -> Result<Self, Damage> {
        let size = file.metadata()?.len();
        let mut head = [0; HEAD as usize];
        if size < HEAD {
            return Err(Damage::CutShort);
        }
        file.rewind()?;
        file.read_exact(&mut head)?;
        match head.strip_prefix(magic).and_then(|rest| Decoder(rest).u32()) {
            None | Some(0) => Err(Damage::At(0)),
            Some(version) if version > latest => Err(Damage::Version(version)),
            Some(version) => Ok(Self {
                file: BufReader::new(file),
                offset: HEAD,
                version,
                size,
                position: HEAD,
                payload: Vec::new(),
            }),
        }
    }

    /// The next header, or `None` at the very end. The payload is known to be in the file.
    pub fn next(&mut self) -> Result<Option<Frame>, Damage> {
        let start = self.position;
        match self.size - start {
            0 => return Ok(None),
            rest if rest < HEADER as u64 => return Err(Damage::CutShort),
            _ => {}
        };
        let mut header = [0; HEADER];
        self.read_at(start, &mut header)?;
        let frame = Frame::parse(&header, start).ok_or(Damage::At(start))?;
        if frame.end() > self.size {
            return Err(Damage::CutShort);
        }
        self.position = frame.end();
        Ok(Some(frame))
    }

    pub fn payload(&mut self, frame: &Frame) -> Result<&[u8], Damage> {
        let mut payload = std::mem::take(&mut self.payload);
        payload.clear();
        self.append_payload(frame, &mut payload)?;
        self.payload = payload;
        Ok(&self.payload)
    }

    pub fn append_payload(&mut self, frame: &Frame, bytes: &mut Vec<u8>) -> Result<(), Damage> {
        let start = bytes.len();
        bytes.resize(start + frame.length as usize, 0);
        self.read_at(frame.start + HEADER as u64, &mut bytes[start..])?;
        if frame.holds(&bytes[start..]) { Ok(()) } else { Err(frame.damage()) }
    }

    fn read_at(&mut self, start: u64, bytes: &mut [u8]) -> io::Result<()> {
        self.file.seek_relative(start as i64 - self.offset as i64)?;
        self.offset = start + bytes.len() as u64;
        self.file.read_exact(bytes)
    }

    /// The bytes from `start` to where the file ended when it was opened.
    pub fn rest(&mut self, start: u64) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; (self.size - start) as usize];
        self.read_at(start, &mut bytes)?;
        Ok(bytes)
    }

    /// What `read` makes of a payload. It returns `None` if that is malformed.
    pub fn decode<T>(
        &mut self,
        frame: &Frame,
        read: impl FnOnce(&mut Decoder) -> Option<T>,
    ) -> Result<T, Damage> {
        let mut decoder = Decoder(self.payload(frame)?);
        match read(&mut decoder) {
            Some(value) if decoder.0.is_empty() => Ok(value),
            _ => Err(frame.damage()),
        }
    }
}

/// Whether a path is a file that begins with these magic bytes.
pub(crate) fn has_magic<const N: usize>(path: &Path, magic: &[u8; N]) -> bool {
    let mut first = [0; N];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut first)).is_ok()
        && first == *magic
}
