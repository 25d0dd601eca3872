//! The one decoder of users' text files.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::format::{Format, SAVE_AS_UTF8};
use crate::error::{Error, Result};

/// The most that one text file may hold, packed in an archive or not.
pub(crate) const MAX_BYTES: u64 = 2 << 30;

/// Text in another encoding is held twice, and may grow threefold as UTF-8.
const MOST_TO_CONVERT: usize = 512 << 20;

/// Text with `\n` line ends and no byte-order mark.
#[derive(Debug)]
pub(crate) struct Decoded {
    pub text: String,
    /// The file was not Unicode, and was taken for Windows-1252.
    pub legacy: bool,
}

pub(crate) fn read(path: &Path) -> Result<String> {
    Ok(read_decoded(path)?.text)
}

pub(crate) fn read_decoded(path: &Path) -> Result<Decoded> {
    let file = File::open(path).map_err(|why| Error::unreadable(path, why))?;
    let size = file.metadata().map_or(0, |about| about.len());
    read_from(file, size).map_err(|error| error.at(path.display()))
}

pub(super) fn too_large() -> Error {
    Error::input(
        format!("it holds more than the limit of {} GiB", MAX_BYTES >> 30),
        "cut it down to the area and the days that the study needs",
    )
}

fn unreadable(why: std::io::Error) -> Error {
    Error::input(
        format!("cannot read it: {why}"),
        "check that it is a whole, readable file",
    )
}

/// The bytes in a stream that does not state its size, such as a gzipped file. None is kept.
pub(crate) fn size_of(source: impl Read) -> Result<u64> {
    match std::io::copy(&mut source.take(MAX_BYTES + 1), &mut std::io::sink())
        .map_err(unreadable)?
    {
        size if size > MAX_BYTES => Err(too_large()),
        size => Ok(size),
    }
}

/// Reads a stream that claims to hold `size` bytes, and stops if it turns out to hold more.
pub(crate) fn read_from(source: impl Read, size: u64) -> Result<Decoded> {
    decode(bytes_from(source, size)?)
}

/// The same, for a file that is not text.
pub(crate) fn bytes_from(source: impl Read, size: u64) -> Result<Vec<u8>> {
    if size > MAX_BYTES {
        return Err(too_large());
    }
    // Pipes have no size.
    let allowed = if size == 0 { 1 << 28 } else { size };
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize).map_err(|_| {
        let cause = format!("its {size} bytes are past the limit of this process's memory");
        Error::input(cause, "cut it down, or allow more memory")
    })?;
    source
        .take(allowed + 1)
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    if bytes.len() as u64 > allowed {
        let cause = format!("it goes on past {allowed} bytes, though its stated size is {size}");
        return Err(Error::input(cause, "use a whole, ordinary file"));
    }
    Ok(bytes)
}

pub(crate) fn decode(bytes: Vec<u8>) -> Result<Decoded> {
    if let Some(format) = Format::of_bytes(&bytes) {
        return Err(format.refusal());
    }
    if bytes.len() > MOST_TO_CONVERT
        && (wide_encoding(&bytes).is_some() || str::from_utf8(&bytes).is_err())
    {
        let cause = format!(
            "it is not UTF-8, and is past the limit of {} MiB for other encodings",
            MOST_TO_CONVERT >> 20
        );
        return Err(Error::input(cause, SAVE_AS_UTF8));
    }
    let (text, legacy) = match wide_encoding(&bytes) {
        Some(encoding) => {
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
            let broken = || Error::input("its UTF-16 text is damaged or cut short", SAVE_AS_UTF8);
            (text.ok_or_else(broken)?.into_owned(), false)
        }
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, false),
            Err(other) => (
                western(other.as_bytes(), other.utf8_error().valid_up_to())?,
                true,
            ),
        },
    };
    if text.contains('\0') {
        return Err(Error::input(
            "it is not text: it holds zero bytes",
            SAVE_AS_UTF8,
        ));
    }
    Ok(Decoded {
        text: tidy(text),
        legacy,
    })
}

/// UTF-16, by its byte-order mark or by the zero halves of its ASCII characters.
fn wide_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(200)];
    let zeros = |half: usize| {
        start
            .iter()
            .skip(half)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let mostly_zero =
        |half: usize| zeros(half) * 4 > start.len() && zeros(1 - half) * 8 < start.len();
    if bytes.starts_with(b"\xFF\xFE") || mostly_zero(1) {
        Some(UTF_16LE)
    } else if bytes.starts_with(b"\xFE\xFF") || mostly_zero(0) {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// Reads Windows-1252, unless the result shows that the file is in another code page: whole words
/// of accented letters, symbols in the middle of words, or UTF-8 elsewhere in the file.
fn western(bytes: &[u8], first_fault: usize) -> Result<String> {
    let refuse =
        |line: usize, cause: &str| Error::input(format!("line {line} {cause}"), SAVE_AS_UTF8);
    if !bytes[..first_fault].is_ascii() {
        let line = 1 + bytes[..first_fault]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count();
        return Err(refuse(
            line,
            "is not UTF-8, though the text before it is: the encoding is mixed or unknown",
        ));
    }
    let text = WINDOWS_1252.decode_without_bom_handling(bytes).0;
    for (index, line) in text
        .lines()
        .enumerate()
        .filter(|(_, line)| !line.is_ascii())
    {
        let letters: Vec<char> = line.chars().collect();
        let foreign = |c: &char| !c.is_ascii() && *c != '\u{a0}';
        let odd = |c: char| foreign(&c) && !c.is_alphabetic() && !"’‘´–—·…°\u{ad}".contains(c);
        let garbled = letters.iter().any(|c| foreign(c) && c.is_control())
            || letters.windows(4).any(|run| run.iter().all(foreign))
            || letters
                .windows(3)
                .any(|run| run[0].is_alphabetic() && odd(run[1]) && run[2].is_alphabetic());
        if garbled {
            return Err(refuse(
                index + 1,
                "is in an encoding that is neither Unicode nor the Western Windows code page",
            ));
        }
    }
    Ok(text.into_owned())
}

fn tidy(mut text: String) -> String {
    text.truncate(text.trim_end_matches('\u{1a}').len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    if !text.contains('\r') {
        text
    } else if text.contains('\n') {
        text.retain(|c| c != '\r');
        text
    } else {
        let mut bytes = text.into_bytes();
        bytes
            .iter_mut()
            .filter(|byte| **byte == b'\r')
            .for_each(|byte| *byte = b'\n');
        String::from_utf8(bytes).expect("one ASCII character has replaced another")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "name,x\nAvenida Assunção,1\n";

    fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    }

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{CLEAN}");
        for bytes in [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(CLEAN, u16::to_le_bytes),
            utf16(CLEAN, u16::to_be_bytes),
            WINDOWS_1252.encode(CLEAN).0.into_owned(),
            CLEAN.replace('\n', "\r\n").into_bytes(),
            CLEAN.replace('\n', "\r").into_bytes(),
            format!("{CLEAN}\u{1a}").into_bytes(),
        ] {
            assert_eq!(decode(bytes).unwrap().text, CLEAN);
        }
    }

    #[test]
    fn other_code_pages_are_refused_by_line() {
        for (encoding, street) in [
            (encoding_rs::WINDOWS_1251, "Тверская"),
            (encoding_rs::WINDOWS_1250, "Marszałkowska"),
        ] {
            let bytes = encoding.encode(&format!("name\n{street}\n")).0.into_owned();
            assert!(
                decode(bytes)
                    .unwrap_err()
                    .cause
                    .starts_with("line 2 is in an encoding")
            );
        }
    }

    #[test]
    fn a_workbook_is_named_as_one() {
        assert!(
            decode(b"PK\x03\x04rest".to_vec())
                .unwrap_err()
                .cause
                .contains("workbook")
        );
    }

    #[test]
    fn sizes_past_the_limit_or_past_the_stated_size_are_refused() {
        let endless = || std::io::repeat(b'a');
        assert!(
            read_from(endless(), MAX_BYTES + 1)
                .unwrap_err()
                .cause
                .contains("2 GiB")
        );
        assert!(
            read_from(endless(), 10)
                .unwrap_err()
                .cause
                .contains("past 10 bytes")
        );
    }
}
