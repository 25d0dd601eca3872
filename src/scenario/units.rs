//! Quantities and dense indices, each a type of its own.

macro_rules! quantity {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
        pub struct $name {
            value: f64,
        }

        impl $name {
            /// Differences may be negative, so ranges are for `Network::validate`.
            pub const fn new(value: f64) -> Self {
                debug_assert!(!value.is_nan());
                Self { value }
            }

            pub const fn get(self) -> f64 {
                self.value
            }
        }
    )*};
}

quantity!(Metres, Seconds, KmPerHour, VehiclesPerHour, VehiclesPerKm);

macro_rules! index {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

index!(
    /// A position in `Network::nodes`.
    NodeId,
    /// A position in `Network::links`.
    LinkId,
    /// A position in `Network::zones`.
    ZoneId
);
