//! The objective `bus_benefit`: what each lane does where it lies, against no new lanes.
//!
//! A lane also moves cars to other streets, and in a congested network that can save more time than
//! it costs. Such a gain hangs on the demand and on the route choice, and could be had without a
//! lane. So a layout is credited with the lesser of two savings: the sum of what its lanes do on
//! their own streets, and what the whole network saves.
//!
//! People change their mode and their route, so a change of time counts for the mean of the flows
//! before and after. This is the rule of a half of transport appraisal.

use super::outcome::{Benefit, LaneBenefit, Survey};
use super::prepared::Prepared;
use crate::scenario::{LinkId, Seconds};

/// A lane answers for the queues that it causes this far upstream, on any street.
const REACH_M: f64 = 300.0;

/// How a link is tied to a lane, which is given by its place among the layout's.
#[derive(Clone, Copy)]
enum Tie {
    Own(usize),
    Approach(usize),
}

/// A lane's sums, by whether they come from its own links or from its approaches. They are for an hour.
#[derive(Clone, Copy, Default)]
struct Sums {
    rider_seconds: [f64; 2],
    bus_seconds: [f64; 2],
    car_seconds: [f64; 2],
}

impl Tie {
    fn split(self) -> (usize, usize) {
        match self {
            Self::Own(lane) => (lane, 0),
            Self::Approach(lane) => (lane, 1),
        }
    }
}

fn window_hours(prepared: &Prepared) -> f64 {
    (prepared.clock.until - prepared.clock.from) / 3600.0
}

/// What the operator's bus-hours in the window are worth, in person-hours.
pub(super) fn operating_cost(prepared: &Prepared, survey: &Survey) -> f64 {
    let lines = survey.details.lines.iter().zip(&prepared.network.lines);
    let buses = lines.fold(0.0, |sum, (one, line)| {
        sum + one.run.get() / line.headway.get()
    });
    prepared.settings.transit.bus_hour_weight.get() * buses * window_hours(prepared)
}

fn takes_from_cars(prepared: &Prepared, link: LinkId) -> bool {
    let [without, with] = prepared.cross_sections[link.index()];
    with.takes_from(without)
}

/// By `LinkId`. An approach to several lanes goes to the nearest.
fn ties(prepared: &Prepared, positions: &[usize]) -> Vec<Option<Tie>> {
    let Prepared { network, ways, .. } = prepared;
    let mut ties = vec![None; network.links.len()];
    let mut front = Vec::new();
    for (lane, &position) in positions.iter().enumerate() {
        for &link in &network.candidates[position].links {
            ties[link.index()] = Some(Tie::Own(lane));
            front.extend(takes_from_cars(prepared, link).then_some((link, lane, 0.0)));
        }
    }
    while !front.is_empty() {
        for (link, lane, metres) in std::mem::take(&mut front) {
            for &feeder in &ways.ins[network.link(link).from.index()] {
                let id = ways.link_ids[feeder];
                if ties[id.index()].is_none() && network.link(id).from != network.link(link).to {
                    ties[id.index()] = Some(Tie::Approach(lane));
                    let metres = metres + network.link(id).length.get();
                    front.extend((metres < REACH_M).then_some((id, lane, metres)));
                }
            }
        }
    }
    ties
}

/// `before` has no new lanes. Both objectives are still those of the whole network.
pub(super) fn of(prepared: &Prepared, layout: &[bool], before: &Survey, after: &Survey) -> Benefit {
    let Prepared {
        network, settings, ..
    } = prepared;
    let positions: Vec<usize> = (0..layout.len()).filter(|&at| layout[at]).collect();
    let ties = ties(prepared, &positions);
    let mut sums = vec![Sums::default(); positions.len()];
    let mut bus_saves = vec![0.0; network.links.len()];
    for (then, now) in before.details.passages.iter().zip(&after.details.passages) {
        if let Some((lane, part)) = ties[then.link.index()].map(Tie::split) {
            let saved = then.time.get() - now.time.get();
            sums[lane].rider_seconds[part] +=
                saved * (then.riders_per_hour + now.riders_per_hour) / 2.0;
            sums[lane].bus_seconds[part] += saved * 3600.0 / network.lines[then.line].headway.get();
            bus_saves[then.link.index()] = saved;
        }
    }
    let cars = |link: usize| (before.links[link].cars.get() + after.links[link].cars.get()) / 2.0;
    for (link, tie) in ties.iter().enumerate() {
        if let Some((lane, part)) = tie.map(Tie::split) {
            let lost = after.links[link].time.get() - before.links[link].time.get();
            sums[lane].car_seconds[part] += cars(link) * lost;
        }
    }
    let hours = |seconds: f64| seconds / 3600.0 * window_hours(prepared);
    let lane = |(&position, sums): (&usize, &Sums)| {
        let links = &network.candidates[position].links;
        // Whatever is gained on an approach, or by cars, comes of traffic that has gone elsewhere.
        let saved = |[own, approach]: [f64; 2]| hours(own + approach.min(0.0));
        let car_seconds = match links.iter().any(|&link| takes_from_cars(prepared, link)) {
            true => sums.car_seconds.map(|lost| lost.max(0.0)).iter().sum(),
            false => 0.0,
        };
        let car_metres = links
            .iter()
            .map(|&link| cars(link.index()) * network.link(link).length.get());
        let flow = car_metres.sum::<f64>() / network.length(links).get().max(f64::MIN_POSITIVE);
        let (riders, buses) = (saved(sums.rider_seconds), saved(sums.bus_seconds));
        let drivers = hours(car_seconds) * settings.car_occupancy.get();
        LaneBenefit {
            position,
            rider_hours_saved: riders,
            bus_hours_saved: buses,
            driver_hours_lost: drivers,
            worth_hours: riders + settings.transit.bus_hour_weight.get() * buses - drivers,
            bus_saves: Seconds::new(links.iter().map(|link| bus_saves[link.index()]).sum()),
            driver_loses: Seconds::new(car_seconds / flow.max(1.0)),
        }
    };
    let mut benefit = Benefit {
        lanes: positions.iter().zip(&sums).map(lane).collect(),
        elsewhere_hours: 0.0,
    };
    let whole = before.details.measures.objective - after.details.measures.objective;
    benefit.elsewhere_hours = whole - benefit.saved_hours();
    benefit
}
