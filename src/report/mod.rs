//! Tables, figures and checks, from the Parquet files alone.
