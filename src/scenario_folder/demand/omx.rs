//! Open Matrix (OMX) files: HDF5 with matrices under `/data` and lists of zones under `/lookup`.

use std::collections::HashSet;
use std::fmt::Display;
use std::path::Path;

use hdf5_reader::{Dataset, Datatype, Hdf5File, OpenOptions};

use super::places;
use super::trips::{MOST_TRIPS, Part, Trips};
use crate::error::{Error, Result, without_panic};
use crate::scenario::MAX_ZONES;
use crate::text::table::{find, shortened, stable_id};

/// The largest matrix, in numbers of eight bytes.
const MAX_BYTES: usize = 8 * MAX_ZONES * MAX_ZONES;

fn damaged(why: impl Display) -> Error {
    Error::input(
        format!("it is not an OMX file that can be read: {why}"),
        "export it again, uncompressed or with zlib, or as CSV with o_zone_id, d_zone_id and volume",
    )
}

pub(crate) fn read(path: &Path, part: &Part) -> Result<Trips> {
    without_panic(|| decode(path, part)).unwrap_or_else(|| Err(damaged("it is damaged")))
}

fn decode(path: &Path, part: &Part) -> Result<Trips> {
    let limits = OpenOptions::default()
        .with_max_read_bytes(MAX_BYTES)
        .with_max_chunk_bytes(MAX_BYTES);
    let file = Hdf5File::open_with_options(path, limits).map_err(damaged)?;
    let data = file
        .group("/data")
        .and_then(|group| group.datasets())
        .map_err(damaged)?;
    let tables = choose_tables(&data, part)?;
    let size = match *tables[0].shape() {
        [rows, columns]
            if rows == columns && tables.iter().all(|table| table.shape() == [rows; 2]) =>
        {
            rows
        }
        ref shape => {
            return Err(Error::input(
                format!(
                    "its matrices are not square and of one size: `{}` is {shape:?}",
                    shortened(tables[0].name())
                ),
                "export them with the same zones as origins and as destinations",
            ));
        }
    };
    if size > MAX_ZONES as u64 {
        let cause = format!("it has {size} zones, past the limit of {MAX_ZONES}");
        return Err(Error::input(
            cause,
            "add the zones up into fewer, or cut out the study's area",
        ));
    }
    let lookups = match file.group("/lookup") {
        Ok(group) => group.datasets().map_err(damaged)?,
        Err(_) => Vec::new(),
    };
    let mut trips = Trips::default();
    let ids = zone_ids(&lookups, size, part)?.unwrap_or_else(|| {
        trips.warnings.push(format!(
            "{} has no lookup of its zones, so they are numbered from 1 to {size}",
            path.display()
        ));
        (1..=size).map(|zone| zone.to_string()).collect()
    });
    let mut sums = vec![0.0; ids.len() * ids.len()];
    let pair = |cell: usize| (&ids[cell / ids.len()], &ids[cell % ids.len()]);
    let mut blanks = 0;
    for table in tables {
        let missing = table
            .attribute("NA")
            .and_then(|value| value.read_as_f64())
            .ok();
        for (cell, (sum, value)) in sums.iter_mut().zip(numbers(table)?).enumerate() {
            if value.is_nan() || Some(value) == missing && value != 0.0 {
                blanks += 1;
            } else if (0.0..=MOST_TRIPS).contains(&value) {
                *sum += value;
            } else {
                let (from, to) = pair(cell);
                let cause = format!(
                    "`{}` has {value} trips from zone {from} to zone {to}",
                    shortened(table.name())
                );
                return Err(Error::input(
                    cause,
                    format!("use a matrix of trips, with values from 0 to {MOST_TRIPS}"),
                ));
            }
        }
    }
    if blanks > 0 {
        trips.warnings.push(format!(
            "{}: {blanks} cells have no value, and count as no trips",
            path.display()
        ));
    }
    for (cell, sum) in sums.into_iter().enumerate() {
        let (from, to) = pair(cell);
        trips.add(from, to, sum);
    }
    Ok(trips)
}

fn names<'a>(sets: impl IntoIterator<Item = &'a Dataset>) -> String {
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

fn named<'a>(sets: &'a [Dataset], name: &str, what: &str) -> Result<&'a Dataset> {
    sets.iter().find(|set| set.name() == name).ok_or_else(|| {
        Error::input(
            format!("it has no {what} `{}`", shortened(name)),
            format!("name one that it has: {}", names(sets)),
        )
    })
}

/// At least one. A file may hold times and costs too, so its matrices are never all added up unasked.
fn choose_tables<'a>(data: &'a [Dataset], part: &Part) -> Result<Vec<&'a Dataset>> {
    match (data, part.tables.as_slice()) {
        ([], _) => Err(damaged("it holds no matrix")),
        ([only], []) => Ok(vec![only]),
        (_, []) => Err(Error::input(
            format!("it holds several matrices: {}", names(data)),
            "name those to add up, with --demand-tables or the manifest's `tables`",
        )),
        (_, wanted) => wanted
            .iter()
            .map(|name| named(data, name, "matrix"))
            .collect(),
    }
}

/// From the lookup that is named, or the only one that could hold ids, or the one named as ids are.
fn zone_ids(lookups: &[Dataset], size: u64, part: &Part) -> Result<Option<Vec<String>>> {
    let distinct = |set: &Dataset| -> Result<Option<Vec<String>>> {
        if set.shape() != [size] {
            return Ok(None);
        }
        let ids: Vec<String> = match set.dtype() {
            Datatype::FixedPoint { .. } | Datatype::FloatingPoint { .. } => {
                numbers(set)?.iter().map(f64::to_string).collect()
            }
            _ => set
                .read_strings()
                .map_err(damaged)?
                .iter()
                .map(|id| stable_id(id))
                .collect(),
        };
        let different = ids.iter().collect::<HashSet<_>>().len();
        Ok((different as u64 == size).then_some(ids))
    };
    let unfit = |which: String| {
        Error::input(
            format!("{which} each of the {size} zones an id of its own"),
            "name the lookup of the zones' ids with --demand-lookup or the manifest's `lookup`, or export the file again with one",
        )
    };
    if let Some(name) = &part.lookup {
        let ids = distinct(named(lookups, name, "lookup")?)?;
        return ids
            .map(Some)
            .ok_or_else(|| unfit(format!("the lookup `{}` does not give", shortened(name))));
    }
    let (mut labels, mut lists) = (Vec::new(), Vec::new());
    for set in lookups {
        if let Some(ids) = distinct(set)? {
            labels.push(set.name().to_owned());
            lists.push(ids);
        }
    }
    let agreed = lists.iter().all(|ids| *ids == lists[0]);
    match if agreed {
        Some(0)
    } else {
        find(&labels, places::ID)
    } {
        _ if lookups.is_empty() => Ok(None),
        Some(index) if !lists.is_empty() => Ok(Some(lists.swap_remove(index))),
        _ => Err(unfit(format!(
            "of its lookups ({}), none or several give",
            names(lookups)
        ))),
    }
}

fn numbers(set: &Dataset) -> Result<Vec<f64>> {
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
