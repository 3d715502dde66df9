//! Each codec reads back what it wrote, however the bytes are cut, and survives any bytes at all.

use ggz_proto::control::{Dialect, FromGame, Launch, ReportRow, ToGame};
use ggz_proto::ggzmod::{self, StatsShape, ToCore};
use ggz_proto::lobby::*;
use ggz_proto::wire::{Framing, Inbox, Message};
use ggz_proto::{Outcome, Place, Seat, TableState};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn text() -> impl Strategy<Value = String> {
    "[a-z<>&'\" \\]\t\r\né棋]{1,12}"
}

fn launch_seat() -> impl Strategy<Value = Seat> {
    prop_oneof![
        Just(Seat::Open),
        Just(Seat::Bot(String::new())),
        text().prop_map(Seat::Bot),
        text().prop_map(Seat::Reserved)
    ]
}

fn place() -> impl Strategy<Value = Place> {
    (0..9_usize, any::<bool>()).prop_map(|(number, spectator)| Place::new(number, spectator))
}

fn stats() -> impl Strategy<Value = Stats> {
    any::<(Option<[i32; 4]>, [Option<i32>; 3])>().prop_map(|(record, [rating, ranking, highscore])| Stats {
        record: record.map(|[wins, losses, ties, forfeits]| Record { wins, losses, ties, forfeits }),
        rating,
        ranking,
        highscore,
    })
}

fn request() -> impl Strategy<Value = Request> {
    let edit = prop_oneof![
        text().prop_map(TableEdit::Describe),
        vec(text(), 1..3).prop_map(TableEdit::Boot),
        vec((0..9_usize, launch_seat().prop_map(Some)), 1..3).prop_map(TableEdit::Seats),
    ];
    prop_oneof![
        (text(), text()).prop_map(|(name, password)| {
            Request::Login { kind: LoginKind::Normal, name, password: Some(Secret::new(password)), email: None }
        }),
        (text(), text()).prop_map(|(to, text)| Request::Chat { kind: ChatKind::Private, to: Some(to), text }),
        (text(), vec(launch_seat().prop_map(Some), 0..5)).prop_map(|(description, seats)| Request::Launch {
            game: Some(1),
            description,
            seats
        }),
        edit.prop_map(|edit| Request::EditTable { room: None, table: Some(2), edit }),
        text().prop_map(|player| Request::SetPermission {
            player,
            permission: Some(Permissions::CHAT_BOT),
            granted: true
        }),
        Just(Request::Reseat(Reseat::Sit(None))),
    ]
}

fn notice() -> impl Strategy<Value = Notice> {
    let table = (text(), vec(launch_seat(), 1..5), text()).prop_map(|(description, seats, fan)| TableInfo {
        id: 3,
        game: 1,
        state: TableState::Playing,
        description,
        seats,
        spectators: [(2, fan)].into(),
    });
    let player = (text(), stats()).prop_map(|(name, stats)| PlayerInfo {
        name,
        kind: PlayerKind::Host,
        table: None,
        permissions: Permissions::ADMIN,
        lag: 2,
        stats,
    });
    let game = (text(), text()).prop_map(|(name, description)| GameInfo {
        named_bots: [(name.clone(), "hard".into())].into(),
        players_allowed: [2, 4, 5].into_iter().collect(),
        name,
        description,
        ..GameInfo::default()
    });
    prop_oneof![
        vec(table, 0..3).prop_map(|tables| Notice::Tables(1, tables)),
        vec(game, 0..3).prop_map(Notice::Games),
        player.prop_map(|player| Notice::Player(0, PlayerChange::Add(player, None))),
        (place(), text()).prop_map(|(place, name)| Notice::Table {
            room: 1,
            table: 2,
            seats: 9,
            change: TableChange::Join(place, name)
        }),
        (text(), text()).prop_map(|(text, url)| Notice::Motd { text, url }),
        text().prop_map(|name| Notice::Left(LeaveReason::Boot(name))),
    ]
}

fn to_game() -> impl Strategy<Value = ToGame> {
    let launch = (any::<Option<bool>>(), text(), vec(launch_seat(), 1..5)).prop_map(|(saved, game, seats)| Launch {
        dialect: if saved.is_some() { Dialect::New } else { Dialect::Old },
        savegame: (saved == Some(true)).then(|| game.clone()),
        game,
        seats,
    });
    prop_oneof![
        launch.prop_map(ToGame::Launch),
        text().prop_map(|name| ToGame::Seat(1, Seat::Player(name))),
        proptest::option::of(text()).prop_map(|name| ToGame::Spectator(0, name)),
        (place(), place()).prop_map(|(from, to)| ToGame::Reseat { from, to }),
    ]
}

fn from_game() -> impl Strategy<Value = FromGame> {
    let row = (text(), any::<i32>()).prop_map(|(name, score)| ReportRow {
        seat: Seat::Player(name),
        team: -1,
        outcome: Outcome::Tie,
        score,
    });
    prop_oneof![
        vec(row, 0..4).prop_map(FromGame::Report),
        text().prop_map(FromGame::Savegame),
        any::<i32>().prop_map(FromGame::Bot)
    ]
}

fn decode_requests(bytes: &[u8], piece: usize) -> Result<Vec<Request>, StreamError> {
    let mut decoder = RequestDecoder::new(4096, 32);
    let mut requests = Vec::new();
    for mut input in bytes.chunks(piece) {
        while let Some(request) = decoder.decode(&mut input)? {
            requests.push(request);
        }
    }
    Ok(requests)
}

fn decode_in_pieces<M: Message>(bytes: &[u8], piece: usize) -> Vec<Option<M>> {
    let mut inbox = Inbox::default();
    let mut messages = Vec::new();
    for piece in bytes.chunks(piece) {
        inbox.push(piece);
        messages.extend(std::iter::from_fn(|| inbox.take().map(Result::ok)));
    }
    messages
}

fn reads_back<M: Message + PartialEq + std::fmt::Debug>(messages: Vec<M>, piece: usize) {
    let bytes: Vec<u8> = messages.iter().flat_map(Message::to_bytes).collect();
    assert_eq!(decode_in_pieces::<M>(&bytes, piece), messages.into_iter().map(Some).collect::<Vec<_>>());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5688), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn requests_read_back(mut requests in vec(request(), 0..5), piece in 1..40_usize) {
        requests.push(Request::Logout);
        let xml = SESSION_START.to_owned() + &requests.iter().map(Request::to_xml).collect::<String>();
        prop_assert_eq!(decode_requests(xml.trim_end().as_bytes(), piece), Ok(requests));
    }

    #[test]
    fn notices_read_back(mut notices in vec(notice(), 0..5), name in text(), piece in 1..40_usize) {
        notices.insert(0, Notice::Greeting(Greeting { name, extensions: vec!["x".into()], ..Greeting::default() }));
        let xml: String = notices.iter().map(Notice::to_xml).collect();
        let (mut decoder, mut read) = (NoticeDecoder::default(), Vec::new());
        for mut input in xml.as_bytes().chunks(piece) {
            read.extend(std::iter::from_fn(|| decoder.decode(&mut input).unwrap()));
        }
        prop_assert_eq!(read, notices);
    }

    #[test]
    fn any_text_makes_well_formed_xml(text in any::<String>()) {
        let xml = SESSION_START.to_owned() + &Request::Chat { kind: ChatKind::Private, to: Some(text.clone()), text }.to_xml();
        prop_assert_eq!(decode_requests(xml.as_bytes(), 4096).map(|requests| requests.len()), Ok(1));
    }

    #[test]
    fn damaged_xml_never_yields_more_than_was_sent(requests in vec(request(), 1..4), at in any::<prop::sample::Index>(), byte: u8) {
        let mut xml = (SESSION_START.to_owned() + &requests.iter().map(Request::to_xml).collect::<String>()).into_bytes();
        *at.get_mut(&mut xml) = byte;
        prop_assert!(decode_requests(&xml, 7).map_or(0, |read| read.len()) <= requests.len());
    }

    #[test]
    fn control_messages_read_back(to in vec(to_game(), 0..5), from in vec(from_game(), 0..5), piece in 1..20_usize) {
        reads_back(to, piece);
        reads_back(from, piece);
    }

    #[test]
    fn ggzmod_messages_read_back(name in text(), records in vec(stats(), 3), piece in 1..20_usize) {
        reads_back(vec![ToCore::Chat(name.clone()), ToCore::Sit(None), ToCore::State(ggzmod::State::Playing)], piece);
        let sent = [ggzmod::ToGame::Seat(1, Seat::Open), ggzmod::ToGame::Spectator(0, Some(name)), ggzmod::ToGame::Stats(records)];
        let (mut inbox, mut shape) = (Inbox::default(), StatsShape::default());
        for message in sent {
            inbox.push(&message.to_bytes());
            let read = inbox.take_with(Framing::Easysock, |input| ggzmod::ToGame::decode(input, shape));
            shape.note(&message);
            prop_assert_eq!(read, Some(Ok(message)));
        }
    }

    #[test]
    fn random_bytes_decode_alike_however_they_are_cut(bytes in vec(prop_oneof![4 => Just(0), 1 => 0..8_u8], 0..200), piece in 1..9_usize) {
        prop_assert_eq!(decode_in_pieces::<ToGame>(&bytes, piece), decode_in_pieces(&bytes, 200));
        prop_assert_eq!(decode_in_pieces::<FromGame>(&bytes, piece), decode_in_pieces(&bytes, 200));
        prop_assert_eq!(decode_in_pieces::<ToCore>(&bytes, piece), decode_in_pieces(&bytes, 200));
    }
}

#[test]
fn the_stream_is_read_as_leniently_as_the_original_reads_it() {
    let xml = "\u{feff}\n<session><!-- hello --><NOVELTY><enter room='0x10'/><list type='ROOM' full='TRUE'/>";
    let expected = vec![Request::Enter(Some(16)), Request::List { kind: ListKind::Room, full: true }];
    assert_eq!(decode_requests(xml.as_bytes(), 3), Ok(expected));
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
