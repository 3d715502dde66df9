//! What can be given to a statement.

use rusqlite::types::{Value, ValueRef};

/// A statement's parameters, in the order of their numbers.
macro_rules! params {
    ($($parameter:expr),* $(,)?) => {
        &[$($crate::sql::Parameter::value(&$parameter)),*]
    };
}
pub(crate) use params;

pub type Params<'a> = &'a [ValueRef<'a>];

pub trait Parameter {
    fn value(&self) -> ValueRef<'_>;
}

macro_rules! as_integer {
    ($($kind:ty),*) => {$(
        impl Parameter for $kind {
            fn value(&self) -> ValueRef<'_> {
                ValueRef::Integer((*self).into())
            }
        }
    )*};
}
as_integer!(bool, i32, u32, i64);

impl Parameter for f64 {
    fn value(&self) -> ValueRef<'_> {
        ValueRef::Real(*self)
    }
}

impl Parameter for str {
    fn value(&self) -> ValueRef<'_> {
        ValueRef::Text(self.as_bytes())
    }
}

impl Parameter for String {
    fn value(&self) -> ValueRef<'_> {
        self.as_str().value()
    }
}

impl Parameter for [u8] {
    fn value(&self) -> ValueRef<'_> {
        ValueRef::Blob(self)
    }
}

impl<const N: usize> Parameter for [u8; N] {
    fn value(&self) -> ValueRef<'_> {
        ValueRef::Blob(self)
    }
}

impl Parameter for Value {
    fn value(&self) -> ValueRef<'_> {
        self.into()
    }
}

impl<T: Parameter> Parameter for Option<T> {
    fn value(&self) -> ValueRef<'_> {
        self.as_ref().map_or(ValueRef::Null, T::value)
    }
}

impl<T: Parameter + ?Sized> Parameter for &T {
    fn value(&self) -> ValueRef<'_> {
        T::value(self)
    }
}
