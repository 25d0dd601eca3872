//! What changes SUMO's traffic and is not read, with the number of vehicles that it bears on.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::classes::Mode;
use super::definitions::edge_of_lane;
use super::net::Net;
use super::xml::Element;
use crate::import::summary::{Loss, Summary};

#[derive(Default)]
pub(crate) struct Unread {
    /// By the words that name them.
    vehicles: IndexMap<String, f64>,
    /// Cars and buses: those that are read, and those that SUMO runs and we lack.
    kept: [f64; 2],
    lost: [f64; 2],
    /// The edges of the elements that act on passing traffic, by their names.
    devices: IndexMap<String, HashSet<usize>>,
}

impl Unread {
    /// The warning is `which: count`.
    pub(crate) fn warn(&mut self, which: &str, count: f64) {
        match self.vehicles.get_mut(which) {
            Some(sum) => *sum += count,
            None => drop(self.vehicles.insert(which.to_owned(), count)),
        }
    }

    pub(crate) fn keep(&mut self, mode: Mode, count: f64) {
        self.kept[mode as usize] += count;
    }

    /// `which` follows "cars" or "buses".
    pub(crate) fn lose(&mut self, mode: Mode, which: &str, count: f64) {
        self.lost[mode as usize] += count;
        self.warn(&format!("{} {which}, left out", mode.plural()), count);
    }

    pub(crate) fn vehicles(&self) -> f64 {
        self.kept.iter().sum()
    }

    /// Takes in a `rerouter`, `variableSpeedSign`, `vaporizer` or `calibrator`.
    pub(crate) fn add_device(&mut self, element: &Element, net: &Net) {
        let lanes = element
            .words("lanes")
            .chain(element.get("lane"))
            .map(edge_of_lane);
        let edges = element
            .words("edges")
            .flat_map(|list| list.split(';'))
            .chain(element.get("edge"));
        let own = element.get("id").filter(|_| element.name == "vaporizer");
        let known = lanes
            .chain(edges)
            .chain(own)
            .filter_map(|id| net.edges.get_index_of(id));
        self.devices
            .entry(element.name.clone())
            .or_default()
            .extend(known);
    }

    /// So many vehicles drive along these edges.
    pub(crate) fn pass(&mut self, edges: &[usize], count: f64) {
        let passed = self
            .devices
            .iter()
            .filter(|(_, own)| edges.iter().any(|edge| own.contains(edge)));
        for name in Vec::from_iter(passed.map(|(name, _)| name.clone())) {
            self.warn(
                &format!("vehicles that pass a <{name}>, which is not read"),
                count,
            );
        }
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = String> {
        let counted = self.vehicles.iter().filter(|(_, count)| **count > 0.0);
        counted.map(|(which, count)| format!("{which}: {:.0}", count.max(1.0)))
    }

    /// Gives the summary the warnings and the losses of a `step`, and starts afresh.
    pub(crate) fn settle(&mut self, step: &'static str, summary: &mut Summary) {
        summary.warn_all(self.warnings());
        for (mode, loss) in [(Mode::Car, Loss::Cars), (Mode::Bus, Loss::Buses)] {
            let lost = self.lost[mode as usize];
            summary.lose(loss, step, lost, lost + self.kept[mode as usize]);
        }
        *self = Self {
            devices: std::mem::take(&mut self.devices),
            ..Self::default()
        };
    }
}
