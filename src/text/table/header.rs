//! Opens a table: finds its header and its separator, and its columns by name.

use std::cell::RefCell;
use std::path::Path;

use super::cell::{Names, clean, find, key, shortened};
use super::number;
use crate::error::{Error, Result};
use crate::text::decode::{self, Decoded, MAX_BYTES};
use crate::text::format::Format;

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// How far down a header may stand, below titles and notes.
const HEADER_ROWS: usize = 30;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Column {
    pub(super) name: &'static str,
    pub(super) index: Option<usize>,
}

impl Column {
    pub(crate) fn exists(self) -> bool {
        self.index.is_some()
    }
}

pub(crate) struct CsvTable {
    pub(super) place: String,
    decoded: Decoded,
    pub(super) delimiter: u8,
    /// The header's line, from 1, and the byte where it starts.
    pub(super) header_line: usize,
    header_start: usize,
    pub(super) header: Vec<String>,
    /// Ids are exact strings, as in GTFS.
    pub(super) exact_ids: bool,
    /// What a row is called in a file that has no lines, such as `feature`.
    pub(super) row_name: Option<&'static str>,
    /// Worked out only when a number such as `1,234` needs them.
    marks: RefCell<Option<Vec<number::Marks>>>,
}

impl CsvTable {
    pub(crate) fn open(path: &Path, required: &[Names]) -> Result<Self> {
        Self::new(
            path.display().to_string(),
            decode::read_decoded(path)?,
            required,
        )
    }

    /// A file that is absent, or holds nothing, is no table.
    pub(crate) fn open_optional(path: &Path, required: &[Names]) -> Result<Option<Self>> {
        if !path.exists() {
            return Ok(None);
        }
        Self::unless_empty(
            path.display().to_string(),
            decode::read_decoded(path)?,
            required,
        )
    }

    pub(crate) fn unless_empty(
        place: String,
        decoded: Decoded,
        required: &[Names],
    ) -> Result<Option<Self>> {
        if decoded.text.trim().is_empty() {
            return Ok(None);
        }
        Self::new(place, decoded, required).map(Some)
    }

    /// The header must name all the `required` columns.
    pub(crate) fn new(place: String, decoded: Decoded, required: &[Names]) -> Result<Self> {
        let table = Self::naming_most(place, decoded, required)?;
        for names in required {
            table.require(names)?;
        }
        Ok(table)
    }

    /// The header is the row that names the most of the `known` columns.
    pub(crate) fn naming_most(place: String, decoded: Decoded, known: &[Names]) -> Result<Self> {
        let named = |cells: &[String]| {
            known
                .iter()
                .filter(|names| find(cells, names).is_some())
                .count()
        };
        Self::with_best_header(place, decoded, |cells| {
            Some(named(cells)).filter(|&count| count > 0)
        })
    }

    /// The header is the first row with the highest `score`; failing any, the first widest row.
    pub(crate) fn with_best_header(
        place: String,
        decoded: Decoded,
        score: impl Fn(&[String]) -> Option<usize>,
    ) -> Result<Self> {
        if let Some(format) = Format::of_text(&decoded.text) {
            return Err(format.refusal().at(place));
        }
        let mut best = None;
        let mut start = 0;
        let lines = decoded
            .text
            .split_inclusive('\n')
            .enumerate()
            .map(|(index, line)| {
                start += line.len();
                (index + 1, start - line.len(), line)
            });
        for (number, start, line) in lines
            .filter(|(.., line)| line.contains(char::is_alphanumeric))
            .take(HEADER_ROWS)
        {
            for delimiter in DELIMITERS
                .into_iter()
                .filter(|&mark| mark == b',' || line.contains(char::from(mark)))
            {
                let Some(Ok(record)) = reader(line, delimiter).records().next() else {
                    continue;
                };
                let cells: Vec<String> = record.iter().map(|cell| clean(cell).to_owned()).collect();
                let score = score(&cells);
                let rank = (score, if score.is_some() { 0 } else { cells.len() });
                if best.as_ref().is_none_or(|(top, _)| rank > *top) {
                    best = Some((rank, (number, start, delimiter, cells)));
                }
            }
        }
        let Some((_, (header_line, header_start, delimiter, header))) = best else {
            return Err(
                Error::input("the table is empty", "give it a header row and its data").at(place),
            );
        };
        Ok(Self {
            place,
            decoded,
            delimiter,
            header_line,
            header_start,
            header,
            exact_ids: false,
            row_name: None,
            marks: RefCell::default(),
        })
    }

    /// From now on `7.0` is not the id `7`, `NA` is an id, and so is `# 1` in a full row.
    pub(crate) fn with_exact_ids(self) -> Self {
        Self {
            exact_ids: true,
            ..self
        }
    }

    pub(crate) fn place(&self) -> &str {
        &self.place
    }

    pub(crate) fn header(&self) -> &[String] {
        &self.header
    }

    /// What the user should know about how the file was read.
    pub(crate) fn caveat(&self) -> Option<String> {
        let place = &self.place;
        self.decoded.legacy.then(|| format!("{place} is not Unicode and was read as Windows-1252; if names look wrong, save it as UTF-8"))
    }

    /// A column that may be absent, in which case all its cells are blank.
    pub(crate) fn column(&self, names: Names) -> Column {
        Column {
            name: names[0],
            index: find(&self.header, names),
        }
    }

    /// The same, but a name cut to ten characters is taken for another column.
    pub(crate) fn column_in_full(&self, names: Names) -> Column {
        let named = |cell: &String| names.iter().any(|name| key(cell) == key(name));
        Column {
            name: names[0],
            index: self.header.iter().position(named),
        }
    }

    pub(crate) fn column_at(&self, index: usize) -> Column {
        Column {
            name: "",
            index: Some(index),
        }
    }

    pub(crate) fn require(&self, names: Names) -> Result<Column> {
        let column = self.column(names);
        if column.exists() {
            return Ok(column);
        }
        let found: Vec<String> = self
            .header
            .iter()
            .take(12)
            .map(|cell| shortened(cell))
            .collect();
        let cause = format!(
            "there is no column `{}`; the header has: {}",
            names[0],
            found.join(", ")
        );
        Err(self.header_error(cause, format!("name the column `{}`", names[0])))
    }

    /// Refuses a header that is nearly, but not quite, that of an absent column.
    pub(crate) fn refuse_misspelt(&self, known: &[Names]) -> Result<()> {
        let strange = |cell: &&String| {
            known
                .iter()
                .all(|names| find(std::slice::from_ref(cell), names).is_none())
        };
        for cell in self.header.iter().filter(strange) {
            let near = |names: &&Names| {
                !self.column(names).exists()
                    && strsim::osa_distance(&key(cell), &key(names[0])) <= 1
            };
            if let Some(names) = known.iter().find(near) {
                let remedy = format!(
                    "name it `{}`, or give it a clearly different name",
                    names[0]
                );
                return Err(self.header_error(format!("column `{cell}` is unknown"), remedy));
            }
        }
        Ok(())
    }

    pub(crate) fn header_error(
        &self,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Error {
        Error::input(cause, remedy).at(match self.row_name {
            Some(_) => self.place.clone(),
            None => format!("{}:{}", self.place, self.header_line),
        })
    }

    pub(super) fn refuse_repeated_columns(&self) -> Result<()> {
        let mut names: Vec<&String> = self.header.iter().filter(|cell| !cell.is_empty()).collect();
        names.sort();
        match names.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(self.header_error(
                format!("column `{}` comes twice", pair[0]),
                "remove or rename one of them",
            )),
            None => Ok(()),
        }
    }

    pub(super) fn body(&self) -> &str {
        &self.decoded.text[self.header_start..]
    }

    /// The decimal mark that a column's other numbers show, or failing that the whole table's.
    pub(super) fn decimal_mark(&self, column: usize) -> Option<char> {
        let mut marks = self.marks.borrow_mut();
        let marks = marks.get_or_insert_with(|| {
            let mut marks = vec![number::Marks::default(); self.header.len()];
            for record in reader(self.body(), self.delimiter).records().flatten() {
                marks
                    .iter_mut()
                    .zip(&record)
                    .for_each(|(marks, cell)| marks.see(clean(cell)));
            }
            marks
        });
        let whole = || {
            marks
                .iter()
                .fold(number::Marks::default(), |all, one| all.with(*one))
                .decimal()
        };
        marks
            .get(column)
            .and_then(|marks| marks.decimal())
            .or_else(whole)
    }
}

/// The rows of a file that is not CSV, on their way to being a [`CsvTable`].
pub(crate) struct Records {
    header: Vec<String>,
    text: String,
}

impl Records {
    pub(crate) fn new(header: Vec<String>) -> Self {
        let header: Vec<String> = header.iter().map(|name| clean(name).to_owned()).collect();
        let text = Self::line(header.iter().cloned());
        Self { header, text }
    }

    fn line(cells: impl Iterator<Item = String>) -> String {
        let quoted = |cell: String| format!("\"{}\"", cell.replace('"', "\"\"").replace('\n', " "));
        cells.map(quoted).collect::<Vec<_>>().join(",") + "\n"
    }

    pub(crate) fn push(&mut self, cells: impl Iterator<Item = String>) -> Result<()> {
        let line = Self::line(cells);
        let length = self.text.len() + line.len();
        if length as u64 > MAX_BYTES {
            return Err(decode::too_large());
        } else if length > self.text.capacity() {
            // Doubling would ask for twice the limit.
            self.text.reserve_exact(line.len() + length / 4);
        }
        self.text += &line;
        Ok(())
    }

    /// Messages call a row `row_name`, and count from 1.
    pub(crate) fn table(self, place: String, row_name: &'static str) -> CsvTable {
        CsvTable {
            place,
            decoded: Decoded {
                text: self.text,
                legacy: false,
            },
            delimiter: b',',
            header_line: 0,
            header_start: 0,
            header: self.header,
            exact_ids: false,
            row_name: Some(row_name),
            marks: RefCell::default(),
        }
    }
}

pub(super) fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
}
