//! `ggz history`: a player's latest matches.

use anyhow::Result;
use ggzcore::lobby::{PastPlayer, PlayerKind, RatingChange, StoredMatch};
use ggzcore::{Client, Error};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde_json::{Value, json};

use crate::lists::{columns, print_json, print_lines};
use crate::words::optional;

const SHOWN: usize = 20;

pub fn print(client: &mut Client, player: &str, as_json: bool) -> Result<()> {
    let matches = match client.matches(player) {
        // A server from before replays has no numbers for them.
        Err(Error::NotOffered(_)) => {
            client.history(player)?.into_iter().map(|past| StoredMatch::new(0, past, 0, Vec::new())).collect()
        }
        other => other?,
    };
    let matches = &matches[..matches.len().min(SHOWN)];
    if as_json {
        return print_json(&matches.iter().map(|stored| to_json(stored, player)).collect());
    }
    let rows = matches.iter().map(|stored| cells(stored, player));
    print_lines(&columns(&["ENDED", "GAME", "RESULT", "SCORE", "WITH", "RATING", "REPLAY"], rows))
}

fn cells(stored: &StoredMatch, player: &str) -> Vec<String> {
    let past = &stored.result;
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
        rating_change(stored, player)
            .map(|change| format!("{} ({:+})", change.after, change.after - change.before))
            .unwrap_or_default(),
        if stored.pages > 0 { stored.id.to_string() } else { String::new() },
    ]
}

/// What a match that has just been stored means for a player, if they were in it.
pub fn summary(stored: &StoredMatch, player: &str) -> Option<String> {
    let own = stored.result.players.iter().find(|each| is_person_called(each, player))?;
    let mut words = format!("{}: {}.", stored.result.game, own.outcome.keyword());
    if let Some(change) = rating_change(stored, player) {
        words += &format!(" Your rating is {} ({:+}).", change.after, change.after - change.before);
    }
    if stored.pages > 0 {
        words += &format!(" `ggz replay {}` shows the match again.", stored.id);
    }
    Some(words)
}

fn rating_change<'a>(stored: &'a StoredMatch, player: &str) -> Option<&'a RatingChange> {
    stored
        .ratings
        .iter()
        .find(|change| stored.result.players.get(change.player).is_some_and(|each| is_person_called(each, player)))
}

pub fn to_json(stored: &StoredMatch, player: &str) -> Value {
    let past = &stored.result;
    let part = |each: &PastPlayer| json!({ "name": each.name, "type": each.kind.keyword(), "result": each.outcome.keyword(), "score": each.score });
    json!({
        "game": past.game,
        "ended": Timestamp::from_second(past.ended_at).ok().map(|time| time.to_string()),
        "result": past.players.iter().find(|each| is_person_called(each, player)).map(|own| own.outcome.keyword()),
        "players": past.players.iter().map(part).collect::<Vec<_>>(),
        "rating": rating_change(stored, player).map(|change| json!({ "before": change.before, "after": change.after })),
        "replay": (stored.pages > 0).then_some(stored.id),
    })
}

/// A bot can have a person's name.
pub fn is_person_called(each: &PastPlayer, player: &str) -> bool {
    each.kind != PlayerKind::Bot && each.name.eq_ignore_ascii_case(player)
}
