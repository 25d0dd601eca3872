//! Shares the times of the observed legs among the links that buses use.
//!
//! A leg's time is noisy, so it is steadied by its neighbours and by other routes on the same links.
//! A link that no leg covers gets its neighbours' values, which fade into the network's mean.

use std::collections::BTreeSet;

use super::smoothing::{Mean, Smoother};
use crate::scenario::observations::{BusTime, Check, Leg, matched};
use crate::scenario::{LinkId, Network, Seconds};

/// The lengths over which measured times, and timetabled ones, are mostly noise. A timetable is
/// rounded to minutes, and its slack is put where it suits the operator.
const MEASURED_KM: f64 = 0.15;
const TIMETABLED_KM: f64 = 1.5;
const REACH_KM: f64 = 2.0;
/// At either end.
const ONE_FREAK_IN: usize = 100;
const LONGEST_S: f64 = 86_400.0;
const FOLDS: usize = 5;
/// No link's quiet time is less than this share of its time at the speed limit.
const QUICKEST: f64 = 0.8;

/// The seconds a km on each link, from those that some legs take.
fn rates(network: &Network, smoother: &Smoother, legs: &[(&Leg, f64)]) -> Vec<f64> {
    let legs = &without_freaks(legs);
    let usual = mean_rate(legs);
    let mean = |&(leg, seconds): &(&Leg, f64)| {
        let part = |(link, share): (LinkId, f64)| {
            (
                link,
                share * network.link(link).length.get() / leg.length.get(),
            )
        };
        let km = leg.length.get() / 1000.0;
        Mean {
            links: leg.shares(network).into_iter().map(part).collect(),
            value: seconds / km - usual,
            km,
        }
    };
    let means: Vec<Mean> = legs.iter().map(mean).collect();
    let mut rates = smoother.values(network, &Vec::from_iter(&means));
    rates
        .iter_mut()
        .for_each(|rate| *rate = (*rate + usual).max(0.0));
    // Leaving out the negative ones has raised the total, which is now put back.
    let total = |(leg, _): &(&Leg, f64)| leg.sum(network, |link| seconds(network, &rates, link));
    let observed: f64 = legs.iter().map(|leg| leg.1).sum();
    let factor = observed.max(0.0) / legs.iter().map(total).sum::<f64>().max(f64::MIN_POSITIVE);
    rates.iter().map(|rate| rate * factor.min(1.0)).collect()
}

/// The legs with the most extreme seconds a km get those of the next, which is called winsorising.
fn without_freaks<'a>(legs: &[(&'a Leg, f64)]) -> Vec<(&'a Leg, f64)> {
    let mut rates: Vec<f64> = legs
        .iter()
        .map(|(leg, time)| time / leg.length.get())
        .collect();
    rates.sort_by(f64::total_cmp);
    let freaks = rates.len() / ONE_FREAK_IN;
    let (least, most) = (rates[freaks], rates[rates.len() - 1 - freaks]);
    let tamed = |&(leg, time): &(&'a Leg, f64)| {
        (
            leg,
            (time / leg.length.get()).clamp(least, most) * leg.length.get(),
        )
    };
    legs.iter().map(tamed).collect()
}

fn mean_rate(legs: &[(&Leg, f64)]) -> f64 {
    let km: f64 = legs.iter().map(|leg| leg.0.length.get() / 1000.0).sum();
    legs.iter().map(|leg| leg.1).sum::<f64>() / km
}

fn seconds(network: &Network, rates: &[f64], link: LinkId) -> f64 {
    (rates[link.index()] * network.link(link).length.get() / 1000.0).min(LONGEST_S)
}

/// Sets the network's bus times, and each leg's check. It does nothing without legs.
pub(crate) fn fit(network: &mut Network) {
    let all = matched(&network.observed.legs);
    let legs: Vec<(&Leg, f64)> = all.clone().map(|(_, leg, delay)| (leg, delay)).collect();
    if legs.is_empty() {
        return;
    }
    let in_a_row = network
        .lines
        .iter()
        .flat_map(|line| line.links.array_windows());
    let smoother = Smoother {
        neighbours: Vec::from_iter(in_a_row.copied().collect::<BTreeSet<[LinkId; 2]>>()),
        noise_km: match legs.iter().all(|(leg, _)| leg.is_timetabled) {
            true => TIMETABLED_KM,
            false => MEASURED_KM,
        },
        reach_km: REACH_KM,
    };
    let delays = rates(network, &smoother, &legs);
    let quiet = legs
        .iter()
        .filter_map(|&(leg, _)| Some((leg, leg.quiet?.get())));
    let quiet: Vec<(&Leg, f64)> = quiet.collect();
    let quiet = (!quiet.is_empty()).then(|| rates(network, &smoother, &quiet));
    let mut times = vec![None; network.links.len()];
    for &link in network.lines.iter().flat_map(|line| &line.links) {
        let least = QUICKEST * network.link(link).free_flow_time().get();
        let quiet = quiet.as_ref().map(|rates| seconds(network, rates, link));
        times[link.index()] = Some(BusTime {
            quiet: quiet.map(|quiet| Seconds::new(quiet.max(least))),
            delay: Seconds::new(seconds(network, &delays, link)),
            simulated: None,
        });
    }
    let checks = all.map(|leg| leg.0).zip(checks(network, &smoother, &legs));
    for (index, check) in checks.collect::<Vec<_>>() {
        network.observed.legs[index].check = check;
    }
    network.fitted.bus_times = times;
}

/// Legs that start on one link are left out together, so that no other route gives one away.
fn checks(network: &Network, smoother: &Smoother, legs: &[(&Leg, f64)]) -> Vec<Option<Check>> {
    let starts: BTreeSet<LinkId> = legs.iter().map(|(leg, _)| leg.links[0]).collect();
    let starts = Vec::from_iter(starts);
    let fold_of = |leg: &Leg| starts.partition_point(|&start| start < leg.links[0]) % FOLDS;
    let mut checks = vec![None; legs.len()];
    for fold in (0..FOLDS).filter(|_| starts.len() >= FOLDS) {
        let others = legs.iter().copied().filter(|(leg, _)| fold_of(leg) != fold);
        let others: Vec<(&Leg, f64)> = others.collect();
        let (rates, usual) = (rates(network, smoother, &others), mean_rate(&others));
        for (check, (leg, _)) in checks.iter_mut().zip(legs) {
            if fold_of(leg) == fold {
                *check = Some(Check {
                    ours: leg.sum(network, |link| seconds(network, &rates, link)),
                    rival: usual * leg.length.get() / 1000.0,
                });
            }
        }
    }
    checks
}
