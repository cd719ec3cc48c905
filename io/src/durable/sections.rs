//! The sections of a snapshot as bytes.

use tidegraph_engine::rows::{SavedSlots, Section, Vertex};

use crate::files::{Decoder, Encoder};

const SLOTS: u32 = 5;
const WITNESSES: u32 = 6;
const STATES: u32 = 7;

pub(super) fn is_kind(kind: u32) -> bool {
    [SLOTS, WITNESSES, STATES].contains(&kind)
}

/// Appends a section of this home, and returns its kind.
pub(super) fn encode(home: u32, section: &Section, encoder: &mut Encoder) -> u32 {
    encoder.u32(home);
    match section {
        Section::Slots(SavedSlots { first, names, marks, lengths, addresses, weights, parallels }) => {
            encoder.u32(*first);
            encoder.array(marks, |mark| [*mark]);
            for name in names {
                encoder.token(name.token());
            }
            encoder.array(lengths, |length| length.to_le_bytes());
            encoder.array(addresses, |address| address.to_le_bytes());
            encoder.array(weights, |weight| weight.to_le_bytes());
            for ([a, b], weights) in parallels {
                encoder.u32(*a);
                encoder.u32(*b);
                encoder.array(weights, |weight| weight.to_le_bytes());
            }
            SLOTS
        }
        Section::Witnesses(witnesses) => {
            for (name, id) in witnesses {
                encoder.token(name.token());
                encoder.u64(*id);
            }
            WITNESSES
        }
        Section::States(bytes) => {
            encoder.0.extend_from_slice(bytes);
            STATES
        }
    }
}

fn weights(bytes: &mut Decoder) -> Option<Vec<f64>> {
    bytes.array(f64::from_le_bytes).filter(|weights| !weights.iter().any(|weight| weight.is_nan()))
}

/// Adds a section with its home, or gives `None` if it is malformed. A home's states are joined.
pub(super) fn decode(kind: u32, payload: &[u8], sections: &mut Vec<(u32, Section)>) -> Option<()> {
    let bytes = &mut Decoder(payload);
    let home = bytes.u32()?;
    let section = match kind {
        SLOTS => {
            let (first, marks) = (bytes.u32()?, bytes.array(u8::from_le_bytes)?);
            let mut names = Vec::with_capacity(marks.len());
            for _ in &marks {
                names.push(Vertex::from(bytes.token()?));
            }
            let (lengths, addresses) = (bytes.array(u32::from_le_bytes)?, bytes.array(u32::from_le_bytes)?);
            let mut slots = SavedSlots {
                first,
                names,
                marks,
                lengths,
                addresses,
                weights: weights(bytes)?,
                parallels: Vec::new(),
            };
            while !bytes.0.is_empty() {
                slots.parallels.push(([bytes.u32()?, bytes.u32()?], weights(bytes)?));
            }
            Section::Slots(slots)
        }
        WITNESSES => {
            let mut witnesses = Vec::new();
            while !bytes.0.is_empty() {
                witnesses.push((bytes.token()?.into(), bytes.id()?));
            }
            Section::Witnesses(witnesses)
        }
        _ => match sections.pop_if(|last| last.0 == home && matches!(last.1, Section::States(_))) {
            Some((_, Section::States(mut states))) => {
                states.extend_from_slice(bytes.0);
                Section::States(states)
            }
            _ => Section::States(bytes.0.to_vec()),
        },
    };
    sections.push((home, section));
    Some(())
}
