//! Fits an imported scenario's demand, stop times and mode choice, by simulating it without new lanes.

use std::path::Path;
use std::sync::Arc;

use super::{Given, StudyOptions};
use crate::error::{Error, Result};
use crate::evaluation::lines;
use crate::fit::bus_constant::{self, Target};
use crate::fit::dwell;
use crate::fit::{cars, demand_level, riders, settle};
use crate::import::summary::{Summary, Topic};
use crate::import::travel::DemandKind;
use crate::import::{effort, observed};
use crate::scenario::observations::matched;
use crate::scenario::{Demand, Network};
use crate::scenario_folder::demand::trips::Trips;
use crate::scenario_folder::demand::{self, Loaded};
use crate::scenario_folder::{self, DEMAND, ZONES, save};
use crate::sim::settings::{Dwell, Logit, Minutes, ModeChoice};
use crate::sim::{Engine, LineOutcome, LinkOutcome, Measures, Model, Settings, TripAccount};
use crate::store::appraisal::Compared;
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
    pub links: Vec<LinkOutcome>,
    pub trips: TripAccount,
    pub is_steady: bool,
    pub observations: Vec<Compared>,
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

pub(crate) struct Fitter<'a> {
    /// It holds the tables that `network` was read from.
    pub folder: &'a Path,
    pub network: Arc<Network>,
    pub kind: DemandKind,
    pub options: &'a StudyOptions,
    pub given: Given,
}

pub(crate) fn settings(network: &Network, given: Given) -> Settings {
    let mut settings = effort::settings(network, given.knows_offsets);
    if let Some(period) = given.from_empty {
        settings.ramp_min = Minutes::new(0.0);
        settings.measure_from_min = Minutes::new(0.0);
        settings.duration_min = Minutes::nearest(period.get() / 60.0);
    }
    settings
}

/// `level` is the factor on a matrix, or else the trips an hour.
pub(crate) fn load(
    folder: &Path,
    network: &Network,
    kind: DemandKind,
    level: f64,
    options: &StudyOptions,
) -> Result<Loaded> {
    match kind {
        DemandKind::Matrix => {
            let whole = demand::Part::default();
            Ok(demand::matrix(&folder.join(DEMAND), &whole, network)?.scaled(level))
        }
        DemandKind::Gravity => {
            demand::gravity(&folder.join(ZONES), network, level, options.decay_per_km)
        }
        DemandKind::Uniform => Ok(Loaded::whole(Demand::uniform(
            network.zones.len(),
            level,
            UNIFORM_NOISE,
            UNIFORM_SEED,
        ))),
    }
}

impl Fitter<'_> {
    /// Rewrites the folder's matrix, of people in `cars`, to hold the riders too. Returns its text.
    pub(crate) fn add_riders(&mut self, cars: &Trips) -> Result<String> {
        let mut text = String::new();
        for round in 0..RIDER_ROUNDS {
            let (level, settings) = self.fit_settings(None, &mut Summary::default())?;
            let (model, _) = self.model(level, &settings)?;
            // Left free, the rounded share could go back and forth for ever.
            let share = || significant(model.evaluate(&self.no_lanes()).bus_share, 2);
            self.given.carried = (round > 0).then(share);
            text = riders::people(cars, &self.network, Some(&model)).to_csv();
            save::write(self.folder, &[(DEMAND, text.clone())])?;
        }
        Ok(text)
    }

    /// With `expected` flows by link, local traffic brings the links up to those.
    pub(crate) fn fit(
        &mut self,
        expected: Option<&[f64]>,
        summary: &mut Summary,
    ) -> Result<Baseline> {
        let (level, settings) = self.fit_settings(expected, summary)?;
        let (mut model, trips) = self.model(level, &settings)?;
        let survey = model.survey(&self.no_lanes());
        let observations = observed::note_fit(&self.network, &survey, summary);
        let baseline = Baseline {
            observations,
            level,
            settings,
            measures: survey.details.measures,
            lines: survey.details.lines,
            links: survey.links,
            trips,
            is_steady: demand_level::is_steady(&mut model, &self.no_lanes()),
        };
        note_outcome(&self.network, &baseline, summary);
        if baseline.measures.gridlocked {
            summary.warn(format!("the roads gridlock at this demand even with no new lanes. If the demand covers more than an hour or is too high, lower it. The roads take about --trips-per-hour {}", significant(self.busy(expected)?.level, 2)));
        } else if !baseline.is_steady {
            summary.warn("the simulated traffic is unsteady at this demand: a tiny change moves the hours, so small savings will be noise. The report measures that noise, and a lower --trips-per-hour may end it");
        }
        Ok(baseline)
    }

    fn busy(&self, expected: Option<&[f64]>) -> Result<demand_level::Busy> {
        let unit = self.load(1.0)?;
        let one_trip = unit
            .demand
            .clone()
            .scaled(1.0 / unit.total().max(f64::MIN_POSITIVE));
        let model = Model::new(self.network.clone(), &one_trip, &self.car_only())?;
        Ok(demand_level::busy(&self.network, model, expected))
    }

    /// The level of the demand, and the settings. It leaves the network with its fitted values.
    fn fit_settings(
        &mut self,
        expected: Option<&[f64]>,
        summary: &mut Summary,
    ) -> Result<(f64, Settings)> {
        let unit = self.load(1.0)?;
        let level = match (self.options.trips_per_hour, self.kind) {
            (Some(trips), DemandKind::Matrix) => {
                Level::Stated(significant(trips / unit.total(), 6))
            }
            (Some(trips), _) => Level::Stated(trips),
            (None, DemandKind::Matrix) => Level::Stated(1.0),
            (None, _) => {
                let busy = self.busy(expected)?;
                if busy.lowered {
                    summary.note(Topic::Demand, "the roads could take more trips than are assumed, but the simulated traffic is then unsteady");
                }
                Level::ByCar(busy.level)
            }
        };
        if let Some(expected) = expected.filter(|_| self.network.fitted.traffic.is_empty()) {
            let survey = self
                .model(level.at(0.0), &self.car_only())?
                .0
                .survey(&self.no_lanes());
            cars::top_up(Arc::make_mut(&mut self.network), &survey, expected);
        }
        let with_buses = self.with_buses(&unit.demand, level, summary)?;
        let (trips, settings) = with_buses.unwrap_or_else(|| (level.at(0.0), self.car_only()));
        if let Level::ByCar(_) = level {
            summary.note(Topic::Demand, format!("assumed: {trips} person trips an hour (--trips-per-hour), a level at which the roads are busy but not full; it is not an estimate of real travel"));
        }
        let Loaded {
            demand, warnings, ..
        } = self.load(trips)?;
        summary.warn_all(warnings);
        let settings = settle::settle(
            Arc::make_mut(&mut self.network),
            &demand,
            &settings,
            expected,
        )?;
        // The fitted values are read back, so that they are rounded as the folder has them.
        let tables = scenario_folder::observation_tables(&self.network);
        if !tables.is_empty() {
            save::write(self.folder, &tables)?;
            self.network = Arc::new(scenario_folder::read(self.folder)?);
        }
        if let Some(Logit {
            bus_constant,
            fitted_to: Some(target),
            ..
        }) = settings.logit()
        {
            let option = if self.has_boardings() {
                "--boardings"
            } else {
                "--bus-share"
            };
            summary.note(
                Topic::Study,
                format!(
                    "the bus constant, {}, is fitted to {target} ({option})",
                    bus_constant.get()
                ),
            );
        }
        Ok((trips, settings))
    }

    fn no_lanes(&self) -> Vec<bool> {
        vec![false; self.network.candidates.len()]
    }

    fn has_boardings(&self) -> bool {
        matched(&self.network.observed.boardings).next().is_some()
    }

    fn car_only(&self) -> Settings {
        Settings {
            mode_choice: ModeChoice::CarOnly,
            ..settings(&self.network, self.given)
        }
    }

    fn load(&self, level: f64) -> Result<Loaded> {
        load(self.folder, &self.network, self.kind, level, self.options)
    }

    /// The model as the manifest will give it, and where its trips go.
    fn model(&self, level: f64, settings: &Settings) -> Result<(Model, TripAccount)> {
        let loaded = self.load(level)?;
        let model = Model::new(self.network.clone(), &loaded.demand, settings)?;
        let mut trips = model.trips();
        trips.no_path += loaded.unplaced_trips;
        Ok((model, trips))
    }

    /// A first round finds the stop time and the share that the buses can carry, and a second fits
    /// the bus constant under those. Returns the level of demand too, and `None` if nobody can take a bus.
    fn with_buses(
        &self,
        unit: &Demand,
        level: Level,
        summary: &mut Summary,
    ) -> Result<Option<(f64, Settings)>> {
        let mut settings = settings(&self.network, self.given);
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
        bus_constant::fit_quickly(&mut model, &self.no_lanes(), share)?;
        let outcomes = model.details(Engine::Vector, &self.no_lanes()).lines;
        settings = model.settings().clone();
        match dwell::fit(&self.network, &outcomes, &settings.transit) {
            Some(fit) => {
                let label = fit.dwell_fitted_to.as_deref().unwrap_or_default();
                summary.note(Topic::Study, format!("the time at stops, {} s for each km of a line, is fitted to {label}", fit.dwell_per_km_s.get()));
                summary.warn_all(fit.doubt());
                settings.transit = fit;
            }
            None if self.given.dwell.is_some() => summary.note(Topic::Study, format!("{} s at each stop, which is the mean of the source's", dwell.get())),
            None => summary.note(Topic::Study, format!("assumed: {} s at each stop, for want of a timetable (`timetable_min` in line.csv)", USUAL_DWELL.get())),
        }
        let room = riders::room_on_buses(&self.network, &outcomes);
        if self.options.bus_share.is_none() && room < 1.0 {
            let carried = self
                .given
                .carried
                .unwrap_or(significant(level.share_with(share, room), 2))
                .max(LEAST_BUS_SHARE);
            if !self.has_boardings() {
                summary.note(Topic::Study, format!("a bus share of {share} would overfill the buses, which can carry about {carried}"));
            }
            share = carried;
        }

        let level = level.at(share);
        let (mut model, _) = self.model(level, &settings)?;
        bus_constant::fit_quickly(&mut model, &self.no_lanes(), share)?;
        let origin = match self.options.bus_share {
            Some(_) => "",
            None => ", which is assumed, not observed",
        };
        settings = model.settings().clone();
        if let ModeChoice::Logit(logit) = &mut settings.mode_choice {
            logit.fitted_to = Some(format!("{} with no lanes{origin}", Target::BusShare(share)));
        }
        Ok(Some((level, settings)))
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
        summary.note(Topic::Study, format!("running times differ from the timetable's by a median of {:.1}% (`buslane evaluate` lists them with --lines FILE)", 100.0 * error));
    }
    summary.warn_all(lines::overfull(network, &baseline.lines));
    summary.warn_all(baseline.settings.logit().and_then(Logit::doubt));
}
