//! What Ctrl-C does: it stops a search of the top level, and ends any other command.

use crate::limits::Deadline;
use crate::staged::abandon;
use std::sync::{Mutex, PoisonError};

/// What a shell reports for a program that `SIGINT` ended.
const INTERRUPTED: i32 = 130;

static TARGET: Mutex<Option<Deadline>> = Mutex::new(None);

pub fn install() {
    let react = || match &*TARGET.lock().unwrap_or_else(PoisonError::into_inner) {
        Some(deadline) => deadline.interrupt(),
        None => abandon(INTERRUPTED),
    };
    // It fails where the parent process has us ignore Ctrl-C.
    ctrlc::try_set_handler(react).ok();
}

/// From now on, Ctrl-C makes this deadline pass.
pub fn direct_at(deadline: &Deadline) {
    *TARGET.lock().unwrap_or_else(PoisonError::into_inner) = Some(deadline.clone());
}
