//! Numbers and names as bytes, little-endian. Written out here, so that no crate's release can change them.

use crate::Token;

#[derive(Default)]
pub(crate) struct Encoder(pub Vec<u8>);

impl Encoder {
    #[inline]
    pub fn u32(&mut self, value: u32) {
        self.0.extend_from_slice(&value.to_le_bytes());
    }

    #[inline]
    pub fn u64(&mut self, value: u64) {
        self.0.extend_from_slice(&value.to_le_bytes());
    }

    pub fn text(&mut self, text: &str) {
        self.u32(text.len() as u32);
        self.0.extend_from_slice(text.as_bytes());
    }

    /// The number of items, and the bytes of each.
    pub fn array<T, const N: usize>(&mut self, items: &[T], bytes: impl Fn(&T) -> [u8; N]) {
        self.u64(items.len() as u64);
        self.0.extend(items.iter().flat_map(bytes));
    }

    /// A byte with the width of an integer, or 0 before a text.
    #[inline]
    pub fn token(&mut self, token: Token) {
        match token {
            Token::Integer(value) => {
                let width = (value | 1).ilog2() as usize / 8 + 1;
                self.0.push(width as u8);
                // Writing all eight bytes and dropping the high zeros avoids a copy of varying length.
                self.u64(value);
                self.0.truncate(self.0.len() - 8 + width);
            }
            Token::Text(text) => {
                self.0.push(0);
                self.text(text);
            }
        }
    }
}

/// Reads what an [`Encoder`] wrote. Each method returns `None` for malformed bytes.
pub(crate) struct Decoder<'a>(pub &'a [u8]);

impl<'a> Decoder<'a> {
    #[inline]
    pub fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    #[inline]
    pub fn u8(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    #[inline]
    pub fn u32(&mut self) -> Option<u32> {
        self.bytes(4)?.try_into().ok().map(u32::from_le_bytes)
    }

    #[inline]
    pub fn u64(&mut self) -> Option<u64> {
        self.bytes(8)?.try_into().ok().map(u64::from_le_bytes)
    }

    #[inline]
    pub fn weight(&mut self) -> Option<f64> {
        self.u64().map(f64::from_bits).filter(|weight| !weight.is_nan())
    }

    /// A lasting id.
    pub fn id(&mut self) -> Option<u64> {
        self.u64().filter(|id| (1..1 << 63).contains(id))
    }

    pub fn array<T, const N: usize>(&mut self, item: impl Fn([u8; N]) -> T) -> Option<Vec<T>> {
        let length = usize::try_from(self.u64()?).ok()?.checked_mul(N)?;
        Some(self.bytes(length)?.as_chunks().0.iter().map(|&bytes| item(bytes)).collect())
    }

    pub fn text(&mut self) -> Option<&'a str> {
        let length = self.u32()?;
        std::str::from_utf8(self.bytes(length as usize)?).ok()
    }

    #[inline]
    pub fn token(&mut self) -> Option<Token<'a>> {
        match self.u8()? {
            0 => self.text().map(Token::parse),
            width @ 1..=8 => {
                let bytes = self.bytes(width.into())?;
                Some(Token::Integer(bytes.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte))))
            }
            _ => None,
        }
    }
}
