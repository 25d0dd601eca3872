//! The names of a scenario folder's files.

pub(crate) const CONFIG: &str = "config.csv";
pub(crate) const NODES: &str = "node.csv";
pub(crate) const LINKS: &str = "link.csv";
pub(crate) const LINES: &str = "line.csv";
pub(crate) const CANDIDATES: &str = "candidate.csv";
pub(crate) const BANNED_TURNS: &str = "banned_turn.csv";
pub(crate) const TURN_LANES: &str = "turn_lane.csv";
pub(crate) const DEMAND: &str = "demand.csv";
pub(crate) const ZONES: &str = "zone.csv";
pub(crate) const MATCHING: &str = "matching.csv";
pub(crate) const FEED_STOPS: &str = "feed_stop.csv";
pub(crate) const COUNTS: &str = "observed_count.csv";
pub(crate) const LEGS: &str = "observed_leg.csv";
pub(crate) const BOARDINGS: &str = "observed_boarding.csv";
pub(crate) const LOCAL_TRAFFIC: &str = "fitted_traffic.csv";
pub(crate) const BUS_TIMES: &str = "fitted_bus_time.csv";
pub(crate) const PENALTIES: &str = "fitted_penalty.csv";
/// Written by `calibrate`, so that the demand that it started from stays.
pub(crate) const FITTED_DEMAND: &str = "fitted_demand.csv";
pub(crate) const MANIFEST: &str = "experiment.yaml";
pub(crate) const SUMMARY: &str = "summary.txt";

/// Every file that an import may write.
pub(crate) const ALL_FILES: [&str; 19] = [
    SUMMARY,
    CONFIG,
    NODES,
    LINKS,
    LINES,
    CANDIDATES,
    BANNED_TURNS,
    TURN_LANES,
    DEMAND,
    ZONES,
    MATCHING,
    FEED_STOPS,
    COUNTS,
    LEGS,
    BOARDINGS,
    LOCAL_TRAFFIC,
    BUS_TIMES,
    PENALTIES,
    MANIFEST,
];
