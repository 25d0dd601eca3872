//! Fits an imported scenario's demand, stop times and mode choice, by simulating it without new lanes.

use std::path::Path;
use std::sync::Arc;

use super::{Given, StudyOptions};
use crate::error::{Error, Result};
use crate::evaluation::lines;
use crate::fit::bus_constant::{self, Target};
use crate::fit::dwell;
use crate::fit::{demand_level, riders};
use crate::import::effort;
use crate::import::summary::{Summary, Topic};
use crate::import::travel::DemandKind;
use crate::scenario::{Demand, Network};
use crate::scenario_folder::demand::trips::Trips;
use crate::scenario_folder::demand::{self, Loaded};
use crate::scenario_folder::{DEMAND, ZONES, save};
use crate::sim::settings::{Dwell, Logit, Minutes, ModeChoice};
use crate::sim::{Details, Engine, LineOutcome, Measures, Model, Settings, TripAccount};
use crate::text::significant;

const USUAL_BUS_SHARE: f64 = 0.3;
const LEAST_BUS_SHARE: f64 = 0.001;
/// Where there is no timetable to fit it to.
const USUAL_DWELL: Dwell = Dwell::new(20.0);
/// Riders are added to a matrix of cars so many times, since they and the bus constant decide each other.
const RIDER_ROUNDS: usize = 3;
pub(crate) const UNIFORM_NOISE: f64 = 0.2;
pub(crate) const UNIFORM_SEED: u64 = 1;

/// The scenario with no new lanes, once it is fitted.
pub(crate) struct Baseline {
    /// The factor on a matrix, or else the trips an hour.
    pub level: f64,
    /// They are `car_only` where nobody can take a bus.
    pub settings: Settings,
    pub measures: Measures,
    pub lines: Vec<LineOutcome>,
    pub trips: TripAccount,
    pub is_steady: bool,
}

/// How much demand there is.
#[derive(Clone, Copy)]
enum Level {
    Stated(f64),
    /// As many trips as leave this many by car.
    ByCar(f64),
}

impl Level {
    fn at(self, bus_share: f64) -> f64 {
        match self {
            Self::Stated(level) => level,
            Self::ByCar(trips) => significant(trips / (1.0 - bus_share), 2),
        }
    }

    /// The bus share that has `factor` times the riders of `share`.
    fn share_with(self, share: f64, factor: f64) -> f64 {
        match self {
            Self::Stated(_) => share * factor,
            Self::ByCar(_) => share * factor / (1.0 - share + share * factor),
        }
    }
}

struct Fitter<'a> {
    folder: &'a Path,
    network: &'a Arc<Network>,
    kind: DemandKind,
    options: &'a StudyOptions,
    given: Given,
    no_lanes: Vec<bool>,
}

/// Rewrites the folder's matrix, of people in `cars`, to hold the riders too. Returns its text.
pub(crate) fn add_riders(
    folder: &Path,
    network: &Arc<Network>,
    cars: &Trips,
    options: &StudyOptions,
    given: &mut Given,
) -> Result<String> {
    let mut text = String::new();
    for round in 0..RIDER_ROUNDS {
        let baseline = fit(
            folder,
            network,
            DemandKind::Matrix,
            options,
            *given,
            &mut Summary::default(),
        )?;
        let people = demand::matrix(&folder.join(DEMAND), &demand::Part::default(), network)?
            .scaled(baseline.level);
        let model = Model::new(network.clone(), &people.demand, &baseline.settings)?;
        // Left free, the rounded share could go back and forth for ever.
        given.carried = (round > 0).then(|| significant(baseline.measures.bus_share, 2));
        text = riders::people(cars, network, Some(&model)).to_csv();
        save::write(folder, &[(DEMAND, text.clone())])?;
    }
    Ok(text)
}

/// `folder` holds the tables that `network` was read from.
pub(crate) fn fit(
    folder: &Path,
    network: &Arc<Network>,
    kind: DemandKind,
    options: &StudyOptions,
    given: Given,
    summary: &mut Summary,
) -> Result<Baseline> {
    let fitter = Fitter {
        folder,
        network,
        kind,
        options,
        given,
        no_lanes: vec![false; network.candidates.len()],
    };
    let unit = fitter.load(1.0)?;
    let busy = || {
        let one_trip = unit
            .demand
            .clone()
            .scaled(1.0 / unit.total().max(f64::MIN_POSITIVE));
        Model::new(network.clone(), &one_trip, &fitter.car_only())
            .map(|model| demand_level::busy(network, model))
    };
    let level = match (options.trips_per_hour, kind) {
        (Some(trips), DemandKind::Matrix) => Level::Stated(significant(trips / unit.total(), 6)),
        (Some(trips), _) => Level::Stated(trips),
        (None, DemandKind::Matrix) => Level::Stated(1.0),
        (None, _) => {
            let busy = busy()?;
            if busy.lowered {
                summary.note(Topic::Demand, "the roads could take more trips than are assumed, but the simulated traffic is then unsteady");
            }
            Level::ByCar(busy.level)
        }
    };
    let baseline = match fitter.with_buses(&unit.demand, level, summary)? {
        Some(baseline) => baseline,
        None => fitter.simulate(level.at(0.0), fitter.car_only())?,
    };
    if let Level::ByCar(_) = level {
        summary.note(Topic::Demand, format!("assumed: {} person trips an hour (--trips-per-hour), a level at which the roads are busy but not full; it is not an estimate of real travel", baseline.level));
    }
    summary.warn_all(unit.warnings.iter().cloned());
    note_outcome(network, &baseline, summary);
    if baseline.measures.gridlocked {
        summary.warn(format!("the roads gridlock at this demand even with no new lanes; if it covers more than an hour or is too high, lower it: the roads take about --trips-per-hour {}", significant(busy()?.level, 2)));
    } else if !baseline.is_steady {
        summary.warn("the simulated traffic is unsteady at this demand: a trifling change moves the hours, so small savings will be noise; the report measures it, and a lower --trips-per-hour may end it");
    }
    Ok(baseline)
}

impl Fitter<'_> {
    fn settings(&self) -> Settings {
        let mut settings = effort::settings(self.network, self.given.knows_offsets);
        if let Some(period) = self.given.from_empty {
            settings.ramp_min = Minutes::new(0.0);
            settings.measure_from_min = Minutes::new(0.0);
            settings.duration_min = Minutes::nearest(period.get() / 60.0);
        }
        settings
    }

    fn car_only(&self) -> Settings {
        Settings {
            mode_choice: ModeChoice::CarOnly,
            ..self.settings()
        }
    }

    fn load(&self, level: f64) -> Result<Loaded> {
        let network = self.network;
        match self.kind {
            DemandKind::Matrix => {
                let whole = demand::Part::default();
                Ok(demand::matrix(&self.folder.join(DEMAND), &whole, network)?.scaled(level))
            }
            DemandKind::Gravity => demand::gravity(
                &self.folder.join(ZONES),
                network,
                level,
                self.options.decay_per_km,
            ),
            DemandKind::Uniform => Ok(Loaded::whole(Demand::uniform(
                network.zones.len(),
                level,
                UNIFORM_NOISE,
                UNIFORM_SEED,
            ))),
        }
    }

    /// The model as the manifest will give it, and where its trips go.
    fn model(&self, level: f64, settings: &Settings) -> Result<(Model, TripAccount)> {
        let loaded = self.load(level)?;
        let model = Model::new(self.network.clone(), &loaded.demand, settings)?;
        let mut trips = model.trips();
        trips.no_path += loaded.unplaced_trips;
        Ok((model, trips))
    }

    fn simulate(&self, level: f64, settings: Settings) -> Result<Baseline> {
        let (mut model, trips) = self.model(level, &settings)?;
        let Details {
            measures, lines, ..
        } = model.details(Engine::Vector, &self.no_lanes);
        Ok(Baseline {
            level,
            settings,
            measures,
            lines,
            trips,
            is_steady: demand_level::is_steady(&mut model, &self.no_lanes),
        })
    }

    /// A first round finds the stop time and the share that the buses can carry, and a second fits
    /// the bus constant under those. `None` if nobody can take a bus.
    fn with_buses(
        &self,
        unit: &Demand,
        level: Level,
        summary: &mut Summary,
    ) -> Result<Option<Baseline>> {
        let mut settings = self.settings();
        let dwell = self
            .given
            .dwell
            .map_or(USUAL_DWELL, |mean| Dwell::nearest(mean.get().round()));
        settings.transit.dwell_s = dwell;
        let mut model = Model::new(self.network.clone(), unit, &settings)?;
        let Some(mut share) = self.first_share(&model, summary)? else {
            return Ok(None);
        };
        model.scale_demand(level.at(share));
        bus_constant::fit_quickly(&mut model, &self.no_lanes, share)?;
        let outcomes = model.details(Engine::Vector, &self.no_lanes).lines;
        settings = model.settings().clone();
        match dwell::fit(self.network, &outcomes, &settings.transit) {
            Some(fit) => {
                let label = fit.dwell_fitted_to.as_deref().unwrap_or_default();
                summary.note(Topic::Study, format!("the time at stops, {} s for each km of a line, is fitted to {label}", fit.dwell_per_km_s.get()));
                summary.warn_all(fit.doubt());
                settings.transit = fit;
            }
            None if self.given.dwell.is_some() => summary.note(Topic::Study, format!("{} s at each stop, which is the mean of the source's", dwell.get())),
            None => summary.note(Topic::Study, format!("assumed: {} s at each stop, for want of a timetable (`timetable_min` in line.csv)", USUAL_DWELL.get())),
        }
        let room = riders::room_on_buses(self.network, &outcomes);
        if self.options.bus_share.is_none() && room < 1.0 {
            let carried = self
                .given
                .carried
                .unwrap_or(significant(level.share_with(share, room), 2))
                .max(LEAST_BUS_SHARE);
            summary.note(Topic::Study, format!("a bus share of {share} would overfill the buses, which can carry about {carried}"));
            share = carried;
        }

        let level = level.at(share);
        let (mut model, trips) = self.model(level, &settings)?;
        let constant = bus_constant::fit_quickly(&mut model, &self.no_lanes, share)?.bus_constant;
        let Details {
            measures, lines, ..
        } = model.details(Engine::Vector, &self.no_lanes);
        let origin = match self.options.bus_share {
            Some(_) => "",
            None => ", which is assumed, not observed",
        };
        let fitted_to = format!("{} with no lanes{origin}", Target::BusShare(share));
        summary.note(
            Topic::Study,
            format!("the bus constant, {constant}, is fitted to {fitted_to} (--bus-share)"),
        );
        settings = model.settings().clone();
        if let ModeChoice::Logit(logit) = &mut settings.mode_choice {
            logit.fitted_to = Some(fitted_to);
        }
        Ok(Some(Baseline {
            level,
            settings,
            measures,
            lines,
            trips,
            is_steady: demand_level::is_steady(&mut model, &self.no_lanes),
        }))
    }

    /// The share to fit the mode choice to, if anyone can take a bus.
    fn first_share(&self, model: &Model, summary: &mut Summary) -> Result<Option<f64>> {
        if self.network.lines.is_empty() {
            summary.warn("there are no bus lines, so there is no lane to choose and everyone drives; add them with --gtfs or --lines");
            return Ok(None);
        }
        let reach = model.bus_reach();
        let walk = model
            .settings()
            .transit
            .max_walk_m
            .map_or(f64::INFINITY, |metres| metres.get());
        summary.note(
            Topic::Study,
            format!(
                "buses can serve {:.1}% of the trips, with walks of up to {walk} m",
                100.0 * reach
            ),
        );
        if reach < 2.0 * LEAST_BUS_SHARE {
            summary.warn("next to no trip can be made by bus, so everyone drives; check that the lines stop near the zones' nodes");
            return Ok(None);
        }
        match self.options.bus_share {
            Some(given) if given >= reach => {
                let cause = format!(
                    "a bus share of {given} cannot be reached: buses can serve only {reach:.3} of the trips"
                );
                Err(
                    Error::input(cause, "use a lower share, or add the missing lines")
                        .at("--bus-share"),
                )
            }
            given => Ok(given.or(Some(significant(reach / 2.0, 2).min(USUAL_BUS_SHARE)))),
        }
    }
}

fn note_outcome(network: &Network, baseline: &Baseline, summary: &mut Summary) {
    let TripAccount {
        simulated,
        within_zone,
        no_path,
    } = baseline.trips;
    let total = simulated + within_zone + no_path;
    summary.note(Topic::Demand, format!("of {total:.1} trips an hour, {simulated:.1} are simulated, {within_zone:.1} stay within a zone and {no_path:.1} have no path"));
    if no_path > 0.0 {
        summary.warn(format!("{no_path:.1} trips an hour ({:.1}%) have no path by road and are not simulated; look for one-way streets and gaps at their zones", 100.0 * no_path / total));
    }
    let Measures {
        total_hours,
        mean_car_minutes,
        bus_share,
        ..
    } = baseline.measures;
    summary.note(Topic::Study, format!("with no new lanes: {total_hours:.0} person-hours, {mean_car_minutes:.1} minutes a car trip, {:.1}% by bus", 100.0 * bus_share));
    if let Some(error) = dwell::median_error(network, &baseline.lines) {
        summary.note(Topic::Study, format!("running times differ from the timetable's by a median of {:.1}% (`buslane evaluate --lines`)", 100.0 * error));
    }
    summary.warn_all(lines::overfull(network, &baseline.lines));
    summary.warn_all(baseline.settings.logit().and_then(Logit::doubt));
}
