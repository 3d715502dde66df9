//! A tool that writes and reads messages of all three protocols.

use std::collections::BTreeMap;

use ggz_proto::control::{self, Dialect, FromGame, Launch, ReportRow, Unsent};
use ggz_proto::ggzmod::{self, StatsShape, ToCore};
use ggz_proto::lobby::*;
use ggz_proto::wire::{DecodeError, Framing, Inbox, Message, Reader, Writer, whole_messages};
use ggz_proto::{MAX_SEATS, NumberList, Outcome, Place, Seat, TableState, text};

fn exhaustive(seat: &Seat, place: Place, state: TableState, outcome: Outcome, reseat: Reseat, error: DecodeError) {
    let (Seat::Open | Seat::Bot(_) | Seat::Player(_) | Seat::Reserved(_) | Seat::Abandoned(_)) = seat;
    let (Place::Seat(_) | Place::Spectator(_)) = place;
    let (TableState::Created | TableState::Waiting | TableState::Playing | TableState::Done) = state;
    let (Outcome::Win | Outcome::Loss | Outcome::Tie | Outcome::Forfeit | Outcome::None) = outcome;
    let (Reseat::Stand | Reseat::Sit(_) | Reseat::Move(_)) = reseat;
    let (DecodeError::Incomplete | DecodeError::Invalid(_)) = error;
    let (Dialect::Old | Dialect::New) = Dialect::default();
}

fn notices() -> Vec<Notice> {
    let text = String::new;
    let record = Some(Record { wins: 0, losses: 0, ties: 0, forfeits: 0 });
    let stats = Stats { record, rating: None, ranking: None, highscore: None };
    let (kind, permissions) = (PlayerKind::Guest, Permissions::GUEST);
    let player = PlayerInfo { name: text(), kind, table: None, permissions, lag: 1, stats };
    let room = RoomInfo { id: 0, name: text(), plain_name: text(), game: None, players: 0, description: text() };
    let (state, spectators) = (TableState::Done, BTreeMap::new());
    let table = TableInfo { id: 1, game: 0, state, description: text(), seats: Vec::new(), spectators };
    let game = GameInfo {
        id: 0,
        name: text(),
        version: text(),
        engine: text(),
        protocol_version: text(),
        players_allowed: NumberList::parse("2..4").0,
        bots_allowed: [MAX_SEATS].into_iter().collect(),
        spectators: true,
        peers: false,
        named_bots: BTreeMap::new(),
        page: text(),
        author: text(),
        homepage: text(),
        description: text(),
    };
    let players = vec![PastPlayer { name: text(), kind, outcome: Outcome::Win, score: 0 }];
    let greeting = Greeting {
        software: text(),
        name: text(),
        version: VERSION,
        full: false,
        tls: false,
        chat_length: 0,
        extensions: vec![RESUME_EXTENSION.into()],
    };
    vec![
        Notice::Greeting(greeting),
        Notice::Result { action: Action::Login, code: Code::Ok, detail: None },
        Notice::Motd { text: text(), url: text() },
        Notice::Games(vec![game]),
        Notice::Room(RoomChange::Add(room)),
        Notice::Player(0, PlayerChange::Add(player, None)),
        Notice::Table { room: 0, table: 1, seats: 0, change: TableChange::Add(table) },
        Notice::Chat { kind: ChatKind::Normal, from: text(), text: text() },
        Notice::Joined { table: 1, spectator: false },
        Notice::Left(LeaveReason::GameOver),
        Notice::Info(vec![PlayerDetails { seat: 0, real_name: text(), photo: text(), host: text() }]),
        Notice::Rankings(vec![Ranking { position: 1, name: text(), score: 0, stats }]),
        Notice::History(text(), vec![PastMatch { game: text(), ended_at: 0, players }]),
        Notice::Waiting { present: 1, seats: 2, bots_offered: false },
    ]
}

fn requests() -> Vec<Request> {
    let text = String::new;
    vec![
        Request::Login { kind: LoginKind::Guest, name: text(), password: None, email: None },
        Request::Channel { player: text(), token: Some(Secret::new("")) },
        Request::List { kind: ListKind::Room, full: true },
        Request::Chat { kind: ChatKind::Beep, to: None, text: text() },
        Request::Admin { action: Some(AdminAction::Gag), player: text(), reason: None },
        Request::SetPermission { player: text(), permission: Permissions::from_keyword("chat_bot"), granted: true },
        Request::Launch { game: None, description: text(), seats: vec![Seat::from_keyword("open", "")] },
        Request::Join { table: None, seat: None, spectator: false },
        Request::Leave { force: false, spectator: false },
        Request::EditTable { room: None, table: None, edit: TableEdit::Describe(text()) },
        Request::QuickMatch(MatchStep::Seek(None)),
    ]
}

fn binary() -> Result<(), DecodeError> {
    let launch = Launch { dialect: Dialect::New, game: "g".into(), savegame: None, seats: vec![Seat::Open] };
    let row = ReportRow { seat: Seat::Open, team: 0, outcome: Outcome::Tie, score: 0 };
    let unsent = Unsent { name: String::new(), continues: false, bytes: Vec::new() };
    let mut inbox = Inbox::default();
    inbox.push(&FromGame::Report(vec![row]).to_bytes());
    inbox.push(&FromGame::Unsent(unsent).to_bytes());
    inbox.push(&control::ToGame::Launch(launch).to_bytes());
    inbox.push(&control::ToGame::Reseat { from: Place::Seat(0), to: Place::Spectator(0) }.to_bytes());
    inbox.push(&ggzmod::ToGame::Player { name: String::new(), spectator: false, number: None }.to_bytes());
    println!("{} {:?}", whole_messages::<ToCore>(inbox.pending()), inbox.take::<FromGame>());
    let shape = StatsShape { seats: 0, spectators: 0 };
    inbox.take_with(Framing::Easysock, |input| ggzmod::ToGame::decode(input, shape));

    let mut out = Writer::default();
    out.int(1).char(2).count(3).string("four").bytes(b"5");
    let bytes = out.into_bytes();
    let mut input = Reader::new(&bytes);
    let _: (i32, i8, usize, String, &[u8]) =
        (input.int()?, input.char()?, input.count(3)?, input.string()?, input.rest());
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    exhaustive(&Seat::Open, Place::Seat(0), TableState::Done, Outcome::Win, Reseat::Stand, DecodeError::Incomplete);
    let mut decoder = NoticeDecoder::default();
    for notice in notices() {
        println!("{:?} {}", decoder.decode(&mut notice.to_xml().as_bytes())?, notice.redacted().to_json());
    }
    for request in requests() {
        let xml = SESSION_START.to_owned() + &request.to_xml();
        println!("{:?} {:?}", RequestDecoder::new(999, 9).decode(&mut xml.as_bytes())?, request.action());
    }
    println!("{}", text::printable(text::truncated(&Request::from_json(r#"{"type":"motd"}"#)?.to_xml(), 9)));
    Ok(binary()?)
}
