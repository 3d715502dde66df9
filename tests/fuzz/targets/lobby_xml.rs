#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| ggz_fuzz::proto::lobby_xml(bytes));
