% Generate and test: Pythagorean triples with no side above N.
from(Low, High, Low) :- Low =< High.
from(Low, High, X) :- Low < High, Next is Low + 1, from(Next, High, X).

run(N) :- from(1, N, A), from(A, N, B), from(B, N, C), A * A + B * B =:= C * C.
