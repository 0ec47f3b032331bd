% The three predicates that Pfenning's lecture on completion derives. Try `lollicert completion` on this file.
%query: plus(o,o,i).

nat(z).
nat(s(N)) :- nat(N).

plus(z, N, N).
plus(s(M), N, s(P)) :- plus(M, N, P).

member(_, []) :- fail.
member(X, [Y|Ys]) :- X = Y ; member(X, Ys).

?- plus(M, N, s(s(z))).
?- member(X, [z, a, s(z)]), nat(X).
