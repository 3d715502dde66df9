//! What the lobby carries between people and a game's referee: options, whose move it is, clocks and offers.

use std::collections::BTreeMap;

use ggz_proto::Place;
use ggz_proto::control::ToGame;
use ggz_proto::lobby::{Act, Action, Code, Notice};
use ggz_proto::referee::{Awaited, FromReferee, ToReferee};
use ggz_proto::text::truncated;
use ggz_records::TableKey;

use super::{SeatId, SeatState};
use crate::refusal::{Handled, Refusal};
use crate::rooms::CHAT_LENGTH;
use crate::{ConnectionId, Lobby};

const MAX_OPTIONS: usize = 16;
const MAX_OPTION_BYTES: usize = 48;

#[derive(Default)]
pub(crate) struct RefereeLink {
    /// Whether the game has said that it has one. Any other would take its messages for a broken stream.
    is_present: bool,
    /// Whether the launcher's client knows of options, even if it has chosen none.
    pub is_for_own_client: bool,
    /// What the launcher has chosen.
    pub options: BTreeMap<String, String>,
    pub awaited: Awaited,
}

impl RefereeLink {
    pub(super) fn with_options(options: BTreeMap<String, String>) -> Handled<Self> {
        if options.len() > MAX_OPTIONS
            || options.iter().any(|(key, choice)| key.len() + choice.len() > MAX_OPTION_BYTES)
        {
            let reason = format!("a table can have {MAX_OPTIONS} options of {MAX_OPTION_BYTES} bytes each");
            return Err(Refusal::because(Code::TooLong, reason));
        }
        Ok(Self { options, is_for_own_client: true, ..Self::default() })
    }
}

impl Lobby {
    pub(super) fn hear_referee(&mut self, key: TableKey, news: FromReferee) {
        let Some(table) = self.tables.get_mut(key) else { return };
        match news {
            // This comes before the game is ready, so the options reach it before any player does.
            FromReferee::Present => {
                table.referee.is_present = true;
                if table.referee.is_for_own_client {
                    self.cx.tell_game(key, ToGame::Referee(ToReferee::Choose(table.referee.options.clone())));
                }
                self.ask_for_panel(key);
            }
            FromReferee::Awaits(mut awaited) => {
                awaited.seats.truncate(table.seats.len());
                let must_be_saved = table.matches.is_slow() && table.referee.awaited != awaited;
                table.referee.awaited = awaited;
                self.note_own_table_changed(key);
                if must_be_saved {
                    self.save_table(key);
                }
            }
            FromReferee::Panel(panel) => self.cx.broadcast(self.panel_readers(key), Notice::Panel(panel)),
            FromReferee::Remark(words) => self.say_at_table(key, truncated(&words, CHAT_LENGTH).to_owned()),
            FromReferee::RefusesAct(seat) => {
                if let Some(SeatState::Taken(occupant)) = table.seats.get(SeatId(seat)) {
                    let refusal = Refusal::because(Code::BadOptions, "you cannot do that now");
                    self.cx.refuse(occupant.connection, Action::Act, refusal);
                }
            }
            _ => {}
        }
    }

    pub(super) fn ask_for_panel(&mut self, key: TableKey) {
        if self.tables.get(key).is_some_and(|table| table.referee.is_present) && !self.panel_readers(key).is_empty() {
            self.cx.tell_game(key, ToGame::Referee(ToReferee::ShowPanel));
        }
    }

    pub(crate) fn act_at_table(&mut self, connection: ConnectionId, act: Act) -> Handled {
        self.people.player(connection)?;
        let Some((table, Place::Seat(seat))) = self.place_of(connection) else {
            return Err(Refusal::because(Code::NoTable, "you have no seat at a table"));
        };
        if !table.referee.is_present {
            return Err(Refusal::because(Code::BadOptions, "this game has no referee to do that"));
        }
        self.cx.tell_game(table.key, ToGame::Referee(ToReferee::Act(seat, act)));
        Ok(())
    }

    fn panel_readers(&self, key: TableKey) -> Vec<ConnectionId> {
        let mut readers = self.tables.get(key).map(|table| table.seats.connections()).unwrap_or_default();
        readers.retain(|&each| self.people.is_personal(each));
        readers
    }
}
