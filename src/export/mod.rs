//! A scenario with a layout built, as a SUMO scenario.

mod connections;
mod local;
mod netconvert;
mod pieces;
mod programs;
mod streets;
mod vehicles;
mod xml;

use std::collections::BTreeMap;

use pieces::Built;
use streets::Streets;
use xml::Xml;

use crate::error::{Error, Result};
use crate::scenario::Network;
use crate::sim::settings::{BannedTurns, Conflicts, FittedValues};
use crate::sim::{Clock, Model};

pub(crate) const CONFIG: &str = "run.sumocfg";
const NET: &str = "streets.net.xml";
const PLACES: &str = "places.add.xml";
const BUSES: &str = "buses.rou.xml";
const CARS: &str = "cars.rou.xml";
const LOCAL: &str = "local.rou.xml";
/// SUMO stops this long after the demand ends, since it takes hours over a gridlock.
const CLEARING_S: f64 = 1800.0;

pub(crate) struct Exported {
    /// Each file's name and text.
    pub files: BTreeMap<String, String>,
    pub cars: usize,
}

/// `model` is that of the `network`, but perhaps for the side of the road.
pub(crate) fn sumo(network: &Network, model: &Model, layout: &[bool]) -> Result<Exported> {
    if let Some(link) = network.links.iter().find(|link| link.from == link.to) {
        let cause = format!(
            "link {} ends where it starts, which SUMO does not allow",
            link.id
        );
        return Err(Error::input(
            cause,
            "cut it in two at a new node, or remove it",
        ));
    }
    let settings = model.settings();
    let built = Built::new(network, layout, settings.conflicts == Conflicts::InCapacity);
    let (first_piece, network) = (network.links.len(), &built.network);
    let banned = match settings.banned_turns {
        BannedTurns::Obeyed => &network.banned_turns[..],
        BannedTurns::Ignored => &[],
    };
    let streets = Streets::new(network, banned, &built.converted);
    let by_node = connections::all(&streets);
    let nodes = streets.nodes(|node| {
        let here = by_node.get(&node)?;
        match programs::cycle(here) {
            Some(_) => Some("traffic_light"),
            None => connections::merges_in_turn(&streets, here).then_some("zipper"),
        }
    });
    let plain = [
        nodes,
        streets.edges(),
        connections::text(&streets, &by_node),
        programs::text(&streets, &by_node),
    ];
    let net = netconvert::build(plain, network.left_hand)?;
    let modes = model.chosen_modes(layout);
    let (car_text, cars) = vehicles::cars(&streets, &modes, settings)?;
    let local = local::text(&streets, &Clock::new(settings))
        .filter(|_| settings.fitted_values == FittedValues::Used);
    let files = [
        (CONFIG, config(Clock::new(settings).until, local.is_some())),
        (NET, net),
        (PLACES, vehicles::places(&streets, &modes, first_piece)),
        (BUSES, vehicles::buses(&streets, &modes, settings)),
        (CARS, car_text),
    ];
    Ok(Exported {
        files: (files.into_iter().chain(local.map(|text| (LOCAL, text))))
            .map(|(name, text)| (name.to_owned(), text))
            .collect(),
        cars,
    })
}

/// Cars take the way that is fastest by recent traffic, and look again now and then.
fn config(demand_ends: f64, has_local_traffic: bool) -> String {
    let routes = &[BUSES, CARS, LOCAL][..2 + usize::from(has_local_traffic)];
    let mut xml = Xml::new("configuration");
    for (name, value) in [
        ("net-file", NET),
        ("additional-files", PLACES),
        ("route-files", &routes.join(",")),
        ("end", &(demand_ends + CLEARING_S).to_string()),
        ("tripinfo-output", "tripinfo.xml"),
        ("tripinfo-output.write-unfinished", "true"),
        ("tripinfo-output.write-undeparted", "true"),
        ("device.rerouting.probability", "1"),
        ("device.rerouting.period", "120"),
        ("duration-log.statistics", "true"),
        ("no-step-log", "true"),
    ] {
        xml.leaf(name, &[("value", &value)]);
    }
    xml.finish()
}
