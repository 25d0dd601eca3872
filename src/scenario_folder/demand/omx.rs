//! Open Matrix (OMX) files: HDF5 with matrices under `/data` and lists of zones under `/lookup`.

use std::path::Path;

use hdf5_reader::{Dataset, Datatype, Hdf5File, OpenOptions};

use super::hdf5::{damaged, named, names, numbers};
use super::lookups;
use super::trips::{MOST_TRIPS, Part, Trips};
use crate::error::{Error, Result, without_panic};
use crate::scenario::MAX_ZONES;
use crate::text::table::shortened;

/// The largest matrix, in numbers of eight bytes.
const MAX_BYTES: usize = 8 * MAX_ZONES * MAX_ZONES;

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
    let ids = lookups::zone_ids(&lookups, size, part.lookup.as_deref(), &mut trips.warnings)?;
    trips
        .warnings
        .iter_mut()
        .for_each(|warning| *warning = format!("{}{warning}", path.display()));
    let size = size as usize;
    let mut sums = vec![0.0; size * size];
    let pair = |cell: usize| (&ids[0][cell / size], &ids[1][cell % size]);
    let mut blanks = 0;
    for table in tables {
        let missing = table
            .attribute("NA")
            .and_then(|value| value.read_as_f64())
            .ok();
        // The mark may be stored more precisely than the cells that hold it.
        let is_single = matches!(table.dtype(), Datatype::FloatingPoint { size: 4, .. });
        let missing = missing.map(|mark| {
            if is_single {
                f64::from(mark as f32)
            } else {
                mark
            }
        });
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
    // By side and place: a zone's position among those that have trips.
    let mut positions = [vec![None; size], vec![None; size]];
    for (cell, sum) in sums.into_iter().enumerate().filter(|(_, sum)| *sum > 0.0) {
        let [from, to] = [(0, cell / size), (1, cell % size)].map(|(side, at)| {
            *positions[side][at].get_or_insert_with(|| trips.position(&ids[side][at]))
        });
        trips.pairs.push((from, to, sum));
    }
    Ok(trips)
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
