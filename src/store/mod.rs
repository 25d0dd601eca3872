//! Table schemas and atomic writes.
