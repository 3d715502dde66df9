//! The user's own games and challenges, in all rooms.

use anyhow::{Context, Result};
use ggzcore::lobby::{OwnTable, Prospect, Request};
use ggzcore::{Client, Error, View};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde_json::json;

use crate::lists::{columns, print_json, print_lines};
use crate::words::optional;

pub fn print(client: &Client, as_json: bool) -> Result<()> {
    if !client.is_personal() {
        return Err(Error::NotOffered("a list of your games").into());
    }
    let view = client.view();
    if !as_json {
        return print_lines(&lines(view));
    }
    let rows = view.own_tables().iter().map(|own| {
        json!({
            "room": room_name(view, own), "table": own.table, "state": own.prospect.keyword(), "with": own.company,
            "options": own.options, "due": due(own).map(|time| time.to_string()),
        })
    });
    print_json(&rows.collect())
}

pub fn lines(view: &View) -> Vec<String> {
    let rows = view.own_tables().iter().map(|own| {
        let due =
            due(own).map(|time| time.to_zoned_datetime(TimeZone::system()).strftime("%Y-%m-%d %H:%M").to_string());
        vec![
            room_name(view, own).into(),
            own.table.to_string(),
            state(own).into(),
            own.company.join(", "),
            optional(due),
        ]
    });
    columns(&["ROOM", "TABLE", "STATE", "WITH", "DUE"], rows)
}

/// What to tell the user of a table that has begun to wait for them.
pub fn call(view: &View, own: &OwnTable) -> Option<String> {
    let room = room_name(view, own);
    match own.prospect {
        Prospect::Challenge => {
            let terms: String = own.options.iter().map(|(key, choice)| format!(", {key} {choice}")).collect();
            Some(format!(
                "{} challenges you to {room}{terms}. Press g to accept, or type /decline.",
                own.company.first()?
            ))
        }
        Prospect::YourMove => Some(format!("It is your move in {room} with {}. Press g.", own.company.join(", "))),
        _ => None,
    }
}

/// Turns down the challenge of the person called `challenger`, or else the first.
pub fn decline(client: &mut Client, challenger: Option<&str>) -> Result<()> {
    let is_theirs = |own: &&OwnTable| {
        challenger
            .is_none_or(|name| own.company.first().is_some_and(|first| first.to_lowercase() == name.to_lowercase()))
    };
    let mut challenges = client.view().own_tables().iter().filter(|own| own.prospect == Prospect::Challenge);
    let own = challenges.find(is_theirs).context("there is no such challenge to you")?;
    Ok(client.request_personal(&Request::Decline { room: own.room, table: own.table })?)
}

pub fn room_name<'a>(view: &'a View, own: &OwnTable) -> &'a str {
    view.rooms.get(&own.room).map_or("", |room| &room.name)
}

pub fn state(own: &OwnTable) -> &'static str {
    match own.prospect {
        Prospect::Challenge => "challenge",
        Prospect::Gathering => "waiting",
        Prospect::YourMove => "your move",
        Prospect::TheirMove => "their move",
        _ => "playing",
    }
}

fn due(own: &OwnTable) -> Option<Timestamp> {
    Timestamp::from_second(own.due?.try_into().ok()?).ok()
}
