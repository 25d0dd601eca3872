//! Quill Street runs 943 m east from node 1 to node 2, with a loop of minor road on either side. A
//! bus runs along it each way at 08:00.

use super::*;

pub(crate) fn tags(text: &str) -> String {
    let tag = |(key, value)| format!(r#"<tag k="{key}" v="{value}"/>"#);
    text.split(", ")
        .filter_map(|tag| tag.split_once('='))
        .map(tag)
        .collect()
}

/// Writes `map.osm`, with these tags on the street and on node 7 in its middle.
pub(crate) fn write_map(sandbox: &Sandbox, street: &str, middle: &str) {
    let highway = if street.contains("highway=") {
        ""
    } else {
        "highway=primary, "
    };
    let (street, middle) = (tags(&format!("{highway}{street}")), tags(middle));
    let minor = tags("highway=tertiary, lanes=2");
    let xml = format!(
        r#"<osm><node id="1" lon="20" lat="45"/><node id="2" lon="20.012" lat="45"/>
        <node id="3" lon="20" lat="45.004"/><node id="4" lon="20.012" lat="45.004"/>
        <node id="5" lon="20" lat="44.996"/><node id="6" lon="20.012" lat="44.996"/>
        <node id="7" lon="20.006" lat="45">{middle}</node>
        <way id="100"><nd ref="1"/><nd ref="7"/><nd ref="2"/>{street}</way>
        <way id="201"><nd ref="1"/><nd ref="3"/><nd ref="4"/><nd ref="2"/>{minor}</way>
        <way id="202"><nd ref="1"/><nd ref="5"/><nd ref="6"/><nd ref="2"/>{minor}</way></osm>"#
    );
    sandbox.write("map.osm", xml);
}

pub(crate) const WEEKDAYS: &str = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\nwk,1,1,1,1,1,0,0,20300107,20300201\n";
pub(crate) const CALLS: &str = "trip_id,departure_time,stop_id,stop_sequence";

pub(crate) fn write_feed(sandbox: &Sandbox, folder: &str, route: &str) {
    for (name, text) in [
        ("calendar", WEEKDAYS),
        (
            "routes",
            &format!("route_id,route_short_name,route_type\nr,{route},3\n"),
        ),
        (
            "stops",
            "stop_id,stop_lon,stop_lat\nw,20,45\nm,20.006,45\ne,20.012,45\nn,20.006,45.004\n",
        ),
        (
            "trips",
            "route_id,service_id,trip_id,direction_id,shape_id\nr,wk,out,0,\nr,wk,back,1,\n",
        ),
        (
            "stop_times",
            &format!(
                "{CALLS}\nout,08:00:00,w,1\nout,08:05:00,e,2\nback,08:10:00,e,1\nback,08:15:00,w,2\n"
            ),
        ),
    ] {
        sandbox.write(&format!("{folder}/{name}.txt"), text);
    }
}

/// With four lanes, and the route Q in `feed`.
pub(crate) fn quill() -> Sandbox {
    let sandbox = Sandbox::new();
    write_map(&sandbox, "lanes=4", "");
    write_feed(&sandbox, "feed", "Q");
    sandbox
}

/// `options` follow the map's.
pub(crate) fn import_quill(sandbox: &Sandbox, options: &str) -> Ran {
    import(
        sandbox,
        format!("--osm map.osm --trips-per-hour 100 {options}").trim_end(),
    )
}

pub(crate) fn append(sandbox: &Sandbox, file: &str, rows: &str) {
    sandbox.write(file, sandbox.read(file) + rows);
}
