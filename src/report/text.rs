//! Numbers and lists as words, and users' text made harmless for each format.

/// One line, with nothing that steers a terminal, reorders text or is illegal in XML.
pub(crate) fn plain(text: &str) -> String {
    let harmless = |c: char| match c {
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ if c.is_control() => '\u{fffd}',
        _ => c,
    };
    text.chars().map(harmless).collect()
}

/// For HTML and SVG, in text and in quoted attributes.
pub(crate) fn markup(text: &str) -> String {
    html_escape::encode_quoted_attribute(&plain(text)).into_owned()
}

pub(crate) fn markdown(text: &str) -> String {
    let text = plain(text);
    let mut escaped = String::new();
    for (at, c) in text.trim_start().char_indices() {
        if "\\`*_[]<>|#&~$@".contains(c) || (at == 0 && "-+=".contains(c)) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped.replace("://", "\\://")
}

pub(crate) fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // After the `\\` that ends a row, these would be read as its options.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '\\' => r"\textbackslash{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '|' => r"\textbar{}".into(),
        '\u{fffd}' => "?".into(),
        _ => c.to_string(),
    };
    plain(text).chars().map(escape).collect()
}

/// A CSV field that no spreadsheet takes for a formula. Applying it twice changes nothing more.
pub(crate) fn spreadsheet(text: &str) -> String {
    let text = plain(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}")
    } else {
        text
    }
}

/// Part of a file name: lower-case ASCII letters, digits and single hyphens. May be empty.
pub(crate) fn slug(text: &str) -> String {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric());
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let short: String = words.join("-").chars().take(60).collect();
    short.trim_end_matches('-').to_ascii_lowercase()
}

/// Cut to `width` characters, the last being an ellipsis.
pub(crate) fn shortened(text: &str, width: usize) -> String {
    if text.chars().count() <= width {
        return text.to_owned();
    }
    text.chars().take(width - 1).chain(['…']).collect()
}

/// Breaks at spaces. A word longer than `width` keeps its own line.
pub(crate) fn wrap(words: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in plain(words).split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < width => {
                *line += &format!(" {word}");
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// With thousands separated, and no sign on a zero.
pub(crate) fn number(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let whole = digits.find('.').unwrap_or(digits.len());
    let mut text = String::new();
    if value < 0.0 && digits.contains(|c| ('1'..='9').contains(&c)) {
        text.push('-');
    }
    for (at, digit) in digits.char_indices() {
        if at > 0 && at < whole && (whole - at).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Ten significant digits at most, for files that programs read.
pub(crate) fn precise(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    (rounded + 0.0).to_string()
}

pub(crate) fn hours(value: f64) -> String {
    Precision::of(None).hours(value)
}

/// How finely savings are given: to the first digit that the noise reaches.
#[derive(Clone, Copy)]
pub(crate) struct Precision {
    /// The power of ten of the last digit.
    last_digit: i32,
}

impl Precision {
    /// Hundredths of an hour at the finest, as where the noise is unknown.
    pub(crate) fn of(noise: Option<f64>) -> Self {
        let last_digit = libm::log10(noise.unwrap_or(0.0).max(0.01) * (1.0 + 1e-9)).floor();
        Self {
            last_digit: last_digit as i32,
        }
    }

    /// The same, with no more than so many decimals.
    pub(crate) fn at_most(self, decimals: i32) -> Self {
        Self {
            last_digit: self.last_digit.max(-decimals),
        }
    }

    pub(crate) fn number(self, value: f64) -> String {
        match usize::try_from(-self.last_digit) {
            Ok(decimals) => number(value, decimals),
            Err(_) => {
                let step = libm::pow(10.0, self.last_digit.into());
                number((value / step).round() * step, 0)
            }
        }
    }

    pub(crate) fn hours(self, value: f64) -> String {
        let decimals = if value.abs() < 10.0 { 2 } else { 1 };
        format!("{} h", self.at_most(decimals).number(value))
    }

    /// A range of savings, such as `saves 41 to 104 h` or `loses 3 to 20 h`.
    pub(crate) fn range(self, (low, high): (f64, f64)) -> String {
        let rough = self.at_most(i32::from(high - low < 20.0) + i32::from(high - low < 1.0));
        let [least, most] = [low, high].map(|hours| rough.number(hours.abs()));
        match (low < 0.0, high < 0.0) {
            (false, _) => format!("saves {least} to {most} h"),
            (true, true) => format!("loses {most} to {least} h"),
            (true, false) => format!("may save up to {most} h or lose up to {least} h"),
        }
    }

    /// `save 3.0 h` or `lose 3.0 h`, with `ending` after the verb.
    pub(crate) fn save_or_lose(self, saved: f64, ending: &str) -> String {
        let verb = if saved < 0.0 { "lose" } else { "save" };
        format!("{verb}{ending} {}", self.hours(saved.abs()))
    }
}

pub(crate) fn p_value(p: f64) -> String {
    if p < 0.0001 {
        "<0.0001".to_owned()
    } else {
        number(p, 4)
    }
}

/// `1 run`, `2 runs`.
pub(crate) fn count(amount: usize, noun: &str) -> String {
    let ending = if amount == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", number(amount as f64, 0))
}

/// `a, b and c`.
pub(crate) fn listed<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_people_write_them() {
        assert_eq!(number(-1234567.891, 1), "-1,234,567.9");
        assert_eq!(number(999.96, 1), "1,000.0");
        assert_eq!(number(-0.004, 2), "0.00");
        assert_eq!([0.1 + 0.2, -0.0, 1919.0].map(precise), ["0.3", "0", "1919"]);
        assert_eq!(listed(["a", "b", "c"]), "a, b and c");
    }

    #[test]
    fn no_digit_is_finer_than_the_noise() {
        let noises = [0.0, 0.03, 0.1, 0.99, 4.0, 12.0];
        let shown = noises.map(|noise| Precision::of(Some(noise)).number(1234.567));
        assert_eq!(
            shown,
            [
                "1,234.57", "1,234.57", "1,234.6", "1,234.6", "1,235", "1,230"
            ]
        );
        let range = |ends| Precision::of(Some(0.2)).range(ends);
        assert_eq!(range((3.26, 4.1)), "saves 3.3 to 4.1 h");
        assert_eq!(range((-41.2, -3.26)), "loses 3 to 41 h");
        assert_eq!(
            range((-3.26, 41.2)),
            "may save up to 41 h or lose up to 3 h"
        );
    }

    #[test]
    fn names_stay_text_in_every_format() {
        assert_eq!(plain("a\u{1b}[2J\nb\u{202e}"), "a\u{fffd}[2J b\u{fffd}");
        assert_eq!(markup("<b a=\"é\">&"), "&lt;b a=&quot;é&quot;&gt;&amp;");
        assert_eq!(
            markdown("- [a](http://b)|<i>"),
            r"\- \[a\](http\://b)\|\<i\>"
        );
        assert_eq!(
            latex(r"[\input{a_b} 5%"),
            r"{[}\textbackslash{}input\{a\_b\} 5\%"
        );
        assert_eq!(
            ["=1+1", "\t@a", "a=1"].map(spreadsheet),
            ["'=1+1", "' @a", "a=1"]
        );
        assert_eq!(spreadsheet("'=1+1"), "'=1+1");
        assert_eq!(slug("../São $(rm) .."), "s-o-rm");
    }
}
