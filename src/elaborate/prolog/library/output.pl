% Writing to the current output, to the two standard streams, and into text.

:- module(output,
          [ write/1, write/2, writeln/1, writeln/2, print/1, print/2, writeq/1, writeq/2,
            write_canonical/1, write_canonical/2, write_term/2, write_term/3,
            nl/0, nl/1, tab/1, tab/2, put_char/1, put_char/2, put_code/1, put_code/2,
            put/1, put/2, flush_output/0, flush_output/1, ttyflush/0, with_output_to/2,
            '$send'/2, '$is_sink'/1, '$current_stream'/1, '$repeat_code'/2
          ]).

:- meta_predicate with_output_to(?, 0).

% Writes Term without quotes.
write(Term) :-
    (   atomic(Term) -> '$write'(Term, [])
    ;   '$operators'(Operators), '$write'(Term, [numbervars|Operators])
    ).
write(Stream, Term) :- on(Stream, write(Term)).

% Writes Term and a newline.
writeln(Term) :- write(Term), nl.
writeln(Stream, Term) :- on(Stream, writeln(Term)).

% Writes Term so that it can be read back.
writeq(Term) :- '$operators'(Operators), '$write'(Term, [quoted, numbervars|Operators]).
writeq(Stream, Term) :- on(Stream, writeq(Term)).

% As writeq/1,2, since there is no portray/1.
print(Term) :- writeq(Term).
print(Stream, Term) :- on(Stream, writeq(Term)).

% Writes Term with quotes and without operators. Its variables are A, B, ... or `_` if single.
write_canonical(Term) :-
    copy_term(Term, Marks),
    term_variables(Marks, Variables),
    mark_uses(Term, Marks),
    name_variables(Variables, 0),
    canonical(Term, Marks).
write_canonical(Stream, Term) :- on(Stream, write_canonical(Term)).

% Marks is a copy of Term whose variables become use(Again, Name).
mark_uses(Term, Marks) :-
    (   var(Term) -> ( var(Marks) -> Marks = use(_, _) ; Marks = use(again, _) )
    ;   Term =.. [_|Terms], Marks =.. [_|Rest], mark_each(Terms, Rest)
    ).

mark_each([], []).
mark_each([Term|Terms], [Marks|Rest]) :- mark_uses(Term, Marks), mark_each(Terms, Rest).

name_variables([], _).
name_variables([use(Again, Name)|Uses], N) :-
    (   var(Again) -> Name = '_', M = N
    ;   Name = '$VAR'(N), M is N + 1
    ),
    name_variables(Uses, M).

canonical(Term, Marks) :-
    (   var(Term) -> Marks = use(_, Name), '$write'(Name, [numbervars])
    ;   atomic(Term) -> '$write'(Term, [quoted])
    ;   Term = [_|_] -> write('['), canonical_cells(Term, Marks), write(']')
    ;   Term =.. [Name|Terms],
        Marks =.. [_|Rest],
        '$write'(Name, [quoted]),
        write('('), canonical_cells(Terms, Rest), write(')')
    ).

canonical_cells([Term|Terms], [Marks|Rest]) :-
    canonical(Term, Marks),
    (   Terms == [] -> true
    ;   nonvar(Terms), Terms = [_|_] -> write(','), canonical_cells(Terms, Rest)
    ;   write('|'), canonical(Terms, Rest)
    ).

% Writes Term with the options quoted, ignore_ops and numbervars.
write_term(Term, Options) :-
    Call = write_term(Term, Options),
    '$list'(Options, Call),
    flags(Options, Call, [], Flags),
    '$operators'(Operators),
    append(Flags, Operators, All),
    '$write'(Term, All).
write_term(Stream, Term, Options) :- on(Stream, write_term(Term, Options)).

% The last option of a name counts.
flags([], _, Flags, Flags).
flags([Option|Options], Call, Before, Flags) :-
    (   \+ ground(Option) -> unmodelled_option(Call)
    ;   ( Option = (Name = Value) ; Option =.. [Name, Value] ; Option = Name, Value = true ),
        member(Name, [quoted, ignore_ops, numbervars, portray, cycles]),
        member(Value, [true, false])
    ->  delete(Before, Name, Others),
        (   Value == true, Name \== portray, Name \== cycles -> After = [Name|Others]
        ;   Value == true, Name == portray -> unmodelled_option(Call)
        ;   After = Others
        ),
        flags(Options, Call, After, Flags)
    ;   unmodelled_option(Call)
    ).

unmodelled_option(Call) :- '$undecided'("an option of writing is not modelled", Call).

% Writes a newline.
nl :- '$write'('\n', []).
nl(Stream) :- on(Stream, nl).

% Writes as many spaces as the expression says.
tab(Expression) :- Count is Expression, '$repeat_code'(Count, 0'\s).
tab(Stream, Expression) :- on(Stream, tab(Expression)).

% Writes the character with this code Count times.
'$repeat_code'(Count, Code) :- copies(Count, Code, Codes), '$string'(Codes, Text), write(Text).

copies(Count, Code, Codes) :-
    (   Count =< 0 -> Codes = []
    ;   Codes = [Code|Rest], Fewer is Count - 1, copies(Fewer, Code, Rest)
    ).

% Writes a character, which may be given by its code.
put_char(Char) :-
    (   '$is_code'(Char) -> '$repeat_code'(1, Char)
    ;   ( atom(Char) ; string(Char) ), '$codes'(Char, [_]) -> write(Char)
    ;   '$expected'("a character is expected", Char, put_char(Char))
    ).
put_char(Stream, Char) :- on(Stream, put_char(Char)).

% As put_char/1,2.
put_code(Code) :- put_char(Code).
put_code(Stream, Code) :- put_char(Stream, Code).

% As put_char/1,2.
put(Code) :- put_char(Code).
put(Stream, Code) :- put_char(Stream, Code).

% Does nothing: output is never held back.
flush_output.
flush_output(Stream) :- on(Stream, write('')).

% Does nothing: output is never held back.
ttyflush.

% What goes to user_error is checked and dropped. Numbering keeps its variables from being seen.
on(Stream, Action) :-
    (   Stream == user_error -> \+ \+ ( numbervars(Action), '$captured'(perform(Action), _) )
    ;   '$current_stream'(Stream), perform(Action)
    ).

% Demands that Stream is where output now goes.
'$current_stream'(Stream) :-
    (   Stream == current_output -> true
    ;   Stream == user_output -> '$write'('', [uncaptured])
    ;   '$expected'("user_output or user_error is expected", Stream, Stream)
    ).

perform(write(Term)) :- write(Term).
perform(writeln(Term)) :- writeln(Term).
perform(writeq(Term)) :- writeq(Term).
perform(write_canonical(Term)) :- write_canonical(Term).
perform(write_term(Term, Options)) :- write_term(Term, Options).
perform(nl) :- nl.
perform(tab(Expression)) :- tab(Expression).
perform(put_char(Char)) :- put_char(Char).

% Runs Goal once, and gives what it wrote to atom(A), string(S), codes(Cs) or chars(Cs), or to
% codes(Cs, Tail) or chars(Cs, Tail).
with_output_to(Sink, Goal) :-
    (   '$is_sink'(Sink) -> '$captured'(Goal, String), '$send'(Sink, String)
    ;   '$expected'("a kind of text to write into is expected", Sink, with_output_to(Sink, Goal))
    ).

% Sink is a kind of text that output can go into.
'$is_sink'(Sink) :- nonvar(Sink), sink(Sink, _, _, _).

sink(atom(Text), atom, Text, closed).
sink(string(Text), string, Text, closed).
sink(codes(Text), codes, Text, closed).
sink(chars(Text), chars, Text, closed).
sink(codes(Text, Tail), codes, Text, open(Tail)).
sink(chars(Text, Tail), chars, Text, open(Tail)).

% Gives String to a sink, or writes it on a stream.
'$send'(Output, String) :-
    (   nonvar(Output), sink(Output, Kind, Text, End)
    ->  '$codes'(String, Codes),
        (   End = open(Tail) -> '$make_text'(Kind, Codes, List), append(List, Tail, Text)
        ;   '$make_text'(Kind, Codes, Text)
        )
    ;   write(Output, String)
    ).
