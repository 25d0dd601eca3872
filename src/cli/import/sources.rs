//! The flags that say which files to import, and how to read them.

use std::path::PathBuf;

use jiff::civil::Date;

use crate::cli::choices::{Class, LengthUnit, SpeedUnit, TimeUnit};
use crate::cli::observed::ObservedArgs;
use crate::cli::parsers::{clock, within};
use crate::import::options::*;
use crate::scenario::{Area, MAX_ZONES, Metres, Point, Seconds};
use crate::scenario_folder::demand::Part;

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("source").required(true)))]
pub(crate) struct SourceArgs {
    /// An OpenStreetMap extract: pbf, XML or gzipped XML
    #[arg(long, value_name = "FILE", group = "source")]
    osm: Option<PathBuf>,
    /// A GMNS folder, with node.csv and link.csv
    #[arg(long, value_name = "DIR", group = "source")]
    gmns: Option<PathBuf>,
    /// A TNTP folder, with one *_net.tntp file
    #[arg(long, value_name = "DIR", group = "source")]
    tntp: Option<PathBuf>,
    /// A SUMO configuration, for its network, signal programs, buses and cars
    #[arg(long, value_name = "FILE.sumocfg", group = "source", conflicts_with_all = [
        "area", "roads", "length_unit", "measure_lengths", "speed_unit", "time_unit", "left_hand_traffic", "signal_cycle_s", "gtfs", "date",
    ])]
    sumo: Option<PathBuf>,

    /// Keep only this box, in the network's coordinates
    #[arg(long, value_name = "WEST,SOUTH,EAST,NORTH", value_parser = area, allow_hyphen_values = true, help_heading = "Roads")]
    area: Option<Area>,
    /// Keep the roads far from every bus line, and spread zones over them too [default: where zones are made, they and the roads follow the buses]
    #[arg(long, help_heading = "Roads")]
    whole_map: bool,
    /// Road classes to keep, beside whatever buses use [default: tertiary and above from OSM, all from GMNS]
    #[arg(
        long,
        value_name = "CLASS,...",
        value_delimiter = ',',
        conflicts_with = "tntp",
        help_heading = "Roads"
    )]
    roads: Vec<Class>,
    /// The unit of link lengths [default: the one that agrees with the coordinates]
    #[arg(
        long,
        value_name = "UNIT",
        conflicts_with = "osm",
        help_heading = "Roads"
    )]
    length_unit: Option<LengthUnit>,
    /// Measure lengths from longitude and latitude, whatever the file states
    #[arg(long, conflicts_with_all = ["osm", "length_unit"], help_heading = "Roads")]
    measure_lengths: bool,
    /// The unit of speeds that do not name their own
    #[arg(
        long,
        value_name = "UNIT",
        conflicts_with = "tntp",
        help_heading = "Roads"
    )]
    speed_unit: Option<SpeedUnit>,
    /// The unit of TNTP free-flow times [default: the one that gives road speeds]
    #[arg(long, value_name = "UNIT", conflicts_with_all = ["osm", "gmns"], help_heading = "Roads")]
    time_unit: Option<TimeUnit>,
    /// Traffic keeps left, so that a bus lane on a street's left runs along it
    #[arg(long, help_heading = "Roads")]
    left_hand_traffic: bool,
    /// The cycle of every signal
    #[arg(long, value_name = "S", default_value_t = USUAL_SIGNAL_CYCLE.get(), value_parser = within(30.0, 600.0), help_heading = "Roads")]
    signal_cycle_s: f64,

    /// A GTFS feed; repeat it for each operator's
    #[arg(long, value_name = "ZIP|DIR", help_heading = "Buses")]
    gtfs: Vec<PathBuf>,
    /// The day to study, for timetables and part-time rules [default: a typical weekday of the feeds]
    #[arg(long, value_name = "YYYY-MM-DD", help_heading = "Buses")]
    date: Option<Date>,
    /// The start of the hour to study [default: that day's busiest, or 8 with no feed]
    #[arg(long, value_name = "H[:MM]", value_parser = clock, help_heading = "Buses")]
    hour: Option<u32>,
    /// How far a stop or a shape may lie from its road
    #[arg(long, value_name = "M", default_value_t = USUAL_MATCH_RADIUS.get(), value_parser = within(5.0, 1000.0), help_heading = "Buses")]
    match_radius_m: f64,
    /// Lines written by hand: line_id, headway_min, nodes, stops, timetable_min
    #[arg(long, value_name = "FILE", help_heading = "Buses")]
    lines: Option<PathBuf>,
    /// Join a street's stretches into candidates of about this length; 0 for none [default: 1000, or 0 for up to 30 stretches with none under 30 m]
    #[arg(long, value_name = "M", value_parser = within(0.0, 1e6), help_heading = "Buses")]
    corridor_m: Option<f64>,
    /// Leave this many candidates open, those with the most bus-km, and forbid the rest [default: all]
    #[arg(long, value_name = "N", help_heading = "Buses")]
    max_candidates: Option<usize>,
    /// How every lane is built [default: from parking where there is some, and set back where a junction needs it]
    #[arg(long, value_name = "KIND", help_heading = "Buses")]
    treatment: Option<crate::cli::choices::Treatment>,

    /// Trips an hour between zones: long or square CSV or Parquet, OMX, or TNTP [default: the one in the GMNS or TNTP folder]
    #[arg(long, value_name = "FILE", help_heading = "Demand")]
    demand: Option<PathBuf>,
    /// The matrices of an OMX file, or the columns of a long table, to add up [default: the only one]
    #[arg(
        long,
        value_name = "NAME,...",
        value_delimiter = ',',
        requires = "demand",
        help_heading = "Demand"
    )]
    demand_tables: Vec<String>,
    /// The lookup of an OMX file that holds the zones' ids [default: the only one]
    #[arg(
        long,
        value_name = "NAME",
        requires = "demand",
        help_heading = "Demand"
    )]
    demand_lookup: Option<String>,
    /// Places with population and jobs, for a gravity model; or with --demand, where its zones lie: CSV, Parquet, GeoJSON or a shapefile, zipped or not
    #[arg(long, value_name = "FILE", help_heading = "Demand")]
    zones: Option<PathBuf>,
    /// The column of --zones that holds the zones' ids [default: the one that has most of the matrix's or the network's]
    #[arg(long, value_name = "NAME", requires = "zones", help_heading = "Demand")]
    zone_id: Option<String>,
    /// How many zones to make, if there is no matrix or one is cut to --area [default: the network's own, or up to 48]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=MAX_ZONES as i64), help_heading = "Demand")]
    zone_count: Option<u16>,

    #[command(flatten)]
    observed: ObservedArgs,
}

impl From<SourceArgs> for Options {
    fn from(args: SourceArgs) -> Self {
        let source = (args.osm.map(Source::Osm))
            .or(args.gmns.map(Source::Gmns))
            .or(args.tntp.map(Source::Tntp))
            .or(args.sumo.map(Source::Sumo));
        Self {
            source: source.expect("clap requires one source"),
            roads: RoadOptions {
                area: args.area,
                classes: args.roads.into_iter().map(Into::into).collect(),
                left_hand_traffic: args.left_hand_traffic,
                signal_cycle: Seconds::new(args.signal_cycle_s),
            },
            units: Units {
                length: args.length_unit.map(Into::into),
                measure_lengths: args.measure_lengths,
                speed: args.speed_unit.map(Into::into),
                time: args.time_unit.map(Into::into),
            },
            when: When {
                date: args.date,
                hour: args.hour,
            },
            feeds: Feeds {
                paths: args.gtfs,
                match_radius: Metres::new(args.match_radius_m),
            },
            lines: args.lines,
            corridors: CorridorOptions {
                length: args.corridor_m.map(Metres::new),
                most: args.max_candidates,
                treatment: args.treatment.map(Into::into),
            },
            demand: DemandOptions {
                matrix: args.demand,
                part: Part {
                    tables: args.demand_tables,
                    lookup: args.demand_lookup,
                },
                zones: args.zones,
                zone_id: args.zone_id,
                zone_count: args.zone_count,
                whole_map: args.whole_map,
            },
            observed: args.observed.into(),
        }
    }
}

fn area(text: &str) -> Result<Area, String> {
    let numbers: Result<Vec<f64>, _> = text.split(',').map(|part| part.trim().parse()).collect();
    match numbers.as_deref() {
        Ok(&[west, south, east, north]) if west < east && south < north => Ok(Area { least: Point { x: west, y: south }, most: Point { x: east, y: north } }),
        _ => Err("use four numbers, west below east and south below north, as in -51.25,-30.1,-51.15,-30.0".into()),
    }
}
