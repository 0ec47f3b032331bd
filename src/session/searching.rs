//! Goals whose answers have no proof terms: those that reach a cut, a negation or a primitive.

use super::answers::describe;
use super::{Outcome, Session, Wanted};
use crate::analysis::search::{Bounds, Choices, PlainSearch, fingerprint};
use crate::certificate::Writer;
use crate::engine::Stop;
use crate::limits::most_search_bytes;
use crate::logic::{Goal, Program, Solution};
use crate::report::{Answer, Found, Status};
use crate::source::Diagnostic;
use lollicert_verify::prover::search::{MOST_BYTES, Unguided};

/// The last solutions of a search, from the first that has no proof term.
#[derive(Default)]
pub struct Unproved {
    /// Whether the search has done anything that the logic does not model.
    pub is_procedural: bool,
    /// The [`fingerprint`] of each.
    pub fingerprints: Vec<u64>,
}

/// Why a search was not certified in full.
enum Shortfall {
    Stopped(Stop),
    Disagreement,
}

impl Session<'_> {
    /// As [`Session::solve`], on the plain machine.
    pub(super) fn solve_plainly(
        &mut self,
        program: &mut Program,
        goal: &Goal,
        wanted: &Wanted,
        visit: &mut dyn FnMut(Answer) -> bool,
    ) -> Outcome {
        let mut outcome = Outcome::default();
        outcome.unproved.is_procedural = true;
        let bounds = Bounds {
            deadline: wanted.deadline.clone(),
            memory: self.options.memory.min(most_search_bytes()),
            output: Some(&mut self.output),
        };
        let implicit = self.options.implicit;
        let found = &mut outcome.found;
        let searched = PlainSearch::new(program, goal, bounds).and_then(|mut search| {
            while wanted.limit.is_none_or(|limit| found.solutions < limit) {
                let advanced = search.advance(program, &mut Unguided);
                if wanted.interleaved {
                    search.flush();
                }
                let Some(template) = advanced? else {
                    found.complete = true;
                    break;
                };
                found.solutions += 1;
                let values = search.terms(program, &template);
                outcome
                    .unproved
                    .fingerprints
                    .push(fingerprint(program, &values));
                let solution = Solution {
                    values,
                    // Each parameter is an unbound variable.
                    free: u32::MAX,
                    constraints: Vec::new(),
                    proof: None,
                };
                let is_shown = found.solutions <= wanted.shown;
                if is_shown && !visit(describe(program, goal, &solution, false, implicit)) {
                    break;
                }
            }
            Ok(())
        });
        outcome.stop = searched.err();
        outcome
    }

    /// Certifies the solutions that have no proof terms, and that there is no other if none was found.
    pub(super) fn certify_search(
        &mut self,
        program: &mut Program,
        goal: &Goal,
        fingerprints: &[u64],
        found: &mut Found,
    ) {
        let bounds = Bounds {
            deadline: self.deadline(),
            memory: self.options.memory.min(most_search_bytes()).min(MOST_BYTES),
            output: None,
        };
        let Some(writer) = &mut self.certificate else {
            return;
        };
        // The certificate declares only the functors that its own terms need.
        program.forget_made();
        found.uncertified = fingerprints.len() as u64;
        let why = match write_search(writer, program, goal, bounds, fingerprints, found) {
            Ok(()) => return,
            Err(Shortfall::Stopped(Stop::Limit(limit))) => limit.message,
            Err(_) => {
                let message = "the engine and the verifier's machine disagree on this goal";
                self.tell(
                    Diagnostic::warning(goal.outline.span, message),
                    Status::Undecided,
                );
                message.to_owned()
            }
        };
        if found.uncertified > 0 {
            let message = format!("an answer is uncertified: {why}");
            self.tell(Diagnostic::warning(goal.outline.span, message), Status::Ok);
        }
        found.uncertified_count = found.complete.then_some(why);
    }
}

/// Finds the solutions again, and writes a claim for each of those that have fingerprints.
fn write_search(
    writer: &mut Writer,
    program: &mut Program,
    goal: &Goal,
    bounds: Bounds,
    fingerprints: &[u64],
    found: &mut Found,
) -> Result<(), Shortfall> {
    let mut search = PlainSearch::new(program, goal, bounds).map_err(Shortfall::Stopped)?;
    let proved = found.solutions as usize - fingerprints.len();
    // A path spares the verifier the search for one answer. For several, one search is shorter.
    let has_paths = proved > 0 || found.solutions == 1 && !found.complete;
    let mut choices = Choices::default();
    let mut claimed_steps = 0;
    for number in 0..found.solutions as usize + usize::from(found.complete) {
        let solution = match has_paths {
            true => search.advance(program, &mut choices),
            false => search.advance(program, &mut Unguided),
        };
        let solution = solution.map_err(Shortfall::Stopped)?;
        let values = solution.map(|template| search.terms(program, &template));
        let Some(position) = number.checked_sub(proved) else {
            continue;
        };
        let own = values.as_ref().map(|values| fingerprint(program, values));
        if own != fingerprints.get(position).copied() {
            return Err(Shortfall::Disagreement);
        }
        writer.strata(program, &mut search);
        let steps = search.steps() - claimed_steps;
        match &values {
            Some(values) if has_paths => writer.path(program, &choices.0, steps, values),
            Some(values) => {
                writer.next(program, steps, values);
                claimed_steps += steps;
            }
            None => writer.exhausted(program, steps),
        }
        found.uncertified -= u64::from(values.is_some());
        found.exhaustive = values.is_none();
    }
    Ok(())
}
