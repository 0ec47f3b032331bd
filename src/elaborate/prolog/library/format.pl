% Formatted output. The format and its arguments become a list of pieces, which are then written.

:- module(format, [format/1, format/2, format/3]).

:- meta_predicate format(+, :), format(+, +, :).

% Writes the Arguments as Format directs, on the current output, a stream or into text.
format(Format) :- format(Format, []).
format(Format, Arguments) :-
    parse(Format, Arguments, Pieces),
    (   member(stop(_, _), Pieces) -> '$column'(Column), columns(Pieces, Column, 0, [])
    ;   write_pieces(Pieces)
    ).
format(Output, Format, Arguments) :-
    (   '$is_sink'(Output) -> '$captured'(format(Format, Arguments), Text), '$send'(Output, Text)
    ;   Output == user_error
    ->  parse(Format, Arguments, Pieces),
        forall(member(goal(Goal), Pieces), '$captured'(Goal, _))
    ;   '$current_stream'(Output), format(Format, Arguments)
    ).

parse(Format, Qualified, Pieces) :-
    strip_module(Qualified, Module, Arguments),
    Call = format(Format, Arguments),
    (   integer(Format) -> '$error'("text is expected", Call)
    ;   '$any_text'(Format, Codes, Call)
    ),
    ( is_list(Arguments) -> List = Arguments ; List = [Arguments] ),
    pieces(Codes, List, Module, Call, Pieces).

pieces([], Arguments, _, Call, []) :-
    (   Arguments == [] -> true
    ;   '$error'("the format has too many arguments", Call)
    ).
pieces([Code|Codes], Arguments, Module, Call, [Piece|Pieces]) :-
    (   Code =:= 0'~
    ->  parameter(Codes, AfterParameter, Parameter, Call, Arguments, Remaining),
        (   AfterParameter = [Letter|Rest], arity(Letter, Arity) -> true
        ;   AfterParameter = [0':|_] -> '$undecided'("a directive depends on the locale", Call)
        ;   '$error'("the format has an unknown directive", Call)
        ),
        (   length(Own, Arity), append(Own, Later, Remaining) -> true
        ;   '$error'("the format has too few arguments", Call)
        ),
        directive(Letter, Parameter, Own, Module, Call, Piece)
    ;   literal(Codes, Literal, Rest),
        Piece = codes([Code|Literal]),
        Later = Arguments
    ),
    pieces(Rest, Later, Module, Call, Pieces).

literal(Codes, Literal, Rest) :-
    (   Codes = [Code|Later], Code =\= 0'~ -> Literal = [Code|More], literal(Later, More, Rest)
    ;   Literal = [], Rest = Codes
    ).

% The number between the tilde and the letter, or `none`.
parameter(Codes, Rest, Parameter, Call, Arguments, Remaining) :-
    (   Codes = [0'*|Rest]
    ->  (   Arguments = [Parameter|Remaining] -> '$natural'(Parameter, Call)
        ;   '$error'("the format has too few arguments", Call)
        )
    ;   Remaining = Arguments,
        (   Codes = [0'`, Parameter|Rest] -> true
        ;   decimal_parameter(Codes, none, Parameter, Rest)
        )
    ).

decimal_parameter(Codes, Seen, Parameter, Rest) :-
    (   Codes = [Code|Later], Code >= 0'0, Code =< 0'9
    ->  default(Seen, 0, Before),
        Next is Before * 10 + Code - 0'0,
        decimal_parameter(Later, Next, Parameter, Rest)
    ;   Parameter = Seen, Rest = Codes
    ).

default(Parameter, Default, Value) :- ( Parameter == none -> Value = Default ; Value = Parameter ).

arity(Letter, Arity) :-
    (   member(Letter, `wpqkasdDIrRcfegi@`) -> Arity = 1
    ;   member(Letter, `~nNt|+`) -> Arity = 0
    ;   Letter =:= 0'W -> Arity = 2
    ).

directive(0'w, _, [Term], _, _, write(Term)).
directive(0'p, _, [Term], _, _, writeq(Term)).
directive(0'q, _, [Term], _, _, writeq(Term)).
directive(0'k, _, [Term], _, _, canonical(Term)).
directive(0'W, _, [Term, Options], _, _, write_term(Term, Options)).
directive(0'@, _, [Goal], Module, _, goal(Module:Goal)).
directive(0'i, _, _, _, _, codes([])).
directive(0'~, _, _, _, _, codes(`~`)).
directive(0'a, _, [Text], _, Call, write(Text)) :-
    (   atomic(Text), Text \== [] -> true
    ;   '$expected'("~a expects an atom, a string or a number", Text, Call)
    ).
directive(0's, _, [Text], _, Call, codes(Codes)) :-
    (   integer(Text) -> '$error'("~s expects text", Call)
    ;   '$any_text'(Text, Codes, Call)
    ).
directive(0'c, Parameter, [Code], _, Call, repeat(Count, Code)) :-
    (   '$is_code'(Code) -> default(Parameter, 1, Count)
    ;   '$expected'("~c expects the code of a character", Code, Call)
    ).
directive(0'n, Parameter, _, _, _, repeat(Count, 0'\n)) :- default(Parameter, 1, Count).
directive(0'N, _, _, _, _, fresh_line).
directive(0'd, Parameter, [Number], _, _, codes(Codes)) :-
    default(Parameter, 0, Decimals),
    fixed_point(Number, Decimals, 0, 0',, Codes).
directive(0'D, Parameter, [Number], _, _, codes(Codes)) :-
    default(Parameter, 0, Decimals),
    fixed_point(Number, Decimals, 3, 0',, Codes).
directive(0'I, Parameter, [Number], _, _, codes(Codes)) :-
    default(Parameter, 3, Group),
    fixed_point(Number, 0, Group, 0'_, Codes).
directive(0'r, Radix, [Number], _, Call, codes(Codes)) :- in_radix(Number, Radix, 0'a, Call, Codes).
directive(0'R, Radix, [Number], _, Call, codes(Codes)) :- in_radix(Number, Radix, 0'A, Call, Codes).
directive(0'f, Parameter, [Number], _, _, codes(Codes)) :-
    Value is Number,
    default(Parameter, 6, Decimals),
    '$codes'(Value, Whole),
    padded([], Decimals, Zeros),
    with_fraction(Whole, Zeros, Codes).
directive(0'e, _, _, _, Call, _) :- '$undecided'("~e needs a float", Call).
directive(0'g, _, _, _, Call, _) :- '$undecided'("~g needs a float", Call).
directive(0't, Parameter, _, _, _, fill(Code)) :- default(Parameter, 0'\s, Code).
directive(0'|, Parameter, _, _, _, stop(absolute, Parameter)).
directive(0'+, Parameter, _, _, _, stop(relative, Width)) :- default(Parameter, 8, Width).

% The last Decimals digits go after a point, and Mark parts the others in groups, unless Group is 0.
fixed_point(Number, Decimals, Group, Mark, Codes) :-
    Value is Number,
    '$codes'(Value, Signed),
    (   Signed = [0'-|Digits] -> Codes = [0'-|Unsigned]
    ;   Digits = Signed, Codes = Unsigned
    ),
    Least is Decimals + 1,
    padded(Digits, Least, Padded),
    length(Padded, Length),
    WholeLength is Length - Decimals,
    length(Whole, WholeLength),
    append(Whole, Fraction, Padded),
    grouped(Whole, WholeLength, Group, Mark, Grouped),
    with_fraction(Grouped, Fraction, Unsigned).

padded(Digits, Least, Padded) :-
    length(Digits, Length),
    Missing is Least - Length,
    findall(0'0, between(1, Missing, _), Zeros),
    append(Zeros, Digits, Padded).

grouped([], _, _, _, []).
grouped([Digit|Digits], Length, Group, Mark, [Digit|Codes]) :-
    Left is Length - 1,
    ( Group > 0, Left > 0, Left mod Group =:= 0 -> Codes = [Mark|Rest] ; Codes = Rest ),
    grouped(Digits, Left, Group, Mark, Rest).

with_fraction(Whole, Fraction, Codes) :-
    (   Fraction == [] -> Codes = Whole
    ;   append(Whole, [0'.|Fraction], Codes)
    ).

% Ten is the code of the digit after 9.
in_radix(Number, Parameter, Ten, Call, Codes) :-
    Value is Number,
    (   Parameter == none -> '$undecided'("the directive has no radix", Call)
    ;   ( Parameter < 2 ; Parameter > 36 ) -> '$error'("a radix from 2 to 36 is expected", Call)
    ;   radix_digits(Value, Parameter, Ten, [], Digits),
        ( Value < 0 -> Codes = [0'-|Digits] ; Codes = Digits )
    ).

radix_digits(Value, Radix, Ten, Later, Digits) :-
    Weight is abs(Value rem Radix),
    ( Weight < 10 -> Digit is 0'0 + Weight ; Digit is Ten + Weight - 10 ),
    Rest is Value // Radix,
    (   Rest =:= 0 -> Digits = [Digit|Later]
    ;   radix_digits(Rest, Radix, Ten, [Digit|Later], Digits)
    ).

write_pieces([]).
write_pieces([Piece|Pieces]) :- write_piece(Piece), write_pieces(Pieces).

write_piece(codes(Codes)) :- '$string'(Codes, Text), write(Text).
write_piece(write(Term)) :- write(Term).
write_piece(writeq(Term)) :- writeq(Term).
write_piece(canonical(Term)) :- write_canonical(Term).
write_piece(write_term(Term, Options)) :- write_term(Term, Options).
write_piece(goal(Goal)) :- \+ \+ Goal.
write_piece(repeat(Count, Code)) :- '$repeat_code'(Count, Code).
write_piece(fresh_line) :- ( '$column'(0) -> true ; nl ).
write_piece(fill(_)).

% Held has the pieces since the last stop, which was at column Stop, in reverse. A stop counts as
% reached even if the text has passed it.
columns([], _, _, Held) :- reverse(Held, Pieces), write_pieces(Pieces).
columns([Piece|Pieces], Column, Stop, Held) :-
    (   Piece = stop(Kind, Parameter)
    ->  (   Column == unknown -> '$undecided'("a column stop after a tab is not modelled", Piece)
        ;   Kind == relative -> Target is Stop + Parameter
        ;   default(Parameter, Column, Target)
        ),
        Pad is max(0, Target - Column),
        write_column(Held, Pad),
        columns(Pieces, Target, Target, [])
    ;   Piece = fill(_) -> columns(Pieces, Column, Stop, [Piece|Held])
    ;   piece_codes(Piece, Column, Codes),
        advance(Codes, Column, Next),
        columns(Pieces, Next, Stop, [codes(Codes)|Held])
    ).

% A piece may ask for the column, so it is written after as many spaces.
piece_codes(Piece, Column, Codes) :-
    (   Piece = codes(Codes) -> true
    ;   ( Column == unknown -> Indent = 1 ; Indent = Column ),
        '$captured'((tab(Indent), write_piece(Piece)), Text),
        '$codes'(Text, All),
        length(Spaces, Indent),
        append(Spaces, Codes, All)
    ).

advance([], Column, Column).
advance([Code|Codes], Column, Final) :-
    (   ( Code =:= 0'\n ; Code =:= 0'\r ) -> Next = 0
    ;   ( Code =:= 0'\t ; Code =:= 0'\b ; Column == unknown ) -> Next = unknown
    ;   Next is Column + 1
    ),
    advance(Codes, Next, Final).

write_column(Held, Pad) :-
    ( member(fill(_), Held) -> Filled = Held ; Filled = [fill(0'\s)|Held] ),
    reverse(Filled, Pieces),
    findall(x, member(fill(_), Pieces), Fills),
    length(Fills, Count),
    Share is Pad // Count,
    Spare is Pad mod Count,
    (   Spare > 3 -> '$undecided'("padding for so many fills is not modelled", Count)
    ;   Offset is -(Count // 2), write_filled(Pieces, Offset, Share, Spare)
    ).

% Offset counts fills from the middle one.
write_filled([], _, _, _).
write_filled([Piece|Pieces], Offset, Share, Spare) :-
    (   Piece = fill(Code)
    ->  ( spare_rank(Offset, Rank), Rank =< Spare -> Width is Share + 1 ; Width = Share ),
        '$repeat_code'(Width, Code),
        Next is Offset + 1
    ;   write_piece(Piece), Next = Offset
    ),
    write_filled(Pieces, Next, Share, Spare).

% The order in which fills take the padding that cannot be shared evenly.
spare_rank(0, 1).
spare_rank(1, 2).
spare_rank(-2, 3).
