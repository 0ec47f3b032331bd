//! Says which call no measure bounds, in the words of the clause that makes it.

use super::patterns::Visit;
use crate::analysis::audit::Subject;
use crate::limits::deep;
use crate::logic::{Constant, Node, Outline, Program, Symbol, Term};
use crate::source::Diagnostic;
use crate::syntax::{Naming, abridged, show};

/// The visit must be a call.
pub fn unbounded(subject: &mut Subject, visit: &Visit) -> Diagnostic {
    let written = visit.written.expect("only calls are ranked");
    let [head, literal] =
        [written.head, written.literal].map(|it| subject.mirror.original(subject.program, it));
    let program = &*subject.program;
    let clause = visit
        .point
        .clause
        .map_or(subject.family, |it| Constant(it.0));
    let name = variable_names(program, clause);
    let clause = &program[clause];
    let naming = Naming {
        parameter: &name,
        ..Naming::default()
    };
    let [head, literal] = [head, literal].map(|it| abridged(&show(program, it, naming)));
    let message = format!("no measure falls from `{head}` to the recursive call `{literal}`");
    Diagnostic::warning(clause.outline.span, message)
}

/// What a clause calls each variable of its rules.
pub fn variable_names(program: &Program, clause: Constant) -> impl Fn(u32) -> String {
    let clause = &program[clause];
    let mut binders = Vec::new();
    add_binders(
        program,
        clause.classifier,
        Some(&clause.outline),
        &mut binders,
    );
    move |number: u32| match binders.get(number as usize) {
        Some(&Some(name)) => program.symbols[name].to_owned(),
        _ => "_".to_owned(),
    }
}

/// The names of a formula's variables, in the order in which the verifier's Horn rules number
/// them: the conclusion of an implication comes before its premise.
fn add_binders(
    program: &Program,
    formula: Term,
    outline: Option<&Outline>,
    binders: &mut Vec<Option<Symbol>>,
) {
    let node = program.terms.node(formula);
    if let Node::Pi(..) | Node::Exists(..) = node {
        binders.push(outline.and_then(|it| it.binder));
    }
    let mut add_part = |index: usize, part| {
        let outline = outline.and_then(|it| it.parts.get(index));
        deep(|| add_binders(program, part, outline, binders));
    };
    match node {
        Node::Pi(_, body) | Node::Exists(_, body) => add_part(1, body),
        Node::Lolli(premise, conclusion) => {
            add_part(1, conclusion);
            add_part(0, premise);
        }
        Node::Tensor(left, right) | Node::With(left, right) | Node::Plus(left, right) => {
            add_part(0, left);
            add_part(1, right);
        }
        Node::If(a, b, c) | Node::SoftIf(a, b, c) => {
            for (index, part) in [a, b, c].into_iter().enumerate() {
                add_part(index, part);
            }
        }
        Node::Findall(_, goal, _) => add_part(1, goal),
        Node::Captured(goal, _) => add_part(0, goal),
        Node::Bang(body) | Node::Affine(body) | Node::Once(body) => add_part(0, body),
        _ => {}
    }
}
