//! Reads a column of a few different texts as their numbers. The parquet crate would count a reference for each cell.
//!
//! Its pages index a dictionary. With the dictionary 0, 1, 2, … in place of their own, they are a column of integers.

use std::sync::Arc;

use parquet::basic::{ConvertedType, Encoding, Type};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::ColumnReaderImpl;
use parquet::data_type::Int32Type;
use parquet::errors::Result;
use parquet::file::reader::RowGroupReader;
use parquet::schema::types::{self, ColumnDescriptor};

use crate::files::Decoder;

/// With the code of a null, they fit a byte.
const MOST_WORDS: u32 = 255;
const MOST_DICTIONARY_BYTES: usize = 1 << 16;
/// All pages are held, since the last may turn out not to use the dictionary.
const MOST_BYTES: usize = 16 << 20;

pub(super) struct WordColumn {
    /// The code after the last is that of a null.
    pub words: Vec<String>,
    reader: ColumnReaderImpl<Int32Type>,
    /// The level of a cell that has a value.
    present: i16,
}

struct HeldPages(std::vec::IntoIter<Page>);

impl Iterator for HeldPages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        self.0.next().map(Ok)
    }
}

impl PageReader for HeldPages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        Ok(self.0.next())
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        let metadata = |page: &Page| PageMetadata {
            num_rows: None,
            num_levels: Some(page.num_values() as usize),
            is_dict: !page.is_data_page(),
        };
        Ok(self.0.as_slice().first().map(metadata))
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.get_next_page().map(drop)
    }
}

impl WordColumn {
    /// `None` if the column is of another kind, or cannot be read.
    pub fn open(group: &dyn RowGroupReader, index: usize) -> Option<Self> {
        let column = group.metadata().schema_descr().column(index);
        if column.converted_type() != ConvertedType::UTF8 || column.physical_type() != Type::BYTE_ARRAY {
            return None;
        }
        let mut source = group.get_column_page_reader(index).ok()?;
        let Page::DictionaryPage { buf, num_values: count @ ..=MOST_WORDS, encoding, is_sorted } =
            source.next()?.ok()?
        else {
            return None;
        };
        let mut bytes = Decoder(Some(&buf[..]).filter(|bytes| bytes.len() <= MOST_DICTIONARY_BYTES)?);
        let words = (0..count).map(|_| bytes.text().map(String::from)).collect::<Option<_>>()?;

        let buf = Vec::from_iter((0..count).flat_map(u32::to_le_bytes)).into();
        let (mut pages, mut held) =
            (vec![Page::DictionaryPage { buf, num_values: count, encoding, is_sorted }], 0);
        for page in source {
            let page = page.ok().filter(Page::is_data_page)?;
            held += page.buffer().len() + size_of::<Page>();
            if held > MOST_BYTES
                || ![Encoding::RLE_DICTIONARY, Encoding::PLAIN_DICTIONARY].contains(&page.encoding())
            {
                return None;
            }
            pages.push(page);
        }
        let integers = types::Type::primitive_type_builder(column.name(), Type::INT32).build().ok()?;
        let present = column.max_def_level();
        let integers = ColumnDescriptor::new(Arc::new(integers), present, 0, column.path().clone());
        let reader = ColumnReaderImpl::new(Arc::new(integers), Box::new(HeldPages(pages.into_iter())));
        Some(Self { words, reader, present })
    }

    /// The codes of up to so many more rows.
    pub fn next_codes(&mut self, rows: usize) -> Result<Vec<u8>> {
        let (mut levels, mut codes) = (Vec::new(), Vec::new());
        let (rows, ..) = self.reader.read_records(rows, Some(&mut levels), None, &mut codes)?;
        let (null, mut codes) = (self.words.len() as u8, codes.into_iter().map(|code| code as u8));
        if codes.len() == rows {
            return Ok(codes.collect());
        }
        let code = |&level: &i16| if level == self.present { codes.next().unwrap_or(null) } else { null };
        Ok(levels.iter().map(code).collect())
    }
}
