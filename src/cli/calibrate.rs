//! `buslane calibrate`

use serde_json::json;

use super::arguments::ScenarioArgs;
use super::print;
use crate::error::Result;
use crate::experiment::calibrate::{self, Target};
use crate::search::Layout;

/// A relative miss worth a warning.
const POOR_FIT: f64 = 0.01;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("target").required(true))]
pub struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// The observed share of trips by bus, from 0 to 1
    #[arg(long, value_name = "SHARE", group = "target")]
    bus_share: Option<f64>,
    /// The observed person-hours in vehicles during the measured window
    #[arg(long, value_name = "HOURS", group = "target")]
    total_hours: Option<f64>,
    /// The lanes in place when it was observed: `none`, `all`, or a 0 or 1 for each candidate
    #[arg(long, default_value = "none")]
    layout: String,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let target = (args.bus_share.map(Target::BusShare))
        .or(args.total_hours.map(Target::TotalHours))
        .expect("clap requires one of the two");
    let scenario = args.scenario.load()?;
    let layout = Layout::parse(&args.layout, scenario.network.space.bits())
        .map_err(|error| error.at("--layout"))?;
    let (network, demand) = (&scenario.network.network, &scenario.demand.demand);
    let fit = calibrate::bus_constant(network, demand, &scenario.settings, &layout.0, target)?;
    let (reached, miss) = (target.reached(&fit.measures), target.miss(&fit.measures));
    if miss.abs() > POOR_FIT {
        print::warning("the response jumps over the target, as it can near gridlock");
    }
    if fit.measures.gridlocked {
        print::warning("the network is gridlocked at this constant: check the demand");
    }
    let fitted_to = format!("{target} with {}", describe(&layout));
    if args.json {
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
