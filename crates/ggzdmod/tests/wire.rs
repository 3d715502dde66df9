//! Derived messages, byte for byte.

use std::fmt::Debug;

use ggzdmod::wire::{DecodeError, Field, Form, Inbox, Message};

const LAST_SQUARE: usize = 8;

#[derive(Clone, Debug, PartialEq, Message)]
#[wire(easysock)]
#[repr(i32)]
enum Bare {
    Nothing = -1,
    Numbers(i8, u8, i16, u16, i32, u32, bool),
    Square(#[wire(max = LAST_SQUARE)] usize) = 7,
    Names(#[wire(max = 2)] Vec<String>),
    Grid {
        size: Pair<u8>,
        #[wire(count = usize::from(size.input * size.out), as = Vec<i8>)]
        owners: Vec<Option<usize>>,
    },
    Colours([Colour; 2], (Even, bool)),
    #[wire(as = Byte)]
    Nibbles(Nibble, Nibble),
}

#[derive(Debug, PartialEq, Message)]
#[wire(dio)]
#[repr(u8)]
enum Packet {
    Rest(#[wire(as = u8)] usize, #[wire(until_end)] Vec<i16>) = 200,
    Lenient(#[wire(or = -1)] i32),
}

/// Its fields have the names of the derived code's own variables.
#[derive(Clone, Debug, PartialEq, Field)]
struct Pair<T> {
    input: T,
    out: T,
}

#[derive(Clone, Debug, PartialEq, Field)]
#[repr(i8)]
enum Colour {
    Black = -1,
    White = 1,
}

#[derive(Clone, Debug, PartialEq, Field)]
#[wire(as = i8)]
struct Even(i8);

impl Form<Even> for i8 {
    fn of(even: &Even) -> Self {
        even.0
    }

    fn into_value(self) -> Result<Even, DecodeError> {
        if self % 2 == 0 { Ok(Even(self)) } else { Err(DecodeError::Invalid("odd".into())) }
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Nibble(u8);

#[derive(Field)]
struct Byte(u8);

impl Form<(Nibble, Nibble)> for Byte {
    fn of((high, low): &(Nibble, Nibble)) -> Self {
        Self(high.0 << 4 | low.0)
    }

    fn into_value(self) -> Result<(Nibble, Nibble), DecodeError> {
        Ok((Nibble(self.0 >> 4), Nibble(self.0 & 15)))
    }
}

fn take<M: Message>(bytes: &[u8]) -> Option<Result<M, DecodeError>> {
    let mut inbox = Inbox::default();
    inbox.push(bytes);
    inbox.take()
}

#[track_caller]
fn assert_is<M: Message + Debug + PartialEq>(message: M, bytes: &[u8]) {
    assert_eq!(message.to_bytes(), bytes);
    for length in 0..bytes.len() {
        assert_eq!(take::<M>(&bytes[..length]), None, "{length} bytes");
    }
    assert_eq!(take(bytes), Some(Ok(message)));
}

#[track_caller]
fn assert_refused<M: Message + Debug>(bytes: &[u8], cause: &str) {
    assert_eq!(take::<M>(bytes).unwrap().unwrap_err().to_string(), cause);
}

#[test]
fn each_kind_of_field_has_its_bytes_and_waits_for_all_of_them() {
    assert_is(Bare::Nothing, b"\xff\xff\xff\xff");
    assert_is(
        Bare::Numbers(-2, 254, -2, 258, 3, 1 << 31, true),
        b"\0\0\0\0\xfe\xfe\xff\xfe\x01\x02\0\0\0\x03\x80\0\0\0\x01",
    );
    assert_is(Bare::Square(8), b"\0\0\0\x07\0\0\0\x08");
    assert_is(Bare::Names(vec!["a".into()]), b"\0\0\0\x08\0\0\0\x01\0\0\0\x02a\0");
    assert_is(
        Bare::Grid { size: Pair { input: 1, out: 2 }, owners: vec![None, Some(3)] },
        b"\0\0\0\x09\x01\x02\xff\x03",
    );
    assert_is(Bare::Colours([Colour::Black, Colour::White], (Even(4), false)), b"\0\0\0\x0a\xff\x01\x04\0");
    assert_is(Bare::Nibbles(Nibble(1), Nibble(2)), b"\0\0\0\x0b\x12");
    assert_is(Packet::Rest(5, vec![1, 2]), b"\0\x08\xc8\x05\0\x01\0\x02");
    assert_is(Packet::Lenient(3), b"\0\x07\xc9\0\0\0\x03");
}

#[test]
fn garbage_is_an_error_that_names_the_cause() {
    assert_refused::<Bare>(b"\0\0\0\x01", "unknown opcode of Bare: 1");
    assert_refused::<Bare>(b"\0\0\0\x07\0\0\0\x09", "9 where 0 to 8 is allowed");
    assert_refused::<Bare>(b"\0\0\0\x07\xff\xff\xff\xff", "-1 where 0 to 8 is allowed");
    assert_refused::<Bare>(b"\0\0\0\x08\0\0\0\x03", "3 where 0 to 2 is allowed");
    assert_refused::<Bare>(b"\0\0\0\x0a\0", "unknown opcode of Colour: 0");
    assert_refused::<Bare>(b"\0\0\0\x0a\x01\x01\x03", "odd");
    assert_refused::<Packet>(b"\0\x02", "the message is cut short");
    assert_refused::<Packet>(b"\0\x05\xc8\x05\0", "the message is cut short");
}

#[test]
fn a_short_packet_gives_a_fields_fallback() {
    assert_eq!(take(b"\0\x04\xc9\0"), Some(Ok(Packet::Lenient(-1))));
}
