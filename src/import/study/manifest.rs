//! The manifest of an imported scenario.

use std::path::Path;

use serde_json::json;

use super::baseline::{Baseline, UNIFORM_NOISE, UNIFORM_SEED};
use super::{Given, StudyOptions};
use crate::import::effort::{self, SEEDS};
use crate::import::summary::{Summary, Topic};
use crate::import::travel::DemandKind;
use crate::manifest::Sensitivity;
use crate::scenario::Network;
use crate::scenario_folder;
use crate::sim::Settings;
use crate::sim::settings::{Conflicts, Logit, Signals, Smooth, Transit};
use crate::text::significant;

const BUDGET_SHARE: f64 = 0.2;
/// The recommended search ends by itself, mostly after some 40 layouts.
const MOST_LAYOUTS: usize = 100;
const DRAWS: usize = 5;
const FRESH_DRAWS: usize = 8;

pub(crate) fn text(
    out: &Path,
    network: &Network,
    kind: DemandKind,
    baseline: &Baseline,
    options: &StudyOptions,
    given: Given,
    summary: &mut Summary,
) -> String {
    let name = json!(name(out));
    let demand = demand(kind, baseline.level, options, summary);
    let mode_choice = match baseline.settings.logit() {
        Some(logit) => {
            let interval = match logit.interval_s == Logit::default().interval_s {
                true => String::new(),
                false => format!(
                    "\n      interval_s: {}    # for a large network",
                    logit.interval_s.get()
                ),
            };
            format!(
                "\n      bus_constant: {}\n      fitted_to: {}{interval}",
                logit.bus_constant.get(),
                json!(logit.fitted_to)
            )
        }
        None => " car_only".to_owned(),
    };
    let Transit {
        dwell_s,
        dwell_per_km_s,
        dwell_fitted_to,
        ..
    } = &baseline.settings.transit;
    let transit = match dwell_fitted_to {
        _ if baseline.settings.logit().is_none() => String::new(),
        Some(label) => format!(
            "    transit:\n      dwell_per_km_s: {}\n      dwell_fitted_to: {}\n",
            dwell_per_km_s.get(),
            json!(label)
        ),
        None if given.dwell.is_some() => {
            format!("    transit:\n      dwell_s: {}\n", dwell_s.get())
        }
        None => format!(
            "    transit:\n      dwell_s: {}    # assumed\n",
            dwell_s.get()
        ),
    };
    let (step, smooth) = (
        baseline.settings.time_step_s,
        &baseline.settings.route_choice.smooth,
    );
    let is_long = step.get() > Settings::streets().time_step_s.get();
    let mut routes = String::new();
    if is_long {
        routes += &format!("    time_step_s: {}    # for a large network\n", step.get());
    }
    if *smooth != Smooth::default() {
        routes += &format!(
            "    route_choice: {{smooth: {{interval_s: {}}}}}    # for a large network\n",
            smooth.interval_s.get()
        );
    }
    let window = given.from_empty.map_or(String::new(), |_| {
        let minutes = baseline.settings.duration_min.get();
        format!("    # As in the source, the roads start empty and every trip counts.\n    ramp_min: 0\n    measure_from_min: 0\n    duration_min: {minutes}\n")
    });
    let signals = match baseline.settings.signals {
        Signals::Averaged => String::new(),
        Signals::Timed => format!(
            "    # The signals' offsets are known, so red and green take turns.\n    signals: timed\n    time_step_s: {}\n",
            baseline.settings.time_step_s.get()
        ),
    };
    let conflicts = match baseline.settings.conflicts {
        Conflicts::InCapacity => {
            summary.note(Topic::Signals, "assumed: with no signals and under 1200 vehicles an hour in the median lane, the capacities allow for the junctions (`conflicts` in the manifest)");
            "    conflicts: in_capacity\n"
        }
        _ => "",
    };
    let search = search(network, &baseline.settings, options, summary);
    format!(
        "# Written by `buslane import`. summary.txt lists what it assumed.
version: 3
name: {name}
networks:
  {name}:
    scenario: .
demands:
{demand}
models:
  default:
    # The other settings are those of the city model; `buslane schema` lists their keys.
    mode_choice:{mode_choice}
{transit}{window}{signals}{conflicts}{routes}{search}"
    )
}

/// The folder's name, in the characters that are safe in any path.
fn name(out: &Path) -> String {
    let path = out.canonicalize().unwrap_or_else(|_| out.to_owned());
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let words: Vec<&str> = name
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty())
        .collect();
    if words.is_empty() {
        "city".into()
    } else {
        words.join("-").chars().take(50).collect()
    }
}

fn demand(kind: DemandKind, level: f64, options: &StudyOptions, summary: &mut Summary) -> String {
    let decay = options.decay_per_km;
    match kind {
        DemandKind::Matrix => format!(
            "  matrix:\n    # Add `synthetic: true` if the matrix was modelled, and the report will say so.\n    matrix: {{file: {}, scale: {level}}}",
            scenario_folder::DEMAND
        ),
        DemandKind::Gravity => {
            summary.note(Topic::Demand, format!("the demand is synthetic: a gravity model that falls off by {decay} a km (--decay-per-km)"));
            format!(
                "  gravity:\n    gravity: {{file: {}, trips_per_hour: {level}, decay_per_km: {decay}}}",
                scenario_folder::ZONES
            )
        }
        DemandKind::Uniform => {
            summary.note(Topic::Demand, "the demand is synthetic: the same between all zones, for want of --demand or --zones");
            format!(
                "  uniform:\n    uniform: {{trips_per_hour: {level}, noise: {UNIFORM_NOISE}, seed: {UNIFORM_SEED}}}"
            )
        }
    }
}

fn search(
    network: &Network,
    settings: &Settings,
    options: &StudyOptions,
    summary: &mut Summary,
) -> String {
    if network.candidates.is_empty() {
        if !network.lines.is_empty() {
            summary.warn("there is no lane to choose: no open stretch has buses, two car lanes and no bus lane; check `lanes` in link.csv");
        }
        return "algorithms: [recommended]\nseeds: [1]\nstop: {simulations: 1000}\n".into();
    }
    let lengths = || {
        network
            .candidates
            .iter()
            .map(|candidate| network.length(&candidate.links).get() / 1000.0)
    };
    let all_km: f64 = lengths().sum();
    let longest_km = lengths().fold(0.001, f64::max);
    let budget = options.budget_lane_km.unwrap_or(significant(
        (BUDGET_SHARE * all_km).max(1.05 * longest_km),
        2,
    ));
    let simulations = effort::simulations(network, settings).min(MOST_LAYOUTS);
    let open = network.candidates.len();
    summary.note(Topic::Study, format!("{SEEDS} searches of up to {simulations} layouts each choose up to {budget} lane-km (--budget-lane-km) among {open} candidates of {all_km:.1} km"));
    let Sensitivity {
        demand_level,
        demand_pattern,
        signal_cycle,
        capacity,
        bus_share,
        route_choice,
        lane_relief,
    } = Sensitivity::of_streets();
    format!(
        "algorithms: [recommended, delay_ranking]
seeds: {{from: 1, to: {SEEDS}}}
stop: {{simulations: {simulations}}}
budget: {{lane_km: {budget}}}
# A layout is scored as the scenario stands, and with other zones, demands and assumptions.
# The report's headline comes from fresh draws of those, which no search sees.
robust: {{draws: {DRAWS}, fresh_draws: {FRESH_DRAWS}}}
# The best layout is scored again with each of these off by this share, either way.
sensitivity:
  demand_level: {}
  demand_pattern: {}
  signal_cycle: {}
  capacity: {}
  bus_share: {}
  route_choice: {}
  lane_relief: {}
# To score a plan of your own beside it, list its streets or ids from candidate.csv:
# proposals: {{ours: [High Street, c12]}}
",
        demand_level.get(),
        demand_pattern.get(),
        signal_cycle.get(),
        capacity.get(),
        bus_share.get(),
        route_choice.get(),
        lane_relief.get()
    )
}
