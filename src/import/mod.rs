//! Outside files into scenarios.
