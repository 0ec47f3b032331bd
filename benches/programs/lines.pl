% Difference lists: a breadth-first walk of a binary tree, whose queue always ends in a variable.
visit(0, _, Sum, Sum).
visit(N, Queue, Sum0, Sum) :-
    N > 0,
    take(Queue, Node, Rest),
    Left is 2 * Node, Right is Left + 1,
    join(Rest, Left, Longer), join(Longer, Right, Longest),
    Sum1 is Sum0 + Node, M is N - 1,
    visit(M, Longest, Sum1, Sum).

take([Node|Front]-Back, Node, Front-Back).
join(Front-[Node|Back], Node, Front-Back).

run(N) :- visit(N, [1|Back]-Back, 0, Sum), 2 * Sum =:= N * (N + 1).
