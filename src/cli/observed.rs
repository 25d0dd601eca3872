//! The flags that name observations, for `import` and `calibrate`.

use std::path::PathBuf;

use super::parsers::within;
use crate::import::options::{Observed, USUAL_PEAK_SHARE};

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct ObservedArgs {
    /// Traffic counts to fit the cars to: `cars_per_hour` or `aadt`, with a `link_id`, a `geometry`, or `lon` and `lat`
    #[arg(long, value_name = "FILE", help_heading = "Observations")]
    counts: Option<PathBuf>,
    /// Buses' speeds or times from stop to stop, at the peak and at quiet times; or the stop visits of TIDES
    #[arg(long, value_name = "FILE", help_heading = "Observations")]
    bus_speeds: Option<PathBuf>,
    /// Boardings by route or by stop to fit the riders to: a table, or GTFS-ride
    #[arg(long, value_name = "FILE", help_heading = "Observations")]
    boardings: Option<PathBuf>,
    /// The share of a day's counts and boardings that falls in the hour
    #[arg(long, value_name = "SHARE", default_value_t = USUAL_PEAK_SHARE, value_parser = within(0.001, 1.0), help_heading = "Observations")]
    peak_hour_share: f64,
}

impl From<ObservedArgs> for Observed {
    fn from(args: ObservedArgs) -> Self {
        Self {
            counts: args.counts,
            bus_speeds: args.bus_speeds,
            boardings: args.boardings,
            peak_share: args.peak_hour_share,
        }
    }
}
