//! What the log has of a batch, as bytes: its updates, its token, and what it changed.

use serde::{Deserialize, Serialize};
use tidegraph_engine::rows::{
    self, IdEvent, IdEventKind, Row, RowChange, Token, Update, Vertex, Weight, Witness,
};

use crate::files::{Decoder, Encoder};

/// The bytes after which a frame of records ends.
pub(super) const FRAME_BYTES: usize = 1 << 20;
const RUN_BYTES: usize = FRAME_BYTES / 16;

const TOKEN: u8 = 7;
const CHANGES: u8 = 8;
const WITNESS: u8 = 9;
const NEXT_ID: u8 = 10;
const EVENT_KINDS: [IdEventKind; 4] =
    [IdEventKind::Created, IdEventKind::Split, IdEventKind::Merged, IdEventKind::Removed];

/// Records as they are logged, in runs that are much shorter than a frame.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Records(pub(super) Vec<Vec<u8>>);

impl Records {
    #[inline]
    pub fn push(&mut self, update: &Update) {
        self.write(|run| encode(update, run));
    }

    #[inline]
    fn write(&mut self, encode: impl FnOnce(&mut Encoder)) {
        let mut run = Encoder(self.0.pop_if(|run| run.len() < RUN_BYTES).unwrap_or_default());
        encode(&mut run);
        self.0.push(run.0);
    }

    pub(super) fn push_position(&mut self, token: Option<&str>, next_id: Option<u64>) {
        self.write(|run| {
            if let Some(token) = token {
                run.0.push(TOKEN);
                run.text(token);
            }
            if let Some(id) = next_id {
                run.0.push(NEXT_ID);
                run.u64(id);
            }
        });
    }

    pub fn push_witnesses(&mut self, witnesses: &[Witness]) {
        for (name, id) in witnesses {
            self.write(|run| {
                run.0.push(WITNESS);
                run.token(name.token());
                run.u64(*id);
            });
        }
    }

    /// Adds rows that go (-1) and come (1).
    pub fn push_changes<'a>(&mut self, changes: impl Iterator<Item = (&'a Row, isize)>) {
        self.push_printed(changes, |(row, sign), bytes| encode_change(row, sign, bytes));
    }

    /// Adds events, and with that says that the batch's changes are kept, even if there are none.
    pub fn push_events(&mut self, events: &[IdEvent]) {
        self.push_printed(events.iter(), |event, bytes| {
            let kind = EVENT_KINDS.iter().position(|&kind| kind == event.kind).expect("every kind is listed");
            bytes.0.extend([0, kind as u8]);
            for number in [event.from.unwrap_or(0), event.to.unwrap_or(0), event.members] {
                bytes.token(Token::Integer(number));
            }
        });
    }

    /// Adds one or more records of what was printed. Each has its length, so that resuming can pass over it.
    fn push_printed<T>(&mut self, items: impl Iterator<Item = T>, encode: impl Fn(T, &mut Encoder)) {
        let mut items = items.peekable();
        loop {
            self.write(|run| {
                run.0.push(CHANGES);
                run.u32(0);
                let start = run.0.len();
                while let Some(item) = items.next_if(|_| run.0.len() < 2 * RUN_BYTES) {
                    encode(item, run);
                }
                let length = (run.0.len() - start) as u32;
                run.0[start - 4..start].copy_from_slice(&length.to_le_bytes());
            });
            if items.peek().is_none() {
                return;
            }
        }
    }

    pub fn bytes(&self) -> u64 {
        self.0.iter().map(|run| run.len() as u64).sum()
    }

    pub fn append(&mut self, mut later: Self) {
        self.0.append(&mut later.0);
    }
}

/// A stored record, with its names borrowed from the bytes.
pub(super) enum Record<'a> {
    /// An edge whose weight is not kept is stored with the largest, which takes no bytes.
    AddEdge([Token<'a>; 2], f64),
    RemoveEdge([Token<'a>; 2]),
    AddVertex(Token<'a>),
    RemoveVertex(Token<'a>),
    /// Only in a multigraph, and so from version 2 on.
    RemoveWeightedEdge([Token<'a>; 2], f64),
    /// The rest are from version 4 on.
    Token(&'a str),
    /// For [`decode_changes`].
    Changes(&'a [u8]),
    Witness(Token<'a>, u64),
    NextId(u64),
}

/// Appends an update's record: a tag, its vertices, and its weight if that is stored.
#[inline]
fn encode(update: &Update, encoder: &mut Encoder) {
    let (tag, names, weight): (u8, &[&Vertex], _) = match update {
        Update::AddEdge(a, b, f64::MAX) => (1, &[a, b], None),
        Update::AddEdge(a, b, weight) => (2, &[a, b], Some(weight)),
        Update::RemoveEdge(a, b) => (3, &[a, b], None),
        Update::AddVertex(vertex) => (4, &[vertex], None),
        Update::RemoveVertex(vertex) => (5, &[vertex], None),
        Update::RemoveWeightedEdge(a, b, weight) => (6, &[a, b], Some(weight)),
        _ => unreachable!("{update:?} cannot be read from a line"),
    };
    encoder.0.push(tag);
    for name in names {
        encoder.token(name.token());
    }
    if let Some(weight) = weight {
        encoder.u64(weight.to_bits());
    }
}

impl<'a> Record<'a> {
    pub fn into_update(self) -> Option<Update> {
        Some(match self {
            Self::AddEdge([a, b], weight) => Update::AddEdge(a.into(), b.into(), weight),
            Self::RemoveEdge([a, b]) => Update::RemoveEdge(a.into(), b.into()),
            Self::AddVertex(vertex) => Update::AddVertex(vertex.into()),
            Self::RemoveVertex(vertex) => Update::RemoveVertex(vertex.into()),
            Self::RemoveWeightedEdge([a, b], weight) => {
                Update::RemoveWeightedEdge(a.into(), b.into(), weight)
            }
            _ => return None,
        })
    }

    /// Visits the records in the rest of a payload.
    #[inline]
    pub fn decode_all(bytes: &mut Decoder<'a>, mut visit: impl FnMut(Self) -> Option<()>) -> Option<()> {
        while let Some(tag) = bytes.u8() {
            visit(match tag {
                1 => Self::AddEdge([bytes.token()?, bytes.token()?], f64::MAX),
                2 => Self::AddEdge([bytes.token()?, bytes.token()?], bytes.weight()?),
                3 => Self::RemoveEdge([bytes.token()?, bytes.token()?]),
                4 => Self::AddVertex(bytes.token()?),
                5 => Self::RemoveVertex(bytes.token()?),
                6 => Self::RemoveWeightedEdge([bytes.token()?, bytes.token()?], bytes.weight()?),
                TOKEN => Self::Token(bytes.text()?),
                CHANGES => Self::Changes(bytes.u32().and_then(|length| bytes.bytes(length as usize))?),
                WITNESS => Self::Witness(bytes.token()?, bytes.id()?),
                NEXT_ID => Self::NextId(bytes.id()?),
                _ => return None,
            })?;
        }
        Some(())
    }
}

/// Appends a row: its shape, with the top bit set if it goes, and its cells.
#[inline]
fn encode_change(row: &Row, sign: isize, bytes: &mut Encoder) {
    let shape = match row {
        Row::Single(_) => 1,
        Row::Pair(_) => 2,
        Row::Triple(_) => 3,
        Row::Counted(..) => 4,
        Row::Weighted(..) => 5,
        Row::Record(_) => 6,
    };
    bytes.0.push(shape | if sign < 0 { 0x80 } else { 0 });
    match row {
        Row::Counted(_, count) => bytes.u32(*count),
        Row::Weighted(_, weight) => bytes.u64(weight.0.to_bits()),
        Row::Record(record) => {
            bytes.array(&record.encoded, |byte| [*byte]);
            bytes.u32(record.cells.len() as u32);
        }
        _ => {}
    }
    for vertex in row.vertices() {
        bytes.token(vertex.token());
    }
}

/// Reads a record of what was printed. `None` if it is malformed.
pub(super) fn decode_changes(
    record: &[u8],
    changes: &mut Vec<RowChange>,
    events: &mut Vec<IdEvent>,
) -> Option<()> {
    let bytes = &mut Decoder(record);
    let vertex = |bytes: &mut Decoder| bytes.token().map(Vertex::from);
    while let Some(first) = bytes.u8() {
        let row = match first & 0x7f {
            0 => {
                let kind = *EVENT_KINDS.get(usize::from(bytes.u8()?))?;
                let [from, to, members] = [(); 3].map(|()| vertex(bytes)?.as_integer());
                let id = |number: u64| (number > 0).then_some(number);
                events.push(IdEvent::new(kind, id(from?), id(to?), members?));
                continue;
            }
            1 => Row::Single(vertex(bytes)?),
            2 => Row::Pair([vertex(bytes)?, vertex(bytes)?]),
            3 => Row::Triple([vertex(bytes)?, vertex(bytes)?, vertex(bytes)?]),
            4 => bytes.u32().and_then(|count| Some(Row::Counted(vertex(bytes)?, count)))?,
            5 => bytes
                .weight()
                .and_then(|weight| Some(Row::Weighted([vertex(bytes)?, vertex(bytes)?], Weight(weight))))?,
            6 => {
                let (encoded, count) =
                    (bytes.array(u8::from_le_bytes)?, bytes.u32().filter(|&count| count > 0)?);
                let cells = (0..count).map(|_| vertex(bytes)).collect::<Option<_>>()?;
                Row::Record(Box::new(rows::Record { cells, encoded }))
            }
            _ => return None,
        };
        changes.push((row, if first & 0x80 == 0 { 1 } else { -1 }));
    }
    Some(())
}
