% A persistent search tree whose values are all unbound, and whose guards exclude each other.
declare(Name, empty, node(Name, _, empty, empty)).
declare(Name, node(Key, Type, Left, Right), node(Key, Type, New, Right)) :-
    Name < Key, declare(Name, Left, New).
declare(Name, node(Key, Type, Left, Right), node(Key, Type, Left, New)) :-
    Name >= Key, declare(Name, Right, New).

declare_all(0, _, Table, Table).
declare_all(N, Seed, Table0, Table) :-
    N > 0, Name is Seed * 48271 mod 2147483647, M is N - 1,
    declare(Name, Table0, Table1),
    declare_all(M, Name, Table1, Table).

run(N) :- declare_all(N, 1, empty, _).
