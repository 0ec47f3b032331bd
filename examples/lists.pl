% Lists. A query in a file must succeed, and `check` certifies its answer.
%query: app(i,i,o).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

pick(X, [X|Xs], Xs).
pick(X, [Y|Xs], [Y|Ys]) :- pick(X, Xs, Ys).

perm([], []).
perm(Xs, [X|Ys]) :- pick(X, Xs, Rest), perm(Rest, Ys).

quicksort([], []).
quicksort([Pivot|Xs], Sorted) :-
    split(Xs, Pivot, Low, High),
    quicksort(Low, SortedLow),
    quicksort(High, SortedHigh),
    app(SortedLow, [Pivot|SortedHigh], Sorted).

split([], _, [], []).
split([X|Xs], Pivot, [X|Low], High) :- X =< Pivot, split(Xs, Pivot, Low, High).
split([X|Xs], Pivot, Low, [X|High]) :- X > Pivot, split(Xs, Pivot, Low, High).

?- app(Front, Back, [a, b, c]).
?- perm([1, 2, 3], Order).
?- quicksort([3, 1, 4, 1, 5, 9, 2, 6], Sorted).
