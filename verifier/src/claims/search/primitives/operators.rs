//! The operators that SWI-Prolog starts with, apart from the dot of its dicts.

/// Each priority and specifier, with the names that have them.
pub const STANDARD: [(u32, &str, &str); 17] = [
    (1200, "xfx", ":- --> =>"),
    (1200, "fx", ":- ?-"),
    (
        1150,
        "fx",
        "discontiguous dynamic initialization meta_predicate module_transparent multifile public \
         table thread_initialization thread_local volatile",
    ),
    (1105, "xfy", "|"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (900, "fy", "\\+"),
    (800, "xfx", ":="),
    (
        700,
        "xfx",
        "= \\= == \\== @< @> @=< @>= =.. =@= \\=@= is as =:= =\\= < > =< >= :< >:<",
    ),
    (600, "xfy", ":"),
    (500, "yfx", "+ - /\\ \\/"),
    (400, "yfx", "* / // mod rem div rdiv xor << >>"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", "- + \\"),
    (1, "fx", "$"),
];
