//! Prolog's depth-first search, cuts included, on all the members of a set of calls at once.
//!
//! A *symbol* is a variable that stands for an unknown term. A step is taken only if it comes out
//! the same whatever the symbols stand for. Where it does not, the branch is *abandoned*: the run
//! goes on as if it had failed. That is right provided that no cut lies ahead in the branch, for
//! then search too comes to the next alternative, unless it never comes back at all.

use super::{Member, Recurrent};
use crate::claims::horn::bindings::{Bindings, Closure, Numbering, matching};
use crate::claims::horn::primitives::{Primitive, Test};
use crate::claims::horn::rules::Rules;
use crate::claims::measure::sizes::{Linear, Norms};
use crate::fault::{Checked, ensure, reject};
use crate::kernel::signature::{Constant, Role, Signature};
use crate::kernel::term::{Comparison, Head, Node, Term, Terms};

/// What a run does at a call or an answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Move {
    /// Resolve the call with its clauses, or backtrack from the answer.
    Go,
    /// End the run here.
    Arrive,
    /// Abandon the branch.
    Abandon,
    /// Give the call the answer that is assumed to be in its table.
    Assume,
}

/// The moves, by their numbers in a certificate.
pub const MOVES: [Move; 4] = [Move::Go, Move::Arrive, Move::Abandon, Move::Assume];

/// What a run asks of its evidence.
pub trait Pilot {
    /// The run reaches a call, under so many others. At depth 0 it has found an answer.
    fn step(&mut self, run: &mut Run, atom: Closure, depth: usize) -> Checked<Move>;

    /// One of the cases whose forms all follow from the facts, if the evidence names one.
    fn case(
        &mut self,
        terms: &Terms,
        cases: &[Vec<Linear>],
        facts: &[Linear],
    ) -> Checked<Option<usize>>;

    /// The run reaches a goal of a clause, as that is written.
    fn reach(&mut self, _clause: Option<Constant>, _goal: Term) {}
}

/// Where a goal stands.
#[derive(Clone, Copy)]
struct Place {
    clause: Option<Constant>,
    /// That of its clause's variables.
    offset: u32,
    depth: usize,
    /// The scope of its cuts.
    cut: usize,
}

#[derive(Clone, Copy)]
enum Task {
    Goal(Term, Place),
    /// The condition of the `if` with this scope has succeeded.
    Commit(usize),
    /// The goal of a `findall` has succeeded.
    Collect,
}

/// The tasks that are left. After the last comes an answer.
struct Frame<'a>(Task, Rest<'a>);
type Rest<'a> = Option<&'a Frame<'a>>;

/// How a branch ends.
#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Fail,
    /// It failed after a cut, which prunes the alternatives back to the start of this scope.
    Cut(usize),
    Arrived,
}

/// Where a run has ended.
pub struct Arrival {
    /// The call or the answer. Its first variables are the symbols, and the others are unbound.
    pub atom: Term,
    /// Whether it is an answer.
    pub is_answer: bool,
    /// What each symbol stands for.
    pub symbols: Vec<Member>,
    /// What is known of their values.
    pub facts: Vec<Linear>,
    /// The values of the variables of the set that the run started from.
    pub start: Vec<Term>,
    /// Whether a cut lies ahead.
    pub is_prunable: bool,
    /// Whether search may have found an answer on the way.
    pub may_have_answered: bool,
}

/// The state of the search.
pub struct Run<'a> {
    /// The program.
    pub signature: &'a mut Signature,
    /// The unifier so far. It binds no symbol, but to an unbound variable.
    pub bindings: Bindings,
    rules: &'a mut Rules,
    /// They give values only.
    norms: &'a Norms,
    call: Closure,
    /// The set that the run starts from. Its variables come first.
    set: Option<&'a Recurrent>,
    /// Whether the run is to find an answer of a table, and not a call.
    fills_table: bool,
    symbols: Vec<(u32, Member)>,
    /// The symbols that are results of `is`, with their expressions.
    results: Vec<(u32, Closure)>,
    scopes: usize,
    may_have_answered: bool,
    arrival: Option<Arrival>,
    computes: bool,
    undefined: Vec<Constant>,
}

/// The program, and what the runs of one claim have taken for granted.
pub struct Machine<'a> {
    signature: &'a mut Signature,
    rules: &'a mut Rules,
    norms: Norms,
    pub(super) computes: bool,
    pub(super) undefined: Vec<Constant>,
}

/// Where a run starts.
#[derive(Clone, Copy)]
pub enum Start<'a> {
    /// At a call. It ends at another, or at the same one.
    Stem(Term),
    /// In the clauses for the members of a set. It ends at a call.
    Cycle(&'a Recurrent),
    /// In the clauses for a tabled call, whose table may have a member of a set. It ends at an
    /// answer.
    Table(Term, Option<&'a Recurrent>),
}

impl<'a> Machine<'a> {
    /// A machine for the Prolog program.
    pub fn new(signature: &'a mut Signature, rules: &'a mut Rules) -> Self {
        let mut norms = Norms::default();
        norms.note_constants(signature);
        Machine {
            signature,
            rules,
            norms,
            computes: false,
            undefined: Vec::new(),
        }
    }

    /// The program, and the norms that give values.
    pub fn parts(&mut self) -> (&mut Signature, &Norms) {
        (self.signature, &self.norms)
    }

    /// Demands that whatever a run passes over has no effect but to fail, answer, diverge or stop.
    pub(super) fn demand_known_goals(&self, call: Term) -> Checked {
        self.rules.demand_known_goals(self.signature, call)
    }

    /// Runs until the pilot arrives.
    pub fn run(&mut self, start: Start, pilot: &mut dyn Pilot) -> Checked<Arrival> {
        let mut bindings = Bindings::default();
        let terms = &self.signature.terms;
        let set = match start {
            Start::Stem(_) => None,
            Start::Cycle(set) => Some(set),
            Start::Table(_, set) => set,
        };
        let members = set.map_or(&[][..], |set| &set.members);
        bindings.fresh(terms, members.len() as u32);
        let call = match start {
            Start::Cycle(set) => (set.atom, 0),
            Start::Stem(call) | Start::Table(call, _) => bindings.rename(terms, call),
        };
        let symbols = (0..).zip(members.iter().copied());
        let mut run = Run {
            signature: self.signature,
            bindings,
            rules: self.rules,
            norms: &self.norms,
            call,
            set,
            fills_table: matches!(start, Start::Table(..)),
            symbols: symbols.filter(|it| it.1 != Member::Unbound).collect(),
            results: Vec::new(),
            scopes: 0,
            may_have_answered: false,
            arrival: None,
            computes: self.computes,
            undefined: std::mem::take(&mut self.undefined),
        };
        match start {
            Start::Stem(_) => run.call(call, 1, None, pilot)?,
            _ => run.resolve(call, 1, None, pilot)?,
        };
        self.computes = run.computes;
        self.undefined = run.undefined;
        let Some(arrival) = run.arrival else {
            reject!("the search ends")
        };
        ensure!(
            arrival.is_answer == run.fills_table,
            "a run ends at an answer for a call, or at a call for an answer"
        );
        Ok(arrival)
    }
}

/// Whether a goal has a cut that prunes the alternatives of its clause.
fn has_cut(terms: &Terms, goal: Term) -> bool {
    terms.fuel.spend(1);
    match terms.node(goal) {
        Node::Cut => true,
        Node::Tensor(a, b) | Node::Plus(a, b) | Node::If(_, a, b) | Node::SoftIf(_, a, b) => {
            has_cut(terms, a) || has_cut(terms, b)
        }
        _ => false,
    }
}

impl Member {
    /// Whether a term is one of these, whatever its symbols stand for. They are its first variables.
    pub fn covers(self, signature: &Signature, term: Term, symbols: &[Member]) -> bool {
        let terms = &signature.terms;
        terms.fuel.spend(1);
        if let Node::Root(Head::Param(name), _) = terms.node(term) {
            let own = symbols.get(name as usize).unwrap_or(&Member::Unbound);
            return self == Member::Any || *own == self || (*own < self && self != Member::Unbound);
        }
        let (operator, parts) = match terms.as_constant(term) {
            Some((constant, parts)) => (signature[constant].operator(), parts),
            None => (None, &[][..]),
        };
        let all = || parts.iter().all(|&it| self.covers(signature, it, symbols));
        match (self, operator) {
            (Member::Unbound, _) => false,
            (Member::Any, _) => true,
            (Member::Ground, _) => terms.parameters(term) == 0 || all(),
            (Member::Integer, _) | (Member::Number, None | Some(Role::Concatenate)) => {
                matches!(terms.node(term), Node::Int(_))
            }
            (Member::Number, Some(Role::Divide | Role::Modulo | Role::Remainder)) => {
                let divisor = parts.last().map(|&it| terms.node(it));
                matches!(divisor, Some(Node::Int(by)) if by != 0) && all()
            }
            (Member::Number, Some(_)) => all(),
        }
    }
}

impl Run<'_> {
    /// A numbering that has the symbols first.
    fn numbering(&mut self) -> Numbering {
        let mut numbering = Numbering::default();
        for &(name, _) in &self.symbols {
            (self.bindings).values(&mut self.signature.terms, name, 1, &mut numbering);
        }
        numbering
    }

    /// A term under the unifier. Its first variables are the symbols.
    pub fn resolved(&mut self, term: Closure) -> Term {
        let numbering = &mut self.numbering();
        (self.bindings).resolve(&mut self.signature.terms, term, numbering)
    }

    fn members(&self) -> Vec<Member> {
        self.symbols.iter().map(|&(_, member)| member).collect()
    }

    /// The values of the set's variables, and all that is known of the symbols.
    fn facts(&mut self, numbering: &mut Numbering) -> (Vec<Term>, Vec<Linear>) {
        let terms = &mut self.signature.terms;
        let (count, forms) = (self.set).map_or((0, &[][..]), |it| (it.members.len(), &it.forms));
        let start = self.bindings.values(terms, 0, count as u32, numbering);
        let assumed = |form| self.norms.substitute(terms, form, &start);
        let mut facts = Vec::from_iter(forms.iter().map(assumed));
        for &(name, expression) in &self.results {
            let result = self.bindings.values(terms, name, 1, numbering)[0];
            let sides = [result, self.bindings.resolve(terms, expression, numbering)];
            facts.extend(self.norms.cases(terms, Comparison::Equal, sides).concat());
        }
        (start, facts)
    }

    fn is_prunable(&self, mut rest: Rest) -> bool {
        while let Some(Frame(task, next)) = rest {
            match *task {
                Task::Commit(_) => return true,
                Task::Goal(goal, _) if has_cut(&self.signature.terms, goal) => return true,
                Task::Goal(..) | Task::Collect => rest = *next,
            }
        }
        false
    }

    fn abandon(&mut self, rest: Rest) -> Checked<Flow> {
        ensure!(
            !self.is_prunable(rest),
            "a branch that may reach a cut is not followed"
        );
        self.may_have_answered = true;
        Ok(Flow::Fail)
    }

    /// Goes on after a step that succeeds, fails, or does not do the same for all members.
    fn after(&mut self, holds: Option<bool>, rest: Rest, pilot: &mut dyn Pilot) -> Checked<Flow> {
        match holds {
            Some(true) => self.solve(rest, pilot),
            Some(false) => Ok(Flow::Fail),
            None => self.abandon(rest),
        }
    }

    /// Follows one alternative, and takes back all that it did.
    fn branch(&mut self, follow: impl FnOnce(&mut Self) -> Checked<Flow>) -> Checked<Flow> {
        let mark = self.bindings.mark();
        let lengths = (self.symbols.len(), self.results.len());
        let flow = follow(self)?;
        self.bindings.undo(mark);
        self.symbols.truncate(lengths.0);
        self.results.truncate(lengths.1);
        Ok(flow)
    }

    /// Follows branches in a new scope, whose number they are given. Its cuts stop here.
    fn scoped(&mut self, follow: impl FnOnce(&mut Self, usize) -> Checked<Flow>) -> Checked<Flow> {
        self.scopes += 1;
        let scope = self.scopes;
        let flow = self.branch(|run| follow(run, scope))?;
        Ok(if flow == Flow::Cut(scope) {
            Flow::Fail
        } else {
            flow
        })
    }

    /// Whether two terms unify, if that is the same for all members.
    fn unify(
        &mut self,
        left: Closure,
        right: Closure,
        pilot: &mut dyn Pilot,
    ) -> Checked<Option<bool>> {
        let mark = self.bindings.mark();
        if !self.bindings.unify(&self.signature.terms, left, right) {
            return Ok(Some(false));
        }
        let terms = &mut self.signature.terms;
        let numbering = &mut Numbering::default();
        let value = |&(name, _): &(u32, _)| self.bindings.values(terms, name, 1, numbering)[0];
        let values = Vec::from_iter(self.symbols.iter().map(value));
        let symbols = terms.variables(values.len());
        if values == symbols {
            return Ok(Some(true));
        }
        self.bindings.undo(mark);
        // The unifier binds a symbol. It fails for all members if that makes two integers equal
        // which differ, or an integer something else.
        let mut cases = Vec::new();
        let is_integer = |&at: &usize| self.symbols[at].1 == Member::Integer;
        let integers = Vec::from_iter((0..values.len()).filter(is_integer));
        for (position, &at) in integers.iter().enumerate() {
            self.signature.terms.fuel.spend(position);
            let mut earlier = integers[..position].iter();
            let other = match self.signature.passes(Test::Integer, values[at]) {
                Some(false) => return Ok(Some(false)),
                Some(true) => Some(values[at]),
                None => earlier
                    .find(|&&it| values[it] == values[at])
                    .map(|&it| symbols[it]),
            };
            let unequal = |other| {
                let terms = &self.signature.terms;
                (self.norms).cases(terms, Comparison::Unequal, [symbols[at], other])
            };
            cases.extend(other.into_iter().flat_map(unequal));
        }
        Ok(self.choose(&cases, pilot)?.map(|_| false))
    }

    fn choose(&mut self, cases: &[Vec<Linear>], pilot: &mut dyn Pilot) -> Checked<Option<usize>> {
        if cases.is_empty() {
            return Ok(None);
        }
        let numbering = &mut self.numbering();
        let (_, facts) = self.facts(numbering);
        pilot.case(&self.signature.terms, cases, &facts)
    }

    /// Whether `is` or a comparison holds, if that is the same for all members.
    fn compute(&mut self, goal: Closure, pilot: &mut dyn Pilot) -> Checked<Option<bool>> {
        self.computes = true;
        let (resolved, members) = (self.resolved(goal), self.members());
        let operands = match self.signature.terms.node(resolved) {
            Node::Compare(_, left, right) => vec![left, right],
            Node::Is(_, expression) => vec![expression],
            _ => unreachable!("the goal is arithmetic"),
        };
        let mut values = Vec::new();
        for &operand in &operands {
            let variables = self.signature.terms.parameters(operand) as usize;
            ensure!(variables <= members.len(), "an operand is unbound");
            if variables == 0 {
                values.push(self.signature.evaluate(operand)?);
            } else if !Member::Number.covers(self.signature, operand, &members) {
                return Ok(None);
            }
        }
        let terms = &mut self.signature.terms;
        match (terms.node(goal.0), &values[..]) {
            (Node::Compare(how, ..), &[left, right]) => Ok(Some(how.holds(left, right))),
            (Node::Compare(how, ..), _) => {
                let [holding, failing] = [how, how.negated()]
                    .map(|how| self.norms.cases(terms, how, [operands[0], operands[1]]));
                let count = holding.len();
                let chosen = self.choose(&[holding, failing].concat(), pilot)?;
                Ok(chosen.map(|case| case < count))
            }
            (Node::Is(result, _), &[value]) => {
                let value = terms.make(Node::Int(value));
                self.unify((result, goal.1), (value, 0), pilot)
            }
            (Node::Is(result, expression), _) => {
                let name = self.bindings.fresh(terms, 1);
                let symbol = (terms.root(Head::Param(0), &[]), name);
                self.symbols.push((name, Member::Integer));
                self.results.push((name, (expression, goal.1)));
                self.unify((result, goal.1), symbol, pilot)
            }
            _ => unreachable!("the goal is arithmetic"),
        }
    }

    /// Whether a primitive succeeds, if it binds nothing and does the same for all members.
    fn primitive(&mut self, goal: Closure) -> Checked<Option<bool>> {
        let (goal, members) = (self.resolved(goal), self.members());
        let is = |member: Member, term| member.covers(self.signature, term, &members);
        Ok(match self.signature.primitive_goal(goal)? {
            Primitive::Error => reject!("the search stops with an error"),
            Primitive::Write => Some(true),
            Primitive::Test(test, term) if is(Member::Unbound, term) => Some(test == Test::Var),
            Primitive::Test(test, term) if is(Member::Integer, term) => {
                let zero = self.signature.terms.make(Node::Int(0));
                self.signature.passes(test, zero)
            }
            Primitive::Test(test @ (Test::Var | Test::Nonvar), term)
                if is(Member::Ground, term) =>
            {
                Some(test == Test::Nonvar)
            }
            Primitive::Test(test, term) => self.signature.passes(test, term),
            Primitive::Identical(left, right) if left == right => Some(true),
            Primitive::Identical(left, right) => {
                let differ = differ(&self.signature.terms, left, right, members.len());
                differ.then_some(false)
            }
            _ => None,
        })
    }

    /// Tries each clause, in order.
    fn resolve(
        &mut self,
        atom: Closure,
        depth: usize,
        rest: Rest,
        pilot: &mut dyn Pilot,
    ) -> Checked<Flow> {
        let procedure = self.rules.with_control(self.signature, atom.0)?;
        if let Some((family, _)) = self.signature.terms.as_constant(atom.0)
            && procedure.rules.is_empty()
            && !self.undefined.contains(&family)
        {
            self.undefined.push(family);
        }
        self.scoped(|run, cut| {
            for rule in &procedure.rules {
                let flow = run.branch(|run| {
                    let offset = run.bindings.fresh(&run.signature.terms, rule.variables);
                    let place = Place {
                        clause: rule.clause,
                        offset,
                        depth,
                        cut,
                    };
                    let holds = run.unify(atom, (rule.head, offset), pilot)?;
                    let body = Frame(Task::Goal(rule.body[0], place), rest);
                    run.after(holds, Some(&body), pilot)
                })?;
                if flow != Flow::Fail {
                    return Ok(flow);
                }
            }
            Ok(Flow::Fail)
        })
    }

    fn arrive(&mut self, atom: Closure, is_answer: bool, rest: Rest) -> Checked<Flow> {
        let numbering = &mut self.numbering();
        let (start, facts) = self.facts(numbering);
        self.arrival = Some(Arrival {
            atom: (self.bindings).resolve(&mut self.signature.terms, atom, numbering),
            is_answer,
            symbols: self.members(),
            facts,
            start,
            is_prunable: self.is_prunable(rest),
            may_have_answered: self.may_have_answered,
        });
        Ok(Flow::Arrived)
    }

    /// Whether a call is a variant of the one that the run started from, whatever its symbols are.
    pub fn repeats_call(&mut self, atom: Closure) -> bool {
        let atom = self.resolved(atom);
        let Some(mut values) = matching(&self.signature.terms, self.call.0, atom) else {
            return false;
        };
        let members = self.members();
        let is_unbound = |&it: &Term| Member::Unbound.covers(self.signature, it, &members);
        values.sort();
        values.iter().all(is_unbound) && values.is_sorted_by(|a, b| a < b)
    }

    fn call(
        &mut self,
        atom: Closure,
        depth: usize,
        rest: Rest,
        pilot: &mut dyn Pilot,
    ) -> Checked<Flow> {
        let step = pilot.step(self, atom, depth)?;
        // A table gives the answers of its clauses, but in any order, and perhaps not all at once.
        if self.signature.is_tabled(atom.0) && matches!(step, Move::Go | Move::Assume) {
            ensure!(
                self.fills_table && !self.is_prunable(rest),
                "a run passes through a table"
            );
        }
        match (step, self.set) {
            (Move::Go, _) => self.resolve(atom, depth, rest, pilot),
            (Move::Arrive, _) => self.arrive(atom, false, rest),
            (Move::Abandon, _) => self.abandon(rest),
            (Move::Assume, Some(set)) if self.fills_table && self.repeats_call(atom) => {
                let holds = self.unify(atom, (set.atom, 0), pilot)?;
                self.after(holds, rest, pilot)
            }
            (Move::Assume, _) => reject!("no answer is assumed for this call"),
        }
    }

    fn solve(&mut self, rest: Rest, pilot: &mut dyn Pilot) -> Checked<Flow> {
        match rest {
            None if pilot.step(self, self.call, 0)? == Move::Arrive => {
                self.arrive(self.call, true, None)
            }
            None => self.abandon(None),
            Some(&Frame(Task::Goal(goal, place), rest)) => self.goal(goal, place, rest, pilot),
            Some(&Frame(Task::Commit(scope), rest)) => self.cut(scope, rest, pilot),
            Some(&Frame(Task::Collect, _)) => Ok(Flow::Fail),
        }
    }

    fn cut(&mut self, scope: usize, rest: Rest, pilot: &mut dyn Pilot) -> Checked<Flow> {
        // Of two cuts, that of the older scope prunes more.
        Ok(match self.solve(rest, pilot)? {
            Flow::Fail => Flow::Cut(scope),
            Flow::Cut(other) => Flow::Cut(other.min(scope)),
            Flow::Arrived => Flow::Arrived,
        })
    }

    fn goal(
        &mut self,
        goal: Term,
        place: Place,
        rest: Rest,
        pilot: &mut dyn Pilot,
    ) -> Checked<Flow> {
        self.signature.terms.fuel.spend(1);
        pilot.reach(place.clause, goal);
        let at = |term| (term, place.offset);
        let holds = match self.signature.terms.node(goal) {
            Node::Root(..) => return self.call(at(goal), place.depth + 1, rest, pilot),
            Node::Cut => return self.cut(place.cut, rest, pilot),
            Node::Tensor(first, second) => {
                let rest = Frame(Task::Goal(second, place), rest);
                return self.goal(first, place, Some(&rest), pilot);
            }
            Node::Plus(left, right) => {
                return match self.branch(|run| run.goal(left, place, rest, pilot))? {
                    Flow::Fail => self.goal(right, place, rest, pilot),
                    flow => Ok(flow),
                };
            }
            Node::If(condition, then, otherwise) => {
                return self.scoped(|run, scope| {
                    let then = Frame(Task::Goal(then, place), rest);
                    let commit = Frame(Task::Commit(scope), Some(&then));
                    let tried = run.scoped(|run, cut| {
                        run.goal(condition, Place { cut, ..place }, Some(&commit), pilot)
                    });
                    match tried? {
                        Flow::Fail => run.goal(otherwise, place, rest, pilot),
                        flow => Ok(flow),
                    }
                });
            }
            // The search may be caught in the goal. What follows it is not known.
            Node::Findall(_, inner, _) if !self.fills_table => {
                let collect = Frame(Task::Collect, None);
                let flow = self.scoped(|run, cut| {
                    run.goal(inner, Place { cut, ..place }, Some(&collect), pilot)
                })?;
                if flow == Flow::Arrived {
                    return Ok(flow);
                }
                None
            }
            Node::One => Some(true),
            Node::Zero => Some(false),
            Node::Equal(_, left, right) => self.unify(at(left), at(right), pilot)?,
            Node::Is(..) | Node::Compare(..) => self.compute(at(goal), pilot)?,
            Node::Call(primitive) => self.primitive(at(primitive))?,
            _ => return self.abandon(Some(&Frame(Task::Goal(goal, place), rest))),
        };
        self.after(holds, rest, pilot)
    }
}

/// Whether two terms are not identical, whatever their first variables stand for. The others are
/// unbound, and occur in none of those.
fn differ(terms: &Terms, left: Term, right: Term, symbols: usize) -> bool {
    terms.fuel.spend(1);
    let variable = |term| match terms.node(term) {
        Node::Root(Head::Param(name), _) => Some(name as usize),
        _ => None,
    };
    match (terms.as_constant(left), terms.as_constant(right)) {
        _ if left == right => false,
        (Some((head, these)), Some((other, those))) if head == other => {
            let mut parts = these.iter().zip(those);
            parts.any(|(&a, &b)| differ(terms, a, b, symbols))
        }
        _ => (variable(left).max(variable(right))).is_none_or(|name| name >= symbols),
    }
}
