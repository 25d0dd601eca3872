//! The table of a shapefile, in dBASE's format.
//!
//! Every cell is taken as the text that it is, so a fault in a column that is not used does no harm.
//! The `dbase` crate parses them all, and drops deleted records without saying which they were.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use oem_cp::code_table_type::TableType;

const HEADER: usize = 32;
const DESCRIPTOR: usize = 32;
const END_OF_FIELDS: u8 = 0x0D;

struct Field<'a> {
    name: &'a [u8],
    kind: u8,
    width: usize,
}

pub(super) struct Table<'a> {
    fields: Vec<Field<'a>>,
    body: &'a [u8],
    width: usize,
    encoding: CodePage,
}

#[derive(Clone, Copy)]
enum CodePage {
    Windows(&'static Encoding),
    Dos(&'static TableType),
}

impl CodePage {
    fn numbered(number: u16) -> Option<Self> {
        let dos = || DECODING_TABLE_CP_MAP.get(&number).map(Self::Dos);
        codepage::to_encoding(number)
            .map(Self::Windows)
            .or_else(dos)
    }

    /// A `.cpg` holds a name, or a number such as 1252, `OEM 850` or 88591.
    fn named(name: &str) -> Option<Self> {
        let digits: String = name.chars().filter(char::is_ascii_digit).collect();
        let labelled = |label: &str| Encoding::for_label(label.as_bytes()).map(Self::Windows);
        labelled(name).or_else(|| match digits.strip_prefix("8859") {
            Some(part) => labelled(&format!("iso-8859-{part}")),
            None => Self::numbered(digits.parse().ok()?),
        })
    }

    /// By the header's language driver.
    fn of_driver(id: u8) -> Option<Self> {
        Self::numbered(match id {
            0x01 => 437,
            0x02 => 850,
            0x64 => 852,
            0x26 | 0x65 => 866,
            0x50 | 0x7C => 874,
            0x13 | 0x7B => 932,
            0x4D | 0x7A => 936,
            0x4E | 0x79 => 949,
            0x4F | 0x78 => 950,
            0xC8 => 1250,
            0xC9 => 1251,
            0xCB => 1253,
            0xCA => 1254,
            0xCC => 1257,
            _ => return None,
        })
    }

    fn decode(self, bytes: &[u8]) -> String {
        match self {
            Self::Windows(encoding) => encoding.decode_without_bom_handling(bytes).0.into_owned(),
            Self::Dos(table) => table.decode_string_lossy(bytes),
        }
    }
}

impl<'a> Table<'a> {
    /// `None` if it is damaged or cut short. `cpg` is the text of the file that names its code page.
    pub(super) fn new(bytes: &'a [u8], cpg: Option<&str>) -> Option<Self> {
        let header = bytes.get(..HEADER)?;
        let number = |digits: &[u8]| {
            digits
                .iter()
                .rev()
                .fold(0, |sum, &byte| sum << 8 | usize::from(byte))
        };
        let [count, start, width] = [4..8, 8..10, 10..12].map(|place| number(&header[place]));
        let descriptors = bytes
            .get(HEADER..start)?
            .chunks_exact(DESCRIPTOR)
            .take_while(|one| one[0] != END_OF_FIELDS);
        let fields = Vec::from_iter(descriptors.map(|one| Field {
            name: &one[..11],
            kind: one[11],
            width: usize::from(one[16]),
        }));
        let body = bytes.get(start..start.checked_add(count.checked_mul(width)?)?)?;
        let mut table = Self {
            fields,
            body,
            width,
            encoding: CodePage::Windows(UTF_8),
        };
        if table.fields.iter().map(|field| field.width).sum::<usize>() >= width {
            return None;
        }
        // Writers that use UTF-8 often leave a driver of Windows-1252 in the header.
        let is_utf8 = || {
            table.body.chunks(width).all(|record| {
                table
                    .cells(record)
                    .all(|(field, cell)| field.kind != b'C' || is_utf8_so_far(cell))
            })
        };
        let unstated = || {
            if is_utf8() {
                CodePage::Windows(UTF_8)
            } else {
                CodePage::of_driver(header[29]).unwrap_or(CodePage::Windows(WINDOWS_1252))
            }
        };
        table.encoding = cpg.and_then(CodePage::named).unwrap_or_else(unstated);
        Some(table)
    }

    pub(super) fn len(&self) -> usize {
        self.body.len() / self.width
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.fields
            .iter()
            .map(|field| self.text(field.name))
            .collect()
    }

    /// `None` for a record that is marked as deleted.
    pub(super) fn records(&self) -> impl Iterator<Item = Option<Vec<String>>> {
        let values = |record| {
            self.cells(record)
                .map(|(field, cell)| self.value(field, cell))
                .collect()
        };
        self.body
            .chunks(self.width)
            .map(move |record| (record[0] != b'*').then(|| values(record)))
    }

    fn cells(&self, record: &'a [u8]) -> impl Iterator<Item = (&Field<'a>, &'a [u8])> {
        self.fields.iter().scan(1, move |start, field| {
            *start += field.width;
            Some((field, &record[*start - field.width..*start]))
        })
    }

    fn text(&self, bytes: &[u8]) -> String {
        let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
        self.encoding.decode(bytes).trim().to_owned()
    }

    fn value(&self, field: &Field, cell: &[u8]) -> String {
        match (
            field.kind,
            <[u8; 4]>::try_from(cell),
            <[u8; 8]>::try_from(cell),
        ) {
            (b'I', Ok(whole), _) => i32::from_le_bytes(whole).to_string(),
            (b'B' | b'O', _, Ok(real)) => f64::from_le_bytes(real).to_string(),
            (b'Y', _, Ok(money)) => (i64::from_le_bytes(money) as f64 / 1e4).to_string(),
            (b'N' | b'F', ..) => match self.text(cell).replace(',', ".") {
                // Stars and the words for "not a number" stand for no value.
                text if text.starts_with('*') || text.contains('#') => String::new(),
                text => text
                    .parse::<f64>()
                    .map_or(text, |number| number.to_string()),
            },
            _ => self.text(cell),
        }
    }
}

/// A field's width may cut its last character in two.
fn is_utf8_so_far(cell: &[u8]) -> bool {
    str::from_utf8(cell)
        .err()
        .is_none_or(|fault| fault.error_len().is_none())
}
