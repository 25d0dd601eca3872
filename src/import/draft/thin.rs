//! Drops the roads that a study can do without.

use super::{Access, Draft};
use crate::scenario::Class;
use crate::scenario::graph::{Direction, Graph, Tree};
use crate::scenario::{Link, LinkId, Metres, NodeId};

/// The longest way over minor streets that is kept to tie a main road's loose end to the rest.
const TIE: Metres = Metres::new(600.0);

impl Draft {
    /// Marks the nodes of the largest set in which cars can go from any to any by `usable` links.
    pub(crate) fn car_core(&self, usable: impl Fn(LinkId) -> bool) -> Vec<bool> {
        let cost = |id, link: &Link| (link.lanes > 0 && usable(id)).then_some(link.length.get());
        Graph::new(&self.network, Direction::Forward, cost).largest_part()
    }

    /// Drops the roads of other classes, but for those that buses use, busways, connectors and
    /// ties. Returns how many links were dropped.
    pub(crate) fn keep_classes(&mut self, classes: &[Class]) -> usize {
        let buses = self.buses();
        let wanted = |id: LinkId| {
            let class = self.street(id).class;
            classes.contains(&class) && self.street(id).access != Access::LocalOnly
                || class == Class::Connector
                || buses[id.index()] > 0.0
                || self.favours_buses(id)
        };
        self.keep_tied(self.link_ids().map(wanted).collect(), TIE)
    }

    /// Keeps the marked links, and the ways of up to `longest` that tie them together for cars.
    /// Returns how many links were dropped.
    pub(crate) fn keep_tied(&mut self, mut kept: Vec<bool>, longest: Metres) -> usize {
        for tie in self.ties(&kept, longest) {
            kept[tie.index()] = true;
        }
        self.keep(|id, _| kept[id.index()])
    }

    /// The links that join kept car links to the kept core both ways, as where a one-way avenue
    /// runs on as a residential street.
    fn ties(&self, kept: &[bool], longest: Metres) -> Vec<LinkId> {
        let in_core = self.car_core(|id| kept[id.index()]);
        let core: Vec<NodeId> = self
            .node_ids()
            .filter(|node| in_core[node.index()])
            .collect();
        let cost = |id: LinkId, link: &Link| {
            (link.lanes > 0).then_some(if kept[id.index()] {
                0.0
            } else {
                link.length.get()
            })
        };
        let [from_core, to_core] = [Direction::Forward, Direction::Backward]
            .map(|way| Graph::new(&self.network, way, cost).search(&core, longest.get()));
        let links = self
            .network
            .links
            .iter()
            .zip(kept)
            .filter(|&(link, &kept)| kept && link.lanes > 0);
        let loose = links.filter(|(link, _)| {
            from_core.cost(link.from).is_some() && to_core.cost(link.to).is_some()
        });
        loose
            .flat_map(|(link, _)| {
                from_core
                    .back_from(link.from)
                    .chain(to_core.back_from(link.to))
            })
            .map(|(id, _)| id)
            .collect()
    }

    /// Drops the links that nothing joins to the largest part, and returns how many they were.
    pub(crate) fn drop_islands(&mut self) -> usize {
        let mainland = Graph::whole(&self.network, Direction::Either).largest_part();
        self.keep(|_, link| mainland[link.from.index()])
    }

    /// Drops the links that cars cannot both reach and leave, unless a line uses them or they are
    /// bus lanes that buses can. With `open_ends`, main roads that only lead in or out stay too.
    /// Returns how many were dropped.
    pub(crate) fn keep_connected(&mut self, open_ends: bool) -> usize {
        let buses = self.buses();
        let for_cars = self.car_core(|_| true);
        let for_buses = Graph::whole(&self.network, Direction::Forward).largest_part();
        let core: Vec<NodeId> = self
            .node_ids()
            .filter(|node| open_ends && for_cars[node.index()])
            .collect();
        let [outwards, inwards] = [Direction::Forward, Direction::Backward].map(|way| {
            let cost = |id, link: &Link| {
                (link.lanes > 0 && self.street(id).class <= Class::Road).then_some(0.0)
            };
            Graph::new(&self.network, way, cost).search(&core, f64::MAX)
        });
        self.keep(|id, link| {
            let leads = |tree: &Tree| tree.cost(link.from).and(tree.cost(link.to)).is_some();
            let core = if link.bus_lane { &for_buses } else { &for_cars };
            buses[id.index()] > 0.0
                || core[link.from.index()] && core[link.to.index()]
                || leads(&outwards)
                || leads(&inwards)
        })
    }
}
