//! The parts that a derived message is made of.

use super::{DecodeError, MAX_MESSAGE, Reader, Writer};

/// A value that can be part of a message.
///
/// | type | on the wire |
/// |---|---|
/// | `i32`, `i8` | an `int`, a `char` |
/// | `u8`, `i16`, `u16`, `u32` | so many bits, big-endian |
/// | `usize` | an `int` that is not negative |
/// | `bool` | one byte, which is 0 for false |
/// | `String` | a `string` |
/// | `Vec<T>` | an `int` that counts the items, and then those |
/// | `[T; N]`, and tuples of two or three | each in turn |
pub trait Field: Sized {
    /// Writes it.
    fn write(&self, out: &mut Writer);

    /// Reads what [`write`](Self::write) writes.
    fn read(input: &mut Reader<'_>) -> Result<Self, DecodeError>;
}

/// A number or a list that `#[wire(max = …)]` can limit.
pub trait Bounded: Field {
    /// Fails as soon as it is known to be greater or longer than `most`.
    fn read_at_most(input: &mut Reader<'_>, most: usize) -> Result<Self, DecodeError>;
}

/// What a `T` is sent as, with `#[wire(as = …)]`.
///
/// A `usize` can go as a `u8`, and an `Option<usize>` as an `i8` or an `i32`, with -1 for none. A number that is
/// too great for its form goes as the greatest. A list or an array can go as one of its items' forms.
pub trait Form<T>: Field {
    /// The form of `value`.
    fn of(value: &T) -> Self;

    /// What it stands for. It may have come from anyone, so this checks it.
    fn into_value(self) -> Result<T, DecodeError>;
}

macro_rules! integer_fields {
    ($($integer:ty),*) => {$(
        impl Field for $integer {
            fn write(&self, out: &mut Writer) {
                out.bytes(&self.to_be_bytes());
            }

            fn read(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
                input.array().map(Self::from_be_bytes)
            }
        }
    )*};
}

integer_fields!(i8, u8, i16, u16, i32, u32);

impl Field for usize {
    fn write(&self, out: &mut Writer) {
        out.count(*self);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        input.count(i32::MAX as usize)
    }
}

impl Bounded for usize {
    fn read_at_most(input: &mut Reader<'_>, most: usize) -> Result<Self, DecodeError> {
        input.count(most)
    }
}

impl Field for bool {
    fn write(&self, out: &mut Writer) {
        out.char((*self).into());
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        Ok(input.char()? != 0)
    }
}

impl Field for String {
    fn write(&self, out: &mut Writer) {
        out.string(self);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        input.string()
    }
}

impl<T: Field> Field for Vec<T> {
    fn write(&self, out: &mut Writer) {
        derived::write_items(self, out.count(self.len()));
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        input.list(MAX_MESSAGE, T::read)
    }
}

impl<T: Field> Bounded for Vec<T> {
    fn read_at_most(input: &mut Reader<'_>, most: usize) -> Result<Self, DecodeError> {
        input.list(most, T::read)
    }
}

impl<T: Field, const N: usize> Field for [T; N] {
    fn write(&self, out: &mut Writer) {
        derived::write_items(self, out);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        array_of(derived::read_items(input, N)?)
    }
}

impl<A: Field, B: Field> Field for (A, B) {
    fn write(&self, out: &mut Writer) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        Ok((A::read(input)?, B::read(input)?))
    }
}

impl<A: Field, B: Field, C: Field> Field for (A, B, C) {
    fn write(&self, out: &mut Writer) {
        self.0.write(out);
        self.1.write(out);
        self.2.write(out);
    }

    fn read(input: &mut Reader<'_>) -> Result<Self, DecodeError> {
        Ok((A::read(input)?, B::read(input)?, C::read(input)?))
    }
}

impl Form<usize> for u8 {
    fn of(number: &usize) -> Self {
        Self::try_from(*number).unwrap_or(Self::MAX)
    }

    fn into_value(self) -> Result<usize, DecodeError> {
        Ok(self.into())
    }
}

macro_rules! optional_number_forms {
    ($($integer:ty),*) => {$(
        impl Form<Option<usize>> for $integer {
            fn of(number: &Option<usize>) -> Self {
                number.map_or(-1, |number| Self::try_from(number).unwrap_or(Self::MAX))
            }

            fn into_value(self) -> Result<Option<usize>, DecodeError> {
                Ok(self.try_into().ok())
            }
        }
    )*};
}

optional_number_forms!(i8, i32);

impl<T, F: Form<T>> Form<Vec<T>> for Vec<F> {
    fn of(items: &Vec<T>) -> Self {
        items.iter().map(F::of).collect()
    }

    fn into_value(self) -> Result<Vec<T>, DecodeError> {
        self.into_iter().map(F::into_value).collect()
    }
}

impl<T, F: Form<T>, const N: usize> Form<[T; N]> for [F; N] {
    fn of(items: &[T; N]) -> Self {
        items.each_ref().map(F::of)
    }

    fn into_value(self) -> Result<[T; N], DecodeError> {
        array_of(Vec::from(self).into_value()?)
    }
}

/// Arrays cannot yet be made by something that may fail, so they are made as lists.
fn array_of<T, const N: usize>(items: Vec<T>) -> Result<[T; N], DecodeError> {
    items.try_into().map_err(|_| DecodeError::Incomplete)
}

/// What derived code calls.
#[doc(hidden)]
pub mod derived {
    use super::{DecodeError, Field, Reader, Writer};

    pub fn write_items<T: Field>(items: &[T], out: &mut Writer) {
        for item in items {
            item.write(out);
        }
    }

    pub fn read_items<T: Field>(input: &mut Reader<'_>, count: usize) -> Result<Vec<T>, DecodeError> {
        (0..count).map(|_| T::read(input)).collect()
    }

    pub fn if_cut_short<T>(read: Result<T, DecodeError>, fallback: T) -> Result<T, DecodeError> {
        match read {
            Err(DecodeError::Incomplete) => Ok(fallback),
            other => other,
        }
    }
}
