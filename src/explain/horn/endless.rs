//! An endless search: its set, and the runs that lead into the set and from each member to another.
//!
//! With `p(N) :- M is N - 1, p(M)`, the set is `p(X1)` for any integer, and the cycle is one call:
//!
//! ```text
//! the cycle, from any member
//! └ calls p(X2)   ⟸ in the set
//! ```

use super::Narrator;
use crate::analysis::meaning;
use crate::syntax::numbered;
use lollicert_verify::Record;
use lollicert_verify::prover::control::{Fields, Machine, Move, Pilot, Recurrent, Run};
use lollicert_verify::prover::horn::{Closure, Linear};
use lollicert_verify::prover::kernel::{Checked, Term, Terms};

/// The runs of each record, in order.
const RECURS: [&str; 2] = ["the stem", "the cycle, from any member"];
const FLOODS: [&str; 3] = [
    "the stem",
    "the table's clauses, with no answer yet",
    "the table's clauses, with any member for an answer",
];

/// Notes each call and each answer, as the verifier runs the search.
struct Listener<'a> {
    choices: Fields<'a>,
    /// Each with whether it is an answer.
    events: Vec<(Term, bool, Move)>,
}

impl Pilot for Listener<'_> {
    fn step(&mut self, run: &mut Run, atom: Closure, depth: usize) -> Checked<Move> {
        let step = self.choices.step(run, atom, depth)?;
        self.events.push((run.resolved(atom), depth == 0, step));
        Ok(step)
    }

    fn case(
        &mut self,
        terms: &Terms,
        cases: &[Vec<Linear>],
        facts: &[Linear],
    ) -> Checked<Option<usize>> {
        self.choices.case(terms, cases, facts)
    }
}

impl Narrator<'_, '_> {
    pub fn endless(&mut self, record: &Record) -> Option<()> {
        let mut fields = record.read();
        let call = self.checked_term(&mut fields)?;
        let signs = fields.text().ok()?;
        let atom = self.checked_term(&mut fields)?;
        let set = Recurrent::read(&self.mirror.signature.terms, atom, &mut fields).ok()?;
        let mut listener = Listener {
            choices: fields,
            events: Vec::new(),
        };
        let machine = &mut Machine::new(&mut self.mirror.signature, &mut self.mirror.rules);
        let (claim, members, runs) = if record.tag == "recurs" {
            set.recurs(machine, call, &mut listener).ok()?;
            ("an infinite derivation", "the set of calls", &RECURS[..])
        } else {
            set.floods(machine, call, &mut listener).ok()?;
            ("an infinite table", "the set of answers", &FLOODS[..])
        };

        let (family, _) = self.mirror.signature.terms.as_constant(call)?;
        let topic = self.topic("loops", family, signs);
        let text = self.show(call);
        let root = self.out.plant(topic, text, claim);
        let text = self.show(atom);
        let line = self.out.add(root, text, members);
        for (name, &member) in (0..).zip(&set.members) {
            let text = format!("{} is {}", numbered(name), meaning(member));
            self.out.add(line, text, "");
        }
        for form in &set.forms {
            let text = format!("{} >= 0", self.form(form));
            self.out.add(line, text, "a constraint");
        }
        if let Some((name, _)) = set.growth {
            let text = format!("{} is new each time", numbered(name as u32));
            self.out.add(line, text, "");
        }

        let events = listener.events.split_inclusive(|it| it.2 == Move::Arrive);
        for (&name, events) in runs.iter().zip(events) {
            let line = self.out.add(root, name, "");
            for &(atom, is_answer, step) in events {
                let verb = if is_answer { "answers" } else { "calls" };
                let text = format!("{verb} {}", self.show(atom));
                let note = match step {
                    Move::Go => "",
                    Move::Arrive => "where the run ends",
                    Move::Abandon => "not followed, since no cut lies ahead",
                    Move::Assume => "which the table answers with the member",
                };
                self.out.add(line, text, note);
            }
        }
        Some(())
    }
}
