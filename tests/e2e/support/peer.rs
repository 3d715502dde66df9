//! A lobby connection that a test speaks through.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::os::fd::OwnedFd;

use ggz_proto::Seat;
use ggz_proto::lobby::*;
use ggzmod::Channel;

use super::PATIENCE;

/// A lobby connection that can send anything, as an original client or a stranger would.
pub struct Peer {
    pub socket: TcpStream,
    pub name: String,
    pub greeting: Greeting,
    /// The channel that was opened last.
    pub channel: Option<Channel>,
    /// What has arrived and was not expected yet.
    pub inbox: Vec<Notice>,
    /// Every byte that has arrived.
    pub transcript: Vec<u8>,
    decoder: NoticeDecoder,
}

impl Peer {
    pub fn greeted(socket: TcpStream) -> Self {
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        socket.set_nodelay(true).unwrap();
        let (name, greeting, channel, inbox, transcript, decoder) = Default::default();
        let mut peer = Self { socket, name, greeting, channel, inbox, transcript, decoder };
        peer.greeting =
            peer.expect(|notice| if let Notice::Greeting(greeting) = notice { Some(greeting.clone()) } else { None });
        if !peer.greeting.full {
            peer.write(SESSION_START);
        }
        peer
    }

    pub fn write(&mut self, xml: &str) {
        self.socket.write_all(xml.as_bytes()).unwrap();
    }

    /// Reads once, and says whether the connection is still open.
    #[track_caller]
    pub fn pump(&mut self) -> bool {
        let mut buffer = [0; 65536];
        let count = match self.socket.read(&mut buffer) {
            Err(error) if error.kind() == std::io::ErrorKind::ConnectionReset => 0,
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => return true,
            read => read.unwrap_or_else(|_| panic!("{} waits in vain, with {:?}", self.name, self.inbox)),
        };
        self.transcript.extend(&buffer[..count]);
        let mut input = &buffer[..count];
        self.inbox.extend(std::iter::from_fn(|| self.decoder.decode(&mut input).unwrap()));
        count > 0
    }

    /// Takes the first notice that `wanted` accepts.
    #[track_caller]
    pub fn expect<T>(&mut self, wanted: impl Fn(&Notice) -> Option<T>) -> T {
        loop {
            if let Some(at) = self.inbox.iter().position(|notice| wanted(notice).is_some()) {
                return wanted(&self.inbox.remove(at)).unwrap();
            }
            assert!(self.pump(), "{}'s connection has closed, with {:?}", self.name, self.inbox);
        }
    }

    #[track_caller]
    pub fn result(&mut self, wanted: Action) -> Code {
        self.expect(|notice| {
            if let Notice::Result { action, code, .. } = notice { (*action == wanted).then_some(*code) } else { None }
        })
    }

    #[track_caller]
    pub fn ask(&mut self, xml: &str, action: Action) -> Code {
        self.write(xml);
        self.result(action)
    }

    #[track_caller]
    pub fn request(&mut self, request: &Request) -> Code {
        self.ask(&request.to_xml(), request.action().unwrap())
    }

    /// Returns once all that the server has sent so far is in the inbox.
    pub fn catch_up(&mut self) {
        self.write("<PING/>");
        self.expect(|notice| matches!(notice, Notice::Pong(_)).then_some(()));
    }

    pub fn wait_until_closed(&mut self) {
        while self.pump() {}
    }

    pub fn log_out(mut self) {
        self.write("</SESSION>");
        self.wait_until_closed();
    }

    #[track_caller]
    pub fn login(&mut self, name: &str, kind: LoginKind, password: &str) -> Code {
        self.name = name.to_owned();
        let password = (kind != LoginKind::Guest).then(|| Secret::new(password));
        self.request(&Request::Login { kind, name: name.to_owned(), password, email: None })
    }

    /// Gets a login token.
    #[track_caller]
    pub fn remember(&mut self) -> String {
        assert_eq!(self.request(&Request::Remember), Code::Ok);
        self.next_token()
    }

    #[track_caller]
    pub fn next_token(&mut self) -> String {
        self.expect(
            |notice| if let Notice::LoginToken(token) = notice { Some(token.expose().to_owned()) } else { None },
        )
    }

    /// Waits for a list of its own tables that have these prospects.
    #[track_caller]
    pub fn own_tables(&mut self, wanted: &[Prospect]) -> Vec<OwnTable> {
        self.expect(|notice| match notice {
            Notice::OwnTables(list) if list.iter().map(|own| own.prospect).eq(wanted.iter().copied()) => {
                Some(list.clone())
            }
            _ => None,
        })
    }

    #[track_caller]
    pub fn table_event(&mut self, wanted: &TableEvent) {
        self.expect(|notice| matches!(notice, Notice::TableEvent(event) if event == wanted).then_some(()));
    }

    #[track_caller]
    pub fn enter(&mut self, room: usize) {
        assert_eq!(self.request(&Request::Enter(Some(room))), Code::Ok);
    }

    pub fn enter_named(&mut self, name: &str) -> &mut Self {
        let room = self.rooms().into_iter().find(|room| room.name == name).unwrap();
        self.enter(room.id);
        self
    }

    pub fn chat(&mut self, kind: ChatKind, to: Option<&str>, text: &str) -> Code {
        self.request(&Request::Chat { kind, to: to.map(str::to_owned), text: text.to_owned() })
    }

    /// Takes all chat that has been sent to this peer, as `from: text`.
    pub fn heard(&mut self) -> Vec<String> {
        self.catch_up();
        let chat = self.inbox.extract_if(.., |notice| matches!(notice, Notice::Chat { .. }));
        chat.filter_map(|notice| {
            if let Notice::Chat { from, text, .. } = notice { Some(format!("{from}: {text}")) } else { None }
        })
        .collect()
    }

    pub fn open_channel(&mut self) {
        self.open_channel_at(self.socket.peer_addr().unwrap());
    }

    pub fn open_channel_at(&mut self, address: SocketAddr) {
        let mut socket = TcpStream::connect(address).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        open_channel(&mut socket, &self.name, None).unwrap();
        self.channel = Some(OwnedFd::from(socket).into());
    }

    pub fn channel(&mut self) -> &mut Channel {
        self.channel.as_mut().unwrap()
    }

    /// Seats are written `open`, `bot:Name` and so on. The game is that of the room.
    pub fn start_launch(&mut self, seats: &[&str]) {
        let room = self.players_and_room().1;
        let game = self.rooms()[room].game;
        self.open_channel();
        let seats = seats
            .iter()
            .map(|seat| seat.split_once(':').unwrap_or((seat, "")))
            .map(|(kind, name)| Seat::from_keyword(kind, name));
        self.write(&Request::Launch { game, description: String::new(), seats: seats.collect() }.to_xml());
    }

    #[track_caller]
    pub fn launch(&mut self, seats: &[&str]) -> Code {
        self.start_launch(seats);
        self.result(Action::Launch)
    }

    #[track_caller]
    pub fn joined(&mut self) {
        self.expect(|notice| matches!(notice, Notice::Joined { .. }).then_some(()));
        self.inbox.retain(|notice| *notice != Notice::result(Action::Launch, Code::Ok));
    }

    #[track_caller]
    pub fn join(&mut self, table: usize, spectator: bool) {
        self.open_channel();
        assert_eq!(self.request(&Request::Join { table: Some(table), seat: None, spectator }), Code::Ok);
        self.joined();
    }

    #[track_caller]
    pub fn leave(&mut self) {
        assert_eq!(self.ask("<LEAVE/>", Action::Leave), Code::Ok);
        assert_eq!(self.left(), LeaveReason::Normal);
    }

    #[track_caller]
    pub fn left(&mut self) -> LeaveReason {
        self.expect(|notice| if let Notice::Left(reason) = notice { Some(reason.clone()) } else { None })
    }

    #[track_caller]
    pub fn table_update(&mut self, wanted: &TableChange) {
        self.expect(|notice| matches!(notice, Notice::Table { change, .. } if change == wanted).then_some(()));
    }

    /// Waits until the room has a table.
    pub fn first_table(&mut self) -> TableInfo {
        let listed = self.tables().into_iter().next();
        listed.unwrap_or_else(|| {
            self.expect(|notice| {
                if let Notice::Table { change: TableChange::Add(table), .. } = notice {
                    Some(table.clone())
                } else {
                    None
                }
            })
        })
    }

    #[track_caller]
    pub fn stats_update(&mut self, of: &str) -> Stats {
        self.expect(|notice| {
            if let Notice::Player(_, PlayerChange::Stats(name, stats)) = notice {
                (name == of).then_some(*stats)
            } else {
                None
            }
        })
    }

    pub fn tables(&mut self) -> Vec<TableInfo> {
        self.write("<LIST TYPE='table'/>");
        self.expect(|notice| if let Notice::Tables(_, tables) = notice { Some(tables.clone()) } else { None })
    }

    pub fn player(&mut self, name: &str) -> Option<PlayerInfo> {
        self.players_and_room().0.into_iter().find(|player| player.name == name)
    }

    pub fn rooms(&mut self) -> Vec<RoomInfo> {
        self.write("<LIST TYPE='room'/>");
        self.expect(|notice| if let Notice::Rooms(rooms) = notice { Some(rooms.clone()) } else { None })
    }

    fn players_and_room(&mut self) -> (Vec<PlayerInfo>, usize) {
        self.write("<LIST TYPE='player'/>");
        self.expect(
            |notice| if let Notice::Players(room, players) = notice { Some((players.clone(), *room)) } else { None },
        )
    }
}
