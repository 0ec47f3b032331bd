% The rules and facts of kin.pl.
next(X, (X + 1) \ 31) :- X = 0..30.
twice(X, (2 * X) \ 31) :- X = 0..30.

digit(X) :- next(X, _).
parent(A, B, C, B) :- next(A, C), digit(B).
parent(A, B, B, C) :- twice(A, C), digit(B).

peer(A, B, A, B) :- digit(A), digit(B).
peer(A, B, C, D) :- parent(A, B, E, F), elder(E, F, C, D).
elder(A, B, C, D) :- peer(A, B, E, F), parent(C, D, E, F).
#show.
