//! Quantities and dense indices, each a type of its own.

macro_rules! quantity {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
        pub(crate) struct $name {
            value: f64,
        }

        impl $name {
            /// Differences may be negative, so ranges are for `Network::validate`.
            pub(crate) const fn new(value: f64) -> Self {
                debug_assert!(!value.is_nan());
                Self { value }
            }

            pub(crate) const fn get(self) -> f64 {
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
        pub(crate) struct $name(u32);

        impl $name {
            pub(crate) fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub(crate) fn index(self) -> usize {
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
