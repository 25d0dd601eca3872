//! `buslane evaluate`

use std::io::{BufRead, Read};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::arguments::ScenarioArgs;
use super::print;
use crate::error::{Error, Result};
use crate::experiment::{FlowLog, Scenario, aggregate};
use crate::search::Layout;
use crate::sim::{Drained, Engine, Measures, Model};

/// Room on a line of standard input for spaces around the layout.
const LINE_SLACK: usize = 1024;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// `none`, `all`, a 0 or 1 for each candidate, or `-` to answer each line of standard input
    #[arg(long)]
    layout: String,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// Which implementation of the simulator runs
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Write each link's flows and queue at each step to this Parquet file
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    flows: Option<PathBuf>,
}

#[derive(Serialize)]
struct Answer {
    layout: String,
    #[serde(flatten)]
    measures: Measures,
    lane_km: f64,
    within_budget: bool,
    trips_simulated: f64,
    trips_within_zone: f64,
    trips_no_path: f64,
    #[serde(flatten)]
    ending: Option<Ending>,
}

/// What came after the measured window, in the draw that fared worst.
#[derive(Clone, Copy, Serialize)]
struct Ending {
    emptied_at_min: Option<f64>,
    people_left: f64,
}

pub fn run(args: Args) -> Result<()> {
    let scenario = args.scenario.load()?;
    let models = scenario
        .draws()
        .into_iter()
        .map(|draw| scenario.model(draw));
    let session = Session {
        models: models.collect::<Result<_>>()?,
        scenario: &scenario,
        args: &args,
    };
    if args.flows.is_some() && (args.layout == "-" || scenario.robust.is_some()) {
        return Err(Error::input(
            "flows are written for one layout under one demand",
            "name one layout, and in a robust study add --set robust=null",
        )
        .at("--flows"));
    }
    if args.layout == "-" {
        session.serve()
    } else {
        session.answer_one()
    }
}

struct Session<'a> {
    args: &'a Args,
    scenario: &'a Scenario,
    /// One for each draw of the demand.
    models: Vec<Model>,
}

impl Session<'_> {
    fn parse(&self, text: &str) -> Result<Layout> {
        Layout::parse(text, self.scenario.network.space.bits())
    }

    fn answer(&self, layout: &Layout, draws: &[Measures], ending: Option<Ending>) -> Answer {
        let (space, trips) = (&self.scenario.network.space, self.scenario.trips);
        Answer {
            layout: layout.to_string(),
            measures: aggregate(self.scenario.robust.as_ref(), draws),
            lane_km: space.cost(layout),
            within_budget: space.admits(layout),
            trips_simulated: trips.simulated,
            trips_within_zone: trips.within_zone,
            trips_no_path: trips.no_path,
            ending,
        }
    }

    /// Answers each line before it reads the next, as a search would score it.
    fn serve(&self) -> Result<()> {
        let mut input = std::io::stdin().lock();
        let longest = self.scenario.network.space.bits() + LINE_SLACK;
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
            let layout = (self.parse(text))
                .map_err(|error| error.at(format_args!("standard input, line {number}")))?;
            let draws: Vec<_> = (self.models.iter())
                .map(|model| model.evaluate_with(self.args.engine, &layout.0))
                .collect();
            let answer = self.answer(&layout, &draws, None);
            let line = if self.args.json {
                answer.to_json()
            } else {
                format!("{} {}", answer.layout, answer.measures.objective)
            };
            if !print::answer(line)? {
                break;
            }
        }
        Ok(())
    }

    fn answer_one(&self) -> Result<()> {
        let layout = (self.parse(&self.args.layout)).map_err(|error| error.at("--layout"))?;
        let drained = self.models.iter().map(|model| self.drain(model, &layout));
        let drained: Vec<Drained> = drained.collect::<Result<_>>()?;
        let emptied_at = drained.iter().try_fold(0.0, |latest: f64, draw| {
            Some(latest.max(draw.emptied_at?.0 / 60.0))
        });
        let ending = Ending {
            emptied_at_min: emptied_at,
            people_left: drained
                .iter()
                .map(|draw| draw.people_left)
                .fold(0.0, f64::max),
        };
        let draws: Vec<_> = drained.iter().map(|draw| draw.measures).collect();
        let answer = self.answer(&layout, &draws, Some(ending));
        if emptied_at.is_none() {
            print::warning(format_args!(
                "the network never empties: {:.0} people were still on their way at the end",
                ending.people_left
            ));
        }
        if !answer.within_budget {
            print::warning("this layout is over the manifest's budget");
        }
        print::result(if self.args.json {
            answer.to_json()
        } else {
            answer.to_table()
        })
    }

    fn drain(&self, model: &Model, layout: &Layout) -> Result<Drained> {
        let Some(path) = &self.args.flows else {
            return Ok(model.drain(self.args.engine, &layout.0, None));
        };
        let mut log = FlowLog::create(path, &self.scenario.network.network)?;
        let mut record = |sample| log.record(sample);
        let drained = model.drain(self.args.engine, &layout.0, Some(&mut record));
        log.finish().map(|()| drained)
    }
}

impl Answer {
    fn to_json(&self) -> String {
        serde_json::json!(self).to_string()
    }

    /// The same names as in JSON and in the tables, with rounded values.
    fn to_table(&self) -> String {
        use serde_json::Value;
        let fields = serde_json::json!(self);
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
}
