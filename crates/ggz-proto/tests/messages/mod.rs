//! Strategies for every message, with the values that its protocol can carry.

use ggz_proto::control::{Dialect, FromGame, Launch, MatchTerms, ReportRow, Sleep, ToGame, Unsent};
use ggz_proto::ggzmod::{self, State, StatsShape, ToCore};
use ggz_proto::lobby::*;
use ggz_proto::{MAX_SEATS, NumberList, Outcome, Place, Seat, TableState};
use proptest::collection::{btree_map, vec};
use proptest::option::of as maybe;
use proptest::prelude::*;
use proptest::sample::select;

/// Builds a struct or a variant from a strategy for each field.
macro_rules! fields {
    ($($name:ident)::+ { $($field:ident: $strategy:expr),+ $(,)? }) => {
        ($($strategy,)+).prop_map(|($($field,)+)| $($name)::+ { $($field),+ }).boxed()
    };
}

mod personal;

pub fn text() -> BoxedStrategy<String> {
    let letters: Vec<char> = "abz<>&'\" ]\t\r\né棋".chars().collect();
    vec(select(letters), 1..12).prop_map(String::from_iter).boxed()
}

fn text_or_none() -> impl Strategy<Value = String> {
    maybe(text()).prop_map(Option::unwrap_or_default)
}

fn secret() -> impl Strategy<Value = Secret> {
    text().prop_map(Secret::new)
}

fn number() -> impl Strategy<Value = usize> {
    0..MAX_SEATS
}

fn flag() -> impl Strategy<Value = bool> {
    any::<bool>()
}

fn int() -> impl Strategy<Value = i32> {
    any::<i32>()
}

fn few<S: Strategy>(item: S) -> impl Strategy<Value = Vec<S::Value>> {
    vec(item, 0..3)
}

fn launch_seat() -> impl Strategy<Value = Seat> {
    prop_oneof![Just(Seat::Open), text_or_none().prop_map(Seat::Bot), text().prop_map(Seat::Reserved)]
}

fn seat() -> impl Strategy<Value = Seat> {
    prop_oneof![launch_seat(), text().prop_map(Seat::Player), text().prop_map(Seat::Abandoned)]
}

fn place() -> impl Strategy<Value = Place> {
    (number(), flag()).prop_map(|(number, spectator)| Place::new(number, spectator))
}

fn table_state() -> impl Strategy<Value = TableState> {
    select(&[TableState::Created, TableState::Waiting, TableState::Playing, TableState::Done])
}

fn outcome() -> impl Strategy<Value = Outcome> {
    select(&[Outcome::Win, Outcome::Loss, Outcome::Tie, Outcome::Forfeit, Outcome::None])
}

/// The names of an enum's variants, which serde lists when it is given another.
pub fn variants<T: serde::de::DeserializeOwned>(unknown: &str) -> Vec<String> {
    let error = serde_json::from_str::<T>(unknown).err().expect("the variant is unknown").to_string();
    error.split('`').skip(3).step_by(2).map(str::to_owned).collect()
}

fn keyword<T: serde::de::DeserializeOwned + Clone + std::fmt::Debug + 'static>() -> impl Strategy<Value = T> {
    let words = variants::<T>("\"?\"").into_iter();
    select(words.map(|word| serde_json::from_value(word.into()).unwrap()).collect::<Vec<T>>())
}

fn permissions() -> impl Strategy<Value = Permissions> {
    any::<u32>().prop_map(Permissions::from_bits_truncate)
}

fn stats() -> impl Strategy<Value = Stats> {
    let record = fields!(Record { wins: int(), losses: int(), ties: int(), forfeits: int() });
    fields!(Stats { record: maybe(record), rating: maybe(int()), ranking: maybe(int()), highscore: maybe(int()) })
}

fn details() -> impl Strategy<Value = PlayerDetails> {
    fields!(PlayerDetails { seat: number(), real_name: text_or_none(), photo: text_or_none(), host: text_or_none() })
}

fn ranking(stats: impl Strategy<Value = Stats> + 'static) -> impl Strategy<Value = Ranking> {
    fields!(Ranking { position: number(), name: text(), score: int(), stats: stats })
}

/// Any request but the logout, after which nothing is read.
pub fn request() -> impl Strategy<Value = Request> {
    use Request as R;
    let edit = prop_oneof![
        text_or_none().prop_map(TableEdit::Describe),
        vec(text(), 1..3).prop_map(TableEdit::Boot),
        vec((number(), maybe(seat())), 1..3).prop_map(TableEdit::Seats),
    ];
    let reseat =
        prop_oneof![Just(Reseat::Stand), maybe(number()).prop_map(Reseat::Sit), number().prop_map(Reseat::Move)];
    let step =
        prop_oneof![maybe(number()).prop_map(MatchStep::Seek), select(&[MatchStep::AcceptBots, MatchStep::Cancel])];
    let permission = select(Permissions::all().iter().collect::<Vec<_>>());
    prop_oneof![
        select(&[R::StartTls, R::ResumeToken, R::ChannelToken, R::Motd, R::Pong, R::Rankings, R::TableEvents]),
        text_or_none().prop_map(R::Language),
        fields!(R::Login { kind: keyword(), name: text(), password: secret().prop_map(Some), email: maybe(text()) }),
        fields!(R::Login { kind: Just(LoginKind::Guest), name: text(), password: Just(None), email: Just(None) }),
        fields!(R::Channel { player: text(), token: maybe(secret()) }),
        fields!(R::List { kind: keyword(), full: flag() }),
        maybe(number()).prop_map(R::Enter),
        fields!(R::Chat { kind: keyword(), to: maybe(text()), text: text_or_none() }),
        maybe(text_or_none()).prop_map(R::Ping),
        fields!(R::Admin { action: maybe(keyword()), player: text(), reason: maybe(text()) }),
        fields!(R::SetPermission { player: text(), permission: maybe(permission), granted: flag() }),
        fields!(R::Launch { game: maybe(number()), description: text_or_none(), seats: few(maybe(seat())) }),
        fields!(R::Join { table: maybe(number()), seat: maybe(number()), spectator: flag() }),
        fields!(R::Leave { force: flag(), spectator: flag() }),
        reseat.prop_map(R::Reseat),
        fields!(R::EditTable { room: maybe(number()), table: maybe(number()), edit: edit }),
        maybe(number()).prop_map(R::Info),
        number().prop_map(R::Leaderboard),
        text().prop_map(R::History),
        step.prop_map(R::QuickMatch),
        text().prop_map(R::Matches),
        Just(R::Overview),
        text().prop_map(R::TablesOf),
        any::<u8>().prop_map(R::OpenChannel),
        fields!(R::Replay { id: number(), page: number() }),
        personal::request(),
    ]
}

pub fn greeting() -> impl Strategy<Value = Notice> {
    let greeting = fields!(Greeting {
        software: text(),
        name: text(),
        version: any::<u32>(),
        full: flag(),
        tls: flag(),
        chat_length: number(),
        extensions: few(text()),
    });
    greeting.prop_map(Notice::Greeting)
}

fn game() -> impl Strategy<Value = GameInfo> {
    let counts = || vec(1..9_usize, 0..6).prop_map(NumberList::from_iter);
    let about = proptest::array::uniform4(text_or_none());
    let parts = (number(), proptest::array::uniform4(text()), [counts(), counts()], any::<[bool; 2]>(), about);
    (parts, btree_map(text(), text(), 0..3)).prop_map(|((id, names, counts, flags, about), named_bots)| {
        let ([name, version, engine, protocol_version], [page, author, homepage, description]) = (names, about);
        let ([players_allowed, bots_allowed], [spectators, peers]) = (counts, flags);
        GameInfo {
            id,
            name,
            version,
            engine,
            protocol_version,
            players_allowed,
            bots_allowed,
            spectators,
            peers,
            named_bots,
            page,
            author,
            homepage,
            description,
        }
    })
}

fn room() -> impl Strategy<Value = RoomInfo> {
    fields!(RoomInfo {
        id: number(),
        name: text(),
        plain_name: text(),
        game: maybe(number()),
        players: number(),
        description: text_or_none(),
    })
}

fn player() -> impl Strategy<Value = PlayerInfo> {
    fields!(PlayerInfo {
        name: text(),
        kind: keyword(),
        table: maybe(number()),
        permissions: permissions(),
        lag: 1..=5_u8,
        stats: stats(),
    })
}

fn table() -> impl Strategy<Value = TableInfo> {
    fields!(TableInfo {
        id: number(),
        game: number(),
        state: table_state(),
        description: text_or_none(),
        seats: few(seat()),
        spectators: btree_map(number(), text(), 0..3),
    })
}

fn update() -> impl Strategy<Value = Notice> {
    let of_player = prop_oneof![
        (player(), maybe(number())).prop_map(|(player, from)| PlayerChange::Add(player, from)),
        (text(), maybe(number())).prop_map(|(name, to)| PlayerChange::Delete(name, to)),
        player().prop_map(|player| PlayerChange::Lag(player.name, player.lag)),
        player().prop_map(|player| PlayerChange::Permissions(player.name, player.kind, player.permissions)),
        player().prop_map(|player| PlayerChange::Stats(player.name, player.stats)),
    ];
    let of_room = prop_oneof![
        fields!(RoomChange::Players { room: number(), players: number() }),
        room().prop_map(RoomChange::Add),
        number().prop_map(RoomChange::Close),
        number().prop_map(RoomChange::Delete),
    ];
    let of_table = prop_oneof![
        (place(), text()).prop_map(|(place, name)| TableChange::Join(place, name)),
        (place(), text()).prop_map(|(place, name)| TableChange::Leave(place, name)),
        (number(), seat()).prop_map(|(number, seat)| TableChange::Seat(number, seat)),
        table_state().prop_map(TableChange::State),
        text_or_none().prop_map(TableChange::Describe),
        Just(TableChange::Delete),
    ];
    prop_oneof![
        (number(), of_player).prop_map(|(room, change)| Notice::Player(room, change)),
        of_room.prop_map(Notice::Room),
        fields!(Notice::Table { room: number(), table: number(), seats: number(), change: of_table }),
        (number(), table(), flag()).prop_map(|(room, info, is_new)| Notice::Table {
            room,
            table: info.id,
            seats: info.seats.len(),
            change: if is_new { TableChange::Add(info) } else { TableChange::Resize(info) },
        }),
    ]
}

pub fn table_event() -> impl Strategy<Value = TableEvent> {
    prop_oneof![
        fields!(TableEvent::SeatHeld { name: text(), seconds: any::<u32>().prop_map(u64::from) }),
        fields!(TableEvent::BotTookSeat { name: text() }),
        fields!(TableEvent::Forfeited { name: text() }),
        fields!(TableEvent::MatchUnderWay { rated: flag() }),
        select(&[TableEvent::MatchOver, TableEvent::MatchAborted]),
        fields!(TableEvent::LeavingCost { cost: keyword() }),
        fields!(TableEvent::Host { name: text() }),
        fields!(TableEvent::TimeShort { name: text(), seconds: any::<u32>().prop_map(u64::from) }),
        fields!(TableEvent::OutOfTime { name: text() }),
        fields!(TableEvent::Declined { name: text() }),
        fields!(TableEvent::Private { invitation: text() }),
        Just(TableEvent::MovedElsewhere),
    ]
}

/// Any notice but the two that open and close the document.
pub fn notice() -> impl Strategy<Value = Notice> {
    use Notice as N;
    let entrant = fields!(PastPlayer { name: text(), kind: keyword(), outcome: outcome(), score: int() });
    let past = fields!(PastMatch { game: text(), ended_at: any::<i64>(), players: few(entrant) });
    let change = (number(), int(), int()).prop_map(|(player, before, after)| RatingChange::new(player, before, after));
    let stored = (number(), past.clone(), number(), few(change))
        .prop_map(|(id, past, pages, ratings)| StoredMatch::new(id, past, pages, ratings))
        .boxed();
    let reason = prop_oneof![
        select(&[LeaveReason::Normal, LeaveReason::GameOver, LeaveReason::GameError]),
        text().prop_map(LeaveReason::Boot),
    ];
    let answer = prop_oneof![
        fields!(N::Result { action: keyword(), code: keyword(), detail: maybe(text()) }),
        secret().prop_map(N::ChannelToken),
        secret().prop_map(N::ResumeToken),
        fields!(N::Motd { text: text_or_none(), url: text_or_none() }),
        few(game()).prop_map(N::Games),
        few(room()).prop_map(N::Rooms),
        (number(), few(player())).prop_map(|(room, players)| N::Players(room, players)),
        (number(), few(table())).prop_map(|(room, tables)| N::Tables(room, tables)),
        fields!(N::Chat { kind: keyword(), from: text(), text: text_or_none() }),
        Just(N::Ping),
        maybe(text_or_none()).prop_map(N::Pong),
        fields!(N::Joined { table: number(), spectator: flag() }),
        reason.prop_map(N::Left),
        few(details()).prop_map(N::Info),
        few(ranking(stats())).prop_map(N::Rankings),
        few(ranking(stats())).prop_map(N::Leaderboard),
        (text(), few(past)).prop_map(|(name, matches)| N::History(name, matches)),
        fields!(N::Waiting { present: number(), seats: number(), bots_offered: flag() }),
        table_event().prop_map(N::TableEvent),
        (text(), few(stored.clone())).prop_map(|(name, matches)| N::Matches(name, matches)),
        fields!(N::Census { room: number(), players: number(), tables: number() }),
        stored.clone().prop_map(N::Recorded),
        fields!(N::Replay { about: stored, page: number(), text: text_or_none() }),
    ];
    prop_oneof![4 => answer, 2 => update(), 1 => personal::notice()]
}

fn unsent() -> impl Strategy<Value = Unsent> {
    fields!(Unsent { name: text(), continues: flag(), bytes: vec(any::<u8>(), 0..9) })
}

pub fn to_game() -> impl Strategy<Value = ToGame> {
    let seats = || vec(launch_seat(), 1..5);
    let launch = prop_oneof![
        fields!(Launch { dialect: Just(Dialect::Old), game: text(), savegame: Just(None), seats: seats() }),
        fields!(Launch { dialect: Just(Dialect::New), game: text(), savegame: maybe(text()), seats: seats() }),
    ];
    prop_oneof![
        launch.prop_map(ToGame::Launch),
        (number(), seat()).prop_map(|(number, seat)| ToGame::Seat(number, seat)),
        (number(), maybe(text())).prop_map(|(number, name)| ToGame::Spectator(number, name)),
        fields!(ToGame::Reseat { from: place(), to: place() }),
        Just(ToGame::StateAck),
        Just(ToGame::Committed),
        duration().prop_map(ToGame::Outage),
        Just(ToGame::OutageOver),
        number().prop_map(ToGame::Replay),
        place().prop_map(ToGame::Channel),
        fields!(ToGame::Wake { slept: duration(), memento: text() }),
        unsent().prop_map(ToGame::Unsent),
        personal::to_referee().prop_map(ToGame::Referee),
    ]
}

pub fn from_game() -> impl Strategy<Value = FromGame> {
    let row = fields!(ReportRow { seat: seat(), team: int(), outcome: outcome(), score: int() });
    prop_oneof![
        text_or_none().prop_map(FromGame::Log),
        table_state().prop_map(FromGame::State),
        int().prop_map(FromGame::Resize),
        text().prop_map(FromGame::Boot),
        int().prop_map(FromGame::Bot),
        int().prop_map(FromGame::Open),
        few(row).prop_map(FromGame::Report),
        text().prop_map(FromGame::Savegame),
        Just(FromGame::KnowsResume),
        unsent().prop_map(FromGame::Unsent),
        (flag(), few(0..4_usize)).prop_map(|(rated, teams)| FromGame::MatchBegins(
            MatchTerms::default().rated(rated).slow(!rated).teams(teams)
        )),
        Just(FromGame::TellsMoves),
        (0..256_usize).prop_map(FromGame::FirstMove),
        fields!(FromGame::TimeLeft { seat: number(), seconds: number() }),
        Just(FromGame::CanFork),
        maybe(text()).prop_map(FromGame::Commit),
        personal::from_referee().prop_map(FromGame::Referee),
        (number(), few(place()), proptest::option::of(duration()), text()).prop_map(|parts| {
            let mut offer = Sleep::default();
            (offer.heard, offer.listening, offer.wake_after, offer.memento) = parts;
            FromGame::Sleep(offer)
        }),
    ]
}

pub fn to_core() -> impl Strategy<Value = ToCore> {
    prop_oneof![
        select(&[State::Created, State::Connected, State::Waiting, State::Playing, State::Done])
            .prop_map(ToCore::State),
        select(&[ToCore::Stand, ToCore::Rankings, ToCore::FollowLeavingCost]),
        maybe(number()).prop_map(ToCore::Sit),
        text().prop_map(ToCore::Boot),
        number().prop_map(ToCore::Bot),
        number().prop_map(ToCore::Open),
        text().prop_map(ToCore::Chat),
        maybe(number()).prop_map(ToCore::Info),
    ]
}

/// Several messages, since the earlier ones decide how many records `Stats` has.
pub fn to_game_client() -> impl Strategy<Value = Vec<ggzmod::ToGame>> {
    use ggzmod::ToGame as G;
    let message = prop_oneof![
        select(&[G::Launch, G::ServerFd]),
        fields!(G::Server { host: text(), port: any::<u16>(), player: text() }),
        fields!(G::Player { name: text(), spectator: flag(), number: maybe(number()) }),
        (0..3_usize, seat()).prop_map(|(number, seat)| G::Seat(number, seat)),
        (0..3_usize, maybe(text())).prop_map(|(number, name)| G::Spectator(number, name)),
        fields!(G::Chat { from: text(), text: text() }),
        vec(stats(), 6).prop_map(G::Stats),
        few(details()).prop_map(G::Info),
        few(ranking(Just(Stats::default()))).prop_map(G::Rankings),
        keyword().prop_map(G::LeavingCost),
    ];
    vec(message, 1..8).prop_map(|mut messages| {
        let mut shape = StatsShape::default();
        for message in &mut messages {
            shape.note(message);
            if let G::Stats(records) = message {
                records.truncate(shape.places().count());
            }
        }
        messages
    })
}

fn duration() -> impl Strategy<Value = std::time::Duration> + Clone {
    (0..1_u64 << 60).prop_map(std::time::Duration::from_nanos)
}
