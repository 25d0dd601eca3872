//! A place in a manifest's text, and how an error shows it.

/// Characters shown on each side of the caret.
const CONTEXT: usize = 70;

/// Both count from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub(crate) fn of(fault: &serde_yaml::Error) -> Option<Self> {
        fault.location().map(|at| Self {
            line: at.line(),
            column: at.column(),
        })
    }

    /// The line, with a caret under the column.
    pub(crate) fn excerpt(self, text: &str) -> String {
        let line = text.lines().nth(self.line - 1).unwrap_or_default();
        let hidden = (self.column - 1).saturating_sub(CONTEXT);
        let shown: String = (line.chars().skip(hidden).take(2 * CONTEXT))
            .map(|character| {
                if character.is_control() {
                    ' '
                } else {
                    character
                }
            })
            .collect();
        let number = self.line.to_string();
        let margin = number.len();
        let indent = self.column - 1 - hidden;
        format!("  {number} | {shown}\n  {:margin$} | {:indent$}^", "", "")
    }
}
