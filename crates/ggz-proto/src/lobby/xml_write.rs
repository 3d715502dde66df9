//! Writes XML the way that every known client reads it: upper-case names and single quotes.

use std::fmt::{self, Display, Write};

use crate::text::{is_forbidden, truncated};

/// A longer value is cut, since the clients of an earlier release hang up at 8192 bytes.
const MAX_ATTRIBUTE_BYTES: usize = 8000;

/// Writes one element to `out`. `build` gives it attributes, and then text or children.
pub fn element(out: &mut String, name: &'static str, build: impl FnOnce(&mut Tag<'_>)) {
    out.extend(["<", name]);
    let mut tag = Tag { out, has_content: false };
    build(&mut tag);
    if tag.has_content {
        out.extend(["</", name, ">\n"]);
    } else {
        out.push_str("/>\n");
    }
}

/// An element that is being written.
pub struct Tag<'a> {
    out: &'a mut String,
    has_content: bool,
}

impl Tag<'_> {
    pub fn attr(&mut self, name: &'static str, value: impl Display) -> &mut Self {
        debug_assert!(!self.has_content, "attributes come before content");
        self.out.extend([" ", name, "='"]);
        let start = self.out.len();
        // Writing to a string cannot fail.
        let _ = write!(Escaper { out: self.out, in_attribute: true }, "{value}");
        if self.out.len() - start > MAX_ATTRIBUTE_BYTES {
            self.out.truncate(start);
            let whole = value.to_string();
            let _ = Escaper { out: self.out, in_attribute: true }.write_str(truncated(&whole, MAX_ATTRIBUTE_BYTES));
        }
        self.out.push('\'');
        self
    }

    pub fn attr_if(&mut self, name: &'static str, value: Option<impl Display>) -> &mut Self {
        match value {
            Some(value) => self.attr(name, value),
            None => self,
        }
    }

    /// An attribute that is -1 for none.
    pub fn index(&mut self, name: &'static str, value: Option<usize>) -> &mut Self {
        match value {
            Some(value) => self.attr(name, value),
            None => self.attr(name, -1),
        }
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.open(">");
        // Writing to a string cannot fail.
        let _ = Escaper { out: self.out, in_attribute: false }.write_str(text);
        self
    }

    pub fn child(&mut self, name: &'static str, build: impl FnOnce(&mut Tag<'_>)) -> &mut Self {
        self.open(">\n");
        element(self.out, name, build);
        self
    }

    pub fn text_child(&mut self, name: &'static str, text: Option<&str>) -> &mut Self {
        match text {
            Some(text) => self.child(name, |child| {
                child.text(text);
            }),
            None => self,
        }
    }

    /// One child called `name` for each of `items`.
    pub fn children<T>(
        &mut self,
        name: &'static str,
        items: impl IntoIterator<Item = T>,
        build: impl Fn(&mut Tag<'_>, T),
    ) -> &mut Self {
        for item in items {
            self.child(name, |child| build(child, item));
        }
        self
    }

    /// Ends the opening tag, unless earlier content has.
    fn open(&mut self, head_end: &str) {
        if !self.has_content {
            self.has_content = true;
            self.out.push_str(head_end);
        }
    }
}

struct Escaper<'a> {
    out: &'a mut String,
    in_attribute: bool,
}

impl Write for Escaper<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for c in text.chars() {
            match c {
                '&' => self.out.push_str("&amp;"),
                '<' => self.out.push_str("&lt;"),
                '>' => self.out.push_str("&gt;"),
                '\'' => self.out.push_str("&apos;"),
                '"' => self.out.push_str("&quot;"),
                // A parser would turn these into line feeds or spaces.
                '\r' => self.out.push_str("&#13;"),
                '\n' if self.in_attribute => self.out.push_str("&#10;"),
                '\t' if self.in_attribute => self.out.push_str("&#9;"),
                _ if is_forbidden(c) => self.out.push(char::REPLACEMENT_CHARACTER),
                _ => self.out.push(c),
            }
        }
        Ok(())
    }
}
