//! The robust objective: a layout's measures over several draws of the demand.

use super::record;
use crate::manifest::{Aggregate, Redraw, Robust};
use crate::sim::Measures;

/// One layout's measures over its draws, of which there is at least one. Where the first is the
/// scenario as stated, only the objective takes in the others.
pub(crate) fn aggregate(robust: Option<&Robust>, draws: &[Measures]) -> Measures {
    let over_all = match robust.map(|robust| robust.aggregate) {
        None => draws[0],
        Some(Aggregate::Mean) => mean(draws),
        Some(Aggregate::Worst) => draws.iter().fold(draws[0], |worst, &draw| {
            if draw.objective > worst.objective {
                draw
            } else {
                worst
            }
        }),
    };
    match robust.map(|robust| robust.redraw) {
        Some(Redraw::Scenario) => Measures {
            objective: over_all.objective,
            ..draws[0]
        },
        _ => over_all,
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
}
