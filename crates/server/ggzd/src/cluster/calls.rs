//! `ggzctl`'s commands for another node. They need no term, so a node that is out of touch with the lobby still answers.

use std::time::{Duration, Instant};

use ggz_admin::{Command, Reply};
use rustc_hash::FxHashMap;

use super::Head;
use super::bus::Outlet;
use super::packet::MAX_BODY_BYTES;
use crate::admin::Caller;

const ANSWER_WITHIN: Duration = Duration::from_secs(5);

/// The calls that this node has made, and that have no whole answer yet.
#[derive(Default)]
pub struct Calls(FxHashMap<u64, Call>);

struct Call {
    node: String,
    caller: Caller,
    pieces: Vec<Vec<u8>>,
    made_at: Instant,
}

impl Calls {
    pub fn make(&mut self, outlet: &Outlet, node: &str, command: &Command, caller: Caller) {
        // An answer to an earlier process of this name must not pass for this one's.
        let id = rand::random();
        outlet.send(node, &Head::Call { id }, &serde_json::to_vec(command).unwrap_or_default());
        self.0.insert(id, Call { node: node.to_owned(), caller, pieces: Vec::new(), made_at: Instant::now() });
    }

    /// Takes a piece of an answer. After a gap the call runs out of time.
    pub fn hear(&mut self, id: u64, number: usize, is_last: bool, piece: Vec<u8>) {
        let Some(call) = self.0.get_mut(&id).filter(|call| call.pieces.len() == number) else { return };
        call.pieces.push(piece);
        if is_last && let Some(Call { node, caller, pieces, .. }) = self.0.remove(&id) {
            let garbled = |_| Reply::Failed(format!("the node {node} has given no answer that makes sense"));
            caller(serde_json::from_slice(&pieces.concat()).unwrap_or_else(garbled));
        }
    }

    pub fn expire(&mut self, now: Instant) {
        for (_, Call { node, caller, .. }) in self.0.extract_if(|_, call| now > call.made_at + ANSWER_WITHIN) {
            caller(Reply::Failed(format!("the node {node} has not answered through NATS in {ANSWER_WITHIN:?}")));
        }
    }

    /// Where the reply to another node's call goes.
    pub fn caller_at(outlet: Outlet, node: String, id: u64) -> Caller {
        Box::new(move |reply| {
            let bytes = serde_json::to_vec(&reply).unwrap_or_default();
            let count = bytes.chunks(MAX_BODY_BYTES).len();
            for (number, piece) in bytes.chunks(MAX_BODY_BYTES).enumerate() {
                outlet.send(&node, &Head::Answer { id, number, is_last: number + 1 == count }, piece);
            }
        })
    }
}
