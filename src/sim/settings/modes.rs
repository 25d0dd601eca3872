//! How people choose between car and bus.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize, de};

use super::quantities::{Constant, Interval, Sensitivity};
use crate::scenario::plausible;

#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ModeChoice {
    /// Nobody takes the bus.
    CarOnly,
    #[serde(untagged)]
    Logit(Logit),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Logit {
    pub car_constant: Constant,
    pub bus_constant: Constant,
    /// What `bus_constant` was fitted to, if it was. Reports and checks repeat it.
    pub fitted_to: Option<String>,
    pub car_sensitivity_per_min: Sensitivity,
    pub bus_sensitivity_per_min: Sensitivity,
    /// How often people choose anew: the signal cycle in the paper.
    pub interval_s: Interval,
}

impl Default for Logit {
    fn default() -> Self {
        Self {
            car_constant: Constant::new(50.0),
            bus_constant: Constant::new(54.1),
            fitted_to: None,
            car_sensitivity_per_min: Sensitivity::new(0.5),
            bus_sensitivity_per_min: Sensitivity::new(0.5),
            interval_s: Interval::new(60.0),
        }
    }
}

impl Logit {
    /// The warning that is due if the constants were fitted.
    pub(crate) fn doubt(&self) -> Option<String> {
        plausible::odd_constant(
            self.bus_constant.get() - self.car_constant.get(),
            self.bus_sensitivity_per_min.get(),
        )
    }
}

/// Written out because `untagged` would lose the name and place of a bad key.
impl<'de> Deserialize<'de> for ModeChoice {
    fn deserialize<D: de::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct WordOrMap;

        impl<'de> de::Visitor<'de> for WordOrMap {
            type Value = ModeChoice;

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("`car_only` or a map such as {bus_constant: 54.1}")
            }

            fn visit_str<E: de::Error>(self, word: &str) -> Result<ModeChoice, E> {
                match word {
                    "car_only" => Ok(ModeChoice::CarOnly),
                    _ => Err(E::unknown_variant(word, &["car_only"])),
                }
            }

            fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> Result<ModeChoice, A::Error> {
                Logit::deserialize(de::value::MapAccessDeserializer::new(map))
                    .map(ModeChoice::Logit)
            }
        }

        input.deserialize_any(WordOrMap)
    }
}
