//! One row of a table: typed cells, and errors that name their place.

use std::ops::RangeInclusive;

use csv::StringRecord;

use super::cell::{clean, shortened};
use super::header::{Column, CsvTable, reader};
use super::number::{self, Reading, plain_id};
use super::write;
use crate::error::{Error, Result};

/// What programs write for a missing number.
const MISSING: [&str; 7] = ["na", "n/a", "#n/a", "nan", "null", "none", "<na>"];

impl CsvTable {
    /// Visits the data rows: not blank rows, `#` comments or repeats of the header.
    pub(crate) fn each(&self, mut visit: impl FnMut(&Row<'_>) -> Result<()>) -> Result<()> {
        self.visit_rows(&mut visit)
    }

    fn visit_rows(&self, visit: &mut dyn FnMut(&Row<'_>) -> Result<()>) -> Result<()> {
        self.refuse_repeated_columns()?;
        let mut records = reader(self.body(), self.delimiter);
        let mut record = StringRecord::new();
        let broken = |why| {
            Error::input(format!("it is not CSV: {why}"), "save it again as CSV").at(&self.place)
        };
        while records.read_record(&mut record).map_err(broken)? {
            let row = Row::new(self, &record);
            if row.holds_data() {
                row.check_shape()?;
                visit(&row)?;
            }
        }
        Ok(())
    }
}

pub(crate) struct Row<'a> {
    table: &'a CsvTable,
    record: &'a StringRecord,
}

impl<'a> Row<'a> {
    fn new(table: &'a CsvTable, record: &'a StringRecord) -> Self {
        Self { table, record }
    }

    fn holds_data(&self) -> bool {
        let cells = || self.record.iter().map(clean);
        let comment = cells().next().is_some_and(|first| {
            first.starts_with("# ") || first.starts_with('#') && self.record.len() == 1
        });
        let full = || {
            self.record.len() == self.table.header.len()
                && cells().skip(1).any(|cell| !cell.is_empty())
        };
        let comment = comment && !(self.table.exact_ids && full());
        let header = self.record.len() == self.table.header.len()
            && cells().eq(self.table.header.iter().map(String::as_str));
        !comment && !header && cells().any(|cell| !cell.is_empty())
    }

    fn check_shape(&self) -> Result<()> {
        let width = self.table.header.len();
        let at_row = |cause: String, remedy| Err(Error::input(cause, remedy).at(self.place()));
        if self
            .record
            .iter()
            .skip(width)
            .any(|cell| !clean(cell).is_empty())
        {
            let cause = format!(
                "the row has {} cells and the header has {width}",
                self.record.len()
            );
            return at_row(
                cause,
                "put quotation marks round cells that hold the separator, such as decimal commas",
            );
        }
        let delimiter = char::from(self.table.delimiter);
        let swallowed = |cell: &str| {
            cell.split('\n')
                .skip(1)
                .any(|line| line.matches(delimiter).count() + 1 == width.max(2))
        };
        if self.record.as_slice().contains('\n') && self.record.iter().any(swallowed) {
            return at_row(
                "a quotation mark opens a cell that swallows the rows below".into(),
                "close it or remove it",
            );
        }
        Ok(())
    }

    pub(crate) fn place(&self) -> String {
        let body = self.table.body().as_bytes();
        let start = self
            .record
            .position()
            .map_or(0, |position| position.byte() as usize)
            .min(body.len());
        let blank = body[start..]
            .iter()
            .take_while(|&&byte| byte == b'\n')
            .count();
        let above = body[..start].iter().filter(|&&byte| byte == b'\n').count();
        let line = self.table.header_line + above + blank;
        match self.table.row_name {
            Some(name) => format!("{}, {name} {line}", self.table.place),
            None => format!("{}:{line}", self.table.place),
        }
    }

    /// Whether it has fewer cells than the header has names.
    pub(crate) fn is_short(&self) -> bool {
        let mut missing = self.table.header.iter().skip(self.record.len());
        missing.any(|name| !name.is_empty())
    }

    /// The error for an id that an earlier row has. `what` is the thing that it names.
    pub(crate) fn repeated(&self, column: Column, what: &str) -> Error {
        let id = self.id(column).unwrap_or_default();
        let remedy = if id.contains("E+") {
            "a spreadsheet has rounded the long ids: restore them, and keep the column as text"
        } else {
            "give each row its own id"
        };
        self.error(
            column,
            format!("{what} {} comes twice", shortened(&id)),
            remedy,
        )
    }

    pub(crate) fn error(
        &self,
        column: Column,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Error {
        let name = column
            .index
            .map_or(column.name, |index| &self.table.header[index]);
        Error::input(cause, remedy).at(format!("{}, column {name}", self.place()))
    }

    /// The error for a cell that is not what it should be.
    pub(crate) fn not(&self, column: Column, what: &str, remedy: impl Into<String>) -> Error {
        self.error(
            column,
            format!("`{}` is not {what}", shortened(self.text(column))),
            remedy,
        )
    }

    pub(crate) fn text(&self, column: Column) -> &'a str {
        column
            .index
            .and_then(|index| self.record.get(index))
            .map_or("", clean)
    }

    pub(crate) fn is_blank(&self, column: Column) -> bool {
        let text = self.text(column);
        text.is_empty() || MISSING.iter().any(|word| text.eq_ignore_ascii_case(word))
    }

    pub(crate) fn optional_id(&self, column: Column) -> Option<String> {
        let given = self.table.exact_ids || !self.is_blank(column);
        (given && !self.text(column).is_empty()).then(|| self.spelt_id(column))
    }

    pub(crate) fn id(&self, column: Column) -> Result<String> {
        match self.text(column) {
            "" => Err(self.blank(column)),
            _ => Ok(self.spelt_id(column)),
        }
    }

    fn spelt_id(&self, column: Column) -> String {
        let id = self.text(column);
        if self.table.exact_ids {
            id
        } else {
            plain_id(id)
        }
        .to_owned()
    }

    fn blank(&self, column: Column) -> Error {
        self.error(column, "the cell is blank", "fill it in, or remove the row")
    }

    pub(crate) fn optional_number(&self, column: Column) -> Result<Option<f64>> {
        let (Some(index), false) = (column.index, self.is_blank(column)) else {
            return Ok(None);
        };
        let text = self.text(column);
        // Where commas separate the cells, a point is the decimal mark.
        let point_is_decimal = self.table.delimiter == b',';
        if let (true, Ok(value)) = (point_is_decimal, text.parse::<f64>())
            && value.is_finite()
        {
            return Ok(Some(value));
        }
        match number::read(text) {
            Reading::Certain(value, _) => Ok(Some(value)),
            Reading::Either { mark, decimal, grouped } => match self.table.decimal_mark(index) {
                Some(usual) => Ok(Some(if usual == mark { decimal } else { grouped })),
                None => Err(self.error(
                    column,
                    format!("`{text}` may be read as {decimal} or as {grouped}"),
                    format!("write `{decimal:.4}` or `{grouped}`, and save numbers without thousands separators"),
                )),
            },
            Reading::NotANumber => Err(self.not(column, "a number", "write a number such as 12.5, with no unit")),
        }
    }

    pub(crate) fn number(&self, column: Column) -> Result<f64> {
        self.optional_number(column)?
            .ok_or_else(|| self.blank(column))
    }

    pub(crate) fn optional_within(
        &self,
        column: Column,
        range: RangeInclusive<f64>,
    ) -> Result<Option<f64>> {
        (!self.is_blank(column))
            .then(|| self.within(column, range))
            .transpose()
    }

    pub(crate) fn within(&self, column: Column, range: RangeInclusive<f64>) -> Result<f64> {
        let value = self.number(column)?;
        if range.contains(&value) {
            return Ok(value);
        }
        let remedy = format!("use a value from {} to {}", range.start(), range.end());
        Err(self.error(
            column,
            format!("{} is out of range", shortened(self.text(column))),
            remedy,
        ))
    }

    pub(crate) fn optional_whole(&self, column: Column, most: u32) -> Result<Option<u32>> {
        match self.optional_within(column, 0.0..=f64::from(most))? {
            Some(value) if value.fract() != 0.0 => {
                Err(self.not(column, "a whole number", "round it"))
            }
            value => Ok(value.map(|value| value as u32)),
        }
    }

    pub(crate) fn whole(&self, column: Column, most: u32) -> Result<u32> {
        self.optional_whole(column, most)?
            .ok_or_else(|| self.blank(column))
    }

    pub(crate) fn flag(&self, column: Column) -> Result<Option<bool>> {
        let text = self.text(column).to_lowercase();
        match (text.as_str(), number::read(&text)) {
            ("true" | "yes" | "y" | "t", _) | (_, Reading::Certain(1.0, _)) => Ok(Some(true)),
            ("false" | "no" | "n" | "f", _) | (_, Reading::Certain(0.0, _)) => Ok(Some(false)),
            _ if self.is_blank(column) => Ok(None),
            _ => Err(self.not(column, "true or false", "write 1 or 0")),
        }
    }

    pub(crate) fn list(&self, column: Column) -> Vec<&'a str> {
        list(self.text(column))
    }
}

/// The ids in a cell: between bars if it has any, otherwise between spaces, commas or semicolons.
pub(crate) fn list(text: &str) -> Vec<&str> {
    let barred = text.contains('|');
    let parts = text.split(|c| {
        if barred {
            c == '|'
        } else {
            write::separates(c)
        }
    });
    parts
        .map(str::trim)
        .filter(|id| !id.is_empty())
        .map(plain_id)
        .collect()
}
