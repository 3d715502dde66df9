//! Forking tables from one process, which has done a program's start once for all of them.

use std::env;
use std::io::Write;
use std::os::unix::net::UnixStream;

use ggz_proto::control::{FORK_VARIABLE, FromGame, PARENT_VARIABLE};
use ggz_sys::fork::{self, Forked, Orders};

use crate::wire::Message;
use crate::{Error, take_control_socket};

/// Gives the control socket of the table that this process is to serve. In a parent it returns once in
/// each child, and at last with none.
pub(crate) fn await_table() -> Result<Option<UnixStream>, Error> {
    let mut socket = take_control_socket()?;
    if env::var_os(PARENT_VARIABLE).is_none() {
        if env::var_os(FORK_VARIABLE).is_some() && fork::require_one_thread().is_ok() {
            socket.write_all(&FromGame::CanFork.to_bytes())?;
        }
        return Ok(Some(socket));
    }

    let orders = Orders::new(socket)?;
    while let Some(mut order) = orders.wait()? {
        let Some(process) = orders.fork(&mut order)? else {
            // The program may have drawn numbers before it came here.
            rand::rng().reseed().map_err(std::io::Error::other)?;
            fastrand::seed(rand::random());
            return Ok(Some(order.socket));
        };
        orders.answer(Forked { process, helper: None })?;
    }
    Ok(None)
}
