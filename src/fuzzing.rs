//! What the targets of `fuzz/` call: each parser and the simulator, with the promises that they
//! must keep on any input.
//!
//! An input is a bundle of files as `tail -v -n +1` prints them, each below a line `==> name <==`.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use crate::error::{ErrorKind, Result};
use crate::fit::bus_times;
use crate::import::options::{Observed, Options, Source};
use crate::import::{build, observed};
use crate::manifest;
use crate::scenario_folder::{self, demand, save};
use crate::sim::settings::Minutes;
use crate::sim::{Engine, Model, Settings};

/// Unpacks the bundle and reads it. Bad input must be refused with a place and a remedy.
fn attempt(bundle: &[u8], read: impl FnOnce(&Path) -> Result<()>) -> bool {
    let folder = tempfile::tempdir().unwrap();
    let mut files: Vec<(String, Vec<u8>)> = Vec::new();
    for line in bundle.split_inclusive(|&byte| byte == b'\n') {
        let name = line
            .strip_prefix(b"==> ")
            .and_then(|rest| rest.strip_suffix(b" <==\n"));
        match (name, files.last_mut()) {
            (Some(name), _) => {
                let own = name
                    .rsplit(|&byte| byte == b'/')
                    .next()
                    .unwrap()
                    .iter()
                    .take(60);
                let safe = own.filter(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(byte));
                files.push((safe.map(|&byte| char::from(byte)).collect(), Vec::new()));
            }
            (None, Some((_, bytes))) => bytes.extend(line),
            (None, None) => {}
        }
    }
    for (name, bytes) in files
        .iter()
        .filter(|file| file.0.starts_with(char::is_alphabetic))
    {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    let outcome = read(folder.path());
    if let Err(error) = &outcome {
        let helpful = error.place.is_some() && !error.remedy.is_empty();
        assert!(error.kind == ErrorKind::BadInput && helpful, "{error}");
    }
    outcome.is_ok()
}

/// Imports, and requires that what an import writes can be read back.
pub(crate) fn import(options: Options) -> Result<()> {
    let imported = build(&options)?;
    let out = tempfile::tempdir().unwrap();
    save::write(out.path(), &imported.files).unwrap();
    scenario_folder::read(out.path()).unwrap();
    Ok(())
}

/// `streets.osm`. Like the others, it returns whether the input was accepted.
pub fn osm(bundle: &[u8]) -> bool {
    attempt(bundle, |folder| {
        import(Options::of(Source::Osm(folder.join("streets.osm"))))
    })
}

/// A feed for the village.
pub fn gtfs(bundle: &[u8]) -> bool {
    let map = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/import/village.osm");
    attempt(bundle, |folder| {
        let mut options = Options::of(Source::Osm(map));
        options.feeds.paths = vec![folder.into()];
        import(options)
    })
}

pub fn gmns(bundle: &[u8]) -> bool {
    attempt(bundle, |folder| {
        import(Options::of(Source::Gmns(folder.into())))
    })
}

pub fn tntp(bundle: &[u8]) -> bool {
    attempt(bundle, |folder| {
        import(Options::of(Source::Tntp(folder.into())))
    })
}

/// `run.sumocfg` and the files that it names.
pub fn sumo(bundle: &[u8]) -> bool {
    attempt(bundle, |folder| {
        import(Options::of(Source::Sumo(folder.join("run.sumocfg"))))
    })
}

/// A scenario folder with `trips.csv` and `zones.csv`, whatever formats those are in.
pub fn scenario(bundle: &[u8]) -> bool {
    attempt(bundle, |folder| {
        let network = scenario_folder::read(folder)?;
        let matrix = demand::matrix(
            &folder.join("trips.csv"),
            &demand::Part::default(),
            &network,
        );
        let gravity = demand::gravity(&folder.join("zones.csv"), &network, 1000.0, 0.2);
        for loaded in [&matrix, &gravity].into_iter().flatten() {
            assert!(loaded.total().is_finite());
        }
        matrix.and(gravity).map(drop)
    })
}

/// A scenario folder with `trips.csv`, simulated for a few minutes under each version's defaults.
pub fn simulation(bundle: &[u8]) -> bool {
    attempt(bundle, |folder| {
        let network = Arc::new(scenario_folder::read(folder)?);
        let trips = demand::matrix(
            &folder.join("trips.csv"),
            &demand::Part::default(),
            &network,
        )?;
        let every_other: Vec<bool> = (0..network.candidates.len())
            .map(|bit| bit % 2 == 0)
            .collect();
        for defaults in [Settings::default(), Settings::city(), Settings::streets()] {
            let settings = Settings {
                ramp_min: Minutes::new(0.0),
                measure_from_min: Minutes::new(1.0),
                duration_min: Minutes::new(4.0),
                ..defaults
            };
            let model = Model::new(network.clone(), &trips.demand, &settings)
                .map_err(|error| error.at(folder.display()))?;
            let measures = model.details(Engine::Vector, &every_other).measures;
            assert!(measures.checked().is_ok(), "{measures:?}");
            let again = model.evaluate(&every_other);
            assert_eq!(measures, again, "buffers that are used again");
        }
        Ok(())
    })
}

/// Any of `counts.csv`, `speeds.csv` and `boardings.csv`, for the town.
pub fn observations(bundle: &[u8]) -> bool {
    let town = Path::new(env!("CARGO_MANIFEST_DIR")).join("data/town");
    attempt(bundle, |folder| {
        let mut network = scenario_folder::read(&town).unwrap();
        let [counts, bus_speeds, boardings] =
            ["counts", "speeds", "boardings"].map(|name| folder.join(format!("{name}.csv")));
        let files = Observed {
            counts: Some(counts).filter(|path| path.exists() || !bus_speeds.exists()),
            bus_speeds: Some(bus_speeds).filter(|path| path.exists()),
            boardings: Some(boardings).filter(|path| path.exists()),
            ..Default::default()
        };
        let context = observed::Context {
            network: &network,
            stops: &Default::default(),
            matching: None,
            source_links: &Default::default(),
            hour: 8 * 3600,
        };
        network.observed = observed::read(&files, &[], &context, &mut Default::default())?;
        bus_times::fit(&mut network);
        // What is written of them must read back.
        let out = tempfile::tempdir().unwrap();
        for file in scenario_folder::files(&town).unwrap() {
            fs::copy(&file, out.path().join(file.file_name().unwrap())).unwrap();
        }
        save::write(out.path(), &scenario_folder::observation_tables(&network)).unwrap();
        scenario_folder::read(out.path()).unwrap();
        Ok(())
    })
}

/// `every-form.yaml`, without the files that it names.
pub fn manifest(bundle: &[u8]) -> bool {
    attempt(bundle, |folder| {
        manifest::Source::read(&folder.join("every-form.yaml"), &[]).map(drop)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_target_accepts_its_seed_and_refuses_nothing_at_all() {
        let seeds =
            fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds.txt"))
                .unwrap();
        let targets = [
            ("osm", osm as fn(&[u8]) -> bool),
            ("gtfs", gtfs),
            ("gmns", gmns),
            ("tntp", tntp),
            ("sumo", sumo),
            ("scenario", scenario),
            ("simulation", simulation),
            ("observations", observations),
            ("manifest", manifest),
        ];
        for (name, target) in targets {
            let seed = seeds
                .lines()
                .find_map(|line| line.strip_prefix(name))
                .unwrap();
            let files =
                walkdir::WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join(seed.trim()));
            let mut bundle = Vec::new();
            for file in files
                .into_iter()
                .flatten()
                .filter(|file| file.file_type().is_file())
            {
                bundle.extend(format!("==> {} <==\n", file.path().display()).bytes());
                bundle.extend(fs::read(file.path()).unwrap());
            }
            assert!(target(&bundle) && !target(b""), "{name}");
        }
    }
}
