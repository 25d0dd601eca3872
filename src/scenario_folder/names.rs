//! The names of a scenario folder's files.

pub const CONFIG: &str = "config.csv";
pub const NODES: &str = "node.csv";
pub const LINKS: &str = "link.csv";
pub const LINES: &str = "line.csv";
pub const CANDIDATES: &str = "candidate.csv";
pub const BANNED_TURNS: &str = "banned_turn.csv";
pub const TURN_LANES: &str = "turn_lane.csv";
pub const DEMAND: &str = "demand.csv";
pub const ZONES: &str = "zone.csv";
pub const MATCHING: &str = "matching.csv";
pub const MANIFEST: &str = "experiment.yaml";
pub const SUMMARY: &str = "summary.txt";

/// Every file that an import may write.
pub const ALL_FILES: [&str; 12] = [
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
    MANIFEST,
];
