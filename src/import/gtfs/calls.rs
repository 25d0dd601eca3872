//! `stop_times.txt`: where and when each trip stops.

use std::collections::BTreeSet;

use super::keyed::Keyed;
use super::trip::{Times, Trip, clock};
use crate::error::Result;
use crate::import::archive::Archive;
use crate::import::summary::{Summary, Topic};
use crate::scenario::Point;
use crate::text::some_of;
use crate::text::table::{Column, Names, Row};

/// The value of `pickup_type` and `drop_off_type` for never. With the others, riders may have to ask.
const NEVER: Option<u32> = Some(1);

#[derive(Clone, Copy, PartialEq)]
struct Call {
    sequence: u32,
    stop: u32,
    times: Option<Times>,
    boards: bool,
    alights: bool,
}

fn times(row: &Row<'_>, departure: Column, arrival: Column) -> Result<Option<Times>> {
    let (departure, arrival) = (clock(row, departure)?, clock(row, arrival)?);
    let both = departure.or(arrival).zip(arrival.or(departure));
    Ok(both.map(|(departure, arrival)| Times { departure, arrival }))
}

/// Fills in the bus trips. Those of other modes are `None`.
pub(crate) fn read(
    archive: &Archive,
    trips: &mut Keyed<Option<Trip>>,
    stops: &Keyed<Option<Point>>,
    summary: &mut Summary,
) -> Result<()> {
    let names: [Names; 7] = [
        &["trip_id"],
        &["stop_sequence"],
        &["stop_id"],
        &["departure_time"],
        &["arrival_time"],
        &["pickup_type"],
        &["drop_off_type"],
    ];
    let table = archive.table("stop_times.txt", &names[..3])?;
    let [trip, sequence, stop, departure, arrival, pickup, drop_off] =
        names.map(|names| table.column(names));
    let mut strangers = BTreeSet::new();
    let (mut tripless, mut on_demand) = (0, 0);
    let mut all: Vec<Vec<Call>> = vec![Vec::new(); trips.rows.len()];
    table.each(|row| {
        let Some(position) = trips.find(&row.id(trip)?) else {
            tripless += 1;
            return Ok(());
        };
        if trips.rows[position].is_none() {
            return Ok(());
        }
        let Some(id) = row.optional_id(stop) else {
            on_demand += 1;
            return Ok(());
        };
        let Some(stop) = stops.find(&id).filter(|&stop| stops.rows[stop].is_some()) else {
            strangers.insert(id);
            return Ok(());
        };
        let call = Call {
            sequence: row.whole(sequence, u32::MAX)?,
            stop: stop as u32,
            times: times(row, departure, arrival)?,
            boards: row.optional_whole(pickup, 3)? != NEVER,
            alights: row.optional_whole(drop_off, 3)? != NEVER,
        };
        let calls = &mut all[position];
        match calls.binary_search_by_key(&call.sequence, |call| call.sequence) {
            Ok(same) if calls[same] == call => {}
            Ok(_) => {
                let cause = format!(
                    "trip {} has another stop or time at {} already",
                    row.text(trip),
                    call.sequence
                );
                return Err(row.error(
                    sequence,
                    cause,
                    "number each trip's stops in order, and give each trip its own id",
                ));
            }
            Err(place) => calls.insert(place, call),
        }
        Ok(())
    })?;
    if !strangers.is_empty() {
        summary.warn(format!(
            "stops that have no position in stops.txt are left out: {}",
            some_of(strangers.iter())
        ));
    }
    summary.count(
        Topic::Buses,
        "rows of stop_times.txt whose trip is not in trips.txt, left out",
        tripless,
    );
    summary.count(
        Topic::Buses,
        "calls of on-demand trips, which have no `stop_id`, left out",
        on_demand,
    );
    for (trip, calls) in trips.rows.values_mut().zip(all) {
        if let Some(trip) = trip {
            fill(trip, &calls, summary);
        }
    }
    Ok(())
}

fn fill(trip: &mut Trip, calls: &[Call], summary: &mut Summary) {
    trip.departure = calls.iter().find_map(|call| Some(call.times?.departure));
    // Calls in a row at one stop are one stay there.
    let stay = |calls: &[Call]| Call {
        times: calls
            .iter()
            .filter_map(|call| call.times)
            .reduce(|first, next| Times {
                arrival: first.arrival,
                ..next
            }),
        boards: calls.iter().any(|call| call.boards),
        alights: calls.iter().any(|call| call.alights),
        ..calls[0]
    };
    let stays: Vec<Call> = calls.chunk_by(|a, b| a.stop == b.stop).map(stay).collect();
    trip.path = stays.iter().map(|call| call.stop).collect();
    // Nobody is aboard before the first boarding, or after the last alighting.
    let first = stays.iter().position(|call| call.boards);
    let last = stays.iter().rposition(|call| call.alights);
    let Some((first, last)) = first.zip(last).filter(|(first, last)| first < last) else {
        return;
    };
    let served = stays[first..=last]
        .iter()
        .filter(|call| call.boards || call.alights);
    (trip.stops, trip.times) = served.map(|call| (call.stop, call.times)).unzip();
    let one_way = stays[first + 1..last]
        .iter()
        .filter(|call| call.boards != call.alights);
    summary.count(
        Topic::Buses,
        "calls where nobody may get on or off, which are not stops",
        stays.len() - trip.stops.len(),
    );
    summary.count(
        Topic::Buses,
        "calls where riders may only get on or only get off, taken as ordinary stops",
        one_way.count(),
    );
}
