//! `buslane calibrate`

use serde_json::json;

use super::arguments::ScenarioArgs;
use super::observed::ObservedArgs;
use super::parsers::clock;
use super::{print, refit};
use crate::error::{Error, Result};
use crate::evaluation::lines;
use crate::fit::bus_constant::{self, Target};
use crate::fit::dwell;
use crate::search::Layout;
use crate::sim::settings::{Buses, Constant, Logit};
use crate::sim::{Details, Engine};
use crate::study::Scenario;

const OBSERVATIONS: [&str; 4] = ["counts", "bus_speeds", "boardings", "again"];
/// A relative miss worth a warning.
const POOR_FIT: f64 = 0.01;

#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("target").conflicts_with("observations"),
    group = clap::ArgGroup::new("observations").args(OBSERVATIONS).multiple(true).conflicts_with_all(["layout", "json"]),
    group = clap::ArgGroup::new("any").args(OBSERVATIONS).args(["bus_share", "total_hours", "timetable"]).multiple(true).required(true),
)]
pub(crate) struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// The observed share of trips by bus, from 0 to 1
    #[arg(long, value_name = "SHARE", group = "target")]
    bus_share: Option<f64>,
    /// The observed person-hours in vehicles during the measured window
    #[arg(long, value_name = "HOURS", group = "target")]
    total_hours: Option<f64>,
    /// Fit the time at stops to `timetable_min` in line.csv, instead of the bus constant
    #[arg(long, group = "target")]
    timetable: bool,
    /// The lanes in place when it was observed: `none`, `all`, or a 0 or 1 for each candidate
    #[arg(long, default_value = "none")]
    layout: String,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    observed: ObservedArgs,
    /// Fit again to the observations that the scenario folder holds, as after editing them
    #[arg(long, help_heading = "Observations")]
    again: bool,
    /// The start of the hour that is studied [default: `study_hour` in config.csv, or 8]
    #[arg(long, value_name = "H[:MM]", value_parser = clock, requires = "observations", help_heading = "Observations")]
    hour: Option<u32>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    if args.bus_share.is_none() && args.total_hours.is_none() && !args.timetable {
        return refit::run(&args.scenario, &args.observed.into(), args.hour);
    }
    let scenario = args.scenario.load()?;
    let layout = Layout::parse(&args.layout, scenario.network.space.bits())
        .map_err(|error| error.at("--layout"))?;
    match (args.bus_share.map(Target::BusShare)).or(args.total_hours.map(Target::TotalHours)) {
        Some(target) => fit_constant(&scenario, &layout, target, args.json),
        None => fit_dwell(&scenario, &layout, args.json),
    }
}

fn fit_dwell(scenario: &Scenario, layout: &Layout, as_json: bool) -> Result<()> {
    let network = &scenario.network.network;
    let mut settings = scenario.settings.clone();
    let before = scenario
        .model_with(&settings)?
        .details(Engine::Vector, &layout.0)
        .lines;
    settings.transit = dwell::fit(network, &before, &settings.transit).ok_or_else(|| {
        Error::input(
            "no simulated line has a timetable and a stop between its ends",
            "fill in `timetable_min` in line.csv, and use a model that is not `car_only`",
        )
        .at("--timetable")
    })?;
    let fit = &settings.transit;
    let Details {
        measures,
        lines: after,
        ..
    } = scenario
        .model_with(&settings)?
        .details(Engine::Vector, &layout.0);
    let error = dwell::median_error(network, &after).unwrap_or_default();
    fit.doubt().iter().for_each(print::warning);
    if as_json {
        let mut answer = json!(measures);
        answer["dwell_s"] = json!(fit.dwell_s);
        answer["dwell_per_km_s"] = json!(fit.dwell_per_km_s);
        answer["dwell_fitted_to"] = json!(fit.dwell_fitted_to);
        answer["median_error"] = json!(error);
        return print::result(answer);
    }
    print::result(format_args!(
        "# On {scenario} the median error of the running times is then {:.1}%. Fit the bus constant next.\n\
         models:\n  {}:\n    transit:\n      dwell_s: 0\n      dwell_per_km_s: {}\n      dwell_fitted_to: {}",
        100.0 * error,
        json!(scenario.model_label),
        fit.dwell_per_km_s.get(),
        json!(fit.dwell_fitted_to),
    ))
}

fn fit_constant(scenario: &Scenario, layout: &Layout, target: Target, as_json: bool) -> Result<()> {
    let mut model = scenario.model_with(&scenario.settings)?;
    let fit = bus_constant::fit(&mut model, &layout.0, target)?;
    fit.measures.checked()?;
    model.set_bus_constant(Constant::nearest(fit.bus_constant));
    model
        .settings()
        .logit()
        .and_then(Logit::doubt)
        .iter()
        .for_each(print::warning);
    if scenario.settings.transit.buses == Buses::Averaged {
        let outcomes = model.details(Engine::Vector, &layout.0).lines;
        lines::overfull(&scenario.network.network, &outcomes)
            .iter()
            .for_each(print::warning);
    }
    let (reached, miss) = (target.reached(&fit.measures), target.miss(&fit.measures));
    if miss.abs() > POOR_FIT {
        print::warning("the response jumps over the target, as it can near gridlock");
    }
    if fit.measures.gridlocked {
        print::warning("the network is gridlocked at this constant: check the demand");
    }
    let fitted_to = format!("{target} with {}", describe(layout));
    if as_json {
        let mut answer = json!(fit.measures);
        answer["bus_constant"] = json!(fit.bus_constant);
        answer["fitted_to"] = json!(fitted_to);
        return print::result(answer);
    }
    // JSON strings are YAML strings too, so the label is safe whatever it holds.
    print::result(format_args!(
        "# On {scenario} this gives {reached}, {:+.2}% from the target.\n\
         models:\n  {}:\n    mode_choice:\n      bus_constant: {}\n      fitted_to: {}",
        100.0 * miss,
        json!(scenario.model_label),
        fit.bus_constant,
        json!(fitted_to),
    ))
}

fn describe(layout: &Layout) -> String {
    match layout.ones().count() {
        0 => "no lanes".to_owned(),
        lanes if lanes == layout.0.len() => "all lanes".to_owned(),
        _ => format!("the layout {layout}"),
    }
}
