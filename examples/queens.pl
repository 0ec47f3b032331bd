% N queens: the row of the queen in each column, so that no two attack each other.

queens(N, Queens) :- range(1, N, Rows), place(Rows, [], Queens).

range(Low, High, []) :- Low > High.
range(Low, High, [Low|Rest]) :- Low =< High, Next is Low + 1, range(Next, High, Rest).

place([], Queens, Queens).
place(Rows, Placed, Queens) :-
    pick(Row, Rows, Others),
    safe(Row, 1, Placed),
    place(Others, [Row|Placed], Queens).

pick(X, [X|Xs], Xs).
pick(X, [Y|Xs], [Y|Ys]) :- pick(X, Xs, Ys).

safe(_, _, []).
safe(Row, Distance, [Queen|Queens]) :-
    abs(Row - Queen) =\= Distance,
    Further is Distance + 1,
    safe(Row, Further, Queens).

?- queens(6, Queens).
