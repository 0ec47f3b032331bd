% Deterministic list processing: merge sort of pseudo-random numbers.
numbers(0, _, []).
numbers(N, Seed, [X|Xs]) :- N > 0, X is (Seed * 1103515245 + 12345) mod 2147483648, M is N - 1, numbers(M, X, Xs).

halves([], [], []).
halves([X|Xs], [X|Ys], Zs) :- halves(Xs, Zs, Ys).

merged([], Ys, Ys).
merged([X|Xs], Ys, Zs) :- merged_with(Ys, X, Xs, Zs).
merged_with([], X, Xs, [X|Xs]).
merged_with([Y|Ys], X, Xs, Zs) :- least_first(X, Y, Xs, Ys, Zs).
least_first(X, Y, Xs, Ys, [X|Zs]) :- X =< Y, merged_with(Xs, Y, Ys, Zs).
least_first(X, Y, Xs, Ys, [Y|Zs]) :- X > Y, merged_with(Ys, X, Xs, Zs).

sorted([], []).
sorted([X|Xs], Ys) :- sorted_from(Xs, X, Ys).
sorted_from([], X, [X]).
sorted_from([Y|Xs], X, Zs) :- halves([X, Y|Xs], As, Bs), sorted(As, Cs), sorted(Bs, Ds), merged(Cs, Ds, Zs).

run(N) :- numbers(N, 1, Xs), sorted(Xs, _).
