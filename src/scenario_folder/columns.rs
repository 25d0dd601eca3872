//! The columns of GMNS and of the scenario folder, with the other spellings that are in use.

use crate::text::table::Names;

pub const LENGTH_UNIT: Names = &["long_length"];
pub const SPEED_UNIT: Names = &["speed"];
pub const CRS: Names = &["crs"];
pub const ATTRIBUTION: Names = &["attribution"];

pub const NODE_ID: Names = &["node_id"];
pub const X: Names = &[
    "x_coord",
    "lon",
    "longitude",
    "lng",
    "long",
    "x",
    "centroid_x",
];
pub const Y: Names = &["y_coord", "lat", "latitude", "y", "centroid_y"];
pub const ZONE_ID: Names = &["zone_id", "zone", "taz"];
pub const NODE_TYPE: Names = &["node_type"];

pub const LINK_ID: Names = &["link_id"];
pub const NAME: Names = &["name"];
pub const FROM: Names = &["from_node_id", "from_node", "a_node"];
pub const TO: Names = &["to_node_id", "to_node", "b_node"];
pub const DIRECTED: Names = &["directed"];
pub const FACILITY: Names = &["facility_type", "link_type_name"];
pub const LENGTH: Names = &["length"];
pub const SPEED: Names = &["free_speed"];
pub const LANES: Names = &["lanes", "number_of_lanes"];
pub const CAPACITY: Names = &["capacity"];
pub const JAM_DENSITY: Names = &["jam_density"];
pub const BUS_LANE: Names = &["bus_lane"];
pub const RIGHT_OF_WAY: Names = &["right_of_way"];
pub const CYCLE: Names = &["signal_cycle_s"];
pub const GREEN_START: Names = &["green_start_s"];
pub const GREEN: Names = &["green_s"];
pub const GEOMETRY: Names = &["geometry", "wkt"];
pub const OF_LINKS: [Names; 17] = [
    LINK_ID,
    NAME,
    FROM,
    TO,
    DIRECTED,
    FACILITY,
    LENGTH,
    SPEED,
    LANES,
    CAPACITY,
    JAM_DENSITY,
    BUS_LANE,
    RIGHT_OF_WAY,
    CYCLE,
    GREEN_START,
    GREEN,
    GEOMETRY,
];

pub const LINE_ID: Names = &["line_id"];
pub const HEADWAY: Names = &["headway_min"];
pub const ROUTE: Names = &["nodes"];
pub const STOPS: Names = &["stops"];
/// Not among `OF_LINES`, as columns with names close to this one are the user's own.
pub const TIMETABLE: Names = &["timetable_min"];
pub const OF_LINES: [Names; 4] = [LINE_ID, HEADWAY, ROUTE, STOPS];

pub const FROM_LINK: Names = &["from_link_id"];
pub const TO_LINK: Names = &["to_link_id"];

pub const SIDE: Names = &["side"];
pub const FIRST_LANE: Names = &["first_lane"];
pub const LAST_LANE: Names = &["last_lane"];
pub const CARS: Names = &["cars_per_hour"];
pub const OF_TURNS: [Names; 8] = [
    FROM_LINK,
    TO_LINK,
    SIDE,
    FIRST_LANE,
    LAST_LANE,
    CARS,
    GREEN_START,
    GREEN,
];

pub const CANDIDATE_ID: Names = &["candidate_id"];
pub const STREET: Names = &["street"];
pub const CORRIDOR: Names = &["corridor"];
pub const STATUS: Names = &["status"];
pub const MEMBERS: Names = &["links"];
pub const OF_CANDIDATES: [Names; 5] = [CANDIDATE_ID, STREET, CORRIDOR, STATUS, MEMBERS];
