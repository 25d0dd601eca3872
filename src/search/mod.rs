//! Ask/tell optimisers over bit strings. Nothing here knows about traffic.

mod algorithm;
mod bayes;
mod blind;
mod boa;
mod cholesky;
mod coarse_to_fine;
mod columns;
pub(crate) mod delay_ranking;
mod ga;
mod gomea;
mod history;
mod ils;
mod knapsack;
mod layout;
mod linkage_tree;
mod pbil;
mod plugin;
mod population;
mod quadratic;
mod recommended;
mod regression;
mod screening;
mod space;
mod surrogate;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use algorithm::{Algorithm, Problem};
pub use layout::Layout;
pub(crate) use layout::mean_hamming;
pub(crate) use plugin::Plugin;
pub use space::Space;

/// Part of a cell's identity. Raise it when any optimiser's proposals change for the same seed.
pub(crate) const VERSION: u32 = 1;

crate::range::ranged!(
    /// Layouts proposed at once, which are simulated in parallel.
    Batch(usize), 1, 10_000
);

impl Default for Batch {
    fn default() -> Self {
        Self::new(16)
    }
}

/// What one simulation suggests about setting a bit.
#[derive(Clone, Copy, Debug)]
pub struct Clue {
    /// How much it could lower the objective directly. For a bit that is set, under an objective
    /// that credits each lane, it is how much it does.
    pub gain: f64,
    /// How near it comes to doing harm: none is expected well under 1.
    pub strain: f64,
}

/// Measures of a simulation that change more smoothly than its objective.
pub(crate) type Traits = [f64; 3];

/// A search that proposes layouts one generation at a time.
///
/// The study owns the loop: it simulates each generation in parallel, logs it, and stops the search
/// by the manifest's rule. A layout that was proposed before costs no simulation. To resume a cell,
/// the study starts its search again, so the proposals should depend on the seed and the objectives
/// alone.
///
/// [`Manifest::add_optimiser`](crate::Manifest::add_optimiser) runs one in a study.
///
/// ```
/// use buslane::{Layout, Optimiser};
///
/// /// Proposes no lanes and all lanes, once.
/// struct Extremes(Option<usize>);
///
/// impl Optimiser for Extremes {
///     fn ask(&mut self) -> Vec<Layout> {
///         let both = |bits| vec![Layout::none(bits), Layout::all(bits)];
///         self.0.take().map_or_else(Vec::new, both)
///     }
///
///     fn tell(&mut self, _objectives: &[f64]) {}
/// }
///
/// let mut search = Extremes(Some(3));
/// assert_eq!(search.ask()[1].to_string(), "111");
/// assert!(search.ask().is_empty());
/// ```
pub trait Optimiser: Send {
    /// The next generation's proposals, or none when the search has nothing left to try.
    fn ask(&mut self) -> Vec<Layout>;

    /// The objectives of the last proposals, in their order. Lower is better.
    fn tell(&mut self, objectives: &[f64]);

    /// A layout whose clues it would like before the next [`Self::ask`]. They cost a simulation.
    #[doc(hidden)]
    fn wants_clues(&self) -> Option<Layout> {
        None
    }

    /// One for each bit.
    #[doc(hidden)]
    fn take_clues(&mut self, _clues: Vec<Clue>) {}

    /// One for each of the last proposals, just before [`Self::tell`].
    #[doc(hidden)]
    fn take_traits(&mut self, _traits: &[Traits]) {}

    /// Dependencies between bits, as (parent, child), behind the last proposals.
    #[doc(hidden)]
    fn linkage(&self) -> Vec<(usize, usize)> {
        Vec::new()
    }
}
