//! SQLite's five types of value, to and from PostgreSQL's.

use std::borrow::Cow;
use std::error::Error;

use bytes::BytesMut;
use rusqlite::types::ValueRef;
use tokio_postgres::types::{FromSql, IsNull, ToSql, Type, to_sql_checked};

use super::PostgresError;

type Converted<T> = Result<T, Box<dyn Error + Sync + Send>>;

/// A value in a row, or one for a statement, in whichever type PostgreSQL has inferred for its place.
#[derive(Debug)]
pub struct Cell<'a>(pub ValueRef<'a>);

pub fn value_in<'a>(row: &'a tokio_postgres::Row, column: &str) -> crate::Result<ValueRef<'a>> {
    Ok(row.try_get::<_, Cell<'_>>(column).map_err(PostgresError::from)?.0)
}

impl ToSql for Cell<'_> {
    fn to_sql(&self, wanted: &Type, out: &mut BytesMut) -> Converted<IsNull> {
        match self.0 {
            ValueRef::Null => Ok(IsNull::Yes),
            ValueRef::Integer(number) => number.to_sql_checked(wanted, out),
            ValueRef::Real(number) => number.to_sql_checked(wanted, out),
            ValueRef::Text(bytes) => storable(bytes).to_sql_checked(wanted, out),
            ValueRef::Blob(bytes) => bytes.to_sql_checked(wanted, out),
        }
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

/// PostgreSQL refuses text with a NUL. A result with one would be tried for ever, and hold up all that follow.
fn storable(text: &[u8]) -> Cow<'_, str> {
    let text = String::from_utf8_lossy(text);
    if text.contains('\0') { text.replace('\0', "\u{fffd}").into() } else { text }
}

impl<'a> FromSql<'a> for Cell<'a> {
    fn from_sql(kind: &Type, raw: &'a [u8]) -> Converted<Self> {
        Ok(Self(match *kind {
            Type::BOOL => ValueRef::Integer(bool::from_sql(kind, raw)?.into()),
            Type::INT4 => ValueRef::Integer(i32::from_sql(kind, raw)?.into()),
            Type::INT8 => ValueRef::Integer(i64::from_sql(kind, raw)?),
            Type::FLOAT8 => ValueRef::Real(f64::from_sql(kind, raw)?),
            Type::BYTEA => ValueRef::Blob(raw),
            _ => ValueRef::Text(raw),
        }))
    }

    fn from_sql_null(_: &Type) -> Converted<Self> {
        Ok(Self(ValueRef::Null))
    }

    fn accepts(kind: &Type) -> bool {
        matches!(*kind, Type::BOOL | Type::INT4 | Type::INT8 | Type::FLOAT8 | Type::BYTEA | Type::TEXT)
    }
}
