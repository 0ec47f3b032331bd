//! Guesses a set from a few of its members, in the order in which search met them.
//!
//! The atom is their most specific generalisation. The constraints say that each integer, and each
//! sum or difference of two, keeps going the way that it has gone: `fact(-1, A)`, `fact(-2, A)` and
//! `fact(-3, A)` give `fact(N, F)` with `N ≤ -1`.

use crate::analysis::measure::generalise;
use lollicert_verify::prover::control::{Member, Recurrent};
use lollicert_verify::prover::horn::{Linear, VALUE, matching};
use lollicert_verify::prover::kernel::{Node, Signature, Term};

/// A set with more numbers gets no constraint on two of them.
const MOST_RELATED: usize = 6;

pub fn guess(signature: &mut Signature, samples: &[Term]) -> Option<Recurrent> {
    let terms = &mut signature.terms;
    let widen = |all, &sample: &Term| generalise(terms, all, sample, &mut Vec::new());
    let atom = samples.iter().fold(*samples.first()?, widen);
    let rows = samples.iter().map(|&it| matching(terms, atom, it));
    let rows: Vec<Vec<Term>> = rows.collect::<Option<_>>()?;
    let mut members = Vec::new();
    let mut numbers = Vec::new();
    let mut growth = None;
    for name in 0..rows[0].len() {
        let column = Vec::from_iter(rows.iter().map(|row| row[name]));
        let is = |member: &Member| column.iter().all(|&it| member.covers(signature, it, &[]));
        let narrow = [
            Member::Integer,
            Member::Number,
            Member::Ground,
            Member::Unbound,
        ];
        let member = narrow.into_iter().find(is).unwrap_or(Member::Any);
        members.push(member);
        if member <= Member::Number {
            let values = column.iter().map(|&it| signature.evaluate(it).ok());
            let values: Vec<i64> = values.collect::<Option<_>>()?;
            let sign = values.get(1)?.cmp(&values[0]) as i64;
            if sign != 0 && values.is_sorted_by(|a, b| b.cmp(a) as i64 == sign) {
                growth = growth.or(Some((name, sign)));
            }
            numbers.push((name as u32, values));
        }
        // The parts of a term are older than it is.
        let is_compound = |it: &Term| !matches!(signature.terms.node(*it), Node::Int(_));
        if member <= Member::Ground && column.is_sorted_by(|a, b| a < b && is_compound(b)) {
            growth = growth.or(Some((name, 0)));
        }
    }
    Some(Recurrent {
        atom,
        members,
        forms: constraints(&numbers),
        growth,
    })
}

/// The bounds that the first sample has, and the later ones keep. The simplest come first.
fn constraints(numbers: &[(u32, Vec<i64>)]) -> Vec<Linear> {
    let signed = Vec::from_iter(numbers.iter().flat_map(|it| [(it, 1), (it, -1)]));
    let mut sums = Vec::from_iter(signed.iter().map(|&it| vec![it]));
    for &first in signed.iter().filter(|_| numbers.len() <= MOST_RELATED) {
        let later = signed.iter().filter(|second| second.0.0 > first.0.0);
        sums.extend(later.map(|&second| vec![first, second]));
    }
    let bound = |sum: Vec<(&(u32, Vec<i64>), i64)>| {
        let at = |sample: usize| -> i128 {
            let parts = sum.iter();
            parts
                .map(|&(it, sign)| i128::from(it.1[sample]) * i128::from(sign))
                .sum()
        };
        let is_kept = (1..sum[0].0.1.len()).all(|sample| at(sample) >= at(0));
        let coefficients = sum.iter().map(|&(it, sign)| ((VALUE, it.0), sign));
        Some(Linear {
            constant: (-at(0)).try_into().ok().filter(|_| is_kept)?,
            coefficients: coefficients.collect(),
        })
    };
    sums.into_iter().filter_map(bound).collect()
}
