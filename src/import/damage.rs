//! Damaged files are refused with a place and a remedy, or give a sound scenario; never a panic.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::options::{Options, Source};
use crate::error::{ErrorKind, Result};
use crate::fuzzing::import;
use crate::random::Random;
use crate::scenario::Demand;
use crate::scenario_folder::{self, demand};
use crate::sim::settings::Minutes;
use crate::sim::{Model, Settings};

const SCRAPS: [&str; 24] = [
    "",
    "0",
    "-1",
    "1",
    "3",
    "1e308",
    "1e-320",
    "NaN",
    "inf",
    "999999",
    "99999999999999999999",
    "0.0000001",
    "\"",
    "\n",
    ",",
    ";",
    "|",
    "\0",
    "é",
    "<",
    "1,234",
    "25:61:00",
    "99991231",
    "LINESTRING (",
];

fn damage(bytes: &mut Vec<u8>, random: &mut Random) {
    let apart = |byte: &u8| b",;\t\n\" ".contains(byte);
    let (at, other) = (random.below(bytes.len() + 1), random.below(bytes.len() + 1));
    let around = |at: usize, ends: &dyn Fn(&u8) -> bool| {
        let start = bytes[..at]
            .iter()
            .rposition(ends)
            .map_or(0, |before| before + 1);
        start
            ..at + bytes[at..]
                .iter()
                .position(ends)
                .unwrap_or(bytes.len() - at)
    };
    let line = |at| around(at, &|&byte| byte == b'\n');
    let (range, with) = match random.below(8) {
        0 => (at..bytes.len(), Vec::new()),
        1 => (at..bytes.len().min(at + 1), vec![random.word() as u8]),
        2 => (line(at), Vec::new()),
        3 => (line(at), bytes[line(other)].to_vec()),
        4 => (around(at, &apart), bytes[around(other, &apart)].to_vec()),
        _ => (
            around(at, &apart),
            SCRAPS[random.below(SCRAPS.len())].into(),
        ),
    };
    bytes.splice(range, with);
}

/// Copies the files, then again and again damages one and calls `attempt` on their folder.
fn survives(sources: &[&str], cases: u64, attempt: impl Fn(&Path) -> Result<()>) {
    let scratch = tempfile::tempdir().unwrap();
    let files: Vec<(PathBuf, Vec<u8>)> = (sources
        .iter()
        .map(|source| Path::new(env!("CARGO_MANIFEST_DIR")).join(source)))
    .flat_map(|source| {
        walkdir::WalkDir::new(source)
            .sort_by_file_name()
            .into_iter()
            .flatten()
    })
    .filter(|entry| entry.file_type().is_file())
    .map(|entry| {
        (
            scratch.path().join(entry.file_name()),
            fs::read(entry.path()).unwrap(),
        )
    })
    .collect();
    files
        .iter()
        .for_each(|(path, bytes)| fs::write(path, bytes).unwrap());
    attempt(scratch.path()).unwrap();
    let mut refused = 0;
    for seed in 0..cases {
        let mut random = Random::new(seed, "damaged files");
        let (path, sound) = &files[random.below(files.len())];
        let mut bytes = sound.clone();
        (0..=random.below(3)).for_each(|_| damage(&mut bytes, &mut random));
        fs::write(path, bytes).unwrap();
        let outcome =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| attempt(scratch.path())));
        if let Err(error) = outcome.unwrap_or_else(|_| panic!("seed {seed}, {}", path.display())) {
            assert!(
                error.kind == ErrorKind::BadInput
                    && error.place.is_some()
                    && !error.remedy.is_empty(),
                "seed {seed}: {error}"
            );
            refused += 1;
        }
        fs::write(path, sound).unwrap();
    }
    assert!(
        0 < refused && refused < cases,
        "{refused} of {cases} were refused"
    );
}

#[test]
fn damaged_scenario_folders() {
    survives(&["data/town"], 250, |path| {
        let network = scenario_folder::read(path)?;
        let demand: Demand =
            demand::gravity(&path.join(scenario_folder::ZONES), &network, 5000.0, 0.2)?.demand;
        let short = Settings {
            measure_from_min: Minutes::new(0.0),
            duration_min: Minutes::new(2.0),
            ..Settings::default()
        };
        let layout = vec![true; network.candidates.len()];
        let model = Model::new(Arc::new(network), &demand, &short)
            .map_err(|error| error.at(path.display()))?;
        assert!(model.evaluate(&layout).objective.is_finite());
        Ok(())
    });
}

#[test]
fn damaged_gmns() {
    survives(&["data/town"], 150, |path| {
        import(Options::of(Source::Gmns(path.into())))
    });
}

#[test]
fn damaged_tntp() {
    survives(&["tests/fixtures/import/tntp"], 300, |path| {
        import(Options::of(Source::Tntp(path.into())))
    });
}

#[test]
fn damaged_sumo() {
    survives(&["tests/fixtures/import/sumo"], 600, |path| {
        import(Options::of(Source::Sumo(path.join("run.sumocfg"))))
    });
}

#[test]
fn damaged_maps() {
    for name in [
        "village.osm",
        "village.pbf",
        "grid.osm",
        "grid.pbf",
        "streets.osm",
    ] {
        survives(&[&format!("tests/fixtures/import/{name}")], 300, |path| {
            import(Options::of(Source::Osm(path.join(name))))
        });
    }
}

#[test]
fn damaged_feeds() {
    let sources = [
        "tests/fixtures/import/feed",
        "tests/fixtures/import/village.osm",
    ];
    survives(&sources, 250, |path| {
        let mut options = Options::of(Source::Osm(path.join("village.osm")));
        options.feeds.paths = vec![path.into()];
        import(options)
    });
}

#[test]
fn damaged_binary_matrices_and_zones() {
    let files = |names: &[&str]| {
        names
            .iter()
            .map(|name| format!("tests/fixtures/import/formats/{name}"))
            .collect::<Vec<_>>()
    };
    for names in [
        &["one.omx"][..],
        &["square.parquet"],
        &["zones.shp", "zones.dbf"],
    ] {
        let files = files(names);
        survives(
            &files.iter().map(String::as_str).collect::<Vec<_>>(),
            300,
            |path| {
                let path = path.join(names[0]);
                match names {
                    [_] => demand::matrix_file::read(&path, &demand::Part::default()).map(drop),
                    _ => demand::places::read(
                        &path,
                        demand::places::Wanted {
                            counts: true,
                            ..Default::default()
                        },
                        &Default::default(),
                    )
                    .map(drop),
                }
            },
        );
    }
}
