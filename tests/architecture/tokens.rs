//! Cuts Rust source into words and signs, without comments, literals or test-only items.

pub(crate) fn of(source: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = source.trim_start();
    while !rest.is_empty() {
        let length = comment_or_literal(rest).unwrap_or_else(|| {
            let token = word_or_sign(rest);
            tokens.push(token);
            token.len()
        });
        rest = rest[length..].trim_start();
    }
    without_tests(&tokens)
}

pub(crate) fn is_word(token: &str) -> bool {
    token.starts_with(is_in_word)
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// How a token changes the depth of brackets.
pub(crate) fn nesting(token: &str) -> i32 {
    match token {
        "(" | "[" | "{" => 1,
        ")" | "]" | "}" => -1,
        _ => 0,
    }
}

fn word_or_sign(text: &str) -> &str {
    let length = if is_word(text) {
        text.find(|next| !is_in_word(next)).unwrap_or(text.len())
    } else if text.starts_with("::") || text.starts_with("..") {
        2
    } else {
        text.ceil_char_boundary(1)
    };
    &text[..length]
}

/// The length of the comment, string or character that `text` starts with.
fn comment_or_literal(text: &str) -> Option<usize> {
    let through = |from: usize, end: &str| Some(from + text[from..].find(end)? + end.len());
    if text.starts_with("//") {
        return through(2, "\n").or(Some(text.len()));
    }
    if text.starts_with("/*") {
        return through(2, "*/");
    }
    if let Some(raw) = text.strip_prefix('r').or(text.strip_prefix("br")) {
        let quoted = raw.trim_start_matches('#');
        let hashes = &raw[..raw.len() - quoted.len()];
        let inside = quoted.strip_prefix('"')?;
        return through(text.len() - inside.len(), &format!("\"{hashes}"));
    }
    if text.starts_with('"') {
        let mut end = 1;
        while text.as_bytes()[end] != b'"' {
            end += if text.as_bytes()[end] == b'\\' { 2 } else { 1 };
        }
        return Some(end + 1);
    }
    if text.starts_with("'\\") {
        return through(3, "'");
    }
    // A lifetime has no closing quote.
    let (third, closing) = text.char_indices().nth(2)?;
    (text.starts_with('\'') && closing == '\'').then_some(third + 1)
}

fn without_tests<'a>(mut rest: &[&'a str]) -> Vec<&'a str> {
    let mut kept = Vec::new();
    while !rest.is_empty() {
        if let ["#", "[", "cfg", "(", "test", ")", "]", item @ ..] = rest {
            rest = &item[item_length(item)..];
        } else {
            kept.push(rest[0]);
            rest = &rest[1..];
        }
    }
    kept
}

/// Up to the item's `;` or closing brace, or to the end of the brackets that it stands in.
pub(crate) fn item_length(tokens: &[&str]) -> usize {
    let mut depth = 0;
    for (index, &token) in tokens.iter().enumerate() {
        depth += nesting(token);
        match (depth, token) {
            (..0, _) => return index,
            (0, ";" | "}") => return index + 1,
            _ => {}
        }
    }
    tokens.len()
}
