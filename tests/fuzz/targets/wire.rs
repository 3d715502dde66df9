#![no_main]

use ggz_proto::wire::MAX_MESSAGE;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The fuzzer seldom grows an input as far as the size limit, so `***` stands for nearly all of it.
    match bytes.windows(3).position(|three| three == b"***") {
        Some(at) => ggz_fuzz::proto::wire(&[&bytes[..at], &[b'*'; MAX_MESSAGE - 16], &bytes[at + 3..]].concat()),
        None => ggz_fuzz::proto::wire(bytes),
    }
});
