//! A row that either database has given.

use rusqlite::types::{FromSql, ValueRef};

use super::postgres;
use crate::{Error, Result};

pub enum Row<'a> {
    Sqlite(&'a rusqlite::Row<'a>),
    Postgres(&'a tokio_postgres::Row),
}

impl Row<'_> {
    pub fn get<T: FromSql>(&self, column: &str) -> Result<T> {
        T::column_result(self.value(column)?).map_err(|cause| Error::Value { column: column.to_owned(), cause })
    }

    pub fn value(&self, column: &str) -> Result<ValueRef<'_>> {
        match self {
            Self::Sqlite(row) => Ok(row.get_ref(column)?),
            Self::Postgres(row) => postgres::value_in(row, column),
        }
    }

    pub fn columns(&self) -> Vec<&str> {
        match self {
            Self::Sqlite(row) => row.as_ref().column_names().collect(),
            Self::Postgres(row) => row.columns().iter().map(|column| column.name()).collect(),
        }
    }
}
