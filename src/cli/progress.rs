//! A run's progress: a bar on a terminal, an occasional line in a log.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::print::{self, count};
use crate::experiment::{Event, Message, Tally};

const BAR_STEPS: u64 = 10_000;
const REDRAW_EVERY: Duration = Duration::from_millis(200);
const LOG_EVERY: Duration = Duration::from_secs(30);

pub(crate) struct Meter {
    /// Follows the counts in the opening line.
    setting: String,
    bar: Option<ProgressBar>,
    tally: Tally,
    started: Instant,
    shown: Instant,
}

impl Meter {
    pub(crate) fn new(setting: String) -> Self {
        Self {
            setting,
            bar: None,
            tally: Tally::default(),
            started: Instant::now(),
            shown: Instant::now(),
        }
    }

    pub(crate) fn hear(&mut self, event: Event) {
        self.tally.count(&event);
        match event {
            Event::Started { to_do: 0, .. } | Event::CellEnded => {}
            Event::Started { to_do, done_before } => self.start(to_do, done_before),
            Event::Advanced(_) => self.show(),
            other => match &self.bar {
                Some(bar) => bar.suspend(|| announce(other)),
                None => announce(other),
            },
        }
    }

    fn start(&mut self, to_do: usize, done_before: usize) {
        let cells = count(to_do, "cell");
        print::note(format_args!(
            "{cells} to run, {done_before} already done; {}",
            self.setting
        ));
        self.started = Instant::now();
        if std::io::stderr().is_terminal() {
            let style = ProgressStyle::with_template("{wide_bar} {msg}").expect("a valid template");
            let bar = ProgressBar::new(BAR_STEPS).with_style(style);
            self.bar = Some(bar).filter(|bar| !bar.is_hidden());
        }
    }

    fn show(&mut self) {
        let pause = if self.bar.is_some() {
            REDRAW_EVERY
        } else {
            LOG_EVERY
        };
        if self.shown.elapsed() < pause {
            return;
        }
        self.shown = Instant::now();
        let share = self.tally.share();
        let left = self.started.elapsed().as_secs_f64() * (1.0 - share) / share;
        let line = format!(
            "{}/{} cells, {:.0}%, about {} left",
            self.tally.ended,
            self.tally.cells,
            (100.0 * share).floor(),
            print::duration(left)
        );
        match &self.bar {
            Some(bar) => {
                bar.set_position((share * BAR_STEPS as f64) as u64);
                bar.set_message(line);
            }
            None => print::note(line),
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// Prints the events that are news rather than progress.
pub(crate) fn announce(event: Event) {
    for message in event.messages() {
        match message {
            Message::Note(text) => print::note(text),
            Message::Warning(text) => print::warning(text),
            Message::Failure(text) => print::note(format_args!("failed: {text}")),
        }
    }
}

/// Does `work`, and calls `say` if it takes longer than `patience`.
pub(crate) fn if_slow<T>(
    patience: Duration,
    say: impl FnOnce() + Send,
    work: impl FnOnce() -> T,
) -> T {
    let (working, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            if ended.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
                say();
            }
        });
        let _working = working;
        work()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_slow_work_is_announced_and_while_it_goes_on() {
        let (said, heard) = mpsc::channel();
        if_slow(
            Duration::from_secs(3600),
            || said.send("early").unwrap(),
            || (),
        );
        assert_eq!(
            if_slow(
                Duration::ZERO,
                || said.send("slow").unwrap(),
                || heard.recv().unwrap()
            ),
            "slow"
        );
    }
}
