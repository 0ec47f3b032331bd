//! `answer` and `exhaustive` claims about what Prolog's depth-first search gives.
//!
//! A cut, a negation or a test of instantiation makes a claim about search itself, which no proof
//! term can show. With `first(X) :- member(X, [1, 2]), !`, the clauses prove `first(2)`, but the
//! goal `first(X)` never gives it. So the goal is run, on a machine that shares nothing with the
//! kernel. A list of choices spares it all search but that which the claim is about.
//!
//! | file | job |
//! |---|---|
//! | `heap`, `template` | terms on the machine and off it |
//! | `reader`, `code` | clauses as the machine runs them |
//! | `machine`, `guide` | the search, and what it may leave out |
//! | `derivation` | a long proof from Horn clauses, given by its choices alone |
//! | `tables` | the answers of tabled calls |
//! | `primitives` | the built-in goals and functions |
//!
//! This file has the records. The rules are in `certs/SEARCH.md`.

mod code;
mod derivation;
pub mod guide;
pub mod heap;
pub mod machine;
pub mod primitives;
pub mod prolog;
mod reader;
pub mod tables;
pub mod template;

use crate::claims::Evidence;
use crate::claims::horn::conditions::OCCURS_CHECK;
use crate::fault::{Checked, ensure, reject};
use crate::format::record::Fields;
use crate::kernel::query::Query;
use crate::kernel::signature::Signature;
use crate::kernel::term::Term;
use crate::report::Claim;
use crate::report::notation::Language;
use guide::{Guide, Path, Unguided};
use machine::{Event, Search};
use primitives::store::Halt;
use prolog::Prolog;
use rustc_hash::FxHashSet;
use tables::Call;
use template::Template;

/// The condition of an answer whose path leaves alternatives out.
pub const NO_DETOUR: &str = "search does not diverge or stop before it comes to this answer";
/// The condition of a claim that may depend on which of a table's answers comes first.
pub const TABLE_ORDER: &str = "a table gives its answers in the standard order of terms";

/// What the search records of one program have built up.
#[derive(Default)]
pub struct Searches {
    /// From the first such record on.
    prolog: Option<Prolog>,
    section: Section,
}

#[derive(Default)]
struct Section {
    query: Option<Call>,
    /// The search for all answers in order, as far as the records have run it.
    search: Option<Search>,
    choices: String,
}

impl Searches {
    /// Whether a claim rests on the clauses and roles so far being all that there are.
    pub fn has_begun(&self) -> bool {
        self.prolog.is_some()
    }

    /// The section's own constants are those from `declared` on.
    pub fn end_section(&mut self, declared: usize) {
        let section = std::mem::take(&mut self.section);
        if let Some(prolog) = &mut self.prolog {
            if let Some(search) = section.search {
                prolog.machine.finish(search);
            }
            prolog.end_section(declared);
        }
    }

    /// Takes a record that follows a section's query. It returns the claim that this completes.
    pub fn record(&mut self, record: Evidence, query: &mut Query) -> Checked<Option<Claim>> {
        ensure!(
            record.notation.language() == Language::Prolog,
            "`{}` needs a Prolog program",
            record.tag
        );
        let prolog = self.prolog.get_or_insert_default();
        // Reading names takes steps too, which the file's own size bounds.
        prolog.machine.heap.allow(heap::MOST_STEPS);
        let call = match &mut self.section.query {
            Some(call) => call,
            none => {
                none.insert(prolog.query(record.signature, query.formula, query.domains.len())?)
            }
        };
        let mut rules = Rules {
            call: call.clone(),
            prolog,
            section: &mut self.section,
            query,
            record,
        };
        match rules.record.tag {
            "choices" => rules.section.choices += rules.record.fields.text()?,
            "subgoal" => rules.subgoal()?,
            "yields" => rules.yields()?,
            "stratum" => rules.stratum()?,
            "path" => return rules.path().map(Some),
            "derivation" => return rules.derivation().map(Some),
            "next" => return rules.next().map(Some),
            _ => return rules.exhausted().map(Some),
        }
        Ok(None)
    }
}

/// One record, with all that its rule needs.
struct Rules<'a, 'b, 'c> {
    prolog: &'a mut Prolog,
    section: &'a mut Section,
    query: &'a mut Query,
    /// That of the query.
    call: Call,
    record: Evidence<'b, 'c>,
}

/// Reads the number of steps that a record allows its search.
fn read_steps(fields: &mut Fields) -> Checked<u64> {
    let Ok(steps) = u64::try_from(fields.integer()?) else {
        reject!("a number of steps is negative")
    };
    Ok(steps)
}

/// The next solution of a search, if it has one.
fn solve(
    prolog: &mut Prolog,
    signature: &Signature,
    search: &mut Search,
    guide: &mut impl Guide,
) -> Checked<Option<Template>> {
    loop {
        heap::demand_room(prolog.bytes());
        match prolog.advance(search, guide) {
            Ok(Event::Paused) => {}
            Ok(Event::Solved) => return Ok(Some(prolog.machine.solution(search))),
            Ok(Event::Exhausted) => return Ok(None),
            Ok(Event::Lacks { call, is_committed }) => {
                let name = prolog.predicate(call.0).map(|it| signature.name(it));
                let wanted = if is_committed { "earlier " } else { "" };
                reject!(
                    "no {wanted}stratum has a call of {}",
                    name.unwrap_or_default()
                )
            }
            Err(Halt::Error(why) | Halt::Undecided(why)) => {
                reject!("the search stops: {}", why.escape_debug())
            }
        }
    }
}

impl Rules<'_, '_, '_> {
    fn atom(&mut self) -> Checked<Call> {
        let atom = self.record.nodes.term(self.record.fields)?;
        self.prolog.reader(self.record.signature).atom(atom)
    }

    /// Reads a `subgoal` record.
    fn subgoal(&mut self) -> Checked {
        let call = self.atom()?;
        let tables = &mut self.prolog.tables;
        ensure!(
            !tables.is_closed(&call) && tables.open.add_call(call),
            "a call has two tables"
        );
        Ok(())
    }

    /// Reads a `yields` record.
    fn yields(&mut self) -> Checked {
        let entry = self.record.fields.natural()? as usize;
        let (procedure, answer) = self.atom()?;
        let open = &mut self.prolog.tables.open;
        let fits = open
            .entries
            .get(entry)
            .is_some_and(|it| it.call.0 == procedure);
        ensure!(fits, "an answer is not one of subgoal {entry}");
        ensure!(
            open.add_answer(entry, answer),
            "a table has an answer twice"
        );
        Ok(())
    }

    /// Each open table has all that its clauses give, and each of its answers has a proof.
    fn stratum(&mut self) -> Checked {
        self.prolog
            .machine
            .heap
            .allow(read_steps(self.record.fields)?);
        let prolog = &mut *self.prolog;
        let mut proved = FxHashSet::default();
        for entry in 0..prolog.tables.open.entries.len() {
            let call = prolog.tables.open.entries[entry].call.clone();
            let mut search = prolog.start(&call);
            while let Some(answer) =
                solve(prolog, self.record.signature, &mut search, &mut Unguided)?
            {
                let Some(rank) = prolog.tables.open.entries[entry].rank(&answer) else {
                    reject!("the table of subgoal {entry} lacks an answer")
                };
                if search.rank < rank {
                    proved.insert(rank);
                }
            }
            prolog.machine.finish(search);
        }
        ensure!(
            proved.len() == prolog.tables.open.answers as usize,
            "an answer of a table does not follow from those before it"
        );
        prolog.tables.close(&prolog.machine.heap);
        Ok(())
    }

    /// Starts on a record that runs the query, which may use only tables that are checked. It
    /// returns the steps that the record allows.
    fn begin_claim(&mut self) -> Checked<u64> {
        let is_closed = self.prolog.tables.open.entries.is_empty();
        ensure!(is_closed, "a stratum has no end");
        read_steps(self.record.fields)
    }

    /// Reads the value of each of the query's variables.
    fn values(&mut self) -> Checked<(Vec<Term>, Template)> {
        let Evidence { nodes, fields, .. } = &mut self.record;
        let values = self.query.domains.iter().map(|_| nodes.term(fields));
        let values = values.collect::<Checked<Vec<Term>>>()?;
        let template = self
            .prolog
            .reader(self.record.signature)
            .template(&values)?;
        // The statement has a name for every parameter up to the greatest.
        let terms = &self.record.signature.terms;
        let is_dense = |&value: &Term| terms.parameters(value) as usize <= template.len();
        ensure!(
            values.iter().all(is_dense),
            "the parameters of an answer are not numbered from 0"
        );
        Ok((values, template))
    }

    /// Reads a `path` record: the choices so far lead to this answer.
    fn path(&mut self) -> Checked<Claim> {
        let steps = self.begin_claim()?;
        let (values, wanted) = self.values()?;
        self.prolog.machine.heap.allow(steps);
        let choices = std::mem::take(&mut self.section.choices);
        let mut path = Path::new(&choices);
        let mut search = self.prolog.start(&self.call);
        loop {
            match solve(self.prolog, self.record.signature, &mut search, &mut path)? {
                Some(found) if found == wanted && path.is_finished() => break,
                Some(_) => {}
                None => reject!("the choices do not lead to the answer"),
            }
        }
        self.prolog.machine.finish(search);
        Ok(self.answer(&values, Some(NO_DETOUR)))
    }

    /// Reads a `derivation` record: the choices so far prove this instance of the goal.
    fn derivation(&mut self) -> Checked<Claim> {
        let steps = self.begin_claim()?;
        let (values, wanted) = self.values()?;
        self.prolog.machine.heap.allow(steps);
        let choices = std::mem::take(&mut self.section.choices);
        let found = self.prolog.replay(&self.call, &choices)?;
        ensure!(found == wanted, "a derivation proves another answer");
        self.query.values.extend(&values);
        self.query.answers += 1;
        let signature = &mut *self.record.signature;
        let goal = signature.terms.instantiate(self.query.body, &values);
        let count = values
            .iter()
            .map(|&it| signature.terms.parameters(it))
            .max();
        let sorts = Vec::from_iter((0..count.unwrap_or(0)).map(|_| self.query.domains[0]));
        let mut statement = String::new();
        for (name, &sort) in sorts.iter().enumerate() {
            statement += &format!("for all ?{name} : {}, ", signature.show(sort));
        }
        statement += &signature.show(goal);
        let text = self
            .record
            .notation
            .answer(signature, &sorts, &values, goal);
        Ok(Claim::new("answer", statement, text, Vec::new()))
    }

    /// The next solution of the section's own search.
    fn next_solution(&mut self) -> Checked<Option<Template>> {
        let search = (self.section.search).get_or_insert_with(|| self.prolog.start(&self.call));
        solve(self.prolog, self.record.signature, search, &mut Unguided)
    }

    /// Reads a `next` record: search gives this answer next.
    fn next(&mut self) -> Checked<Claim> {
        let steps = self.begin_claim()?;
        let (values, wanted) = self.values()?;
        self.prolog.machine.heap.allow(steps);
        ensure!(
            self.next_solution()? == Some(wanted),
            "search does not give this answer next"
        );
        Ok(self.answer(&values, None))
    }

    /// Reads an `exhausted` record: search ends, and gives only the answers so far.
    fn exhausted(&mut self) -> Checked<Claim> {
        let steps = self.begin_claim()?;
        let listed = self.listed()?;
        self.prolog.machine.heap.allow(steps);
        while let Some(found) = self.next_solution()? {
            ensure!(listed.contains(&found), "search gives another answer");
        }
        let said = |goal: String| match self.query.answers {
            0 => format!("search for {goal} fails"),
            count => format!("search for {goal} ends, and gives no answer but the {count} above"),
        };
        let signature = &mut *self.record.signature;
        let statement = said(signature.show(self.query.formula));
        let text = said(self.record.notation.goal(signature, self.query));
        Ok(Claim::new(
            "exhaustive",
            statement,
            text,
            self.conditions(None),
        ))
    }

    /// The section's answers so far.
    fn listed(&mut self) -> Checked<FxHashSet<Template>> {
        let width = self.query.domains.len();
        let mut reader = self.prolog.reader(self.record.signature);
        let rows = (0..self.query.answers).map(|row| &self.query.values[row * width..][..width]);
        rows.map(|values| reader.template(values)).collect()
    }

    fn answer(&mut self, values: &[Term], condition: Option<&str>) -> Claim {
        self.query.values.extend(values);
        self.query.answers += 1;
        let signature = &mut *self.record.signature;
        let shown = Vec::from_iter(values.iter().map(|&value| signature.show(value)));
        let goal = signature.show(self.query.formula);
        let statement = format!("search for {goal} gives [{}]", shown.join(", "));
        let text = self.record.notation.solution(signature, self.query, values);
        Claim::new("answer", statement, text, self.conditions(condition))
    }

    fn conditions(&self, own: Option<&str>) -> Vec<String> {
        let assumed = &self.prolog.machine.assumed;
        let order = assumed.table_order.then_some(TABLE_ORDER);
        let mut conditions = Vec::from_iter(
            [Some(OCCURS_CHECK), own, order]
                .into_iter()
                .flatten()
                .map(str::to_owned),
        );
        for &predicate in &assumed.undefined {
            let name = self.record.signature.name(predicate);
            conditions.push(format!("{name} has no clauses, so it fails"));
        }
        conditions
    }
}
