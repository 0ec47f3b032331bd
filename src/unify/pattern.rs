//! Unification of higher-order patterns: inversion, pruning and raising.
//!
//! A *pattern* is a variable applied to distinct bound variables, or to parameters that it cannot
//! see. An equation with a pattern on one side has a most general solution, if any:
//!
//! - **Inversion.** `F x y = g y x` gives `F := λa. λb. g b a`. `F x = g y` fails.
//! - **Pruning.** In `F x = g (H x y)`, `F` cannot mention `y`, so `H := λa. λb. H' a` first.
//! - **Raising.** If `H` is newer than the parameter `x` and `F` is older, `F x = g H` makes
//!   `H := H' x`, with `H'` as old as `F`.
//! - **Intersection.** `F x y = F x z` keeps the arguments that agree: `F := λa. λb. F' a`.
//! - **Cycles.** `F x = g (F a)` fails, since `F a` would start with `g` again.
//!
//! Anything else is postponed. Patterns are due to Miller, *A logic programming language with
//! lambda-abstraction, function variables, and simple unification*.

use super::reduce::Arguments;
use super::{Cell, Functor, Memory, Tag};
use rustc_hash::FxHashMap;

/// A variable applied to arguments.
struct Flexible {
    variable: Cell,
    arguments: Arguments,
    /// Whether the arguments are distinct indices, or parameters that the variable cannot mention
    /// by itself.
    is_pattern: bool,
}

enum Failure {
    /// The equation has no solution.
    Clash,
    /// It cannot be decided until some variable is bound.
    Stuck,
}

/// What stands above a part of the other side of an equation, from the surest to the least sure.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Path {
    /// Only heads that stay when the solution is applied to anything.
    Fixed,
    /// No variable, but an argument of the pattern, for which an application may put a λ.
    Rigid,
    /// A variable, so the part might vanish, and an obstacle is no clash.
    Flexible,
}

/// One pass over the other side of a pattern's equation.
struct Inversion<'a> {
    pattern: &'a Flexible,
    /// The results for shared subterms, by term, depth and path.
    done: FxHashMap<(Cell, u32, Path), Cell>,
}

impl Flexible {
    /// What the solution calls an index or a parameter that stands under `depth` binders of the
    /// other side.
    fn rename(&self, name: Cell, depth: u32) -> Option<Cell> {
        let outside = match name.tag() {
            Tag::Bound if name.number() < depth => return Some(name),
            Tag::Bound => Cell::bound(name.number() - depth),
            _ if name.number() < self.variable.level() => return Some(name),
            _ => name,
        };
        let index = self
            .arguments
            .iter()
            .rev()
            .position(|&argument| argument == outside)?;
        Some(Cell::bound(depth + index as u32))
    }

    /// Whether a head under `depth` binders of the other side is one of the arguments.
    fn binds(&self, head: Cell, depth: u32) -> bool {
        match head.tag() {
            Tag::Bound => head.number() >= depth,
            _ => self.arguments.contains(&head),
        }
    }
}

impl Memory {
    /// Unifies resolved terms of which one is a variable, with or without arguments.
    pub(super) fn unify_flexible(&mut self, left: Cell, right: Cell) -> bool {
        if self.is_lambda(right) {
            // Under the λ, `F = λx. F x` is no longer mistaken for a cycle.
            let left = self.body(left);
            let right = self.body(right);
            return self.nested(|memory| memory.unify(left, right));
        }
        let sides = [
            (self.as_flexible(left), right),
            (self.as_flexible(right), left),
        ];
        if let [(Some(first), _), (Some(second), _)] = &sides
            && first.variable == second.variable
        {
            if first.is_pattern && second.is_pattern {
                let agreeing: Vec<_> = first
                    .arguments
                    .iter()
                    .zip(&second.arguments)
                    .map(|(a, b)| a == b)
                    .collect();
                self.restrict(first.variable, first.variable.level(), &[], &agreeing);
            } else if !self.identical(left, right) {
                self.postpone(left, right);
            }
            return true;
        }
        let pattern_side = sides.iter().find_map(|(side, other)| match side {
            Some(side) if side.is_pattern => Some((side, *other)),
            _ => None,
        });
        let Some((pattern, other)) = pattern_side else {
            self.postpone(left, right);
            return true;
        };
        let mut inversion = Inversion {
            pattern,
            done: FxHashMap::default(),
        };
        match self.invert(other, &mut inversion, 0, Path::Fixed) {
            Ok(body) => {
                let solution = self.lambdas(pattern.arguments.len(), body);
                self.assign(pattern.variable, solution);
            }
            Err(Failure::Stuck) => self.postpone(left, right),
            Err(Failure::Clash) => return false,
        }
        true
    }

    /// The variable and arguments of a resolved term whose head is unbound.
    fn as_flexible(&mut self, term: Cell) -> Option<Flexible> {
        if term.is_variable() {
            return Some(Flexible {
                variable: term,
                arguments: Arguments::new(),
                is_pattern: true,
            });
        }
        if !self.is_flexible(term) {
            return None;
        }
        let variable = self.deref(self.argument(term, 0));
        let mut arguments = Arguments::from_slice(&self.arguments(term)[1..]);
        let mut is_pattern = true;
        for position in 0..arguments.len() {
            let name = self.as_name(arguments[position]);
            let is_new = |name: Cell| name.tag() == Tag::Bound || name.number() >= variable.level();
            is_pattern &=
                name.is_some_and(|name| is_new(name) && !arguments[..position].contains(&name));
            arguments[position] = name.unwrap_or(arguments[position]);
        }
        Some(Flexible {
            variable,
            arguments,
            is_pattern,
        })
    }

    /// The index or parameter that a term is, up to η.
    fn as_name(&mut self, term: Cell) -> Option<Cell> {
        let mut body = self.resolve(term);
        let mut binders = 0;
        while self.is_lambda(body) {
            body = self.resolve(self.argument(body, 0));
            binders += 1;
        }
        // It must be `λx₁ … xₙ. h x₁ … xₙ`.
        if binders > 0 {
            if !body.has_arguments()
                || self.header(body).key() != Cell::header(Functor::APPLY, binders as usize + 1)
            {
                return None;
            }
            for index in 0..binders {
                let argument = self.argument(body, (binders - index) as usize);
                if self.nested(|memory| memory.as_name(argument))? != Cell::bound(index) {
                    return None;
                }
            }
            body = self.argument(body, 0);
        }
        match body.tag() {
            Tag::Parameter => Some(body),
            Tag::Bound => body.number().checked_sub(binders).map(Cell::bound),
            _ => None,
        }
    }

    /// `term`, in terms of the pattern's arguments.
    fn invert(
        &mut self,
        term: Cell,
        inversion: &mut Inversion,
        depth: u32,
        path: Path,
    ) -> Result<Cell, Failure> {
        let term = self.resolve(term);
        let pattern = inversion.pattern;
        let traits = self.traits(term);
        if traits.is_closed_under(depth)
            && self.is_bindable(traits.with_loose(0), pattern.variable.level())
        {
            return Ok(term);
        }
        if matches!(term.tag(), Tag::Bound | Tag::Parameter) {
            return pattern
                .rename(term, depth)
                .ok_or(if path != Path::Flexible {
                    Failure::Clash
                } else {
                    Failure::Stuck
                });
        }
        if let Some(&known) = inversion.done.get(&(term, depth, path)) {
            return Ok(known);
        }
        let inverted = self.nested(|memory| {
            if let Some(flexible) = memory.as_flexible(term) {
                return memory.invert_flexible(flexible, inversion, depth, path);
            }
            let functor = memory.header(term).functor();
            let mut arguments = Arguments::from_slice(memory.arguments(term));
            let path = match path {
                Path::Fixed
                    if functor == Functor::APPLY
                        && pattern.binds(memory.deref(arguments[0]), depth) =>
                {
                    Path::Rigid
                }
                _ => path,
            };
            memory.invert_all(
                &mut arguments,
                inversion,
                depth + u32::from(functor == Functor::LAM),
                path,
            )?;
            Ok(if arguments[..] == *memory.arguments(term) {
                term
            } else {
                memory.compound(functor, &arguments)
            })
        })?;
        inversion.done.insert((term, depth, path), inverted);
        Ok(inverted)
    }

    /// Goes on past a stuck argument, since a later one may clash.
    fn invert_all(
        &mut self,
        terms: &mut [Cell],
        inversion: &mut Inversion,
        depth: u32,
        path: Path,
    ) -> Result<(), Failure> {
        let mut outcome = Ok(());
        for term in terms {
            match self.invert(*term, inversion, depth, path) {
                Ok(inverted) => *term = inverted,
                Err(Failure::Stuck) if path != Path::Flexible => outcome = Err(Failure::Stuck),
                Err(failure) => return Err(failure),
            }
        }
        outcome
    }

    /// Inverts a term whose head is a variable, which is pruned, lowered and raised as needed.
    fn invert_flexible(
        &mut self,
        other: Flexible,
        inversion: &mut Inversion,
        depth: u32,
        path: Path,
    ) -> Result<Cell, Failure> {
        let pattern = inversion.pattern;
        // The occurs check.
        if other.variable == pattern.variable {
            return Err(match path {
                Path::Fixed => Failure::Clash,
                Path::Rigid if other.is_pattern => Failure::Clash,
                // `F x = x (F (λy. a))` has the solution `λx. x a`.
                _ => Failure::Stuck,
            });
        }
        let level = pattern.variable.level();
        let is_nameable =
            |&argument: &Cell| !other.is_pattern || pattern.rename(argument, depth).is_some();
        let kept: Vec<bool> = other.arguments.iter().map(is_nameable).collect();
        let mut variable = other.variable;
        let mut arguments = other.arguments.clone();
        if variable.level() > level || kept.contains(&false) {
            if path == Path::Flexible {
                return Err(Failure::Stuck);
            }
            // The parameters that it loses sight of by being lowered become its arguments.
            let is_lost = |argument: &&Cell| {
                argument.tag() == Tag::Parameter && argument.number() < variable.level()
            };
            arguments = pattern.arguments.iter().filter(is_lost).copied().collect();
            variable = self.restrict(variable, level.min(variable.level()), &arguments, &kept);
            arguments.extend(
                other
                    .arguments
                    .iter()
                    .zip(kept)
                    .filter(|(_, kept)| *kept)
                    .map(|(&argument, _)| argument),
            );
        }
        self.invert_all(&mut arguments, inversion, depth, Path::Flexible)?;
        Ok(self.apply(variable, &arguments))
    }

    /// Binds `variable` to a new one that takes the `raised` parameters, then the arguments that
    /// are `kept`.
    fn restrict(&mut self, variable: Cell, level: u32, raised: &[Cell], kept: &[bool]) -> Cell {
        let restricted = self.new_variable(level);
        let mut arguments = Arguments::from_slice(raised);
        let indices = (0..kept.len() as u32)
            .rev()
            .zip(kept)
            .filter(|(_, kept)| **kept);
        arguments.extend(indices.map(|(index, _)| Cell::bound(index)));
        let body = self.apply(restricted, &arguments);
        let solution = self.lambdas(kept.len(), body);
        self.assign(variable, solution);
        // It may have been marked.
        self.deref(restricted)
    }
}
