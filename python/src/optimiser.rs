//! An optimiser that is written in Python. `buslane/_optimisers.py` checks what it proposes.

use buslane::{Layout, Optimiser, Space};
use pyo3::prelude::*;

/// The library's `Space`, in the strings that Python holds layouts in.
#[pyclass(frozen, name = "Space", module = "buslane._native")]
pub struct Allowed(Space);

impl Allowed {
    fn layout(&self, text: &str) -> PyResult<Layout> {
        Layout::parse(text, self.0.bits()).map_err(crate::raise)
    }
}

#[pymethods]
impl Allowed {
    fn bits(&self) -> usize {
        self.0.bits()
    }

    fn budget(&self) -> Option<f64> {
        self.0.budget()
    }

    fn cost(&self, layout: &str) -> PyResult<f64> {
        Ok(self.0.cost(&self.layout(layout)?))
    }

    fn admits(&self, layout: &str) -> PyResult<bool> {
        Ok(self.0.admits(&self.layout(layout)?))
    }
}

pub struct PythonSearch {
    search: Py<PyAny>,
    space: Allowed,
}

/// An `Optimiser` can fail only by unwinding, which fails its own cell with this text.
fn or_fail<T>(call: impl FnOnce(Python) -> PyResult<T>) -> T {
    let outcome = Python::attach(|py| call(py).map_err(|error| error.value(py).to_string()));
    outcome.unwrap_or_else(|text| std::panic::resume_unwind(Box::new(text)))
}

impl PythonSearch {
    pub fn start(factory: &Py<PyAny>, space: &Space, seed: u64) -> Self {
        Self {
            search: or_fail(|py| factory.call1(py, (Allowed(space.clone()), seed))),
            space: Allowed(space.clone()),
        }
    }
}

impl Optimiser for PythonSearch {
    fn ask(&mut self) -> Vec<Layout> {
        or_fail(|py| {
            let texts: Vec<String> = self.search.call_method0(py, "ask")?.extract(py)?;
            texts.iter().map(|text| self.space.layout(text)).collect()
        })
    }

    fn tell(&mut self, objectives: &[f64]) {
        or_fail(|py| {
            self.search
                .call_method1(py, "tell", (objectives,))
                .map(drop)
        });
    }
}

/// Frees what the search holds now, and not when some thread next runs Python.
impl Drop for PythonSearch {
    fn drop(&mut self) {
        Python::try_attach(|py| drop(self.search.call_method0(py, "close")));
    }
}
