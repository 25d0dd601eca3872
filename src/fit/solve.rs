//! Minimises a smooth function, by the limited-memory BFGS method of Liu and Nocedal (1989).

use std::cell::RefCell;

use argmin::core::{CostFunction, Error, Executor, Gradient};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;

/// The steps that the method remembers.
const MEMORY: usize = 8;

#[derive(Clone)]
struct Trial {
    point: Vec<f64>,
    cost: f64,
    gradient: Vec<f64>,
}

/// The solver asks for a point's cost and gradient apart, so the latest are kept.
struct Problem<F> {
    function: F,
    latest: RefCell<Trial>,
    best: RefCell<Trial>,
}

impl<F: Fn(&[f64]) -> (f64, Vec<f64>)> Problem<F> {
    fn at(&self, point: &[f64]) -> Result<Trial, Error> {
        let mut latest = self.latest.borrow_mut();
        if latest.point != point {
            (latest.cost, latest.gradient) = (self.function)(point);
            latest.point = point.to_vec();
            if latest.cost < self.best.borrow().cost {
                self.best.replace(latest.clone());
            }
        }
        match latest.cost.is_finite() {
            true => Ok(latest.clone()),
            false => Err(Error::msg("the cost is not finite")),
        }
    }
}

impl<F: Fn(&[f64]) -> (f64, Vec<f64>)> CostFunction for &Problem<F> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, Error> {
        Ok(self.at(point)?.cost)
    }
}

impl<F: Fn(&[f64]) -> (f64, Vec<f64>)> Gradient for &Problem<F> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, point: &Vec<f64>) -> Result<Vec<f64>, Error> {
        Ok(self.at(point)?.gradient)
    }
}

/// The best point found in so many steps. `function` gives a point's cost and its gradient.
pub(super) fn minimise(
    start: Vec<f64>,
    steps: u64,
    function: impl Fn(&[f64]) -> (f64, Vec<f64>),
) -> Vec<f64> {
    let (cost, gradient) = function(&start);
    let first = Trial {
        point: start.clone(),
        cost,
        gradient,
    };
    let problem = Problem {
        function,
        latest: RefCell::new(first.clone()),
        best: RefCell::new(first),
    };
    let solver = LBFGS::new(MoreThuenteLineSearch::new(), MEMORY);
    let run =
        Executor::new(&problem, solver).configure(|state| state.param(start).max_iters(steps));
    // It fails only where no step improves on the best point, which is the answer then too.
    drop(run.run());
    problem.best.into_inner().point
}
