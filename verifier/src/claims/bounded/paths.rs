//! Follows every path through the Prolog clauses of one entry, in the order of search.
//!
//! As in the Horn walk, an atom may be solved by the answer patterns of an entry. It may also be
//! *unfolded*, so that the path runs through its clauses. Cuts drop no path by themselves. But a
//! path that search is *sure* to follow to a cut leaves an [`Exclusion`] for the later ones: after
//! `num(0) :- !`, no path goes on in which the argument turns out to be `0`.
//!
//! The variables of a path that occur in no [`Known`] term but a fresh one are unbound in the
//! search too. The others stand for any terms that have what is known of them.

use super::{FRESH, INTEGER, Kinds, Table};
use crate::claims::horn::bindings::{Bindings, Closure, Numbering, tuple, variable};
use crate::claims::horn::conditions::Conditions;
use crate::claims::horn::primitives::{Primitive, Test};
use crate::claims::horn::rules::Rules;
use crate::claims::measure::Pattern;
use crate::claims::measure::foreign::is_foreign_function;
use crate::claims::measure::sizes::{GROUND, GROUND_BIT, Rigidity};
use crate::fault::{Checked, ensure};
use crate::kernel::signature::{Constant, Signature};
use crate::kernel::term::{Comparison, Head, Node, Term, Terms};
use rustc_hash::FxHashSet;

/// Functions that the logic does not evaluate, and that give one integer for given integers.
const INTEGER_FUNCTIONS: &str =
    "+ \\ /\\ \\/ << >> xor div gcd msb sign ceiling floor integer round truncate";

/// A term that stands for what the walk does not see, with what is known of it.
#[derive(Clone, Copy)]
pub(super) struct Known {
    pub term: Closure,
    pub rigid: Rigidity,
    pub kinds: Kinds,
}

/// The known terms are no instance of `pattern` that meets all the `guards`.
pub(super) struct Exclusion {
    /// A tuple, with a part for each term that was known when the scope began.
    pub pattern: Term,
    pub guards: Vec<(Comparison, [Term; 2])>,
}

/// What one cut prunes: the clauses of a call, or a condition, or the branches of an `if`.
pub struct Scope {
    /// Of a call: the clause at hand, its head, and the scope of the clause that made the call.
    pub clause: Option<Constant>,
    /// As `clause`.
    #[cfg_attr(not(feature = "prover"), allow(dead_code))]
    pub head: Option<Term>,
    /// As `clause`.
    #[cfg_attr(not(feature = "prover"), allow(dead_code))]
    pub caller: Option<usize>,
    /// Whether an earlier path has reached one of its cuts.
    pub was_cut: bool,
    /// How many terms were known when it began, and how many goals computed.
    pub(super) known: usize,
    computed: usize,
    pub(super) exclusions: Vec<Exclusion>,
}

/// Where a goal stands.
#[derive(Clone, Copy)]
struct Place {
    /// That of its clause's variables.
    offset: u32,
    /// The scope of its clause's call, and that of its cuts.
    call: usize,
    cut: usize,
}

#[derive(Clone, Copy)]
enum Task {
    Goal(Term, Place),
    /// The condition of the `if` with this scope has succeeded.
    Commit(usize),
    /// The goal of the `findall` with this number has succeeded, with this template.
    Collect(usize, Closure),
    /// The goal of a `captured` has succeeded, and written this string.
    Capture(Closure),
}

/// The tasks that are left. After the last comes the exit.
struct Frame<'a>(Task, Rest<'a>);
type Rest<'a> = Option<&'a Frame<'a>>;

/// What all the walks of one table have met.
#[derive(Default)]
pub struct Notes {
    pub(super) conditions: Conditions,
    /// A function or a primitive that could make an operand other than one fixed integer.
    pub foreign: Option<String>,
    searched: FxHashSet<Term>,
}

/// What a walk asks of its table.
pub trait Guide {
    /// A path reaches an atom, in the clause of this scope. Returns the entry that covers it, or
    /// none to unfold it.
    fn call(&mut self, paths: &mut Paths, atom: Closure, scope: usize) -> Checked<Option<usize>>;

    /// A path solves the entry's call, which is `atom`.
    fn exit(&mut self, paths: &mut Paths, atom: Closure) -> Checked;
}

/// The path at hand.
pub struct Paths<'a> {
    /// The program.
    pub signature: &'a mut Signature,
    /// Its clauses.
    pub rules: &'a mut Rules,
    /// The unifier so far.
    pub bindings: Bindings,
    /// All that have begun on this path, oldest first.
    pub scopes: Vec<Scope>,
    pub(super) table: &'a Table,
    pub(super) caller: &'a Pattern,
    /// The caller's variables come first.
    pub(super) known: Vec<Known>,
    /// For each atom that an entry solved: the entry, the answer, and that answer's offset.
    pub(super) solved: Vec<(usize, usize, u32)>,
    pub(super) computed: Vec<Closure>,
    /// Search may leave the path at a step that came after so many scopes had begun.
    doubted: usize,
    /// For each `findall` that has begun, whether all its results so far are ground.
    collected: Vec<bool>,
    notes: &'a mut Notes,
}

impl Table {
    /// Walks the clauses of one entry.
    pub fn walk(
        &self,
        (signature, rules): (&mut Signature, &mut Rules),
        entry: usize,
        notes: &mut Notes,
        guide: &mut dyn Guide,
    ) -> Checked {
        let caller = &self.entries[entry].call;
        let mut paths = Paths {
            signature,
            rules,
            bindings: Bindings::default(),
            scopes: Vec::new(),
            table: self,
            caller,
            known: Vec::new(),
            solved: Vec::new(),
            computed: Vec::new(),
            doubted: 0,
            collected: Vec::new(),
            notes,
        };
        let call = paths.assume(caller);
        paths.unfold(call, None, None, guide)
    }
}

/// Whether the term is an instance of the pattern once the `equations` hold. They are between the
/// values of a repeated variable, or between an integer of the pattern and another term.
pub(super) fn overlaps(
    terms: &Terms,
    (pattern, term): (Term, Term),
    values: &mut [Option<Term>],
    equations: &mut Vec<[Term; 2]>,
) -> bool {
    terms.fuel.spend(1);
    let wanted = match (terms.node(pattern), terms.node(term)) {
        (Node::Root(Head::Param(name), _), _) => *values[name as usize].get_or_insert(term),
        (Node::Int(_), _) => pattern,
        (Node::Root(head, these), Node::Root(other, those)) if these.len() == those.len() => {
            let mut parts = terms.arguments(these).iter().zip(terms.arguments(those));
            return head == other
                && parts.all(|(&a, &b)| overlaps(terms, (a, b), values, equations));
        }
        _ => return pattern == term,
    };
    if wanted != term {
        equations.push([wanted, term]);
    }
    true
}

impl Paths<'_> {
    /// Renames a pattern, and notes what it says of its variables.
    fn assume(&mut self, pattern: &Pattern) -> Closure {
        let terms = &mut self.signature.terms;
        let atom = self.bindings.rename(terms, pattern.atom);
        let first = terms.root(Head::Param(0), &[]);
        for (name, (&rigid, &kinds)) in (atom.1..).zip(pattern.rigid.iter().zip(&pattern.kinds)) {
            self.know((first, name), rigid, kinds);
        }
        atom
    }

    fn know(&mut self, term: Closure, rigid: Rigidity, kinds: Kinds) {
        self.known.push(Known { term, rigid, kinds });
    }

    /// Search may not take the last step, so it is not sure to reach a cut of an open scope.
    fn doubt(&mut self) {
        self.doubted = self.scopes.len();
    }

    /// Follows one alternative, and takes back all that it did.
    fn branch(&mut self, follow: impl FnOnce(&mut Self) -> Checked) -> Checked {
        let mark = self.bindings.mark();
        let lengths = (self.known.len(), self.solved.len(), self.computed.len());
        let doubted = self.doubted;
        follow(self)?;
        self.bindings.undo(mark);
        self.known.truncate(lengths.0);
        self.solved.truncate(lengths.1);
        self.computed.truncate(lengths.2);
        self.doubted = doubted;
        Ok(())
    }

    /// Follows paths in a new scope, whose number they are given.
    fn scoped(&mut self, follow: impl FnOnce(&mut Self, usize) -> Checked) -> Checked {
        self.scopes.push(Scope {
            clause: None,
            head: None,
            caller: None,
            was_cut: false,
            known: self.known.len(),
            computed: self.computed.len(),
            exclusions: Vec::new(),
        });
        follow(self, self.scopes.len() - 1)?;
        self.scopes.pop();
        Ok(())
    }

    /// The first known terms as a tuple, under the unifier. The fresh ones are left out, since
    /// nothing about them is unknown.
    pub(super) fn known_tuple(&mut self, count: usize, numbering: &mut Numbering) -> Term {
        let terms = &mut self.signature.terms;
        let resolve = |known: &Known| self.bindings.resolve(terms, known.term, numbering);
        let unknown = self.known[..count].iter().filter(|it| it.kinds != FRESH);
        let parts = Vec::from_iter(unknown.map(resolve));
        tuple(terms, &parts)
    }

    /// Whether no search follows this path, for the shapes of its terms alone.
    fn is_excluded(&mut self) -> bool {
        let terms = &self.signature.terms;
        terms.fuel.spend(self.known.len() + self.scopes.len());
        let mut integers = self.known.iter().filter(|it| it.kinds & INTEGER != 0);
        let is_no_integer = |known: &Known| {
            let (term, _) = self.bindings.follow(terms, known.term);
            self.signature.passes(Test::Integer, term) == Some(false)
        };
        if integers.any(is_no_integer) {
            return true;
        }
        (0..self.scopes.len()).any(|scope| {
            if self.scopes[scope].exclusions.is_empty() {
                return false;
            }
            let now = self.known_tuple(self.scopes[scope].known, &mut Numbering::default());
            let terms = &self.signature.terms;
            self.scopes[scope].exclusions.iter().any(|exclusion| {
                let mut values = vec![None; terms.parameters(exclusion.pattern) as usize];
                let mut equations = Vec::new();
                overlaps(terms, (exclusion.pattern, now), &mut values, &mut equations)
                    && equations.is_empty()
                    && exclusion.guards.is_empty()
            })
        })
    }

    /// What the path has demanded since a scope began, if search is sure to follow it then.
    fn exclusion(&mut self, scope: usize) -> Option<Exclusion> {
        // An earlier path that reached an inner cut may have pruned this one.
        if scope < self.doubted || self.scopes[scope + 1..].iter().any(|it| it.was_cut) {
            return None;
        }
        let numbering = &mut Numbering::default();
        let pattern = self.known_tuple(self.scopes[scope].known, numbering);
        let terms = &mut self.signature.terms;
        let mut guards = Vec::new();
        for &goal in &self.computed[self.scopes[scope].computed..] {
            let goal = self.bindings.resolve(terms, goal, numbering);
            let Node::Compare(how, left, right) = terms.node(goal) else {
                return None;
            };
            guards.push((how, [left, right]));
        }
        let is_closed = numbering.len() as u32 == terms.parameters(pattern);
        is_closed.then_some(Exclusion { pattern, guards })
    }

    /// The paths that come later in the scope are those that the cut prunes.
    fn cut(&mut self, scope: usize, rest: Rest, guide: &mut dyn Guide) -> Checked {
        if self.is_excluded() {
            return Ok(());
        }
        let exclusion = self.exclusion(scope);
        self.solve(rest, guide)?;
        self.scopes[scope].was_cut = true;
        self.scopes[scope].exclusions.extend(exclusion);
        Ok(())
    }

    /// Notes a function in a term that may have a value other than one integer.
    fn search_for_functions(&mut self, term: Term) {
        let signature = &*self.signature;
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            signature.terms.fuel.spend(1);
            if !self.notes.searched.insert(term) {
                continue;
            }
            if let Some((constant, arguments)) = signature.terms.as_constant(term)
                && !signature.is_provable(term)
                && let name = &signature[constant].name
                && is_foreign_function(name, arguments.len())
                && !INTEGER_FUNCTIONS.split(' ').any(|it| it == name)
            {
                self.notes.foreign = Some(format!("{name}/{}", arguments.len()));
            }
            (signature.terms).for_each_part(term, |part, _| pending.push(part));
        }
    }

    /// Runs through each clause whose head unifies with the atom.
    fn unfold(
        &mut self,
        atom: Closure,
        caller: Option<usize>,
        rest: Rest,
        guide: &mut dyn Guide,
    ) -> Checked {
        let procedure = self.rules.with_control(self.signature, atom.0)?;
        (self.notes.conditions).note(self.signature, atom.0, &procedure);
        self.scoped(|paths, scope| {
            paths.scopes[scope].caller = caller;
            procedure.rules.iter().try_for_each(|rule| {
                paths.branch(|paths| {
                    let terms = &paths.signature.terms;
                    let offset = paths.bindings.fresh(terms, rule.variables);
                    if !paths.bindings.unify(terms, atom, (rule.head, offset)) {
                        return Ok(());
                    }
                    paths.search_for_functions(rule.head);
                    paths.scopes[scope].clause = rule.clause;
                    paths.scopes[scope].head = Some(rule.head);
                    let place = Place {
                        offset,
                        call: scope,
                        cut: scope,
                    };
                    paths.goal(rule.body[0], place, rest, guide)
                })
            })
        })
    }

    fn call(&mut self, atom: Closure, scope: usize, rest: Rest, guide: &mut dyn Guide) -> Checked {
        if self.is_excluded() {
            return Ok(());
        }
        let Some(entry) = guide.call(self, atom, scope)? else {
            // A table is filled to its end, whatever cut follows.
            ensure!(
                !self.signature.is_tabled(atom.0),
                "a tabled call is unfolded"
            );
            return self.unfold(atom, Some(scope), rest, guide);
        };
        self.doubt();
        let table = self.table;
        let answers = table.entries.get(entry).into_iter();
        for (number, pattern) in answers.flat_map(|it| &it.answers).enumerate() {
            self.branch(|paths| {
                let answer = paths.assume(pattern);
                if !paths.bindings.unify(&paths.signature.terms, atom, answer) {
                    return Ok(());
                }
                paths.solved.push((entry, number, answer.1));
                paths.solve(rest, guide)
            })?;
        }
        Ok(())
    }

    fn solve(&mut self, rest: Rest, guide: &mut dyn Guide) -> Checked {
        match rest {
            None if self.is_excluded() => Ok(()),
            None => guide.exit(self, (self.caller.atom, 0)),
            Some(&Frame(Task::Goal(goal, place), rest)) => self.goal(goal, place, rest, guide),
            Some(&Frame(Task::Commit(scope), rest)) => self.cut(scope, rest, guide),
            Some(&Frame(Task::Collect(number, template), _)) => {
                self.collected[number] &= self.is_ground(template);
                Ok(())
            }
            Some(&Frame(Task::Capture(text), rest)) => {
                self.doubt();
                self.know(text, GROUND, 0);
                self.solve(rest, guide)
            }
        }
    }

    /// Solves a goal whose cuts are its own, and then the rest.
    fn enclosed(&mut self, goal: Term, place: Place, rest: Rest, guide: &mut dyn Guide) -> Checked {
        self.branch(|paths| {
            paths.scoped(|paths, cut| paths.goal(goal, Place { cut, ..place }, rest, guide))
        })
    }

    fn goal(&mut self, goal: Term, place: Place, rest: Rest, guide: &mut dyn Guide) -> Checked {
        self.signature.terms.fuel.spend(1);
        let at = |term| (term, place.offset);
        let node = self.signature.terms.node(goal);
        if let Node::Root(..) | Node::Equal(..) | Node::Is(..) | Node::Compare(..) = node {
            self.search_for_functions(goal);
        }
        match node {
            Node::Root(..) => self.call(at(goal), place.call, rest, guide),
            Node::One => self.solve(rest, guide),
            Node::Cut => self.cut(place.cut, rest, guide),
            Node::Tensor(first, second) => {
                let rest = Frame(Task::Goal(second, place), rest);
                self.goal(first, place, Some(&rest), guide)
            }
            Node::Plus(left, right) => {
                self.branch(|paths| paths.goal(left, place, rest, guide))?;
                self.goal(right, place, rest, guide)
            }
            Node::If(condition, then, otherwise) => self.scoped(|paths, scope| {
                let then = Frame(Task::Goal(then, place), rest);
                let commit = Frame(Task::Commit(scope), Some(&then));
                paths.enclosed(condition, place, Some(&commit), guide)?;
                paths.goal(otherwise, place, rest, guide)
            }),
            Node::SoftIf(condition, then, otherwise) => {
                let then = Frame(Task::Goal(then, place), rest);
                self.enclosed(condition, place, Some(&then), guide)?;
                self.doubt();
                self.goal(otherwise, place, rest, guide)
            }
            Node::Findall(template, inner, list) => {
                self.search_for_functions(template);
                self.search_for_functions(list);
                self.collected.push(true);
                let collect = Frame(Task::Collect(self.collected.len() - 1, at(template)), None);
                self.enclosed(inner, place, Some(&collect), guide)?;
                let is_ground = self.collected.pop() == Some(true);
                self.know_list(at(list), is_ground);
                self.doubt();
                self.solve(rest, guide)
            }
            Node::Captured(inner, text) => {
                let capture = Frame(Task::Capture(at(text)), rest);
                self.enclosed(inner, place, Some(&capture), guide)
            }
            Node::Call(_) if self.is_excluded() => Ok(()),
            Node::Call(primitive) if self.primitive(at(primitive))? => self.solve(rest, guide),
            Node::Call(_) => Ok(()),
            _ if self.built_in(at(goal)) => self.solve(rest, guide),
            _ => Ok(()),
        }
    }

    /// Solves `=`, `is`, a comparison or `0`, and says whether it may hold.
    fn built_in(&mut self, goal: Closure) -> bool {
        if let Some(holds) = self.bindings.built_in(self.signature, goal) {
            return holds;
        }
        self.computed.push(goal);
        // Search got past the goal, so its operands are ground.
        if let Node::Is(left, right) | Node::Compare(_, left, right) =
            self.signature.terms.node(goal.0)
        {
            let is_result = matches!(self.signature.terms.node(goal.0), Node::Is(..));
            let is_integer = is_result && self.table.is_integral;
            self.know((left, goal.1), GROUND, if is_integer { INTEGER } else { 0 });
            self.know((right, goal.1), GROUND, 0);
        }
        true
    }

    /// Notes that a term is a proper list.
    fn know_list(&mut self, list: Closure, is_ground: bool) {
        let rigid = if is_ground { GROUND } else { self.list_bits() };
        self.know(list, rigid, 0);
    }

    /// The bits that every proper list has, by induction on its length.
    fn list_bits(&mut self) -> Rigidity {
        let signature = &mut *self.signature;
        let mut bits = !GROUND_BIT;
        let variables = signature.terms.variables(2);
        signature.terms.fuel.spend(signature.declarations.len());
        let conses = Vec::from_iter(
            signature
                .constants()
                .filter(|&it| signature[it].name == "."),
        );
        loop {
            let before = bits;
            for &cons in &conses {
                let cell = signature.terms.root(Head::Const(cons), &variables);
                bits &= (self.table.norms).rigidity(&signature.terms, cell, &[0, bits]);
            }
            if bits == before {
                return bits;
            }
        }
    }

    /// Solves a primitive, and says whether it may succeed.
    fn primitive(&mut self, (goal, offset): Closure) -> Checked<bool> {
        let at = |term| (term, offset);
        let primitive = self.signature.primitive_goal(goal)?;
        match primitive {
            Primitive::Error => return Ok(false),
            Primitive::Test(test, term) => return Ok(self.test(test, at(term))),
            Primitive::Identical(left, right) => {
                // Only ground terms are identical whenever they unify.
                if !(self.is_ground(at(left)) && self.is_ground(at(right))) {
                    self.doubt();
                }
                return Ok((self.bindings).unify(&self.signature.terms, at(left), at(right)));
            }
            Primitive::Write => return Ok(true),
            Primitive::Order(order) => self.know(at(order), GROUND, 0),
            Primitive::Functor(name, arity) => {
                self.know(at(name), GROUND, 0);
                self.know(at(arity), GROUND, 0);
            }
            Primitive::Argument(whole, part) if self.is_ground(at(whole)) => {
                self.know(at(part), GROUND, 0)
            }
            Primitive::Argument(..) => {}
            Primitive::Listing(whole, list) => {
                let is_ground = self.is_ground(at(whole));
                self.know_list(at(list), is_ground);
            }
            Primitive::Text => self.know(at(goal), GROUND, 0),
        }
        // These can make the name of any function.
        if let Primitive::Functor(..) | Primitive::Text = primitive {
            self.notes.foreign = Some("a computed name".to_owned());
        }
        self.search_for_functions(goal);
        self.know(at(goal), 0, 0);
        self.doubt();
        Ok(true)
    }

    /// Whether a term may pass a test.
    fn test(&mut self, test: Test, term: Closure) -> bool {
        let term = self.bindings.follow(&self.signature.terms, term);
        let Some(name) = variable(&self.signature.terms, term) else {
            return self.signature.passes(test, term.0) == Some(true);
        };
        let numbering = &mut Numbering::default();
        self.known_tuple(self.known.len(), numbering);
        if !numbering.contains_key(&name) {
            return test == Test::Var;
        }
        let terms = &self.signature.terms;
        let is_this = |it: &Known| variable(terms, self.bindings.follow(terms, it.term));
        let mut integers = self.known.iter().filter(|it| it.kinds & INTEGER != 0);
        if integers.any(|it| is_this(it) == Some(name)) {
            let zero = self.signature.terms.make(Node::Int(0));
            return self.signature.passes(test, zero) == Some(true);
        }
        match test {
            // An unbound variable is rigid in no norm.
            Test::Var | Test::Nonvar if self.bits(term) != 0 => return test == Test::Nonvar,
            Test::Integer => self.know(term, GROUND, INTEGER),
            Test::Atom | Test::Number | Test::Atomic | Test::String => self.know(term, GROUND, 0),
            Test::Var | Test::Nonvar | Test::Compound | Test::Callable => {}
        }
        self.doubt();
        true
    }

    /// The known terms under the unifier, and the bits that they give each numbered variable.
    pub(super) fn rigid(&mut self, numbering: &mut Numbering) -> (Vec<Term>, Vec<Rigidity>) {
        let terms = &mut self.signature.terms;
        let resolve = |known: &Known| self.bindings.resolve(terms, known.term, numbering);
        let resolved = Vec::from_iter(self.known.iter().map(resolve));
        let mut rigid = vec![0; numbering.len()];
        for (&term, known) in resolved.iter().zip(&self.known) {
            (self.table.norms).assume(terms, term, known.rigid, &mut rigid);
        }
        (resolved, rigid)
    }

    fn is_ground(&mut self, term: Closure) -> bool {
        self.bits(term) & GROUND_BIT != 0
    }

    fn bits(&mut self, term: Closure) -> Rigidity {
        let numbering = &mut Numbering::default();
        let term = (self.bindings).resolve(&mut self.signature.terms, term, numbering);
        let (_, rigid) = self.rigid(numbering);
        (self.table.norms).rigidity(&self.signature.terms, term, &rigid)
    }
}
