//! Reads and writes the tables of values that were fitted to the observations.

use std::path::Path;

use super::columns::{CARS, LINE_ID, LINK_ID, NODE_ID};
use super::names::{BUS_TIMES, LOCAL_TRAFFIC, PENALTIES};
use crate::error::Result;
use crate::scenario::observations::{BusTime, Fitted, LocalTraffic};
use crate::scenario::{Network, Seconds, VehiclesPerHour};
use crate::text::table::{Column, CsvTable, Ids, Names, Row, Writer, rounded};

const OF_TRAFFIC: [Names; 3] = [LINK_ID, CARS, &["capacity_factor"]];
const OF_BUS_TIMES: [Names; 4] = [LINK_ID, &["delay_s"], &["quiet_s"], &["simulated_delay_s"]];
const OF_PENALTIES: [Names; 3] = [LINE_ID, NODE_ID, &["penalty_min"]];
const LONGEST_S: f64 = 1e6;

/// A value for every link, or none if the file is absent. The first two columns are needed.
fn by_link<T: Clone + Default, const N: usize>(
    path: &Path,
    network: &Network,
    names: [Names; N],
    value: impl Fn(&Row<'_>, [Column; N]) -> Result<T>,
) -> Result<Vec<T>> {
    let Some(table) = CsvTable::open_optional(path, &names[..2])? else {
        return Ok(Vec::new());
    };
    table.refuse_misspelt(&names)?;
    let columns = names.map(|names| table.column(names));
    let links = Ids::of("link", network.links.iter().map(|link| &link.id));
    let mut seen = Ids::new("link");
    let mut values = vec![T::default(); network.links.len()];
    table.each(|row| {
        seen.add(row, columns[0])?;
        values[links.named(row, columns[0])?] = value(row, columns)?;
        Ok(())
    })?;
    Ok(values)
}

pub(super) fn read(folder: &Path, network: &Network) -> Result<Fitted> {
    let traffic = |row: &Row<'_>, [_, cars, factor]: [Column; 3]| {
        Ok(LocalTraffic {
            cars: VehiclesPerHour::new(row.within(cars, 0.0..=1e7)?),
            capacity_factor: row.optional_within(factor, 0.1..=100.0)?.unwrap_or(1.0),
        })
    };
    let bus_time = |row: &Row<'_>, [_, delay, quiet, simulated]: [Column; 4]| {
        let seconds = |column| row.optional_within(column, 0.0..=LONGEST_S);
        Ok(Some(BusTime {
            delay: Seconds::new(row.within(delay, 0.0..=LONGEST_S)?),
            quiet: seconds(quiet)?.map(Seconds::new),
            simulated: seconds(simulated)?.map(Seconds::new),
        }))
    };
    let mut fitted = Fitted {
        traffic: by_link(&folder.join(LOCAL_TRAFFIC), network, OF_TRAFFIC, traffic)?,
        bus_times: by_link(&folder.join(BUS_TIMES), network, OF_BUS_TIMES, bus_time)?,
        ..Fitted::default()
    };
    let Some(table) = CsvTable::open_optional(&folder.join(PENALTIES), &OF_PENALTIES)? else {
        return Ok(fitted);
    };
    let [line, node, minutes] = OF_PENALTIES.map(|names| table.column(names));
    let lines = Ids::of("line", network.lines.iter().map(|line| &line.id));
    let nodes = Ids::of("node", network.nodes.iter().map(|node| &node.id));
    fitted.line_penalties = vec![Seconds::default(); network.lines.len()];
    fitted.stop_penalties = vec![Seconds::default(); network.nodes.len()];
    table.each(|row| {
        let penalty = match (row.text(line), row.text(node)) {
            (_, "") => &mut fitted.line_penalties[lines.named(row, line)?],
            ("", _) => &mut fitted.stop_penalties[nodes.named(row, node)?],
            _ => return Err(row.error(node, "the row has a line too", "give each its own row")),
        };
        *penalty = Seconds::new(60.0 * row.within(minutes, -1e4..=1e4)?);
        Ok(())
    })?;
    Ok(fitted)
}

fn table<const N: usize>(names: [Names; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let mut table = Writer::new(&names.map(|names| names[0]));
    rows.for_each(|row| table.row(&row));
    table.finish()
}

pub(super) fn tables(network: &Network) -> Vec<(&'static str, String)> {
    let fitted = &network.fitted;
    let links = || network.links.iter().map(|link| link.id.clone());
    let traffic = links().zip(&fitted.traffic);
    let traffic = traffic.filter(|(_, one)| **one != LocalTraffic::default());
    let traffic = traffic.map(|(id, one)| {
        [
            id,
            rounded(one.cars.get(), 1),
            rounded(one.capacity_factor, 3),
        ]
    });
    let seconds = |time: Option<Seconds>| time.map_or_else(String::new, |s| rounded(s.get(), 3));
    let bus_times = links().zip(&fitted.bus_times).filter_map(|(id, time)| {
        let time = (*time)?;
        let [delay, quiet, simulated] = [Some(time.delay), time.quiet, time.simulated].map(seconds);
        Some([id, delay, quiet, simulated])
    });
    let lines = network.lines.iter().map(|line| [line.id.as_str(), ""]);
    let stops = network.nodes.iter().map(|node| ["", node.id.as_str()]);
    let penalties = (lines.zip(&fitted.line_penalties)).chain(stops.zip(&fitted.stop_penalties));
    let penalties = penalties.filter(|(_, penalty)| penalty.get() != 0.0);
    let penalties = penalties.map(|([line, node], penalty)| {
        [line.into(), node.into(), rounded(penalty.get() / 60.0, 2)]
    });
    let all = [
        (
            fitted.traffic.len(),
            LOCAL_TRAFFIC,
            table(OF_TRAFFIC, traffic),
        ),
        (
            fitted.bus_times.len(),
            BUS_TIMES,
            table(OF_BUS_TIMES, bus_times),
        ),
        (
            fitted.stop_penalties.len(),
            PENALTIES,
            table(OF_PENALTIES, penalties),
        ),
    ];
    let present = all.into_iter().filter(|&(values, ..)| values > 0);
    present.map(|(_, name, text)| (name, text)).collect()
}
