//! `buslane evaluate`

use std::io::{BufRead, Read};
use std::path::{Path, PathBuf};

use super::arguments::ScenarioArgs;
use super::choices::Engine;
use super::print;
use crate::error::{Error, Result};
use crate::evaluation::{Evaluation, LineFile, Simulator, lines};
use crate::search::Layout;
use crate::sim::settings::Buses;
use crate::study::proposal;

/// Room on a line of standard input for spaces around the layout.
const LINE_SLACK: usize = 1024;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// `none`, `all`, a 0 or 1 for each candidate, or `-` to answer each line of standard input
    #[arg(long, required_unless_present = "lanes")]
    layout: Option<String>,
    /// Instead, a candidate's id or a street's name to give a lane; repeat it for more
    #[arg(long = "lane", value_name = "ID|STREET", conflicts_with = "layout")]
    lanes: Vec<String>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// Which implementation of the simulator runs
    #[arg(long, value_enum, default_value_t = Engine::Vector)]
    engine: Engine,
    /// Write each link's flows and queue at each step to this Parquet file
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    flows: Option<PathBuf>,
    /// Write each bus line's running time, timetable and riders to this Parquet file
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    lines: Option<PathBuf>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let simulator = Simulator::with_engine(args.scenario.load()?, args.engine.into())?;
    let scenario = &simulator.scenario;
    let serves = args.layout.as_deref() == Some("-");
    if args.flows.is_some() && (serves || scenario.robust.is_some() && !scenario.redraws_scenario())
    {
        return Err(Error::input(
            "flows are written for one layout under one demand",
            "name one layout, and in a robust study add --set robust=null",
        )
        .at("--flows"));
    }
    let bits = scenario.network.space.bits();
    let whole = |path: &Option<PathBuf>| std::path::absolute(path.as_ref()?).ok();
    if args.lines.is_some() && whole(&args.lines) == whole(&args.flows) {
        return Err(Error::input("--flows names the same file", "give each its own").at("--lines"));
    }
    if args.lines.is_some() && scenario.settings.logit().is_none() {
        print::warning("the model is `car_only`, so no bus runs and --lines has no rows");
    }
    let create = |path: &PathBuf| LineFile::create(path, scenario);
    let mut file = args.lines.as_ref().map(create).transpose()?;
    let answered = if serves {
        serve(&simulator, bits, args.json, file.as_mut())
    } else {
        answer_one(&simulator, &args, file.as_mut())
    };
    answered.and_then(|()| file.map_or(Ok(()), LineFile::finish))
}

/// Answers each line before it reads the next, as a search would score it.
fn serve(
    simulator: &Simulator,
    bits: usize,
    json: bool,
    mut file: Option<&mut LineFile>,
) -> Result<()> {
    let mut input = std::io::stdin().lock();
    let longest = bits + LINE_SLACK;
    for number in 1_u64.. {
        let mut line = Vec::new();
        let read = (&mut input)
            .take(longest as u64)
            .read_until(b'\n', &mut line);
        if read.map_err(|why| Error::unreadable(Path::new("standard input"), why))? == 0 {
            break;
        }
        let line = String::from_utf8_lossy(&line);
        let text = line.trim_start_matches('\u{feff}').trim();
        if text.is_empty() {
            continue;
        }
        let layout = Layout::parse(text, bits)
            .map_err(|error| error.at(format_args!("standard input, line {number}")))?;
        let answer = match &mut file {
            Some(file) => {
                let (answer, outcomes) = simulator.score_with_lines(&layout)?;
                file.add(&layout, &outcomes)?;
                answer
            }
            None => simulator.score(&layout)?,
        };
        let line = if json {
            to_json(&answer)
        } else {
            format!("{} {}", answer.layout, answer.measures.objective)
        };
        if !print::answer(line)? {
            break;
        }
    }
    Ok(())
}

fn answer_one(simulator: &Simulator, args: &Args, file: Option<&mut LineFile>) -> Result<()> {
    let scenario = &simulator.scenario;
    let network = &scenario.network;
    let layout = match &args.layout {
        Some(text) => {
            Layout::parse(text, network.space.bits()).map_err(|error| error.at("--layout"))?
        }
        None => {
            let names = args.lanes.iter().map(String::as_str);
            proposal::layout(&network.network, names).map_err(|(_, error)| error.at("--lane"))?
        }
    };
    let answer = simulator.score_drained(&layout, args.flows.as_deref())?;
    if let Some(ending) = answer
        .ending
        .filter(|ending| ending.emptied_at_min.is_none())
    {
        print::warning(format_args!(
            "the network never empties: {:.0} people were still on their way at the end",
            ending.people_left
        ));
    }
    if file.is_some() || scenario.settings.transit.buses == Buses::Averaged {
        let (_, outcomes) = simulator.score_with_lines(&layout)?;
        lines::overfull(&scenario.network.network, &outcomes)
            .iter()
            .for_each(print::warning);
        file.map_or(Ok(()), |file| file.add(&layout, &outcomes))?;
    }
    if !answer.within_budget {
        print::warning("this layout is over the manifest's budget");
    }
    print::result(if args.json {
        to_json(&answer)
    } else {
        to_table(&answer)
    })
}

fn to_json(answer: &Evaluation) -> String {
    serde_json::json!(answer).to_string()
}

/// The same names as in JSON and in the tables, with rounded values.
fn to_table(answer: &Evaluation) -> String {
    use serde_json::Value;
    let fields = serde_json::json!(answer);
    let rows = fields
        .as_object()
        .into_iter()
        .flatten()
        .map(|(name, value)| {
            let text = match value {
                Value::Number(_) => format!("{:.3}", value.as_f64().unwrap_or(f64::NAN)),
                Value::String(text) => text.clone(),
                Value::Null => "never".to_owned(),
                other => other.to_string(),
            };
            vec![name.clone(), text]
        });
    print::aligned(&rows.collect::<Vec<_>>())
}
