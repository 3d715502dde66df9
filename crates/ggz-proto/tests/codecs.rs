//! Each codec reads back what it wrote, however the bytes are cut, and survives any bytes at all.

mod laws;
mod messages;

use std::collections::BTreeSet;

use ggz_proto::MAX_SEATS;
use ggz_proto::control::{FromGame, ToGame, Unsent};
use ggz_proto::ggzmod::{self, StatsShape, ToCore};
use ggz_proto::lobby::*;
use ggz_proto::wire::{DecodeError, MAX_MESSAGE, Message, Reader};
use laws::{Sample, WHOLE};
use messages::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};
use serde_json::{Value, json};

fn decode_requests(bytes: &[u8], piece: usize) -> Result<Vec<Request>, StreamError> {
    let (requests, error) = laws::requests(bytes, piece, 4096);
    error.map_or(Ok(requests), Err)
}

fn session(requests: &[Request]) -> String {
    SESSION_START.to_owned() + &requests.iter().map(Request::to_xml).collect::<String>()
}

fn bytes_of<M: Message>(messages: &[M]) -> Vec<u8> {
    messages.iter().flat_map(Message::to_bytes).collect()
}

fn reads_back<M: Message + PartialEq + std::fmt::Debug>(messages: Vec<M>, piece: usize) {
    assert_eq!(laws::messages::<M>(&bytes_of(&messages), piece), messages.into_iter().map(Ok).collect::<Vec<_>>());
}

/// Good bytes with a few changed, which reach much further into a decoder than random ones.
fn damaged(good: impl Strategy<Value = Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![0..10_u8, b'0'..=b'9', any::<u8>()];
    (good, vec((any::<Index>(), byte), 1..4)).prop_map(|(mut bytes, damage)| {
        for (at, byte) in damage.into_iter() {
            *at.get_mut(&mut bytes) = byte;
        }
        bytes
    })
}

/// Adds the JSON pointer of `value`, and those of all values inside it.
fn pointers(value: &Value, pointer: String, all: &mut Vec<String>) {
    for (key, inner) in value.as_object().into_iter().flatten() {
        pointers(inner, format!("{pointer}/{key}"), all);
    }
    for (index, inner) in value.as_array().into_iter().flatten().enumerate() {
        pointers(inner, format!("{pointer}/{index}"), all);
    }
    all.push(pointer);
}

/// A value of the same type that XML may not be able to say.
fn odd_value(value: &Value, choice: usize) -> Value {
    match value {
        Value::String(_) => json!(["", "a\0\x1b", "\u{fffe}\u{ffff}\r\n\t", " "][choice]),
        Value::Number(_) => json!([0, i64::MAX as u64, i64::MAX as u64 + 1, u64::MAX][choice]),
        Value::Array(items) => match (choice, items.first()) {
            (0, Some(first)) => json!(vec![first; MAX_SEATS]),
            (1, Some(first)) => json!(vec![first; MAX_SEATS + 1]),
            (2, _) => json!(["chat_bot", "join_table"]),
            _ => json!([]),
        },
        _ => value.clone(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5688), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn requests_read_back(mut requests in vec(request(), 0..8), piece in 1..40_usize) {
        requests.push(Request::Logout);
        requests.iter().for_each(laws::request_reads_back);
        prop_assert_eq!(decode_requests(session(&requests).as_bytes(), piece), Ok(requests));
    }

    #[test]
    fn notices_read_back(first in greeting(), notices in vec(notice(), 0..8), piece in 1..40_usize) {
        let notices = [vec![first], notices, vec![Notice::End]].concat();
        notices.iter().for_each(laws::notice_reads_back);
        let xml: String = notices.iter().map(Notice::to_xml).collect();
        prop_assert_eq!(laws::notices(xml.as_bytes(), piece), (notices, None));
    }

    #[test]
    fn json_says_no_more_than_xml(request in request(), oddities in vec((any::<Index>(), 0..4_usize), 1..4)) {
        let mut json = serde_json::to_value(&request).unwrap();
        for (at, choice) in oddities {
            let mut places = Vec::new();
            pointers(&json["data"], "/data".into(), &mut places);
            if let Some(value) = json.pointer_mut(at.get::<String>(&places)) {
                *value = odd_value(value, choice);
            }
        }
        // Some oddities, such as an empty keyword, make no request at all.
        if let Ok(raw) = serde_json::from_value::<Request>(json.clone()) {
            let (by_xml, _) = laws::requests(session(&[raw]).as_bytes(), WHOLE, usize::MAX);
            prop_assert_eq!(vec![Request::from_json(&json.to_string()).unwrap()], by_xml);
        }
    }

    #[test]
    fn any_text_makes_well_formed_xml(text in any::<String>()) {
        let xml = session(&[Request::Chat { kind: ChatKind::Private, to: Some(text.clone()), text }]);
        prop_assert_eq!(decode_requests(xml.as_bytes(), 4096).map(|requests| requests.len()), Ok(1));
    }

    #[test]
    fn any_prolog_is_skipped(
        prolog in vec(select(&[
            "\u{feff}", " ", "\r\n", "\t", "<?xml version='1.0'?>", "<?xml-stylesheet href='a'?>",
            "<?xml version=\"1.1\" encoding=\"ISO-8859-1\" standalone=\"no\" ?>",
        ]), 0..5),
        request in request(),
        piece in 1..9_usize,
    ) {
        let xml = format!("{}<SESSION>{}", prolog.concat(), request.to_xml());
        prop_assert_eq!(decode_requests(xml.as_bytes(), piece), Ok(vec![request]));
    }

    #[test]
    fn damaged_xml_never_yields_more_than_was_sent(requests in vec(request(), 1..4), at in any::<Index>(), byte: u8) {
        let mut xml = session(&requests).into_bytes();
        *at.get_mut(&mut xml) = byte;
        prop_assert!(laws::requests(&xml, 7, 4096).0.len() <= requests.len());
    }

    #[test]
    fn damaged_lobby_messages_keep_the_laws(
        requests in damaged(vec(request(), 1..4).prop_map(|requests| session(&requests).into())),
        notice in damaged(notice().prop_map(|notice| format!("<SESSION>{}", notice.to_xml()).into())),
        json in damaged(request().prop_map(|request| serde_json::to_vec(&request).unwrap())),
    ) {
        laws::lobby_xml(&requests);
        laws::lobby_xml(&notice);
        laws::lobby_json(&json);
    }

    #[test]
    fn control_messages_read_back(to in vec(to_game(), 0..5), from in vec(from_game(), 0..5), piece in 1..20_usize) {
        reads_back(to, piece);
        reads_back(from, piece);
    }

    #[test]
    fn ggzmod_messages_read_back(to_core in vec(to_core(), 0..5), to_game in to_game_client(), piece in 1..20_usize) {
        reads_back(to_core, piece);
        let bytes: Vec<u8> = to_game.iter().flat_map(ggzmod::ToGame::to_bytes).collect();
        prop_assert_eq!(laws::ggzmod_to_game(&bytes, piece), to_game.into_iter().map(Ok).collect::<Vec<_>>());
    }

    #[test]
    fn damaged_binary_messages_keep_the_laws(bytes in damaged(prop_oneof![
        vec(to_game(), 1..4).prop_map(|messages| bytes_of(&messages)),
        vec(from_game(), 1..4).prop_map(|messages| bytes_of(&messages)),
        vec(to_core(), 1..4).prop_map(|messages| bytes_of(&messages)),
        to_game_client().prop_map(|messages| messages.iter().flat_map(ggzmod::ToGame::to_bytes).collect()),
        vec(prop_oneof![4 => Just(0), 1 => 0..11_u8], 1..200),
    ])) {
        laws::control(&bytes);
        laws::ggzmod(&bytes);
        laws::wire(&bytes);
    }
}

#[test]
fn unsent_pieces_replace_what_was_owed_before() {
    for length in [0, 1, 32 << 10, (32 << 10) + 1, 100_000] {
        let rest: Vec<u8> = (0..=250).cycle().take(length).collect();
        let (pieces, mut owed) = (Unsent::pieces("alice", &rest), b"earlier".to_vec());
        for piece in pieces.iter() {
            piece.add_to(&mut owed);
        }
        assert_eq!(owed, rest);
        reads_back(pieces.into_iter().map(FromGame::Unsent).collect(), 4096);
    }
}

/// A new message must get a strategy, or the tests above would pass without it.
#[test]
fn the_strategies_make_every_message() {
    fn samples<S: Strategy>(strategy: S) -> impl Iterator<Item = S::Value> {
        let mut runner = TestRunner::deterministic();
        (0..20_000).map(move |_| strategy.new_tree(&mut runner).unwrap().current())
    }
    fn has_every_type<M: serde::Serialize + serde::de::DeserializeOwned>(made: impl Iterator<Item = M>) {
        let name = |message| serde_json::to_value(message).unwrap()["type"].as_str().unwrap().to_owned();
        assert_eq!(made.map(name).collect::<BTreeSet<_>>(), variants::<M>(r#"{"type":"?"}"#).into_iter().collect());
    }
    fn has_every_opcode<M>(made: impl Iterator<Item = Vec<u8>>, decode: fn(&mut Reader<'_>) -> Result<M, DecodeError>) {
        let is_known = |&opcode: &i32| {
            decode(&mut Reader::new(&opcode.to_be_bytes())).err() != Some(DecodeError::unknown("opcode", opcode))
        };
        let opcodes: BTreeSet<_> = made.map(|bytes| Reader::new(&bytes).int().unwrap()).collect();
        assert_eq!(opcodes, (0..256).filter(is_known).collect());
    }
    has_every_type(samples(request()).chain([Request::Logout]));
    has_every_type(samples(notice()).chain(samples(greeting()).take(1)).chain([Notice::End]));
    has_every_type(samples(table_event()));
    has_every_opcode(samples(to_game()).map(|message| message.to_bytes()), ToGame::decode);
    has_every_opcode(samples(from_game()).map(|message| message.to_bytes()), FromGame::decode);
    has_every_opcode(samples(to_core()).map(|message| message.to_bytes()), ToCore::decode);
    has_every_opcode(samples(to_game_client()).flatten().map(|message| message.to_bytes()), |input| {
        ggzmod::ToGame::decode(input, StatsShape::default())
    });
}

#[test]
fn the_stream_is_read_as_leniently_as_the_original_reads_it() {
    let xml = "\u{feff}\n<session><!-- hello --><NOVELTY><enter room='0x10'/><list type='ROOM' full='TRUE'/>";
    let expected = vec![Request::Enter(Some(16)), Request::List { kind: ListKind::Room, full: true }];
    assert_eq!(decode_requests(xml.as_bytes(), 3), Ok(expected));
}

#[test]
fn a_table_event_that_is_unknown_or_lacks_a_part_is_passed_over() {
    let xml = "<SESSION><TABLEEVENT TYPE='novelty' NAME='al'><PING/></TABLEEVENT>\
        <TABLEEVENT TYPE='seat_held' NAME='al'/><TABLEEVENT TYPE='forfeited' NAME='bo'/>";
    let known = Notice::TableEvent(TableEvent::Forfeited { name: "bo".into() });
    assert_eq!(laws::notices(xml.as_bytes(), WHOLE), (vec![known], None));
}

#[test]
fn bytes_after_the_closing_tag_are_left_alone() {
    let (mut decoder, mut input) = (RequestDecoder::new(99, 32), &b"<SESSION></SESSION>\n<PONG/>"[..]);
    assert_eq!(decoder.decode(&mut input), Ok(Some(Request::Logout)));
    assert_eq!(decoder.decode(&mut input), Ok(None));
    assert_eq!(input, b"\n<PONG/>");
}

#[test]
fn size_and_depth_are_bounded() {
    let long = format!("<SESSION><CHAT>{}", "x".repeat(5000));
    assert_eq!(decode_requests(long.as_bytes(), 100), Err(StreamError::TooLong(4096)));
    assert_eq!(decode_requests("<A>".repeat(40).as_bytes(), 100), Err(StreamError::TooDeep(32)));
    let many = format!("<SESSION>{}", "<PONG/>".repeat(5000));
    assert_eq!(decode_requests(many.as_bytes(), 100).unwrap().len(), 5000);
}

#[test]
fn passwords_are_hidden_from_debug_output_and_dumps() {
    let password = Some(Secret::new("Plum-4-tree"));
    let login = Request::Login { kind: LoginKind::Normal, name: "alice".into(), password, email: None };
    assert!(login.to_xml().contains("Plum"));
    assert!(!format!("{login:?} {}", login.redacted().to_xml()).contains("Plum"));
}

#[test]
fn a_launch_without_seats_is_refused() {
    // Its two layouts could not be told apart, and the old one would seem cut short.
    for rest in [&[0; 9][..], b"\0\0\0\x02s\0\0\0\0\0\0\0\0\0"] {
        let bytes = [b"\0\0\0\0\0\0\0\x02g\0", rest].concat();
        assert_eq!(
            laws::messages::<ToGame>(&bytes, WHOLE)[0],
            Err(DecodeError::Invalid("a table without seats".into()))
        );
    }
}

#[test]
fn the_size_limit_does_not_depend_on_how_a_message_arrives() {
    for (length, fits) in [(MAX_MESSAGE, true), (MAX_MESSAGE + 1, false), (MAX_MESSAGE + 30_000, false)] {
        let bytes = Sample::<false>::Bytes(vec![b'*'; length - 5]).to_bytes();
        assert_eq!(laws::messages::<Sample<false>>(&bytes, WHOLE)[0].is_ok(), fits, "{length}");
        laws::wire(&bytes);
        laws::wire(&bytes[..length - 1]);
        laws::wire(&[&bytes[..], b"\nnext\n"].concat());
    }
}

/// The XML parser has a buffer of 8 KiB, which the fuzzer's inputs do not fill.
#[test]
fn long_texts_attributes_and_comments_keep_the_laws() {
    for length in 8188..8195 {
        for end in ["x", "棋", "&amp;", "\r\n", "]]"] {
            let long = "x".repeat(length) + end;
            laws::lobby_xml(format!("<SESSION><CHAT>{long}</CHAT><PING ID='{long}'/>").as_bytes());
            laws::lobby_xml(format!("<SESSION><CHAT><![CDATA[{long}]]></CHAT><!--{long}--><PING/>").as_bytes());
        }
    }
}

#[test]
fn what_xml_allows_and_a_cut_character_are_read_however_the_bytes_arrive() {
    let chat = |text: &str| Request::Chat { kind: ChatKind::Normal, to: None, text: text.into() };
    let long = format!("<CHAT TYPE='normal' X='{}'>a</CHAT>", "x".repeat(9000));
    let cases: [(&[u8], &str); 7] = [
        (b"<?note a>b ??><CHAT TYPE='normal'>a</CHAT>", "a"),
        (b"<CHAT TYPE='normal'>a<?note?>b</CHAT>", "ab"),
        (b"<CHAT TYPE='normal'><![CDATA[<?a?>]>]]]><!-- <? -->b</CHAT>", "<?a?>]>]b"),
        (b"<CHAT TYPE='normal'>\xc3\xa9\xe2\x82</CHAT>", "é\u{fffd}"),
        (b"<CHAT TYPE='normal'><![CDATA[a\xf0\x9f]]></CHAT>", "a\u{fffd}"),
        (b"<x:PONG/><CHAT TYPE='normal' x:TYPE='beep'>a</CHAT>", "a"),
        (long.as_bytes(), "a"),
    ];
    for (bytes, text) in cases {
        for piece in [1, 2, 7, 10_000] {
            let mut decoder = RequestDecoder::new(32 << 10, 32);
            let mut read = Vec::new();
            for mut input in [b"<SESSION>", bytes].concat().chunks(piece) {
                while let Some(request) = decoder.decode(&mut input).unwrap() {
                    read.push(request);
                }
            }
            assert_eq!(read, [chat(text)], "{:.80}", String::from_utf8_lossy(bytes));
        }
    }
    assert!(decode_requests(b"<SESSION><PING ID='1' id='2'/>", 3).is_err());
}
