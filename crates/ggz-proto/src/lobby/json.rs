//! The same messages as JSON, in which every variant is `{"type": name, "data": its parts}`.
//!
//! Each variant spells its name out in a `serde` attribute, and `tests/released` pins every name and
//! field that a release has had. Our later messages have no XML of their own, and are [wrapped](wrap) there.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::xml_write::element;
use super::{Notice, Permissions, Request};

impl Request {
    /// Reads one message. What XML could not have said is changed or refused as it would be there,
    /// so that a server meets the same requests whichever way they come.
    pub fn from_json(text: &str) -> Result<Self, serde_json::Error> {
        let request: Self = serde_json::from_str(text)?;
        Ok(request.normalized())
    }
}

impl Notice {
    /// The notice as one message of JSON.
    pub fn to_json(&self) -> String {
        // Only a map with odd keys could fail, and a notice has none.
        serde_json::to_string(self).unwrap_or_default()
    }
}

/// Writes a message into an XML document as the text of a `JSON` element.
pub(super) fn wrap(out: &mut String, message: &impl Serialize) {
    element(out, "JSON", |tag| {
        tag.text(&serde_json::to_string(message).unwrap_or_default());
    });
}

impl Serialize for Permissions {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.keywords())
    }
}

impl<'de> Deserialize<'de> for Permissions {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let known = |word: String| Self::from_keyword(&word).ok_or_else(|| de::Error::custom("unknown permission"));
        Vec::deserialize(deserializer)?.into_iter().map(known).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Seat;
    use crate::lobby::{Action, ChatKind, Code, TableChange};

    #[test]
    fn messages_have_the_documented_shape() {
        let chat = Request::from_json(r#"{"type":"chat","data":{"kind":"normal","text":"a\u0000<"}}"#).unwrap();
        assert_eq!(chat, Request::Chat { kind: ChatKind::Normal, to: None, text: "a\u{fffd}<".into() });
        assert_eq!(Request::from_json(r#"{"type":"logout"}"#).unwrap(), Request::Logout);
        assert_eq!(
            Notice::result(Action::Enter, Code::RoomFull).to_json(),
            r#"{"type":"result","data":{"action":"enter","code":"room full","detail":null}}"#
        );
        let change = TableChange::Seat(1, Seat::Open);
        assert_eq!(
            Notice::Table { room: 2, table: 3, seats: 4, change }.to_json(),
            r#"{"type":"table","data":{"room":2,"table":3,"seats":4,"change":{"type":"seat","data":[1,{"type":"open"}]}}}"#
        );
    }
}
