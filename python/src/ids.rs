//! Turns vertices back into the type that they came in.

use std::fmt::Write;
use std::sync::Arc;

use arrow_array::builder::GenericStringBuilder;
use arrow_array::types::{
    ArrowPrimitiveType, Int8Type, Int16Type, Int32Type, Int64Type, UInt8Type, UInt16Type, UInt32Type,
    UInt64Type,
};
use arrow_array::{ArrayRef, OffsetSizeTrait, PrimitiveArray};
use arrow_schema::DataType;
use tidegraph::IdRange;

#[derive(Clone, Debug, PartialEq)]
pub enum IdType {
    /// Integers if all ids are, and else texts.
    ByContent,
    /// This type, if all ids fit it.
    Exactly(DataType),
}

impl IdType {
    /// For ids from a column of this type.
    pub fn of(kind: &DataType) -> Self {
        match kind {
            DataType::Dictionary(_, values) => Self::of(values),
            DataType::RunEndEncoded(_, values) => Self::of(values.data_type()),
            DataType::Utf8 => Self::Exactly(DataType::Utf8),
            DataType::LargeUtf8
            | DataType::Utf8View
            | DataType::Binary
            | DataType::LargeBinary
            | DataType::BinaryView
            | DataType::FixedSizeBinary(_) => Self::Exactly(DataType::LargeUtf8),
            _ if kind.is_integer() => Self::Exactly(kind.clone()),
            _ => Self::ByContent,
        }
    }

    /// Arrow's name for the type, or `auto`.
    pub fn name(&self) -> String {
        match self {
            Self::ByContent => "auto".to_owned(),
            Self::Exactly(kind) => kind.to_string(),
        }
    }

    pub fn named(name: &str) -> Self {
        name.parse().map_or(Self::ByContent, |kind| Self::of(&kind))
    }

    pub fn in_words(&self) -> String {
        if self.is_text() { "texts".to_owned() } else { format!("integers ({})", self.name().to_lowercase()) }
    }

    pub fn holds(&self, range: IdRange) -> bool {
        match (self, range) {
            (_, IdRange::Empty) => true,
            _ if self.is_text() => true,
            (Self::Exactly(kind), IdRange::Integers { least, most }) => {
                holds(kind, [least.into(), most.into()])
            }
            _ => false,
        }
    }

    /// This type if it holds the range, and else the first that does of 64-bit integers and texts.
    pub fn holding(&self, range: IdRange) -> Self {
        [self.clone(), Self::Exactly(DataType::Int64), Self::Exactly(DataType::UInt64)]
            .into_iter()
            .find(|kind| kind.holds(range))
            .unwrap_or(Self::Exactly(DataType::LargeUtf8))
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Self::Exactly(DataType::Utf8 | DataType::LargeUtf8))
    }

    /// For ids from two columns.
    pub fn with(&self, other: &Self) -> Self {
        if self == other {
            self.clone()
        } else if self.is_text() || other.is_text() {
            Self::Exactly(DataType::LargeUtf8)
        } else {
            Self::ByContent
        }
    }
}

/// Some vertices by number: first those that are integers, then the texts.
#[derive(Default)]
pub struct Names<'a> {
    pub integers: Vec<u64>,
    pub texts: Vec<&'a str>,
}

/// The negative number that a text spells in the usual way.
fn negative(text: &str) -> Option<i64> {
    if text.starts_with('-') && !text.starts_with("-0") { text.parse().ok() } else { None }
}

fn holds(kind: &DataType, [least, most]: [i128; 2]) -> bool {
    let bits = 8 * kind.primitive_width().unwrap_or(0);
    if kind.is_signed_integer() {
        least >= -(1 << (bits - 1)) && most < 1 << (bits - 1)
    } else {
        least >= 0 && most < 1 << bits
    }
}

impl Names<'_> {
    /// The type in which they can all be given, for columns of so many rows.
    pub fn data_type(&self, wanted: &IdType, rows: usize) -> DataType {
        if let IdType::Exactly(DataType::Utf8) = wanted {
            let longest = self.texts.iter().map(|text| text.len()).fold(20, usize::max);
            return if longest.saturating_mul(rows) <= i32::MAX as usize {
                DataType::Utf8
            } else {
                DataType::LargeUtf8
            };
        }
        let least = self.texts.iter().try_fold(0, |least: i64, text| Some(least.min(negative(text)?)));
        let most = self.integers.iter().copied().max().unwrap_or(0);
        match wanted.holding(least.map_or(IdRange::Texts, |least| IdRange::Integers { least, most })) {
            IdType::Exactly(kind) => kind,
            IdType::ByContent => DataType::LargeUtf8,
        }
    }

    /// `kind` is their [`data_type`](Self::data_type).
    pub fn column(&self, kind: &DataType, numbers: impl ExactSizeIterator<Item = usize> + Clone) -> ArrayRef {
        match kind {
            DataType::Int8 => self.integers::<Int8Type>(numbers),
            DataType::Int16 => self.integers::<Int16Type>(numbers),
            DataType::Int32 => self.integers::<Int32Type>(numbers),
            DataType::Int64 => self.integers::<Int64Type>(numbers),
            DataType::UInt8 => self.integers::<UInt8Type>(numbers),
            DataType::UInt16 => self.integers::<UInt16Type>(numbers),
            DataType::UInt32 => self.integers::<UInt32Type>(numbers),
            DataType::UInt64 => self.integers::<UInt64Type>(numbers),
            DataType::Utf8 => self.texts::<i32>(numbers),
            _ => self.texts::<i64>(numbers),
        }
    }

    fn text(&self, number: usize) -> Option<&str> {
        Some(self.texts[number.checked_sub(self.integers.len())?])
    }

    fn integers<T: ArrowPrimitiveType<Native: TryFrom<i128>>>(
        &self,
        numbers: impl Iterator<Item = usize>,
    ) -> ArrayRef {
        let value = |number: usize| {
            let value = self
                .text(number)
                .map_or_else(|| Some(self.integers[number].into()), |text| negative(text).map(i128::from));
            value.and_then(|value| T::Native::try_from(value).ok()).expect("a type that holds them all")
        };
        Arc::new(PrimitiveArray::<T>::new(numbers.map(value).collect::<Vec<_>>().into(), None))
    }

    fn texts<O: OffsetSizeTrait>(&self, numbers: impl ExactSizeIterator<Item = usize> + Clone) -> ArrayRef {
        let bytes = numbers.clone().map(|number| self.text(number).map_or(8, str::len)).sum();
        let mut column = GenericStringBuilder::<O>::with_capacity(numbers.len(), bytes);
        for number in numbers {
            let text = self.text(number).unwrap_or_else(|| {
                write!(column, "{}", self.integers[number]).expect("a column takes any text");
                ""
            });
            column.append_value(text);
        }
        Arc::new(column.finish())
    }
}
