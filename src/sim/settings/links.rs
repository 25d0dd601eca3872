//! How the roads carry cars.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Signals {
    /// Red and green take turns.
    #[default]
    Timed,
    /// A steady flow, with the capacity and the mean delay of random arrivals over a whole cycle.
    Averaged,
}

/// How cars cross a link shorter than a step whose end the step has visited already.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ShortLinks {
    /// The step visits its end again.
    #[default]
    Revisited,
    /// They cross in the next step, and the extra time is not counted.
    Deferred,
}

/// Which of a link's cars leave it. How many is the same either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Queues {
    /// Those that entered first.
    #[default]
    InOrder,
    /// The same share of each destination's.
    Mixed,
}

/// What cars do about the scenario's banned turns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum BannedTurns {
    #[default]
    Ignored,
    Obeyed,
}

/// Whether turn lanes limit what an approach passes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum TurnLanes {
    /// Every lane serves every turn.
    #[default]
    Ignored,
    /// On the approaches that turn_lane.csv lists, with its turning counts.
    Obeyed,
    /// On every approach, with the usual markings where none are listed, and the simulated turns.
    Everywhere,
}

/// Whether a turn waits for the traffic that it crosses or joins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Conflicts {
    #[default]
    Ignored,
    /// It waits for a gap, which lowers its capacity.
    GapAcceptance,
    /// The links' capacities allow for their junctions, as in a planning network with no signals.
    InCapacity,
}

/// The queues that uneven arrivals cause below capacity, at signals and where cars give way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RandomDelay {
    #[default]
    Ignored,
    Counted,
}

/// The speed of cars along a link, before its queue.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RunningSpeed {
    /// The link's free speed, whatever its traffic.
    #[default]
    Free,
    /// It falls as the lanes fill, and cars that stop at a signal take time to regain it.
    FallsWithFlow,
}

/// Where in its zones a trip starts and ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum TripEnds {
    /// Trips leave a zone's nodes in equal shares, and end at the first node of the other zone that they reach.
    #[default]
    FirstNode,
    /// Trips start and end at all the nodes, by their weights in node.csv.
    Spread,
}

/// Whether a scenario's local traffic, bus times and boarding penalties take part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum FittedValues {
    #[default]
    Ignored,
    Used,
}

/// The time that drivers expect a link to take.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LinkTime {
    /// Free-flow time, plus the queue over the outflow of the last signal cycle.
    QueueOverOutflow,
    /// Free-flow time, plus the queue over the capacity averaged over the signal cycle.
    QueueOverCapacity,
    /// How long the first car in the queue has been on the link.
    HeadAge,
    /// Free-flow time, plus the recent mean queue over the recent mean outflow.
    MeanQueueOverOutflow,
}
