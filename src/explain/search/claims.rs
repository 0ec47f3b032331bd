//! Follows the search records of one section of a certificate, on the verifier's own machine.

use super::derivation::{Asked, Narrator};
use super::trace::Trace;
use crate::bridge::Mirror;
use crate::certificate::Query;
use crate::explain::model::{LineId, TopicId};
use crate::explain::records::Section;
use crate::limits::{OUT_OF_TIME, catch_abandoned};
use crate::logic::{Class, Constant, Term};
use crate::report::counted;
use lollicert_verify::prover::kernel::Checked;
use lollicert_verify::prover::search::{
    Call, Event, Guide, MOST_BYTES, MOST_STEPS, Path, Prolog, Search, Template, Unguided,
};
use rustc_hash::FxHashSet;

/// No search that the verifier has accepted gives this.
const ASTRAY: &str = "a search does not go as its records say";

/// What is shown, or else why it is cut short.
pub type Followed<T = ()> = Result<T, String>;

/// What the records have given since the last claim or stratum.
#[derive(Default)]
pub struct Gathered {
    pub choices: String,
    pub subgoals: Vec<Term>,
    /// Each with the position of its subgoal.
    pub yields: Vec<(usize, Term)>,
}

pub struct Searches {
    mirror: Mirror,
    prolog: Prolog,
    query: Call,
    /// The search for all answers in order, as far as the records have run it.
    search: Option<(Search, Trace<Unguided>)>,
    /// The line under which the section's tables are listed, once it has any.
    tables: Option<LineId>,
}

/// Copies the new declarations, by the names that they were declared with, and does some work.
fn mirrored<T>(
    narrator: &mut Narrator,
    mirror: &mut Mirror,
    work: impl FnOnce(&mut Mirror, &Narrator) -> Checked<T>,
) -> Followed<T> {
    let worked = mirror.until(narrator.deadline, |mirror| {
        let known = mirror.signature.declarations.len();
        mirror.declare_new(narrator.program);
        for constant in narrator.program.constants().skip(known) {
            let program = &mut *narrator.program;
            let name = narrator.notation.declared_name(program, constant);
            mirror.signature.declarations[constant.0 as usize].name = program.symbols[name].into();
            if program[constant].class == Class::Constructor {
                let arity = program.arity(constant);
                program.vocabulary.functors.insert((name, arity), constant);
            }
        }
        work(mirror, narrator)
    });
    worked?.map_err(|rejection| rejection.0)
}

/// The next solution of the newest search.
fn solve(
    narrator: &Narrator,
    prolog: &mut Prolog,
    search: &mut Search,
    guide: &mut impl Guide,
) -> Followed<Option<Template>> {
    catch_abandoned(|| {
        loop {
            if narrator.deadline.passed() {
                return Err(OUT_OF_TIME.to_owned());
            }
            if prolog.bytes() > MOST_BYTES {
                return Err("a search takes too much memory".to_owned());
            }
            match prolog.advance(search, guide) {
                Ok(Event::Paused) => {}
                Ok(Event::Solved) => return Ok(Some(prolog.machine.solution(search))),
                Ok(Event::Exhausted) => return Ok(None),
                Ok(Event::Lacks { .. }) | Err(_) => return Err(ASTRAY.to_owned()),
            }
        }
    })?
}

impl Searches {
    pub fn new(narrator: &mut Narrator, query: Query) -> Followed<Self> {
        // The functors of earlier sections are gone.
        narrator.program.vocabulary.functors.clear();
        let mut mirror = Mirror::default();
        let (mut prolog, query) = mirrored(narrator, &mut mirror, |mirror, narrator| {
            let formula = mirror.copy(narrator.program, query.formula);
            let mut prolog = Prolog::default();
            let call = prolog.query(&mirror.signature, formula, query.variables as usize)?;
            Ok((prolog, call))
        })?;
        prolog.machine.heap.allow(MOST_STEPS);
        prolog.machine.heap.keep_history();
        Ok(Searches {
            mirror,
            prolog,
            query,
            search: None,
            tables: None,
        })
    }

    /// Takes in the functors that the records have declared since the last call.
    pub fn update(&mut self, narrator: &mut Narrator) -> Followed {
        if self.mirror.signature.declarations.len() == narrator.program.declarations.len() {
            return Ok(());
        }
        mirrored(narrator, &mut self.mirror, |_, _| Ok(()))
    }

    /// Lists each table of a stratum, and derives each of its answers from earlier ones.
    pub fn stratum(
        &mut self,
        narrator: &mut Narrator,
        subgoals: &[Term],
        yields: &[(usize, Term)],
    ) -> Followed {
        let prolog = &mut self.prolog;
        mirrored(narrator, &mut self.mirror, |mirror, narrator| {
            let calls = subgoals.iter().map(|&call| (None, call));
            let answers = yields.iter().map(|&(at, it)| (Some(at), it));
            for (entry, atom) in calls.chain(answers) {
                let atom = mirror.copy(narrator.program, atom);
                let call = prolog.reader(&mirror.signature).atom(atom)?;
                match entry {
                    None => prolog.tables.open.add_call(call),
                    Some(entry) => prolog.tables.open.add_answer(entry, call.1),
                };
            }
            Ok(())
        })?;
        let tables = *self.tables.get_or_insert_with(|| {
            let text = "the tables of this query".to_owned();
            narrator.out.line(text, "closed under the rules".to_owned())
        });
        for (entry, &call) in subgoals.iter().enumerate() {
            let text = narrator.notation.show_named(narrator.program, call, &[]);
            let rule = match self.prolog.tables.open.entries[entry].answers.len() {
                0 => "a call with no answer".to_owned(),
                count => format!("a call with {}", counted(count as u64, "answer")),
            };
            let line = narrator.out.add(tables, text, rule);
            self.table(narrator, entry, line)?;
        }
        self.prolog.tables.close(&self.prolog.machine.heap);
        Ok(())
    }

    fn table(&mut self, narrator: &mut Narrator, entry: usize, line: LineId) -> Followed {
        let prolog = &mut self.prolog;
        let call = prolog.tables.open.entries[entry].call.clone();
        let mut search = prolog.start(&call);
        let mut trace = Trace::following(Unguided);
        let mut derived = FxHashSet::default();
        while derived.len() < prolog.tables.open.entries[entry].answers.len()
            && narrator.out.cut_short.is_none()
            && let Some(answer) = solve(narrator, prolog, &mut search, &mut trace)?
        {
            let rank = prolog.tables.open.entries[entry].rank(&answer);
            // Any other derivation might use the answer itself.
            if rank.is_some_and(|rank| search.rank < rank && derived.insert(rank)) {
                narrator.tabled(line, &prolog.machine.heap, &trace);
            }
        }
        prolog.machine.finish(search);
        Ok(())
    }

    /// Derives the answer to which some choices lead.
    pub fn path(
        &mut self,
        narrator: &mut Narrator,
        (topic, query): (TopicId, Query),
        choices: &str,
        values: &[Term],
    ) -> Followed {
        let prolog = &mut self.prolog;
        let wanted = mirrored(narrator, &mut self.mirror, |mirror, narrator| {
            let values = Vec::from_iter(values.iter().map(|&it| mirror.copy(narrator.program, it)));
            prolog.reader(&mirror.signature).template(&values)
        })?;
        let mut search = prolog.start(&self.query);
        let mut trace = Trace::following(Path::new(choices));
        while solve(narrator, prolog, &mut search, &mut trace)?.ok_or(ASTRAY)? != wanted
            || !trace.guide.is_finished()
        {}
        self.plant(narrator, (topic, query), &trace);
        self.prolog.machine.finish(search);
        Ok(())
    }

    /// Derives the next answer of the section's own search.
    pub fn next(&mut self, narrator: &mut Narrator, claim: (TopicId, Query)) -> Followed {
        let (mut search, mut trace) = self.take_search();
        solve(narrator, &mut self.prolog, &mut search, &mut trace)?.ok_or(ASTRAY)?;
        self.plant(narrator, claim, &trace);
        self.search = Some((search, trace));
        Ok(())
    }

    fn take_search(&mut self) -> (Search, Trace<Unguided>) {
        let start = || (self.prolog.start(&self.query), Trace::following(Unguided));
        self.search.take().unwrap_or_else(start)
    }

    fn plant<G>(
        &self,
        narrator: &mut Narrator,
        (topic, query): (TopicId, Query),
        trace: &Trace<G>,
    ) {
        let root = narrator.out.plant(topic, "", "");
        let asked = Asked {
            body: query.body,
            names: &vec![None; query.variables as usize],
        };
        narrator.answer(root, asked, &self.prolog.machine.heap, trace);
        narrator.out.lines[root].premises.extend(self.tables);
        narrator.out.drop_repeated_root();
    }

    /// Runs the section's search to its end, and lists the clauses that it has entered.
    pub fn exhausted(
        &mut self,
        narrator: &mut Narrator,
        topic: TopicId,
        section: &Section,
    ) -> Followed {
        let text = section.denial(narrator.notation, narrator.program);
        let root = narrator.out.plant(topic, text, "a search to its end");
        let (mut search, mut trace) = self.take_search();
        while solve(narrator, &mut self.prolog, &mut search, &mut trace)?.is_some() {}
        for (clause, &count) in (0..).map(Constant).zip(&trace.entered) {
            if count > 0 && !narrator.folding.has(clause) {
                let text = format!("the search enters this clause {}", counted(count, "time"));
                let line = narrator.out.add(root, text, "");
                (narrator.notation).derive_by(narrator.out, narrator.program, line, clause);
            }
        }
        narrator.out.lines[root].premises.extend(self.tables);
        self.search = Some((search, trace));
        Ok(())
    }
}
