//! The commands that list things, as columns or as JSON.

use std::collections::BTreeSet;
use std::io::{self, Write};

use anyhow::Result;
use ggz_terminal::safe;
use ggzcore::lobby::{Code, GameInfo, PlayerInfo, Ranking, RoomInfo, Stats, TableInfo};
use ggzcore::{Client, Error, View};
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::cli::ListCommand;
use crate::words::{self, optional};

/// One item, in both forms.
struct Row {
    cells: Vec<String>,
    json: Value,
}

pub fn print(client: &mut Client, command: &ListCommand, room: Option<&str>, as_json: bool) -> Result<()> {
    let view = client.view().clone();
    let rooms = match room {
        Some(room) => vec![view.find_room(room)?],
        None => view.rooms.values().collect(),
    };
    let (header, rows): (&[&str], Vec<Row>) = match command {
        ListCommand::Rooms => (
            &["ID", "ROOM", "GAME", "PLAYERS", "DESCRIPTION"],
            view.rooms.values().map(|room| room_row(&view, room)).collect(),
        ),
        ListCommand::Games => {
            (&["GAME", "SEATS", "BOTS", "PROTOCOL", "DESCRIPTION"], view.games.values().map(game_row).collect())
        }
        ListCommand::Tables { .. } => {
            let tables =
                |view: &View, room: &RoomInfo| view.tables.values().map(|table| table_row(room, table)).collect();
            (&["ROOM", "TABLE", "STATE", "SEATS", "WATCHING", "DESCRIPTION"], visit(client, &rooms, tables)?)
        }
        ListCommand::Players { .. } => {
            let others = |view: &View, room: &RoomInfo| {
                view.players
                    .values()
                    .filter(|player| player.name != view.name)
                    .map(|player| player_row(room, player))
                    .collect()
            };
            (&["ROOM", "PLAYER", "TYPE", "TABLE", "RATING", "W-L-T", "HIGHSCORE"], visit(client, &rooms, others)?)
        }
        ListCommand::Rankings { .. } => {
            let mut rows = Vec::new();
            let mut seen = BTreeSet::new();
            for room in &rooms {
                // A game with several rooms is listed once.
                if let Some(game) = view.game_of(room)
                    && seen.insert(game.id)
                {
                    let best = rankings(client, room)?;
                    rows.extend(best.iter().map(|ranking| ranking_row(game, ranking, client.view())));
                }
            }
            (&["GAME", "RANK", "PLAYER", "RATING", "W-L-T", "HIGHSCORE"], rows)
        }
    };
    if as_json {
        return print_json(&rows.into_iter().map(|row| row.json).collect());
    }
    print_lines(&columns(header, rows.into_iter().map(|row| row.cells)))
}

pub fn print_lines(lines: &[String]) -> Result<()> {
    for line in lines {
        writeln!(io::stdout(), "{line}")?;
    }
    Ok(())
}

/// The best players of a room's game. An original server does not tell, so there it is the best in the room.
pub fn rankings(client: &mut Client, room: &RoomInfo) -> Result<Vec<Ranking>, Error> {
    if let Some(rankings) = client.leaderboard(room.game.ok_or(Error::NoGame)?)? {
        return Ok(rankings);
    }
    if client.view().room != Some(room.id) {
        client.enter(room.id)?;
    }
    let mut players: Vec<_> =
        client.view().players.values().filter(|player| player.stats != Stats::default()).collect();
    let merit = |stats: Stats| {
        (stats.highscore, stats.rating, stats.record.map(|record| record.wins.saturating_sub(record.losses)))
    };
    players.sort_by_key(|player| std::cmp::Reverse(merit(player.stats)));
    let ranking = |(position, player): (usize, &PlayerInfo)| Ranking {
        position,
        name: player.name.clone(),
        score: 0,
        stats: player.stats,
    };
    Ok((1..).zip(players).map(ranking).collect())
}

/// Aligned lines that are safe to print. A column that has nothing under its heading is left out.
pub fn columns(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Vec<String> {
    let rows: Vec<Vec<String>> = rows.map(|cells| cells.iter().map(|cell| safe(cell)).collect()).collect();
    let mut widths = Vec::new();
    for (column, heading) in header.iter().enumerate() {
        let widest = rows.iter().map(|row| row[column].width()).max();
        if widest != Some(0) {
            widths.push((column, heading.len().max(widest.unwrap_or(0))));
        }
    }
    let header = header.iter().map(|&heading| heading.to_owned()).collect();
    let line = |row: &Vec<String>| {
        let padded =
            widths.iter().map(|&(column, width)| row[column].clone() + &" ".repeat(width + 2 - row[column].width()));
        padded.collect::<String>().trim_end().to_owned()
    };
    std::iter::once(&header).chain(&rows).map(line).collect()
}

pub fn print_json(value: &Value) -> Result<()> {
    Ok(writeln!(io::stdout(), "{}", escaped_for_terminal(&format!("{value:#}")))?)
}

pub fn escaped_for_terminal(json: &str) -> String {
    // JSON itself lets through the control characters above U+001F, which can steer a terminal too.
    let escape = |c: char| {
        if c == '\n' || safe(c.encode_utf8(&mut [0; 4])).len() == c.len_utf8() {
            c.to_string()
        } else {
            format!("\\u{:04x}", c as u32)
        }
    };
    json.chars().map(escape).collect()
}

fn figures(stats: &Stats) -> [String; 3] {
    [optional(stats.rating), words::record(stats), optional(stats.highscore)]
}

/// Enters each room in turn. Of several, those that do not admit us are passed over.
fn visit(client: &mut Client, rooms: &[&RoomInfo], rows: impl Fn(&View, &RoomInfo) -> Vec<Row>) -> Result<Vec<Row>> {
    let mut all = Vec::new();
    for room in rooms {
        match client.enter(room.id) {
            Err(error) if rooms.len() > 1 && matches!(error.code(), Some(Code::NoPermission | Code::RoomFull)) => {}
            Err(error) => return Err(error.into()),
            Ok(()) => all.extend(rows(client.view(), room)),
        }
    }
    Ok(all)
}

fn room_row(view: &View, room: &RoomInfo) -> Row {
    let RoomInfo { id, name, players, description, .. } = room;
    let game = view.game_of(room).map(|game| &game.name);
    Row {
        cells: vec![id.to_string(), name.clone(), optional(game), players.to_string(), description.clone()],
        json: json!({ "id": id, "name": name, "game": game, "players": players, "description": description }),
    }
}

fn game_row(game: &GameInfo) -> Row {
    let protocol = format!("{} {}", game.engine, game.protocol_version);
    Row {
        cells: vec![
            game.name.clone(),
            game.players_allowed.to_string(),
            game.bots_allowed.to_string(),
            protocol,
            game.description.clone(),
        ],
        json: json!({
            "id": game.id, "name": game.name, "version": game.version, "description": game.description,
            "author": game.author, "homepage": game.homepage, "engine": game.engine, "protocol": game.protocol_version,
            "seats": game.players_allowed.iter().collect::<Vec<_>>(), "bots": game.bots_allowed.iter().collect::<Vec<_>>(),
            "named_bots": game.named_bots, "spectators": game.spectators,
        }),
    }
}

fn table_row(room: &RoomInfo, table: &TableInfo) -> Row {
    let state = words::state(table.state);
    let spectators = table.spectators.values().map(String::as_str).collect::<Vec<_>>();
    let seats: Vec<_> = table.seats.iter().map(|seat| json!({ "type": seat.keyword(), "name": seat.name() })).collect();
    Row {
        cells: vec![
            room.name.clone(),
            table.id.to_string(),
            state.into(),
            words::seats(&table.seats),
            spectators.join(", "),
            table.description.clone(),
        ],
        json: json!({
            "room": room.name, "id": table.id, "state": state, "description": table.description,
            "seats": seats, "spectators": spectators,
        }),
    }
}

fn player_row(room: &RoomInfo, player: &PlayerInfo) -> Row {
    let PlayerInfo { name, kind, table, lag, stats, .. } = player;
    let json = json!({ "room": room.name, "name": name, "type": kind.keyword(), "table": table, "lag": lag });
    with_figures(vec![room.name.clone(), name.clone(), kind.to_string(), optional(*table)], json, stats)
}

fn ranking_row(game: &GameInfo, ranking: &Ranking, view: &View) -> Row {
    let Ranking { position, name, stats, .. } = ranking;
    let json =
        json!({ "game": game.name, "position": position, "name": name, "provisional": view.is_provisional(name) });
    let json = with_figures(Vec::new(), json, stats).json;
    Row { cells: [vec![game.name.clone()], ranking_cells(ranking, view)].concat(), json }
}

/// A rating that rests on few matches has a question mark.
pub fn ranking_cells(Ranking { position, name, stats, .. }: &Ranking, view: &View) -> Vec<String> {
    let [rating, record, highscore] = figures(stats);
    let mark = if view.is_provisional(name) { "?" } else { "" };
    vec![position.to_string(), words::ranked_name(name).into(), rating + mark, record, highscore]
}

fn with_figures(mut cells: Vec<String>, mut json: Value, stats: &Stats) -> Row {
    cells.extend(figures(stats));
    let record = stats.record.map(|record| [record.wins, record.losses, record.ties, record.forfeits]);
    for (index, key) in ["wins", "losses", "ties", "forfeits"].into_iter().enumerate() {
        json[key] = json!(record.map(|counts| counts[index]));
    }
    json["rating"] = json!(stats.rating);
    json["highscore"] = json!(stats.highscore);
    Row { cells, json }
}
