% Reachability in a graph with cycles. The table makes the left recursion end, so that
% `path(a, e)` has a certified "no".
:- table path/2.

path(X, Y) :- edge(X, Y).
path(X, Z) :- path(X, Y), edge(Y, Z).

edge(a, b).
edge(b, c).
edge(c, a).
edge(c, d).
edge(e, a).

?- path(e, Reached).
