% Measures that need size relations, several norms and integer bounds, for the cross-check.
%terminates: shuffle(i,o).
%terminates: count(i).
%terminates: between(i,i,o).
%terminates: ackermann(i,i,o).

app([], L, L).
app([X|K], L, [X|M]) :- app(K, L, M).

shuffle([], []).
shuffle(L, [X|S]) :- app(A, [X|B], L), app(B, A, K), shuffle(K, S).

count(N) :- N > 0, (M is N - 1 ; M is N - 2 * 1), count(M).

between(Low, High, Low) :- Low =< High.
between(Low, High, X) :- Low < High, Next is Low + 1, between(Next, High, X).

ackermann(z, N, s(N)).
ackermann(s(M), z, R) :- ackermann(M, s(z), R).
ackermann(s(M), s(N), R) :- ackermann(s(M), N, Inner), ackermann(M, Inner, R).

?- between(1, 3, X), X mod 2 =:= 0.
?- X is -7 // 2, Y is -7 mod 2, Z is -7 rem 2, max(X, Y) > min(abs(Z), -(3)).
