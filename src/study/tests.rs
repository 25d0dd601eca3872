//! What a manifest's cells are, and that no damage to its files crashes the program.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::*;
use crate::error::{ErrorKind, Result};
use crate::manifest::Source;
use crate::random::Random;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures")
        .join(name)
}

fn study(text: &str) -> Result<Study> {
    Study::new(&Source::parse(&fixture("m.yaml"), text.to_owned(), &[])?)
}

fn ids(text: &str) -> BTreeSet<String> {
    let cells = study(text).unwrap().cells;
    cells.iter().map(|cell| cell.id().to_owned()).collect()
}

#[test]
fn what_is_left_out_is_the_papers() {
    let paper = study("version: 1").unwrap();
    assert_eq!((paper.name.as_str(), paper.cells.len()), ("m", 4 * 30));
    assert_eq!(paper.cells[0].settings()["stop"]["generations"], 100);
    assert!((paper.scenarios[0].trips.simulated - 48_800.0).abs() < 1e-6);
    let small = study("networks: {g: {grid: {size: 5}}}").unwrap();
    assert!((small.scenarios[0].trips.simulated - 28_000.0).abs() < 1e-6);
}

#[test]
fn spelling_out_the_defaults_changes_no_cell() {
    let spelt_out = "
stop: {generations: 100}
seeds: [2, 1.0]
algorithms: {pbil: {pbil: {population: 40}}}
models: {default: {time_step_s: 9.0}}
demands: {saturated: {uniform: {seed: 1, trips_per_hour: 48800}}}
networks: {grid7: {grid: {bus_streets: [2, 4], size: 7}}}";
    assert_eq!(ids(spelt_out), ids("algorithms: [pbil]\nseeds: {to: 2}"));
}

#[test]
fn an_edit_changes_exactly_the_cells_it_bears_on() {
    let base = "
networks: {g: {grid: {size: 3}}}
demands: {low: {uniform: {trips_per_hour: 10}}, high: {uniform: {trips_per_hour: 20}}}
algorithms: [ga1, pbil, exhaustive]
seeds: [1]
models: {m: {}}
";
    for (edited, kept) in [
        (base.replace("[1]", "[0, 1, 2]"), 6),
        (base.replace("[ga1", "[boa, ga1"), 6),
        (base.replace("pbil", "{pbil: {learning_rate: 0.3}}"), 4),
        (
            format!("{base}stop_by_algorithm: {{ga1: {{simulations: 9}}}}"),
            4,
        ),
        (base.replace("20", "21"), 3),
        (format!("{base}stop: {{generations: 5}}"), 2),
        (base.replace("size: 3", "size: 3, lanes: 3"), 0),
        (base.replace("m: {}", "m: {car_occupancy: 1.1}"), 0),
        (format!("{base}budget: {{lane_km: 1}}"), 0),
        (format!("{base}robust: {{}}"), 0),
        (format!("{base}name: other"), 0),
    ] {
        assert_eq!(
            ids(base).intersection(&ids(&edited)).count(),
            kept,
            "{edited}"
        );
    }
}

#[test]
fn exclusions_drop_the_cells_that_match_all_their_keys() {
    let study = Study::new(&Source::read(&fixture("every-form.yaml"), &[]).unwrap()).unwrap();
    // Five pairs of network and demand are left. Of their 3 models × 3 algorithms × 2 seeds, one
    // rule drops 1 cell and another drops 3.
    assert_eq!(
        (study.scenarios.len(), study.cells.len()),
        (5 * 3, 5 * (18 - 4))
    );
}

#[test]
fn a_matrix_that_cannot_be_run_is_refused_at_its_key() {
    #[rustfmt::skip]
    let cases = [
        ("seeds: [1, 2, 1]", "1:15", "`1` is repeated"),
        ("seeds: {from: 5, to: 4}", "1:1", "no seed"),
        ("seeds: {to: 9007199254740991}", "1:1", "the limit is 100000"),
        ("algorithms: [boa, {boa: {}}]", "1:19", "a map from labels"),
        ("algorithms: []", "1:1", "no algorithm"),
        ("exclude: [{algorithm: [ga3]}]", "1:12", "no algorithm `ga3`"),
        ("exclude: [{network: grid7}]", "1:1", "every cell is excluded"),
        ("stop_by_algorithm: {boa1: {}}", "1:21", "`boa`?"),
        ("models: {m: {time_step_s: 0.1, duration_min: 1440}}", "1:10", "the limit is 100000"),
        ("networks: {g: {scenario: nowhere}}", "1:12", "does not exist"),
        ("demands: {d: uniform}\nnetworks: {g: {grid: {size: 3}}}", "1:14", "gives no demand"),
    ];
    for (text, position, words) in cases {
        let message = study(text).unwrap_err().to_string();
        assert!(
            message.contains(&format!("m.yaml:{position}: ")),
            "{message}"
        );
        assert!(message.contains(words), "{message}");
    }
}

/// What slips into hand-edited files, and what trips parsers.
const SPLINTERS: [&str; 36] = [
    "",
    " ",
    "\n",
    "\t",
    "\r",
    "\0",
    "\u{feff}",
    "é",
    ",",
    ";",
    ":",
    ": ",
    "- ",
    "\"",
    "'",
    "[",
    "]",
    "{",
    "}",
    "&a ",
    "*a",
    "<<",
    "!",
    "#",
    "---\n",
    "? ",
    "~",
    "0",
    "-1",
    "0.5",
    "1e-300",
    "1e308",
    "99999999999999999999999",
    ".inf",
    "NaN",
    "true",
];

/// One to three edits: a cut, a splinter for a word or between two bytes, a copy, a stray byte.
fn damage(original: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..=random.below(3) {
        let at = random.below(bytes.len() + 1);
        let word = bytes[at..]
            .iter()
            .take_while(|byte| byte.is_ascii_alphanumeric())
            .count();
        let splinter = SPLINTERS[random.below(SPLINTERS.len())].as_bytes().to_vec();
        let piece = original
            .iter()
            .skip(random.below(original.len()))
            .take(random.below(40));
        let (removed, inserted) = match random.below(12) {
            0 => (bytes.len() - at, Vec::new()),
            1 => (0, vec![random.word() as u8]),
            2 | 3 => (0, piece.copied().collect()),
            4 | 5 => (0, splinter),
            _ => (word, splinter),
        };
        bytes.splice(at..at + removed, inserted);
    }
    bytes
}

/// Damages each of `targets` in a copy of the fixtures, `rounds` times. A manifest that still loads
/// must simulate to finite numbers, and any other must be refused as bad input, with a place.
fn survives_damage(manifest: &str, targets: &[&str], rounds: usize) {
    let folder = tempfile::tempdir().unwrap();
    let copy = |name: &str| fs::copy(fixture(name), folder.path().join(name)).unwrap();
    fs::create_dir(folder.path().join("village")).unwrap();
    for entry in fs::read_dir(fixture("village")).unwrap() {
        copy(&format!("village/{}", entry.unwrap().file_name().display()));
    }
    let (mut loaded, mut refused) = (0, 0);
    for target in targets {
        let (original, mut random) = (fs::read(fixture(target)).unwrap(), Random::new(1, target));
        for _ in 0..rounds {
            let damaged = damage(&original, &mut random);
            fs::write(folder.path().join(target), &damaged).unwrap();
            let shown = String::from_utf8_lossy(&damaged);
            let attempt = || load_and_simulate(&folder.path().join(manifest));
            match std::panic::catch_unwind(attempt).unwrap_or_else(|_| panic!("on\n{shown}")) {
                Ok(()) => loaded += 1,
                Err(error) => {
                    assert!(
                        error.kind == ErrorKind::BadInput && error.place.is_some(),
                        "{error}"
                    );
                    refused += 1;
                }
            }
        }
        copy(target);
    }
    assert!(
        loaded > rounds / 50 && refused > rounds / 50,
        "{loaded} and {refused}"
    );
}

fn load_and_simulate(manifest: &Path) -> Result<()> {
    let study = Study::new(&Source::read(manifest, &[])?)?;
    let scenario = study.scenarios.last().expect("a study has a scenario");
    let layout = vec![true; scenario.network.space.bits()];
    let measures = scenario.model(scenario.draws()[0])?.evaluate(&layout);
    assert!(measures.checked().is_ok(), "{measures:?}");
    Ok(())
}

#[test]
fn damaged_manifests_load_or_are_refused() {
    survives_damage("every-form.yaml", &["every-form.yaml"], 1000);
}

#[test]
fn damaged_scenario_files_load_or_are_refused() {
    let files = [
        "config",
        "node",
        "link",
        "line",
        "candidate",
        "trips",
        "zones",
    ];
    let files = files.map(|name| format!("village/{name}.csv"));
    survives_damage(
        "village/experiment.yaml",
        &files.each_ref().map(String::as_str),
        200,
    );
}

#[test]
fn the_recommended_studies_spell_out_the_papers_model() {
    for grid in ["5x5", "7x7"] {
        let [ours, papers] = ["recommended", "paper"].map(|name| {
            let path = fixture(&format!("../../experiments/{name}-{grid}.yaml"));
            Study::new(&Source::read(&path, &[]).unwrap()).unwrap()
        });
        assert_eq!(ours.scenarios[0].id, papers.scenarios[0].id);
        assert_eq!(ours.cells[0].method.algorithm.name(), "coarse_to_fine");
    }
}

#[test]
fn a_case_that_borrows_from_the_stated_scenario_has_the_bits_of_one_built_alone() {
    let source = Source::read(&fixture("../../data/town/experiment.yaml"), &[]).unwrap();
    let scenario = Scenario::choose(&source, [None; 3]).unwrap();
    let as_stated = scenario.model(Draw::Stated).unwrap();
    let layout = Vec::from_iter((0..scenario.network.space.bits()).map(|bit| bit % 3 == 0));
    assert_eq!(scenario.cases.len(), 14);
    for draw in scenario.cases.iter().copied().map(Draw::Varied) {
        let [alone, beside] = [None, Some(&as_stated)].map(|other| {
            scenario
                .model_beside(draw, other)
                .unwrap()
                .evaluate(&layout)
        });
        assert_eq!(alone, beside, "{draw:?}");
        assert_ne!(alone, as_stated.evaluate(&layout), "{draw:?}");
    }
}
