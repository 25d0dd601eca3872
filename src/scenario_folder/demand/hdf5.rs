//! The data sets of an HDF5 file, as the matrices and the lookups of OMX need them.

use std::fmt::Display;

use hdf5_reader::{Dataset, Datatype};

use crate::error::{Error, Result};
use crate::text::table::shortened;

pub(super) fn damaged(why: impl Display) -> Error {
    Error::input(
        format!("it is not an OMX file that can be read: {why}"),
        "export it again, uncompressed or with zlib, or as CSV with o_zone_id, d_zone_id and volume",
    )
}

pub(super) fn names<'a>(sets: impl IntoIterator<Item = &'a Dataset>) -> String {
    let names: Vec<String> = sets
        .into_iter()
        .take(40)
        .map(|set| shortened(set.name()))
        .collect();
    if names.is_empty() {
        "none".into()
    } else {
        names.join(", ")
    }
}

pub(super) fn named<'a>(sets: &'a [Dataset], name: &str, what: &str) -> Result<&'a Dataset> {
    sets.iter().find(|set| set.name() == name).ok_or_else(|| {
        Error::input(
            format!("it has no {what} `{}`", shortened(name)),
            format!("name one that it has: {}", names(sets)),
        )
    })
}

pub(super) fn numbers(set: &Dataset) -> Result<Vec<f64>> {
    fn all<const SIZE: usize>(set: &Dataset, read: fn([u8; SIZE]) -> f64) -> Result<Vec<f64>> {
        let bytes = set.read_native_bytes().map_err(damaged)?;
        Ok(bytes.as_chunks().0.iter().copied().map(read).collect())
    }
    match *set.dtype() {
        Datatype::FloatingPoint { size: 8, .. } => all(set, f64::from_ne_bytes),
        Datatype::FloatingPoint { size: 4, .. } => all(set, |raw| f32::from_ne_bytes(raw).into()),
        Datatype::FixedPoint {
            size: size @ (1 | 2 | 4 | 8),
            signed,
            ..
        } => match (size, signed) {
            (1, true) => all(set, |raw| i8::from_ne_bytes(raw).into()),
            (1, false) => all(set, |raw| u8::from_ne_bytes(raw).into()),
            (2, true) => all(set, |raw| i16::from_ne_bytes(raw).into()),
            (2, false) => all(set, |raw| u16::from_ne_bytes(raw).into()),
            (4, true) => all(set, |raw| i32::from_ne_bytes(raw).into()),
            (4, false) => all(set, |raw| u32::from_ne_bytes(raw).into()),
            (_, true) => all(set, |raw| i64::from_ne_bytes(raw) as f64),
            (_, false) => all(set, |raw| u64::from_ne_bytes(raw) as f64),
        },
        _ => Err(damaged(format_args!(
            "`{}` does not hold numbers",
            shortened(set.name())
        ))),
    }
}
