//! `buslane export`

use std::path::PathBuf;

use super::arguments::ScenarioArgs;
use super::print::{self, count};
use crate::appraisal;
use crate::error::Result;
use crate::export;
use crate::output::Ledger;
use crate::scenario::Network;
use crate::search::Layout;
use crate::study::{Scenario, proposal};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// `none`, `all`, a 0 or 1 for each candidate, or `best` for the best that `run` found
    #[arg(long, required_unless_present_any = ["lanes", "results"])]
    layout: Option<String>,
    /// Instead, a candidate's id or a street's name to give a lane; repeat it for more
    #[arg(long = "lane", value_name = "ID|STREET", conflicts_with_all = ["layout", "results"])]
    lanes: Vec<String>,
    /// The results folder to take the best layout from [default: data/results/<name>]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    results: Option<PathBuf>,
    /// The folder to write SUMO's files to
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    sumo: PathBuf,
    /// Traffic keeps left [default: as `drives_on` in config.csv says]
    #[arg(long)]
    left_hand_traffic: bool,
}

fn layout(args: &Args, scenario: &Scenario) -> Result<Layout> {
    let network = &scenario.network;
    match (args.layout.as_deref(), &args.results) {
        (Some("best"), _) | (None, Some(_)) => {
            let (study, folder) = args.scenario.study(args.results.clone())?;
            let (layout, unfinished) = appraisal::best_so_far(&study, scenario, &folder)?;
            if unfinished > 0 {
                print::warning(format_args!(
                    "the best layout is taken with {} unfinished",
                    count(unfinished, "cell")
                ));
            }
            Ok(layout)
        }
        (Some(_), Some(_)) => Err(crate::error::Error::input(
            "it is read only for `--layout best`",
            "leave one of the two out",
        )
        .at("--results")),
        (Some(text), None) => {
            Layout::parse(text, network.space.bits()).map_err(|error| error.at("--layout"))
        }
        (None, None) => proposal::layout(&network.network, args.lanes.iter().map(String::as_str))
            .map_err(|(_, error)| error.at("--lane")),
    }
}

pub(crate) fn run(args: Args) -> Result<()> {
    let scenario = args.scenario.load()?;
    let layout = layout(&args, &scenario)?;
    let ledger = Ledger::open(&args.sumo, "export")?;
    let mut network = Network::clone(&scenario.network.network);
    network.left_hand |= args.left_hand_traffic;
    let model = scenario.model_with(&scenario.settings)?;
    let exported = export::sumo(&network, &model, &layout.0)?;
    ledger
        .replace(&exported.files)?
        .iter()
        .for_each(print::warning);
    let config = args.sumo.join(export::CONFIG);
    print::result(format_args!(
        "Wrote {}, with {}, {} and {}. Next: sumo -c {}",
        args.sumo.display(),
        count(layout.ones().count(), "new bus lane"),
        count(network.lines.len(), "bus line"),
        count(exported.cars, "car"),
        shlex::try_quote(&config.to_string_lossy()).unwrap_or_default()
    ))
}
