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
            loop {
                let ended = outcome.recv_timeout(PATIENCE);
                // An interpreter that is shutting down has nothing more to hear.
                let heard = Python::try_attach(listen).unwrap_or(Ok(()));
                heard.inspect_err(|_| cancelled.store(true, Relaxed))?;
                match ended {
                    Ok(outcome) => return Ok(outcome),
                    Err(mpsc::RecvTimeoutError::Timeout) => {}
                    Err(gone) => return Err(crate::Error::new_err(gone.to_string())),
                }
            }
        })
    })
}
