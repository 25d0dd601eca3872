//! Writes tables that read back the same, and that a spreadsheet opens without running anything.

pub(super) const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// Whether the character separates the ids in a list.
pub(super) fn separates(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';')
}

pub(crate) struct Writer(csv::Writer<Vec<u8>>);

impl Writer {
    pub(crate) fn new(header: &[&str]) -> Self {
        let mut writer = Self(
            csv::WriterBuilder::new()
                .flexible(true)
                .from_writer(Vec::new()),
        );
        writer.row(header);
        writer
    }

    pub(crate) fn row(&mut self, cells: &[impl AsRef<str>]) {
        let guarded = cells.iter().map(|cell| {
            let cell = cell.as_ref().trim().replace(char::is_control, " ");
            let numbers = cell.split(' ').all(|part| part.parse::<f64>().is_ok());
            if cell.starts_with(FORMULA_STARTS) && !numbers {
                format!("'{cell}")
            } else {
                cell
            }
        });
        self.0
            .write_record(guarded)
            .expect("memory takes any record");
    }

    /// A cell that `Row::list` reads back.
    pub(crate) fn list<'a>(ids: impl Iterator<Item = &'a String>) -> String {
        let ids: Vec<&str> = ids.map(String::as_str).collect();
        ids.join(if ids.iter().any(|id| id.contains(separates)) {
            " | "
        } else {
            " "
        })
    }

    pub(crate) fn finish(self) -> String {
        String::from_utf8_lossy(&self.0.into_inner().expect("memory takes any record")).into_owned()
    }
}

/// To so many decimals, and never a negative zero.
pub(crate) fn round(value: f64, decimals: usize) -> f64 {
    format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0
}

/// At most so many decimals, and no trailing zeros.
pub(crate) fn rounded(value: f64, decimals: usize) -> String {
    round(value, decimals).to_string()
}
