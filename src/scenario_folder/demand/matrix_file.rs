//! Reads a matrix file: a long or a square table in CSV or Parquet, OMX, or TNTP.

use std::path::Path;

use super::loaded::{Loaded, check_zones};
use super::omx;
use super::trips::{MOST_TRIPS, Part, Trips};
use crate::error::{Error, Result};
use crate::scenario::Network;
use crate::text::table::{
    self, Column, CsvTable, Ids, Names, key, plain_id, read_parquet, shortened,
};
use crate::text::{self, Format, some_of};

const ORIGIN: Names = &[
    "o_zone_id",
    "origin",
    "orig_taz",
    "o",
    "from",
    "orig",
    "origin_id",
    "origin_zone",
    "origin_zone_id",
    "from_zone",
    "from_zone_id",
    "from_id",
    "o_zone",
    "o_taz",
    "from_taz",
    "o_node_id",
];
const DESTINATION: Names = &[
    "d_zone_id",
    "destination",
    "dest_taz",
    "d",
    "to",
    "dest",
    "destination_id",
    "destination_zone",
    "destination_zone_id",
    "to_zone",
    "to_zone_id",
    "to_id",
    "d_zone",
    "d_taz",
    "to_taz",
    "d_node_id",
];
const VOLUME: Names = &[
    "volume",
    "trips",
    "trips_per_hour",
    "demand",
    "flow",
    "total",
    "count",
    "value",
];

/// Takes the file's numbers as trips an hour.
pub(crate) fn matrix(path: &Path, part: &Part, network: &Network) -> Result<Loaded> {
    check_zones(network)
        .and_then(|()| read(path, part)?.place(network))
        .map_err(|error| error.at(path.display()))
}

pub(crate) fn read(path: &Path, part: &Part) -> Result<Trips> {
    let place = path.display().to_string();
    let repeated = |(index, name)| part.tables[..index].contains(name).then_some(name);
    let format = Format::of_file(path)?;
    let trips = match (format, part.tables.iter().enumerate().find_map(repeated)) {
        (_, Some(name)) => Err(Error::input(
            format!("the table `{}` is asked for twice", shortened(name)),
            "name it once",
        )),
        (Some(Format::Hdf5), _) => omx::read(path, part),
        _ if part.lookup.is_some() => Err(Error::input(
            "a lookup is asked for, but this is not an OMX file",
            "leave the lookup out",
        )),
        (Some(Format::Parquet), _) => from_table(&read_parquet(path)?, part),
        _ => from_text(path, part),
    };
    let mut trips = trips.map_err(|error| error.at(&place))?;
    if trips.pairs.is_empty() {
        return Err(Error::input(
            "the matrix holds no trips",
            "give it rows of o_zone_id, d_zone_id and volume",
        )
        .at(place));
    }
    let repeats = if format == Some(Format::Hdf5) {
        0
    } else {
        trips.merge_repeats()
    };
    if repeats > 0 {
        trips.warnings.push(format!("{place}: {repeats} rows repeat an earlier pair of zones, and their trips are added to it"));
    }
    Ok(trips)
}

fn from_text(path: &Path, part: &Part) -> Result<Trips> {
    let place = path.display().to_string();
    let decoded = text::read_decoded(path)?;
    let names_origin = |line| tntp_origin(line).is_some_and(|id| id.parse::<u64>().is_ok());
    if !decoded.text.lines().take(100).any(names_origin) {
        return from_table(
            &CsvTable::with_best_header(place, decoded, header_score)?,
            part,
        );
    }
    refuse_tables(part)?;
    let mut trips = Trips::default();
    trips.read_tntp(&decoded.text, &place)?;
    Ok(trips)
}

fn from_table(table: &CsvTable, part: &Part) -> Result<Trips> {
    let mut trips = Trips::default();
    trips.warnings.extend(table.caveat());
    if is_long(table.header()) {
        trips.read_long(table, &volumes(table, part)?)?;
    } else {
        refuse_tables(part)?;
        trips.read_square(table)?;
    }
    Ok(trips)
}

fn refuse_tables(part: &Part) -> Result<()> {
    if part.tables.is_empty() {
        return Ok(());
    }
    Err(Error::input(
        "tables are asked for, but the file holds just one matrix",
        "leave them out",
    ))
}

/// The columns of a long table to add up.
fn volumes(table: &CsvTable, part: &Part) -> Result<Vec<Column>> {
    if part.tables.is_empty() {
        return table
            .require(VOLUME)
            .map(|column| vec![column])
            .map_err(|mut error| {
                error.remedy +=
                    ", or name those to add up with --demand-tables or the manifest's `tables`";
                error
            });
    }
    let column = |name: &String| match table.header().iter().position(|cell| cell == name) {
        Some(index) => Ok(table.column_at(index)),
        None => Err(table.header_error(
            format!("there is no column `{}`", shortened(name)),
            format!("name one that it has: {}", some_of(table.header().iter())),
        )),
    };
    part.tables.iter().map(column).collect()
}

fn is_long(header: &[String]) -> bool {
    // A square matrix may have zones named O and D.
    let named = |names| table::find(header, names).is_some();
    let lettered = || table::find(header, &["o"]).is_some();
    named(ORIGIN) && named(DESTINATION) && (header.len() < 8 || named(VOLUME) || !lettered())
}

/// A long table's header, or else the first row that has ids after its corner cell.
fn header_score(cells: &[String]) -> Option<usize> {
    let filled = cells.iter().skip(1).filter(|cell| !cell.is_empty()).count();
    let whole = |cell: &String| !plain_id(cell).contains([';', '\t', ',']);
    if is_long(cells) {
        Some(usize::MAX)
    } else {
        (filled >= 2 && cells.iter().skip(1).all(whole)).then_some(filled)
    }
}

fn tntp_origin(line: &str) -> Option<&str> {
    let (word, id) = line.trim().split_at_checked("origin".len())?;
    word.eq_ignore_ascii_case("origin").then(|| id.trim())
}

fn is_total(id: &str) -> bool {
    matches!(
        key(id).as_str(),
        "total" | "totals" | "sum" | "grandtotal" | "all"
    )
}

impl Trips {
    fn read_long(&mut self, table: &CsvTable, volumes: &[Column]) -> Result<()> {
        let origin = table.column(ORIGIN);
        let destination = table.column(DESTINATION);
        let mut blanks = 0;
        table.each(|row| {
            if !(is_total(row.text(origin)) && row.is_blank(destination)) {
                let mut trips = 0.0;
                for &volume in volumes {
                    let value = row.optional_within(volume, 0.0..=MOST_TRIPS)?;
                    blanks += usize::from(value.is_none());
                    trips += value.unwrap_or(0.0);
                }
                self.add(&row.id(origin)?, &row.id(destination)?, trips);
            }
            self.check_size()
        })?;
        if blanks > 0 {
            self.warnings.push(format!(
                "{}: {blanks} rows have no volume, and count as no trips",
                table.place()
            ));
        }
        Ok(())
    }

    /// Origins down the first column, destinations along the header. Totals are left out.
    fn read_square(&mut self, table: &CsvTable) -> Result<()> {
        let header = table
            .header()
            .iter()
            .map(|id| plain_id(id))
            .enumerate()
            .skip(1);
        let destinations: Vec<(usize, &str)> = header
            .filter(|(_, id)| !id.is_empty() && !is_total(id))
            .collect();
        let columns: Vec<String> = destinations.iter().map(|&(_, id)| id.to_owned()).collect();
        let mut origins = Ids::new("origin");
        let mut first_short = None;
        let rows = table.each(|row| {
            if !is_total(row.text(table.column_at(0))) {
                let origin = origins.add(row, table.column_at(0))?;
                if row.is_short() {
                    first_short.get_or_insert_with(|| row.place());
                }
                for &(index, destination) in &destinations {
                    let trips = row.optional_within(table.column_at(index), 0.0..=MOST_TRIPS)?;
                    self.add(&origin, destination, trips.unwrap_or(0.0));
                }
            }
            self.check_size()
        });
        let own_rows = origins.pair_with(columns.iter());
        let shared = own_rows.iter().flatten().count();
        let repeated_origin = rows
            .as_ref()
            .is_err_and(|error| error.cause.ends_with("twice"));
        // A number in the corner suggests that the file has no header at all.
        let headless = table.header()[0].parse::<f64>().is_ok() && shared < destinations.len();
        if (rows.is_ok() && (shared == 0 || headless))
            || (repeated_origin && destinations.len() < 4)
        {
            return Err(table.header_error(
                format!("the header ({}) is neither that of a long table nor that of a square matrix", some_of(table.header().iter())),
                "name the columns o_zone_id, d_zone_id and volume, or put zone ids along the first row and down the first column",
            ));
        }
        if let Some(place) = first_short {
            self.warnings.push(format!("{place}: the row is shorter than the header, and its missing cells count as no trips; is the file cut short?"));
        }
        let rowless = columns
            .iter()
            .zip(&own_rows)
            .filter(|(_, row)| row.is_none());
        let rowless: Vec<String> = rowless.map(|(id, _)| shortened(id)).collect();
        if !rowless.is_empty() {
            self.warnings.push(format!("{}: these zones have a column but no row, so no trips start there: {}; is the file cut short?", table.place(), some_of(rowless.iter())));
        }
        rows
    }

    fn read_tntp(&mut self, text: &str, place: &str) -> Result<()> {
        let mut origin = None;
        let mut stated = None;
        for (index, line) in text.lines().map(str::trim).enumerate() {
            if let Some(total) = line.strip_prefix("<TOTAL OD FLOW>") {
                stated = total.trim().parse::<f64>().ok();
            } else if let Some(id) = tntp_origin(line) {
                origin = Some(id);
            } else if !line.starts_with(['<', '~']) {
                for entry in line.split(';').filter(|entry| !entry.trim().is_empty()) {
                    let pair = entry.split_once(':').and_then(|(to, trips)| {
                        Some((origin?, to.trim(), trips.trim().parse().ok()?))
                    });
                    let Some((from, to, trips)) =
                        pair.filter(|pair| (0.0..=MOST_TRIPS).contains(&pair.2))
                    else {
                        let remedy = "write `destination : trips;` below a line such as `Origin 1`";
                        return Err(Error::input("the line is not a list of trips", remedy)
                            .at(format!("{place}:{}", index + 1)));
                    };
                    self.add(from, to, trips);
                    self.check_size()?;
                }
            }
        }
        if let Some(stated) = stated.filter(|stated| (stated - self.total()).abs() > 1e-3 * stated)
        {
            self.warnings.push(format!(
                "{place} states a total of {stated} trips but holds {:.1}; is it cut short?",
                self.total()
            ));
        }
        Ok(())
    }
}
