//! Termination of backward search: which lemma bounds each call, and that groups call each other in
//! one direction.
//!
//! A directive proposes one *group* of lemmas, with an order for each member. A call within the
//! group must go down in that order, and a call to another group needs no comparison. A predicate
//! with no directive gets a group of its own with the empty order, which holds unless it is
//! recursive.
//!
//! `inference` finds the directives where none are written. `audit` tries that, linear measures and
//! loops in turn.

pub mod audit;
pub mod clauses;
pub mod draft;
pub mod ends;
pub mod inference;
mod schedule;
pub mod survey;

use super::mode;
use super::table::{Cause, LemmaTable};
use lollicert_verify::prover::analysis::{Family, Lemma, LemmaId, Mode, Order, Property};
use lollicert_verify::prover::kernel::Signature;

/// The lemma that calls in a mode end with no need of an order, as they do if nothing recurs.
pub fn unordered(table: &mut LemmaTable, mode: LemmaId) -> LemmaId {
    if let Some(&known) = table.unordered.get(&mode) {
        return known;
    }
    let property = Property::Terminates {
        mode,
        order: Order::Lexicographic(Vec::new()),
        group: table.new_group(),
        position: 0,
    };
    let id = table.propose(Lemma {
        family: table.lemmas[mode].family,
        property,
    });
    table.unordered.insert(mode, id);
    id
}

/// The lemmas of a directive: one for each member and each of its modes in which the order uses
/// only inputs. The error is a member that has no such mode.
pub fn propose(
    table: &mut LemmaTable,
    signature: &Signature,
    members: &[(Family, Order)],
) -> Result<Vec<LemmaId>, usize> {
    let group = table.new_group();
    let mut lemmas = Vec::new();
    for (position, (family, order)) in members.iter().enumerate() {
        let mut modes = mode::of(table, signature, *family);
        modes.retain(|&mode| {
            order
                .leaves()
                .iter()
                .all(|&at| table.lemmas.modes(mode)[at] == Mode::Input)
        });
        if modes.is_empty() {
            return Err(position);
        }
        let property = |mode| Property::Terminates {
            mode,
            order: order.clone(),
            group,
            position: position as u32,
        };
        lemmas.extend(modes.into_iter().map(|mode| Lemma {
            family: *family,
            property: property(mode),
        }));
    }
    Ok(lemmas
        .into_iter()
        .map(|lemma| table.propose(lemma))
        .collect())
}

/// The mode lemma whose calls a termination lemma is about. Other lemmas have none.
pub fn mode_of(table: &LemmaTable, id: LemmaId) -> Option<LemmaId> {
    table.lemmas[id].mode()
}

/// The lemma that bounds a call which fits these modes: one of the caller's own group, else any
/// that is claimed, else one with no order.
pub fn choose(
    table: &mut LemmaTable,
    caller: LemmaId,
    fitting: &[LemmaId],
) -> Result<LemmaId, Cause> {
    let about = table.lemmas.about(table.lemmas[fitting[0]].family);
    let in_mode = |&mode: &LemmaId| {
        about
            .iter()
            .copied()
            .filter(|&id| mode_of(table, id) == Some(mode))
            .collect::<Vec<_>>()
    };
    let candidates: Vec<LemmaId> = fitting.iter().flat_map(in_mode).collect();
    let own = candidates
        .iter()
        .find(|&&id| table.lemmas.group(id) == table.lemmas.group(caller) && table.stands(id));
    let claimed = || {
        candidates
            .iter()
            .find(|&&id| table[id].claimed && table.stands(id))
    };
    if let Some(&id) = own.or_else(claimed) {
        return Ok(id);
    }
    // If nothing stands, a directive that failed says more than a default that did.
    let failed = candidates.into_iter().find(|&id| table[id].claimed);
    let first = unordered(table, fitting[0]);
    let mut defaults = fitting.iter();
    let standing =
        defaults.find_map(|&mode| Some(unordered(table, mode)).filter(|&id| table.stands(id)));
    standing.ok_or(Cause::Rests(failed.unwrap_or(first)))
}
