//! The operator table.
//!
//! An operator has a priority from 1 to 1200, and a greater one binds more loosely. In its
//! specifier, `f` is the operator, `y` an operand that may have the same priority, and `x` one that
//! must have less. `-` is `yfx`, so `a - b - c` is `(a - b) - c`.

use crate::logic::Fixity;
use lollicert_verify::prover::search::STANDARD;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// An operator's type: where it stands, and on which side an operand may have its own priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Specifier {
    Xfx,
    Xfy,
    Yfx,
    Fy,
    Fx,
    Xf,
    Yf,
}

use Specifier::*;

impl Specifier {
    pub fn named(name: &str) -> Option<Self> {
        let all = [Xfx, Xfy, Yfx, Fy, Fx, Xf, Yf];
        all.into_iter().find(|it| it.name() == name)
    }

    /// As `op/3` writes it.
    pub fn name(self) -> &'static str {
        match self {
            Xfx => "xfx",
            Xfy => "xfy",
            Yfx => "yfx",
            Fy => "fy",
            Fx => "fx",
            Xf => "xf",
            Yf => "yf",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    pub priority: u32,
    pub specifier: Specifier,
}

impl Operator {
    pub fn is_postfix(self) -> bool {
        matches!(self.specifier, Xf | Yf)
    }

    /// The greatest priority of its left operand.
    pub fn left(self) -> u32 {
        self.priority - u32::from(!matches!(self.specifier, Yfx | Yf))
    }

    /// The greatest priority of its right operand.
    pub fn right(self) -> u32 {
        self.priority - u32::from(!matches!(self.specifier, Xfy | Fy))
    }

    fn fixity(self) -> Fixity {
        match self.specifier {
            Xfx => Fixity::NonAssociative(self.priority),
            Xfy => Fixity::Right(self.priority),
            Yfx => Fixity::Left(self.priority),
            Fy | Fx => Fixity::Prefix(self.priority),
            Xf | Yf => Fixity::Postfix(self.priority),
        }
    }
}

/// A name may be a prefix operator, and also either an infix or a postfix one.
#[derive(Clone)]
pub struct Operators {
    /// The prefix operators.
    pub(super) before: FxHashMap<String, Operator>,
    /// The infix and postfix ones, which come after an operand.
    pub(super) after: FxHashMap<String, Operator>,
}

impl Operators {
    /// The table that a program starts with.
    pub fn standard() -> &'static Operators {
        static TABLE: LazyLock<Operators> = LazyLock::new(|| {
            let mut table = Operators {
                before: FxHashMap::default(),
                after: FxHashMap::default(),
            };
            for (priority, specifier, names) in STANDARD {
                let specifier = Specifier::named(specifier).expect("it is a specifier");
                for name in names.split(' ') {
                    table.declare(name, priority, specifier);
                }
            }
            table
        });
        &TABLE
    }

    /// Whether the name is infix and the specifier postfix, or the other way round.
    pub fn clashes(&self, name: &str, specifier: Specifier) -> bool {
        let is_postfix = matches!(specifier, Xf | Yf);
        !matches!(specifier, Fy | Fx)
            && self
                .after
                .get(name)
                .is_some_and(|known| known.is_postfix() != is_postfix)
    }

    /// `op/3`: priority 0 removes the operator.
    pub fn declare(&mut self, name: &str, priority: u32, specifier: Specifier) {
        let table = if matches!(specifier, Fy | Fx) {
            &mut self.before
        } else {
            &mut self.after
        };
        match priority {
            0 => table.remove(name),
            _ => table.insert(
                name.to_owned(),
                Operator {
                    priority,
                    specifier,
                },
            ),
        };
    }

    /// How a functor is written. An atom has a fixity if it is any operator, since it then needs
    /// parentheses.
    pub fn fixity(&self, name: &str, arity: usize) -> Option<Fixity> {
        let (before, after) = (self.before.get(name), self.after.get(name));
        let operator = match arity {
            0 => before.or(after),
            1 => before.or(after.filter(|operator| operator.is_postfix())),
            2 => after.filter(|operator| !operator.is_postfix()),
            _ => None,
        };
        operator.map(|operator| operator.fixity())
    }
}
