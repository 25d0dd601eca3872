//! The one reader and writer of tables, in whatever dialect of CSV people save them.

mod cell;
mod columnar;
mod header;
mod ids;
mod number;
mod row;
mod write;

pub(crate) use cell::{Names, find, key, shortened};
pub(crate) use columnar::read_parquet;
pub(crate) use header::{Column, CsvTable, Records};
pub(crate) use ids::{Ids, stable_id};
pub(crate) use number::plain_id;
pub(crate) use row::Row;
#[cfg(feature = "report")]
pub(crate) use row::list;
pub(crate) use write::{Writer, round, rounded};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Result;
    use crate::text::decode::decode;

    const ID: Names = &["from_node_id"];
    const LENGTH: Names = &["length"];

    fn read(text: &str) -> Result<Vec<(String, f64)>> {
        let table = CsvTable::new("t.csv".into(), decode(text.into())?, &[ID, LENGTH])?;
        let (id, length) = (table.column(ID), table.column(LENGTH));
        let mut rows = Vec::new();
        table.each(|row| {
            rows.push((row.id(id)?, row.number(length)?));
            Ok(())
        })?;
        Ok(rows)
    }

    #[test]
    fn dialects_give_the_rows_of_the_clean_table() {
        let expected = vec![("19".to_owned(), 1234.5), ("b".to_owned(), 2.125)];
        for text in [
            "from_node_id,length\n19,1234.5\nb,2.125\n",
            "From Node ID;LENGTH\n19,0;1234,5\nb;2,125",
            "sep=;\nfrom_node_id;length;;\n19;1.234,5;;\nb;2,125;;\n;;;\n",
            "Links, as \"surveyed\n\nlength\tfrom_node_\n 1234.5 \t19.0\n\n# checked\n2.125\tb\n",
            "from_node_id, length\n19,\"1,234.5\"\nfrom_node_id,length\n\"b\", \"2.125\"\n",
            "from_node_id;length\n19;1\u{a0}234,5\nb;2,125E+00\n",
        ] {
            assert_eq!(read(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn faults_are_named_with_their_line() {
        for (text, place, cause) in [
            (
                "title\nfrom_node_id;length\n\n1;1.234\n",
                "t.csv:4, column length",
                "may be read",
            ),
            (
                "from_node_id,length\n1,\"1,234\"\n",
                "t.csv:2, column length",
                "may be read",
            ),
            ("from_node_id,length\n1,2,5\n", "t.csv:2", "3 cells"),
            (
                "from_node_id,length\n1,NaN\n",
                "t.csv:2, column length",
                "blank",
            ),
            (
                "from_node_id,length\n1,inf\n",
                "t.csv:2, column length",
                "not a number",
            ),
            (
                "from_node_id,lenght\n1,2\n",
                "t.csv:1",
                "no column `length`",
            ),
            ("from_node_id,length,length\n1,2,3\n", "t.csv:1", "twice"),
            (
                "from_node_id,length,name\n1,2,\"Mill\n3,4,Quay\n",
                "t.csv:2",
                "quotation mark",
            ),
        ] {
            let error = read(text).unwrap_err();
            assert_eq!(error.place.as_deref(), Some(place), "{error}");
            assert!(error.cause.contains(cause), "{error}");
        }
    }
}
