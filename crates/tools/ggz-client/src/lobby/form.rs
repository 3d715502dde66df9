//! A box of rows, each of which is typed into or stepped through.

use crossterm::event::{KeyCode, KeyEvent};
use ggz_terminal::{Field, safe, wrap};
use ratatui::Frame;
use ratatui::layout::Constraint;
use ratatui::style::Stylize;
use ratatui::text::Line;
use ratatui::widgets::{Clear, Paragraph};

const COLUMNS: u16 = 66;
const LABEL_COLUMNS: usize = 13;

#[derive(Default)]
pub struct Form {
    pub title: String,
    pub rows: Vec<Row>,
    /// Lines under the rows.
    pub text: Vec<String>,
    pub error: Option<String>,
    cursor: usize,
}

#[derive(Default)]
pub struct Row {
    label: String,
    options: Vec<String>,
    pub chosen: usize,
    /// With options, this belongs to the last of them.
    field: Option<Field>,
    is_secret: bool,
}

impl Row {
    pub fn typed(label: &str, text: &str) -> Self {
        Self { label: label.to_owned(), field: Some(Field::new(text)), ..Self::default() }
    }

    pub fn secret(label: &str) -> Self {
        Self { is_secret: true, ..Self::typed(label, "") }
    }

    pub fn stepped(label: &str, options: Vec<String>, chosen: usize) -> Self {
        Self { label: label.to_owned(), options, chosen, ..Self::default() }
    }

    /// Has typing choose the last option, and complete it.
    pub fn or_typed(self) -> Self {
        Self { field: Some(Field::default()), ..self }
    }

    pub fn text(&self) -> &str {
        self.field.as_ref().map_or("", Field::text)
    }

    fn shown_field(&self) -> Option<&Field> {
        let is_last_option = self.chosen + 1 >= self.options.len();
        if is_last_option { self.field.as_ref() } else { None }
    }

    fn line(&self, has_cursor: bool, columns: usize) -> Line<'static> {
        let option = self.options.get(self.chosen).map(|option| format!("< {} > ", safe(option))).unwrap_or_default();
        let typed =
            self.shown_field().map_or("", |field| field.tail(columns.saturating_sub(LABEL_COLUMNS + option.len() + 1)));
        let typed = if self.is_secret { "*".repeat(typed.chars().count()) } else { safe(typed) };
        let label = format!("{:LABEL_COLUMNS$}", self.label);
        if has_cursor {
            Line::from(vec![label.bold().cyan(), option.bold(), typed.bold()])
        } else {
            Line::from(label + &option + &typed)
        }
    }
}

impl Form {
    pub fn new(title: impl Into<String>, rows: Vec<Row>, text: &str) -> Self {
        Self { title: title.into(), rows, text: text.lines().map(str::to_owned).collect(), ..Self::default() }
    }

    pub fn press(&mut self, key: KeyEvent) {
        let count = self.rows.len();
        let Some(row) = self.rows.get_mut(self.cursor) else { return };
        let options = row.options.len().max(1);
        match (key.code, &mut row.field) {
            (KeyCode::Down | KeyCode::Tab, _) => self.cursor = (self.cursor + 1) % count,
            (KeyCode::Up | KeyCode::BackTab, _) => self.cursor = (self.cursor + count - 1) % count,
            (KeyCode::Right, _) | (KeyCode::Char(' '), None) => row.chosen = (row.chosen + 1) % options,
            (KeyCode::Left, _) => row.chosen = (row.chosen + options - 1) % options,
            (KeyCode::Char(_) | KeyCode::Backspace, Some(field)) => {
                field.press(key);
                row.chosen = options - 1;
            }
            _ => {}
        }
    }

    pub fn draw(&self, frame: &mut Frame<'_>) {
        let block = ggz_terminal::framed(&self.title).border_style(ratatui::style::Style::new().cyan());
        let width = COLUMNS.min(frame.area().width);
        let columns = usize::from(width).saturating_sub(4);
        let mut below: Vec<Line<'_>> =
            self.text.iter().flat_map(|line| wrap(&safe(line), columns)).map(Line::from).collect();
        below
            .extend(self.error.iter().flat_map(|error| wrap(error, columns)).map(|line| Line::from(line).red().bold()));
        if !self.rows.is_empty() {
            below.insert(0, Line::default());
        }
        // A table of many seats has more rows than the screen.
        let room = usize::from(frame.area().height).saturating_sub(below.len() + 4).max(1);
        let first = (self.cursor + 1).saturating_sub(room);
        let rows =
            self.rows.iter().enumerate().skip(first).take(room).map(|(at, row)| row.line(at == self.cursor, columns));
        let lines: Vec<_> = rows.chain(below).collect();

        let area = frame.area().centered(Constraint::Length(width), Constraint::Length(lines.len() as u16 + 2));
        if self.rows.get(self.cursor).and_then(Row::shown_field).is_some() {
            let (inner, row) = (block.inner(area), self.cursor - first);
            frame.set_cursor_position((inner.x + lines[row].width() as u16, inner.y + row as u16));
        }
        frame.render_widget(Clear, area);
        frame.render_widget(Paragraph::new(lines).block(block), area);
    }
}
