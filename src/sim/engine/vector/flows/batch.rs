//! A batch of sites, and the buffers in which its cars are moved.

use crate::sim::engine::vector::cohorts::{Cohorts, Inflow, Outflow};
use crate::sim::engine::vector::origins::Origins;
use crate::sim::engine::vector::router::Visit;
use crate::sim::engine::vector::tile::{EMPTY_TILE, Tile};
use crate::sim::engine::vector::unchecked::{Unchecked, at};
use crate::sim::lanes::{GROUPS_IN_TILE, Lanes};
use crate::sim::prepared::Prepared;
use crate::sim::prepared::sites::{SITES_IN_BATCH, Site};
use crate::sim::traffic::node::NodeModel;

pub(super) struct Batch<'a> {
    pub(super) sites: &'a [Site],
    pub(super) ins: &'a [u32],
    pub(super) outs: &'a [u32],
    /// For each road in, its site; and the first of the batch.
    pub(super) site_of: &'a [u32],
    pub(super) first_site: u32,
    /// Where those start in the lists of all sites.
    pub(super) first_in: u32,
    pub(super) first_out: u32,
    /// The step's share of the peak's demand; `None` on a later visit, when no cars start.
    pub(super) demand: Option<f32>,
}

impl Batch<'_> {
    #[inline(always)]
    pub(super) fn site_of(&self, input: usize) -> usize {
        (at(self.site_of, input) - self.first_site) as usize
    }

    #[inline(always)]
    pub(super) fn visit(&self, site: &Site) -> Visit {
        Visit {
            first_in: (site.ins.start - self.first_in) as usize,
            ins: (site.ins.end - site.ins.start) as usize,
            first_out: (site.outs.start - self.first_out) as usize,
            outs: (site.outs.end - site.outs.start) as usize,
            chooser: site.chooser as usize,
            origin: self.demand.and(site.origin).map(|origin| origin as usize),
            demand: self.demand.unwrap_or_default(),
        }
    }
}

pub(crate) struct Flows {
    pub origins: Origins,
    #[cfg(test)]
    pub arrived: f64,
    pub(super) tiles: usize,
    pub cohorts: Cohorts,
    // Scratch for one batch.
    pub(super) inflows: Unchecked<Inflow>,
    /// For each junction, all the cars that reach it.
    pub(super) pooled: Unchecked<Tile>,
    pub(super) outflows: Unchecked<Outflow>,
    pub(super) totals: Unchecked<Lanes>,
    pub(super) held: Unchecked<u32>,
    // Scratch for one site.
    pub(super) choosing: Unchecked<Tile>,
    pub(super) heads: Unchecked<Tile>,
    /// A row for each road out: the junction's shares, then those of each road in with a banned turn.
    pub(super) shares: Unchecked<Tile>,
    /// Where the shares of each road in start.
    pub(super) first_share: Unchecked<usize>,
    pub(super) node: NodeModel,
}

impl Flows {
    pub(crate) fn new(prepared: &Prepared) -> Self {
        let tiles = prepared.destinations.groups() / GROUPS_IN_TILE;
        let sites = &prepared.sites;
        let endings = sites
            .head
            .iter()
            .map(|&site| sites.all[site as usize].column);
        let cohorts = Cohorts::new(endings, tiles, prepared.roads.cohort_budget);
        let restricted = sites.all.iter().filter(|site| site.restricted);
        let share_rows = restricted.map(|site| (1 + site.ins.len()) * site.outs.len());
        let rows = |count: usize| Unchecked(vec![EMPTY_TILE; count * tiles]);
        Self {
            origins: Origins::new(prepared.trips.origins.len(), tiles),
            #[cfg(test)]
            arrived: 0.0,
            tiles,
            inflows: Unchecked(vec![Inflow::default(); sites.widest_batch + 1]),
            pooled: rows(SITES_IN_BATCH),
            outflows: Unchecked(vec![Outflow::default(); sites.widest_batch]),
            totals: Unchecked(vec![Lanes::ZERO; sites.widest_batch]),
            held: Unchecked(vec![0; sites.widest_batch + 1]),
            choosing: rows(1),
            heads: rows(sites.degree),
            shares: rows(share_rows.fold(sites.degree, usize::max)),
            first_share: Unchecked(vec![0; sites.degree]),
            node: NodeModel::new(sites.degree),
            cohorts,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.cohorts.reset();
        self.origins.reset();
        #[cfg(test)]
        {
            self.arrived = 0.0;
        }
    }
}
