//! The table as a row for each seat, with the player's own cards below.

use ggz_terminal::game::View;
use ggz_terminal::ratatui::style::{Color, Style, Stylize};
use ggz_terminal::ratatui::text::{Line, Span};
use ggz_terminal::{safe, wrap};

use super::{Asked, CardsClient, START, SeatView};
use crate::card::{Card, DIAMONDS, HEARTS};
use crate::protocol::{CardSet, GIFT, Prompt};

const COLUMNS: usize = 48;
const CARDS_IN_A_ROW: usize = 16;
const OPEN_CARDS_IN_A_ROW: usize = 20;

pub fn draw(client: &CardsClient, selected: Option<&str>) -> Vec<Line<'static>> {
    let marked = |label: &str, text: String| if selected == Some(label) { text.reversed() } else { text.into() };
    if let Some(Asked::Options(prompts)) = &client.asked {
        let rows = (1..).zip(prompts).map(|(number, prompt): (usize, _)| {
            marked(&number.to_string(), format!("{number:3} {:.44}", safe(&setting(prompt))))
        });
        return [marked(START, "    Start the game ".into()).bold()].into_iter().chain(rows).map(Line::from).collect();
    }
    let mut lines = vec![Line::from(" ".repeat(COLUMNS))];
    // The row of the hand that the player chooses from comes last, next to its cards.
    let own = if matches!(client.asked, Some(Asked::Card)) { client.playing_for } else { 0 };
    for (number, view) in client.seats.iter().enumerate().cycle().skip(1).take(client.seats.len()) {
        lines.push(seat_row(client, number, view));
        if number != own && view.hand.iter().any(|card| card.face >= 0) {
            let row = |cards: &[Card]| cards.iter().map(|&card| inline(client, card, 0)).collect();
            lines.extend(view.hand.chunks(OPEN_CARDS_IN_A_ROW).map(row));
        }
    }
    lines.extend(client.turned_up.map(|card| Line::from(vec!["  Turned up  ".dim(), inline(client, card, 4)])));
    for (mark, text) in client.notes.iter().filter(|(_, text)| !text.is_empty()) {
        let note = if text.contains(mark.as_str()) { text.clone() } else { format!("{mark}: {text}") };
        lines.extend(wrap(&safe(&note), COLUMNS).into_iter().map(|line| Line::from(line).italic()));
    }
    lines.extend(hand(client, client.seats.get(own).map_or(&[], |view| &view.hand), selected));

    if let Some(Asked::Bid(bids)) = &client.asked {
        let mut rows = vec![Line::default(), Line::default()];
        for (_, name) in bids.iter().filter(|(bid, _)| bid.kind < GIFT) {
            if rows[rows.len() - 1].width() + name.chars().count() > COLUMNS {
                rows.push(Line::default());
            }
            let last = rows.len() - 1;
            rows[last].extend([marked(name, safe(name)).cyan(), if name.contains(' ') { "  " } else { " " }.into()]);
        }
        lines.extend(rows);
    }
    lines
}

/// Each card is two rows high.
fn hand(client: &CardsClient, cards: &[Card], selected: Option<&str>) -> Vec<Line<'static>> {
    let legal: Vec<String> = client.choices().into_iter().map(|choice| choice.label).collect();
    let is_choosing = matches!(client.asked, Some(Asked::Card)) || client.is_giving();
    let half = |card: Card, is_upper: bool| {
        let text = match (client.card_set, is_upper) {
            _ if card.face < 0 => "▒▒".into(),
            (CardSet::French, true) => card.face_name(),
            (CardSet::French, false) => card.symbol().into(),
            (CardSet::Dominoes, true) => card.suit.to_string(),
            (CardSet::Dominoes, false) => card.face.to_string(),
        };
        let (label, ink) = (client.label(card), ink(client, card));
        let style = match is_choosing {
            true if selected == Some(&label) => ink.on_light_yellow(),
            true if !legal.contains(&label) => ink.bg(Color::Indexed(244)),
            _ => ink,
        };
        [Span::styled(format!("{text:2}"), style), " ".into()]
    };
    let row = |cards: &[Card], is_upper| cards.iter().flat_map(|&card| half(card, is_upper)).collect();
    cards.chunks(CARDS_IN_A_ROW).flat_map(|cards| [Line::default(), row(cards, true), row(cards, false)]).collect()
}

/// A card on one row, at least this wide.
fn inline(client: &CardsClient, card: Card, width: usize) -> Span<'static> {
    let text = if client.card_set == CardSet::French { card.to_string() } else { client.label(card) + " " };
    Span::styled(format!("{text:^width$}"), ink(client, card))
}

fn seat_row(client: &CardsClient, number: usize, view: &SeatView) -> Line<'static> {
    let name = format!("{:10.10} ", safe(if view.seat.is_filled() { &view.name } else { "(empty)" }));
    let is_ours = client.seats.first().is_some_and(|own| own.team == view.team);
    let mark = match number {
        _ if client.taker == Some(number) => "★ ".yellow(),
        _ if client.awaited == Some(number) => "▶ ".green(),
        _ => "  ".into(),
    };
    let card = view.on_table.map_or("    ".into(), |card| inline(client, card, 4));
    let label = safe(&view.label.lines().collect::<Vec<_>>().join("  "));
    Line::from(vec![mark, if is_ours { name.bold() } else { name.into() }, card, format!(" {label:.30}").dim()])
}

fn setting(prompt: &Prompt) -> String {
    match &prompt.labels[..] {
        [switch] => format!("[{}] {switch}", if prompt.default == 0 { ' ' } else { 'x' }),
        labels => format!(" ›  {}", labels.get(prompt.default).map_or("", String::as_str)),
    }
}

fn ink(client: &CardsClient, card: Card) -> Style {
    let is_red = client.card_set == CardSet::French && [DIAMONDS, HEARTS].contains(&card.suit);
    Style::new().fg(Color::Indexed(if is_red { 160 } else { 16 })).bg(Color::Indexed(255))
}
