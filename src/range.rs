//! Numbers that carry their valid range, so that neither a manifest nor the code can hold one outside it.

/// Declares a number type that deserialises only from `min..=max`, and says so in the JSON Schema.
macro_rules! ranged {
    ($(#[$doc:meta])* $name:ident($type:ty), $min:expr, $max:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, PartialOrd, serde::Serialize, schemars::JsonSchema)]
        #[serde(transparent)]
        #[schemars(inline)]
        pub(crate) struct $name {
            #[schemars(range(min = $min, max = $max))]
            value: $type,
        }

        #[allow(dead_code, reason = "few of these types need both constructors")]
        impl $name {
            /// For a value written in the code. One outside the range is a bug.
            pub(crate) const fn new(value: $type) -> Self {
                assert!($min as f64 <= value as f64 && value as f64 <= $max as f64);
                Self { value }
            }

            /// For a computed value, which may lie outside the range.
            pub(crate) fn nearest(value: $type) -> Self {
                // Adding zero turns -0 into 0.
                Self { value: value.min($max).max($min) + 0 as $type }
            }

            pub(crate) const fn get(self) -> $type {
                self.value
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                let value = $crate::range::within(input, $min as f64, $max as f64)?;
                if value as $type as f64 != value {
                    let cause = format!("{value} has a fraction");
                    return Err($crate::range::refusal(&cause, "a whole number"));
                }
                Ok(Self { value: value as $type })
            }
        }
    };
}
pub(crate) use ranged;

/// Refuses a value in a manifest, with the cause and what to use in its place.
pub(crate) fn refusal<E: serde::de::Error>(cause: &str, wanted: &str) -> E {
    E::invalid_value(serde::de::Unexpected::Other(cause), &wanted)
}

/// Reads a number in `min..=max`.
pub(crate) fn within<'de, D: serde::Deserializer<'de>>(
    input: D,
    min: f64,
    max: f64,
) -> Result<f64, D::Error> {
    struct Number(f64, f64);

    impl serde::de::Visitor<'_> for Number {
        type Value = f64;

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            write!(f, "a number from {} to {}", self.0, self.1)
        }

        fn visit_f64<E: serde::de::Error>(self, value: f64) -> Result<f64, E> {
            let Self(min, max) = self;
            if (min..=max).contains(&value) {
                // Adding zero turns -0 into 0, so that equal settings hash alike.
                return Ok(value + 0.0);
            }
            Err(refusal(
                &format!("{value} is out of range"),
                &format!("a value from {min} to {max}"),
            ))
        }

        fn visit_i64<E: serde::de::Error>(self, value: i64) -> Result<f64, E> {
            self.visit_f64(value as f64)
        }

        fn visit_u64<E: serde::de::Error>(self, value: u64) -> Result<f64, E> {
            self.visit_f64(value as f64)
        }
    }

    input.deserialize_f64(Number(min, max))
}

ranged!(
    /// A share or a chance.
    Fraction(f64), 0.0, 1.0
);

/// A setting at its default is left out of a cell's identity, so adding one keeps old cells done.
pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_computed_value_is_brought_into_the_range() {
        let nearest = [-0.1, 0.25, 7.0].map(|value| Fraction::nearest(value).get());
        assert_eq!(nearest, [0.0, 0.25, 1.0]);
    }

    #[test]
    #[should_panic(expected = "assertion failed")]
    fn a_written_value_outside_the_range_is_refused() {
        Fraction::new(1.5);
    }
}
