//! The messages of the `personal` extension, and the referee's.

use ggz_proto::referee::{Awaited, FromReferee, ToReferee};

use super::*;

pub fn request() -> impl Strategy<Value = Request> {
    use Request as R;
    let plan = (text_or_none(), few(launch_seat()), btree_map(text(), text(), 0..3), flag()).prop_map(|parts| {
        let mut plan = TablePlan::default();
        (plan.description, plan.seats, plan.options, plan.is_private) = parts;
        plan
    });
    prop_oneof![
        select(vec![R::Personal, R::Visit, R::Remember, R::Reports]),
        fields!(R::Forget { everywhere: flag() }),
        fields!(R::ChangePassword { old: secret(), new: secret() }),
        secret().prop_map(R::BecomeAccount),
        secret().prop_map(R::DeleteAccount),
        number().prop_map(R::Export),
        plan.prop_map(R::OpenTable),
        text().prop_map(R::Invitation),
        fields!(R::Decline { room: number(), table: number() }),
        keyword().prop_map(R::Act),
        number().prop_map(R::About),
        fields!(R::Report { player: text(), reason: text() }),
        number().prop_map(R::CloseReport),
    ]
    .boxed()
}

pub fn notice() -> impl Strategy<Value = Notice> {
    use Notice as N;
    let own = (number(), number(), keyword(), few(text())).prop_map(|(room, table, prospect, company)| {
        let mut own = OwnTable::new(room, table, prospect);
        own.company = company;
        own
    });
    let about = (number(), text_or_none(), few(text())).prop_map(|parts| {
        let mut about = About::default();
        (about.room, about.help, about.clocks) = parts;
        about
    });
    let report = (number(), text(), text(), few(text())).prop_map(|parts| {
        let mut report = Report::default();
        (report.id, report.name, report.reason, report.lines) = parts;
        report
    });
    prop_oneof![
        (text(), keyword(), flag())
            .prop_map(|(name, kind, is_visitor)| N::Identity(Identity::new(name, kind, is_visitor))),
        secret().prop_map(N::LoginToken),
        keyword().prop_map(N::SignedOut),
        text_or_none().prop_map(N::Export),
        few(own).prop_map(N::OwnTables),
        fields!(N::Invitation { room: number(), table: number() }),
        about.prop_map(N::About),
        panel().prop_map(N::Panel),
        few(text()).prop_map(N::Provisional),
        few(report).prop_map(N::Reports),
    ]
}

pub fn to_referee() -> impl Strategy<Value = ToReferee> {
    prop_oneof![
        btree_map(text(), text(), 0..3).prop_map(ToReferee::Choose),
        Just(ToReferee::ShowPanel),
        (number(), keyword()).prop_map(|(seat, act)| ToReferee::Act(seat, act)),
    ]
}

pub fn from_referee() -> impl Strategy<Value = FromReferee> {
    prop_oneof![
        Just(FromReferee::Present),
        (few(number()), maybe(any::<u64>())).prop_map(|(seats, due)| FromReferee::Awaits(Awaited::new(seats, due))),
        panel().prop_map(FromReferee::Panel),
        text().prop_map(FromReferee::Remark),
    ]
}

fn panel() -> impl Strategy<Value = Panel> {
    (few(any::<u64>()), few(few(keyword())), maybe(keyword()), text_or_none()).prop_map(|parts| {
        let mut panel = Panel::default();
        (panel.clocks, panel.acts, panel.offer, panel.ending) = parts;
        panel
    })
}
