//! The only use of abomonation.
//!
//! abomonation is unsound for types with padding, pointers or invalid bit patterns (RUSTSEC-2021-0120).
//! It is therefore reached only through the closed list below, whose types are made of integers and
//! floats alone and are checked at compile time to have no padding. Its bytes are never stored.
#![allow(unsafe_code)]

use std::any::{Any, TypeId};
use std::io::Write;

use abomonation::Abomonation;

use super::VertexId;
use super::wire::PlainCodec;

impl Abomonation for VertexId {}

macro_rules! plain_types {
    ($($plain:ty = $bytes:literal),* $(,)?) => {
        pub(super) fn codec(wanted: TypeId) -> Option<PlainCodec> {
            $(
                const { assert!(size_of::<$plain>() == $bytes && align_of::<$plain>() <= align_of::<u64>()) };
                if wanted == TypeId::of::<$plain>() {
                    return Some(PlainCodec { write: write::<$plain>, read: read::<$plain> });
                }
            )*
            None
        }
    };
}

// Each type, with the sum of its fields' sizes.
plain_types! {
    u8 = 1, u32 = 4, u64 = 8, f64 = 8, VertexId = 4,
    [u32; 2] = 8, [u32; 3] = 12, [u32; 4] = 16,
    [VertexId; 2] = 8, [VertexId; 3] = 12, [VertexId; 4] = 16,
    (VertexId, ()) = 4, (VertexId, u32) = 8, (VertexId, VertexId) = 8,
    (VertexId, [u32; 2]) = 12, (VertexId, [VertexId; 2]) = 12, (VertexId, [VertexId; 3]) = 16,
    ([VertexId; 2], f64) = 16, ([VertexId; 2], [VertexId; 3]) = 20,
}

/// Items go as fixed arrays and not as a `Vec`, whose pointer and length would have to be trusted.
const RUN: usize = 32;

fn write<T: Abomonation + 'static>(batch: &dyn Any, mut writer: &mut dyn Write) {
    let (runs, rest) = batch.downcast_ref::<Vec<T>>().expect("the codec of this type").as_chunks::<RUN>();
    for run in runs {
        // SAFETY: T is on the list: it has no padding to read and no pointer to follow.
        unsafe { abomonation::encode(run, &mut writer) }.expect("room was reserved for the batch");
    }
    for item in rest {
        // SAFETY: as for a run.
        unsafe { abomonation::encode(item, &mut writer) }.expect("room was reserved for the batch");
    }
}

fn read<T: Abomonation + Copy + 'static>(bytes: &[u8]) -> Box<dyn Any> {
    assert!(bytes.len().is_multiple_of(size_of::<T>()), "a batch was cut short");
    let mut aligned = vec![0_u64; bytes.len().div_ceil(8)];
    let buffer = &mut bytemuck::cast_slice_mut(&mut aligned)[..bytes.len()];
    buffer.copy_from_slice(bytes);
    let batch: Vec<T> = buffer
        .chunks_exact_mut(size_of::<T>())
        // SAFETY: T is on the list, so any bytes are a T. The chunk has T's size, and starts a whole
        // number of Ts into a buffer that is aligned for T.
        .map(|item| *unsafe { abomonation::decode::<T>(item) }.expect("a whole item").0)
        .collect();
    Box::new(batch)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_of_any_length_survive_an_unaligned_buffer() {
        for length in [0, 1, 31, 32, 33, 100] {
            let batch: Vec<_> =
                (0..length).map(|i| ([VertexId(i), VertexId(!i)], f64::from(i) / 3.0)).collect();
            let codec = codec(TypeId::of::<([VertexId; 2], f64)>()).unwrap();
            let mut bytes = vec![0];
            (codec.write)(&batch, &mut bytes);
            assert_eq!((codec.read)(&bytes[1..]).downcast_ref(), Some(&batch));
        }
    }

    #[test]
    fn padded_and_owning_types_are_not_plain() {
        assert!(codec(TypeId::of::<(VertexId, u64)>()).is_none());
        assert!(codec(TypeId::of::<String>()).is_none());
        assert!(codec(TypeId::of::<bool>()).is_none());
    }
}
