//! The robust objective: several draws of the demand, the same for every layout.

use super::manifest::{Aggregate, Robust};
use super::record;
use crate::random::Random;
use crate::scenario::Demand;
use crate::sim::Measures;

/// Which demand a simulation runs under.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Draw {
    /// The demand as stated.
    Stated,
    /// One of the draws that the search sees.
    Search(usize),
    /// One of the draws that it never sees.
    Fresh(usize),
}

impl Draw {
    /// Each draw has a stream of its own, so that asking for more leaves the first ones alone.
    pub fn name(self) -> String {
        match self {
            Self::Stated => "stated demand".to_owned(),
            Self::Search(index) => format!("search draw {index}"),
            Self::Fresh(index) => format!("fresh draw {index}"),
        }
    }

    pub fn of(self, demand: &Demand, robust: &Robust) -> Demand {
        let mut random = Random::new(robust.seed.0, &self.name());
        demand.drawn(robust.level_spread.0, robust.pair_spread.0, &mut random)
    }
}

/// One layout's measures over its draws, of which there is at least one.
pub fn aggregate(robust: Option<&Robust>, draws: &[Measures]) -> Measures {
    match robust.map(|robust| robust.aggregate) {
        None => draws[0],
        Some(Aggregate::Mean) => mean(draws),
        Some(Aggregate::Worst) => draws.iter().fold(draws[0], |worst, &draw| {
            if draw.objective > worst.objective {
                draw
            } else {
                worst
            }
        }),
    }
}

/// Gridlock in any draw counts.
fn mean(draws: &[Measures]) -> Measures {
    let reals = std::array::from_fn(|index| {
        let sum: f64 = draws.iter().map(|draw| record::reals(draw)[index]).sum();
        sum / draws.len() as f64
    });
    record::measures(reals, draws.iter().any(|draw| draw.gridlocked))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draw(objective: f64, car_hours: f64, gridlocked: bool) -> Measures {
        Measures {
            objective,
            car_hours,
            gridlocked,
            ..Measures::default()
        }
    }

    #[test]
    fn the_mean_averages_each_measure_and_the_worst_is_one_whole_draw() {
        let draws = [
            draw(1.0, 9.0, true),
            draw(8.0, 2.0, false),
            draw(3.0, 4.0, false),
        ];
        let by = |how| {
            let robust = Robust {
                aggregate: how,
                ..Robust::default()
            };
            aggregate(Some(&robust), &draws)
        };
        assert_eq!(by(Aggregate::Mean), draw(4.0, 5.0, true));
        assert_eq!(by(Aggregate::Worst), draws[1]);
    }

    #[test]
    fn fresh_draws_are_not_the_ones_the_search_saw() {
        let demand = Demand::uniform(4, 100.0, 0.0, 1);
        let of = |draw: Draw| draw.of(&demand, &Robust::default());
        assert_eq!(of(Draw::Search(0)), of(Draw::Search(0)));
        assert_ne!(of(Draw::Search(0)), of(Draw::Search(1)));
        assert_ne!(of(Draw::Search(0)), of(Draw::Fresh(0)));
    }
}
