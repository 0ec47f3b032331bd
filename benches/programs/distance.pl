% Tabling with many small entries: the edit distances that are possible between two sequences.
:- table distance/3.

distance(0, J, J).
distance(I, 0, I) :- I > 0.
distance(I, J, D) :- I > 0, J > 0, K is I - 1, distance(K, J, E), D is E + 1.
distance(I, J, D) :- I > 0, J > 0, L is J - 1, distance(I, L, E), D is E + 1.
distance(I, J, D) :- I > 0, J > 0, K is I - 1, L is J - 1, distance(K, L, E), D is E + min(1, (I * I + J) mod 3).

run(N) :- distance(N, N, _).
