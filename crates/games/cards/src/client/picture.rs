//! The table as a row for each seat, with the player's own cards below.

use ggz_terminal::game::View;
use ggz_terminal::ratatui::style::{Color, Style, Stylize};
use ggz_terminal::ratatui::text::{Line, Span};
use ggz_terminal::safe;

use super::{Asked, CardsClient, START, SeatView};
use crate::card::{Card, DIAMONDS, HEARTS};
use crate::protocol::Prompt;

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
    // The player's own row comes last, next to their cards.
    for (number, view) in client.seats.iter().enumerate().cycle().skip(1).take(client.seats.len()) {
        lines.push(seat_row(client, number, view));
        if number != 0 && view.hand.iter().any(|card| card.face > 0) {
            let row = |cards: &[Card]| cards.iter().map(|&card| Span::styled(card.to_string(), ink(card))).collect();
            lines.extend(view.hand.chunks(OPEN_CARDS_IN_A_ROW).map(row));
        }
    }
    let legal: Vec<String> = client.choices().into_iter().map(|choice| choice.label).collect();
    for cards in client.seats.first().map_or(&[][..], |view| &view.hand).chunks(CARDS_IN_A_ROW) {
        let style = |card: Card| match &client.asked {
            Some(Asked::Card) if selected == Some(&card.label()) => ink(card).on_light_yellow(),
            Some(Asked::Card) if !legal.contains(&card.label()) => ink(card).bg(Color::Indexed(244)),
            _ => ink(card),
        };
        let row = |text: fn(Card) -> String| {
            cards
                .iter()
                .flat_map(|&card| {
                    [
                        Span::styled(
                            if card.face > 0 { format!("{:2}", text(card)) } else { "▒▒".into() },
                            style(card),
                        ),
                        " ".into(),
                    ]
                })
                .collect()
        };
        lines.extend([Line::default(), row(Card::face_name), row(|card| card.symbol().into())]);
    }
    if let Some(Asked::Bid(names)) = &client.asked {
        lines.extend([
            Line::default(),
            names.iter().flat_map(|name| [marked(name, safe(name)).cyan(), " ".into()]).collect(),
        ]);
    }
    lines
}

fn seat_row(client: &CardsClient, number: usize, view: &SeatView) -> Line<'static> {
    let name = format!("{:10.10} ", safe(if view.seat.is_filled() { &view.name } else { "(empty)" }));
    let is_ours = client.seats.first().is_some_and(|own| own.team == view.team);
    let mark = match number {
        _ if client.taker == Some(number) => "★ ".yellow(),
        _ if client.awaited == Some(number) => "▶ ".green(),
        _ => "  ".into(),
    };
    let card = view.on_table.map_or("    ".into(), |card| Span::styled(format!("{card:^4}"), ink(card)));
    let label = safe(&view.label.lines().collect::<Vec<_>>().join("  "));
    Line::from(vec![mark, if is_ours { name.bold() } else { name.into() }, card, format!(" {label:.30}").dim()])
}

fn setting(prompt: &Prompt) -> String {
    match &prompt.labels[..] {
        [switch] => format!("[{}] {switch}", if prompt.default == 0 { ' ' } else { 'x' }),
        labels => format!(" ›  {}", labels.get(prompt.default).map_or("", String::as_str)),
    }
}

fn ink(card: Card) -> Style {
    Style::new()
        .fg(Color::Indexed(if [DIAMONDS, HEARTS].contains(&card.suit) { 160 } else { 16 }))
        .bg(Color::Indexed(255))
}
