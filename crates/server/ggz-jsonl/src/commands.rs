//! What a `jsonl` program can ask for.

use std::time::Duration;

use ggzdmod::turns::json::{Line, Value};
use ggzdmod::{MatchTerms, Outcome, Place, SeatResult, Table, TableState};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(tag = "command", rename_all = "snake_case", deny_unknown_fields)]
pub enum Command {
    Ready {},
    Send { data: Value, seat: Option<usize>, spectator: Option<usize>, to: Option<Audience> },
    State { state: State },
    Begin { rated: Option<bool>, teams: Option<Vec<usize>> },
    Moved { seat: usize },
    Report { results: Vec<String>, teams: Option<Vec<usize>>, scores: Option<Vec<i32>> },
    Save { data: Value },
    Timer { id: u32, seconds: Option<f64> },
    Log { text: String },
    Boot { name: String },
    Bot { seat: usize },
    Open { seat: usize },
    Resize { seats: usize },
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Audience {
    All,
    Players,
    Spectators,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    Waiting,
    Playing,
    Done,
}

impl Command {
    pub fn carry_out(self, table: &mut Table) -> Result<(), String> {
        match self {
            Self::Ready {} => {}
            Self::Send { data, seat, spectator, to } => match (seat, spectator, to) {
                (Some(seat), None, None) => table.send(Place::Seat(seat), &Line(data)),
                (None, Some(number), None) => table.send(Place::Spectator(number), &Line(data)),
                (None, None, Some(Audience::All)) => table.broadcast(&Line(data)),
                (None, None, Some(Audience::Players)) => table.send_where(|place| !place.is_spectator(), &Line(data)),
                (None, None, Some(Audience::Spectators)) => table.send_where(Place::is_spectator, &Line(data)),
                _ => return Err("it needs exactly one of seat, spectator and to".into()),
            },
            Self::State { state } => {
                // Once the table is done, a further state is passed over.
                table.set_state(state.into());
            }
            Self::Begin { rated, teams } => begin(table, rated.unwrap_or(true), teams.unwrap_or_default())?,
            Self::Moved { seat } => table.note_move(seat),
            Self::Report { results, teams, scores } => report(table, &results, teams, scores)?,
            Self::Save { data: Value::Null } => table.discard_save(),
            Self::Save { data } => table.save(&data),
            Self::Timer { id, seconds: None } => table.cancel_timer(id),
            Self::Timer { id, seconds: Some(seconds) } => {
                table.set_timer(id, Duration::try_from_secs_f64(seconds).map_err(|error| error.to_string())?)
            }
            Self::Log { text } => table.log(text),
            Self::Boot { name } => table.request_boot(&name),
            Self::Bot { seat } => table.request_bot(seat),
            Self::Open { seat } => table.request_open(seat),
            Self::Resize { seats } => table.request_seat_count(seats),
        }
        Ok(())
    }
}

impl From<State> for TableState {
    fn from(state: State) -> Self {
        match state {
            State::Waiting => Self::Waiting,
            State::Playing => Self::Playing,
            State::Done => Self::Done,
        }
    }
}

fn begin(table: &mut Table, rated: bool, teams: Vec<usize>) -> Result<(), String> {
    let seats = table.seats().len();
    if !teams.is_empty() && (teams.len() != seats || teams.iter().any(|&team| team >= seats)) {
        return Err("teams needs one entry for each seat, numbered from 0".into());
    }
    table.begin_match(MatchTerms::default().rated(rated).teams(teams));
    Ok(())
}

fn report(
    table: &mut Table,
    outcomes: &[String],
    teams: Option<Vec<usize>>,
    scores: Option<Vec<i32>>,
) -> Result<(), String> {
    let lengths = [Some(outcomes.len()), teams.as_ref().map(Vec::len), scores.as_ref().map(Vec::len)];
    if lengths.into_iter().flatten().any(|length| length != table.seats().len()) {
        return Err("each list needs one entry for each seat".into());
    }
    let mut results = Vec::new();
    for (seat, word) in outcomes.iter().enumerate() {
        let mut result = SeatResult::new(Outcome::from_keyword(word).ok_or(format!("{word} is no result"))?);
        if let Some(scores) = &scores {
            result = result.score(scores[seat]);
        }
        if let Some(teams) = &teams {
            result = result.team(teams[seat]);
        }
        results.push(result);
    }
    table.report(results);
    Ok(())
}
