//! How a batch of messages travels: as it is between threads, as bytes between processes.

use std::any::{Any, TypeId};
use std::io::Write;

use bincode::Options;
use serde::de::DeserializeOwned;
use timely::Accountable;
use timely::bytes::arc::Bytes;
use timely::communication::Push;
use timely::dataflow::channels::pushers::exchange::Distributor;
use timely::dataflow::channels::{ContainerBytes, Message, Stamp};

use crate::prelude::*;

/// Anything that workers can send to each other.
pub trait Data: Clone + Send + Serialize + DeserializeOwned + 'static {}
impl<T: Clone + Send + Serialize + DeserializeOwned + 'static> Data for T {}

/// The encoding of messages between processes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wire {
    /// Integers, ids and small tuples of them go through abomonation, if that feature is on, and
    /// everything else through serde.
    #[default]
    Auto,
    /// Everything goes through serde.
    Serde,
}

/// Copies batches of one type to and from bytes without looking at them.
pub(super) struct PlainCodec {
    pub write: fn(&dyn Any, &mut dyn Write),
    pub read: fn(&[u8]) -> Box<dyn Any>,
}

fn plain_codec(wire: Wire, item: TypeId) -> Option<PlainCodec> {
    match (wire, item) {
        #[cfg(feature = "abomonation")]
        (Wire::Auto, item) => super::plain::codec(item),
        _ => None,
    }
}

/// What a packet is for, so that one superstep can carry several types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tag {
    Messages,
    Requests,
    Reports,
}

const OUT_OF_STEP: &str = "the workers are not running the same steps";

/// A vector of messages with its type erased, so that the code that sends it is compiled once.
pub(super) trait Batch: Any + Send {
    fn item_type(&self) -> TypeId;
    fn size_in_memory(&self) -> usize;
    fn serialized_size(&self) -> usize;
    fn write(&self, writer: &mut dyn Write);
}

impl<T: Data> Batch for Vec<T> {
    fn item_type(&self) -> TypeId {
        TypeId::of::<T>()
    }

    fn size_in_memory(&self) -> usize {
        size_of_val(self.as_slice())
    }

    fn serialized_size(&self) -> usize {
        bincode::serialized_size(self).expect("a message could not be serialized") as usize
    }

    fn write(&self, writer: &mut dyn Write) {
        // The same bytes as `serialize_into`, which would compile a second pass that counts them.
        let mut serializer = bincode::Serializer::new(writer, bincode::options().with_fixint_encoding());
        self.serialize(&mut serializer).expect("a message could not be serialized");
    }
}

enum Contents {
    Typed(Box<dyn Batch>, Option<PlainCodec>),
    Encoded { bytes: Bytes, plain: bool },
}

/// One batch on its way to one worker. Its type is erased, so that a single dataflow serves all programs.
pub(super) struct Packet {
    pub from: WorkerIndex,
    pub to: WorkerIndex,
    pub tag: Tag,
    /// The length of the contents once encoded.
    pub size: usize,
    contents: Contents,
}

impl Packet {
    pub fn new(from: WorkerIndex, to: WorkerIndex, tag: Tag, batch: Box<dyn Batch>, wire: Wire) -> Self {
        let codec = plain_codec(wire, batch.item_type());
        let size = match codec {
            _ if from == to => 0,
            Some(_) => batch.size_in_memory(),
            None => batch.serialized_size(),
        };
        Self { from, to, tag, size, contents: Contents::Typed(batch, codec) }
    }

    pub fn open<T: Data>(self) -> Vec<T> {
        let batch = self.decode(TypeId::of::<T>(), |bytes| {
            Box::new(bincode::deserialize::<Vec<T>>(bytes).expect(OUT_OF_STEP))
        });
        *batch.downcast().expect(OUT_OF_STEP)
    }

    /// Opens a packet of one item.
    pub fn open_one<T: Data>(self) -> T {
        self.open().pop().expect(OUT_OF_STEP)
    }

    fn decode(self, item: TypeId, deserialize: fn(&[u8]) -> Box<dyn Any>) -> Box<dyn Any> {
        match self.contents {
            Contents::Typed(batch, _) => batch,
            Contents::Encoded { bytes, plain: true } => {
                (plain_codec(Wire::Auto, item).expect(OUT_OF_STEP).read)(&bytes[..self.size])
            }
            Contents::Encoded { bytes, plain: false } => deserialize(&bytes[..self.size]),
        }
    }

    /// Inserts it among packets that are sorted by sender.
    pub fn insert_by_sender(self, packets: &mut Vec<Self>) {
        packets.insert(packets.partition_point(|other| other.from < self.from), self);
    }
}

/// timely's container: one packet, or none once it has been taken out.
#[derive(Default)]
pub(super) struct Envelope(pub Option<Packet>);

impl Accountable for Envelope {
    fn record_count(&self) -> i64 {
        self.0.is_some().into()
    }
}

/// Sender, receiver, tag, whether plain, and size.
type Header = (u32, u32, u32, u32, u64);
const HEADER_BYTES: usize = 24;

impl ContainerBytes for Envelope {
    fn from_bytes(mut bytes: Bytes) -> Self {
        let header = bytes.extract_to(HEADER_BYTES);
        let (from, to, tag, plain, size): Header = bincode::deserialize(&header).expect("a whole header");
        Self(Some(Packet {
            from: WorkerIndex(from),
            to: WorkerIndex(to),
            tag: [Tag::Messages, Tag::Requests, Tag::Reports][tag as usize],
            size: size as usize,
            contents: Contents::Encoded { bytes, plain: plain == 1 },
        }))
    }

    fn length_in_bytes(&self) -> usize {
        HEADER_BYTES + self.0.as_ref().map_or(0, |packet| packet.size.next_multiple_of(8))
    }

    fn into_bytes<W: Write>(&self, writer: &mut W) {
        const RESERVED: &str = "timely reserved `length_in_bytes`";
        let Some(Packet { from, to, tag, size, contents: Contents::Typed(batch, codec) }) = &self.0 else {
            unreachable!("only packets that were made here are sent");
        };
        let header: Header = (from.0, to.0, *tag as u32, codec.is_some().into(), *size as u64);
        bincode::serialize_into(&mut *writer, &header).expect(RESERVED);
        match codec {
            Some(codec) => (codec.write)(batch.as_ref(), writer),
            None => batch.write(writer),
        }
        writer.write_all(&[0; 8][..size.next_multiple_of(8) - size]).expect(RESERVED);
    }
}

/// Routes each envelope whole, to the worker written on it.
pub(super) struct ByAddress;

impl Distributor<Envelope> for ByAddress {
    fn partition<T: Clone, P: Push<Message<T, Envelope>>>(
        &mut self,
        envelope: &mut Envelope,
        stamp: &Stamp<T>,
        pushers: &mut [P],
    ) {
        if let Some(to) = envelope.0.as_ref().map(|packet| packet.to) {
            Message::push_at(envelope, stamp.clone(), &mut pushers[to]);
            // A serializing pusher hands the packet back.
            envelope.0 = None;
        }
    }

    fn flush<T: Clone, P: Push<Message<T, Envelope>>>(&mut self, _: &Stamp<T>, _: &mut [P]) {}
}
