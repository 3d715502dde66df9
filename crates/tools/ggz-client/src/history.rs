//! `ggz history`: a player's latest matches.

use anyhow::Result;
use ggzcore::Client;
use ggzcore::lobby::{PastMatch, PastPlayer, PlayerKind};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde_json::{Value, json};

use crate::lists::{columns, print_json, print_lines};
use crate::words::optional;

pub fn print(client: &mut Client, player: &str, as_json: bool) -> Result<()> {
    let matches = client.history(player)?;
    if as_json {
        return print_json(&matches.iter().map(|past| to_json(past, player)).collect());
    }
    let lines = columns(&["ENDED", "GAME", "RESULT", "SCORE", "WITH"], matches.iter().map(|past| cells(past, player)));
    print_lines(&lines)
}

fn cells(past: &PastMatch, player: &str) -> Vec<String> {
    let own = past.players.iter().find(|each| is_person_called(each, player));
    let ended = Timestamp::from_second(past.ended_at).ok().map(|time| time.to_zoned_datetime(TimeZone::system()));
    let has_scores = past.players.iter().any(|each| each.score != 0);
    let label = |other: &PastPlayer| other.name.clone() + if other.kind == PlayerKind::Bot { " (bot)" } else { "" };
    vec![
        optional(ended.map(|time| time.strftime("%Y-%m-%d %H:%M"))),
        past.game.clone(),
        optional(own.map(|own| own.outcome.keyword())),
        if has_scores { optional(own.map(|own| own.score)) } else { String::new() },
        past.players.iter().filter(|each| !is_person_called(each, player)).map(label).collect::<Vec<_>>().join(", "),
    ]
}

fn to_json(past: &PastMatch, player: &str) -> Value {
    let part = |each: &PastPlayer| json!({ "name": each.name, "type": each.kind.keyword(), "result": each.outcome.keyword(), "score": each.score });
    json!({
        "game": past.game,
        "ended": Timestamp::from_second(past.ended_at).ok().map(|time| time.to_string()),
        "result": past.players.iter().find(|each| is_person_called(each, player)).map(|own| own.outcome.keyword()),
        "players": past.players.iter().map(part).collect::<Vec<_>>(),
    })
}

/// A bot can have a person's name.
fn is_person_called(each: &PastPlayer, player: &str) -> bool {
    each.kind != PlayerKind::Bot && each.name.eq_ignore_ascii_case(player)
}
