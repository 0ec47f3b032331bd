//! `loops` claims about Prolog with cuts, integers and tables. The rules are in `certs/CONTROL.md`,
//! "Endless search".
//!
//! The evidence is a [`Recurrent`] set of atoms, given by a pattern and linear constraints. For
//! `recurs`, search leads from each member to a call that is another: with `fact(0, 1)` and no
//! guard, the set is `fact(N, F)` for the integers `N ≤ -1`. For `floods`, each member that is in
//! a table puts a greater one there. `run` follows the search.

pub mod run;

use crate::claims::horn::bindings::{Closure, matching};
use crate::claims::horn::conditions::{INTEGER_ARITHMETIC, NO_ERROR, OCCURS_CHECK};
use crate::claims::horn::rules::Rules;
use crate::claims::measure::item;
use crate::claims::measure::sizes::{Linear, Norms};
use crate::fault::{Checked, ensure, reject};
use crate::format::record::Fields;
use crate::kernel::node::Nodes;
use crate::kernel::signature::Signature;
use crate::kernel::term::{Term, Terms};
use crate::kernel::typing::Judgment;
use crate::report::Claim;
use crate::report::notation::{Language, Notation};
use run::{Arrival, MOVES, Machine, Move, Pilot, Run, Start};

/// What a variable of a set stands for. Each of the first four includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Member {
    /// Any integer.
    Integer,
    /// Any expression that has an integer for its value.
    Number,
    /// Any ground term.
    Ground,
    /// Any term.
    Any,
    /// Itself: an unbound variable, which occurs in no value of another.
    Unbound,
}

/// Each kind of variable, as a certificate writes it.
pub const MEMBERS: [(&str, Member); 5] = [
    ("integer", Member::Integer),
    ("number", Member::Number),
    ("ground", Member::Ground),
    ("any", Member::Any),
    ("unbound", Member::Unbound),
];

/// A set of atoms.
#[derive(Clone)]
pub struct Recurrent {
    /// They are its instances. It is canonical.
    pub atom: Term,
    /// For each variable of the atom.
    pub members: Vec<Member>,
    /// Forms of the variables' values that are at least 0.
    pub forms: Vec<Linear>,
    /// A variable that never has the same value again, and the sign of the change in its value.
    /// With the sign 0, each value is a proper part of the next.
    pub growth: Option<(usize, i64)>,
}

fn occurs(terms: &Terms, part: Term, whole: Term) -> bool {
    terms.fuel.spend(1);
    let mut found = part == whole;
    if terms.parameters(whole) > 0 {
        terms.for_each_part(whole, |it, _| found = found || occurs(terms, part, it));
    }
    found
}

impl Recurrent {
    /// Reads `kind… list(form) list(x sign)`, which follow the atom.
    pub fn read(terms: &Terms, atom: Term, fields: &mut Fields) -> Checked<Recurrent> {
        let mut members = Vec::new();
        for _ in 0..terms.parameters(atom) {
            let name = fields.text()?;
            let Some(&(_, member)) = MEMBERS.iter().find(|it| it.0 == name) else {
                reject!("{name:?} is not a kind of variable")
            };
            members.push(member);
        }
        let forms = fields.list(|fields| Norms::default().form(members.len(), fields))?;
        let mut growth =
            fields.list(|fields| Ok((item(&members, "variable", fields)?.0, fields.integer()?)))?;
        ensure!(growth.len() <= 1, "only one variable need grow");
        let mut valued = forms.iter().flat_map(|form| form.coefficients.keys());
        ensure!(
            valued.all(|&(_, name)| members[name as usize] <= Member::Number),
            "a constraint is about a variable that is no number"
        );
        Ok(Recurrent {
            atom,
            members,
            forms,
            growth: growth.pop(),
        })
    }

    /// The values of the variables that give the atom at which a run has ended, if each is of its
    /// kind.
    pub fn values(&self, signature: &Signature, arrival: &Arrival) -> Option<Vec<Term>> {
        let terms = &signature.terms;
        let values = matching(terms, self.atom, arrival.atom)?;
        let fits = values.iter().zip(&self.members).enumerate().all(|it| {
            let (position, (&value, &member)) = it;
            let is_apart =
                |(at, &other): (usize, &Term)| at == position || !occurs(terms, value, other);
            member.covers(signature, value, &arrival.symbols)
                && (member != Member::Unbound || values.iter().enumerate().all(is_apart))
        });
        fits.then_some(values)
    }

    /// Demands that a run has ended in the set. If it `repeats`, it must end at a greater member
    /// than it started from.
    fn contains(
        &self,
        machine: &mut Machine,
        arrival: &Arrival,
        repeats: bool,
        pilot: &mut dyn Pilot,
    ) -> Checked {
        let (signature, norms) = machine.parts();
        let terms = &signature.terms;
        let Some(values) = self.values(signature, arrival) else {
            reject!("{} is not in the set", signature.show(arrival.atom))
        };
        let wanted = |form| norms.substitute(terms, form, &values);
        let mut goals = Vec::from_iter(self.forms.iter().map(wanted));
        if let Some((name, sign)) = self.growth.filter(|_| repeats) {
            let (old, new) = (arrival.start[name], values[name]);
            if sign == 0 {
                let is_inside = old != new && occurs(terms, old, new);
                ensure!(
                    self.members[name] <= Member::Ground && is_inside,
                    "the term does not grow"
                );
            } else {
                ensure!(
                    self.members[name] <= Member::Number,
                    "the term has no value"
                );
                let change = norms.value(terms, new).plus(-1, &norms.value(terms, old));
                goals.push(Linear::constant(-1).plus(sign.signum(), &change));
            }
        }
        ensure!(
            pilot.case(terms, &[goals], &arrival.facts)?.is_some(),
            "{} does not meet the constraints",
            signature.show(arrival.atom)
        );
        Ok(())
    }

    /// Demands that search leads from the call to a member, and from each member to another.
    pub fn recurs(&self, machine: &mut Machine, call: Term, pilot: &mut dyn Pilot) -> Checked {
        machine.demand_known_goals(call)?;
        let stem = machine.run(Start::Stem(call), pilot)?;
        self.contains(machine, &stem, false, pilot)?;
        let cycle = machine.run(Start::Cycle(self), pilot)?;
        self.contains(machine, &cycle, true, pilot)?;
        // An answer that reaches a cut prunes the loop.
        ensure!(
            !cycle.may_have_answered || !(stem.is_prunable || cycle.is_prunable),
            "a cut may prune the loop"
        );
        // A table stops a call that comes back, and a ground call at its first answer.
        ensure!(
            !machine.parts().0.is_tabled(self.atom)
                || (self.growth.is_some() && !cycle.may_have_answered),
            "a table may stop the loop"
        );
        Ok(())
    }

    /// Demands that search leads from the call to a table that gets a member for an answer, and
    /// after each member a greater one.
    pub fn floods(&self, machine: &mut Machine, call: Term, pilot: &mut dyn Pilot) -> Checked {
        // A table renames the variables of an answer each time that it gives it.
        ensure!(
            self.growth.is_some() && self.members.iter().all(|&it| it <= Member::Ground),
            "the answers are not ground and growing"
        );
        machine.demand_known_goals(call)?;
        let stem = machine.run(Start::Stem(call), pilot)?;
        let signature = machine.parts().0;
        ensure!(
            signature.is_tabled(stem.atom) && !stem.is_prunable,
            "the search does not wait for a table"
        );
        // A stem has no symbol, so the call that it reaches is canonical.
        let first = machine.run(Start::Table(stem.atom, None), pilot)?;
        self.contains(machine, &first, false, pilot)?;
        let next = machine.run(Start::Table(stem.atom, Some(self)), pilot)?;
        self.contains(machine, &next, true, pilot)
    }
}

/// The choices of a record.
impl Pilot for Fields<'_> {
    fn step(&mut self, _: &mut Run, _: Closure, _: usize) -> Checked<Move> {
        Ok(*item(&MOVES, "move", self)?.1)
    }

    fn case(
        &mut self,
        terms: &Terms,
        cases: &[Vec<Linear>],
        facts: &[Linear],
    ) -> Checked<Option<usize>> {
        let Some(number) = (self.natural()? as usize).checked_sub(1) else {
            return Ok(None);
        };
        let Some(goals) = cases.get(number) else {
            reject!("there is no case {number}")
        };
        for goal in goals {
            ensure!(goal.farkas(terms, facts, self)?, "a case does not follow");
        }
        Ok(Some(number))
    }
}

/// Reads a `recurs` or a `floods` record, and returns what it states.
pub fn record(
    (signature, rules, nodes): (&mut Signature, &mut Rules, &Nodes),
    notation: &Notation,
    tag: &str,
    fields: &mut Fields,
) -> Checked<Claim> {
    let sort = signature.integers;
    let Some(sort) = sort.filter(|_| notation.language() == Language::Prolog) else {
        reject!("`{tag}` is only for Prolog")
    };
    let call = signature.canonical_atom(nodes.term(fields)?)?;
    for _ in 0..signature.terms.parameters(call) {
        signature.variable(sort)?;
    }
    signature.judge(call, Judgment::Formula)?;
    signature.memory.leave(0);
    let Some((family, arguments)) = signature.terms.as_constant(call) else {
        reject!("a call is an atom")
    };
    let arguments = arguments.to_vec();
    let signs = signature.calling_pattern(family, fields)?;
    let shown = format!("{}({signs})", signature.name(family));
    let mut signed = signs.chars().zip(arguments);
    let fits = signed.all(|(sign, it)| sign == '*' || signature.terms.parameters(it) == 0);
    ensure!(fits, "{} does not fit {shown}", signature.show(call));

    let atom = signature.canonical_atom(nodes.term(fields)?)?;
    let set = Recurrent::read(&signature.terms, atom, fields)?;
    let mut machine = Machine::new(signature, rules);
    let outcome = if tag == "recurs" {
        set.recurs(&mut machine, call, fields)?;
        "has an infinite derivation"
    } else {
        set.floods(&mut machine, call, fields)?;
        "fills a table with infinitely many answers"
    };

    let Machine {
        computes,
        undefined,
        ..
    } = machine;
    let mut conditions = vec![OCCURS_CHECK.to_owned()];
    conditions.extend(computes.then(|| INTEGER_ARITHMETIC.to_owned()));
    let fails = |family| format!("{} has no clauses, so it fails", signature.name(family));
    conditions.extend(undefined.into_iter().map(fails));
    conditions.push(NO_ERROR.to_owned());
    let said = |call, calls| format!("{call}, which fits {calls}, {outcome}");
    let statement = said(signature.show(call), shown);
    let text = said(
        notation.atoms(signature, &[("", call)]),
        notation.call(signature, family, signs, &[]).text,
    );
    Ok(Claim::new("loops", statement, text, conditions))
}
