//! Long work that leaves the interpreter free, and ends on Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, mpsc};
use std::time::Duration;

use buslane::{Control, Progress};
use pyo3::prelude::*;

/// How often Python gets to handle a signal.
const PATIENCE: Duration = Duration::from_millis(50);

/// Python handles signals only on its main thread, so `work` gets another while this one listens.
/// An exception from a signal or from `progress` cancels the work, and is raised once it has ended.
pub fn wait_for<T: Send>(
    py: Python,
    threads: u16,
    progress: Option<Bound<PyAny>>,
    work: impl FnOnce(&Control) -> T + Send,
) -> PyResult<T> {
    let progress = progress.map(Bound::unbind);
    let cancelled = AtomicBool::new(false);
    let latest = Mutex::new(None::<Progress>);
    let control = Control::new()
        .threads(threads)
        .cancel_on(&cancelled)
        .on_progress(|now| drop(latest.lock().map(|mut latest| *latest = Some(now))));
    let listen = |py: Python| {
        py.check_signals()?;
        let news = latest.lock().ok().and_then(|mut latest| latest.take());
        match (&progress, news) {
            (Some(progress), Some(now)) => progress.call1(py, (now.share,)).map(drop),
            _ => Ok(()),
        }
    };
    let (send, outcome) = mpsc::channel();
    let control = &control;
    let cancelled = &cancelled;
    py.detach(move || {
        std::thread::scope(|scope| {
            scope.spawn(move || send.send(work(control)));
            receive(&outcome, listen).inspect_err(|_| cancelled.store(true, Relaxed))
        })
    })
}

/// For work that cannot be cancelled and writes nothing. On Ctrl-C it is left to end by itself.
pub fn wait_or_leave<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let (send, outcome) = mpsc::channel();
    std::thread::Builder::new().spawn(move || drop(send.send(work())))?;
    py.detach(move || receive(&outcome, |py| py.check_signals()))
}

/// Waits for the outcome, and calls `listen` now and then, and once at the end.
fn receive<T>(outcome: &mpsc::Receiver<T>, listen: impl Fn(Python) -> PyResult<()>) -> PyResult<T> {
    loop {
        let ended = outcome.recv_timeout(PATIENCE);
        // An interpreter that is shutting down has nothing more to hear.
        Python::try_attach(&listen).unwrap_or(Ok(()))?;
        match ended {
            Ok(outcome) => return Ok(outcome),
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            Err(gone) => return Err(crate::Error::new_err(gone.to_string())),
        }
    }
}
