//! Keeps only the top of a term, since each step of a long proof may mention a long list.
//!
//! Whole levels are kept, as many as fit. Below them a single symbol stays, and any other part is
//! `…`. With room for 3 symbols, `f(g(a, h(b)), c)` becomes `f(g(a, …), c)`.

use crate::logic::{Node, Program, Term};

/// The parameter that stands for what is left out.
pub const ELLIPSIS: u32 = u32::MAX - 1;

/// A certificate of this many bytes has so many lines that each must be short.
const LARGE_CERTIFICATE: usize = 1 << 20;
/// So has the derivation of a search with a path of this many steps.
const LONG_PATH: usize = 1 << 16;
const SYMBOLS_IF_LARGE: usize = 20;
const SYMBOLS_IF_SMALL: usize = 120;

/// How many symbols of a term to show.
#[derive(Clone, Copy)]
pub struct Brief(usize);

impl Brief {
    /// `is_whole` unless only the claims about one predicate are explained.
    pub fn for_certificate(bytes: usize, is_whole: bool) -> Self {
        match bytes {
            LARGE_CERTIFICATE.. if is_whole => Brief(SYMBOLS_IF_LARGE),
            _ => Brief(SYMBOLS_IF_SMALL),
        }
    }

    /// How many symbols to show along a path of so many steps, of which a certificate has no sign.
    pub fn symbols_for(self, steps: usize) -> usize {
        match steps {
            LONG_PATH.. => SYMBOLS_IF_LARGE,
            _ => self.0,
        }
    }

    pub fn top(self, program: &mut Program, term: Term) -> Term {
        let depth = self.fitting_depth(program, term);
        cut(program, term, depth)
    }

    /// How many levels fit.
    fn fitting_depth(self, program: &Program, term: Term) -> usize {
        let mut level = vec![term];
        let mut size = 1;
        let mut depth = 0;
        while !level.is_empty() && size <= self.0 {
            for term in std::mem::take(&mut level) {
                let mut position = 0;
                program.terms.for_each_part(term, |part, _| {
                    if !is_hidden(program, term, position, part) {
                        level.push(part);
                    }
                    position += 1;
                });
            }
            size += level.len();
            depth += 1;
        }
        depth
    }
}

/// Whether a part is an implicit argument, which takes no room. One that mentions a bound variable
/// is kept, since it decides whether that variable's `Π` is written as an arrow.
fn is_hidden(program: &Program, whole: Term, position: usize, part: Term) -> bool {
    let head = program.terms.as_constant(whole);
    head.is_some_and(|(head, _)| position < program[head].implicit as usize)
        && program.terms.loose(part) == 0
}

fn cut(program: &mut Program, term: Term, depth: usize) -> Term {
    match program.terms.node(term) {
        Node::Root(_, spine) if spine.is_empty() => term,
        Node::Type | Node::Int(_) => term,
        _ if depth == 0 => program.terms.parameter(ELLIPSIS),
        Node::Root(head, spine) => {
            let mut arguments = program.terms.arguments(spine).to_vec();
            for (position, argument) in arguments.iter_mut().enumerate() {
                let is_hidden = is_hidden(program, term, position, *argument);
                *argument = cut(program, *argument, if is_hidden { 0 } else { depth - 1 });
            }
            program.terms.root(head, &arguments)
        }
        node => {
            let node = node.map(|part, _| cut(program, part, depth - 1));
            program.terms.make(node)
        }
    }
}
