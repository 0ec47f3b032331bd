//! The names that SWI-Prolog defines, ISO's among them.
//!
//! The table is consulted only for what lollicert does not implement, so implementing a name needs
//! no change to it.

mod reasons;

use super::signature::arithmetic;
use crate::syntax::prolog::{CONS, WRITTEN_CONS};
use reasons::why_refused;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// `generate.pl` writes it.
const TABLE: &str = include_str!("swi-prolog.txt");
/// How the table writes a space within a name.
const WRITTEN_SPACE: &str = "~";

/// Hooks that few built-ins call. Without those, their clauses are ordinary ones.
const INERT_HOOKS: [&str; 2] = ["portray", "resource"];

/// Where a predicate comes from. Of several origins, the first counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// The system calls it, if the program has clauses for it.
    Hook,
    BuiltIn,
    /// This library is loaded on demand, unless the program has the predicate itself.
    Library(&'static str),
}

#[derive(Default)]
struct Names {
    predicates: FxHashMap<(&'static str, usize), Origin>,
    functions: Vec<(&'static str, usize)>,
}

static NAMES: LazyLock<Names> = LazyLock::new(|| {
    let mut names = Names::default();
    for (kind, indicators) in TABLE.lines().filter_map(|line| line.split_once(' ')) {
        let indicators = indicators.split(' ').filter_map(indicator);
        let origin = match kind {
            "function" => {
                names.functions.extend(indicators);
                continue;
            }
            "built_in" => Origin::BuiltIn,
            "hook" => Origin::Hook,
            library if library.starts_with("library(") => Origin::Library(library),
            _ => continue,
        };
        for indicator in indicators {
            let known = names.predicates.entry(indicator).or_insert(origin);
            *known = origin.min(*known);
        }
    }
    names
});

fn indicator(text: &str) -> Option<(&str, usize)> {
    let (name, arity) = text.rsplit_once('/')?;
    Some((
        if name == WRITTEN_CONS { CONS } else { name },
        arity.parse().ok()?,
    ))
}

/// Where SWI-Prolog gets `name/arity` from, if it has it.
pub fn origin(name: &str, arity: usize) -> Option<Origin> {
    let is_unlisted = name.starts_with('$') || name == "call" && arity > 0;
    let predicates: &FxHashMap<(&str, usize), Origin> = &NAMES.predicates;
    match name {
        _ if is_unlisted => Some(Origin::BuiltIn),
        _ if name.contains(' ') => predicates
            .get(&(&name.replace(' ', WRITTEN_SPACE), arity))
            .copied(),
        _ => predicates.get(&(name, arity)).copied(),
    }
}

/// Whether clauses for `name/arity` may change how SWI-Prolog loads or runs a program.
pub fn is_active_hook(name: &str, arity: usize) -> bool {
    origin(name, arity) == Some(Origin::Hook) && !INERT_HOOKS.contains(&name)
}

/// Whether SWI-Prolog evaluates `name/arity` and lollicert does not.
pub fn is_foreign_function(name: &str, arity: usize) -> bool {
    arithmetic(name, arity).is_none() && NAMES.functions.contains(&(name, arity))
}

/// Why a call is refused, to follow the predicate's name.
pub fn refusal(name: &str, origin: Origin) -> String {
    match (why_refused(name), origin) {
        (Some(reason), _) => format!("is not supported: {reason}"),
        (None, Origin::BuiltIn) => "is not supported: it is a built-in of SWI-Prolog".to_owned(),
        (None, Origin::Hook) => "is not supported: it is a hook of SWI-Prolog".to_owned(),
        (None, Origin::Library(library)) => {
            format!("is not supported: it comes from SWI-Prolog's `{library}`")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lollicert_verify::prover::horn;

    #[test]
    fn the_verifier_knows_the_functions_that_only_swi_prolog_evaluates() {
        for &(name, arity) in &NAMES.functions {
            assert_eq!(
                horn::is_foreign_function(name, arity),
                is_foreign_function(name, arity),
                "{name}/{arity}"
            );
        }
    }
}
