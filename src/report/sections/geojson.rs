//! Every candidate, and whether it was chosen, for a GIS.

use serde_json::{Value, json};

use super::lane_facts::LaneFacts;
use crate::report::data::Scenario;
use crate::report::document::Block;

/// GeoJSON is longitude and latitude unless it says otherwise; GDAL and QGIS read this as a plane.
const LOCAL_PLANE: &str = r#"LOCAL_CS["The network's own coordinates",UNIT["metre",1]]"#;

pub(crate) fn download(scenario: &Scenario, lanes: &[LaneFacts]) -> Block {
    let streets = &scenario.streets;
    let mut members = vec![r#""type":"FeatureCollection""#.to_owned()];
    if let Some(attribution) = &streets.attribution {
        members.push(format!(r#""attribution":{}"#, json!(attribution)));
    }
    if !streets.geographic {
        members.push(format!(
            r#""crs":{}"#,
            json!({"type": "name", "properties": {"name": LOCAL_PLANE}})
        ));
    }
    let features: Vec<String> = lanes
        .iter()
        .map(|lane| feature(scenario, lane).to_string())
        .collect();
    let coordinates = if streets.geographic {
        "longitude and latitude"
    } else {
        "the network's own coordinates"
    };
    Block::Download {
        file: "lanes.geojson".to_owned(),
        label: format!("Every candidate as GeoJSON, in {coordinates}"),
        contents: format!(
            "{{{},\"features\":[\n{}\n]}}\n",
            members.join(","),
            features.join(",\n")
        ),
    }
}

fn feature(scenario: &Scenario, lane: &LaneFacts) -> Value {
    let candidate = &scenario.streets.candidates[lane.position];
    let rounded = |value: f64| (value * 1e4).round() / 1e4;
    let mut feature = json!({
        "type": "Feature",
        "properties": {
            "lane": lane.position + 1,
            "candidate": candidate.id,
            "street": candidate.street,
            "length_m": rounded(candidate.length_m),
            "chosen": lane.chosen,
            "worth_hours": lane.worth.map(rounded),
            "seeds_agreeing_percent": lane.agreement.map(|share| rounded(100.0 * share)),
            "synthetic_demand": scenario.setup.synthetic_demand,
        },
        "geometry": {"type": "MultiLineString", "coordinates": candidate.shape.joined().0},
    });
    if let (Some(row), Some(properties)) = (lane.corridor, feature["properties"].as_object_mut()) {
        let reasons = [
            ("from_street", json!(row.from_street)),
            ("to_street", json!(row.to_street)),
            ("buses_per_hour", json!(rounded(row.buses_per_hour))),
            ("riders_per_hour", json!(rounded(row.riders_per_hour))),
            ("bus_kmh_before", json!(row.bus_kmh_before.map(rounded))),
            ("bus_kmh_after", json!(row.bus_kmh_after.map(rounded))),
            ("rider_hours_saved", json!(rounded(row.rider_hours_saved))),
            ("driver_hours_lost", json!(rounded(row.driver_hours_lost))),
            ("cases_paying", json!(lane.pays_in.map(|(pays, _)| pays))),
            ("reroutes_cars", json!(lane.reroutes_cars())),
            ("within_noise", json!(lane.within_noise)),
        ];
        properties.extend(reasons.map(|(key, value)| (key.to_owned(), value)));
    }
    feature
}
