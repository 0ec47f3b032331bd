//! Replays a proof term against its goal, to recover the judgment at each step.
//!
//! The rules are those of "Proofs" in `certs/FORMAT.md`. A proof says only `by len.2`, with terms
//! for the clause's variables. Substituting them gives the premises `len([], 0)` and `1 is 0+1`,
//! each of which is replayed in turn. The work is kept on a stack of tasks, since a proof may be
//! millions of steps deep.

use super::model::{Explanation, LineId, TopicId};
use super::notation::Notation;
use crate::certificate::{Answer, Reader};
use crate::limits::Deadline;
use crate::logic::{
    Argument, Language, Modality, Node, Program, Proof, ProofId, Source, Step, Term,
};
use rustc_hash::FxHashMap;

type Hypothesis = (Term, Modality);

/// A goal that is still to be replayed, and the line that it is a premise of.
#[derive(Clone, Copy)]
struct Pending {
    proof: ProofId,
    goal: Term,
    parent: LineId,
    /// How many forward steps its phase has made, if it goes on with one.
    steps: Option<usize>,
}

enum Task {
    Prove(Pending),
    /// Takes formulas apart into hypotheses, and then goes on.
    Invert {
        /// The next one is last.
        formulas: Vec<Term>,
        /// The line under which the new hypotheses are listed.
        listing: LineId,
        rest: Pending,
    },
    /// Goes back to so many hypotheses, and to the scope with this number.
    Leave {
        depth: usize,
        scope: usize,
    },
}

pub struct Replay<'a, 'n> {
    out: &'a mut Explanation,
    notation: &'a mut Notation<'n>,
    program: &'a mut Program,
    proof: &'a Proof,
    answer: Answer,
    tasks: Vec<Task>,
    hypotheses: FxHashMap<u32, Hypothesis>,
    /// Each name in scope, with what it hides.
    trail: Vec<(u32, Option<Hypothesis>)>,
    scope: usize,
    /// The line of each focus so far. In another scope, a proof's names may mean other things.
    known: FxHashMap<(ProofId, Term, usize), LineId>,
}

impl Pending {
    fn new(proof: ProofId, goal: Term, parent: LineId) -> Self {
        Pending {
            proof,
            goal,
            parent,
            steps: None,
        }
    }
}

impl<'a, 'n> Replay<'a, 'n> {
    pub fn new(
        out: &'a mut Explanation,
        notation: &'a mut Notation<'n>,
        reader: &'a mut Reader,
        answer: Answer,
    ) -> Self {
        Replay {
            out,
            notation,
            program: &mut reader.program,
            proof: &reader.proof,
            answer,
            tasks: Vec::new(),
            hypotheses: FxHashMap::default(),
            trail: Vec::new(),
            scope: 0,
            known: FxHashMap::default(),
        }
    }

    /// Adds the answer's tree.
    pub fn run(mut self, topic: TopicId, deadline: &Deadline) {
        let Answer { goal, root, .. } = self.answer;
        let text = self.show(goal);
        let top = self.out.plant(topic, text, "");
        self.tasks.push(Task::Prove(Pending::new(root, goal, top)));
        while !self.out.is_full(deadline)
            && let Some(task) = self.tasks.pop()
        {
            self.perform(task);
        }
        self.out.drop_repeated_root();
    }

    /// The answer's free variables are `_1` and so on. The parameters that follow are `p0` on.
    fn show(&mut self, term: Term) -> String {
        let free = self.answer.free;
        let parameter = |number: u32| match number.checked_sub(free) {
            None => format!("_{}", number + 1),
            Some(bound) => format!("p{bound}"),
        };
        self.notation.show(self.program, term, &parameter)
    }

    fn line(&mut self, parent: LineId, formula: Term, rule: impl Into<String>) -> LineId {
        let text = self.show(formula);
        self.out.add(parent, text, rule)
    }

    fn perform(&mut self, task: Task) -> Option<()> {
        match task {
            Task::Prove(pending) => self.prove(pending)?,
            Task::Invert {
                formulas,
                listing,
                rest,
            } => self.invert(formulas, listing, rest)?,
            Task::Leave { depth, scope } => {
                for (name, hidden) in self.trail.drain(depth..).rev() {
                    match hidden {
                        Some(hidden) => self.hypotheses.insert(name, hidden),
                        None => self.hypotheses.remove(&name),
                    };
                }
                self.scope = scope;
            }
        }
        Some(())
    }

    /// Right rules. Those that only take a goal apart get no line.
    fn prove(&mut self, at: Pending) -> Option<()> {
        let Pending {
            proof,
            goal,
            parent,
            steps,
        } = at;
        let unfolded = self.program.unfold(goal);
        let next = match (self.program.terms.node(unfolded), self.proof.step(proof)) {
            (Node::Bang(inner) | Node::Affine(inner) | Node::Once(inner), _) => {
                Pending::new(proof, inner, parent)
            }
            (Node::Root(..), _) => return self.atom(proof, goal, parent),
            (Node::Pi(_, body), Step::All(name, rest)) => {
                let parameter = self.program.terms.parameter(name);
                let rule = format!("∀R, with the new parameter {}", self.show(parameter));
                let body = self.program.terms.instantiate(body, &[parameter]);
                Pending::new(rest, body, self.line(parent, goal, rule))
            }
            (Node::Pi(antecedent, body), Step::Lam(rest)) => {
                let antecedent = self.program.terms.make(Node::Bang(antecedent));
                let body = self.program.terms.strengthen(body);
                return self.assume(at, antecedent, body, rest);
            }
            (Node::Lolli(antecedent, body), Step::Lam(rest)) => {
                return self.assume(at, antecedent, body, rest);
            }
            (
                node @ (Node::With(left, right) | Node::Tensor(left, right)),
                Step::Pair(first, second),
            ) => {
                let parent = match node {
                    Node::With(..) => self.line(parent, goal, "&R"),
                    _ => parent,
                };
                self.tasks
                    .push(Task::Prove(Pending::new(second, right, parent)));
                Pending::new(first, left, parent)
            }
            (Node::Plus(side, _), Step::Left(rest)) | (Node::Plus(_, side), Step::Right(rest)) => {
                Pending::new(rest, side, parent)
            }
            (Node::Exists(_, body), Step::Witness(witness, rest)) => {
                let body = self.program.terms.instantiate(body, &[witness]);
                Pending::new(rest, body, parent)
            }
            (Node::Monad(_), _) if steps.is_none() => Pending {
                parent: self.line(parent, goal, "forward chaining"),
                steps: Some(0),
                ..at
            },
            (Node::Monad(body), Step::Return(rest)) => {
                Pending::new(rest, body, self.out.add(parent, "then the goal", "{}R"))
            }
            (Node::Monad(_), Step::Let(rule, rest)) => {
                return self.forward(rule, Pending { proof: rest, ..at });
            }
            (Node::One, _) => return Some(()),
            (node, _) => {
                let rule = match node {
                    Node::Top => "⊤R, which consumes whatever is left",
                    Node::Equal(..) => "reflexivity",
                    _ => "arithmetic",
                };
                self.line(parent, goal, rule);
                return Some(());
            }
        };
        self.tasks.push(Task::Prove(next));
        Some(())
    }

    /// The right rule of an implication.
    fn assume(&mut self, at: Pending, antecedent: Term, body: Term, proof: ProofId) -> Option<()> {
        let rule = match self.program.terms.node(antecedent) {
            Node::Bang(_) => "⊃R",
            _ => "⊸R",
        };
        let line = self.line(at.parent, at.goal, rule);
        self.tasks.push(Task::Invert {
            formulas: vec![antecedent],
            listing: line,
            rest: Pending::new(proof, body, line),
        });
        Some(())
    }

    /// A proof that was replayed before keeps its line, which is then shown once.
    fn atom(&mut self, proof: ProofId, goal: Term, parent: LineId) -> Option<()> {
        if let Some(&line) = self.known.get(&(proof, goal, self.scope)) {
            self.out.lines[parent].premises.push(line);
            return Some(());
        }
        let line = self.line(parent, goal, "");
        self.known.insert((proof, goal, self.scope), line);
        self.focus(proof, line).map(drop)
    }

    /// One step of a forward phase.
    fn forward(&mut self, rule: ProofId, rest: Pending) -> Option<()> {
        let number = rest.steps? + 1;
        let below_premises = self.tasks.len();
        // The text is known only when the focus has reached the conclusion.
        let line = self.out.add(rest.parent, "", "");
        let (head, values) = self.focus(rule, line)?;
        let Node::Monad(conclusion) = self.program.terms.node(head) else {
            return None;
        };
        let conclusion = self.program.terms.instantiate(conclusion, &values);
        self.out.lines[line].text = format!("step {number}: {}", self.show(conclusion));
        let go_on = Task::Invert {
            formulas: vec![conclusion],
            listing: line,
            rest: Pending {
                steps: Some(number),
                ..rest
            },
        };
        // The premises come first, since they must not see what the step produces.
        self.tasks.insert(below_premises, go_on);
        Some(())
    }

    /// Names a line's rule after the clause or hypothesis that it uses, and returns that formula.
    fn start_focus(&mut self, source: Source, line: LineId) -> Option<Term> {
        match source {
            Source::Hypothesis(name) => {
                let (formula, modality) = *self.hypotheses.get(&name)?;
                self.out.lines[line].rule = match modality {
                    Modality::Unrestricted => format!("reads u{name}"),
                    _ => format!("consumes u{name}"),
                };
                Some(formula)
            }
            Source::Clause(clause) => {
                self.notation
                    .derive_by(self.out, self.program, line, clause);
                let modality = self.program[clause].modality();
                if matches!(modality, Some(Modality::Linear | Modality::Affine)) {
                    self.out.lines[line].rule.insert_str(0, "consumes ");
                }
                Some(self.program[clause].classifier)
            }
        }
    }

    /// Queues the premises of a focus, in the order of search. Returns the head, and the values of
    /// the variables that it is under.
    fn focus(&mut self, proof: ProofId, line: LineId) -> Option<(Term, Vec<Term>)> {
        let Step::Focus(source, spine) = self.proof.step(proof) else {
            return None;
        };
        let mut formula = self.start_focus(source, line)?;
        let mut values = Vec::new();
        let first = self.tasks.len();
        for &argument in self.proof.spine(spine) {
            if self.program.terms.as_constant(formula).is_some() {
                let instance = self.program.terms.instantiate(formula, &values);
                formula = self.program.unfold(instance);
            }
            formula = match (self.program.terms.node(formula), argument) {
                (Node::Pi(_, body), Argument::Term(term)) => {
                    values.push(term);
                    body
                }
                (
                    node @ (Node::Pi(premise, body) | Node::Lolli(premise, body)),
                    Argument::Proof(proof),
                ) => {
                    let goal = self.program.terms.instantiate(premise, &values);
                    if matches!(node, Node::Pi(..)) {
                        // An implication binds a variable that nothing mentions. Any term will do.
                        values.push(goal);
                    }
                    self.tasks
                        .push(Task::Prove(Pending::new(proof, goal, line)));
                    body
                }
                (Node::With(side, _), Argument::First)
                | (Node::With(_, side), Argument::Second) => side,
                _ => return None,
            };
        }
        let outside_in = matches!(source, Source::Clause(it) if self.program[it].outside_in);
        if outside_in && matches!(self.program.terms.node(formula), Node::Monad(_)) {
            self.tasks[first..].reverse();
        }
        Some((formula, values))
    }

    /// Left rules for the synchronous connectives.
    fn invert(
        &mut self,
        mut formulas: Vec<Term>,
        listing: LineId,
        mut rest: Pending,
    ) -> Option<()> {
        self.tasks.push(Task::Leave {
            depth: self.trail.len(),
            scope: self.scope,
        });
        // Each inversion follows a new line, so the number of lines tells the scopes apart.
        self.scope = self.out.lines.len();
        let verb = match rest.steps {
            Some(_) => "produces",
            None => "assumes",
        };
        let mut names: &[u32] = &[];
        loop {
            while let ([], Step::Bind(more, body)) = (names, self.proof.step(rest.proof)) {
                names = self.proof.names(more);
                rest.proof = body;
            }
            let Some(formula) = formulas.pop() else { break };
            let step = self.proof.step(rest.proof);
            let hypothesis = match (self.program.terms.node(formula), step) {
                (Node::One, _) => continue,
                (Node::Tensor(left, right), _) => {
                    formulas.extend([right, left]);
                    continue;
                }
                (Node::Exists(_, body), _) => {
                    let parameter = self.program.terms.parameter(*names.split_off_first()?);
                    self.line(listing, parameter, "∃L: a new parameter");
                    formulas.push(self.program.terms.instantiate(body, &[parameter]));
                    continue;
                }
                (Node::Plus(left, right), Step::Case(first, second)) => {
                    let first = self.case(&formulas, left, first, rest);
                    let second = self.case(&formulas, right, second, rest);
                    self.tasks.extend([second, first]);
                    return Some(());
                }
                (Node::Zero, _) => {
                    self.line(rest.parent, rest.goal, "0L: the hypotheses are absurd");
                    return Some(());
                }
                (Node::Bang(inner), _) => (inner, Modality::Unrestricted),
                (Node::Affine(inner), _) => (inner, Modality::Affine),
                _ => (formula, Modality::Linear),
            };
            let name = *names.split_off_first()?;
            let hidden = self.hypotheses.insert(name, hypothesis);
            self.trail.push((name, hidden));
            // Every hypothesis of Elf is unrestricted, and it has no `!`.
            let shown = match self.program.language {
                Language::Elf => hypothesis.0,
                _ => formula,
            };
            self.line(listing, shown, format!("{verb} u{name}"));
        }
        self.tasks.push(Task::Prove(rest));
        Some(())
    }

    /// Adds the line of one side of a disjunction, and returns the task that goes on under it.
    fn case(&mut self, others: &[Term], side: Term, proof: ProofId, rest: Pending) -> Task {
        let text = format!("case {}", self.show(side));
        let parent = self.out.add(rest.parent, text, "⊕L");
        Task::Invert {
            formulas: [others, &[side]].concat(),
            listing: parent,
            rest: Pending {
                proof,
                parent,
                ..rest
            },
        }
    }
}
