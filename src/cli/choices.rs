//! The library's enums as flags spell them. A variant's comment is its help.

use crate::scenario_folder::units;
use crate::{scenario, sim};

/// Declares an enum for clap, which converts to the library's variants of the same names.
macro_rules! choices {
    ($name:ident => $library:ty { $($(#[$attribute:meta])* $variant:ident,)* }) => {
        #[derive(Clone, Copy, clap::ValueEnum)]
        pub(crate) enum $name {
            $($(#[$attribute])* $variant,)*
        }

        impl From<$name> for $library {
            fn from(choice: $name) -> Self {
                match choice {
                    $($name::$variant => Self::$variant,)*
                }
            }
        }
    };
}

choices!(Engine => sim::Engine {
    /// Vectorised, with the best instruction set of this processor
    Vector,
    /// The same code and results with the AVX-512 of Ice Lake, Zen 4 and later
    Avx512,
    /// The same with the AVX-512 of Skylake and Cascade Lake
    #[value(name = "avx512vl")]
    Avx512Vl,
    /// The same with AVX2
    Avx2,
    /// The same code with the instructions that every processor has; the same results to the bit
    Fallback,
    /// The plain double-precision reference
    Plain,
});

choices!(Treatment => scenario::Treatment {
    /// A car lane becomes the bus lane, up to the stop line
    Convert,
    /// The same, but it stops short of each signal
    #[value(name = "set_back", alias = "set-back")]
    SetBack,
    /// It is made from parking or a verge, and cars lose nothing
    Add,
});

choices!(Class => scenario::Class {
    Motorway,
    Trunk,
    Primary,
    Secondary,
    Tertiary,
    Unclassified,
    #[value(alias = "living_street")]
    Residential,
    Service,
});

choices!(LengthUnit => units::LengthUnit {
    M,
    Km,
    Ft,
    Mi,
});

choices!(SpeedUnit => units::SpeedUnit {
    Kmh,
    Mph,
    /// Metres a second
    Mps,
});

choices!(TimeUnit => units::TimeUnit {
    S,
    Min,
    H,
    /// Hundredths of an hour
    Centihour,
});
