% Relations on integers.

:- module(numbers,
          [between/3, succ/2, plus/3, divmod/4, nth_integer_root_and_remainder/4, repeat/0]).

% X is an integer from Low to High, which may be `inf` or `infinite`.
between(Low, High, X) :-
    Call = between(Low, High, X),
    '$integer'(Low, Call),
    '$integer_or_var'(X, Call),
    (   ( High == inf ; High == infinite )
    ->  ( var(X) -> count_from(Low, X) ; X >= Low )
    ;   '$integer'(High, Call),
        (   var(X) -> Low =< High, count_to(Low, High, X)
        ;   X >= Low, X =< High
        )
    ).

count_from(Low, Low).
count_from(Low, X) :- Next is Low + 1, count_from(Next, X).

count_to(Low, High, X) :-
    (   Low =:= High -> X = Low
    ;   (   X = Low
        ;   Next is Low + 1, count_to(Next, High, X)
        )
    ).

% Y is the natural number after X.
succ(X, Y) :-
    (   var(X)
    ->  '$natural'(Y, succ(X, Y)), Y > 0, X is Y - 1
    ;   '$natural'(X, succ(X, Y)), '$natural_or_var'(Y, succ(X, Y)), Y is X + 1
    ).

% Z is X + Y, given any two of them.
plus(X, Y, Z) :-
    Call = plus(X, Y, Z),
    (   var(X) -> '$integer'(Y, Call), '$integer'(Z, Call), X is Z - Y
    ;   var(Y) -> '$integer'(X, Call), '$integer'(Z, Call), Y is Z - X
    ;   '$integer'(X, Call), '$integer'(Y, Call), '$integer_or_var'(Z, Call), Z is X + Y
    ).

% Division that rounds down, with its remainder.
divmod(X, Y, Quotient, Remainder) :-
    Call = divmod(X, Y, Quotient, Remainder),
    '$integer'(X, Call),
    '$integer'(Y, Call),
    Quotient is X div Y,
    Remainder is X mod Y.

% X is Root ** N + Remainder, with the Root that is furthest from zero and does not pass X.
nth_integer_root_and_remainder(N, X, Root, Remainder) :-
    Call = nth_integer_root_and_remainder(N, X, Root, Remainder),
    '$integer'(N, Call),
    '$integer'(X, Call),
    (   ( N < 1 ; X < 0, N mod 2 =:= 0 ) -> '$error'("there is no such root", Call)
    ;   Size is abs(X),
        bisect(0, Size, N, Size, Found),
        Root is sign(X) * Found,
        Remainder is X - Root ^ N
    ).

bisect(Low, High, N, X, Root) :-
    (   Low =:= High -> Root = Low
    ;   Middle is High - (High - Low) // 2,
        (   power_within(N, Middle, X) -> bisect(Middle, High, N, X, Root)
        ;   Below is Middle - 1, bisect(Low, Below, N, X, Root)
        )
    ).

% Base ** N =< X. Dividing X cannot overflow, as raising Base could.
power_within(N, Base, X) :-
    X >= 1,
    (   ( N =:= 0 ; Base =:= 1 ) -> true
    ;   M is N - 1, Y is X // Base, power_within(M, Base, Y)
    ).

% Succeeds again on every backtrack.
repeat.
repeat :- repeat.
