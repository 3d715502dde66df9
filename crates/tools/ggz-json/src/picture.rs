//! A view as lines of a terminal.

use ggz_terminal::ratatui::style::{Color, Style, Stylize};
use ggz_terminal::ratatui::text::{Line, Span};
use ggz_terminal::{safe, wrap};
use ggzdmod::referee::pieces::{Item, Look, Pick, Piece};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::pointing::Spot;
use crate::words::{Names, plain};

pub const COLUMNS: usize = 48;

const COLOURS: [Color; 6] =
    [Color::LightRed, Color::LightCyan, Color::LightYellow, Color::LightGreen, Color::LightMagenta, Color::LightBlue];
/// The shapes differ too, for a pipe or a terminal without colours.
const DISCS: [&str; 6] = ["●", "○", "◆", "◇", "■", "□"];

const MOVE_PAIRS_SHOWN: usize = 6;

/// How a grid is drawn and pointed at.
struct Board {
    pick: Pick,
    look: Option<Look>,
    is_turned: bool,
    is_inert: bool,
}

pub struct Picture<'a> {
    pub lines: Vec<Line<'static>>,
    /// All that could be pointed at.
    pub spots: Vec<Spot>,
    names: &'a Names,
    /// Whose view it is.
    seat: Option<usize>,
    /// How the spot with an index and a label stands out.
    emphasis: &'a dyn Fn(usize, &str) -> Style,
}

impl<'a> Picture<'a> {
    pub fn of(view: &Value, seat: Option<usize>, names: &'a Names, emphasis: &'a dyn Fn(usize, &str) -> Style) -> Self {
        let mut picture = Self { lines: Vec::new(), spots: Vec::new(), names, seat, emphasis };
        picture.draw(view);
        picture
    }

    pub fn add_text(&mut self, text: &str, style: Style) {
        for line in self.names.fill(text).lines() {
            self.lines.extend(wrap(&safe(line), COLUMNS).into_iter().map(|line| Line::styled(line, style)));
        }
    }

    fn draw(&mut self, value: &Value) {
        match (Piece::deserialize(value), value) {
            (Ok(piece), Value::Object(_)) => self.draw_piece(piece),
            (_, Value::Array(parts)) if has_piece(value) => {
                for part in parts {
                    self.draw(part);
                }
            }
            (_, Value::Object(parts)) if has_piece(value) => {
                for (heading, part) in parts {
                    let (start, spots) = (self.lines.len(), self.spots.len());
                    self.add_text(heading, Style::new().dim());
                    let headed = self.lines.len();
                    self.draw(part);
                    // A heading over nothing would only puzzle.
                    if self.lines.len() == headed && self.spots.len() == spots {
                        self.lines.truncate(start);
                    }
                }
            }
            _ => self.add_text(&describe(value).join("\n"), Style::new()),
        }
    }

    fn draw_piece(&mut self, piece: Piece) {
        match piece {
            Piece::Text { text, .. } => self.add_text(&text, Style::new()),
            Piece::Grid { rows, pick, inert, look, sides, turned_for, .. } => {
                let sides: Vec<String> =
                    sides.iter().enumerate().map(|(seat, side)| format!("{side} @{seat}")).collect();
                self.add_text(&sides.join("   "), Style::new());
                let is_turned = turned_for.is_some() && turned_for == self.seat;
                self.draw_grid(&rows, &Board { pick, look, is_turned, is_inert: inert });
            }
            Piece::Moves { items, skipped, .. } => {
                let numbered = |(number, pair): (usize, &[String])| format!("{number}. {}", pair.join(" "));
                let pairs: Vec<String> = (skipped / 2 + 1..).zip(items.chunks(2)).map(numbered).collect();
                self.add_text(&pairs[pairs.len().saturating_sub(MOVE_PAIRS_SHOWN)..].join(" "), Style::new());
            }
            Piece::Cards { items, inert, .. } => self.draw_row(&items, inert, |item, _| {
                let text = plain(&item.text);
                (
                    if item.text.is_null() { "▒▒".into() } else { with_suit(&text) },
                    text.to_lowercase(),
                    item.text.clone(),
                )
            }),
            Piece::Dice { items, inert, .. } => self.draw_row(&items, inert, |item, index| {
                (
                    if item.text.is_null() { "?".into() } else { plain(&item.text) },
                    format!("#{}", index + 1),
                    json!(index),
                )
            }),
            Piece::Counters { items, .. } => {
                let shown = items.iter().filter(|(_, figure)| figure != "");
                let figures: Vec<String> = shown.map(|(label, figure)| format!("{label}: {}", plain(figure))).collect();
                self.add_text(&figures.join("   "), Style::new());
            }
            _ => {}
        }
    }

    /// Its columns have letters, and its rows have numbers that count from the bottom.
    fn draw_grid(&mut self, rows: &[Vec<Value>], board: &Board) {
        let rows: Vec<Vec<Item>> = rows.iter().map(|row| row.iter().map(item).collect()).collect();
        let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
        let widest = rows.iter().flatten().map(|cell| face(cell).chars().count()).max().unwrap_or(1);
        let width = if columns * (widest + 2) > COLUMNS { widest + 1 } else { widest + 2 };
        let in_order = |count: usize| (0..count).map(move |at| if board.is_turned { count - 1 - at } else { at });
        let letter = |column| letter(column + usize::from(board.look == Some(Look::Lines) && column >= 8));
        for row in in_order(rows.len()) {
            let number = if board.pick == Pick::Column { String::new() } else { (rows.len() - row).to_string() };
            let cells_above: usize = rows[..row].iter().map(Vec::len).sum();
            let mut spans = vec![format!("{number:>2} ").dim()];
            for (place, column) in in_order(rows[row].len()).enumerate() {
                let (cell, label) = (&rows[row][column], letter(column) + &number);
                let usual = match board.pick {
                    Pick::Index => json!(cells_above + column),
                    Pick::Column => json!(column),
                    Pick::Name => json!(label),
                    _ => json!([row, column]),
                };
                let value = cell.action.clone().unwrap_or(usual);
                let spot = Spot { label, value, at: (3 + place * width, 2 * self.lines.len()), is_cell: true };
                let mut span = self.span(format!("{:^width$}", face(cell)), cell, (!board.is_inert).then_some(spot));
                if let Some(look) = board.look {
                    span.style = on_board(span.style, look, cell, (row + column) % 2 == 1);
                }
                spans.push(span);
            }
            self.lines.push(spans.into());
        }
        let letters: String = in_order(columns).map(|column| format!("{:^width$}", letter(column))).collect();
        self.lines.push(Line::from(format!("   {letters}")).dim());
    }

    /// `describe` gives an item's face, its label, and the move that it stands for unless it names one.
    fn draw_row(
        &mut self,
        items: &[Value],
        is_inert: bool,
        describe: impl Fn(&Item, usize) -> (String, String, Value),
    ) {
        let mut line = Line::default();
        for (index, item) in items.iter().map(item).enumerate() {
            let (face, label, usual) = describe(&item, index);
            if line.width() > 0 && line.width() + face.chars().count() + 2 > COLUMNS {
                self.lines.push(std::mem::take(&mut line));
            }
            let value = item.action.clone().unwrap_or(usual);
            let spot = Spot { label, value, at: (line.width(), 2 * self.lines.len()), is_cell: false };
            line.push_span(self.span(format!("[{face}]"), &item, (!is_inert && !spot.value.is_null()).then_some(spot)));
            line.push_span(" ");
        }
        if !items.is_empty() {
            self.lines.push(line);
        }
    }

    fn span(&mut self, text: String, item: &Item, spot: Option<Spot>) -> Span<'static> {
        let mut style = item.seat.map_or(Style::new(), |seat| Style::new().fg(COLOURS[seat % COLOURS.len()]));
        if item.marked {
            style = style.bold().underlined();
        }
        if let Some(spot) = spot {
            style = style.patch((self.emphasis)(self.spots.len(), &spot.label));
            self.spots.push(spot);
        }
        Span::styled(safe(&text), style)
    }
}

/// Black ink on a light board, so that `●` and `♚` are black on any terminal. Only a spot's emphasis has a background.
fn on_board(style: Style, look: Look, cell: &Item, is_dark: bool) -> Style {
    let ground = match (look, is_dark, style.bg) {
        (Look::Checkered, true, Some(_)) => 107,
        (Look::Checkered, false, Some(_)) => 150,
        _ if cell.marked => 221,
        (Look::Checkered, true, _) => 137,
        (Look::Checkered, false, _) => 223,
        _ => 179,
    };
    let is_white_stone = cell.text == "○";
    style.bg(Color::Indexed(ground)).fg(Color::Indexed(if is_white_stone { 231 } else { 16 }))
}

fn has_piece(value: &Value) -> bool {
    match value {
        Value::Array(parts) => parts.iter().any(has_piece),
        Value::Object(parts) => {
            parts.contains_key("piece") && Piece::deserialize(value).is_ok() || parts.values().any(has_piece)
        }
        _ => false,
    }
}

fn item(value: &Value) -> Item {
    let is_item = value.as_object().is_some_and(|fields| {
        fields.keys().all(|key| ["text", "seat", "marked", "faded", "move"].contains(&key.as_str()))
    });
    Item::deserialize(value).ok().filter(|_| is_item).unwrap_or_else(|| Item::new(value))
}

fn face(cell: &Item) -> String {
    match cell.seat {
        _ if cell.faded => "×".into(),
        Some(seat) if cell.text.is_null() => DISCS[seat % DISCS.len()].into(),
        _ if cell.text == "" => plain(&Value::Null),
        _ => plain(&cell.text),
    }
}

/// `QS` as `Q♠`.
fn with_suit(text: &str) -> String {
    let suits = [('C', '♣'), ('D', '♦'), ('H', '♥'), ('S', '♠')];
    let is_rank = |rank: &str| {
        matches!(rank, "J" | "Q" | "K" | "A") || rank.parse().is_ok_and(|rank: u8| (1..=10).contains(&rank))
    };
    let card = suits
        .into_iter()
        .find_map(|(letter, suit)| Some(format!("{}{suit}", text.strip_suffix(letter).filter(|rank| is_rank(rank))?)));
    card.unwrap_or_else(|| text.to_owned())
}

/// As in a spreadsheet.
fn letter(column: usize) -> String {
    let last = char::from(b'a' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", letter(column / 26 - 1)) }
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
