//! Turns row structs into Arrow columns and back, so that a struct is its table's schema.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, BooleanArray, Float64Array, Int64Array};
use arrow::array::{RecordBatch, StringArray};
use arrow::datatypes::{DataType, Field};

/// A value that fills one column, or a struct that fills one for each of its fields.
pub(crate) trait Columns: Sized {
    fn describe(name: &str, fields: &mut Vec<Field>);

    fn pack(values: &[&Self], arrays: &mut Vec<ArrayRef>);

    /// The error says which column is at fault.
    fn unpack(name: &str, batch: &RecordBatch) -> Result<Vec<Self>, String>;
}

fn column<'a, A: Array + 'static>(name: &str, batch: &'a RecordBatch) -> Result<&'a A, String> {
    let found = batch.column_by_name(name);
    let found = found.ok_or_else(|| format!("it has no column `{name}`"))?;
    let typed = found.as_any().downcast_ref();
    typed.ok_or_else(|| format!("its column `{name}` holds {}", found.data_type()))
}

macro_rules! scalar {
    ($type:ty, $kind:ident, $array:ty, $plain:expr, $optional:expr) => {
        impl Columns for $type {
            fn describe(name: &str, fields: &mut Vec<Field>) {
                fields.push(Field::new(name, DataType::$kind, false));
            }

            fn pack(values: &[&Self], arrays: &mut Vec<ArrayRef>) {
                let values: Vec<_> = values.iter().copied().map($plain).collect();
                arrays.push(Arc::new(<$array>::from(values)));
            }

            fn unpack(name: &str, batch: &RecordBatch) -> Result<Vec<Self>, String> {
                let values: Option<_> = Option::<Self>::unpack(name, batch)?.into_iter().collect();
                values.ok_or_else(|| format!("its column `{name}` has a gap"))
            }
        }

        impl Columns for Option<$type> {
            fn describe(name: &str, fields: &mut Vec<Field>) {
                fields.push(Field::new(name, DataType::$kind, true));
            }

            fn pack(values: &[&Self], arrays: &mut Vec<ArrayRef>) {
                let values: Vec<_> = values.iter().copied().map($optional).collect();
                arrays.push(Arc::new(<$array>::from(values)));
            }

            fn unpack(name: &str, batch: &RecordBatch) -> Result<Vec<Self>, String> {
                let values = column::<$array>(name, batch)?.iter();
                Ok(values.map(|value| value.map(<$type>::from)).collect())
            }
        }
    };
}

scalar!(String, Utf8, StringArray, String::as_str, Option::as_deref);
scalar!(i64, Int64, Int64Array, Clone::clone, Clone::clone);
scalar!(f64, Float64, Float64Array, Clone::clone, Clone::clone);
scalar!(bool, Boolean, BooleanArray, Clone::clone, Clone::clone);

impl<T: Columns> Columns for Arc<T> {
    fn describe(name: &str, fields: &mut Vec<Field>) {
        T::describe(name, fields);
    }

    fn pack(values: &[&Self], arrays: &mut Vec<ArrayRef>) {
        let values: Vec<&T> = values.iter().map(|value| value.as_ref()).collect();
        T::pack(&values, arrays);
    }

    fn unpack(name: &str, batch: &RecordBatch) -> Result<Vec<Self>, String> {
        Ok(T::unpack(name, batch)?.into_iter().map(Arc::new).collect())
    }
}

/// Makes each field of an existing struct a column of the same name.
macro_rules! columns_of {
    ($name:ty { $($field:ident: $type:ty),* $(,)? }) => {
        impl Columns for $name {
            fn describe(_: &str, fields: &mut Vec<arrow::datatypes::Field>) {
                $(<$type>::describe(stringify!($field), fields);)*
            }

            fn pack(rows: &[&Self], arrays: &mut Vec<arrow::array::ArrayRef>) {
                $(<$type>::pack(&rows.iter().map(|row| &row.$field).collect::<Vec<_>>(), arrays);)*
            }

            fn unpack(_: &str, batch: &arrow::array::RecordBatch) -> Result<Vec<Self>, String> {
                $(let mut $field = <$type>::unpack(stringify!($field), batch)?.into_iter();)*
                Ok(std::iter::from_fn(|| Some(Self { $($field: $field.next()?),* })).collect())
            }
        }
    };
}
pub(super) use columns_of;

/// Declares a struct whose fields are columns; `in ResultTable::X` makes it that table's row.
macro_rules! row {
    ($(#[$doc:meta])* $name:ident $(in $table:path)? {
        $($(#[$field_doc:meta])* $field:ident: $type:ty),* $(,)?
    }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq)]
        pub(crate) struct $name {
            $($(#[$field_doc])* pub $field: $type),*
        }

        columns_of!($name { $($field: $type),* });

        $(impl Row for $name {
            const TABLE: ResultTable = $table;
        })?
    };
}
pub(super) use row;
