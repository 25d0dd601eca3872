//! Reads `config.csv`, `node.csv` and `link.csv`.

use std::path::Path;

use indexmap::IndexMap;

use super::columns::*;
use super::features;
use super::names::{CONFIG, LINKS, NODES};
use crate::error::{Error, Result};
use crate::scenario::geometry::{course_length, inner_shape, is_lon_lat};
use crate::scenario::*;
use crate::scenario_folder::units::{LengthUnit, SpeedUnit};
use crate::text;
use crate::text::table::{Column, CsvTable, Ids, Row, key};

pub(crate) const LANE_CAPACITY: VehiclesPerHour = VehiclesPerHour::new(1800.0);
pub(crate) const MAX_LANES: u32 = 100;

/// With a lower one, a lane at capacity would be over half jammed.
pub(crate) fn least_jam_density(capacity: VehiclesPerHour, speed: KmPerHour) -> VehiclesPerKm {
    VehiclesPerKm::new((2.0 * capacity.get() / speed.get()).ceil().min(1e6))
}

/// 150 vehicles a km, or the least if that is more.
pub(crate) fn jam_density(capacity: VehiclesPerHour, speed: KmPerHour) -> VehiclesPerKm {
    VehiclesPerKm::new(least_jam_density(capacity, speed).get().max(150.0))
}

/// What `config.csv` states.
#[derive(Debug, Default)]
pub(crate) struct Config {
    pub length: Option<LengthUnit>,
    pub speed: Option<SpeedUnit>,
    pub crs: Option<String>,
    pub attribution: Option<String>,
    pub left_hand: bool,
    /// Seconds since midnight.
    pub hour: Option<u32>,
}

impl Config {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let mut config = Self::default();
        if !path.exists() {
            return Ok(config);
        }
        let known = [LENGTH_UNIT, SPEED_UNIT, CRS, ATTRIBUTION, DRIVES_ON];
        let table = CsvTable::naming_most(
            path.display().to_string(),
            text::read_decoded(path)?,
            &known,
        )?;
        let [length, speed, crs, attribution, side] = known.map(|names| table.column(names));
        table.each(|row| {
            if !row.is_blank(length) {
                let unknown = || row.not(length, "a unit of length", "use meter, km, foot or mile");
                config.length = Some(LengthUnit::named(row.text(length)).ok_or_else(unknown)?);
            }
            if !row.is_blank(speed) {
                let unknown = || row.not(speed, "a unit of speed", "use kph, mph or m/s");
                config.speed = Some(SpeedUnit::named(row.text(speed)).ok_or_else(unknown)?);
            }
            config.left_hand = match key(row.text(side)).as_str() {
                "" => config.left_hand,
                "left" => true,
                "right" => false,
                _ => return Err(row.not(side, "a side of the road", "use left or right")),
            };
            let hour = row.optional_within(table.column_in_full(STUDY_HOUR), 0.0..=1e4)?;
            config.hour = hour
                .map(|hour| (60.0 * hour).round() as u32 * 60)
                .or(config.hour);
            config.crs = row.optional_id(crs).or(config.crs.take());
            if !row.is_blank(attribution) {
                config.attribution = Some(row.text(attribution).to_owned());
            }
            Ok(())
        })?;
        Ok(config)
    }

    /// Whether `crs` is one of the names that a scenario folder has for longitude and latitude.
    pub(crate) fn names_lon_lat(&self) -> bool {
        let crs = key(self.crs.as_deref().unwrap_or_default());
        let names = [
            "4326", "4269", "4258", "4674", "4283", "wgs84", "wgs1984", "crs84",
        ];
        names.iter().any(|name| crs.ends_with(name))
    }
}

pub(super) fn read(folder: &Path) -> Result<Network> {
    let config = Config::read(&folder.join(CONFIG))?;
    let (Some(length), Some(speed)) = (config.length, config.speed) else {
        let remedy =
            "give it the columns `long_length` and `speed`, with values such as meter and kph";
        return Err(
            Error::input("the units are not stated", remedy).at(folder.join(CONFIG).display())
        );
    };
    let mut network = Network {
        geographic: config.names_lon_lat(),
        left_hand: config.left_hand,
        attribution: config.attribution,
        ..Network::default()
    };
    network.observed.hour = config.hour;
    let nodes = read_nodes(
        &CsvTable::open(&folder.join(NODES), &[NODE_ID, X, Y])?,
        &mut network,
    )?;
    let table = CsvTable::open(
        &folder.join(LINKS),
        &[LINK_ID, FROM, TO, LENGTH, SPEED, LANES],
    )?;
    table.refuse_misspelt(&OF_LINKS)?;
    let columns = LinkColumns::of(&table);
    let [name, facility] = [NAME, FACILITY].map(|names| table.column(names));
    let mut ids = Ids::new("link");
    table.each(|row| {
        refuse_too_many(network.links.len(), "links", row)?;
        let mut link = columns.bare_link(row, ids.add(row, columns.id)?, &nodes, &network)?;
        columns.measure(row, &mut link, &network, (length, speed))?;
        network.links.push(link);
        network.streets.push(row.text(name).to_owned());
        network
            .classes
            .push(Class::named(row.text(facility)).unwrap_or(Class::Road));
        Ok(())
    })?;
    if network.links.is_empty() {
        return Err(table.header_error(
            "there are no links",
            "add a row for each direction of each road",
        ));
    }
    Ok(network)
}

pub(crate) fn refuse_too_many(read: usize, what: &str, row: &Row<'_>) -> Result<()> {
    if read < MAX_LINKS {
        return Ok(());
    }
    let cause = format!("there are more {what} than the limit of {MAX_LINKS}");
    Err(Error::input(cause, "use a smaller area or a coarser network").at(row.place()))
}

/// Fills in the network's nodes and zones.
pub(crate) fn read_nodes(table: &CsvTable, network: &mut Network) -> Result<Ids> {
    let [id, x, y, zone, kind] =
        [NODE_ID, X, Y, ZONE_ID, NODE_TYPE].map(|names| table.column(names));
    let weights = [ORIGIN_WEIGHT, DESTINATION_WEIGHT].map(|names| table.column(names));
    let mut ids = Ids::new("node");
    let mut zones: IndexMap<String, Vec<NodeId>> = IndexMap::new();
    table.each(|row| {
        refuse_too_many(network.nodes.len(), "nodes", row)?;
        let position = Point {
            x: row.within(x, -1e12..=1e12)?,
            y: row.within(y, -1e12..=1e12)?,
        };
        if network.geographic && !is_lon_lat(position) {
            let cause = format!(
                "({}, {}) is not a longitude and a latitude",
                position.x, position.y
            );
            return Err(row.error(x, cause, "correct the point, or the `crs` in config.csv"));
        }
        if let Some(zone) = row.optional_id(zone).filter(|zone| zone != "-1") {
            zones
                .entry(zone)
                .or_default()
                .push(NodeId::new(network.nodes.len()));
        }
        let through = !key(row.text(kind)).contains("centroid");
        let [origin, destination] = weights.map(|column| row.optional_within(column, 0.0..=1e12));
        let (origin, destination) = (origin?, destination?);
        network.nodes.push(Node {
            id: ids.add(row, id)?,
            position,
            through,
            weights: origin.or(destination).map(|_| TripWeights {
                origin: origin.unwrap_or(0.0),
                destination: destination.unwrap_or(0.0),
            }),
        });
        Ok(())
    })?;
    network.zones = zones
        .into_iter()
        .map(|(id, nodes)| Zone { id, nodes })
        .collect();
    Ok(ids)
}

pub(crate) struct LinkColumns {
    pub id: Column,
    pub directed: Column,
    pub length: Column,
    pub speed: Column,
    pub lanes: Column,
    pub capacity: Column,
    pub jam_density: Column,
    ends: [Column; 2],
    bus_lane: Column,
    right_of_way: Column,
    priority: Column,
    mid_link_speed: Column,
    signal: [Column; 3],
    geometry: Column,
}

impl LinkColumns {
    pub(crate) fn of(table: &CsvTable) -> Self {
        let column = |names| table.column(names);
        Self {
            id: column(LINK_ID),
            directed: column(DIRECTED),
            length: column(LENGTH),
            speed: column(SPEED),
            lanes: column(LANES),
            capacity: column(CAPACITY),
            jam_density: column(JAM_DENSITY),
            ends: [FROM, TO].map(column),
            bus_lane: column(BUS_LANE),
            right_of_way: column(RIGHT_OF_WAY),
            priority: column(PRIORITY),
            mid_link_speed: column(MID_LINK_SPEED),
            signal: [CYCLE, GREEN_START, GREEN].map(column),
            geometry: column(GEOMETRY),
        }
    }

    /// A link with all but its length, speed, lanes and capacity, which depend on units and defaults.
    pub(crate) fn bare_link(
        &self,
        row: &Row<'_>,
        id: String,
        nodes: &Ids,
        network: &Network,
    ) -> Result<Link> {
        let from = NodeId::new(nodes.named(row, self.ends[0])?);
        let to = NodeId::new(nodes.named(row, self.ends[1])?);
        let drawn = drawn_line(row, self.geometry)?;
        Ok(Link {
            bus_lane: row.flag(self.bus_lane)?.unwrap_or(false),
            right_of_way: row.flag(self.right_of_way)?.unwrap_or(false),
            priority: match row.is_blank(self.priority) {
                true => None,
                false => Some(row.whole(self.priority, u8::MAX.into())? as u8),
            },
            green: self.green(row)?,
            shape: inner_shape(
                drawn,
                network.node(from).position,
                network.node(to).position,
            ),
            ..plain_link(id, from, to)
        })
    }

    fn green(&self, row: &Row<'_>) -> Result<Option<Green>> {
        let [cycle, start, duration] = self.signal;
        if self.signal.iter().all(|&column| row.is_blank(column)) {
            return Ok(None);
        }
        let cycle = row.within(cycle, 2.0..=3600.0)?;
        Ok(Some(Green {
            cycle: Seconds::new(cycle),
            start: Seconds::new(row.optional_within(start, -3600.0..=3600.0)?.unwrap_or(0.0)),
            duration: Seconds::new(row.within(duration, 1.0..=cycle)?),
        }))
    }

    fn measure(
        &self,
        row: &Row<'_>,
        link: &mut Link,
        network: &Network,
        units: (LengthUnit, SpeedUnit),
    ) -> Result<()> {
        if row.flag(self.directed)? == Some(false) {
            return Err(row.error(
                self.directed,
                "the link is undirected",
                "write one row for each direction",
            ));
        }
        link.length = Metres::new(row.within(self.length, 0.0..=1e6)? * units.0.metres());
        link.speed = KmPerHour::new(row.within(self.speed, 0.1..=1e4)? * units.1.kmh());
        let mid_link = row.optional_within(self.mid_link_speed, 0.1..=1e4)?;
        link.mid_link_speed = mid_link.map(|speed| KmPerHour::new(speed * units.1.kmh()));
        link.lanes = row.whole(self.lanes, MAX_LANES)? as u8;
        if link.lanes == 0 && !link.bus_lane {
            return Err(row.error(
                self.lanes,
                "the link has no lane for cars or buses",
                "remove the row, or set `bus_lane` to 1",
            ));
        }
        if link.lanes > 0 {
            link.lane_capacity = row
                .optional_within(self.capacity, 1.0..=1e7)?
                .map_or(LANE_CAPACITY, VehiclesPerHour::new);
            let stated = row.optional_within(self.jam_density, 1.0..=1e6)?;
            link.lane_jam_density = stated.map_or(
                jam_density(link.lane_capacity, link.speed),
                VehiclesPerKm::new,
            );
        }
        match contradicted_length(network, link, 1.0).filter(|_| network.geographic) {
            Some(drawn) => Err(row.error(
                self.length,
                format!(
                    "the link is {:.0} m long, but its coordinates make it {:.0} m",
                    link.length.get(),
                    drawn.get()
                ),
                "correct the length, the coordinates, or `long_length` in config.csv",
            )),
            None => Ok(()),
        }
    }
}

pub(crate) fn drawn_line(row: &Row<'_>, column: Column) -> Result<Vec<Point>> {
    Ok(drawn_parts(row, column)?
        .into_iter()
        .flat_map(|part| part.points)
        .collect())
}

/// The same, with each ring apart.
pub(crate) fn drawn_parts(row: &Row<'_>, column: Column) -> Result<Vec<outline::Part>> {
    let parts = match row.text(column) {
        _ if row.is_blank(column) => Some(Vec::new()),
        text if text.starts_with('{') => features::parts(text),
        text => wkt::parts(text),
    };
    parts.ok_or_else(|| {
        row.not(
            column,
            "a WKT geometry, nor one in GeoJSON",
            "write it as LINESTRING (x y, x y), or leave it blank",
        )
    })
}

/// A one-lane street with no length and no jam density, for others to fill in.
pub(crate) fn plain_link(id: String, from: NodeId, to: NodeId) -> Link {
    Link {
        id,
        from,
        to,
        length: Metres::new(0.0),
        speed: KmPerHour::new(50.0),
        lanes: 1,
        lane_capacity: LANE_CAPACITY,
        lane_jam_density: VehiclesPerKm::new(0.0),
        bus_lane: false,
        right_of_way: false,
        priority: None,
        mid_link_speed: None,
        green: None,
        shape: Vec::new(),
    }
}

/// The length on the ground of a link that claims to be far shorter than the straight line, or far
/// longer than its course. Connectors, with no length or with a centroid at one end, are exempt.
/// `scale` is the metres in a unit of a plane, and 1 for longitude and latitude.
pub(crate) fn contradicted_length(network: &Network, link: &Link, scale: f64) -> Option<Metres> {
    let (from, to) = (network.node(link.from), network.node(link.to));
    if link.length.get() == 0.0 || !from.through || !to.through {
        return None;
    }
    let measure =
        |points: &[Point]| Metres::new(scale * course_length(points, network.geographic).get());
    let straight = measure(&[from.position, to.position]);
    let drawn = measure(&network.course(link));
    (link.length.get() < straight.get() / 3.0 - 100.0
        || link.length.get() > 3.0 * drawn.get() + 2000.0)
        .then_some(drawn)
}

/// Gives the link as many ordinary lanes as carry `capacity` in all.
pub(crate) fn share_out_capacity(link: &mut Link, capacity: f64) {
    let lanes = (capacity / LANE_CAPACITY.get())
        .round()
        .clamp(1.0, f64::from(MAX_LANES));
    (link.lanes, link.lane_capacity) = (
        lanes as u8,
        VehiclesPerHour::new((capacity / lanes).clamp(1.0, 1e7)),
    );
}
