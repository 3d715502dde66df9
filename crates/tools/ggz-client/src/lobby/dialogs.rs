//! What each dialog asks, and what its answers mean.

use anyhow::{Result, ensure};
use crossterm::event::KeyEvent;
use ggzcore::lobby::{GameInfo, Ranking, Request, Secret, TableEdit, TableInfo};
use ggzcore::{Credentials, Seat, Uri, View};

use super::Lobby;
use super::form::{Form, Row};
use crate::cli::Terms;
use crate::login::Target;
use crate::seats::{self, SeatChoice};
use crate::{lists, own_tables, play, words};

const HELP: &str = "\
Tab       go to the next pane      Up, Down  choose
Enter     enter the room, join the table, write to the player
m         find a quick match       Esc       stop waiting
n         launch a new table       b         play against bots
w         watch the table          h         change it as host
t         talk                     r         rankings
g         your games               i         how to play
a         log in or register       q         quit

In the chat:
/msg NAME TEXT   /beep NAME   /table TEXT   /report NAME WHY
/challenge NAME [CLOCK]   /decline   /mute NAME   /unmute NAME

For the server's hosts and administrators:
/gag NAME   /ungag NAME   /kick NAME REASON   /announce TEXT
/ban NAME REASON   /unban NAME
/grant NAME PERMISSION   /revoke NAME PERMISSION";

/// As many as fit in 24 rows.
const RANKINGS_SHOWN: usize = 18;

pub struct Dialog {
    pub form: Form,
    kind: Kind,
}

enum Kind {
    Login,
    /// With the clocks that its last row has, if it has any.
    Launch(Box<GameInfo>, Vec<String>),
    /// With the room and number of each.
    OwnTables(Vec<(usize, usize)>),
    /// With what each option of each row after the description would do.
    Host(TableInfo, Vec<Vec<Option<TableEdit>>>),
    Message,
}

impl Dialog {
    pub fn login(target: &Target) -> Self {
        let rows = vec![
            Row::typed("Name", &target.name),
            Row::secret("Password"),
            Row::stepped("Account", vec!["I have one, or am a guest".into(), "Register this name".into()], 0),
            Row::typed("Server", &target.address.to_string()),
        ];
        Self { form: Form::new("Log in", rows, "Leave the password empty to play as a guest."), kind: Kind::Login }
    }

    pub fn launch(game: &GameInfo, clocks: Vec<String>) -> Self {
        let usual = seats::for_people(game).len();
        let counts = game.players_allowed.iter().map(|count| count.to_string()).collect();
        let mut rows = vec![
            Row::typed("Description", ""),
            Row::stepped("Seats", counts, game.players_allowed.iter().position(|count| count == usual).unwrap_or(0)),
        ];
        if !clocks.is_empty() {
            rows.push(Row::stepped("Clock", clocks.clone(), 0));
        }
        let form = Form::new(format!("New table of {}", game.name), rows, "Type a name on a seat to reserve it.");
        let mut dialog = Self { form, kind: Kind::Launch(Box::new(game.clone()), clocks) };
        dialog.fit_seat_rows();
        dialog
    }

    pub fn host(table: &TableInfo) -> Self {
        let boot = |name: &str| ("remove from the table", TableEdit::Boot(vec![name.to_owned()]));
        let seats = table.seats.iter().enumerate().map(|(number, seat)| {
            let set = |label, seat| (label, TableEdit::Seats(vec![(number, Some(seat))]));
            let changes = match seat {
                Seat::Player(name) => vec![boot(name)],
                Seat::Bot(_) => vec![set("open it", Seat::Open)],
                Seat::Reserved(_) => {
                    vec![set("open it", Seat::Open), set("give it to a bot", Seat::Bot(String::new()))]
                }
                _ => vec![set("give it to a bot", Seat::Bot(String::new()))],
            };
            (format!("Seat {}", number + 1), words::seat(seat), changes)
        });
        let spectators = table.spectators.values().map(|name| ("Watching".to_owned(), name.clone(), vec![boot(name)]));
        let mut rows = vec![Row::typed("Description", &table.description)];
        let mut edits = Vec::new();
        for (label, now, changes) in seats.chain(spectators) {
            rows.push(Row::stepped(
                &label,
                [now].into_iter().chain(changes.iter().map(|(words, _)| (*words).to_owned())).collect(),
                0,
            ));
            edits.push([None].into_iter().chain(changes.into_iter().map(|(_, edit)| Some(edit))).collect());
        }
        let form =
            Form::new(format!("Table {}", table.id), rows, "Only the table's host, or the server's, can change it.");
        Self { form, kind: Kind::Host(table.clone(), edits) }
    }

    pub fn own_tables(view: &View) -> Self {
        if view.own_tables().is_empty() {
            return Self::message("Your games".into(), "You have none just now.");
        }
        let label = |own| {
            format!("{} with {}: {}", own_tables::room_name(view, own), own.company.join(", "), own_tables::state(own))
        };
        let row = Row::stepped("Go to", view.own_tables().iter().map(label).collect(), 0);
        let form = Form::new("Your games", vec![row], &own_tables::lines(view).join("\n"));
        Self { form, kind: Kind::OwnTables(view.own_tables().iter().map(|own| (own.room, own.table)).collect()) }
    }

    pub fn rankings(game: &str, rankings: &[Ranking], view: &View) -> Self {
        let rows = rankings.iter().take(RANKINGS_SHOWN).map(|row| lists::ranking_cells(row, view));
        let table = lists::columns(&["RANK", "PLAYER", "RATING", "W-L-T", "HIGHSCORE"], rows).join("\n");
        Self::message(
            format!("Rankings of {game}"),
            if rankings.is_empty() { "Nobody with an account has finished a game yet." } else { &table },
        )
    }

    pub fn help() -> Self {
        Self::message("Keys".into(), HELP)
    }

    pub fn is_form(&self) -> bool {
        !matches!(self.kind, Kind::Message)
    }

    pub fn press(&mut self, key: KeyEvent) {
        self.form.press(key);
        self.fit_seat_rows();
    }

    pub fn message(title: String, text: &str) -> Self {
        Self { form: Form::new(title, Vec::new(), text), kind: Kind::Message }
    }

    /// Gives a launch as many rows as it has seats.
    fn fit_seat_rows(&mut self) {
        let Kind::Launch(game, clocks) = &self.kind else { return };
        let clock_row = self.form.rows.pop_if(|_| !clocks.is_empty());
        let count = game.players_allowed.iter().nth(self.form.rows[1].chosen).unwrap_or(0);
        self.form.rows.truncate(count + 2);
        for number in self.form.rows.len() - 2..count {
            let labels =
                seat_options(game).into_iter().map(|(label, _)| label).chain(["reserved for".into()]).collect();
            self.form.rows.push(Row::stepped(&format!("Seat {}", number + 1), labels, number.min(1)).or_typed());
        }
        self.form.rows.extend(clock_row);
    }
}

impl Lobby {
    /// Acts on the open dialog, which stays open if that fails.
    pub(super) fn submit(&mut self) -> Result<()> {
        let Some(Dialog { form: Form { rows, .. }, kind }) = &self.dialog else { return Ok(()) };
        match kind {
            Kind::Login => {
                self.target = login_target(rows, &self.target)?;
                return self.connect();
            }
            Kind::OwnTables(tables) => {
                let (room, table) = tables[rows[0].chosen];
                self.go_to_own_table(room, table)?;
            }
            Kind::Launch(game, clocks) => {
                let (rows, clock_row) = rows.split_at(rows.len() - usize::from(!clocks.is_empty()));
                let clock = clock_row.first().filter(|row| row.chosen > 0).map(|row| clocks[row.chosen].clone());
                let options = seat_options(game);
                let choice = |row: &Row| match options.get(row.chosen) {
                    Some((_, choice)) => Ok(choice.clone()),
                    None => format!("reserved:{}", row.text().trim())
                        .parse()
                        .map_err(|_| anyhow::anyhow!("a reserved seat needs a name")),
                };
                let choices = rows[2..].iter().map(choice).collect::<Result<Vec<_>>>()?;
                let terms = Terms { clock, ..Terms::default() };
                self.start_game(play::goal_on_terms(self.view()?, &choices, rows[0].text(), &terms, false)?)?;
            }
            Kind::Host(table, edits) => {
                let described =
                    (rows[0].text() != table.description).then(|| TableEdit::Describe(rows[0].text().to_owned()));
                let chosen = rows[1..].iter().zip(edits).filter_map(|(row, edits)| edits[row.chosen].clone());
                let (room, table) = (self.view()?.room, Some(table.id));
                for edit in described.into_iter().chain(chosen).collect::<Vec<_>>() {
                    self.client()?.request(&Request::EditTable { room, table, edit })?;
                }
            }
            Kind::Message => {}
        }
        self.dialog = None;
        Ok(())
    }
}

fn login_target(rows: &[Row], old: &Target) -> Result<Target> {
    let name = rows[0].text().trim();
    let password = rows[1].text();
    let registers = rows[2].chosen == 1;
    ensure!(!name.is_empty(), "type a name");
    ensure!(!registers || !password.is_empty(), "a new account needs a password");
    let credentials = match Secret::new(password) {
        _ if password.is_empty() => Credentials::Guest,
        password if registers => Credentials::Register(password),
        password => Credentials::Password(password),
    };
    let Uri { address, room, table, .. } = rows[3].text().parse()?;
    Ok(Target {
        address,
        name: name.to_owned(),
        credentials,
        room: room.or(old.room.clone()),
        table: table.or(old.table),
        ..old.clone()
    })
}

fn seat_options(game: &GameInfo) -> Vec<(String, SeatChoice)> {
    let mut options = vec![("me".to_owned(), SeatChoice::Me), ("open".to_owned(), SeatChoice::Other(Seat::Open))];
    if !game.bots_allowed.is_empty() {
        options.push(("bot".to_owned(), SeatChoice::Other(Seat::Bot(String::new()))));
        for (name, class) in &game.named_bots {
            options.push((format!("bot: {name} ({class})"), SeatChoice::Other(Seat::Bot(name.clone()))));
        }
    }
    options
}
