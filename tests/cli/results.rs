//! A toy study, and ways to look into its results folder without buslane's own reader.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use serde_json::{Value, json};

use crate::support::{Ran, Sandbox, in_repository};

/// Six cells on a 3×3 grid with eight candidates.
pub(crate) const TOY: &str = "\
name: toy
networks: {grid3: {grid: {size: 3}}}
demands: {busy: {uniform: {trips_per_hour: 20000}}}
models: {short: {ramp_min: 1, measure_from_min: 4, duration_min: 8, mode_choice: {bus_constant: 51}}}
algorithms: [{ga1: {population: 12}}, {boa: {population: 40}}, {pbil: {population: 8}}]
seeds: [1, 2]
stop: {generations: 4}
";

/// The simulations that measure the noise where, as in [`TOY`], the best layout has no lanes.
pub(crate) const NUDGES: usize = 8;

/// Changes to [`TOY`] for one cell that tries all layouts.
pub(crate) const ENUMERATION: [&str; 2] = ["--set=algorithms=[exhaustive]", "--set=seeds=[1]"];

impl Sandbox {
    /// Holds [`TOY`] as `toy.yaml`.
    pub(crate) fn toy() -> Self {
        let sandbox = Self::new();
        sandbox.write("toy.yaml", TOY);
        sandbox
    }

    /// Holds a copy of the village scenario in `folder`.
    pub(crate) fn copy_village(&self, folder: &str) {
        for entry in fs::read_dir(in_repository("tests/fixtures/village")).unwrap() {
            let entry = entry.unwrap();
            let name = format!("{folder}/{}", entry.file_name().display());
            self.write(&name, fs::read(entry.path()).unwrap());
        }
    }

    pub(crate) fn start_toy(&self, out: &str, more: &[&str]) -> Child {
        let mut command = self.command(&[&["run", "toy.yaml", "--out", out], more].concat());
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command.spawn().unwrap()
    }

    pub(crate) fn run_toy(&self, out: &str, more: &[&str]) -> Ran {
        finish(self.start_toy(out, more))
    }

    /// What `evaluate --json` says of the toy study.
    pub(crate) fn evaluate_toy(&self, layout: &str, more: &[&str]) -> Value {
        let args = [
            &["evaluate", "toy.yaml", "--json", "--layout", layout],
            more,
        ]
        .concat();
        serde_json::from_str(&self.run(&args).succeeds().stdout).unwrap()
    }

    /// The rows of a table such as `out/solutions`, file by file.
    pub(crate) fn table(&self, folder: &str) -> Vec<Value> {
        files(&self.path(folder))
            .iter()
            .flat_map(|file| rows(file))
            .collect()
    }

    /// Both folders hold the same files, and the same bytes in every table but `cells`.
    #[track_caller]
    pub(crate) fn assert_same_results(&self, left: &str, right: &str) {
        let (left, right) = (contents(&self.path(left)), contents(&self.path(right)));
        assert!(left.keys().any(|name| name.starts_with("solutions")));
        assert_eq!(
            left.keys().collect::<Vec<_>>(),
            right.keys().collect::<Vec<_>>()
        );
        for (name, bytes) in &left {
            assert!(
                name.starts_with("cells") || *bytes == right[name],
                "{name:?} differs"
            );
        }
    }
}

pub(crate) fn finish(child: Child) -> Ran {
    child.wait_with_output().unwrap().into()
}

/// The limit only turns a hang into a failure.
#[track_caller]
pub(crate) fn wait_until(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(
            start.elapsed() < Duration::from_secs(180),
            "it never happened"
        );
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Sorted; none if the folder is absent.
pub(crate) fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut files: Vec<_> = entries.map(|entry| entry.path()).collect();
    files.sort();
    files
}

/// Everything that lies in a table's folder, whatever its name.
pub(crate) fn table_files(results: &Path) -> Vec<PathBuf> {
    let is_table = |folder: &PathBuf| {
        ![".work", "superseded", "logs"]
            .iter()
            .any(|other| folder.ends_with(other))
    };
    let tables = files(results).into_iter().filter(is_table);
    tables.flat_map(|table| files(&table)).collect()
}

fn contents(results: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let entry = |file: PathBuf| {
        (
            file.strip_prefix(results).unwrap().to_owned(),
            fs::read(&file).unwrap(),
        )
    };
    table_files(results).into_iter().map(entry).collect()
}

fn open(file: &Path) -> SerializedFileReader<File> {
    SerializedFileReader::new(File::open(file).unwrap())
        .unwrap_or_else(|why| panic!("{file:?}: {why}"))
}

/// Panics unless the file opens.
pub(crate) fn schema(file: &Path) -> parquet::schema::types::TypePtr {
    open(file)
        .metadata()
        .file_metadata()
        .schema_descr()
        .root_schema_ptr()
}

pub(crate) fn rows(file: &Path) -> Vec<Value> {
    let value = |field: &Field| match field {
        Field::Null => Value::Null,
        Field::Bool(value) => json!(value),
        Field::Long(value) => json!(value),
        Field::Double(value) => json!(value),
        Field::Str(value) => json!(value),
        other => panic!("{other:?} is not of a plain type"),
    };
    let object = |row: parquet::record::Row| {
        let columns = row.get_column_iter();
        columns
            .map(|(name, field)| (name.clone(), value(field)))
            .collect()
    };
    open(file)
        .into_iter()
        .map(|row| object(row.unwrap()))
        .collect()
}

pub(crate) fn number(row: &Value, column: &str) -> f64 {
    row[column]
        .as_f64()
        .unwrap_or_else(|| panic!("no number `{column}` in {row}"))
}

pub(crate) fn text<'a>(row: &'a Value, column: &str) -> &'a str {
    row[column]
        .as_str()
        .unwrap_or_else(|| panic!("no text `{column}` in {row}"))
}

impl Ran {
    /// How many simulations a `run` says it made.
    pub(crate) fn simulations(&self) -> usize {
        let before = self
            .stdout
            .split_once(" simulation")
            .map(|(before, _)| before);
        before.map_or(0, |before| {
            before.rsplit(' ').next().unwrap().parse().unwrap()
        })
    }
}
