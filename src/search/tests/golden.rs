//! Stored results stay valid only while these values hold.

use sha2::{Digest, Sha256};

use super::*;

/// The expected words and units come from NumPy's PCG64, set to the same state.
#[test]
fn the_random_stream_never_changes() {
    fn three<T>(draw: impl Fn(&mut Random) -> T) -> [T; 3] {
        let mut random = stream();
        std::array::from_fn(|_| draw(&mut random))
    }
    assert_eq!(
        three(Random::word),
        [
            9061861972363616984,
            3287725336135997839,
            2464653109377705517
        ]
    );
    assert_eq!(
        three(Random::unit),
        [0.49124452186002054, 0.1782279475987142, 0.133609112780523]
    );
    assert_eq!(three(|random| random.below(1000)), [491, 178, 133]);
    let mut items = [0, 1, 2, 3, 4, 5, 6, 7];
    stream().shuffle(&mut items);
    assert_eq!(items, [5, 4, 2, 6, 7, 0, 1, 3]);
}

#[test]
fn seed_and_purpose_each_change_the_stream() {
    assert_ne!(Random::new(2, "test").word(), stream().word());
    assert_ne!(Random::new(1, "other").word(), stream().word());
}

#[test]
fn proposals_change_only_with_the_version() {
    let space = Space {
        budget: Some(14.0),
        ..free(24)
    };
    let rugged = |layout: &Layout| {
        let sum: usize = layout.ones().map(|bit| bit * bit + 1).sum();
        one_max(layout) + (sum % 7) as f64 / 2.0
    };
    let fingerprint = |algorithm: Algorithm| {
        let mut hash = Sha256::new();
        for (layout, _) in run(&mut *algorithm.start(&space, 1).unwrap(), 30, rugged) {
            hash.update(layout.to_string());
        }
        let digest = hash.finalize();
        let start = u32::from_be_bytes([digest[0], digest[1], digest[2], digest[3]]);
        format!("{} {start:08x}", algorithm.name())
    };
    let found: Vec<String> = algorithms(&space)
        .into_iter()
        .chain(Algorithm::version_2_defaults())
        .map(fingerprint)
        .collect();
    let pinned = [
        "ga1 b8ab9232",
        "ga2 120d6c9f",
        "boa 3833f98f",
        "pbil d8358bfd",
        "gomea 34db044f",
        "ils 2f03dd93",
        "surrogate fb5833d1",
        "screening e43f9802",
        "coarse_to_fine bfc3e4d7",
        "recommended ee38a90c",
        "random f2d25034",
        "ga1 750dc6d1",
        "ga2 4bb052d8",
        "boa 0249093c",
    ];
    assert_eq!(found, pinned, "raise search::VERSION, then pin these");
    assert_eq!(crate::search::VERSION, 1);
}
