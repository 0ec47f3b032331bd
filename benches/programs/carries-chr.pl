% carries.lo, in SWI-Prolog's Constraint Handling Rules.
:- use_module(library(chr)).
:- chr_option(optimize, full).
:- chr_constraint ticks(+int), bit(+int).

ticks(N) <=> N > 0 | M is N - 1, bit(0), ticks(M).
bit(I), bit(I) <=> J is I + 1, bit(J).

run(N) :- ticks(N), find_chr_constraint(bit(19)).
