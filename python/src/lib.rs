//! `buslane._native`: the library's interface in Python's types. `python/buslane` adds polars.

mod optimiser;
mod waiting;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use buslane::{Control, ErrorKind, Evaluation, Labels, Layout, Manifest, Results, Space, Study};
use pyo3::exceptions::PyUserWarning;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use serde_json::Value;

use optimiser::PythonSearch;
use waiting::{wait_for, wait_or_leave};

pyo3::import_exception!(buslane._errors, Error);
pyo3::import_exception!(buslane._errors, InputError);

fn raise(error: buslane::Error) -> PyErr {
    match error.kind() {
        ErrorKind::BadInput => InputError::new_err(error.to_string()),
        _ => Error::new_err(error.to_string()),
    }
}

fn warn(py: Python, warnings: Vec<String>) -> PyResult<()> {
    let module = py.import("warnings")?;
    for text in warnings {
        // At level 2 it names the user's line, not the package's.
        module.call_method1("warn", (text, py.get_type::<PyUserWarning>(), 2))?;
    }
    Ok(())
}

/// The fields that `evaluate --json` prints.
fn fields(evaluation: &Evaluation) -> serde_json::Map<String, Value> {
    match serde_json::json!(evaluation) {
        Value::Object(fields) => fields,
        _ => serde_json::Map::new(),
    }
}

fn row<'py>(py: Python<'py>, evaluation: &Evaluation) -> PyResult<Bound<'py, PyDict>> {
    let row = PyDict::new(py);
    for (name, value) in fields(evaluation) {
        match value {
            Value::Bool(flag) => row.set_item(name, flag),
            Value::String(text) => row.set_item(name, text),
            other => row.set_item(name, other.as_f64()),
        }?;
    }
    Ok(row)
}

#[pyclass(frozen, module = "buslane._native")]
struct Simulator(Arc<buslane::Simulator>);

#[pymethods]
impl Simulator {
    #[new]
    fn new(
        py: Python,
        manifest: PathBuf,
        changes: Vec<String>,
        network: Option<String>,
        demand: Option<String>,
        model: Option<String>,
    ) -> PyResult<Self> {
        let load = move || {
            let labels = Labels {
                network: network.as_deref(),
                demand: demand.as_deref(),
                model: model.as_deref(),
            };
            buslane::Simulator::choose(&Manifest::read_with(manifest, changes)?, labels)
        };
        let simulator = wait_or_leave(py, load)?.map_err(raise)?;
        warn(py, simulator.warnings())?;
        Ok(Self(Arc::new(simulator)))
    }

    fn candidates(&self) -> Vec<(String, String, f64, String)> {
        let candidates = self.0.candidates().into_iter();
        candidates
            .map(|one| (one.id, one.street, one.length_m, one.geometry))
            .collect()
    }

    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        layouts: Vec<String>,
        threads: u16,
        progress: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyList>> {
        let parse = |(index, text): (usize, &String)| {
            Layout::parse(text, self.0.space().bits())
                .map_err(|error| InputError::new_err(format!("layouts[{index}]: {error}")))
        };
        let layouts = layouts.iter().enumerate().map(parse);
        let layouts: Vec<Layout> = layouts.collect::<PyResult<_>>()?;
        let evaluate = |control: &Control| self.0.evaluate_all(&layouts, control);
        let evaluations = wait_for(py, threads, progress, evaluate)?.map_err(raise)?;
        let rows = evaluations.iter().map(|evaluation| row(py, evaluation));
        PyList::new(py, rows.collect::<PyResult<Vec<_>>>()?)
    }

    fn drain<'py>(&self, py: Python<'py>, layout: &str) -> PyResult<Bound<'py, PyDict>> {
        let layout = Layout::parse(layout, self.0.space().bits()).map_err(raise)?;
        let simulator = self.0.clone();
        let evaluation = wait_or_leave(py, move || simulator.drain(&layout))?;
        row(py, &evaluation.map_err(raise)?)
    }
}

/// A row of zeros, which tells the names and types of the columns.
#[pyfunction]
fn blank_row(py: Python) -> PyResult<Bound<PyDict>> {
    row(py, &Evaluation::default())
}

/// Gives the results folder. Each of `optimisers` is a label, a version and a factory.
#[pyfunction]
fn run(
    py: Python,
    manifest: PathBuf,
    changes: Vec<String>,
    out: Option<PathBuf>,
    threads: u16,
    progress: Option<Bound<PyAny>>,
    optimisers: Vec<(String, String, Py<PyAny>)>,
) -> PyResult<PathBuf> {
    let load = || {
        let mut manifest = Manifest::read_with(manifest, changes)?;
        for (label, version, factory) in optimisers {
            let start = move |space: &Space, seed| PythonSearch::start(&factory, space, seed);
            manifest.add_optimiser(&label, &version, start)?;
        }
        Study::load(&manifest)
    };
    let study = wait_or_leave(py, load)?.map_err(raise)?;
    warn(py, study.warnings())?;
    let out = (out.map_or_else(|| study.default_folder(), Ok)).map_err(raise)?;
    let summary = wait_for(py, threads, progress, |control| study.run(&out, control))?;
    warn(py, summary.map_err(raise)?.warnings)?;
    Ok(out)
}

#[pyfunction]
fn tables(py: Python, folder: PathBuf) -> PyResult<Vec<(String, Vec<PathBuf>)>> {
    let results = wait_or_leave(py, || Results::open(folder))?.map_err(raise)?;
    warn(py, results.warnings())?;
    let owned = |(name, files): (&str, &[PathBuf])| (name.to_owned(), files.to_vec());
    Ok(results.tables().map(owned).collect())
}

#[pyfunction]
fn command(py: Python, program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| buslane::command(&program, arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::optimiser::Allowed;
    #[pymodule_export]
    use super::{Simulator, blank_row, command, run, tables};

    /// Every panic reaches Python as an exception or a warning, so none is printed too.
    #[pymodule_init]
    fn hide_panics(_module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        if std::env::var_os("RUST_BACKTRACE").is_none() {
            std::panic::set_hook(Box::new(|_| {}));
        }
        Ok(())
    }

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
