//! Measures the depth of a Parquet file's schema, which the parquet crate would follow by recursion.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

/// The field of the footer that lists the schema's nodes, and the field of a node that counts its children.
const CHILDREN: [i64; 2] = [2, 5];

/// Walks over values in Thrift's compact encoding.
struct Walk<'a> {
    bytes: &'a [u8],
    /// The fields that lead to the present value.
    path: Vec<i64>,
    /// For each node of the schema, in preorder.
    children: Vec<i64>,
}

impl Walk<'_> {
    fn unsigned(&mut self) -> Option<u64> {
        let length = self.bytes.iter().take(10).position(|&byte| byte < 0x80)? + 1;
        Some(
            self.bytes
                .split_off(..length)?
                .iter()
                .rfold(0, |value, &byte| value << 7 | u64::from(byte & 0x7f)),
        )
    }

    fn signed(&mut self) -> Option<i64> {
        self.unsigned().map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    /// `room` bounds the recursion.
    fn value(&mut self, kind: u8, room: u8) -> Option<()> {
        let room = room.checked_sub(1)?;
        match kind {
            // A byte or a boolean in a list, and a double.
            1..=3 | 7 => drop(self.bytes.split_off(..if kind == 7 { 8 } else { 1 })?),
            4..=6 if self.path == CHILDREN => *self.children.last_mut()? = self.signed()?,
            4..=6 => drop(self.signed()?),
            8 => drop(self.unsigned().and_then(|length| self.bytes.split_off(..length as usize))?),
            9 | 10 => {
                let head = *self.bytes.split_off_first()?;
                for _ in 0..if head >> 4 == 15 { self.unsigned()? } else { u64::from(head >> 4) } {
                    self.value(head & 15, room)?;
                }
            }
            12 => self.fields(room)?,
            _ => return None,
        }
        Some(())
    }

    fn fields(&mut self, room: u8) -> Option<()> {
        if self.path == CHILDREN[..1] {
            self.children.push(0);
        }
        let mut field = 0_i64;
        while let head @ 1.. = *self.bytes.split_off_first()? {
            field = if head >> 4 == 0 { self.signed()? } else { field.wrapping_add(i64::from(head >> 4)) };
            self.path.push(field);
            // A boolean field has its value in its kind.
            if head & 15 > 2 {
                self.value(head & 15, room)?;
            }
            self.path.pop();
        }
        Some(())
    }
}

/// As far as the footer can be read. The parquet crate has the words for one that is damaged.
pub(super) fn schema_depth(mut file: &File) -> std::io::Result<usize> {
    let (mut length, mut footer) = ([0; 4], Vec::new());
    let end = file.seek(SeekFrom::End(-8))?;
    file.read_exact(&mut length)?;
    file.seek(SeekFrom::Start(end.saturating_sub(u32::from_le_bytes(length).into())))?;
    file.read_to_end(&mut footer)?;
    let mut walk = Walk { bytes: &footer, path: Vec::new(), children: Vec::new() };
    walk.fields(32);
    // The children that each open group has yet to get.
    let mut open: Vec<i64> = Vec::new();
    let mut deepest = 0;
    for children in walk.children {
        while open.pop_if(|left| *left <= 0).is_some() {}
        if let Some(left) = open.last_mut() {
            *left -= 1;
        }
        deepest = deepest.max(open.len());
        open.push(children);
    }
    Ok(deepest)
}
