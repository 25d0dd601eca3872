//! Types of vehicle, and distributions of them.

use std::collections::HashMap;

use super::classes::VehicleClass;
use super::xml::{self, Element};
use crate::error::Result;

/// What a type of vehicle makes of a lane.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Driving {
    /// The metres of a queue that it takes.
    pub spacing: f64,
    /// The metres a second by which it stays under the speed limit in the mean. SUMO's drivers
    /// lose a random part of `sigma` times `accel` in every second.
    pub dawdling: f64,
}

/// The weighted mean of some vehicles' [`Driving`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Fleet {
    weight: f64,
    sum: Driving,
}

impl Fleet {
    pub(crate) fn add(&mut self, weight: f64, driving: Driving) {
        self.weight += weight;
        self.sum.spacing += weight * driving.spacing;
        self.sum.dawdling += weight * driving.dawdling;
    }

    /// That of the passenger car, if there are no vehicles.
    pub(crate) fn mean(&self) -> Driving {
        let mean = Driving {
            spacing: self.sum.spacing / self.weight,
            dawdling: self.sum.dawdling / self.weight,
        };
        if (mean.spacing + mean.dawdling).is_finite() {
            mean
        } else {
            Stated::default().driving()
        }
    }
}

/// What a type may have that changes its traffic, and is not read.
pub(crate) const UNREAD: [&str; 5] = [
    "a `tau` other than 1",
    "a mean `speedFactor` other than 1",
    "a `maxSpeed` under some speed limits",
    "another `carFollowModel` than Krauss",
    "a `scale` unlike that of others in its distribution, where SUMO may use another's",
];

/// A `vType`. What it does not state is that of SUMO's passenger car.
#[derive(Clone, Copy)]
struct Stated {
    class: Option<VehicleClass>,
    probability: f64,
    scale: f64,
    length: f64,
    gap: f64,
    sigma: f64,
    accel: f64,
    unread: [bool; UNREAD.len()],
}

impl Default for Stated {
    fn default() -> Self {
        Self {
            class: Some(VehicleClass::PASSENGER),
            probability: 1.0,
            scale: 1.0,
            length: 5.0,
            gap: 2.5,
            sigma: 0.5,
            accel: 2.6,
            unread: Default::default(),
        }
    }
}

impl Stated {
    /// With what an element states. `top_speed` is the network's highest limit.
    fn with(mut self, element: &Element, top_speed: f64) -> Result<Self> {
        self.class = element
            .get("vClass")
            .map_or(self.class, VehicleClass::named);
        let amounts = [
            ("probability", &mut self.probability),
            ("scale", &mut self.scale),
            ("length", &mut self.length),
            ("minGap", &mut self.gap),
            ("sigma", &mut self.sigma),
            ("accel", &mut self.accel),
        ];
        for (name, value) in amounts {
            *value = element.amount(name)?.unwrap_or(*value);
        }
        // A number, or a distribution such as `normc(1, 0.1, 0.2, 2)`.
        let first_number = |name| {
            element
                .get(name)?
                .split(['(', ',', ')'])
                .find_map(|part| xml::number(part.trim()))
        };
        let stated = [
            first_number("tau").map(|tau| tau != 1.0),
            first_number("speedFactor").map(|factor| factor != 1.0),
            first_number("maxSpeed")
                .or(first_number("desiredMaxSpeed"))
                .map(|speed| speed < top_speed),
            element.get("carFollowModel").map(|model| model != "Krauss"),
        ];
        (self.unread.iter_mut().zip(stated)).for_each(|(own, new)| *own = new.unwrap_or(*own));
        Ok(self)
    }

    fn driving(self) -> Driving {
        Driving {
            spacing: self.length + self.gap,
            dawdling: self.sigma * self.accel / 2.0,
        }
    }

    fn alone(self) -> Vec<Kind> {
        let mut fleet = Fleet::default();
        fleet.add(self.scale, self.driving());
        vec![Kind {
            class: self.class,
            unread: self.unread,
            fleet,
        }]
    }
}

/// The types of a distribution that are alike in all that is told apart.
#[derive(Clone, Copy)]
pub(crate) struct Kind {
    pub class: Option<VehicleClass>,
    pub unread: [bool; UNREAD.len()],
    fleet: Fleet,
}

impl Kind {
    /// How many of this kind run for each vehicle that is listed: its share times its scale.
    pub(crate) fn weight(&self) -> f64 {
        self.fleet.weight
    }

    pub(crate) fn driving(&self) -> Driving {
        self.fleet.mean()
    }
}

#[derive(Default)]
pub(crate) struct Types {
    top_speed: f64,
    single: HashMap<String, Stated>,
    distributions: HashMap<String, Vec<Kind>>,
}

impl Types {
    pub(crate) fn new(top_speed: f64) -> Self {
        Self {
            top_speed,
            ..Self::default()
        }
    }

    fn single(&self, id: &str, user: &Element) -> Result<Stated> {
        match (self.single.get(id), id) {
            (Some(&stated), _) => Ok(stated),
            (_, "DEFAULT_VEHTYPE" | "DEFAULT_TAXITYPE") => Ok(Stated::default()),
            _ if id.starts_with("DEFAULT_") => Ok(Stated {
                class: None,
                ..Stated::default()
            }),
            _ => Err(user.unknown("type", id)),
        }
    }

    /// Of a type or a distribution.
    pub(crate) fn kinds(&self, id: Option<&str>, user: &Element) -> Result<Vec<Kind>> {
        let id = id.unwrap_or("DEFAULT_VEHTYPE");
        match self.distributions.get(id) {
            Some(kinds) => Ok(kinds.clone()),
            None => Ok(self.single(id, user)?.alone()),
        }
    }

    /// One with a `refId` starts as a copy of that type.
    fn add_single(&mut self, element: &Element) -> Result<Stated> {
        let base = element
            .get("refId")
            .map(|id| self.single(id, element))
            .transpose()?;
        let stated = base.unwrap_or_default().with(element, self.top_speed)?;
        if base.is_none() || element.get("id").is_some() {
            self.single.insert(element.text("id")?.to_owned(), stated);
        }
        Ok(stated)
    }

    /// Takes in a `vType` or a `vTypeDistribution`.
    pub(crate) fn add(&mut self, element: &Element) -> Result<()> {
        if element.name == "vType" {
            return self.add_single(element).map(drop);
        }
        let mut mixture = Mixture::default();
        let mut listed = element.amounts("probabilities")?.into_iter();
        for id in element.words("vTypes") {
            let own = self.single.get(id).map_or(1.0, |stated| stated.probability);
            mixture.add(
                listed.next().unwrap_or(own),
                &self.kinds(Some(id), element)?,
            );
        }
        for member in element.all("vType") {
            let stated = self.add_single(member)?;
            mixture.add(stated.probability, &stated.alone());
        }
        let kinds = mixture
            .finish()
            .ok_or_else(|| element.fault("has no type with a probability"))?;
        self.distributions
            .insert(element.text("id")?.to_owned(), kinds);
        Ok(())
    }
}

/// A distribution that is being read. Its size does not grow with its members.
#[derive(Default)]
struct Mixture {
    chances: f64,
    first_scale: Option<f64>,
    scales_differ: bool,
    kinds: Vec<Kind>,
}

impl Mixture {
    fn add(&mut self, chance: f64, member: &[Kind]) {
        let scale: f64 = member.iter().map(Kind::weight).sum();
        self.scales_differ |= (*self.first_scale.get_or_insert(scale) - scale).abs() > 1e-9;
        self.chances += chance;
        for kind in member {
            let is_alike = |other: &Kind| (other.class, other.unread) == (kind.class, kind.unread);
            let at = self.kinds.iter().position(is_alike).unwrap_or_else(|| {
                self.kinds.push(Kind {
                    fleet: Fleet::default(),
                    ..*kind
                });
                self.kinds.len() - 1
            });
            self.kinds[at]
                .fleet
                .add(chance * kind.weight(), kind.driving());
        }
    }

    fn finish(mut self) -> Option<Vec<Kind>> {
        for kind in &mut self.kinds {
            let all = std::mem::take(&mut kind.fleet);
            kind.fleet.add(all.weight / self.chances, all.mean());
            kind.unread[UNREAD.len() - 1] |= self.scales_differ;
        }
        self.chances.is_normal().then_some(self.kinds)
    }
}
