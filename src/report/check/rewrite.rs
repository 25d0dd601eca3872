//! Writes pins or a record again. People edit these, and the caller carries their edits over.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use crate::error::Result;
use crate::output;

/// The columns that name a value: its table, row and column.
const KEY_COLUMNS: usize = 3;

/// The whole header, and the name in each other row.
fn names(text: &[u8]) -> HashSet<Vec<Vec<u8>>> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .from_reader(text);
    let name = |(index, row): (usize, csv::ByteRecord)| {
        row.iter()
            .take(if index == 0 { usize::MAX } else { KEY_COLUMNS })
            .map(<[u8]>::to_vec)
            .collect()
    };
    reader
        .byte_records()
        .flatten()
        .enumerate()
        .map(name)
        .collect()
}

/// If the file has rows, comments or columns that `text` lacks, it is kept aside, and the warning
/// about that is returned.
pub(crate) fn rewrite(path: &Path, text: &str) -> Result<Option<String>> {
    let earlier = fs::read(path).unwrap_or_default();
    let mut warning = None;
    if !names(&earlier).is_subset(&names(text.as_bytes())) {
        let place = output::keep_aside(
            output::folder_of(path),
            &[path.file_name().unwrap_or_default()],
        )?;
        warning = Some(format!(
            "{} held rows or columns that it now lacks, so a copy is kept in {}",
            path.display(),
            place.display()
        ));
    }
    output::write(path, text).map(|()| warning)
}
