//! The car trips in a person's plan. Those who walk or ride add nothing to the traffic.

use super::definitions::Definitions;
use super::net::Net;
use super::way::Way;
use super::xml::Element;
use crate::error::Result;

pub(crate) enum Stage<'a> {
    /// The way is `None` unless both its ends are read.
    Drive {
        way: Option<Way>,
        kind: Option<&'a str>,
        has_choice: bool,
    },
    /// In any of the vehicles or lines that the element names.
    Ride(&'a Element),
    Taxi,
}

fn may_use(person: &Element, stage: &Element, mode: &str) -> bool {
    let modes = stage
        .get("modes")
        .or(person.get("modes"))
        .unwrap_or_default();
    modes.split_whitespace().any(|word| word == mode)
}

fn own_type<'a>(person: &'a Element, stage: &'a Element) -> Option<&'a str> {
    stage.words("vTypes").chain(person.words("vTypes")).next()
}

fn is_by_car(person: &Element, stage: &Element) -> bool {
    stage.name == "personTrip"
        && (may_use(person, stage, "car") || own_type(person, stage).is_some())
}

/// Each with the seconds that the person has stopped for since `departure`.
pub(crate) fn stages<'a>(
    person: &'a Element,
    departure: f64,
    known: &Definitions,
    net: &Net,
) -> Result<Vec<(f64, Stage<'a>)>> {
    let (mut stages, mut wait, mut here) = (Vec::new(), 0.0, Vec::new());
    // Others may start and end where no car can, such as on a crossing.
    let drives = person.children.iter().any(|stage| is_by_car(person, stage));
    for stage in person.children.iter().filter(|child| child.name != "param") {
        let may = |mode| may_use(person, stage, mode);
        let kind = own_type(person, stage);
        let ends = |end| {
            if drives {
                known.ends(stage, end, net)
            } else {
                Ok(Vec::new())
            }
        };
        let from = Some(ends("from")?).filter(|from| !from.is_empty());
        let mut to = ends("to")?;
        match stage.name.as_str() {
            "stop" => {
                let until = stage.time("until")?.map_or(0.0, |until| until - departure);
                wait = until.max(wait + stage.time("duration")?.unwrap_or(0.0));
                match stage.get("lane").or(stage.get("edge")) {
                    Some(_) if drives => to = vec![known.call(stage, net, departure)?.stop.edge],
                    _ if to.is_empty() => continue,
                    _ => {}
                }
            }
            "walk" => to.extend(
                stage
                    .words("edges")
                    .last()
                    .and_then(|id| net.edges.get_index_of(id)),
            ),
            _ if is_by_car(person, stage) => {
                let ends = vec![from.unwrap_or(here), to.clone()];
                let way = ends
                    .iter()
                    .all(|end| !end.is_empty())
                    .then_some(Way::Through(ends));
                let has_choice = may("public") || may("bicycle") || may("taxi");
                stages.push((
                    wait,
                    Stage::Drive {
                        way,
                        kind,
                        has_choice,
                    },
                ));
            }
            "personTrip" if may("taxi") => stages.push((wait, Stage::Taxi)),
            "ride" if stage.words("lines").any(|line| line.starts_with("taxi")) => {
                stages.push((wait, Stage::Taxi))
            }
            "ride" => stages.push((wait, Stage::Ride(stage))),
            _ => {}
        }
        here = to;
    }
    Ok(stages)
}
