//! The paper's twelve claims, each with the rule that decides it.

use super::findings::{Findings, Found};
use super::reference::{Expected, Tolerance, ValueName};
use crate::report::contests::Contests;
use crate::report::data::{self, Algorithm, Effect, Run, Scenario, Streets};
use crate::report::stats::{self, mean};
use crate::report::text::{self, hours, number};

pub(crate) struct Claim {
    /// The claim is checked when the file has values of this table.
    table: &'static str,
    pub statement: &'static str,
    pub rule: &'static str,
}

const fn claim(table: &'static str, statement: &'static str, rule: &'static str) -> Claim {
    Claim {
        table,
        statement,
        rule,
    }
}

pub(crate) const CLAIMS: [Claim; 12] = [
    claim(
        "1",
        "On the 5x5 grid, any lane may add time or save it, according to the other lanes.",
        "In Table 1, every lane's minimum is below zero and its maximum above.",
    ),
    claim(
        "1",
        "An inner block's effect is more variable than an outer block's.",
        "In Table 1, the mean SD of the inner blocks exceeds that of the outer ones.",
    ),
    claim(
        "1",
        "The best 5x5 layout has a lane on each outer block and on no other.",
        "The enumerated optimum is exactly that layout.",
    ),
    claim(
        "5",
        "On the 7x7 grid, all lanes are better than none, and the best layout is better still.",
        "Total hours fall from no lanes to all lanes to the best layout.",
    ),
    claim(
        "2",
        "With all lanes, cars are slower, buses faster and more people ride.",
        "The mean car trip lengthens, the mean bus trip shortens and the bus share rises.",
    ),
    claim(
        "4",
        "BOA and PBIL both end on better layouts than either GA.",
        "All four pairs differ that way with a Holm-corrected p below 0.05.",
    ),
    claim(
        "4",
        "GA2 ends on better layouts than GA1.",
        "They differ that way with a Holm-corrected p below 0.05.",
    ),
    claim(
        "4",
        "BOA and PBIL are more consistent than the GAs.",
        "The SD over the runs is lower for each of the two than for either GA.",
    ),
    claim(
        "4",
        "BOA and PBIL take the first twenty places among the runs, and GA1 the last nine.",
        "Exactly so; a run that ties with the last of a group is counted in it.",
    ),
    claim(
        "6",
        "GA1 simulates the fewest distinct layouts, and PBIL the most.",
        "By the means in Table 6.",
    ),
    claim(
        "6",
        "BOA is the first to reach its final layout.",
        "Its mean generation in Table 6 is the lowest.",
    ),
    claim(
        "5",
        "The best 7x7 layouts keep out of the centre.",
        "None of the best three has a lane on a block in the middle third of its route.",
    ),
];

/// The claims that go with the tables among `values`.
pub(crate) fn expected(values: &[Expected]) -> Vec<Expected> {
    let applies = |claim: &Claim| values.iter().any(|value| value.key.table == claim.table);
    let numbers = CLAIMS.iter().zip(1..).filter(|(claim, _)| applies(claim));
    let holds = |(_, number)| Expected {
        key: ValueName::claim(number),
        value: 1.0,
        unit: String::new(),
        tolerance: Tolerance::Absolute(0.0),
    };
    numbers.map(holds).collect()
}

pub(crate) fn of(key: &ValueName) -> Option<&'static Claim> {
    CLAIMS
        .iter()
        .zip(1..)
        .find(|&(_, number)| ValueName::claim(number) == *key)
        .map(|(claim, _)| claim)
}

pub(crate) struct Enumeration<'a> {
    pub scenario: &'a Scenario,
    pub effects: Vec<Effect>,
}

pub(crate) struct Searches<'a> {
    pub scenario: &'a Scenario,
    /// GA1, GA2, BOA and PBIL.
    pub algorithms: [&'a Algorithm; 4],
    pub contests: Contests<'a>,
}

/// Whether a claim holds, and the evidence.
type Ruling = (bool, String);

fn findings(first: usize, rulings: impl IntoIterator<Item = Ruling>) -> Findings {
    let found = |(holds, evidence): Ruling| Found {
        value: f64::from(holds),
        fitted_to: None,
        evidence,
    };
    (first..)
        .map(ValueName::claim)
        .zip(rulings.into_iter().map(found))
        .collect()
}

/// For each candidate of a grid, whether it lies in the middle third of the grid along its route.
fn central(streets: &Streets) -> Vec<bool> {
    let bounds = streets.bounds();
    let is_central = |candidate: &data::Candidate| {
        let spans =
            [0, 1].map(|axis| stats::extent(candidate.shape.points().map(|point| point[axis])));
        let axis = usize::from(spans[1].1 - spans[1].0 > spans[0].1 - spans[0].0);
        let ((from, to), (low, high)) = (spans[axis], bounds[axis]);
        ((from + to) - (low + high)).abs() < (high - low) / 3.0
    };
    streets.candidates.iter().map(is_central).collect()
}

pub(crate) fn on_enumeration(small: &Enumeration) -> Findings {
    let effects = &small.effects;
    let inner = central(&small.scenario.streets);
    let both_ways = effects
        .iter()
        .filter(|effect| effect.spread.min < 0.0 && effect.spread.max > 0.0)
        .count();
    let mean_sd = |side| {
        mean(
            effects
                .iter()
                .zip(&inner)
                .filter(|(_, inner)| **inner == side)
                .map(|(effect, _)| effect.spread.sd),
        )
    };
    let (inner_sd, outer_sd) = (mean_sd(true), mean_sd(false));
    let optimum = small.scenario.best().outcome.lanes();
    let inner_lanes = optimum.iter().filter(|&&position| inner[position]).count();
    let outer_lanes = optimum.len() - inner_lanes;
    let outer_blocks = inner.iter().filter(|&&inner| !inner).count();
    findings(
        1,
        [
            (
                both_ways == effects.len(),
                format!("{both_ways} of {} lanes can do both.", effects.len()),
            ),
            (
                inner_sd > outer_sd,
                format!(
                    "Mean SD: inner {}%, outer {}%.",
                    number(inner_sd, 3),
                    number(outer_sd, 3)
                ),
            ),
            (
                inner_lanes == 0 && outer_lanes == outer_blocks,
                format!(
                    "It has {outer_lanes} of the {outer_blocks} outer blocks, and {inner_lanes} \
                     of the inner."
                ),
            ),
        ],
    )
}

pub(crate) fn on_searches(large: &Searches) -> Findings {
    let [ga1, ga2, boa, pbil] = large.algorithms;
    let sd = |algorithm: &Algorithm| algorithm.objective.sd;
    let tried = |algorithm: &Algorithm| algorithm.unique_evaluations.mean;
    let found_in = |algorithm: &Algorithm| algorithm.first_found_generation.mean;
    let below = |low: &[&Algorithm], high: &[&Algorithm], value: &dyn Fn(&Algorithm) -> f64| {
        low.iter()
            .all(|low| high.iter().all(|high| value(low) < value(high)))
    };
    let tried_in_order =
        below(&[ga1], &[ga2, boa, pbil], &tried) && below(&[ga2, boa], &[pbil], &tried);
    findings(
        4,
        [
            large.totals_fall(),
            large.modes_shift(),
            large.beat(&[(boa, ga1), (boa, ga2), (pbil, ga1), (pbil, ga2)]),
            large.beat(&[(ga2, ga1)]),
            (
                below(&[boa, pbil], &[ga1, ga2], &sd),
                large.each("SD in hours", 2, sd),
            ),
            large.ends_of_the_ranking(),
            (
                tried_in_order,
                large.each("Mean distinct layouts", 0, tried),
            ),
            (
                below(&[boa], &[ga1, ga2, pbil], &found_in),
                large.each("Mean generation", 1, found_in),
            ),
            large.avoid_the_centre(),
        ],
    )
}

impl Searches<'_> {
    fn runs(&self) -> impl Iterator<Item = &Run> {
        self.algorithms.iter().flat_map(|algorithm| &algorithm.runs)
    }

    /// Of the paper's four algorithms alone, whatever else the scenario holds.
    pub(crate) fn best_three(&self) -> Vec<&Run> {
        data::best_three(self.runs())
    }

    fn each(&self, quantity: &str, decimals: usize, value: impl Fn(&Algorithm) -> f64) -> String {
        let values = self
            .algorithms
            .map(|algorithm| format!("{} {}", algorithm.kind, number(value(algorithm), decimals)));
        format!("{quantity}: {}.", values.join("; "))
    }

    fn totals_fall(&self) -> Ruling {
        let (none, all) = (
            self.scenario.none.total_hours,
            self.scenario.all.total_hours,
        );
        let best = self.best_three()[0].outcome.total_hours;
        (
            best < all && all < none,
            format!(
                "No lanes {}; all lanes {}; best {}.",
                hours(none),
                hours(all),
                hours(best)
            ),
        )
    }

    fn modes_shift(&self) -> Ruling {
        let (none, all) = (&self.scenario.none, &self.scenario.all);
        let change = |from: f64, to: f64| format!("{} to {}", number(from, 2), number(to, 2));
        let evidence = format!(
            "Car trip {} min; bus trip {} min; bus share {}%.",
            change(none.mean_car_minutes, all.mean_car_minutes),
            change(none.mean_bus_minutes, all.mean_bus_minutes),
            change(100.0 * none.bus_share, 100.0 * all.bus_share)
        );
        let slower_cars = all.mean_car_minutes > none.mean_car_minutes;
        (
            slower_cars
                && all.mean_bus_minutes < none.mean_bus_minutes
                && all.bus_share > none.bus_share,
            evidence,
        )
    }

    fn beat(&self, pairs: &[(&Algorithm, &Algorithm)]) -> Ruling {
        let ruling = |&(winner, loser): &(&Algorithm, &Algorithm)| match self
            .contests
            .between(winner, loser)
        {
            Some(contest) => {
                let ahead = &contest.ahead.kind;
                let behind = &contest.behind.kind;
                let p = text::p_value(contest.corrected_p);
                let chance = number(contest.test.chance_lower, 2);
                (
                    contest.is_won_by(winner),
                    format!("{ahead} ahead of {behind} (A {chance}, p {p})"),
                )
            }
            None => (
                false,
                format!(
                    "too few runs to test {} against {}",
                    winner.kind, loser.kind
                ),
            ),
        };
        let (won, evidence): (Vec<bool>, Vec<String>) = pairs.iter().map(ruling).unzip();
        (won.iter().all(|&won| won), evidence.join("; ") + ".")
    }

    fn ends_of_the_ranking(&self) -> Ruling {
        let [ga1, _, boa, pbil] = self.algorithms;
        let mut runs = data::ranked(self.runs());
        let (learners, top) = among_first(&runs, 20, &[boa, pbil]);
        runs.reverse();
        let (basic, bottom) = among_first(&runs, 9, &[ga1]);
        let evidence = format!(
            "BOA or PBIL: {learners} of the best {top}. GA1: {basic} of the worst {bottom}."
        );
        (learners == top && basic == bottom, evidence)
    }

    fn avoid_the_centre(&self) -> Ruling {
        let central = central(&self.scenario.streets);
        let best: Vec<Vec<usize>> = self
            .best_three()
            .iter()
            .map(|run| run.outcome.lanes())
            .collect();
        let inside: Vec<usize> = best
            .iter()
            .map(|lanes| lanes.iter().filter(|&&lane| central[lane]).count())
            .collect();
        let blocks = central.iter().filter(|&&central| central).count();
        let evidence = format!(
            "They use {} of the {blocks} central blocks, and {} of the other {}.",
            text::listed(&inside),
            text::listed(
                best.iter()
                    .zip(&inside)
                    .map(|(lanes, inside)| lanes.len() - inside)
            ),
            central.len() - blocks
        );
        (inside.iter().all(|&lanes| lanes == 0), evidence)
    }
}

/// Of the first `places` runs and those that tie with the last of them: how many are by one of
/// `algorithms`, and how many there are.
fn among_first(runs: &[&Run], places: usize, algorithms: &[&Algorithm]) -> (usize, usize) {
    let last = runs[places.min(runs.len()) - 1].outcome.objective;
    let group = runs
        .iter()
        .enumerate()
        .take_while(|(place, run)| *place < places || run.outcome.objective == last);
    let is_theirs = |run: &Run| {
        algorithms
            .iter()
            .any(|algorithm| algorithm.label == run.algorithm)
    };
    let theirs: Vec<bool> = group.map(|(_, run)| is_theirs(run)).collect();
    (
        theirs.iter().filter(|&&theirs| theirs).count(),
        theirs.len(),
    )
}
