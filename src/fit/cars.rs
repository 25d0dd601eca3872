//! Fits the cars to the counts: first the matrix, and then the local traffic that it leaves unexplained.

use std::sync::Arc;

use rayon::prelude::*;

use super::assignment::Assignment;
use super::flows::{self, Count, Roads};
use super::matrix::{Prior, Target};
use crate::error::{Error, Result};
use crate::scenario::observations::{COUNTED_FILL, Check, LocalTraffic, matched};
use crate::scenario::{Demand, LinkId, Network, VehiclesPerHour, ZoneId};
use crate::sim::settings::ModeChoice;
use crate::sim::{Model, Settings, Survey};

/// Routes and matrix decide each other, so they are found in turn this often.
const ROUNDS: usize = 5;
/// Too few cars in the matrix cost this much less than too many, since local traffic makes up for them.
const SHORTFALL: f64 = 0.25;
const FOLDS: usize = 4;
/// The weights of the matrix's flows that are tried for links with no count.
const TRUSTS: [f64; 6] = [0.0, 0.2, 0.4, 0.6, 0.8, 1.0];
const USUAL_TRUST: f64 = 0.4;
/// Zones times links, past which the routes would fill the memory.
const MOST_ROUTES: usize = 30_000_000;
/// The most of a link's capacity that a guess is taken to fill.
const GUESSED_FILL: f64 = 0.7;
/// The simulation is believed to have this share fewer cars than are assigned. Any more are stuck in a queue.
const MOST_HELD_BACK: f64 = 0.1;
const MOST_CAPACITY_FACTOR: f64 = 20.0;

pub(crate) struct Cars {
    /// People in cars.
    pub demand: Demand,
    /// By link: the cars that it is taken to carry if it has no count.
    pub expected: Vec<f64>,
}

fn counts(network: &Network) -> Vec<Count<'_>> {
    let all = matched(&network.observed.counts);
    all.map(|(_, section, cars)| (section, cars)).collect()
}

/// The counts, and every other link's typical flow as a weak count, without which the roads
/// between the counts would be starved or flooded.
///
/// A link's flow never shows that more cars want to use it than can. So each also has a ceiling,
/// under the `capacities` that the last simulation gave.
fn targets(network: &Network, counts: &[Count], capacities: &[f64]) -> Vec<Target> {
    let mut typical = flows::typical(network, counts);
    let mut targets = Vec::new();
    for &(section, cars) in counts {
        section.links().for_each(|link| typical[link.index()] = 0.0);
        targets.push(Target {
            links: section.weights(network),
            cars,
            // An error of GEH 2, and 5% for the day's own variation.
            variance: 4.0 * (cars + 25.0) + 0.0025 * cars * cars,
            shortfall: SHORTFALL,
        });
    }
    let guessed = typical.iter().zip(&network.links).enumerate();
    let guessed = guessed.filter(|(_, (cars, _))| **cars > 0.0);
    targets.extend(guessed.map(|(index, (&cars, link))| Target {
        links: vec![(LinkId::new(index), 1.0)],
        cars,
        // An error of 60% for each km.
        variance: 0.36 * (cars + 50.0) * (cars + 50.0) * 1000.0
            / link.length.get().clamp(1.0, 1000.0),
        shortfall: SHORTFALL,
    }));
    let limited = capacities
        .iter()
        .enumerate()
        .filter(|(_, cars)| **cars > 0.0);
    targets.extend(limited.map(|(index, &cars)| Target {
        links: vec![(LinkId::new(index), 1.0)],
        cars: COUNTED_FILL * cars,
        variance: cars,
        shortfall: 0.0,
    }));
    targets
}

/// Sets the local traffic so that each link carries its count, or else what is `expected` of it.
/// `survey` was simulated with the network's present local traffic.
pub(crate) fn top_up(network: &mut Network, survey: &Survey, expected: &[f64]) {
    let present = |link: usize| {
        network
            .fitted
            .traffic
            .get(link)
            .copied()
            .unwrap_or_default()
    };
    let routed = survey.routed();
    let counted = network.counted_flows(&routed);
    let traffic = survey.links.iter().enumerate().map(|(index, link)| {
        let capacity = link.capacity.get() / present(index).capacity_factor;
        let (cars, factor) = match counted[index] {
            _ if capacity == 0.0 => (0.0, 1.0),
            Some(cars) => (cars, cars / (COUNTED_FILL * capacity)),
            None => (expected[index].min(GUESSED_FILL * capacity), 1.0),
        };
        let capacity_factor = factor.clamp(1.0, MOST_CAPACITY_FACTOR);
        let cars = cars.min(COUNTED_FILL * capacity * capacity_factor);
        LocalTraffic {
            cars: VehiclesPerHour::new((cars - routed[index]).max(0.0)),
            capacity_factor,
        }
    });
    network.fitted.traffic = traffic.collect();
}

fn simulate(network: &Network, cars: &[f64], settings: &Settings) -> Result<(Demand, Survey)> {
    let zones = network.zones.len();
    let mut demand = Demand::empty(zones);
    for (pair, cars) in cars.iter().enumerate() {
        let people = cars * settings.car_occupancy.get();
        demand.add(ZoneId::new(pair / zones), ZoneId::new(pair % zones), people);
    }
    let model = Model::new(Arc::new(network.clone()), &demand, settings)?;
    Ok((demand, model.survey(&vec![false; network.candidates.len()])))
}

/// The routes of the last round, and what the simulation had on each link beside their cars.
struct Loading {
    assignment: Assignment,
    offsets: Vec<f64>,
    capacities: Vec<f64>,
}

impl Loading {
    fn adjust(
        &self,
        network: &Network,
        counts: &[Count],
        prior: &Prior,
        start: Vec<f64>,
    ) -> Vec<f64> {
        let targets = targets(network, counts, &self.capacities);
        prior.adjust(start, &self.assignment, &self.offsets, &targets)
    }

    fn routed(&self, matrix: &[f64]) -> Vec<f64> {
        let flows = self.assignment.flows(matrix).into_iter().zip(&self.offsets);
        flows
            .map(|(flow, offset)| (flow + offset).max(0.0))
            .collect()
    }
}

/// Sets the network's local traffic and each count's check. `prior` holds people in cars.
pub(crate) fn fit(network: &mut Network, prior: &Demand, settings: &Settings) -> Result<Cars> {
    let (zones, links) = (network.zones.len(), network.links.len());
    if zones * links > MOST_ROUTES {
        let cause = format!(
            "{zones} zones times {links} links is past the limit of {MOST_ROUTES} for a fit to counts"
        );
        return Err(Error::input(cause, "cut out a smaller area with --area").at("--counts"));
    }
    let settings = &Settings {
        mode_choice: ModeChoice::CarOnly,
        ..settings.clone()
    };
    let per_minute = settings.route_choice.sensitivity_per_min.get();
    let roads = Roads::new(network);
    network.fitted.traffic.clear();
    let mut seconds = Vec::from_iter(network.links.iter().map(|link| link.empty_time().get()));
    let mut loading = Loading {
        assignment: Assignment::new(network, &seconds, per_minute),
        offsets: vec![0.0; links],
        capacities: network
            .links
            .iter()
            .map(|link| link.capacity().get())
            .collect(),
    };
    let prior = levelled(network, prior, &loading.assignment, settings);
    let mut factors = prior.unchanged();
    for round in 1..=ROUNDS {
        factors = loading.adjust(network, &counts(network), &prior, factors);
        let matrix = prior.matrix(&factors);
        let (_, survey) = simulate(network, &matrix, settings)?;
        let routed = survey.routed();
        let expected = roads.estimate(network, &counts(network), &routed, USUAL_TRUST);
        let factors_before = network.fitted.traffic.clone();
        top_up(network, &survey, &expected);
        for (seconds, link) in seconds.iter_mut().zip(&survey.links) {
            *seconds += (link.time.get() - *seconds) / round as f64;
        }
        loading.assignment = Assignment::new(network, &seconds, per_minute);
        let assigned = loading.assignment.flows(&matrix).into_iter().zip(&routed);
        let offset = |(flow, routed): (f64, &f64)| (routed - flow).max(-MOST_HELD_BACK * flow);
        loading.offsets = assigned.map(offset).collect();
        let capacities = survey.links.iter().zip(&network.links).enumerate().map(
            |(index, (simulated, link))| {
                let raised = network.fitted.traffic[index].capacity_factor
                    / factors_before
                        .get(index)
                        .map_or(1.0, |one| one.capacity_factor);
                (raised * simulated.capacity.get()).min(link.capacity().get())
            },
        );
        loading.capacities = capacities.collect();
    }
    factors = loading.adjust(network, &counts(network), &prior, factors);
    let trust = cross_validate(network, &roads, &prior, &loading);
    let (demand, survey) = simulate(network, &prior.matrix(&factors), settings)?;
    let routed = survey.routed();
    let expected = roads.estimate(network, &counts(network), &routed, trust);
    top_up(network, &survey, &expected);
    Ok(Cars { demand, expected })
}

/// The prior in cars, without the pairs that have no way.
fn levelled(network: &Network, people: &Demand, ways: &Assignment, settings: &Settings) -> Prior {
    let zones = network.zones.len();
    let cars = ways
        .connected()
        .into_iter()
        .enumerate()
        .map(|(pair, has_way)| {
            let people = people.between(ZoneId::new(pair / zones), ZoneId::new(pair % zones));
            f64::from(has_way) * people / settings.car_occupancy.get()
        });
    let mut cars: Vec<f64> = cars.collect();
    // Its own level may be that of a day or of another mode, so it starts with half the typical km.
    let metres = |flows: Vec<f64>| {
        let links = flows.into_iter().zip(&network.links);
        links
            .map(|(cars, link)| cars * link.length.get())
            .sum::<f64>()
    };
    let level = metres(flows::typical(network, &counts(network))) / metres(ways.flows(&cars)) / 2.0;
    if level.is_normal() {
        cars.iter_mut().for_each(|cars| *cars *= level);
    }
    let is_edge = network
        .zones
        .iter()
        .map(|zone| network.is_at_the_edge(zone));
    Prior {
        cars,
        is_edge: is_edge.collect(),
    }
}

/// Fits again with whole roads' counts left out, which sets their checks. Returns the trust in the
/// matrix that foresaw them best.
fn cross_validate(network: &mut Network, roads: &Roads, prior: &Prior, loading: &Loading) -> f64 {
    let all = counts(network);
    let numbers = roads.numbers(network, &all);
    if numbers.iter().all(|&road| road < FOLDS) {
        return USUAL_TRUST;
    }
    // By link: the flows under each trust, and last the rival's.
    let without = |fold: usize| {
        let kept = all
            .iter()
            .zip(&numbers)
            .filter(|(_, road)| *road % FOLDS != fold);
        let kept: Vec<Count> = kept.map(|(count, _)| *count).collect();
        let adjust = |start| loading.adjust(network, &kept, prior, start);
        let routed = loading.routed(&prior.matrix(&adjust(adjust(prior.unchanged()))));
        let flows = TRUSTS.map(|trust| {
            let expected = roads.estimate(network, &kept, &routed, trust).into_iter();
            Vec::from_iter(
                expected
                    .zip(&routed)
                    .map(|(cars, routed)| cars.max(*routed)),
            )
        });
        (flows, flows::by_one_ratio(network, &kept))
    };
    let folds: Vec<_> = (0..FOLDS).into_par_iter().map(without).collect();
    let checks = |trust: usize| {
        let counts = all.iter().zip(&numbers).map(|((section, _), road)| {
            let (ours, rival) = &folds[road % FOLDS];
            Check {
                ours: section.sum(network, |link| ours[trust][link.index()]),
                rival: section.sum(network, |link| rival[link.index()]),
            }
        });
        counts.collect::<Vec<Check>>()
    };
    let error = |trust: usize| -> f64 {
        let pairs = checks(trust).into_iter().zip(&all);
        let squares = pairs.map(|(check, (_, cars))| (check.ours - cars).powi(2) / (cars + 500.0));
        squares.sum()
    };
    let errors: Vec<f64> = (0..TRUSTS.len()).map(error).collect();
    let best = (0..TRUSTS.len()).min_by(|&a, &b| errors[a].total_cmp(&errors[b]));
    let best = best.unwrap_or(0);
    let checked = matched(&network.observed.counts)
        .map(|count| count.0)
        .zip(checks(best));
    for (index, check) in checked.collect::<Vec<_>>() {
        network.observed.counts[index].check = Some(check);
    }
    TRUSTS[best]
}
