//! Each kind of slip, tried on every key that it could befall. The readers themselves say which keys there are.

use std::path::Path;

use crate::fields::{Fields, Kind, KnownKey};
use crate::{Diagnostics, GameDescription, RoomDescription, ServerConfig, Severity, Source};

struct File {
    /// What it cannot do without.
    start: &'static str,
    bad_value: Severity,
    read: fn(&mut Fields<'_>) -> String,
}

const FILES: [File; 3] = [
    File { start: "", bad_value: Severity::Error, read: |fields| format!("{:?}", ServerConfig::read(fields)) },
    File {
        start: "[GameInfo]\nName = G\n[LaunchInfo]\nExecutablePath = g\n",
        bad_value: Severity::Warning,
        read: |fields| format!("{:?}", GameDescription::read(fields, "g".into())),
    },
    File {
        start: "[RoomInfo]\n",
        bad_value: Severity::Warning,
        read: |fields| format!("{:?}", RoomDescription::read(fields, "r".into())),
    },
];

impl File {
    /// Each key with whether it is a guard.
    fn keys(&self) -> Vec<(KnownKey, bool)> {
        let (source, mut diagnostics) = (Source::new("file", self.start), Diagnostics::default());
        let mut fields = Fields::new(&source, self.bad_value, &mut diagnostics).unwrap();
        (self.read)(&mut fields);
        fields.known.iter().map(|&known| (known, fields.guards.contains(&(known.section, known.key)))).collect()
    }

    /// What the file means with these further lines, if anything, and its problems.
    fn with(&self, section: &str, lines: &str) -> (Option<String>, Vec<String>) {
        let source = Source::new("file", format!("{}{}[{section}]\n{lines}\n", self.start, partner_of(lines)));
        let mut diagnostics = Diagnostics::default();
        let mut fields = Fields::new(&source, self.bad_value, &mut diagnostics).unwrap();
        let meaning = (self.read)(&mut fields);
        (fields.finish(meaning), diagnostics.iter().map(|each| each.message.clone()).collect())
    }
}

/// The lines without which the key that starts `lines` rejects its file.
fn partner_of(lines: &str) -> &'static str {
    match lines.split_once(" = ") {
        Some(("Node", _)) => "[General]\nDatabaseType = pgsql\n[Cluster]\nNats = localhost\n",
        Some(("Nats", _)) => "[General]\nDatabaseType = pgsql\n[Cluster]\nNode = a\n",
        _ => "",
    }
}

fn for_each_key(check: impl Fn(&File, KnownKey, bool)) {
    for file in &FILES {
        let keys = file.keys();
        assert!(keys.len() > 5);
        for (known, is_guard) in keys {
            check(file, known, is_guard);
        }
    }
}

fn good_value(KnownKey { key, kind, .. }: KnownKey) -> &'static str {
    match (key, kind) {
        ("Origins", _) => "https://example.org",
        ("Node" | "Nats", _) => "localhost",
        ("Proxies" | "Balancers", _) => "192.0.2.1",
        ("MessageSize" | "OutgoingQueue", _) => "20000",
        ("EncryptionRequired", _) => "no",
        (_, Kind::Keyword(word)) => word,
        (_, Kind::Number | Kind::Duration | Kind::Numbers) => "7",
        (_, Kind::Switch) => "yes",
        (_, Kind::Text | Kind::Word | Kind::Path | Kind::List) => "/x",
    }
}

#[test]
fn a_comment_is_no_part_of_any_value_but_free_text() {
    for_each_key(|file, known, _| {
        let line = format!("{} = {}", known.key, good_value(known));
        let (plain, _) = file.with(known.section, &line);
        let (commented, _) = file.with(known.section, &format!("{line} \t# why; 12"));
        assert!(plain.is_some(), "{line}");
        if known.kind != Kind::Text {
            assert_eq!(commented, plain, "{line}");
        } else if plain.unwrap().contains("/x") {
            assert!(commented.unwrap().contains("# why; 12"), "{line}");
        }
    });
}

#[test]
fn quotes_are_no_part_of_a_value_that_is_one_thing() {
    for_each_key(|file, known, _| {
        if !matches!(known.kind, Kind::Text | Kind::List) {
            let [plain, quoted] =
                ["", "\""].map(|quote| format!("{} = {quote}{}{quote}", known.key, good_value(known)));
            assert_eq!(file.with(known.section, &quoted), file.with(known.section, &plain), "{quoted}");
        }
    });
}

#[test]
fn no_value_is_read_in_part() {
    for_each_key(|file, known, is_guard| {
        let slips: &[&str] = match known.kind {
            Kind::Number => &["1,000", "7k", "127.0.0.1:80", "7 8", "7.5", "0x10"],
            Kind::Duration => &["1,000", "7 weeks", "1m30s", "7.5", "-7", "m"],
            Kind::Switch => &["0x1", "yes please", "1,0"],
            Kind::Keyword(_) => &["Admins", "open closed"],
            Kind::Path => &["~/x", "$HOME/x", "\"/x", "\"/x\" y"],
            Kind::Word => &["\"x"],
            Kind::Text | Kind::List | Kind::Numbers => &[],
        };
        for slip in slips {
            let line = format!("{} = {slip}", known.key);
            let (meaning, problems) = file.with(known.section, &line);
            assert!(problems.iter().any(|problem| problem.starts_with(&line)), "{line}: {problems:?}");
            let must_stop = is_guard || file.bad_value == Severity::Error;
            assert_eq!(meaning, if must_stop { None } else { file.with(known.section, "").0 }, "{line}");
        }
    });
}

#[test]
fn every_time_takes_a_unit() {
    for_each_key(|file, known, _| {
        if known.kind == Kind::Duration {
            let [minutes, seconds] =
                ["2m", "120 s"].map(|time| file.with(known.section, &format!("{} = {time}", known.key)));
            assert!(minutes.0.is_some() && minutes == seconds, "{}", known.key);
        }
    });
}

#[test]
fn a_second_section_undoes_nothing() {
    for_each_key(|file, known, _| {
        let line = format!("{} = {}", known.key, good_value(known));
        let again = format!("{line}\n[{}]", known.section.to_lowercase());
        assert_eq!(file.with(known.section, &again), file.with(known.section, &line), "{line}");
    });
}

#[test]
fn a_key_that_is_not_read_is_reported_and_a_guard_rejects_its_file() {
    for_each_key(|file, known @ KnownKey { section, key, .. }, is_guard| {
        let value = good_value(known);
        let slips = [
            (section, format!("{}{} = {value}", &key[..1], key.get(2..).unwrap_or_default())),
            (section, format!("{key}: {}", value.replace(':', ""))),
            (section, format!("{key} {value}")),
            ("Elsewhere", format!("{key} = {value}")),
        ];
        for (section, line) in slips.iter().filter(|_| key != "*") {
            let (meaning, problems) = file.with(section, line);
            assert!(!problems.is_empty(), "{line}");
            let leaves_partner_alone = !partner_of(line).is_empty();
            assert_eq!(meaning.is_none(), is_guard || leaves_partner_alone, "{line}: {problems:?}");
        }
        if is_guard {
            assert_eq!(file.with(section, &format!("{key} = other\n{key} = {value}")).0, None, "{key}");
        }
    });
}

#[test]
fn a_change_of_any_key_is_taken_over_or_named() {
    let parse = |text: &str| ServerConfig::parse(&Source::new("file", text), &mut Diagnostics::default()).unwrap();
    for (known, _) in FILES[0].keys() {
        let line = format!("{} = {}", known.key, good_value(known));
        let new = parse(&format!("{}[{}]\n{line}", partner_of(&line), known.section));
        let mut running = parse("");
        let waiting = running.take_over(new.clone());
        let is_named = |words: &&str| words.contains(known.key) || words.contains("[Cluster]");
        assert!(running == new || waiting.iter().any(is_named), "{}", known.key);
    }
}

#[test]
fn every_key_is_in_the_manual() {
    let manual = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/configuration.md");
    let manual = std::fs::read_to_string(manual).unwrap();
    for_each_key(|_, KnownKey { key, .. }, _| {
        assert!(manual.contains(key.trim_end_matches(['*', '2', '3'])), "{key}");
    });
}
