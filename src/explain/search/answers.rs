//! Derives the answers of a goal that has just been solved, for `--proof` and the top level.
//!
//! The engine keeps no path, so the verifier's machine finds each answer again.

use super::derivation::{Asked, Narrator};
use super::library::Folding;
use super::trace::Trace;
use crate::analysis::search::{Bounds, PlainSearch};
use crate::engine::Stop;
use crate::explain::model::Explanation;
use crate::explain::notation::Notation;
use crate::explain::text::trees;
use crate::limits::Deadline;
use crate::logic::{Goal, Node, Program, Solution};
use crate::report::Answer;
use crate::session::describe;
use crate::syntax::finished;
use lollicert_verify::prover::search::Unguided;

pub struct Derivations<'a> {
    /// A copy, since the engine may still be at work on the program.
    program: Program,
    goal: &'a Goal,
    deadline: Deadline,
    /// In bytes.
    memory: usize,
    folding: Folding,
    search: Option<PlainSearch<'static>>,
    trace: Trace<Unguided>,
    /// How many answers the search has given.
    found: u64,
    /// Why some answer has no derivation, or only the start of one.
    pub shortfall: Option<String>,
}

fn reason(stop: Stop) -> String {
    match stop {
        Stop::Limit(it) | Stop::Error(it) | Stop::Suspect(it) | Stop::Arithmetic(it) => it.message,
    }
}

impl<'a> Derivations<'a> {
    pub fn new(program: &Program, goal: &'a Goal, deadline: Deadline, memory: usize) -> Self {
        Derivations {
            folding: Folding::of_source(program),
            program: program.clone(),
            goal,
            deadline,
            memory,
            search: None,
            trace: Trace::following(Unguided),
            found: 0,
            shortfall: None,
        }
    }

    /// The derivation of the answer with this number, from 1. Ask for them in order.
    pub fn of(&mut self, number: u64, answer: &Answer) -> Option<String> {
        if self.shortfall.is_some() {
            return None;
        }
        let derived = self.find(number, answer).map(|search| self.derive(search));
        derived.map_err(|why| self.shortfall = Some(why)).ok()
    }

    /// The search, when it has just given this answer.
    fn find(&mut self, number: u64, answer: &Answer) -> Result<PlainSearch<'static>, String> {
        let mut search = self.search.take().map_or_else(|| self.start(), Ok)?;
        let mut template = None;
        while self.found < number {
            let advanced = search.advance(&self.program, &mut self.trace);
            template = advanced.map_err(reason)?;
            self.found += 1;
        }
        let is_same = template.is_some_and(|template| {
            let solution = Solution {
                values: search.terms(&mut self.program, &template),
                free: u32::MAX,
                constraints: Vec::new(),
                proof: None,
            };
            describe(&mut self.program, self.goal, &solution, false, false).bindings
                == answer.bindings
        });
        match is_same {
            true => Ok(search),
            false => Err("the verifier's machine gives another answer here".to_owned()),
        }
    }

    fn start(&self) -> Result<PlainSearch<'static>, String> {
        let bounds = Bounds {
            deadline: self.deadline.clone(),
            memory: self.memory,
            output: None,
        };
        let mut search = PlainSearch::new(&self.program, self.goal, bounds).map_err(reason)?;
        search.heap().keep_history();
        Ok(search)
    }

    fn derive(&mut self, mut search: PlainSearch<'static>) -> String {
        let mut body = self.goal.formula;
        let mut names = Vec::new();
        for name in &self.goal.variables {
            if let Node::Exists(_, inner) = self.program.terms.node(body) {
                body = inner;
            }
            names.push(name.map(|it| self.program.symbols[it].to_owned()));
        }
        let mut out = Explanation::default();
        let topic = out.topic("answer", String::new(), Vec::new());
        let root = out.plant(topic, "", "");
        let mut narrator = Narrator {
            out: &mut out,
            notation: &mut Notation::verbatim(),
            program: &mut self.program,
            folding: &self.folding,
            deadline: &self.deadline,
        };
        let names = &names;
        narrator.answer(root, Asked { body, names }, search.heap(), &self.trace);
        out.drop_repeated_root();
        self.search = Some(search);
        self.shortfall = out.cut_short.clone();
        finished(trees(&out))
    }
}
