//! The Elf front end.

use crate::support::{check, first_error};

const NAT: &str = "nat : type. z : nat. s : nat -> nat.\n";

#[test]
fn an_undeclared_name_is_located() {
    let (line, column, message) = first_error("a.elf", &format!("{NAT}one : nat = s zero."));
    assert_eq!((line, column), (2, 15), "{message}");
    check("a.elf", &format!("{NAT}one : nat = s z.")).exits(0);
}
