//! The terminal client for any game that speaks JSON.

mod commands;
mod frame;
mod picture;
mod pointing;
mod words;

use std::time::{Duration, Instant};

use ggz_terminal::game::{Choice, Phase, View, distinct_name};
use ggz_terminal::ratatui::style::{Color, Style, Stylize};
use ggz_terminal::ratatui::text::{Line as Row, Span};
use ggz_terminal::{clock_face, safe};
use ggzdmod::Seat;
use ggzdmod::referee::Act;
use ggzdmod::turns::json::{Line, Notice, Request, State, Value};

pub use frame::Frame;
pub use words::Names;

use picture::{COLUMNS, Picture};
use pointing::{Spot, Step};
use words::{in_words, plain};

/// The rows of moves that are shown at a time.
const PAGE_ROWS: usize = 4;
const LOG_LINES: usize = 4;
const TALL: usize = 16;
const AGAIN: &str = "again";

/// A game that has no client of its own, as one player or spectator sees it.
#[derive(Debug, Default)]
pub struct GenericClient {
    state: State,
    names: Names,
    spots: Vec<Spot>,
    /// The spots that have been pointed at, towards a move of several parts.
    path: Vec<usize>,
    /// The last line that was not the referee's. A `jsonl` game may have messages of its own.
    other: Option<Value>,
    refusal: Option<String>,
    deadline: Option<Instant>,
    awaits_answer: bool,
}

/// Something that can be chosen now.
struct Offered {
    choice: Choice,
    step: Step,
    /// The spot that shows it, if one does.
    spot: Option<usize>,
}

impl View for GenericClient {
    type Notice = Line<Value>;
    type Request = Request;

    fn title(&self) -> String {
        std::env::var("GGZGAME").unwrap_or_else(|_| "GGZ".into())
    }

    fn hear(&mut self, Line(value): Line<Value>) -> Vec<Request> {
        let notice = serde_json::from_value(value.clone());
        self.awaits_answer &= matches!(&notice, Ok(Notice::State(state)) if self.tells_of_others_choice(state));
        self.refusal = None;
        match notice {
            Ok(Notice::State(state)) => self.take_state(state),
            Ok(Notice::Refused { reason }) => self.refusal = Some(reason),
            _ => self.other = Some(value),
        }
        Vec::new()
    }

    fn draw(&self, selected: Option<&str>) -> Vec<Row<'static>> {
        let offered = self.offered();
        let emphasis = |index: usize, label: &str| match offered.iter().any(|each| each.spot == Some(index)) {
            true if selected == Some(label) => Style::new().reversed(),
            true => Style::new().bg(Color::Indexed(238)),
            false if self.path.contains(&index) => Style::new().bg(Color::Indexed(25)),
            false => Style::new(),
        };
        let mut picture = Picture::of(&self.state.view, self.state.seat, &self.names, &emphasis);
        if let Some(other) = &self.other {
            picture.lines.extend(Picture::of(other, None, &self.names, &emphasis).lines);
        }
        let log = &self.state.log[self.state.log.len().saturating_sub(LOG_LINES)..];
        // The largest boards leave a small terminal no room for more.
        let log = if picture.lines.len() > TALL { &log[log.len().saturating_sub(1)..] } else { log };
        picture.add_text(&log.join("\n"), Style::new().italic());
        if let Some(transcript) = &self.state.transcript {
            let hint = format!("`ggz replay --export` gives it as {}.", transcript.extension.to_uppercase());
            picture.add_text(&hint, Style::new().dim());
        }
        picture.add_text(&self.banks(), Style::new().dim());
        picture.add_text(&commands::notes(&self.state, &self.names).join("\n"), Style::new().yellow());
        let others: Vec<&Choice> = offered.iter().filter(|each| each.spot.is_none()).map(|each| &each.choice).collect();
        picture.lines.extend(draw_choices(&others, selected));
        picture.lines
    }

    fn status(&self) -> String {
        let State { seat, turn, results, prompt, .. } = &self.state;
        match (results, turn) {
            (Some(_), _) if self.phase() == Phase::Waiting => {
                "Waiting for the others to agree to another match.".into()
            }
            (Some(results), _) => {
                let winners: Vec<_> = (0..results.len()).filter(|&seat| results[seat] == "win").collect();
                let names: Vec<_> = winners.iter().map(|&seat| self.names.of(seat)).collect();
                match &names[..] {
                    _ if seat.is_some_and(|seat| winners.contains(&seat)) => "You win!".into(),
                    [] if results.iter().any(|result| result == "tie") => "It is a draw.".into(),
                    [] => "Nobody wins.".into(),
                    [winner] => format!("{winner} wins."),
                    _ => format!("{} win.", names.join(" and ")),
                }
            }
            _ if self.phase() == Phase::MyTurn => {
                self.refusal.as_ref().or(prompt.as_ref()).map_or("Your move.".into(), |words| self.names.fill(words))
            }
            _ if self.refusal.is_some() => self.refusal.clone().unwrap_or_default(),
            (None, Some(_)) if turn == seat => "Waiting for the server.".into(),
            (None, Some(turn)) => format!("Waiting for {} to move.", self.names.of(*turn)),
            (None, None) => "Waiting for the table to fill.".into(),
        }
    }

    fn phase(&self) -> Phase {
        let State { seat, turn, acts, offer, .. } = &self.state;
        let is_asked = turn.is_some() && turn == seat;
        let knows_no_turns = self.other.is_some() && self.state.seats.is_empty();
        match self.state.results {
            Some(_) if self.awaits_answer => Phase::Waiting,
            Some(_) if acts.contains(&Act::Rematch) => Phase::Rematch,
            Some(_) if offer.is_some() && seat.is_some() => Phase::Waiting,
            Some(_) => Phase::Over,
            None if knows_no_turns || is_asked && !self.awaits_answer => Phase::MyTurn,
            None => Phase::Waiting,
        }
    }

    fn choices(&self) -> Vec<Choice> {
        if self.phase() == Phase::Rematch {
            return vec![Choice { label: AGAIN.into(), at: (0, 0) }];
        }
        let mut choices: Vec<Choice> = Vec::new();
        // All the cells of a column can stand for one move.
        for Offered { choice, .. } in self.offered() {
            if choices.iter().all(|earlier| earlier.label != choice.label) {
                choices.push(choice);
            }
        }
        choices
    }

    fn choose(&mut self, text: &str) -> Result<Vec<Request>, String> {
        if self.phase() == Phase::Rematch {
            self.awaits_answer = text == AGAIN;
            return if text == AGAIN {
                Ok(vec![Act::Rematch.into()])
            } else {
                Err("Press Enter for another match.".into())
            };
        }
        let before = self.path.clone();
        let words = if self.step_called(text).is_some() { vec![text] } else { text.split_whitespace().collect() };
        let mut action = None;
        for word in words {
            match self.step_called(word) {
                Some(Step::Point(spot)) => self.path.push(spot),
                Some(Step::Back) => self.path.truncate(self.path.len().saturating_sub(1)),
                Some(Step::Play(chosen)) if action.is_none() => action = Some(chosen),
                _ => {
                    // It is no choice, so it is a move as the rules write it.
                    let listed = self.state.moves.iter().find(|action| plain(action) == text).cloned();
                    let is_words = self.state.prompt.is_some()
                        && !text.starts_with(['[', '{', '"'])
                        && text.parse::<f64>().is_err();
                    let parsed = serde_json::from_str(text).ok().filter(|_| !is_words);
                    action = Some(listed.or(parsed).unwrap_or_else(|| text.into()));
                    break;
                }
            }
        }
        if action.is_none() && self.path == before {
            action = Some(text.into());
        }
        self.awaits_answer = action.is_some();
        if self.awaits_answer {
            self.path.clear();
        }
        Ok(Vec::from_iter(action.map(Request::new)))
    }

    /// The first spot may be only a part of a move, or one that can be undone for ever.
    fn choose_first(&mut self) -> Option<(String, Vec<Request>)> {
        let first = self.state.moves.first()?.clone();
        self.awaits_answer = true;
        self.path.clear();
        Some((in_words(&first), vec![Request::new(first)]))
    }

    fn command(&mut self, verb: &str, rest: &str) -> Option<Result<Vec<Request>, String>> {
        Some(commands::request(&self.state, verb, rest)?.map(|request| vec![request]))
    }

    fn commands(&self) -> Vec<&'static str> {
        commands::available(&self.state)
    }

    fn deadline(&self) -> Option<Instant> {
        self.deadline
    }
}

impl GenericClient {
    /// Such a state can cross our own secret move, and does not ask for another.
    fn tells_of_others_choice(&self, state: &State) -> bool {
        state.seat.is_some_and(|seat| state.awaited.contains(&seat))
            && state.awaited.len() < self.state.awaited.len()
            && (&state.view, &state.moves) == (&self.state.view, &self.state.moves)
    }

    fn take_state(&mut self, state: State) {
        let seats: Vec<Seat> =
            state.seats.iter().map(|each| Seat::from_keyword(&each.kind, &each.name).unwrap_or_default()).collect();
        let name = |(number, seat): (usize, &Seat)| match self.names.0.get(number) {
            // The log goes on speaking of whoever has left.
            Some(last) if *seat == Seat::Open => last.clone(),
            _ => distinct_name(seat, number, &seats),
        };
        self.names = Names(seats.iter().enumerate().map(name).collect());
        if (&state.view, &state.moves) != (&self.state.view, &self.state.moves) {
            self.path.clear();
        }
        self.spots = Picture::of(&state.view, state.seat, &self.names, &|_, _| Style::new()).spots;
        self.deadline = state.seconds.and_then(|left| Instant::now().checked_add(Duration::from_secs(left)));
        self.state = state;
        self.other = None;
    }

    fn offered(&self) -> Vec<Offered> {
        if self.awaits_answer {
            return Vec::new();
        }
        let offers = pointing::offers(&self.state.moves, &self.spots, &self.path);
        let mut offered = Vec::new();
        for (index, step) in offers.on_spots {
            let Spot { label, at, .. } = self.spots[index].clone();
            offered.push(Offered { choice: Choice { label, at }, step, spot: Some(index) });
        }
        let below = self.spots.iter().map(|spot| spot.at.1).max().unwrap_or(0);
        let (mut column, mut row) = (0, 1);
        for (label, step) in offers.others {
            let width = label.chars().count() + 2;
            if column > 0 && column + width > COLUMNS {
                (column, row) = (0, row + 1);
            }
            // Rows count as far apart, so that the arrow keys keep to a row.
            offered.push(Offered { choice: Choice { label, at: (column, below + row * COLUMNS) }, step, spot: None });
            column += width;
        }
        offered
    }

    fn step_called(&self, label: &str) -> Option<Step> {
        let offered = self.offered();
        let exact = offered.iter().find(|each| each.choice.label == label);
        let on_spot =
            || offered.iter().find(|each| each.spot.is_some() && each.choice.label.eq_ignore_ascii_case(label));
        exact.or_else(on_spot).map(|each| each.step.clone())
    }

    /// Each seat's time, if it differs from move to move.
    fn banks(&self) -> String {
        let has_banks =
            self.state.options.iter().any(|option| option.key == "clock" && plain(&option.value).contains('+'));
        let banks = self.state.clocks.iter().enumerate().filter(|_| has_banks);
        let faces: Vec<String> =
            banks.map(|(seat, &left)| format!("@{seat} {}", clock_face(Duration::from_millis(left)))).collect();
        faces.join("   ")
    }
}

/// The page of choices that has the selected one.
fn draw_choices(choices: &[&Choice], selected: Option<&str>) -> Vec<Row<'static>> {
    let is_selected = |choice: &&Choice| selected == Some(&choice.label);
    let rows: Vec<&[&Choice]> = choices.chunk_by(|a, b| a.at.1 == b.at.1).collect();
    let has_selected = |page: &&[&[&Choice]]| page.iter().copied().flatten().any(is_selected);
    let Some(page) = rows.chunks(PAGE_ROWS).find(has_selected).or(rows.chunks(PAGE_ROWS).next()) else {
        return Vec::new();
    };
    let span = |choice: &&Choice| {
        let span = Span::from(format!(" {} ", safe(&choice.label)));
        if is_selected(choice) { span.reversed() } else { span.cyan() }
    };
    let more = (rows.len() > PAGE_ROWS).then(|| Row::from(format!(" … of {} moves", choices.len())).dim());
    [Row::default()].into_iter().chain(page.iter().map(|row| row.iter().map(span).collect())).chain(more).collect()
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
    fn a_secret_move_is_not_asked_for_again_when_another_seat_has_chosen() {
        let asks =
            |awaited: Value| Line(json!({ "type": "state", "seat": 0, "turn": 0, "awaited": awaited, "moves": [1] }));
        let mut client = GenericClient::default();
        client.hear(asks(json!([0, 1])));
        client.choose("1").unwrap();
        client.hear(asks(json!([0])));
        assert_eq!(client.phase(), Phase::Waiting);
        client.hear(asks(json!([0, 1])));
        assert_eq!(client.phase(), Phase::MyTurn);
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

    fn asked(view: Value, moves: Value) -> GenericClient {
        let mut client = GenericClient::default();
        client.hear(Line(json!({ "type": "state", "seat": 0, "turn": 0, "view": view, "moves": moves })));
        client
    }

    fn labels(client: &GenericClient) -> Vec<String> {
        client.choices().into_iter().map(|choice| choice.label).collect()
    }

    #[test]
    fn a_move_of_several_cells_is_pointed_at_in_turn() {
        let board = json!({ "piece": "grid", "rows": [[null, null], ["P", "K"]] });
        let mut client = asked(board, json!([[[1, 0], [0, 0], "Q"], [[1, 0], [0, 0], "N"], [[1, 1], [0, 1]], "pass"]));
        assert_eq!(labels(&client), ["a1", "b1", "pass"]);
        assert_eq!(client.choose("a1").unwrap(), []);
        assert_eq!(labels(&client), ["a2", "back"]);
        client.choose("a2").unwrap();
        assert_eq!(labels(&client), ["Q", "N", "back"]);
        client.choose("back").unwrap();
        client.choose("back").unwrap();
        assert_eq!(client.choose("B1 b2").unwrap(), [Request::new([[1, 1], [0, 1]])]);
    }

    #[test]
    fn cards_are_taken_in_any_order_and_not_from_an_inert_piece() {
        let view = json!({
            "Pile": { "piece": "cards", "items": ["QS"], "inert": true },
            "Hand": { "piece": "cards", "items": ["2C", "QS", "10H"] },
        });
        let mut client = asked(view, json!([["QS"], ["2C", "QS"]]));
        assert_eq!(client.draw(None)[3].to_string(), "[2♣] [Q♠] [10♥] ");
        client.choose("qs").unwrap();
        assert_eq!(labels(&client), ["2c", "done", "back"]);
        assert_eq!(client.choose("2c").unwrap(), [Request::new(["2C", "QS"])]);
    }
}
