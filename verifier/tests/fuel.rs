//! The bounds on work and on the stack.

use lollicert_verify::horn::{Fuel, Stop};
use std::hint::black_box;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;

fn limit_of(work: impl FnOnce()) -> Option<&'static str> {
    match catch_unwind(AssertUnwindSafe(work)).err()?.downcast_ref() {
        Some(Stop::Limit(limit)) => Some(limit),
        _ => panic!("no limit stopped the work"),
    }
}

#[test]
fn each_record_earns_a_thousand_steps() {
    let fuel = Fuel::new(5, 8 << 20);
    fuel.credit_record();
    assert_eq!(fuel.left(), 1005);
    assert_eq!(limit_of(|| fuel.spend(1005)), None);
    assert_eq!(limit_of(|| fuel.spend(1)), Some("checking takes too many steps"));
}

#[test]
fn a_recursion_stops_with_stack_to_spare() {
    fn descend(fuel: &Fuel, kibibytes: usize) {
        let frame = [0u8; 64 << 10];
        black_box(&frame);
        fuel.spend(1);
        if kibibytes > 0 {
            descend(fuel, kibibytes - 64);
        }
        black_box(&frame);
    }
    let limit = |mebibytes: usize| {
        let work = move || limit_of(|| descend(&Fuel::new(u64::MAX, 16 << 20), mebibytes << 10));
        thread::Builder::new().stack_size(16 << 20).spawn(work).unwrap().join().unwrap()
    };
    assert_eq!((limit(8), limit(13)), (None, Some("a term is nested too deeply")));
}
