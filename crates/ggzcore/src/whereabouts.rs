//! Where a player was, in terms that outlast a restart of the server, which changes all numbers.

use std::time::{Duration, Instant};

use crate::lobby::TableInfo;
use crate::{Client, Error, Goal, Place, Seat, View};

#[derive(Clone, Debug)]
pub struct Whereabouts {
    /// The room's untranslated name.
    room: String,
    table: Option<(TableInfo, Place)>,
}

impl Whereabouts {
    pub fn of(view: &View) -> Option<Self> {
        let table = view.table.and_then(|id| view.tables.get(&id));
        // A server that cuts a player off first tells their room, and so them, that the seat is held.
        let held =
            |table: &TableInfo| table.seats.iter().position(|seat| is_held_for(seat, &view.name)).map(Place::Seat);
        Some(Self {
            room: view.rooms.get(&view.room?)?.plain_name.clone(),
            table: table.and_then(|table| Some((table.clone(), table.place_of(&view.name).or_else(|| held(table))?))),
        })
    }

    /// Enters the room, and gives the way back to the table, which has `patience` to appear.
    pub fn return_to(&self, client: &mut Client, patience: Duration) -> Result<Option<Goal>, Error> {
        let room = client.view().rooms.values().find(|room| room.plain_name == self.room);
        client.enter(room.ok_or_else(|| Error::NoSuchRoom(self.room.clone()))?.id)?;
        let Some((table, place)) = &self.table else { return Ok(None) };
        // Only the tables that name the player are sure to be listed.
        let mut company = table.seats.iter().filter(|seat| matches!(seat, Seat::Player(_) | Seat::Reserved(_)));
        if way_back(table, *place, client.view()).is_none()
            && let Some(other) = company.find(|seat| !seat.name().eq_ignore_ascii_case(&client.view().name))
        {
            client.look_up_tables_of(other.name())?;
        }
        let deadline = Instant::now() + patience;
        loop {
            if let Some(goal) = way_back(table, *place, client.view()) {
                client.returning_to = Some(self.clone());
                return Ok(Some(goal));
            }
            if !client.hear_more(deadline)? {
                return Err(Error::PlaceLost);
            }
        }
    }
}

/// A table is known by its people, since another may have its number by now.
fn way_back(old: &TableInfo, place: Place, view: &View) -> Option<Goal> {
    let is_person = |seat: &Seat| matches!(seat, Seat::Player(_) | Seat::Reserved(_));
    let is_same = |(then, now): (&Seat, &Seat)| is_person(then) && is_person(now) && then.name() == now.name();
    let likeness = |table: &TableInfo| {
        let is_held = match place.seat().map(|number| table.seats.get(number)) {
            Some(Some(seat)) if is_held_for(seat, &view.name) => true,
            // The server has not noticed yet that the old connection is dead.
            Some(Some(Seat::Player(name))) if *name == view.name => true,
            // A game that holds no seats leaves it open.
            Some(Some(Seat::Open)) | None => false,
            Some(_) => return None,
        };
        let people = old.seats.iter().zip(&table.seats).filter(|&seats| is_same(seats)).count();
        (people > 0 && table.seats.len() == old.seats.len()).then_some((is_held, people, table.id == old.id))
    };
    let (_, id) = view.tables.values().filter_map(|table| Some((likeness(table)?, table.id))).max()?;
    Some(if place.is_spectator() { Goal::Watch(id) } else { Goal::Join(id) })
}

fn is_held_for(seat: &Seat, player: &str) -> bool {
    matches!(seat, Seat::Reserved(name) if name.eq_ignore_ascii_case(player))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(id: usize, seats: [&str; 2]) -> TableInfo {
        let seat = |text: &str| {
            let (kind, name) = text.split_once(':').unwrap_or((text, ""));
            Seat::from_keyword(kind, name).unwrap()
        };
        TableInfo { id, seats: seats.map(seat).into(), ..TableInfo::default() }
    }

    #[test]
    fn a_table_is_known_by_its_people_and_not_by_its_number() {
        let way = |place, tables: &[TableInfo]| {
            let mut view = View::default();
            view.name = "ann".into();
            view.tables = tables.iter().map(|table| (table.id, table.clone())).collect();
            way_back(&table(1, ["player:ann", "player:bob"]), place, &view)
        };
        let seat = Place::Seat(0);
        let strangers = table(1, ["open", "player:eve"]);
        let restored = table(2, ["reserved:ann", "reserved:bob"]);
        let all = [strangers.clone(), restored, table(3, ["reserved:ann", "player:eve"])];
        assert_eq!(way(seat, &all), Some(Goal::Join(2)));
        assert_eq!(way(Place::Spectator(0), &all), Some(Goal::Watch(2)));
        assert_eq!(way(seat, &[table(1, ["open", "player:bob"])]), Some(Goal::Join(1)));
        assert_eq!(way(seat, &[table(1, ["bot", "player:bob"])]), None);
        assert_eq!(way(seat, &[strangers]), None);
    }
}
