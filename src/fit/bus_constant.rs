//! Fits the bus constant of the mode choice to one observed figure.
//!
//! Near saturation the response is noisy, and total hours can fall and rise again as riders leave
//! the buses. So the search walks outward from the present constant until the figure passes its
//! target, then halves that interval, and answers with the closest value it simulated.
//! A quicker method, for a bus share alone, tries secant steps first.

use std::fmt;

use crate::error::{Error, Result};
use crate::sim::settings::Constant;
use crate::sim::{Measures, Model};
use crate::text::significant;

/// Distances from the present constant. At the last, one mode has every trip it can have.
const OFFSETS: [f64; 12] = [
    0.5, 1.0, 2.0, 3.0, 4.5, 6.5, 9.0, 13.0, 20.0, 40.0, 100.0, 2000.0,
];
/// Constants are rounded to four decimals, so that the printed one gives the printed result.
const GRAIN: f64 = 10_000.0;
/// A relative miss that ends the search early.
const CLOSE_ENOUGH: f64 = 1e-4;
/// The relative miss that ends the quick method, step by step. It widens, since the share is noisy
/// on a busy network.
const SECANT_TOLERANCES: [f64; 10] = [
    0.005, 0.005, 0.005, 0.005, 0.005, 0.01, 0.01, 0.02, 0.02, 0.02,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Target {
    /// From 0 to 1.
    BusShare(f64),
    TotalHours(f64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fit {
    pub bus_constant: f64,
    pub measures: Measures,
}

impl Target {
    /// The same figure as `measures` have it.
    pub(crate) fn reached(self, measures: &Measures) -> Self {
        match self {
            Self::BusShare(_) => Self::BusShare(measures.bus_share),
            Self::TotalHours(_) => Self::TotalHours(measures.total_hours),
        }
    }

    fn value(self) -> f64 {
        let (Self::BusShare(value) | Self::TotalHours(value)) = self;
        value
    }

    /// Signed, as a share of the target.
    pub(crate) fn miss(self, measures: &Measures) -> f64 {
        self.reached(measures).value() / self.value() - 1.0
    }

    fn check(self) -> Result<()> {
        let remedy = match self {
            Self::BusShare(share) if share > 0.0 && share < 1.0 => return Ok(()),
            Self::TotalHours(hours) if hours > 0.0 && hours.is_finite() => return Ok(()),
            Self::BusShare(_) => "use a share between 0 and 1, such as 0.3 for 30%",
            Self::TotalHours(_) => "use a number of hours above 0",
        };
        Err(Error::input(format!("{self} is out of range"), remedy))
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BusShare(share) => write!(f, "a bus share of {}", (share * 1e4).round() / 1e4),
            Self::TotalHours(hours) => {
                write!(f, "a total of {} hours", (hours * 1e2).round() / 1e2)
            }
        }
    }
}

/// The constant at which `layout` comes closest to the target, or an error if none reaches it.
pub(crate) fn fit(model: &mut Model, layout: &[bool], target: Target) -> Result<Fit> {
    target.check()?;
    solve(present_constant(model)?, target, simulator(model, layout))
}

/// A looser fit to a bus share in a few simulations, or failing that the fit of [`fit`].
/// The model is left with the fitted constant.
pub(crate) fn fit_quickly(model: &mut Model, layout: &[bool], share: f64) -> Result<Fit> {
    Target::BusShare(share).check()?;
    let fit = solve_by_secant(
        present_constant(model)?,
        share,
        model.bus_reach(),
        simulator(model, layout),
    )?;
    model.set_bus_constant(Constant::nearest(fit.bus_constant));
    Ok(fit)
}

fn present_constant(model: &Model) -> Result<f64> {
    let logit = model.settings().logit().ok_or_else(|| {
        Error::input(
            "the model is `car_only`, so it has no bus constant to fit",
            "remove `mode_choice: car_only`, or choose another model",
        )
    })?;
    Ok(logit.bus_constant.get())
}

fn simulator(model: &mut Model, layout: &[bool]) -> impl FnMut(f64) -> Measures {
    |constant| {
        model.set_bus_constant(Constant::nearest(constant));
        model.evaluate(layout)
    }
}

/// The log-odds of the share, among the trips within `reach` of a bus, are nearly linear in the constant, so a few secant steps mostly do.
/// Where they do not, [`solve`] goes on from the last of them.
fn solve_by_secant(
    start: f64,
    share: f64,
    reach: f64,
    mut simulate: impl FnMut(f64) -> Measures,
) -> Result<Fit> {
    let target = Target::BusShare(share);
    let log_odds = |share: f64| -libm::log(1.0 / (share / reach).clamp(1e-4, 0.9999) - 1.0);
    let mut constant = start;
    let mut slope = 0.9;
    let mut before = None;
    for tolerance in SECANT_TOLERANCES {
        let measures = simulate(constant);
        if target.miss(&measures).abs() < tolerance {
            return Ok(Fit {
                bus_constant: constant,
                measures,
            });
        }
        let miss = log_odds(measures.bus_share) - log_odds(share);
        if let Some((earlier, earlier_miss)) = before.replace((constant, miss))
            && earlier != constant
        {
            slope = ((miss - earlier_miss) / (constant - earlier)).clamp(0.02, 2.0);
        }
        constant = significant(constant - (miss / slope).clamp(-10.0, 10.0), 5);
    }
    solve(constant, target, simulate).map_err(|error| error.at("--bus-share"))
}

fn solve(start: f64, target: Target, mut simulate: impl FnMut(f64) -> Measures) -> Result<Fit> {
    let mut tried: Vec<Fit> = Vec::new();
    let mut attempt = |constant: f64| {
        let bus_constant = (Constant::nearest(constant).get() * GRAIN).round() / GRAIN;
        let fit = Fit {
            bus_constant,
            measures: simulate(bus_constant),
        };
        tried.push(fit);
        fit
    };
    let miss = |fit: &Fit| target.miss(&fit.measures);
    let bracket = bracket(start, &mut attempt, miss);
    if let Some([mut near, mut far]) = bracket {
        while (near.bus_constant - far.bus_constant).abs() * GRAIN > 1.5
            && miss(&near).abs().min(miss(&far).abs()) > CLOSE_ENOUGH
        {
            let middle = attempt((near.bus_constant + far.bus_constant) / 2.0);
            if miss(&middle) * miss(&near) > 0.0 {
                near = middle;
            } else {
                far = middle;
            }
        }
    }
    if bracket.is_some_and(|pair| pair.iter().all(|end| !end.measures.gridlocked)) {
        tried.retain(|fit| !fit.measures.gridlocked);
    }
    tried.sort_by(|a, b| miss(a).abs().total_cmp(&miss(b).abs()));
    let closest = tried[0];
    if bracket.is_some() || miss(&closest).abs() <= CLOSE_ENOUGH {
        return Ok(closest);
    }
    Err(Error::input(
        format!(
            "no bus constant tried gives {target}: the closest, {}, gives {}",
            closest.bus_constant,
            target.reached(&closest.measures)
        ),
        "check the target, the demand, and whether the buses reach enough of the trips",
    ))
}

/// The two neighbouring constants nearest to `start` between which the miss changes sign.
/// Gridlock drives people onto buses at any constant, so a pair in gridlock is the last resort.
fn bracket(
    start: f64,
    attempt: &mut impl FnMut(f64) -> Fit,
    miss: impl Fn(&Fit) -> f64,
) -> Option<[Fit; 2]> {
    let mut ends = [attempt(start); 2];
    let mut in_gridlock = None;
    for offset in OFFSETS {
        for (end, direction) in ends.iter_mut().zip([1.0, -1.0]) {
            let further = attempt(start + direction * offset);
            if miss(end) * miss(&further) <= 0.0 {
                if !(end.measures.gridlocked && further.measures.gridlocked) {
                    return Some([*end, further]);
                }
                in_gridlock.get_or_insert([*end, further]);
            }
            *end = further;
        }
    }
    in_gridlock
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A logit that serves 60% of the trips, and total hours that are least at a constant of 50.
    fn response(constant: f64) -> Measures {
        Measures {
            bus_share: 0.6 / (1.0 + libm::exp(constant - 50.0)),
            total_hours: 1000.0 + (constant - 50.0) * (constant - 50.0),
            ..Measures::default()
        }
    }

    #[test]
    fn a_share_is_fitted_to_the_inverse_of_the_logit_from_either_side() {
        for start in [-300.0, 47.0, 54.1] {
            let fit = solve(start, Target::BusShare(0.15), response).unwrap();
            assert!(
                (fit.bus_constant - 50.0 - libm::log(3.0)).abs() < 1e-3,
                "{fit:?}"
            );
        }
    }

    #[test]
    fn secant_steps_fit_a_share_in_a_few_simulations_and_fall_back_when_far_off() {
        for (start, simulations) in [(53.0, 1..=6), (-300.0, 11..=100)] {
            let count = std::cell::Cell::new(0);
            let counted = |constant| {
                count.set(count.get() + 1);
                // The steps expect the share to rise with the constant.
                response(100.0 - constant)
            };
            let fit = solve_by_secant(start, 0.15, 0.6, counted).unwrap();
            assert!((fit.measures.bus_share - 0.15).abs() < 0.001, "{fit:?}");
            assert!(simulations.contains(&count.get()), "{count:?}");
        }
    }

    #[test]
    fn of_two_constants_that_fit_the_nearer_is_taken() {
        for (start, expected) in [(51.0, 55.0), (48.0, 45.0)] {
            let fit = solve(start, Target::TotalHours(1025.0), response).unwrap();
            assert!((fit.bus_constant - expected).abs() < 0.02, "{fit:?}");
        }
    }

    #[test]
    fn a_fit_in_gridlock_is_taken_only_for_want_of_another() {
        for (locked_below, expected) in [(50.0, 55.0), (100.0, 45.0)] {
            let locking = |constant| {
                let gridlocked = constant < locked_below;
                Measures {
                    gridlocked,
                    ..response(constant)
                }
            };
            let fit = solve(48.0, Target::TotalHours(1025.0), locking).unwrap();
            assert!((fit.bus_constant - expected).abs() < 0.02, "{fit:?}");
        }
    }

    #[test]
    fn a_target_out_of_reach_is_refused_with_the_closest_figure() {
        let error = solve(54.1, Target::BusShare(0.8), response).unwrap_err();
        assert!(error.cause.ends_with("gives a bus share of 0.6"), "{error}");
    }
}
