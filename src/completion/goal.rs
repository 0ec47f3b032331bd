//! A residual as a sequence of search instructions over named variables, before and after the
//! optimisations.
//!
//! The residuated form binds all of a clause's variables, and has one equation between its head and
//! the call. The optimised form:
//!
//! - has an equation for each argument, and none where the argument is a new variable;
//! - drops `⊤` from conjunctions, and branches that are `⊥`;
//! - moves each quantifier inward to its first use.
//!
//! So `∃X. ∃Y. p(X) ≐ p(X1) ∧ q(X) ∧ r(Y)` becomes `q(X1) ∧ ∃Y. r(Y)`. Named variables are
//! parameters of the core.

use crate::engine::residuate::{Binder, Equation, Residual};
use crate::logic::{Head, Language, Node, Outline, Program, Symbol, Term};
use crate::syntax::numbered;
use rustc_hash::{FxHashMap, FxHashSet};

/// Connectives nested deeper than this are left as they are written.
const DEEPEST: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Residuated,
    Optimised,
}

/// A conjunct. The empty conjunction is `⊤`, and the empty choice `⊥`.
pub enum Instruction {
    /// Binds a parameter in the rest of the conjunction.
    Exists(u32),
    Equal(Term, Term),
    Choice(Vec<Vec<Instruction>>),
    /// An atom, arithmetic, a cut, or a connective outside the Horn fragment.
    Solve(Term),
    Not(Enclosed),
    /// The variables of the condition are bound in `then` too.
    If {
        is_soft: bool,
        condition: Enclosed,
        then: Vec<Instruction>,
        otherwise: Vec<Instruction>,
    },
    /// The variables of the goal are bound in the first term too.
    Findall(Term, Enclosed, Term),
}

/// A goal that is searched on its own.
pub struct Enclosed {
    /// The variables that occur nowhere else.
    pub locals: Vec<u32>,
    pub goal: Vec<Instruction>,
}

impl Instruction {
    /// Its own terms, without those of its parts.
    pub fn terms(&self) -> impl Iterator<Item = Term> + use<> {
        let terms = match *self {
            Instruction::Equal(a, b) | Instruction::Findall(a, _, b) => [Some(a), Some(b)],
            Instruction::Solve(goal) => [Some(goal), None],
            _ => [None, None],
        };
        terms.into_iter().flatten()
    }

    pub fn locals(&self) -> &[u32] {
        match self {
            Instruction::Not(inner) | Instruction::Findall(_, inner, _) => &inner.locals,
            Instruction::If { condition, .. } => &condition.locals,
            _ => &[],
        }
    }

    /// The conjunctions directly inside it.
    pub fn parts(&self) -> impl Iterator<Item = &Vec<Instruction>> {
        let parts = match self {
            Instruction::Choice(branches) => branches.iter().collect(),
            Instruction::Not(inner) | Instruction::Findall(_, inner, _) => vec![&inner.goal],
            Instruction::If {
                condition,
                then,
                otherwise,
                ..
            } => vec![&condition.goal, then, otherwise],
            _ => Vec::new(),
        };
        parts.into_iter()
    }

    pub fn parts_mut(&mut self) -> impl Iterator<Item = &mut Vec<Instruction>> {
        let parts = match self {
            Instruction::Choice(branches) => branches.iter_mut().collect(),
            Instruction::Not(inner) | Instruction::Findall(_, inner, _) => vec![&mut inner.goal],
            Instruction::If {
                condition,
                then,
                otherwise,
                ..
            } => vec![&mut condition.goal, then, otherwise],
            _ => Vec::new(),
        };
        parts.into_iter()
    }

    /// Visits it, and all that is inside it.
    pub fn visit(&self, visit: &mut dyn FnMut(&Instruction)) {
        visit(self);
        self.parts().flatten().for_each(|it| it.visit(visit));
    }
}

pub struct Variable {
    pub name: String,
    /// Prolog has one type, which is not shown.
    pub classifier: Option<Term>,
}

/// What one head of a clause adds to its predicate's goal.
pub struct Disjunct {
    /// By parameter number: the arguments, then the clause's own.
    pub variables: Vec<Variable>,
    pub instructions: Vec<Instruction>,
}

/// Makes one [`Disjunct`].
struct Builder<'a> {
    program: &'a mut Program,
    form: Form,
    variables: Vec<Variable>,
    /// The names of `variables`.
    taken: FxHashSet<String>,
}

impl Disjunct {
    /// The disjunct of a residual for `call`, which is `p(x̄)`. `None` if the optimised form is
    /// `⊥`.
    pub fn of(
        program: &mut Program,
        residual: &Residual,
        call: Term,
        form: Form,
    ) -> Option<Disjunct> {
        let arguments = program
            .terms
            .as_constant(call)
            .map_or(Vec::new(), |(_, arguments)| arguments.to_vec());
        let variables: Vec<_> = (0..arguments.len())
            .map(|position| Variable {
                name: numbered(position as u32),
                classifier: None,
            })
            .collect();
        let taken = variables
            .iter()
            .map(|variable| variable.name.clone())
            .collect();
        let equations = if form == Form::Optimised {
            residual.equations(program)
        } else {
            Vec::new()
        };
        let mut builder = Builder {
            program,
            form,
            variables,
            taken,
        };
        // By the binder's position from the outside: the argument that replaces its variable.
        let eliminated = |(equation, &argument): (&Equation, &Term)| match *equation {
            Equation::Eliminated(index) => {
                Some((residual.binders.len() - 1 - index as usize, argument))
            }
            Equation::Match(_) => None,
        };
        let eliminated: FxHashMap<_, _> = equations
            .iter()
            .zip(&arguments)
            .filter_map(eliminated)
            .collect();
        let mut values = Vec::new();
        let mut instructions = Vec::new();
        for (level, binder) in residual.binders.iter().enumerate() {
            values.push(match (*binder, eliminated.get(&level)) {
                (_, Some(&argument)) => argument,
                (Binder::Variable(name, classifier), None) => {
                    let classifier = builder.program.terms.instantiate(classifier.term, &values);
                    builder.exists(name, classifier, &mut instructions)
                }
                // Nothing mentions this binder, so any term will do.
                (Binder::Unused, None) => call,
            });
        }
        let terms = &mut builder.program.terms;
        if form == Form::Residuated {
            instructions.push(Instruction::Equal(
                terms.instantiate(residual.head.term, &values),
                call,
            ));
        }
        for (equation, &argument) in equations.iter().zip(&arguments) {
            if let Equation::Match(pattern) = *equation {
                instructions.push(Instruction::Equal(
                    terms.instantiate(pattern, &values),
                    argument,
                ));
            }
        }
        for premise in &residual.premises {
            let formula = builder
                .program
                .terms
                .instantiate(premise.term, &values[..premise.depth]);
            builder.conjuncts(formula, premise.outline, 0, &mut instructions);
        }
        let instructions = builder.finish(instructions)?;
        let mut disjunct = Disjunct {
            variables: builder.variables,
            instructions,
        };
        if program.language == Language::Prolog {
            disjunct.localise(program, call);
        }
        Some(disjunct)
    }
}

impl Builder<'_> {
    /// Adds a quantifier for a new variable, with a name that no other has, and returns the
    /// variable.
    fn exists(
        &mut self,
        name: Option<Symbol>,
        classifier: Term,
        instructions: &mut Vec<Instruction>,
    ) -> Term {
        let number = self.variables.len();
        let stem = name.map_or("V", |name| &self.program.symbols[name]);
        let candidates = [stem.to_owned()]
            .into_iter()
            .chain((number..).map(|suffix| format!("{stem}_{suffix}")));
        let name = candidates
            .into_iter()
            .find(|name| self.taken.insert(name.clone()))
            .unwrap_or_default();
        let classifier = (self.program.language != Language::Prolog).then_some(classifier);
        self.variables.push(Variable { name, classifier });
        instructions.push(Instruction::Exists(number as u32));
        self.program.terms.parameter(number as u32)
    }

    /// Adds the instructions of a goal. `depth` counts the choices around it.
    fn conjuncts(
        &mut self,
        formula: Term,
        outline: &Outline,
        depth: usize,
        instructions: &mut Vec<Instruction>,
    ) {
        let mut pending = vec![(formula, outline)];
        while let Some((formula, outline)) = pending.pop() {
            match self.program.terms.node(formula) {
                Node::Tensor(left, right) => {
                    pending.extend([(right, outline.part(1)), (left, outline.part(0))])
                }
                Node::One if self.form == Form::Optimised => {}
                Node::One => instructions.push(Instruction::Choice(vec![Vec::new()])),
                Node::Zero => instructions.push(Instruction::Choice(Vec::new())),
                Node::Equal(_, left, right) => instructions.push(Instruction::Equal(left, right)),
                Node::Exists(classifier, body) => {
                    let variable = self.exists(outline.binder, classifier, instructions);
                    pending.push((
                        self.program.terms.instantiate(body, &[variable]),
                        outline.part(1),
                    ));
                }
                Node::Plus(..) if depth < DEEPEST => {
                    match self.branches(formula, outline, depth + 1) {
                        mut only if only.len() == 1 => instructions.append(&mut only[0]),
                        branches => instructions.push(Instruction::Choice(branches)),
                    }
                }
                Node::If(..) | Node::SoftIf(..) | Node::Findall(..) if depth < DEEPEST => {
                    instructions.push(self.control(formula, outline, depth + 1))
                }
                _ => instructions.push(Instruction::Solve(formula)),
            }
        }
    }

    /// A negation, a conditional or a `findall`.
    fn control(&mut self, formula: Term, outline: &Outline, depth: usize) -> Instruction {
        let node = self.program.terms.node(formula);
        let is = |term, node| self.program.terms.node(term) == node;
        let is_negation =
            matches!(node, Node::If(_, a, b) if is(a, Node::Zero) && is(b, Node::One));
        let mut part = |formula, position| {
            let mut goal = Vec::new();
            self.conjuncts(formula, outline.part(position), depth, &mut goal);
            self.finish(goal)
                .unwrap_or_else(|| vec![Instruction::Choice(Vec::new())])
        };
        let enclosed = |goal| Enclosed {
            locals: Vec::new(),
            goal,
        };
        match node {
            Node::If(goal, ..) if is_negation => Instruction::Not(enclosed(part(goal, 0))),
            Node::If(condition, then, otherwise) | Node::SoftIf(condition, then, otherwise) => {
                Instruction::If {
                    is_soft: matches!(node, Node::SoftIf(..)),
                    condition: enclosed(part(condition, 0)),
                    then: part(then, 1),
                    otherwise: part(otherwise, 2),
                }
            }
            Node::Findall(item, goal, list) => {
                Instruction::Findall(item, enclosed(part(goal, 1)), list)
            }
            _ => Instruction::Solve(formula),
        }
    }

    /// The branches of nested `⊕`s, left to right.
    fn branches(
        &mut self,
        formula: Term,
        outline: &Outline,
        depth: usize,
    ) -> Vec<Vec<Instruction>> {
        let mut branches = Vec::new();
        let mut pending = vec![(formula, outline)];
        while let Some((formula, outline)) = pending.pop() {
            if let Node::Plus(left, right) = self.program.terms.node(formula) {
                pending.extend([(right, outline.part(1)), (left, outline.part(0))]);
                continue;
            }
            let mut branch = Vec::new();
            self.conjuncts(formula, outline, depth, &mut branch);
            branches.extend(self.finish(branch));
        }
        branches
    }

    /// Simplifies `⊥`. Only equations are dropped before it, since a call may loop, write or raise
    /// an error.
    fn finish(&self, mut instructions: Vec<Instruction>) -> Option<Vec<Instruction>> {
        if self.form == Form::Residuated {
            return Some(instructions);
        }
        if let Some(end) = instructions
            .iter()
            .position(|it| matches!(it, Instruction::Choice(none) if none.is_empty()))
        {
            if instructions[..end]
                .iter()
                .all(|it| matches!(it, Instruction::Exists(_) | Instruction::Equal(..)))
            {
                return None;
            }
            instructions.truncate(end + 1);
        }
        Some(self.push_in(instructions))
    }

    /// Moves each quantifier to just before the first conjunct that needs its variable.
    fn push_in(&self, instructions: Vec<Instruction>) -> Vec<Instruction> {
        let mut waiting = FxHashSet::default();
        let mut placed = Vec::new();
        let mut seen = FxHashSet::default();
        for instruction in instructions {
            if let Instruction::Exists(variable) = instruction {
                waiting.insert(variable);
                continue;
            }
            let mut needed = Vec::new();
            let mut pending = Vec::new();
            self.mentions(&instruction, &mut pending);
            while let Some(term) = pending.pop() {
                if !self.program.terms.has_parameters(term) || !seen.insert(term) {
                    continue;
                }
                if let Node::Root(Head::Param(variable), _) = self.program.terms.node(term)
                    && waiting.remove(&variable)
                {
                    needed.push(variable);
                    pending.extend(self.variables[variable as usize].classifier);
                }
                self.program
                    .terms
                    .for_each_part(term, |part, _| pending.push(part));
            }
            needed.sort_unstable();
            placed.extend(
                needed
                    .into_iter()
                    .map(Instruction::Exists)
                    .chain([instruction]),
            );
        }
        // An unused variable still says that its type is inhabited.
        let mut unused: Vec<_> = waiting
            .into_iter()
            .filter(|&it| self.variables[it as usize].classifier.is_some())
            .collect();
        unused.sort_unstable();
        placed.extend(unused.into_iter().map(Instruction::Exists));
        placed
    }

    /// The terms of an instruction, with the types of the variables that it binds.
    fn mentions(&self, instruction: &Instruction, terms: &mut Vec<Term>) {
        instruction.visit(&mut |part| match part {
            Instruction::Exists(variable) => {
                terms.extend(self.variables[*variable as usize].classifier)
            }
            _ => terms.extend(part.terms()),
        })
    }
}
