//! The rules a network must keep for the simulator to run on it.

use super::{Link, LinkId, Network};
use crate::error::{Error, Result};

pub(crate) const MAX_LINKS: usize = 1_000_000;
pub(crate) const MAX_ZONES: usize = 5_000;
const MAX_LINES: usize = 20_000;

fn require(holds: bool, cause: impl FnOnce() -> String, remedy: &str) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(Error::input(cause(), remedy))
    }
}

impl Network {
    /// Names the first link, zone, line, banned turn or candidate that cannot be simulated.
    pub(crate) fn validate(&self) -> Result<()> {
        for (what, count, limit) in [
            ("links", self.links.len(), MAX_LINKS),
            ("zones", self.zones.len(), MAX_ZONES),
            ("bus lines", self.lines.len(), MAX_LINES),
        ] {
            let cause = || format!("the network has {count} {what}, and the limit is {limit}");
            require(
                count <= limit,
                cause,
                "use a smaller area or a coarser network",
            )?;
        }
        self.links.iter().try_for_each(validate_link)?;
        self.validate_zones()?;
        self.validate_lines()?;
        self.banned_turns
            .iter()
            .try_for_each(|&turn| self.validate_turn(turn.from, turn.to))?;
        self.validate_candidates()
    }

    /// The two links of a turn must meet.
    pub(crate) fn validate_turn(&self, from: LinkId, to: LinkId) -> Result<()> {
        let (from, to) = (self.link(from), self.link(to));
        let cause = || {
            format!(
                "there is no such turn: link {} ends at node {}, and link {} starts at node {}",
                from.id,
                self.node(from.to).id,
                to.id,
                self.node(to.from).id
            )
        };
        require(
            from.to == to.from,
            cause,
            "name the link into a junction, then a link out of it",
        )
    }

    fn validate_zones(&self) -> Result<()> {
        let mut owners = vec![None; self.nodes.len()];
        for zone in &self.zones {
            for &node in &zone.nodes {
                if let Some(other) = owners[node.index()].replace(&zone.id) {
                    let (node, zone) = (&self.node(node).id, &zone.id);
                    let cause = format!("node {node} is in both zone {other} and zone {zone}");
                    return Err(Error::input(cause, "keep it in one zone"));
                }
            }
        }
        Ok(())
    }

    fn validate_lines(&self) -> Result<()> {
        for line in &self.lines {
            let id = &line.id;
            require(
                !line.links.is_empty(),
                || format!("line {id} has no link"),
                "give it two nodes or more",
            )?;
            for pair in line.links.windows(2) {
                let (before, after) = (self.link(pair[0]), self.link(pair[1]));
                let cause = || {
                    format!(
                        "line {id} jumps from link {} to link {}",
                        before.id, after.id
                    )
                };
                require(before.to == after.from, cause, "add the links between them")?;
            }
            let ordered = line.stops.is_sorted_by(|a, b| a < b);
            require(
                ordered
                    && line
                        .stops
                        .last()
                        .is_none_or(|&last| last <= line.links.len()),
                || format!("the stops of line {id} do not follow its route"),
                "list them in the order the bus passes them",
            )?;
            require(
                (10.0..=86_400.0).contains(&line.headway.get()),
                || format!("line {id} has a headway of {} s", line.headway.get()),
                "use one from 10 seconds to 24 hours",
            )?;
        }
        Ok(())
    }

    fn validate_candidates(&self) -> Result<()> {
        let mut owners = vec![None; self.links.len()];
        for candidate in &self.candidates {
            let id = &candidate.id;
            for &index in &candidate.links {
                let link = self.link(index);
                require(
                    link.lanes >= self.works(index).treatment.least_lanes() && !link.bus_lane,
                    || {
                        format!(
                            "candidate {id} holds link {}, which has a bus lane or fewer than two car lanes",
                            link.id
                        )
                    },
                    "take the link out of the candidate, or correct its lanes",
                )?;
                if let Some(other) = owners[index.index()].replace(id) {
                    let cause = format!(
                        "link {} is in both candidate {other} and candidate {id}",
                        link.id
                    );
                    return Err(Error::input(cause, "keep it in one candidate"));
                }
            }
        }
        Ok(())
    }
}

fn validate_link(link: &Link) -> Result<()> {
    let within = |what: &str, value: f64, min: f64, max: f64| {
        if (min..=max).contains(&value) {
            return Ok(());
        }
        let cause = format!("link {} has a {what} of {value}", link.id);
        Err(Error::input(
            cause,
            format!("use a value from {min} to {max}"),
        ))
    };
    within("length in metres", link.length.get(), 0.0, 1e6)?;
    within("speed in km/h", link.speed.get(), 0.1, 1e4)?;
    if link.lanes > 0 {
        within(
            "capacity in vehicles per hour and lane",
            link.lane_capacity.get(),
            1.0,
            1e7,
        )?;
        within(
            "jam density in vehicles per km and lane",
            link.lane_jam_density.get(),
            1.0,
            1e6,
        )?;
    }
    if let Some(green) = link.green {
        within("signal cycle in seconds", green.cycle.get(), 2.0, 3600.0)?;
        within(
            "green time in seconds",
            green.duration.get(),
            1.0,
            green.cycle.get(),
        )?;
        within("green start in seconds", green.start.get(), -3600.0, 3600.0)?;
    }
    Ok(())
}
