//! A table as terminal text, Markdown, CSV and LaTeX.

use super::table::{Cell, ReportTable, Shown};
use crate::report::text::{self, wrap};

const LINE_WIDTH: usize = 100;
/// What the columns of sentences share of a line.
const PROSE_WIDTH: usize = 78;

pub(crate) fn wrapped(words: &str) -> String {
    wrap(words, LINE_WIDTH).join("\n")
}

/// Fields that are already safe for spreadsheets, quoted where CSV needs it.
pub(crate) fn csv_text(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer
            .write_record(row)
            .expect("rows of one length, written to memory");
    }
    let bytes = writer.into_inner().expect("written to memory");
    String::from_utf8_lossy(&bytes).into_owned()
}

/// As a JSON list, counted from 1.
fn lane_numbers(layout: &str) -> String {
    let lanes = layout.match_indices('1').map(|(position, _)| position + 1);
    serde_json::json!(lanes.collect::<Vec<_>>()).to_string()
}

/// Rows of wrapped cells as lines of aligned columns, with a rule under the first.
fn aligned(rows: &[Vec<Vec<String>>], columns: &[Shown]) -> Vec<String> {
    let width = |at: usize| {
        let lines = rows.iter().flat_map(|row| &row[at]);
        lines.map(|line| line.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..columns.len()).map(width).collect();
    let mut lines = Vec::new();
    for (number, row) in rows.iter().enumerate() {
        for depth in 0..row.iter().map(Vec::len).max().unwrap_or(0) {
            let padded = row
                .iter()
                .zip(columns)
                .zip(&widths)
                .map(|((cell, column), &width)| {
                    let part = cell.get(depth).map_or("", String::as_str);
                    if column.numeric {
                        format!("{part:>width$}  ")
                    } else {
                        format!("{part:width$}  ")
                    }
                });
            lines.push(padded.collect::<String>().trim_end().to_owned());
        }
        if number == 0 {
            let rules: Vec<String> = widths.iter().map(|&width| "-".repeat(width)).collect();
            lines.push(rules.join("  "));
        }
    }
    lines
}

impl ReportTable {
    pub(crate) fn terminal(&self) -> String {
        let columns = self.shown();
        let prose = columns.iter().filter(|column| column.is_prose()).count();
        let share = if columns.len() > 3 { prose.max(2) } else { 1 };
        let width = |column: &Shown| {
            if column.is_prose() {
                PROSE_WIDTH / share
            } else {
                column.width
            }
        };
        let head = |column: &Shown| wrap(column.label, width(column).max(9));
        let mut rows = vec![columns.iter().map(head).collect()];
        for row in &self.rows {
            let cell = |column: &Shown| wrap(&row[column.index].shown(), width(column));
            rows.push(columns.iter().map(cell).collect());
        }
        format!(
            "{}\n{}",
            text::plain(&self.title),
            aligned(&rows, &columns).join("\n")
        )
    }

    pub(super) fn markdown(&self) -> String {
        let columns = self.shown();
        let line = |cell: &dyn Fn(&Shown) -> String| {
            format!(
                "| {} |",
                columns.iter().map(cell).collect::<Vec<_>>().join(" | ")
            )
        };
        let caption = format!(
            "**{}.** {}",
            text::markdown(&self.title),
            text::markdown(&self.note)
        );
        let mut lines = vec![
            format!("{}\n", caption.trim_end()),
            line(&|column| text::markdown(column.label)),
            line(&|column| if column.numeric { "--:" } else { ":--" }.to_owned()),
        ];
        lines.extend(self.rows.iter().map(|row| {
            line(&|column| match &row[column.index] {
                number @ (Cell::Number(..) | Cell::Worded(..)) => number.shown(),
                other => text::markdown(&other.shown()),
            })
        }));
        lines.join("\n")
    }

    /// Readers take a `layout` for a number unless told otherwise, so its lanes are listed too.
    pub(super) fn csv(&self) -> String {
        let layout = self
            .columns
            .iter()
            .position(|column| column.key == "layout");
        let head = self
            .columns
            .iter()
            .map(|column| text::spreadsheet(&column.key));
        let head = head.chain(layout.map(|_| "lane_numbers".to_owned()));
        let rows = self.rows.iter().map(|row| {
            let lanes = layout.map(|column| lane_numbers(&row[column].shown()));
            row.iter().map(Cell::stored).chain(lanes).collect()
        });
        csv_text([head.collect()].into_iter().chain(rows))
    }

    /// A bare `tabular`, which needs no package, for the reader's own float and caption.
    pub(super) fn latex(&self) -> String {
        let columns = self.shown();
        let line = |cell: &dyn Fn(&Shown) -> String| {
            columns.iter().map(cell).collect::<Vec<_>>().join(" & ") + r" \\"
        };
        let alignment = columns.iter().map(|column| match column {
            _ if column.numeric => "r",
            _ if column.is_prose() => "p{5cm}",
            _ => "l",
        });
        let mut lines = vec![
            format!("% {}", text::plain(&self.title)),
            format!(r"\begin{{tabular}}{{{}}}", alignment.collect::<String>()),
            r"\hline".to_owned(),
            line(&|column| text::latex(column.label)),
            r"\hline".to_owned(),
        ];
        lines.extend(self.rows.iter().map(|row| {
            line(&|column| match &row[column.index] {
                number @ Cell::Number(..) => number.shown().replace('-', "$-$"),
                other => text::latex(&other.shown()),
            })
        }));
        lines.join("\n") + "\n\\hline\n\\end{tabular}\n"
    }
}

#[cfg(test)]
mod tests {
    use super::super::Place;
    use super::*;

    fn table() -> ReportTable {
        let columns = [
            ("name", "Name"),
            ("hours", "Time saved (h)"),
            ("layout", ""),
            ("gap", "Gap"),
        ];
        let row = |name, hours| {
            vec![
                Cell::text(name),
                Cell::Number(hours, 1),
                Cell::text("01"),
                Cell::Empty,
            ]
        };
        ReportTable::new("saved", "Savings", Place::Main, &columns)
            .with_rows([row("=a|b_c", -1234.56), row("é, \"x\"", 2.0)])
    }

    #[test]
    fn the_terminal_aligns_columns_and_wraps_their_labels() {
        let expected = [
            "Savings",
            "Name         Time",
            "        saved (h)",
            "------  ---------",
            "=a|b_c   -1,234.6",
            "é, \"x\"        2.0",
        ];
        assert_eq!(table().terminal(), expected.join("\n"));
    }

    #[test]
    fn csv_keeps_every_column_and_digit_and_disarms_formulas_but_not_numbers() {
        let expected = "name,hours,layout,gap,lane_numbers\n'=a|b_c,-1234.56,01,,[2]\n\"é, \"\"x\"\"\",2,01,,[2]\n";
        assert_eq!(table().csv(), expected);
    }

    #[test]
    fn markdown_and_latex_escape_their_own_syntax() {
        assert!(
            table()
                .markdown()
                .contains("| :-- | --: |\n| \\=a\\|b\\_c | -1,234.6 |")
        );
        let latex = table().latex();
        assert!(latex.contains(r"\begin{tabular}{lr}"));
        assert!(latex.contains(r"=a\textbar{}b\_c & $-$1,234.6 \\"));
    }
}
