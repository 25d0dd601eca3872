//! Manifest, matrix, and the driver that owns budget, cache, logging and resume.
