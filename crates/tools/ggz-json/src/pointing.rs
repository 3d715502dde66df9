//! Making a move by pointing at the items of a view. The browser's `pointing.js` has the same rules.

use serde_json::Value;

use crate::words::plain;

/// An item that stands for a move, or for part of one.
#[derive(Clone, Debug)]
pub struct Spot {
    pub label: String,
    pub value: Value,
    /// Its column and row, for the arrow keys.
    pub at: (usize, usize),
    /// Cells are pointed at in their move's order, and cards and dice in any.
    pub is_cell: bool,
}

/// What choosing something does.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Play(Value),
    /// Adds the spot with this index to those that are pointed at.
    Point(usize),
    Back,
}

#[derive(Default)]
pub struct Offers {
    /// By the spot's index.
    pub on_spots: Vec<(usize, Step)>,
    /// What no spot stands for, with its label.
    pub others: Vec<(String, Step)>,
}

/// What can be chosen, once the spots with the indices of `path` have been pointed at.
pub fn offers(moves: &[Value], spots: &[Spot], path: &[usize]) -> Offers {
    let mut offers = Offers::default();
    let (whole, in_parts): (Vec<&Value>, Vec<&Value>) =
        moves.iter().partition(|&action| spots.iter().any(|spot| spot.value == *action));
    let mut stranded: Vec<&Value> =
        in_parts.iter().copied().filter(|action| path.is_empty() || fits(action, spots, path)).collect();
    let candidates = stranded.clone();
    for (index, spot) in spots.iter().enumerate().filter(|(index, _)| !path.contains(index)) {
        let longer = [path, &[index]].concat();
        let going_on: Vec<&Value> = candidates.iter().copied().filter(|action| fits(action, spots, &longer)).collect();
        if path.is_empty() && whole.contains(&&spot.value) {
            offers.on_spots.push((index, Step::Play(spot.value.clone())));
        } else if let Some(&first) = going_on.first() {
            stranded.retain(|action| !going_on.contains(action));
            let is_complete = going_on.iter().all(|action| parts(action).len() == longer.len());
            let in_order =
                going_on.iter().find(|action| parts(action).iter().eq(longer.iter().map(|&at| &spots[at].value)));
            let step =
                if is_complete { Step::Play(in_order.copied().unwrap_or(first).clone()) } else { Step::Point(index) };
            offers.on_spots.push((index, step));
        }
    }
    for action in stranded {
        let label = match parts(action).get(path.len()..) {
            _ if path.is_empty() => plain(action),
            Some([]) => "done".to_owned(),
            Some([last]) => plain(last),
            _ => plain(action),
        };
        offers.others.push((label, Step::Play(action.clone())));
    }
    if !path.is_empty() {
        offers.others.push(("back".into(), Step::Back));
    }
    offers
}

fn parts(action: &Value) -> &[Value] {
    action.as_array().map_or(&[], Vec::as_slice)
}

/// Whether pointing along `path` is a way to begin this move.
fn fits(action: &Value, spots: &[Spot], path: &[usize]) -> bool {
    let pointed = path.iter().map(|&index| &spots[index]);
    let parts = parts(action);
    if pointed.clone().any(|spot| spot.is_cell) {
        return parts.len() >= path.len() && pointed.zip(parts).all(|(spot, part)| spot.value == *part);
    }
    let times = |value: &Value| pointed.clone().filter(|spot| spot.value == *value).count();
    pointed.clone().all(|spot| parts.iter().filter(|&part| *part == spot.value).count() >= times(&spot.value))
}
