//! Numbers and ids as spreadsheets of any locale write them.

/// What one cell says, alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reading {
    /// The value, and the decimal mark that it reveals.
    Certain(f64, Option<char>),
    /// As in `1,234`: `mark` is either the decimal mark or groups thousands.
    Either {
        mark: char,
        decimal: f64,
        grouped: f64,
    },
    NotANumber,
}

pub(crate) fn read(cell: &str) -> Reading {
    let finite = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
    let text = cell.replace('\u{2212}', "-");
    let Some(last) = text.chars().rfind(|c| matches!(c, '.' | ',')) else {
        return ungrouped(&text)
            .and_then(|text| finite(&text))
            .map_or(Reading::NotANumber, |value| Reading::Certain(value, None));
    };
    let (whole, fraction) = text.rsplit_once(last).unwrap_or_default();
    let decimal = ungrouped(whole)
        .filter(|_| !whole.contains(last))
        .and_then(|whole| finite(&format!("{whole}.{fraction}")));
    let grouped = ungrouped(&text).and_then(|text| finite(&text));
    match (decimal, grouped) {
        (Some(decimal), Some(grouped)) => Reading::Either {
            mark: last,
            decimal,
            grouped,
        },
        (Some(value), None) => Reading::Certain(value, Some(last)),
        (None, Some(value)) => Reading::Certain(value, Some(if last == '.' { ',' } else { '.' })),
        (None, None) => Reading::NotANumber,
    }
}

/// Takes out the marks between groups of three digits. `None` if they stand anywhere else.
fn ungrouped(text: &str) -> Option<String> {
    let Some(mark) = text.chars().find(|c| ".,' \u{a0}\u{202f}’".contains(*c)) else {
        return Some(text.to_owned());
    };
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = text.trim_start_matches(['-', '+']).split(mark);
    let first = groups.next()?;
    let sound = (1..=3).contains(&first.len())
        && digits(first)
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && digits(group));
    sound.then(|| text.replace(mark, ""))
}

/// The decimal marks seen in a column.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Marks {
    point: bool,
    comma: bool,
}

impl Marks {
    pub(crate) fn see(&mut self, cell: &str) {
        if let Reading::Certain(_, Some(mark)) = read(cell) {
            self.point |= mark == '.';
            self.comma |= mark == ',';
        }
    }

    pub(crate) fn with(self, other: Self) -> Self {
        Self {
            point: self.point || other.point,
            comma: self.comma || other.comma,
        }
    }

    pub(crate) fn decimal(self) -> Option<char> {
        (self.point != self.comma).then_some(if self.point { '.' } else { ',' })
    }
}

/// `19.0` is `19`: data frames and spreadsheets turn whole ids into reals.
pub(crate) fn plain_id(id: &str) -> &str {
    match id.split_once(['.', ',']) {
        Some((whole, "0" | "00")) if whole.parse::<i64>().is_ok() => whole,
        _ => id,
    }
}
