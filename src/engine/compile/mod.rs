//! Compiles a query, and the clauses that it can reach, from their residuals.
//!
//! 1. `reachable` finds the predicates that the query can call, and what can be assumed of each.
//! 2. Each predicate's clauses are residuated, compiled by `clauses` and filed by `indexing`.
//!    `datalog` also reads those that are evaluated bottom-up.
//! 3. If any goal enters the monad, `rules` compiles the forward rules.
//! 4. The query comes last.
//!
//! `goals`, `control`, `inversion` and `patterns` compile the formulas and terms inside all of these.
//! Compiling for each query lets the code leave out what that query cannot need: a Horn program
//! without proofs gets no instruction for resources or the log.

mod admission;
mod catalogue;
mod clauses;
mod control;
mod datalog;
mod domains;
mod function;
mod goals;
mod guards;
mod indexing;
mod inversion;
mod join_order;
mod joins;
mod liveness;
mod patterns;
mod reachable;
mod rules;
mod specialise;

pub use catalogue::Catalogue;

use super::code::{
    ARGUMENTS, Address, Call, Callee, Code, Event, FORMULAS, Family, FamilyId, Instruction, Origin,
    Register, Subordination,
};
use super::context;
use super::residuate::{Placed, residuate};
use super::settings::{Settings, Stop};
use crate::limits::deep;
use crate::logic::{Constant, Goal, Node, Outline, Program, Term};
use crate::source::{Diagnostic, Span};
use crate::unify::{Cell, Memory};
use function::Function;
use indexing::Clause;
use reachable::{Effects, Reachable};
use rustc_hash::FxHashMap;

/// Where one head of a local clause is filed.
#[derive(Clone, Copy)]
enum LocalHead {
    Backward(FamilyId, Address),
    /// Each local forward rule has a family of its own, whose facts are the rule's instances.
    Forward(FamilyId),
}

/// What all the functions of one query share.
struct Compiler<'a> {
    program: &'a mut Program,
    /// The machine's, whose store gets the ground terms of the code.
    memory: &'a mut Memory,
    settings: &'a Settings,
    catalogue: &'a Catalogue,
    reachable: Reachable,
    code: Code,
    /// Whether predicates marked as tabled use their tables.
    tabling: bool,
    /// The run-time form of closed terms.
    known: FxHashMap<Term, Cell>,
    /// The local clauses compiled so far, by formula and order of premises.
    locals: FxHashMap<(Term, bool), Vec<LocalHead>>,
    /// What [`Compiler::has_choice`] has found.
    choices: FxHashMap<Term, bool>,
    /// What [`Compiler::has_operation`] has found.
    operations: FxHashMap<Term, bool>,
    /// The number of the clause being compiled, if its predicate has others.
    choice: Option<u32>,
    /// Why the query cannot be run. Compiling goes on, so that its functions need not return
    /// errors.
    refusal: Option<Stop>,
}

/// The code of a goal, or the first reason why it cannot be run.
pub fn compile(
    program: &mut Program,
    catalogue: &Catalogue,
    goal: &Goal,
    settings: &Settings,
    memory: &mut Memory,
) -> Result<Code, Stop> {
    let reachable = Reachable::new(program, catalogue, goal.formula);
    let code = initial_code(program, &reachable, goal);
    let mut compiler = Compiler {
        program,
        memory,
        settings,
        catalogue,
        reachable,
        code,
        tabling: goal.tabling,
        known: FxHashMap::default(),
        locals: FxHashMap::default(),
        choices: FxHashMap::default(),
        operations: FxHashMap::default(),
        choice: None,
        refusal: None,
    };
    compiler.find_datalog(goal);
    for family in FORMULAS + 1..compiler.reachable.families.len() as FamilyId {
        compiler.predicate(family);
    }
    if compiler.reachable.has_phases {
        for &clause in catalogue.clauses(None) {
            compiler.program_clause(clause, None);
        }
    }
    compiler.code.entry =
        Function::new(&mut compiler, goal.outside_in, goal.outline.span).query(goal);
    compiler.refusal.map_or(Ok(compiler.code), Err)
}

/// Code with its families and its fixed instructions and events, but no clause yet.
fn initial_code(program: &mut Program, reachable: &Reachable, goal: &Goal) -> Code {
    let families = reachable.families.iter().map(|usage| Family {
        constant: usage.constant,
        arity: usage.constant.map_or(0, |constant| program.arity(constant)),
        is_assumed: usage.is_assumed,
        is_saturated: usage.is_saturated,
        is_synchronous: usage
            .constant
            .is_some_and(|constant| program[constant].synchronous),
        ..Family::default()
    });
    // This call never runs. It describes the frame under each task, which holds one tuple.
    let saved = Some([ARGUMENTS as Register].into());
    let generate = Instruction::Call(Call {
        callee: Callee::Family(FORMULAS),
        moves: Box::default(),
        arity: 0,
        saved,
    });
    let mut code = Code {
        // At the addresses `FAIL`, `PROCEED`, `SCHEDULE`, `HALT` and `GENERATE`.
        instructions: vec![
            Instruction::Fail,
            Instruction::Proceed,
            Instruction::Schedule,
            Instruction::Halt,
            generate,
            Instruction::Answer,
        ],
        // At the positions `USE`, `LET`, `RETURN`, `DERIVED`, `ANSWERED` and `ROW`.
        events: vec![
            Event::Use,
            Event::Let,
            Event::Return,
            Event::Derived,
            Event::Answered,
            Event::Row,
        ],
        families: families.collect(),
        operators: program
            .declarations
            .iter()
            .map(|declaration| declaration.operator)
            .collect(),
        ..Code::default()
    };
    code.families[FORMULAS as usize].is_saturated = true;
    if goal.tabling
        && reachable
            .families
            .iter()
            .any(|usage| usage.constant.is_some_and(|family| program[family].tabled))
    {
        code.subordination = Subordination::new(program, goal.formula);
    }
    code
}

impl Compiler<'_> {
    /// Checks that a predicate can be tabled, and notes which hypotheses its calls depend on.
    fn prepare_table(&mut self, family: FamilyId, constant: Constant) {
        let mut effects = self.reachable.closure(Effects {
            calls: [family].into_iter().collect(),
            ..Effects::default()
        });
        // `⊤` is harmless where there is nothing to absorb.
        effects.handles_resources &= self.reachable.has_resources;
        let relevant = &mut self.code.families[family as usize].relevant;
        relevant.extend(
            effects
                .calls
                .iter()
                .filter(|&&callee| self.reachable.families[callee as usize].is_assumed),
        );
        relevant.sort_unstable();
        let resource = effects
            .calls
            .iter()
            .map(|&callee| &self.reachable.families[callee as usize])
            .filter(|usage| usage.is_resource);
        let resource = resource.filter_map(|usage| usage.constant).min();
        if let Err(error) = admission::admit(self.program, constant, &effects, resource) {
            self.refusal.get_or_insert(Stop::Error(error));
        }
    }

    /// Compiles and indexes a predicate's clauses.
    fn predicate(&mut self, family: FamilyId) {
        let constant = self.code.families[family as usize].constant;
        if let Some(constant) = constant
            && self.tabling
            && self.program[constant].tabled
        {
            self.prepare_table(family, constant);
        }
        let all = self.catalogue.clauses(constant);
        let mut clauses = Vec::new();
        for (number, &clause) in (0..).zip(all) {
            self.choice = (all.len() > 1).then_some(number);
            clauses.extend(self.program_clause(clause, constant));
        }
        indexing::index(&mut self.code, family, clauses);
    }

    /// Lends out a declaration's outline, while the rest of the program is changed.
    fn with_outline<T>(
        &mut self,
        clause: Constant,
        work: impl FnOnce(&mut Self, &Outline) -> T,
    ) -> T {
        let span = self.program[clause].outline.span;
        let outline = std::mem::replace(&mut self.program[clause].outline, Outline::leaf(span));
        let result = work(self, &outline);
        self.program[clause].outline = outline;
        result
    }

    /// Compiles the heads of a clause that are of this family, or the monadic ones.
    fn program_clause(&mut self, clause: Constant, family: Option<Constant>) -> Vec<Clause> {
        let formula = self.program[clause].classifier;
        let outside_in = self.program[clause].outside_in;
        self.mark_as_present(formula);
        self.with_outline(clause, |compiler, outline| {
            let mut clauses = Vec::new();
            for residual in residuate(compiler.program, Placed::new(formula, outline), outside_in) {
                match residual.family(compiler.program) {
                    head if head != family => {}
                    Some(_) => {
                        clauses.push(Function::new(compiler, outside_in, outline.span).clause(
                            &residual,
                            Origin::Clause(clause),
                            &[],
                        ))
                    }
                    None => compiler.rule(&residual, rules::Owner::Program(clause), outside_in),
                }
            }
            clauses
        })
    }

    /// A forward conclusion is dropped if it is a clause of the program.
    fn mark_as_present(&mut self, formula: Term) {
        let is_compared = match self.program.terms.as_constant(formula) {
            Some((family, _)) if self.reachable.has_phases => {
                let family = self.reachable.family(family);
                self.reachable.families[family as usize].is_saturated
            }
            _ => self.reachable.compares_formulas,
        };
        if is_compared {
            let term = self.known(formula);
            context::mark_as_clause(self.memory, term);
        }
    }

    /// Compiles a local clause, once however often it is assumed. It captures the indices that are
    /// loose in it.
    fn local(&mut self, clause: Placed, captured: &[u32], outside_in: bool) -> Vec<LocalHead> {
        if let Some(heads) = self.locals.get(&(clause.term, outside_in)) {
            return heads.clone();
        }
        let mut heads = Vec::new();
        for residual in residuate(self.program, clause, outside_in) {
            heads.push(match residual.family(self.program) {
                Some(family) => {
                    let compiled = Function::new(self, outside_in, clause.outline.span).clause(
                        &residual,
                        Origin::Hypothesis,
                        captured,
                    );
                    LocalHead::Backward(self.reachable.family(family), compiled.address)
                }
                None => {
                    // The rule is compiled once. Assuming it adds a fact of what it captures.
                    let family = self.code.families.len() as FamilyId;
                    self.code.families.push(Family {
                        arity: captured.len(),
                        is_assumed: true,
                        ..Family::default()
                    });
                    self.rule(&residual, rules::Owner::Local(family, captured), outside_in);
                    LocalHead::Forward(family)
                }
            });
        }
        self.locals.insert((clause.term, outside_in), heads.clone());
        heads
    }

    /// Refuses the query, because something does not fit in 16 bits.
    fn too_large(&mut self, span: Span) {
        let message = "this has more than 65,000 variables or arguments, which is more than search can handle";
        self.refusal
            .get_or_insert(Stop::Limit(Diagnostic::warning(span, message)));
    }

    /// The family of an unfolded formula that is an atom, and its arguments.
    fn atom(&mut self, formula: Term) -> Option<(FamilyId, Vec<Term>)> {
        let (family, arguments) = self.program.terms.as_constant(formula)?;
        Some((self.reachable.family(family), arguments.to_vec()))
    }

    /// Whether a goal with branches can be among the goals that this formula is taken apart into.
    fn has_choice(&mut self, goal: Term) -> bool {
        let parts = match self.program.terms.node(goal) {
            Node::Plus(..) | Node::If(..) | Node::SoftIf(..) => return true,
            Node::Findall(..) | Node::Captured(..) => return true,
            Node::Tensor(left, right) | Node::With(left, right) => vec![left, right],
            Node::Pi(_, body) | Node::Exists(_, body) | Node::Lolli(_, body) => vec![body],
            Node::Bang(body) | Node::Affine(body) | Node::Once(body) => vec![body],
            _ => return false,
        };
        self.choices.get(&goal).copied().unwrap_or_else(|| {
            let found = deep(|| parts.into_iter().any(|part| self.has_choice(part)));
            *self.choices.entry(goal).or_insert(found)
        })
    }
}
