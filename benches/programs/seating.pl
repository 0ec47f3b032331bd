% Unification of partly known structures: seven guests in a row, each with a drink and a dish.
among(X, [X|_]).
among(X, [_|Xs]) :- among(X, Xs).

adjacent(X, Y, [X, Y|_]).
adjacent(X, Y, [_|Xs]) :- adjacent(X, Y, Xs).

before(X, Y, [X|Xs]) :- among(Y, Xs).
before(X, Y, [_|Xs]) :- before(X, Y, Xs).

row(Row) :-
    Row = [_, _, _, guest(_, tea, _), _, _, _],
    among(guest(ann, _, soup), Row), among(guest(bob, milk, _), Row),
    before(guest(eve, _, _), guest(cat, _, _), Row),
    among(guest(dan, wine, fish), Row),
    before(guest(_, _, stew), guest(fay, juice, _), Row),
    adjacent(guest(eve, _, _), guest(_, beer, pie), Row),
    adjacent(guest(gus, _, cake), guest(ann, _, _), Row),
    adjacent(guest(_, _, fish), guest(_, tea, rice), Row),
    adjacent(guest(_, milk, _), guest(_, juice, salad), Row),
    adjacent(guest(_, water, _), guest(_, cola, _), Row).

times(N) :- N > 0.
times(N) :- N > 1, M is N - 1, times(M).

run(N) :- times(N), row(_).
