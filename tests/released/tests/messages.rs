//! Every message of the release reads and writes as it did.
//!
//! In each file a blank line parts the messages, of which each is one line of JSON and then its XML.
//! The XML ties a name to its meaning, so that two names cannot change places unnoticed.

use ggz_proto::lobby::{Notice, Request};

fn samples(file: &str) -> impl Iterator<Item = (&str, &str)> {
    file.trim_end().split("\n\n").map(|sample| sample.split_once('\n').unwrap())
}

#[test]
fn requests_are_as_released() {
    for (json, xml) in samples(include_str!("../messages/requests.txt")) {
        let request = Request::from_json(json).unwrap();
        assert_eq!(serde_json::to_string(&request).unwrap(), json);
        assert_eq!(request.to_xml().trim_end(), xml);
    }
}

#[test]
fn notices_are_as_released() {
    for (json, xml) in samples(include_str!("../messages/notices.txt")) {
        let notice: Notice = serde_json::from_str(json).unwrap();
        assert_eq!(notice.to_json(), json);
        assert_eq!(notice.to_xml().trim_end(), xml);
    }
}
