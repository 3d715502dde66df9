//! The terminal client for any game that speaks JSON. It shows a view and its moves plainly.

use std::time::{Duration, Instant};

use ggz_terminal::game::{Choice, Phase, View, distinct_name};
use ggz_terminal::ratatui::style::Stylize;
use ggz_terminal::ratatui::text::{Line as Row, Span};
use ggz_terminal::{safe, wrap};
use ggzdmod::Seat;
use ggzdmod::turns::json::{Line, Notice, Request, State, Value};

const COLUMNS: usize = 48;

/// The rows of moves that are shown at a time.
const PAGE_ROWS: usize = 4;

/// A game that has no client of its own, as one player or spectator sees it.
#[derive(Debug, Default)]
pub struct GenericClient {
    state: State,
    /// The last line that was not the layer's. A `jsonl` game may have messages of its own.
    other: Option<Value>,
    refusal: Option<String>,
    deadline: Option<Instant>,
    awaits_answer: bool,
}

impl View for GenericClient {
    type Notice = Line<Value>;
    type Request = Request;

    fn title(&self) -> String {
        std::env::var("GGZGAME").unwrap_or_else(|_| "GGZ".into())
    }

    fn hear(&mut self, Line(value): Line<Value>) -> Vec<Request> {
        self.awaits_answer = false;
        self.refusal = None;
        match serde_json::from_value(value.clone()) {
            Ok(Notice::State(state)) => {
                self.deadline = state.seconds.and_then(|left| Instant::now().checked_add(Duration::from_secs(left)));
                self.state = state;
                self.other = None;
            }
            Ok(Notice::Refused { reason }) => self.refusal = Some(reason),
            _ => self.other = Some(value),
        }
        Vec::new()
    }

    fn draw(&self, selected: Option<&str>) -> Vec<Row<'static>> {
        let text = [Some(&self.state.view), self.other.as_ref()].into_iter().flatten().flat_map(describe);
        let mut rows: Vec<Row<'_>> = text.flat_map(|line| wrap(&safe(&line), COLUMNS)).map(Row::from).collect();
        rows.extend(self.draw_moves(selected));
        rows
    }

    fn status(&self) -> String {
        let State { seat, turn, results, .. } = &self.state;
        let name = |seat| self.name(seat);
        match (results, turn) {
            (Some(results), _) => {
                let winners: Vec<_> = (0..results.len()).filter(|&seat| results[seat] == "win").collect();
                match &winners[..] {
                    _ if seat.is_some_and(|seat| winners.contains(&seat)) => "You win!".into(),
                    [] => "Nobody wins.".into(),
                    [winner] => format!("{} wins.", name(*winner)),
                    _ => format!("{} win.", winners.into_iter().map(name).collect::<Vec<_>>().join(" and ")),
                }
            }
            _ if self.phase() == Phase::MyTurn => self.refusal.clone().unwrap_or_else(|| "Your move.".into()),
            (None, Some(_)) if turn == seat => "Waiting for the server.".into(),
            (None, Some(turn)) => format!("Waiting for {} to move.", name(*turn)),
            (None, None) => "Waiting for the table to fill.".into(),
        }
    }

    fn phase(&self) -> Phase {
        let is_asked = self.state.turn.is_some() && self.state.turn == self.state.seat;
        let knows_no_turns = self.other.is_some() && self.state.seats.is_empty();
        match self.state.results {
            Some(_) => Phase::Over,
            None if knows_no_turns || is_asked && !self.awaits_answer => Phase::MyTurn,
            None => Phase::Waiting,
        }
    }

    fn choices(&self) -> Vec<Choice> {
        if self.awaits_answer {
            return Vec::new();
        }
        let mut choices = Vec::new();
        let (mut column, mut row) = (0, 0);
        for action in &self.state.moves {
            let label = plain(action);
            let width = label.chars().count() + 2;
            if column > 0 && column + width > COLUMNS {
                column = 0;
                row += 1;
            }
            // Rows count as far apart, so that the arrow keys keep to a row.
            choices.push(Choice { label, at: (column, row * COLUMNS) });
            column += width;
        }
        choices
    }

    fn choose(&mut self, text: &str) -> Result<Vec<Request>, String> {
        let listed = self.state.moves.iter().find(|action| plain(action) == text).cloned();
        self.awaits_answer = true;
        Ok(vec![Request::new(listed.or_else(|| serde_json::from_str(text).ok()).unwrap_or_else(|| text.into()))])
    }

    fn deadline(&self) -> Option<Instant> {
        self.deadline
    }
}

impl GenericClient {
    fn name(&self, number: usize) -> String {
        let seats = self.state.seats.iter().map(|each| Seat::from_keyword(&each.kind, &each.name).unwrap_or_default());
        let seats: Vec<Seat> = seats.collect();
        seats.get(number).map_or_else(|| "somebody".into(), |seat| distinct_name(seat, number, &seats))
    }

    /// The page of moves that has the selected one.
    fn draw_moves(&self, selected: Option<&str>) -> Vec<Row<'static>> {
        let choices = self.choices();
        let is_selected = |choice: &Choice| selected == Some(&choice.label);
        let rows: Vec<&[Choice]> = choices.chunk_by(|a, b| a.at.1 == b.at.1).collect();
        let has_selected = |page: &&[&[Choice]]| page.iter().copied().flatten().any(is_selected);
        let Some(page) = rows.chunks(PAGE_ROWS).find(has_selected).or(rows.chunks(PAGE_ROWS).next()) else {
            return Vec::new();
        };
        let span = |choice: &Choice| {
            let span = Span::from(format!(" {} ", safe(&choice.label)));
            if is_selected(choice) { span.reversed() } else { span.cyan() }
        };
        let more = (rows.len() > PAGE_ROWS).then(|| Row::from(format!(" … of {} moves", choices.len())).dim());
        [Row::default()].into_iter().chain(page.iter().map(|row| row.iter().map(span).collect())).chain(more).collect()
    }
}

/// A value on one line, without quotes if it is text.
fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => "·".into(),
        other => other.to_string(),
    }
}

/// Text is shown as it is, a list of lists as a grid, and an object as a line for each key.
fn describe(value: &Value) -> Vec<String> {
    let row = |cells: &[Value]| cells.iter().map(|cell| format!("{:>2}", plain(cell))).collect::<Vec<_>>().join(" ");
    match value {
        Value::Null => Vec::new(),
        Value::Array(items) if items.iter().any(|item| item.is_array() || item.is_object()) => {
            items.iter().flat_map(describe).collect()
        }
        Value::Array(cells) => vec![row(cells)],
        Value::Object(fields) => {
            let field = |(key, value)| match &describe(value)[..] {
                [line] => vec![format!("{key}: {line}")],
                lines => [format!("{key}:")].into_iter().chain(lines.iter().map(|line| format!("  {line}"))).collect(),
            };
            fields.iter().flat_map(field).collect()
        }
        other => plain(other).lines().map(str::to_owned).collect(),
    }
}

#[cfg(test)]
mod tests {
    use ggzdmod::turns::json::json;

    use super::*;

    #[test]
    fn a_player_is_not_told_to_wait_for_themselves() {
        let mut client = GenericClient::default();
        client.hear(Line(json!({ "type": "state", "seat": 0, "turn": 0, "moves": [1] })));
        client.choose("1").unwrap();
        assert_eq!(client.status(), "Waiting for the server.");
    }

    #[test]
    fn the_selected_move_is_always_shown() {
        let mut client = GenericClient::default();
        client.hear(Line(json!({ "type": "state", "seat": 0, "turn": 0, "moves": Vec::from_iter(0..200) })));
        for Choice { label, .. } in client.choices() {
            let rows = client.draw(Some(&label));
            assert!(
                rows.len() <= PAGE_ROWS + 2 && rows.iter().any(|row| row.to_string().contains(&format!(" {label} ")))
            );
        }
    }
}
