//! `buslane schema`

use super::print;
use crate::error::Result;
use crate::manifest::json_schema;

pub(crate) fn run() -> Result<()> {
    print::result(format_args!("{:#}", json_schema()))
}
