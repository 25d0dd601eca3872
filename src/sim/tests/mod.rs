//! The simulator against numbers worked out by hand, conservation laws, peers and its own reference.
