//! Every kind of file keeps the laws, whatever is done to it.

mod laws;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const SAMPLES: [&str; 5] = [
    include_str!("samples/ggzd.conf"),
    include_str!("samples/mill.dsc"),
    include_str!("samples/mill.room"),
    include_str!("samples/module.dsc"),
    include_str!("samples/ggz.modules"),
];

/// What means something to the format, or is trimmed by one step of reading and not by another.
const MARKS: [&str; 18] =
    ["\\", "=", "[", "]", "#", ":", " ", "\t", "\r", "\u{a0}", "\u{feff}", "\x1a", "\"", "/", ".", "0", "-1", "p"];

/// Marks go at either end of a key, a value or a section's name, or take its place.
fn mistyped() -> impl Strategy<Value = String> {
    let edit = (any::<Index>(), 0..3_usize, vec(select(&MARKS), 0..4).prop_map(|marks| marks.concat()));
    (select(&SAMPLES), vec(edit, 1..5)).prop_map(|(sample, edits)| {
        let mut parts: Vec<_> = sample.split_inclusive(['=', '\n', '[', ']']).map(str::to_owned).collect();
        for (at, way, marks) in edits {
            let part = at.get_mut(&mut parts);
            let end = part.floor_char_boundary(part.len() - 1);
            part.replace_range([0..0, end..end, 0..end][way].clone(), &marks);
        }
        parts.concat()
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5688), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_mistyped_file_keeps_the_laws(files in vec(mistyped(), 1..4)) {
        for text in files.iter() { laws::configuration(text.as_bytes()); }
    }

    #[test]
    fn a_damaged_file_keeps_the_laws(sample in select(&SAMPLES), is_utf16: bool, damage in vec(any::<(Index, u8)>(), 1..6)) {
        let mut bytes: Vec<u8> = if is_utf16 { sample.encode_utf16().flat_map(u16::to_le_bytes).collect() } else { sample.into() };
        for (at, byte) in damage {
            *at.get_mut(&mut bytes) = byte;
        }
        laws::configuration(&bytes);
    }
}
