//! The order in which to build the lanes, and what the first kilometres buy.

use crate::report::data::{Appraisal, Point, Scenario};
use crate::report::document::{Block, Cell, Panel, Place, ReportTable};
use crate::report::draw::chart::{Axis, Chart};
use crate::report::draw::colour::{BLUE, Style};
use crate::report::text::{count, listed, number};
use crate::store::appraisal::StepRow;

const MILESTONES_KM: [f64; 7] = [1.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0];
const NEARLY_ALL: f64 = 0.9;
/// The terminal lists the steps up to this many.
const FEW_STEPS: usize = 25;

pub(crate) fn blocks(scenario: &Scenario, appraisal: &Appraisal) -> Vec<Block> {
    let steps = &appraisal.steps;
    let Some(last) = steps.last() else {
        return Vec::new();
    };
    vec![
        Block::Finding(finding(scenario, steps, last)),
        Block::figure(
            "What each kilometre buys",
            "Each point is one more lane, and was simulated with all those before it.",
            vec![Panel::new("build-order", chart(steps))],
        ),
        Block::Table(table(scenario, steps)),
    ]
}

/// Says so where a few lanes do nearly all the work.
pub(crate) fn core(scenario: &Scenario) -> Option<String> {
    let steps = &scenario.appraisal.as_ref()?.steps;
    let whole = steps.last()?.saved_hours;
    let enough = steps
        .iter()
        .find(|step| step.saved_hours >= NEARLY_ALL * whole)?;
    let lanes = enough.step as usize;
    (scenario.is_a_place() && whole > 0.0 && lanes < steps.len()).then(|| {
        format!(
            "Of that saving, {}% comes with the first {} km of the build order: {}.",
            number(100.0 * enough.saved_hours / whole, 0),
            number(enough.lane_km, 1),
            count(lanes, "lane")
        )
    })
}

fn finding(scenario: &Scenario, steps: &[StepRow], last: &StepRow) -> String {
    let precision = scenario.precision();
    let short_of_all = MILESTONES_KM.into_iter().filter(|&km| km < last.lane_km);
    let milestones = short_of_all.filter_map(|km| {
        let step = steps.iter().rfind(|step| step.lane_km <= km + 1e-9)?;
        Some(format!(
            "{} within {km} km",
            precision.hours(step.saved_hours)
        ))
    });
    let whole = format!(
        "{} with all {} km",
        precision.hours(last.saved_hours),
        number(last.lane_km, 1)
    );
    let budget = scenario.setup.budget_lane_km;
    let spare = budget
        .filter(|&km| last.lane_km < 0.8 * km)
        .map(|km| format!(" No better use was found for the rest of the budget of {km} km."));
    let basis = match scenario.is_robust() {
        true => " These hours are from the search's own draws.",
        false => "",
    };
    format!(
        "Built in this order, the lanes save {}.{basis}{}",
        listed(milestones.chain([whole])),
        spare.unwrap_or_default()
    )
}

fn chart(steps: &[StepRow]) -> String {
    let built = steps.iter().map(|step| [step.lane_km, step.saved_hours]);
    let points: Vec<Point> = [[0.0, 0.0]].into_iter().chain(built).collect();
    let axis = |label, at: usize| Axis::spanning(label, points.iter().map(|point| point[at]));
    let mut chart = Chart::new(
        "Hours saved as the lanes are built",
        axis("Built so far (lane-km)", 0),
        axis("Saved against no lanes (h)", 1),
    );
    chart.line(
        "Saved so far",
        Style::solid(BLUE, 2),
        points.iter().copied(),
    );
    chart.markers("A lane", Style::solid(BLUE, 2), points[1..].iter().copied());
    chart.finish()
}

fn table(scenario: &Scenario, steps: &[StepRow]) -> ReportTable {
    let columns = [
        ("step", "Step"),
        ("lane", "Lane"),
        ("street", "Street"),
        ("length_m", "Length (m)"),
        ("added_hours", "Adds (h)"),
        ("lane_km", "Built so far (km)"),
        ("saved_hours", "Saved so far (h)"),
    ];
    let before = [0.0]
        .into_iter()
        .chain(steps.iter().map(|step| step.saved_hours));
    let rows = steps.iter().zip(before).map(|(step, before)| {
        let position = step.position as usize;
        let candidate = &scenario.streets.candidates[position];
        vec![
            Cell::count(step.step as usize),
            Cell::count(position + 1),
            Cell::text(&candidate.street),
            Cell::Number(candidate.length_m, 0),
            Cell::rounded(step.saved_hours - before, scenario.precision()),
            Cell::Number(step.lane_km, 1),
            Cell::rounded(step.saved_hours, scenario.precision()),
        ]
    });
    let place = if steps.len() <= FEW_STEPS {
        Place::Main
    } else {
        Place::Page
    };
    ReportTable::new("build-order", "The build order", place, &columns)
        .with_rows(rows)
        .noting(
            "Each step builds the lane that saves most for its length, among the most promising \
             ones. Lanes affect each other, so what one adds here can differ from what it saves \
             in the finished plan. If you have a smaller budget, a new search with that budget \
             may do better.",
        )
}
