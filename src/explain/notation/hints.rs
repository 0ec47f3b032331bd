//! The names that a certificate suggests for variables.
//!
//! They are not trusted, so a name is used only if nothing else could be meant by it. Of the hints
//! `X`, `X` and `nil` for three variables, only the first is taken, which gives `X`, `X2` and `X3`.
//! The hints on implicit arguments and operators could hide a term, and are never read.

use crate::certificate::Fields;
use crate::logic::{Constant, Program};
use lollicert_verify::Record;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Hints {
    /// For the leading variables of a clause, or the arguments of a predicate.
    names: FxHashMap<Constant, Vec<String>>,
    /// For the variables of the open query.
    query: Vec<String>,
}

impl Hints {
    /// Reads a `names` or `query-names` record.
    pub fn read(&mut self, record: &Record) -> Option<()> {
        let fields = &mut Fields(&record.fields);
        let names = |fields: &mut Fields| fields.rest(|it| it.text().map(str::to_owned));
        if record.tag == "names" {
            let constant = Constant(fields.natural()?);
            self.names.insert(constant, names(fields)?);
        } else {
            self.query = names(fields)?;
        }
        Some(())
    }

    pub fn of(&self, constant: Constant) -> &[String] {
        self.names.get(&constant).map_or(&[], Vec::as_slice)
    }

    pub fn take_query(&mut self) -> Vec<String> {
        std::mem::take(&mut self.query)
    }

    /// Forgets the constants that the program no longer has, whose numbers will be used again.
    pub fn forget(&mut self, program: &Program) {
        let count = program.declarations.len();
        self.names
            .retain(|constant, _| (constant.0 as usize) < count);
    }
}

/// Distinct names for `count` variables: each its hint if that will do, and else a made-up one.
pub fn distinct(
    hints: &[String],
    count: usize,
    made_up: impl Fn(usize) -> String,
    is_constant: impl Fn(&str) -> bool,
) -> Vec<String> {
    let mut taken = FxHashSet::default();
    // Hints are taken first, so that a made-up name gives way to one.
    let accepted = Vec::from_iter((0..count).map(|position| {
        let hint = hints.get(position)?;
        let will_do = looks_like_a_variable(hint) && !is_constant(hint);
        (will_do && taken.insert(hint.clone())).then(|| hint.clone())
    }));
    let names = accepted.into_iter().enumerate().map(|(position, hint)| {
        hint.unwrap_or_else(|| {
            let mut name = made_up(position);
            while is_constant(&name) || !taken.insert(name.clone()) {
                name.push('_');
            }
            name
        })
    });
    names.collect()
}

fn looks_like_a_variable(name: &str) -> bool {
    name.starts_with(|it: char| it.is_ascii_uppercase())
        && name
            .chars()
            .all(|it| it.is_ascii_alphanumeric() || "_'".contains(it))
}
