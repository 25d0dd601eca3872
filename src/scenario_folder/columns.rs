//! The columns of GMNS and of the scenario folder, with the other spellings that are in use.

use crate::text::table::Names;

pub(crate) const LENGTH_UNIT: Names = &["long_length"];
pub(crate) const SPEED_UNIT: Names = &["speed"];
pub(crate) const CRS: Names = &["crs"];
pub(crate) const DRIVES_ON: Names = &["drives_on"];
pub(crate) const STUDY_HOUR: Names = &["study_hour"];
pub(crate) const ATTRIBUTION: Names = &["attribution"];

pub(crate) const NODE_ID: Names = &["node_id"];
pub(crate) const X: Names = &[
    "x_coord",
    "lon",
    "longitude",
    "lng",
    "long",
    "x",
    "centroid_x",
];
pub(crate) const Y: Names = &["y_coord", "lat", "latitude", "y", "centroid_y"];
pub(crate) const ZONE_ID: Names = &["zone_id", "zone", "taz"];
pub(crate) const NODE_TYPE: Names = &["node_type"];
pub(crate) const ORIGIN_WEIGHT: Names = &["origin_weight"];
pub(crate) const DESTINATION_WEIGHT: Names = &["destination_weight"];

pub(crate) const LINK_ID: Names = &["link_id"];
pub(crate) const NAME: Names = &["name"];
pub(crate) const FROM: Names = &["from_node_id", "from_node", "a_node"];
pub(crate) const TO: Names = &["to_node_id", "to_node", "b_node"];
pub(crate) const DIRECTED: Names = &["directed"];
pub(crate) const FACILITY: Names = &["facility_type", "link_type_name"];
pub(crate) const LENGTH: Names = &["length"];
pub(crate) const SPEED: Names = &["free_speed"];
pub(crate) const LANES: Names = &["lanes", "number_of_lanes"];
pub(crate) const CAPACITY: Names = &["capacity"];
pub(crate) const JAM_DENSITY: Names = &["jam_density"];
pub(crate) const BUS_LANE: Names = &["bus_lane"];
pub(crate) const RIGHT_OF_WAY: Names = &["right_of_way"];
pub(crate) const CYCLE: Names = &["signal_cycle_s"];
pub(crate) const GREEN_START: Names = &["green_start_s"];
pub(crate) const GREEN: Names = &["green_s"];
pub(crate) const GEOMETRY: Names = &["geometry", "wkt"];
/// These two are not among `OF_LINKS`, as columns with names close to them are the user's own.
pub(crate) const PRIORITY: Names = &["junction_priority"];
pub(crate) const MID_LINK_SPEED: Names = &["mid_link_speed"];
pub(crate) const OF_LINKS: [Names; 17] = [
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

pub(crate) const LINE_ID: Names = &["line_id"];
pub(crate) const HEADWAY: Names = &["headway_min"];
pub(crate) const ROUTE: Names = &["nodes"];
pub(crate) const STOPS: Names = &["stops"];
/// Not among `OF_LINES`, as columns with names close to this one are the user's own.
pub(crate) const TIMETABLE: Names = &["timetable_min"];
pub(crate) const OF_LINES: [Names; 4] = [LINE_ID, HEADWAY, ROUTE, STOPS];

pub(crate) const FROM_LINK: Names = &["from_link_id"];
pub(crate) const TO_LINK: Names = &["to_link_id"];

pub(crate) const SIDE: Names = &["side"];
pub(crate) const FIRST_LANE: Names = &["first_lane"];
pub(crate) const LAST_LANE: Names = &["last_lane"];
pub(crate) const CARS: Names = &["cars_per_hour"];
pub(crate) const OF_TURNS: [Names; 8] = [
    FROM_LINK,
    TO_LINK,
    SIDE,
    FIRST_LANE,
    LAST_LANE,
    CARS,
    GREEN_START,
    GREEN,
];

pub(crate) const CANDIDATE_ID: Names = &["candidate_id"];
pub(crate) const STREET: Names = &["street"];
pub(crate) const CORRIDOR: Names = &["corridor"];
pub(crate) const STATUS: Names = &["status"];
pub(crate) const MEMBERS: Names = &["links"];
pub(crate) const OF_CANDIDATES: [Names; 5] = [CANDIDATE_ID, STREET, CORRIDOR, STATUS, MEMBERS];
/// Not among `OF_CANDIDATES`, as columns with names close to these are the user's own.
pub(crate) const TREATMENT: Names = &["treatment"];
pub(crate) const SET_BACK: Names = &["set_back_m"];
pub(crate) const FROM_STREET: Names = &["from_street"];
pub(crate) const TO_STREET: Names = &["to_street"];
