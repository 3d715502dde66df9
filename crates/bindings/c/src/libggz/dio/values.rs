//! The values in a packet.

use std::ffi::{c_char, c_int, c_uint};

use ggz_proto::wire::{DecodeError, Field, MAX_MESSAGE, Reader};

use super::Dio;
use crate::ffi::{Handle, In, Out, Text, until_nul};
use crate::libggz::memory;

/// It is zero if the packet does not have it.
fn get<T: Field + Default>(dio: Handle<Dio>) -> T {
    dio.with(None, |dio| dio.read(T::read)).unwrap_or_default()
}

fn put(dio: Handle<Dio>, value: &impl Field) {
    dio.with((), |dio| dio.write(|out| value.write(out)));
}

/// Unlike [`Reader::string`], it leaves bytes that are not UTF-8 as they are.
fn raw_string(input: &mut Reader<'_>) -> Result<Vec<u8>, DecodeError> {
    let length = input.count(MAX_MESSAGE)?;
    Ok(until_nul(input.bytes(length)?).to_vec())
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_get_char(dio: Handle<Dio>, out: Out<c_char>) {
    out.set(get(dio));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_get_int(dio: Handle<Dio>, out: Out<c_int>) {
    out.set(get(dio));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_get_uint8(dio: Handle<Dio>, out: Out<c_int>) {
    out.set(get::<u8>(dio).into());
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_get_uint16(dio: Handle<Dio>, out: Out<c_int>) {
    out.set(get::<u16>(dio).into());
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_get_uint32(dio: Handle<Dio>, out: Out<c_uint>) {
    out.set(get(dio));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_get_sint8(dio: Handle<Dio>, out: Out<c_int>) {
    out.set(get::<i8>(dio).into());
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_get_sint16(dio: Handle<Dio>, out: Out<c_int>) {
    out.set(get::<i16>(dio).into());
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_get_sint32(dio: Handle<Dio>, out: Out<c_int>) {
    out.set(get(dio));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_get_bool8(dio: Handle<Dio>, out: Out<bool>) {
    out.set(get(dio));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_get_bool32(dio: Handle<Dio>, out: Out<bool>) {
    out.set(get::<i32>(dio) != 0);
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_get_memory(dio: Handle<Dio>, buffer: Out<u8>, size: usize) {
    let bytes = dio.with(None, |dio| dio.read(|input| input.bytes(size).map(<[u8]>::to_vec)));
    // SAFETY: the header asks for a buffer of that size.
    unsafe { buffer.fill(size, &bytes.unwrap_or_default()) }
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_get_string(dio: Handle<Dio>, buffer: Out<u8>, size: usize) {
    let text = dio.with(None, |dio| dio.read(raw_string));
    // SAFETY: the header asks for a buffer of that size.
    unsafe { buffer.set_text(size, &text.unwrap_or_default()) }
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_get_string_alloc(dio: Handle<Dio>, out: Out<*mut c_char>) {
    // Games do not expect null, so a string that is missing is empty.
    let text = dio.with(None, |dio| dio.read(raw_string)).unwrap_or_default();
    if !out.is_null() {
        out.set(memory::copy_text(&text, "a string of a packet"));
    }
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_put_char(dio: Handle<Dio>, value: c_char) {
    put(dio, &value);
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_put_int(dio: Handle<Dio>, value: c_int) {
    put(dio, &value);
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_put_uint8(dio: Handle<Dio>, value: c_int) {
    put(dio, &(value as u8));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_put_uint16(dio: Handle<Dio>, value: c_int) {
    put(dio, &(value as u16));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_put_uint32(dio: Handle<Dio>, value: c_int) {
    put(dio, &value);
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_put_sint8(dio: Handle<Dio>, value: c_int) {
    put(dio, &(value as i8));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_put_sint16(dio: Handle<Dio>, value: c_int) {
    put(dio, &(value as i16));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_put_sint32(dio: Handle<Dio>, value: c_int) {
    put(dio, &value);
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_put_bool8(dio: Handle<Dio>, value: bool) {
    put(dio, &value);
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_put_bool32(dio: Handle<Dio>, value: bool) {
    put(dio, &i32::from(value));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_put_memory(dio: Handle<Dio>, bytes: In<u8>, size: usize) {
    // SAFETY: the header asks for that many.
    let bytes = unsafe { bytes.take(size) }.unwrap_or_default();
    dio.with((), |dio| dio.write(|out| _ = out.bytes(bytes)));
}

#[unsafe(no_mangle)]
extern "C" fn ggz_dio_put_string(dio: Handle<Dio>, text: Text) {
    dio.with((), |dio| dio.write(|out| _ = out.count(text.bytes().len() + 1).bytes(text.bytes()).char(0)));
}
