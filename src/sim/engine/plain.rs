//! The hot loop in plain double precision, written to be read beside the paper's equations.
//! Tests hold the vector engine to it.

use std::collections::VecDeque;

use std::sync::Arc;

use super::cars::{Cars, Split, to_shares};
use super::plain_routes::Routes;
use crate::sim::columns::COLUMNS_IN_GROUP;
use crate::sim::prepared::Prepared;
use crate::sim::prepared::nodes::Round;
use crate::sim::prepared::transit_plan::NO_RIDE;
use crate::sim::settings::Queues;
use crate::sim::traffic::counts::NO_CARS;
use crate::sim::traffic::links::Links;
use crate::sim::traffic::node_model::NodeModel;

/// Cars by destination.
type Cohort = Vec<f64>;

pub(crate) struct Plain {
    prepared: Arc<Prepared>,
    /// For each link, its cars from the first to the last.
    queues: Vec<VecDeque<Cohort>>,
    /// By origin.
    waiting: Vec<Cohort>,
    cars_per_second: Vec<Cohort>,
    routes: Routes,
    arrived: f64,
}

impl Cars for Plain {
    fn new(prepared: &Arc<Prepared>) -> Self {
        let links = prepared.ways.link_ids.len();
        let origins = prepared.trips.origins.len();
        let none = vec![0.0; prepared.destinations.zones.len()];
        Self {
            prepared: prepared.clone(),
            queues: vec![VecDeque::new(); links],
            waiting: vec![none.clone(); origins],
            cars_per_second: vec![none.clone(); origins],
            routes: Routes::default(),
            arrived: 0.0,
        }
    }

    fn reset(&mut self) {
        self.queues.iter_mut().for_each(VecDeque::clear);
        self.waiting.iter_mut().for_each(|cars| cars.fill(0.0));
        self.arrived = 0.0;
    }

    fn choose_routes(&mut self, links: &Links) {
        let prepared = &*self.prepared.clone();
        self.routes = Routes::choose(prepared, links);
    }

    fn choose_modes(&mut self, leg_seconds: &[f32], riders: &mut [f64]) -> Split {
        let prepared = &*self.prepared.clone();
        let transit = &prepared.transit;
        let mut split = Split::default();
        for (origin, node) in prepared.trips.origins.iter().enumerate() {
            let chooser =
                prepared.choices.chooser_at[node.index()].expect("every origin is a chooser");
            for column in 0..prepared.destinations.zones.len() {
                let cell = origin * prepared.destinations.groups() + column / COLUMNS_IN_GROUP;
                let slot = column % COLUMNS_IN_GROUP;
                let people = f64::from(prepared.trips.per_second[cell].0[slot]);
                let leg = transit.first_leg[cell][slot];
                let mut by_bus = 0.0;
                if let Some(logit) = prepared.settings.logit().filter(|_| leg != NO_RIDE) {
                    let last_leg = prepared.last_legs.seconds[column / COLUMNS_IN_GROUP].0[slot];
                    let car_minutes =
                        (self.routes.seconds[column][chooser] + f64::from(last_leg)) / 60.0;
                    let bus_minutes =
                        f64::from(leg_seconds[leg as usize] + transit.counted_walk[cell].0[slot])
                            / 60.0;
                    let car_utility = logit.car_constant.get()
                        - logit.car_sensitivity_per_min.get() * car_minutes;
                    let bus_utility = logit.bus_constant.get()
                        - logit.bus_sensitivity_per_min.get() * bus_minutes;
                    by_bus = people / (1.0 + libm::exp(car_utility - bus_utility));
                    if prepared.settings.objective.is_a_logsum() {
                        let share = by_bus / people;
                        let entropy = |share: f64| {
                            if share > 0.0 {
                                -share * libm::log(share)
                            } else {
                                0.0
                            }
                        };
                        let walk_minutes = f64::from(transit.counted_walk[cell].0[slot]) / 60.0;
                        let of_a_rider = logit.bus_constant.get()
                            - logit.car_constant.get()
                            - logit.bus_sensitivity_per_min.get() * walk_minutes;
                        split.other_utility +=
                            by_bus * of_a_rider + people * (entropy(share) + entropy(1.0 - share));
                    }
                }
                self.cars_per_second[origin][column] =
                    (people - by_bus) / prepared.settings.car_occupancy.get();
                riders[leg as usize] += by_bus;
                split.by_car += people - by_bus;
                split.by_bus += by_bus;
                split.walking += by_bus * f64::from(transit.walk[cell].0[slot]);
            }
        }
        split
    }

    fn count_turns(&mut self, links: &Links, shares: &mut [f64]) {
        let prepared = &*self.prepared;
        for (link, turns) in prepared.approaches.of_link.iter().enumerate() {
            let node = &prepared.nodes.all[prepared.nodes.head[link] as usize];
            let chooser = prepared.choices.chooser_after[link];
            if chooser.is_none() && node.column.is_none() {
                continue;
            }
            let mut cars = vec![0.0; prepared.destinations.zones.len()];
            self.add_cars_on(links, link, &mut cars);
            node.column.inspect(|&column| cars[column as usize] = 0.0);
            for turn in turns.clone() {
                let exit = prepared.approaches.movements[turn].exit;
                shares[turn] = chooser.map_or(total(&cars), |chooser| {
                    total(&product(&cars, self.routes.shares(prepared, chooser, exit)))
                });
            }
            to_shares(&mut shares[turns.clone()], links, link);
        }
    }

    fn move_cars(&mut self, links: &mut Links, demand: f64) {
        let prepared = &*self.prepared.clone();
        for (waiting, rates) in self.waiting.iter_mut().zip(&self.cars_per_second) {
            add(waiting, demand, rates);
        }
        let mut round = Round::default();
        while let Some((nodes, first_visit)) = round.next(&prepared.nodes, &mut links.pending) {
            nodes.for_each(|node| self.visit(prepared, links, node, first_visit));
        }
    }

    fn begin_step(&self, links: &mut Links, step: u32) -> f64 {
        links.begin_step(&self.prepared.links, step)
    }

    fn at_origins(&self) -> f64 {
        self.waiting.iter().flatten().sum()
    }

    fn add_cars_on(&self, _: &Links, link: usize, row: &mut [f64]) {
        self.queues[link]
            .iter()
            .for_each(|cars| add(row, 1.0, cars));
    }

    fn add_cars_at(&self, origin: usize, row: &mut [f64]) {
        add(row, 1.0, &self.waiting[origin]);
    }

    fn add_cars_from(&self, origin: usize, weight: f64, row: &mut [f64]) {
        add(row, weight, &self.cars_per_second[origin]);
    }

    #[cfg(test)]
    fn arrived(&self) -> f64 {
        self.arrived
    }
}

impl Plain {
    fn visit(&mut self, prepared: &Prepared, links: &mut Links, node: usize, first_visit: bool) {
        let indices = |links: &[u32]| links.iter().map(|&link| link as usize).collect::<Vec<_>>();
        let (ins, outs) = prepared.nodes.links_of(node..node + 1);
        let ins = indices(ins);
        let outs = indices(outs);
        let node = &prepared.nodes.all[node];
        let origin = node.origin.filter(|_| first_visit);
        let none = vec![0.0; prepared.destinations.zones.len()];
        let mut node_model = NodeModel::new(prepared.nodes.degree, prepared.least_turn_flow());
        node_model.start(outs.iter().map(|&out| links.receiving(out)));
        let mut pose = |cars: Cohort, priority: f64, turns: Vec<Cohort>| {
            node_model.input(total(&cars), priority);
            turns
                .iter()
                .enumerate()
                .for_each(|(output, turn)| node_model.turn(output, total(turn)));
            (cars, turns)
        };

        // Each input's cars, and how they would turn.
        let mut inputs: Vec<(Cohort, Vec<Cohort>)> = Vec::new();
        for (position, &link) in ins.iter().enumerate() {
            if prepared.settings.queues == Queues::Mixed {
                let all = take_first(&mut self.queues[link], f64::INFINITY, none.clone());
                self.queues[link].push_back(all);
            }
            let head = take_first(&mut self.queues[link], links.sending(link), none.clone());
            let mut onward = head.clone();
            node.column.inspect(|&column| onward[column as usize] = 0.0);
            let chooser = prepared.choices.chooser_after[link].unwrap_or(node.chooser as usize);
            let turn = |out_position: usize| match node.junction {
                true => product(&onward, self.routes.shares(prepared, chooser, out_position)),
                false => {
                    if out_position == position {
                        onward.clone()
                    } else {
                        none.clone()
                    }
                }
            };
            inputs.push(pose(
                head,
                links.priority[link],
                (0..outs.len()).map(turn).collect(),
            ));
        }
        // An origin has a queue of its own for each link out.
        for (origin, (position, &link)) in origin
            .iter()
            .flat_map(|&origin| outs.iter().enumerate().map(move |link| (origin, link)))
        {
            let shares = self
                .routes
                .shares(prepared, node.chooser as usize, position);
            let starting = product(&self.waiting[origin as usize], shares);
            let turns = outs
                .iter()
                .map(|&out| {
                    if out == link {
                        starting.clone()
                    } else {
                        none.clone()
                    }
                })
                .collect();
            inputs.push(pose(starting, links.capacity[link], turns));
        }
        node_model.solve();

        let mut entering = vec![none.clone(); outs.len()];
        for (index, (cars, turns)) in inputs.into_iter().enumerate() {
            let served = node_model.served(index);
            entering
                .iter_mut()
                .zip(&turns)
                .for_each(|(entering, turn)| add(entering, served, turn));
            if let Some(&link) = ins.get(index) {
                links.left[link] += served * total(&cars);
                self.arrived += node
                    .column
                    .map_or(0.0, |column| served * cars[column as usize]);
                if served < 1.0 {
                    self.queues[link]
                        .push_front(cars.iter().map(|cars| cars * (1.0 - served)).collect());
                }
            } else if let Some(origin) = origin {
                add(&mut self.waiting[origin as usize], -served, &cars);
            }
        }
        for (link, cars) in outs
            .into_iter()
            .zip(entering)
            .filter(|(_, cars)| total(cars) > 0.0)
        {
            links.entered[link] += total(&cars);
            links.cross(&prepared.links, &prepared.nodes, link, total(&cars));
            self.queues[link].push_back(cars);
        }
    }
}

/// Takes the first `cars` from a queue, mixed into `head`.
fn take_first(queue: &mut VecDeque<Cohort>, mut cars: f64, mut head: Cohort) -> Cohort {
    while let Some(first) = queue.front_mut().filter(|_| cars > NO_CARS) {
        let size = total(first);
        let part = (cars / size).min(1.0);
        add(&mut head, part, first);
        first.iter_mut().for_each(|cars| *cars *= 1.0 - part);
        if part == 1.0 {
            queue.pop_front();
        }
        cars -= size;
    }
    head
}

fn total(cars: &[f64]) -> f64 {
    cars.iter().sum()
}

fn product(cars: &[f64], shares: &[f64]) -> Cohort {
    cars.iter()
        .zip(shares)
        .map(|(cars, share)| cars * share)
        .collect()
}

fn add(sum: &mut [f64], factor: f64, cars: &[f64]) {
    sum.iter_mut()
        .zip(cars)
        .for_each(|(sum, cars)| *sum = (*sum + factor * cars).max(0.0));
}
