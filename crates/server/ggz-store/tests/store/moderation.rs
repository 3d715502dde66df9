//! Sanctions and reports.

use std::time::Duration;

use ggz_proto::lobby::Report;
use ggz_records::{Penalty, Sanction, Subject};

use crate::support::Database;

on_both_databases!(a_sanction_replaces_its_like_and_ends_in_time, a_report_replaces_its_like_and_holds_any_text);

pub fn ban(subject: Subject, seconds: Option<u64>) -> Penalty {
    Penalty { subject, sanction: Sanction::Ban, time_left: seconds.map(Duration::from_secs) }
}

pub fn report(by: &str, name: &str, reason: &str) -> Report {
    let mut report = Report::default();
    (report.by, report.name, report.reason) = (by.into(), name.into(), reason.into());
    report
}

fn a_sanction_replaces_its_like_and_ends_in_time(database: &Database) {
    let mut store = database.with_accounts(&["ann"]);
    let network = Subject::Network("203.0.113.0/24".parse().unwrap());
    for subject in [Subject::Name("ann".into()), Subject::Name("ANN".into()), network.clone(), network.clone()] {
        store.impose(&ban(subject.clone(), None), "first").unwrap();
        store.impose(&ban(subject, Some(3600)), "again").unwrap();
    }
    let rows = store.penalty_rows().unwrap();
    let terms = rows.iter().map(|row| (row.grounds.as_str(), row.expires_at.map(|end| end - row.imposed_at)));
    assert_eq!(Vec::from_iter(terms), [("again", Some(3600)); 2]);
    assert!(store.account_rows(None).unwrap()[0].banned);

    database.run("UPDATE sanctions SET expires_at = unixepoch()");
    assert!(!store.account_rows(None).unwrap()[0].banned);
    let in_force = store.remembered().unwrap().penalties;
    assert_eq!([(); 2].map(|()| store.lift(&network, Sanction::Ban).unwrap()), [true, false]);
    assert_eq!(Vec::from_iter(in_force.into_iter().map(|each| each.subject)), [network]);
}

fn a_report_replaces_its_like_and_holds_any_text(database: &Database) {
    let mut store = database.open();
    store.add_report(&report("ann", "bob", "first")).unwrap();
    store.add_report(&report("cy", "bob", "a NUL: \0")).unwrap();
    store.add_report(&report("ANN", "BOB", "'); DROP TABLE reports; -- nocase(?1)")).unwrap();
    let open: Vec<Report> = store.reports(10).unwrap().into_iter().map(|(report, _)| report).collect();
    assert_eq!(Vec::from_iter(open.iter().map(|report| report.id)), [3, 2]);
    assert!(open[0].reason == "'); DROP TABLE reports; -- nocase(?1)" && open[1].reason.starts_with("a NUL: "));
    assert_eq!([3, 3].map(|id| store.close_report(id).unwrap()), [true, false]);
}
