//! The algorithms over all scenarios: their mean ranks (Demšar 2006), and the share of runs that have
//! reached a target as simulations are spent (Hansen et al. 2021).

use crate::report::data::logs::Simulations;
use crate::report::data::{Algorithm, Point, Scenario};
use crate::report::document::{Block, Cell, Panel, Place, ReportTable, Section};
use crate::report::draw::chart::{Axis, Chart};
use crate::report::draw::colour::Style;
use crate::report::stats;
use crate::report::text::{count, listed};

/// In percent of the greatest saving that any run found in the scenario.
const TARGETS: [usize; 2] = [90, 99];
const SAMPLES: usize = 80;
/// Means that differ by less than this many hours are tied.
const TIED: f64 = 1e-6;

/// One search's record in one scenario.
struct Entry {
    label: String,
    /// Its mean objective at the scenario's equal simulations, and at the end.
    means: [f64; 2],
    /// By target and run: the simulations that it took, if it got there.
    reached: [Vec<Option<usize>>; TARGETS.len()],
    longest: usize,
}

/// One scenario's searches.
pub(crate) struct Standings {
    entries: Vec<Entry>,
    /// The simulations that all of them were allowed.
    equal: usize,
    /// Where no lane pays there is no target.
    pays: bool,
}

/// A search that was stopped by generations was allowed what its longest run took.
fn allowance(algorithm: &Algorithm) -> usize {
    let stop = &algorithm.settings["stop"];
    let limit = stop["simulations"]
        .as_u64()
        .filter(|_| stop["generations"].is_null());
    limit.map_or(algorithm.unique_evaluations.max as usize, |limit| {
        limit as usize
    })
}

impl Standings {
    /// `simulations` are by algorithm, then by run.
    pub(crate) fn of(scenario: &Scenario, simulations: &[Vec<Simulations>]) -> Self {
        let equal = scenario.searches().map(allowance).min().unwrap_or(0);
        let best = &scenario.best().outcome;
        let entry = |(algorithm, runs): (&Algorithm, &Vec<Simulations>)| {
            let runs = || runs.iter().map(|run| &run.objective);
            let mean_by = |most: usize| {
                stats::mean(runs().map(|run| stats::extent(run.iter().copied().take(most)).0))
            };
            let reached = |percent: usize| {
                let target = best.objective + (1.0 - percent as f64 / 100.0) * scenario.saved(best);
                let first = |run: &Vec<f64>| Some(1 + run.iter().position(|&y| y <= target)?);
                runs().map(first).collect()
            };
            Entry {
                label: algorithm.label.clone(),
                means: [equal, usize::MAX].map(mean_by),
                reached: TARGETS.map(reached),
                longest: algorithm.unique_evaluations.max as usize,
            }
        };
        let searches = scenario.algorithms.iter().zip(simulations);
        Self {
            entries: searches
                .filter(|one| one.0.is_search())
                .map(entry)
                .collect(),
            equal,
            pays: scenario.saved(best) > 0.0,
        }
    }

    fn entry(&self, label: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.label == label)
    }
}

/// From 1 for the lowest. Tied values share the mean of their ranks.
fn rank(own: f64, all: impl Iterator<Item = f64>) -> f64 {
    let weight = |other: f64| match other - own {
        gap if gap.abs() < TIED => 0.5,
        gap => f64::from(gap < 0.0),
    };
    0.5 + all.map(weight).sum::<f64>()
}

/// The scenarios that compare searches, and the searches that are in all of them.
struct Field<'a> {
    scenarios: Vec<&'a Standings>,
    labels: Vec<&'a str>,
}

impl Field<'_> {
    /// `when` is a position in [`Entry::means`].
    fn mean_rank(&self, label: &str, when: usize) -> f64 {
        stats::mean(self.scenarios.iter().filter_map(|scenario| {
            let mean = |label: &str| Some(scenario.entry(label)?.means[when]);
            Some(rank(
                mean(label)?,
                self.labels.iter().filter_map(|other| mean(other)),
            ))
        }))
    }

    /// In percent, by so many simulations in each scenario. Scenarios weigh alike.
    fn share(&self, label: &str, target: usize, by: impl Fn(&Standings) -> usize) -> Option<f64> {
        let paying = self.scenarios.iter().filter(|scenario| scenario.pays);
        let shares = Vec::from_iter(paying.filter_map(|scenario| {
            let is_there = |took: &Option<usize>| took.is_some_and(|took| took <= by(scenario));
            let runs = scenario.entry(label)?.reached[target].iter();
            Some(100.0 * stats::mean(runs.map(|took| f64::from(is_there(took)))))
        }));
        (!shares.is_empty()).then(|| stats::mean(shares))
    }

    fn longest(&self, label: &str) -> usize {
        let entries = self.scenarios.iter().filter_map(|one| one.entry(label));
        entries.map(|entry| entry.longest).max().unwrap_or(0)
    }

    fn curve(&self, label: &str, target: usize) -> Vec<Point> {
        let longest = self.longest(label);
        let mut counts = Vec::from_iter((0..=SAMPLES).map(|at| (at * longest).div_ceil(SAMPLES)));
        counts.dedup();
        let point = |spent: usize| Some([spent as f64, self.share(label, target, |_| spent)?]);
        counts.into_iter().filter_map(point).collect()
    }

    fn finding(&self) -> String {
        let ranks = Vec::from_iter(self.labels.iter().map(|label| self.mean_rank(label, 0)));
        let (best, _) = stats::extent(ranks.iter().copied());
        let leaders = self.labels.iter().zip(&ranks).filter(|one| *one.1 == best);
        format!(
            "At equal simulations, the best mean rank over {} is {best:.2} of {}, that of {}.",
            count(self.scenarios.len(), "scenario"),
            self.labels.len(),
            listed(leaders.map(|one| one.0))
        )
    }

    fn ranks(&self) -> ReportTable {
        let columns = [
            ("algorithm", "Algorithm"),
            ("mean_rank", "Mean rank, equal simulations"),
            ("mean_rank_at_end", "Mean rank, at the end"),
            ("reach_90_percent", "Runs at 90% (%)"),
            ("reach_99_percent", "Runs at 99% (%)"),
        ];
        let rows = self.labels.iter().map(|label| {
            let ranks = [0, 1].map(|when| Cell::Number(self.mean_rank(label, when), 2));
            let share = |target| Cell::maybe(self.share(label, target, |one| one.equal), 0);
            let cells = ranks.into_iter().chain((0..TARGETS.len()).map(share));
            [Cell::text(*label)].into_iter().chain(cells).collect()
        });
        let (least, most) = stats::extent(self.scenarios.iter().map(|one| one.equal as f64));
        let equal = match least == most {
            true => format!("{least}"),
            false => format!("from {least} to {most}, by scenario"),
        };
        ReportTable::new(
            "mean-ranks",
            "Mean ranks and targets",
            Place::Main,
            &columns,
        )
        .with_rows(rows)
        .noting(format!(
            "In each scenario the algorithms are ranked by their mean objective, and 1 is the \
                 best. Equal simulations are the fewest that any was allowed: {equal}. The last \
                 two columns give the share of runs that had by then reached that much of the \
                 greatest saving found."
        ))
    }

    fn chart(&self, target: usize) -> Panel {
        let percent = TARGETS[target];
        let most = self.labels.iter().map(|label| self.longest(label)).max();
        let mut chart = Chart::new(
            &format!("Runs with {percent}% of the greatest saving"),
            Axis::counting("Simulations (distinct layouts)", most.unwrap_or(0) as f64),
            Axis::counting("Share of runs (%)", 100.0),
        );
        for (index, label) in self.labels.iter().enumerate() {
            chart.line(label, Style::nth(index), self.curve(label, target));
        }
        Panel::new(format!("target-{percent}"), chart.finish())
    }

    fn curve_table(&self) -> ReportTable {
        let columns = ["algorithm", "target_percent", "simulations", "runs_percent"];
        let mut rows = Vec::new();
        for label in &self.labels {
            for (target, &percent) in TARGETS.iter().enumerate() {
                rows.extend(self.curve(label, target).into_iter().map(|[spent, share]| {
                    let figures = [Cell::count(spent as usize), Cell::Number(share, 1)];
                    [[Cell::text(*label), Cell::count(percent)], figures].concat()
                }));
            }
        }
        let columns = columns.map(|key| (key, ""));
        ReportTable::new(
            "targets",
            "The curves of the targets",
            Place::File,
            &columns,
        )
        .with_rows(rows)
    }
}

/// `None` unless two scenarios or more have two searches or more in common.
pub(crate) fn section(all: &[Standings]) -> Option<Section> {
    let scenarios = Vec::from_iter(all.iter().filter(|one| one.entries.len() > 1));
    let labels = scenarios
        .first()?
        .entries
        .iter()
        .map(|entry| entry.label.as_str());
    let is_in_all = |label: &&str| scenarios.iter().all(|one| one.entry(label).is_some());
    let labels = Vec::from_iter(labels.filter(is_in_all));
    if scenarios.len() < 2 || labels.len() < 2 {
        return None;
    }
    let field = Field { scenarios, labels };
    let mut blocks = vec![Block::Finding(field.finding()), Block::Table(field.ranks())];
    if field.scenarios.iter().any(|scenario| scenario.pays) {
        let caption = "A target is a share of the greatest saving that any run found in a scenario. \
            Every scenario where lanes pay has the same weight.";
        let panels = (0..TARGETS.len())
            .map(|target| field.chart(target))
            .collect();
        blocks.push(Block::figure("Runs that reach a target", caption, panels));
        blocks.push(Block::Table(field.curve_table()));
    }
    Some(Section::new("The algorithms over all scenarios", blocks))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// SciPy's `rankdata` gives the same.
    #[test]
    fn tied_means_share_their_ranks() {
        let means = [5.0, 3.0, 5.0, 9.0, 5.0];
        let ranks = means.map(|own| rank(own, means.into_iter()));
        assert_eq!(ranks, [3.0, 1.0, 3.0, 5.0, 3.0]);
    }
}
