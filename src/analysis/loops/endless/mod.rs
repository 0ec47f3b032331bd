//! Looks for a Prolog call that never ends, by running calls as Prolog would, cuts and all.
//!
//! `trials` makes up the calls. If one runs for long, `guess` generalises the calls that it is
//! inside of to a set, and the verifier's rule tests that. If one reaches a table, the same is done
//! with that table's first answers.

mod guess;
mod pilot;
mod trials;

use super::sorts::Sorts;
use crate::analysis::audit::{Finding, Subject, in_time, variable_name};
use crate::analysis::measure::{combination, inequality, norm_name, write_form};
use crate::analysis::termination::clauses::{Procedures, reachable};
use crate::analysis::termination::draft::Draft;
use guess::guess;
use lollicert_verify::prover::control::{MEMBERS, Machine, Member, Recurrent, Start};
use lollicert_verify::prover::horn::{Bindings, VALUE};
use lollicert_verify::prover::kernel::{Checked, Head, Term};
use pilot::{Destination, Driver};
use rustc_hash::FxHashSet;
use trials::Trials;

/// A set is guessed from this many members.
const SAMPLES: usize = 4;
/// A loop may take this many calls of a predicate to come round.
const LONGEST_PERIOD: usize = 3;
/// How many of a table's first answers are tried as the start, and how many of the next as the step.
const MOST_ANSWERS: usize = 4;
/// A program that runs long this often, with no set to show for it, is given up.
const MOST_SUSPECTS: usize = 24;

/// A set, and how the runs that the verifier asks for are steered.
struct Candidate {
    set: Recurrent,
    /// The stem's first.
    destinations: Vec<Destination>,
    /// The table, if the members are its answers.
    table: Option<Term>,
    /// The first two members.
    samples: [Term; 2],
}

struct Hunt<'a> {
    machine: Machine<'a>,
    call: Term,
}

impl Hunt<'_> {
    /// The canonical atom at which a run ends.
    fn follow(&mut self, start: Start, destination: Destination) -> Option<Term> {
        let arrival = self.machine.run(start, &mut Driver::new(&[destination]));
        let (terms, mut bindings) = (&mut self.machine.parts().0.terms, Bindings::default());
        let atom = bindings.rename(terms, arrival.ok()?.atom);
        Some(bindings.canonical(terms, atom))
    }

    /// The set of one atom.
    fn only(&mut self, atom: Term) -> Recurrent {
        let count = self.machine.parts().0.terms.parameters(atom);
        Recurrent {
            atom,
            members: vec![Member::Unbound; count as usize],
            forms: Vec::new(),
            growth: None,
        }
    }

    fn check(&mut self, candidate: &Candidate) -> Option<Driver> {
        let mut driver = Driver::new(&candidate.destinations);
        let check = match candidate.table {
            Some(_) => Recurrent::floods,
            None => Recurrent::recurs,
        };
        check(&candidate.set, &mut self.machine, self.call, &mut driver).ok()?;
        Some(driver)
    }

    /// Drops the constraints that a step does not keep, and then those that are not needed.
    fn settle(&mut self, mut candidate: Candidate) -> Option<(Candidate, Driver)> {
        let last = *candidate.destinations.last()?;
        loop {
            let set = &candidate.set;
            let start =
                (candidate.table).map_or(Start::Cycle(set), |it| Start::Table(it, Some(set)));
            let arrival = self.machine.run(start, &mut Driver::new(&[last])).ok()?;
            let (signature, norms) = self.machine.parts();
            let (values, terms) = (set.values(signature, &arrival)?, &signature.terms);
            let count = set.forms.len();
            candidate.set.forms.retain(|form| {
                let goal = norms.substitute(terms, form, &values);
                combination(terms, &goal, &arrival.facts).is_some()
            });
            if candidate.set.forms.len() == count {
                break;
            }
        }
        let mut driver = self.check(&candidate)?;
        for position in (0..candidate.set.forms.len()).rev() {
            let form = candidate.set.forms.remove(position);
            match self.check(&candidate) {
                Some(simpler) => driver = simpler,
                None => candidate.set.forms.insert(position, form),
            }
        }
        Some((candidate, driver))
    }

    /// Tries the calls of one predicate, each inside the last, as members of a set.
    fn recurrence(&mut self, calls: &[Term]) -> Option<(Candidate, Driver)> {
        let mut starts = vec![0, 1, 2, calls.len() / 2];
        starts.dedup();
        for (start, period) in (starts.into_iter())
            .flat_map(|start| (1..=LONGEST_PERIOD).map(move |period| (start, period)))
        {
            let samples = calls.iter().skip(start).step_by(period).take(SAMPLES);
            let samples = Vec::from_iter(samples.copied());
            let signature = self.machine.parts().0;
            let set = guess(signature, &samples).filter(|_| samples.len() == SAMPLES);
            let Some(mut set) = set else { continue };
            set.growth = set.growth.filter(|_| signature.is_tabled(set.atom));
            let found = (0..period).find_map(|skipped| {
                let cycle = Destination::Instance(set.atom, skipped);
                self.settle(Candidate {
                    set: set.clone(),
                    destinations: vec![Destination::Call(samples[0]), cycle],
                    table: None,
                    samples: [samples[0], samples[1]],
                })
            });
            if found.is_some() {
                return found;
            }
        }
        None
    }

    /// Tries the calls that a tabled one leads to.
    fn new_tables(&mut self, table: Term) -> Option<(Candidate, Driver)> {
        let terms = &mut self.machine.parts().0.terms;
        let (family, arity) = terms.as_constant(table).map(|it| (it.0, it.1.len()))?;
        let variables = terms.variables(arity);
        let any = terms.root(Head::Const(family), &variables);
        let mut calls = vec![table];
        while calls.len() < SAMPLES {
            let last = self.only(*calls.last()?);
            calls.push(self.follow(Start::Cycle(&last), Destination::Instance(any, 0))?);
        }
        self.recurrence(&calls)
    }

    /// Tries the answers that follow from one of a table's first, each by the same step.
    fn flood(&mut self, table: Term, [base, step]: [usize; 2]) -> Option<(Candidate, Driver)> {
        let [base, step] = [(base, false), (step, true)]
            .map(|(skipped, assumes)| Destination::Answer { skipped, assumes });
        let mut answers = vec![self.follow(Start::Table(table, None), base)?];
        while answers.len() < SAMPLES {
            let last = self.only(*answers.last()?);
            answers.push(self.follow(Start::Table(table, Some(&last)), step)?);
        }
        let set = guess(self.machine.parts().0, &answers)?;
        self.settle(Candidate {
            set,
            destinations: vec![Destination::Call(table), base, step],
            table: Some(table),
            samples: [answers[0], answers[1]],
        })
    }

    /// Looks for a set, given the calls that a long run is inside of.
    fn explain(&mut self, ancestors: &[Term]) -> Option<(Candidate, Driver)> {
        let last = *ancestors.last()?;
        if self.machine.parts().0.is_tabled(last) {
            let mut ways = (0..MOST_ANSWERS).flat_map(|a| (0..MOST_ANSWERS).map(move |b| [a, b]));
            let found = ways.find_map(|way| self.flood(last, way));
            return found.or_else(|| self.new_tables(last));
        }
        let terms = &self.machine.parts().0.terms;
        let family = |&call: &Term| terms.as_constant(call).map(|it| it.0);
        let mut seen = FxHashSet::default();
        let families = ancestors.iter().map(family).filter(|&it| seen.insert(it));
        let of = |wanted| {
            ancestors
                .iter()
                .copied()
                .filter(move |it| family(it) == wanted)
        };
        let chains = Vec::from_iter(families.map(|it| Vec::from_iter(of(it))));
        chains.iter().find_map(|calls| self.recurrence(calls))
    }
}

/// Runs up to this many calls. The same ones are made each time.
pub fn search(subject: &mut Subject, count: usize) -> Checked<Option<Finding>> {
    let procedures = reachable(subject.mirror, subject.call)?;
    let mut trials = Trials {
        procedures: &procedures,
        sorts: Sorts::new(&subject.mirror.signature.terms, &procedures),
        random: fastrand::Rng::with_seed(0),
    };
    let mut tried = FxHashSet::default();
    let mut suspects = FxHashSet::default();
    for number in 0..count {
        in_time(subject.deadline)?;
        let Some(call) = trials.call(subject, number).filter(|&it| tried.insert(it)) else {
            continue;
        };
        let mut machine = Machine::new(&mut subject.mirror.signature, &mut subject.mirror.rules);
        let mut driver = Driver::new(&[Destination::Far]);
        if machine.run(Start::Stem(call), &mut driver).is_err()
            || !suspects.insert(driver.ancestors.last().copied())
        {
            continue;
        }
        if let Some((candidate, driver)) = (Hunt { machine, call }).explain(&driver.ancestors) {
            return Ok(Some(finding(
                subject,
                &procedures,
                call,
                &candidate,
                &driver,
            )));
        } else if suspects.len() == MOST_SUSPECTS {
            break;
        }
    }
    Ok(None)
}

/// The fields are those of `certs/CONTROL.md`, "Endless search".
fn record(subject: &Subject, call: Term, candidate: &Candidate, driver: &Driver) -> Draft {
    let set = &candidate.set;
    let mut record = Draft::new(candidate.table.map_or("recurs", |_| "floods"));
    record.term(call).text(&subject.signs()).term(set.atom);
    for &member in &set.members {
        record.text(MEMBERS[member as usize].0);
    }
    record.count(set.forms.len());
    for form in &set.forms {
        write_form(&mut record, form, &[]);
    }
    record.count(set.growth.iter().len());
    if let Some((name, sign)) = set.growth {
        record.count(name).number(sign);
    }
    driver.choices.iter().for_each(|&it| _ = record.number(it));
    record
}

/// What a variable of a set stands for, in words.
pub fn meaning(member: Member) -> &'static str {
    match member {
        Member::Integer => "an integer",
        Member::Number => "an integer expression",
        Member::Ground => "ground",
        Member::Any => "any term",
        Member::Unbound => "unbound",
    }
}

fn finding(
    subject: &mut Subject,
    procedures: &Procedures,
    call: Term,
    candidate: &Candidate,
    driver: &Driver,
) -> Finding {
    let set = &candidate.set;
    let members = (0..).zip(&set.members).filter(|it| *it.1 != Member::Any);
    let kinds = members.map(|(name, &it)| format!("{} is {}", variable_name(name), meaning(it)));
    let bounds = (set.forms.iter()).map(|form| inequality(form, &|_| norm_name(VALUE, 0, 0)));
    let conditions = match Vec::from_iter(kinds.chain(bounds)).join(" and ") {
        all if all.is_empty() => all,
        all => format!(", where {all},"),
    };
    let [whole, first, second, atom] =
        [call, candidate.samples[0], candidate.samples[1], set.atom].map(|it| subject.show(it));
    let mut reason = match candidate.table {
        Some(table) => vec![
            format!("{whole} fills a table with infinitely many answers:"),
            format!("  {}  <- the table", subject.show(table)),
            format!("  {first}  <- has this answer"),
            format!("  {second}  <- and so this one"),
            format!("every answer {atom}{conditions} leads to a new one"),
        ],
        None => {
            let mut lines = vec![format!("{whole} has an infinite derivation:")];
            lines.extend((call != candidate.samples[0]).then(|| format!("  {whole}")));
            lines.push(format!("  {first}  <- the loop starts here"));
            lines.push(format!("  {second}  <- and comes back here"));
            lines.push(format!("every call {atom}{conditions} leads to another"));
            lines
        }
    };
    reason.extend(driver.slice.lines(subject, procedures));
    let record = record(subject, call, candidate, driver);
    Finding {
        reason,
        records: subject.restore(vec![record]),
    }
}
