//! Refuses the lambdas whose meaning depends on how SWI-Prolog has loaded `library(yall)`.
//!
//! A lambda is copied when it is called, so in `N = 1, maplist([X]>>(X > N), L)` it sees the value
//! of `N`. But once the library is loaded, by name or by a directive that calls a lambda, SWI-Prolog may compile the lambda into a
//! predicate, in which `N` is a new variable. `{N}/[X]>>(X > N)` means the same either way.

use super::written::Written;
use crate::logic::Symbol;
use crate::source::Diagnostic;
use crate::syntax::prolog::ast::{Expr, ExprId};

/// The subterms of some terms that are not inside the one that is `skipped`.
fn subterms(written: Written, terms: &[ExprId], skipped: Option<ExprId>) -> Vec<ExprId> {
    let mut all = Vec::new();
    let mut pending = terms.to_vec();
    while let Some(id) = pending.pop() {
        if Some(id) != skipped {
            all.push(id);
            pending.extend(
                written
                    .compound(id)
                    .into_iter()
                    .flat_map(|(_, parts)| parts),
            );
        }
    }
    all
}

fn variables(written: Written, terms: &[ExprId]) -> Vec<Symbol> {
    let name = |&id: &ExprId| match written.tree.expr(id) {
        Expr::Variable(name) => name,
        _ => None,
    };
    terms.iter().filter_map(name).collect()
}

/// Demands that no lambda of a clause shares a variable with the rest, unless `/` declares it.
pub fn demand_declared_variables(written: Written, clause: &[ExprId]) -> Result<(), Diagnostic> {
    for lambda in subterms(written, clause, None) {
        let Some((">>", &[parameters, body, ..])) = written.compound(lambda) else {
            continue;
        };
        let (free, parameters) = match written.compound(parameters) {
            Some(("/", &[free, parameters])) => (vec![free], parameters),
            _ => (Vec::new(), parameters),
        };
        // Otherwise it is a shift.
        if written.items(parameters).is_none() {
            continue;
        }
        let free = variables(written, &subterms(written, &free, None));
        let outside = variables(written, &subterms(written, clause, Some(lambda)));
        let is_shared = |it: &Symbol| outside.contains(it) && !free.contains(it);
        if let Some(name) = variables(written, &subterms(written, &[parameters, body], None))
            .into_iter()
            .find(is_shared)
        {
            let name = &written.symbols[name];
            let message =
                format!("after `library(yall)` is loaded, this lambda may not see `{name}`");
            return Err(written
                .error(lambda, message)
                .with_note(format!("write `{{{name}}}/[…]>>…`")));
        }
    }
    Ok(())
}
