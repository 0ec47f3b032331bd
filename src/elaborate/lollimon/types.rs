//! Simple types with variables, and their unification.
//!
//! Types are nodes in one array, and are unified in place, as in union-find: `list T = list int`
//! points `T` at `int`, and then one `list` at the other. So types that share parts are compared
//! only once. A constant's type is *raised* from the core for each use, and an inferred type is
//! *lowered* back at the end.

use super::scope::Scope;
use crate::limits::deep;
use crate::logic::{Constant, Head, Node, Program, Term, Terms};
use crate::source::{Diagnostic, suggest};
use crate::syntax::lollimon::ast::{Expr, ExprId, Infix, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

/// How deep a message shows a type. Shared parts can make the whole exponentially long.
const SHOWN_DEPTH: u8 = 12;

// How tightly a printed type binds.
const ARROW: u8 = 0;
const APPLICATION: u8 = 1;
const ATOM: u8 = 2;

/// A position in [`Types`].
pub type TypeId = usize;

#[derive(Clone, Debug)]
pub enum Type {
    Variable,
    /// It was unified with this one.
    Solved(TypeId),
    Sort(Constant, Vec<TypeId>),
    Arrow(TypeId, TypeId),
}

/// The types of one statement.
#[derive(Default)]
pub struct Types {
    types: Vec<Type>,
    /// The results of [`Types::lower`], by type and depth.
    lowered: FxHashMap<(TypeId, u32), Term>,
}

impl Types {
    pub fn add(&mut self, new: Type) -> TypeId {
        crate::limits::growing(size_of_val(&*self.types));
        self.types.push(new);
        self.types.len() - 1
    }

    /// A new type variable.
    pub fn fresh(&mut self) -> TypeId {
        self.add(Type::Variable)
    }

    pub fn sort(&mut self, sort: Constant) -> TypeId {
        self.add(Type::Sort(sort, Vec::new()))
    }

    /// `domains[0] -> … -> range`
    pub fn function(&mut self, domains: &[TypeId], range: TypeId) -> TypeId {
        domains
            .iter()
            .rfold(range, |range, &domain| self.add(Type::Arrow(domain, range)))
    }

    /// The representative of a type, with the path to it compressed.
    pub fn resolve(&mut self, mut id: TypeId) -> TypeId {
        let mut end = id;
        while let Type::Solved(next) = self.types[end] {
            end = next;
        }
        while let Type::Solved(next) = &mut self.types[id] {
            id = *next;
            *next = end;
        }
        end
    }

    /// The representative's node, which is never [`Type::Solved`].
    pub fn get(&mut self, id: TypeId) -> Type {
        let id = self.resolve(id);
        self.types[id].clone()
    }

    pub fn is(&mut self, id: TypeId, sort: Constant) -> bool {
        matches!(self.get(id), Type::Sort(found, _) if found == sort)
    }

    /// Whether a type is this sort after all its arguments.
    pub fn ends_in(&mut self, mut id: TypeId, sort: Constant) -> bool {
        while let Type::Arrow(_, range) = self.get(id) {
            id = range;
        }
        self.is(id, sort)
    }

    /// Adds the variables of a type that are not in `variables` yet, in order of occurrence.
    pub fn collect_variables(&mut self, id: TypeId, variables: &mut Vec<TypeId>) {
        let mut pending = vec![id];
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop() {
            let id = self.resolve(id);
            match &self.types[id] {
                Type::Sort(_, arguments) if !arguments.is_empty() && seen.insert(id) => {
                    pending.extend(arguments.iter().rev());
                }
                Type::Arrow(domain, range) if seen.insert(id) => pending.extend([range, domain]),
                Type::Variable if !variables.contains(&id) => variables.push(id),
                _ => {}
            }
        }
    }

    /// Says whether it succeeded. Nothing is undone, since a failure ends the statement.
    pub fn unify(&mut self, left: TypeId, right: TypeId) -> bool {
        let left = self.resolve(left);
        let right = self.resolve(right);
        let equal = deep(
            || match (self.types[left].clone(), self.types[right].clone()) {
                _ if left == right => true,
                (Type::Variable, _) => {
                    // The occurs check. The variable is bound below.
                    let mut variables = Vec::new();
                    self.collect_variables(right, &mut variables);
                    !variables.contains(&left)
                }
                (_, Type::Variable) => self.unify(right, left),
                (Type::Arrow(a, b), Type::Arrow(c, d)) => self.unify(a, c) && self.unify(b, d),
                (Type::Sort(a, xs), Type::Sort(b, ys)) => {
                    a == b && xs.iter().zip(&ys).all(|(&x, &y)| self.unify(x, y))
                }
                _ => false,
            },
        );
        let left = self.resolve(left);
        let right = self.resolve(right);
        if equal && left != right {
            // Even two compounds are merged, so that they are not compared again.
            self.types[left] = Type::Solved(right);
        }
        equal
    }

    /// A type as written. `variables` names its capitalised variables.
    pub fn read<'a>(
        &mut self,
        program: &mut Program,
        scope: &Scope,
        tree: &Tree<'a>,
        id: ExprId,
        variables: &mut FxHashMap<&'a str, TypeId>,
    ) -> Result<TypeId, Diagnostic> {
        let mut read =
            |types: &mut Self, part| deep(|| types.read(program, scope, tree, part, variables));
        let (head, arguments) = match &tree[id].0 {
            &Expr::Infix(Infix::Arrow, domain, range) => {
                let arrow = Type::Arrow(read(self, domain)?, read(self, range)?);
                return Ok(self.add(arrow));
            }
            Expr::Apply(head, parts) => (
                *head,
                parts
                    .iter()
                    .map(|&part| read(self, part))
                    .collect::<Result<_, _>>()?,
            ),
            _ => (id, Vec::new()),
        };
        let (Expr::Name(name), span) = tree[head] else {
            return Err(Diagnostic::error(tree[head].1, "expected a type"));
        };
        if name.starts_with(char::is_uppercase) && arguments.is_empty() {
            return Ok(*variables.entry(name).or_insert_with(|| self.fresh()));
        }
        let Some(&sort) = scope.sorts.get(name) else {
            let near = suggest(name, scope.sorts.keys().map(String::as_str));
            return Err(
                Diagnostic::error(span, format!("the type `{name}` is not declared"))
                    .with_suggestion(near),
            );
        };
        match program.arity(sort) {
            arity if arity == arguments.len() => Ok(self.add(Type::Sort(sort, arguments))),
            arity => Err(wrong_arity(name, arity, arguments.len(), tree[id].1)),
        }
    }

    /// A constant's type, at new variables, which are returned too.
    pub fn instantiate(
        &mut self,
        program: &Program,
        constant: Constant,
        formulas: Constant,
    ) -> (TypeId, Vec<TypeId>) {
        let mut classifier = program[constant].classifier;
        let mut instances = Vec::new();
        while let Node::Pi(domain, body) = program.terms.node(classifier)
            && program.terms.node(domain) == Node::Type
        {
            instances.push(self.fresh());
            classifier = body;
        }
        (
            self.raise(
                &program.terms,
                classifier,
                &instances,
                instances.len(),
                formulas,
            ),
            instances,
        )
    }

    /// The inverse of [`Types::lower`]. A predicate's kind ends in `formulas`.
    fn raise(
        &mut self,
        terms: &Terms,
        term: Term,
        variables: &[TypeId],
        depth: usize,
        formulas: Constant,
    ) -> TypeId {
        let mut raise =
            |part, binders| deep(|| self.raise(terms, part, variables, depth + binders, formulas));
        let raised = match terms.node(term) {
            Node::Pi(domain, range) => Type::Arrow(raise(domain, 0), raise(range, 1)),
            Node::Root(Head::Bound(index), _) => return variables[depth - 1 - index as usize],
            Node::Root(Head::Const(sort), spine) => Type::Sort(
                sort,
                terms
                    .arguments(spine)
                    .iter()
                    .map(|&argument| raise(argument, 0))
                    .collect(),
            ),
            _ => Type::Sort(formulas, Vec::new()),
        };
        self.add(raised)
    }

    /// The core type, under `depth` binders of which the outermost bind `variables`.
    pub fn lower(
        &mut self,
        terms: &mut Terms,
        id: TypeId,
        variables: &[TypeId],
        depth: u32,
    ) -> Term {
        let id = self.resolve(id);
        if let Some(&known) = self.lowered.get(&(id, depth)) {
            return known;
        }
        let term = deep(|| match self.types[id].clone() {
            Type::Arrow(domain, range) => {
                let domain = self.lower(terms, domain, variables, depth);
                let range = self.lower(terms, range, variables, depth + 1);
                terms.make(Node::Pi(domain, range))
            }
            Type::Sort(sort, parts) => {
                let parts: Vec<_> = parts
                    .iter()
                    .map(|&part| self.lower(terms, part, variables, depth))
                    .collect();
                terms.root(Head::Const(sort), &parts)
            }
            _ => {
                let level = variables
                    .iter()
                    .position(|&variable| variable == id)
                    .expect("every variable is generalised");
                terms.bound(depth - 1 - level as u32)
            }
        });
        self.lowered.insert((id, depth), term);
        term
    }

    /// A type as a message shows it. `variables` keeps names consistent within the message.
    pub fn show(&mut self, program: &Program, id: TypeId, variables: &mut Vec<TypeId>) -> String {
        self.show_part(program, id, variables, ARROW, SHOWN_DEPTH)
    }

    /// Shows `room` levels of a type, in parentheses if it binds less tightly than `context`.
    fn show_part(
        &mut self,
        program: &Program,
        id: TypeId,
        variables: &mut Vec<TypeId>,
        context: u8,
        room: u8,
    ) -> String {
        self.collect_variables(id, variables);
        let mut show = |types: &mut Self, part, context| {
            types.show_part(program, part, variables, context, room - 1)
        };
        let (text, precedence) = match self.get(id) {
            _ if room == 0 => ("…".to_owned(), ATOM),
            Type::Arrow(domain, range) => {
                let domain = show(self, domain, APPLICATION);
                let range = show(self, range, ARROW);
                (format!("{domain} -> {range}"), ARROW)
            }
            Type::Sort(sort, parts) => {
                let mut text = program.name(sort).to_owned();
                for &part in &parts {
                    text += " ";
                    text += &show(self, part, ATOM);
                }
                (text, if parts.is_empty() { ATOM } else { APPLICATION })
            }
            _ => {
                let id = self.resolve(id);
                let earlier = variables.iter().take_while(|&&variable| variable != id);
                (format!("T{}", earlier.count() + 1), ATOM)
            }
        };
        if precedence < context {
            format!("({text})")
        } else {
            text
        }
    }
}

/// The error for a sort or predicate with the wrong number of arguments.
pub fn wrong_arity(
    name: &str,
    arity: usize,
    given: usize,
    span: crate::source::Span,
) -> Diagnostic {
    let plural = if arity == 1 { "" } else { "s" };
    Diagnostic::error(
        span,
        format!("`{name}` takes {arity} argument{plural}, but has {given} here"),
    )
}
