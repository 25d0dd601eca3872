//! Where a steady stream of riders boards and alights, in people a second.

use crate::sim::prepared::transit_plan::{NO_RIDE, Service, TransitPlan};

pub(crate) struct Loads {
    pub on_hop: Vec<f64>,
    /// By stop.
    pub boarding: Vec<f64>,
    pub alighting: Vec<f64>,
}

impl Loads {
    pub(crate) fn new(plan: &TransitPlan) -> Self {
        Self {
            on_hop: vec![0.0; plan.hops.len()],
            boarding: vec![0.0; plan.stops.len()],
            alighting: vec![0.0; plan.stops.len()],
        }
    }

    /// Sets `on_hop` from the riders whose trip starts with each leg.
    pub(crate) fn load_hops(&mut self, plan: &TransitPlan, first_legs: &[f64]) {
        self.on_hop.fill(0.0);
        for (leg, riders) in plan.legs.iter().zip(first_legs).skip(1) {
            self.on_hop[leg.hop as usize] += riders;
            if leg.next != NO_RIDE {
                self.on_hop[plan.legs[leg.next as usize].hop as usize] += riders;
            }
        }
    }

    /// The riders on a line as it leaves each of its stops.
    pub(crate) fn aboard(&self, service: &Service) -> impl Iterator<Item = f64> {
        service.stops.clone().scan(0.0, |aboard, stop| {
            *aboard += self.boarding[stop] - self.alighting[stop];
            Some(*aboard)
        })
    }

    /// Shares each hop's riders among its lines.
    pub(crate) fn load_stops(&mut self, plan: &TransitPlan) {
        self.boarding.fill(0.0);
        self.alighting.fill(0.0);
        for (hop, riders) in plan.hops.iter().zip(&self.on_hop) {
            for carrier in &plan.carriers[hop.carriers.clone()] {
                self.boarding[carrier.board as usize] += riders * carrier.share;
                self.alighting[carrier.alight as usize] += riders * carrier.share;
            }
        }
    }
}
