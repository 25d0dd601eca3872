//! The answer for a place whose lanes are each credited with what they do for buses.

use super::schemes::{self, Scheme};
use super::{cautions, geojson, lane_facts, rivals};
use crate::error::Result;
use crate::report::data::{Appraisal, Scenario};
use crate::report::document::{Block, Cell, Place, ReportTable};
use crate::report::stats::{extent, mean};
use crate::report::text::{Precision, count, number};
use crate::store::appraisal::{AlternativeRow, BenefitRow, RANKING};

/// Less than this rounds to nothing.
const LEAST_HOURS: f64 = 0.05;

/// The appraisal, if this is the kind of answer that the scenario gets.
pub(crate) fn appraisal(scenario: &Scenario) -> Option<&Appraisal> {
    let appraisal = scenario.appraisal.as_ref()?;
    let has_benefits = !appraisal.benefits_of(appraisal.best(), None).is_empty();
    (scenario.is_a_place() && has_benefits && !scenario.streets.candidates.is_empty())
        .then_some(appraisal)
}

/// A layout's rows, one for each draw.
struct Draws<'a>(Vec<&'a BenefitRow>);

impl<'a> Draws<'a> {
    fn of(appraisal: &'a Appraisal, layout: &AlternativeRow) -> Self {
        Self(appraisal.benefits_of(layout, None))
    }

    fn mean(&self, value: impl Fn(&BenefitRow) -> f64) -> f64 {
        mean(self.0.iter().map(|row| value(row)))
    }

    fn saving(&self) -> f64 {
        self.mean(|row| row.saved_hours)
    }

    fn range(&self) -> (f64, f64) {
        extent(self.0.iter().map(|row| row.saved_hours))
    }

    /// The mean gain, and the mean loss, on the other streets.
    fn elsewhere(&self) -> [f64; 2] {
        [1.0, -1.0]
            .map(|sign| self.mean(|row| (sign * row.elsewhere_hours.unwrap_or(0.0)).max(0.0)))
    }
}

/// Whether the search found lanes that save time, and they do so in the fresh draws too.
pub(crate) fn pays(appraisal: &Appraisal) -> bool {
    appraisal.best().saved_hours > 0.0 && Draws::of(appraisal, appraisal.best()).saving() > 0.0
}

pub(crate) fn blocks(scenario: &Scenario, appraisal: &Appraisal) -> Result<Vec<Block>> {
    let best = Draws::of(appraisal, appraisal.best());
    let precision = scenario.precision().at_most(1);
    let mut blocks = Vec::new();
    if pays(appraisal) {
        let schemes = schemes::ranked(scenario, appraisal);
        blocks.push(Block::Finding(headline(
            scenario,
            appraisal,
            &best,
            schemes.len(),
        )));
        blocks.extend(trifle(&best).map(Block::Caution));
        blocks.extend(gamble(&best, &schemes).map(Block::Caution));
        blocks.push(schemes::map(scenario, &schemes));
        blocks.push(schemes::short_table(scenario, &schemes));
        blocks.push(Block::Finding(who_gains(scenario, &best, precision)));
    } else if appraisal.best().saved_hours > 0.0 {
        blocks.push(Block::Finding(format!(
            "No plan pays. The best layout that the searches found {} in the draws that they never saw. It is not recommended, and appears below only for comparison.",
            match best.saving() > -LEAST_HOURS {
                true => "saves nothing on average".to_owned(),
                false => precision.save_or_lose(best.saving(), "s"),
            }
        )));
    } else {
        blocks.push(Block::Finding(
            "No plan pays. The searches found no lane that saves riders and the operator more than it costs drivers.".to_owned(),
        ));
    }
    blocks.extend(against_the_ranking(scenario, appraisal, precision).map(Block::Finding));
    blocks.extend(cautions::blocks(scenario)?);
    blocks.push(geojson::download(scenario, &lane_facts::all(scenario)?));
    Ok(blocks)
}

fn headline(scenario: &Scenario, appraisal: &Appraisal, best: &Draws, corridors: usize) -> String {
    let precision = scenario.precision().at_most(1);
    let basis = match appraisal.has_fresh_draws() {
        true => format!(
            "That is the mean of {} that the search never saw. A draw is the same scenario with \
             {}. Across the draws, the plan {}.",
            count(best.0.len(), "draw"),
            what_is_drawn(scenario, best),
            precision.range(best.range())
        ),
        false => "That is in the scenario that the search saw, so it is likely too high. Add `robust: {}` to the manifest to test it on others.".to_owned(),
    };
    format!(
        "The plan has bus lanes on {}, of {} km in all. It saves {} over {}, added up over all \
         travellers. {basis}",
        count(corridors, "corridor"),
        number(appraisal.best().lane_km, 1),
        precision.hours(best.saving()),
        scenario.window()
    )
}

fn trifle(best: &Draws) -> Option<String> {
    (best.saving() < LEAST_HOURS)
        .then(|| "The plan saves next to nothing, so it is no reason to build a lane.".to_owned())
}

fn gamble(best: &Draws, schemes: &[Scheme]) -> Option<String> {
    let advice = match schemes.iter().any(Scheme::always_pays) {
        true => "The corridors that pay in every draw are the safest.",
        false => "No corridor pays in every draw.",
    };
    let losing = best
        .0
        .iter()
        .filter(|row| row.saved_hours <= -LEAST_HOURS)
        .count();
    (losing > 0).then(|| {
        format!(
            "The plan loses time in {losing} of the {}, so it pays only under some assumptions. {advice}",
            count(best.0.len(), "draw")
        )
    })
}

fn what_is_drawn(scenario: &Scenario, draws: &Draws) -> &'static str {
    match (
        draws.0[0].zones_redrawn,
        scenario.setup.settings["robust"]["redraw"] == "scenario",
    ) {
        (true, _) => "other zones, another demand and other assumptions",
        (_, true) => "another demand and other assumptions",
        _ => "another demand",
    }
}

fn who_gains(scenario: &Scenario, best: &Draws, precision: Precision) -> String {
    let [gained, lost] = best.elsewhere();
    let weight = scenario.setup.settings["model"]["transit"]["bus_hour_weight"].as_f64();
    let weight = weight.unwrap_or(
        best.mean(|row| row.operator_hours_saved) / best.mean(|row| row.bus_hours_saved),
    );
    let drivers = precision.hours(best.mean(|row| row.driver_hours_lost));
    let mut sentences = vec![
        format!(
            "On the corridors, riders save {} and drivers lose {drivers}.",
            precision.hours(best.mean(|row| row.rider_hours_saved))
        ),
        format!(
            "The operator saves {} bus-hours. They count as {}, since one bus-hour is valued at \
             {} person-hours.",
            number(best.mean(|row| row.bus_hours_saved), 2),
            precision.hours(best.mean(|row| row.operator_hours_saved)),
            number(weight, 1)
        ),
    ];
    if lost >= LEAST_HOURS {
        sentences.push(format!(
            "People on other streets lose {}, which is deducted from the saving.",
            precision.hours(lost)
        ));
    }
    if gained >= LEAST_HOURS {
        sentences.push(format!(
            "Other streets gain {} as people change their route or their mode. That gain is not \
             counted in the saving.",
            precision.hours(gained)
        ));
    }
    sentences.join(" ")
}

fn against_the_ranking(
    scenario: &Scenario,
    appraisal: &Appraisal,
    precision: Precision,
) -> Option<String> {
    let ranking = appraisal
        .alternatives
        .iter()
        .find(|row| row.subject.subject == RANKING)?;
    let draws = Draws::of(appraisal, ranking);
    if draws.0.is_empty() || scenario.algorithms.iter().all(|one| one.kind == RANKING) {
        return None;
    }
    Some(format!(
        "The usual method ranks streets by their riders' delay. With the same delays and treatments, it builds {} km and {}. On its corridors, riders {} and drivers lose {}.",
        number(ranking.lane_km, 1),
        precision.save_or_lose(draws.saving(), "s"),
        precision.save_or_lose(draws.mean(|row| row.rider_hours_saved), ""),
        precision.hours(draws.mean(|row| row.driver_hours_lost)),
    ))
}

/// Each layout's parts, as means over the draws.
pub(crate) fn compared(scenario: &Scenario, appraisal: &Appraisal) -> Vec<Block> {
    let own_columns = [
        ("operator_hours_saved", "Operator saves (h)"),
        ("driver_hours_lost", "Drivers lose (h)"),
        ("lost_elsewhere_hours", "Lost elsewhere (h)"),
        (
            "gained_elsewhere_hours",
            "Gained elsewhere, not counted (h)",
        ),
        ("bus_hours_saved", ""),
        ("remarks", "Remarks"),
        ("layout", ""),
    ];
    let layouts = appraisal
        .alternatives
        .iter()
        .map(|layout| (layout, Draws::of(appraisal, layout)));
    let rows = layouts
        .filter(|(_, draws)| !draws.0.is_empty())
        .map(|(layout, draws)| {
            let ((least, most), [gained, lost]) = (draws.range(), draws.elsewhere());
            let hours = [
                draws.saving(),
                least,
                most,
                draws.mean(|row| row.rider_hours_saved),
                draws.mean(|row| row.operator_hours_saved),
                draws.mean(|row| row.driver_hours_lost),
                lost,
                gained,
            ];
            let mut cells = vec![
                Cell::Text(rivals::name(layout)),
                Cell::count(layout.layout.matches('1').count()),
                Cell::Number(layout.lane_km, 1),
            ];
            cells.extend(hours.map(|hours| Cell::rounded(hours, scenario.precision().at_most(1))));
            cells.push(Cell::Number(draws.mean(|row| row.bus_hours_saved), 2));
            cells.extend([
                Cell::Text(rivals::remarks(appraisal, layout)),
                Cell::text(&layout.layout),
            ]);
            cells
        });
    let basis = match appraisal.has_fresh_draws() {
        true => "as means over the fresh draws",
        false => "as the scenario stands",
    };
    let table = ReportTable::new(
        "other-plans",
        "The plans compared",
        Place::Main,
        &[&rivals::FIRST_COLUMNS[..], &own_columns].concat(),
    )
    .with_rows(rows);
    vec![Block::Table(table.noting(format!(
        "Savings are against no new lanes, over {}, {basis}. A negative saving is a loss. The ranking gives lanes to the candidates \
         where riders lose most time for each km, until the budget is spent, and does not weigh what drivers lose.",
        scenario.window()
    )))]
}
