//! Each predicate as one goal: its residuation, the optimised form, and the iff-completion.
//!
//! The residuals and their equations are those that the engine compiles. This module only names
//! their variables, places the quantifiers and joins them.
//!
//! For `nat(z).` and `nat(s(N)) :- nat(N).`:
//!
//! ```text
//! residuated   nat(z) ≐ nat(X1) ∨ (∃N. nat(s(N)) ≐ nat(X1) ∧ nat(N))
//! optimised    z ≐ X1 ∨ (∃N. s(N) ≐ X1 ∧ nat(N))
//! ```
//!
//! The completion says that `nat(X1)` holds exactly if the optimised goal does. Source: Pfenning,
//! *Logic Programming*, lecture 8, "Completion", sections 8.5 to 8.7.

mod goal;
mod notation;
mod program;
mod scope;
mod standing;

pub use program::as_prolog;

use crate::engine::residuate::{Placed, residuate};
use crate::logic::{Class, Constant, Head, Language, Modality, Node, Program, Term};
use goal::{Disjunct, Form};
use notation::Notation;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use standing::Standing;

const IF_GROUND: &str = "The completion holds if each negation, condition and test is ground when \
    search reaches it, apart from its own variables.";

/// `∀x̄. p(x̄) ← G`, where the parameters `0..arity` are `x̄`.
pub struct Definition {
    predicate: Constant,
    arity: usize,
    /// `p(x̄)`
    call: Term,
    residuated: Vec<Disjunct>,
    optimised: Vec<Disjunct>,
    /// Whether search may also find its atoms among the hypotheses.
    assumable: bool,
    standing: Standing,
}

/// A [`Definition`] as text. Each goal is on one line.
#[derive(Serialize)]
pub struct Completion {
    pub predicate: String,
    pub residuated: String,
    pub optimised: String,
    /// None if it would not be true.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub completion: Option<String>,
    /// Why there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unclaimed: Option<String>,
    /// What it takes for granted of negations, conditions and tests.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proviso: Option<&'static str>,
    /// Whether hypotheses may prove more than the completion says.
    pub assumable: bool,
    /// All three forms, laid out for a terminal.
    #[serde(skip)]
    pub rendered: String,
}

/// The definitions of these predicates, from the unrestricted clauses in source order.
pub fn definitions(program: &mut Program, wanted: &[Constant]) -> Vec<Definition> {
    if program.language != Language::Prolog {
        return define(program, wanted);
    }
    // Whether a completion is true depends on all that its predicate calls.
    let all = Vec::from_iter(predicates(program));
    let mut definitions = define(program, &all);
    standing::judge(program, &mut definitions);
    let wanted = FxHashSet::from_iter(wanted);
    definitions.retain(|it| wanted.contains(&it.predicate));
    definitions
}

fn define(program: &mut Program, predicates: &[Constant]) -> Vec<Definition> {
    let assumable = assumable(program);
    let empty = |&predicate: &Constant| {
        let arity = program.arity(predicate);
        let arguments: Vec<_> = (0..arity as u32)
            .map(|number| program.terms.parameter(number))
            .collect();
        let call = program.terms.root(Head::Const(predicate), &arguments);
        let assumable = assumable.contains(&predicate);
        Definition {
            predicate,
            arity,
            call,
            residuated: Vec::new(),
            optimised: Vec::new(),
            assumable,
            standing: Standing::Holds,
        }
    };
    let mut definitions: Vec<_> = predicates.iter().map(empty).collect();
    let positions: FxHashMap<_, _> = predicates.iter().copied().zip(0..).collect();
    for clause in program.constants() {
        if program[clause].modality() != Some(Modality::Unrestricted) {
            continue;
        }
        // The residuals borrow the outline while the program changes, so it is taken out meanwhile.
        let formula = program[clause].classifier;
        let outline = std::mem::take(&mut program[clause].outline);
        for residual in residuate(
            program,
            Placed::new(formula, &outline),
            program[clause].outside_in,
        ) {
            let Some(&position) = residual
                .family(program)
                .and_then(|family| positions.get(&family))
            else {
                continue;
            };
            let definition: &mut Definition = &mut definitions[position];
            definition.residuated.extend(Disjunct::of(
                program,
                &residual,
                definition.call,
                Form::Residuated,
            ));
            definition.optimised.extend(Disjunct::of(
                program,
                &residual,
                definition.call,
                Form::Optimised,
            ));
        }
        program[clause].outline = outline;
    }
    definitions
}

/// Every predicate of a program, in the order of their declarations. Elf's `>=` is built in, and
/// its clause does not say when it holds.
pub fn predicates(program: &Program) -> impl Iterator<Item = Constant> {
    program
        .constants()
        .filter(|&constant| program[constant].class == Class::Predicate)
        .filter(|&constant| program[constant].meaning.is_none())
}

/// The predicates of Prolog's library, each with the position of its file among the library's.
pub fn library_files(program: &Program) -> FxHashMap<Constant, usize> {
    let library = &program.vocabulary.library;
    let mut files = FxHashMap::default();
    for constant in program.constants() {
        let declaration = &program[constant];
        let Some(file) = library
            .iter()
            .position(|&it| it == declaration.outline.span.file)
        else {
            continue;
        };
        match declaration.class {
            Class::Clause(_) => {
                let heads = program.heads(declaration.classifier).into_iter().flatten();
                files.extend(heads.map(|it| (it, file)));
            }
            // Some that only the library mentions have no clauses.
            Class::Predicate if program.name(constant).contains('$') => {
                _ = files.insert(constant, file)
            }
            _ => {}
        }
    }
    files
}

/// The heads of local clauses, of forward conclusions, and of linear and affine hypotheses.
fn assumable(program: &mut Program) -> FxHashSet<Constant> {
    // Where a formula stands. An implication's antecedent changes sides.
    #[derive(Clone, Copy, PartialEq, Eq, Hash)]
    enum Side {
        Clause,
        Hypothesis,
        Goal,
    }
    let start = |declaration: &crate::logic::Declaration| match declaration.modality()? {
        Modality::Unrestricted => Some((declaration.classifier, Side::Clause)),
        _ => Some((declaration.classifier, Side::Hypothesis)),
    };
    let mut pending: Vec<_> = program.declarations.iter().filter_map(start).collect();
    let mut heads = FxHashSet::default();
    let mut seen = FxHashSet::default();
    while let Some((formula, side)) = pending.pop() {
        let formula = program.unfold(formula);
        let opposite = if side == Side::Goal {
            Side::Hypothesis
        } else {
            Side::Goal
        };
        match program.terms.node(formula) {
            Node::Root(Head::Const(family), _) if side == Side::Hypothesis => {
                heads.insert(family);
            }
            _ if !seen.insert((formula, side)) => {}
            Node::Pi(domain, body) if !program.is_implication(domain, body) => {
                pending.push((body, side))
            }
            Node::Pi(left, right) | Node::Lolli(left, right) => {
                pending.extend([(left, opposite), (right, side)])
            }
            Node::Monad(body) if side == Side::Clause => pending.push((body, Side::Hypothesis)),
            Node::With(left, right) | Node::Tensor(left, right) | Node::Plus(left, right) => {
                pending.extend([(left, side), (right, side)]);
            }
            Node::Monad(body)
            | Node::Exists(_, body)
            | Node::Bang(body)
            | Node::Affine(body)
            | Node::Once(body) => {
                pending.push((body, side));
            }
            _ => {}
        }
    }
    heads
}

impl Definition {
    fn indicator(&self, program: &Program) -> String {
        format!("{}/{}", program.name(self.predicate), self.arity)
    }

    /// The three forms as text.
    pub fn describe(&self, program: &Program) -> Completion {
        let notation = Notation::logical(program);
        let [residuated, optimised] =
            [&self.residuated, &self.optimised].map(|goal| notation.disjuncts(goal));
        let arguments: Vec<_> = (0..self.arity as u32)
            .map(crate::syntax::numbered)
            .collect();
        let closure = if arguments.is_empty() {
            String::new()
        } else {
            format!("∀{}. ", arguments.join(" "))
        };
        let head = format!("{closure}{} ↔", notation.call(self.call));
        let predicate = self.indicator(program);
        let inline = format!(" {} ", notation.or);
        let broken = format!("\n{:13}{} ", "", notation.or);
        let mut rendered = format!(
            "{predicate}\n  residuated   {}\n  optimised    {}\n  completion   ",
            residuated.join(&broken),
            optimised.join(&broken),
        );
        let (unclaimed, proviso) = match &self.standing {
            Standing::Holds => (None, None),
            Standing::IfGround => (None, Some(IF_GROUND)),
            Standing::Unclaimed(why) => (Some(why.clone()), None),
        };
        rendered += &match &unclaimed {
            Some(why) => format!("not claimed: {why}\n"),
            None => format!("{head}\n{:15}{}\n", "", optimised.join(&broken)),
        };
        rendered.extend(proviso.map(|it| format!("  {it}\n")));
        if self.assumable {
            rendered += "  The program also assumes such atoms. The completion holds where none is assumed.\n";
        }
        let residuated = residuated.join(&inline);
        let optimised = optimised.join(&inline);
        let completion = unclaimed.is_none().then(|| format!("{head} {optimised}"));
        Completion {
            predicate,
            residuated,
            optimised,
            completion,
            unclaimed,
            proviso,
            assumable: self.assumable,
            rendered,
        }
    }
}
