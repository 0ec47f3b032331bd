% Atoms, strings, and lists of characters or codes. Every predicate works on lists of codes.

:- module(text,
          [ atom_codes/2, atom_chars/2, char_code/2, atom_length/2, atom_string/2,
            string_codes/2, string_chars/2, string_length/2, string_to_atom/2,
            string_code/3, get_string_code/3, text_to_string/2,
            upcase_atom/2, downcase_atom/2, string_upper/2, string_lower/2,
            atom_concat/3, string_concat/3, atomic_concat/3, atom_prefix/2,
            sub_atom/5, sub_string/5, sub_atom_icasechk/3,
            atomic_list_concat/2, atomic_list_concat/3, concat_atom/3,
            atomics_to_string/2, atomics_to_string/3, split_string/4, normalize_space/2,
            string_lines/2,
            number_codes/2, number_chars/2, number_string/2, atom_number/2, name/2,
            term_to_atom/2, term_string/2, term_string/3, atom_to_term/3,
            '$is_char'/1, '$is_code'/1, '$text'/2, '$any_text'/3, '$make_text'/3,
            '$digit_weight'/2
          ]).

% X is an atom of one character.
'$is_char'(X) :- atom(X), '$codes'(X, [_]).

% X is the code of a character.
'$is_code'(X) :- integer(X), X >= 0, X =< 0x10FFFF.

% Codes is the text of an atomic term, or of a proper list of codes or of characters.
'$text'(X, Codes) :-
    (   X == [] -> Codes = []
    ;   atomic(X) -> '$codes'(X, Codes)
    ;   list_text(X, Codes)
    ).

list_text(List, Codes) :-
    is_list(List),
    (   all_codes(List) -> Codes = List
    ;   chars_to_codes(List, Codes)
    ).

all_codes([]).
all_codes([Code|Codes]) :- '$is_code'(Code), all_codes(Codes).

chars_to_codes([], []).
chars_to_codes([Char|Chars], [Code|Codes]) :-
    atom(Char),
    '$codes'(Char, [Code]),
    chars_to_codes(Chars, Codes).

codes_to_chars([], []).
codes_to_chars([Code|Codes], [Char|Chars]) :- '$atom'([Code], Char), codes_to_chars(Codes, Chars).

% As '$text'/2, and stops the query if X is no text.
'$any_text'(X, Codes, Call) :-
    (   '$text'(X, Found) -> Codes = Found
    ;   not_text(X, Call)
    ).

not_text(X, Call) :-
    (   term_variables(X, []) -> '$error'("text is expected", Call)
    ;   '$unbound'(Call)
    ).

% The narrower kinds of text that some arguments must be.
atomic_text(X, Codes, Call) :-
    (   atomic(X), X \== [] -> '$codes'(X, Codes)
    ;   '$expected'("an atom, a string or a number is expected", X, Call)
    ).

non_numeric_text(X, Codes, Call) :-
    (   integer(X) -> not_text(X, Call)
    ;   '$any_text'(X, Codes, Call)
    ).

spelled_text(X, Codes, Call) :-
    (   spelled(X, Found) -> Codes = Found
    ;   not_text(X, Call)
    ).

spelled(X, Codes) :- ( string(X) -> '$codes'(X, Codes) ; list_text(X, Codes) ).

% Text is the atom, string, codes or chars with these codes.
'$make_text'(atom, Codes, Text) :- '$atom'(Codes, Text).
'$make_text'(string, Codes, Text) :- '$string'(Codes, Text).
'$make_text'(codes, Codes, Codes).
'$make_text'(chars, Codes, Text) :- codes_to_chars(Codes, Chars), Text = Chars.

% A result that is already bound matches if it has the same text, whatever its type.
text_result(Kind, Codes, Result) :-
    (   var(Result) -> '$make_text'(Kind, Codes, Result)
    ;   '$text'(Result, Given) -> Given == Codes
    ;   '$make_text'(Kind, Codes, Result)
    ).

atomic_result(Kind, Codes, Result, Call) :-
    (   var(Result) -> '$make_text'(Kind, Codes, Result)
    ;   atomic_text(Result, Codes, Call)
    ).

% Converts between an atom and its codes.
atom_codes(Atom, Codes) :- atom_spelling(codes, Atom, Codes, atom_codes(Atom, Codes)).

% Converts between an atom and its characters.
atom_chars(Atom, Chars) :- atom_spelling(chars, Atom, Chars, atom_chars(Atom, Chars)).

atom_spelling(Kind, Atom, List, Call) :-
    (   var(Atom) -> spelled_text(List, Codes, Call), '$atom'(Codes, Atom)
    ;   atomic_text(Atom, Codes, Call),
        (   '$make_text'(Kind, Codes, List) -> true
        ;   spelled(List, Given) -> '$atom'(Given, Atom)
        ;   mismatch(List, _, Call)
        )
    ).

% Fails at the first variable of List, or stops the query at what keeps it from being text.
mismatch(List, Kind, Call) :-
    nonvar(List),
    (   List = [X|Xs]
    ->  nonvar(X),
        (   ( '$is_code'(X), Kind = code ; '$is_char'(X), Kind = char ) -> mismatch(Xs, Kind, Call)
        ;   '$error'("text is expected", Call)
        )
    ;   '$not_a_list'(List, Call)
    ).

% Converts between a character and its code.
char_code(Char, Code) :-
    (   nonvar(Code), \+ '$is_code'(Code)
    ->  '$error'("the code of a character is expected", char_code(Char, Code))
    ;   '$is_char'(Char) -> '$codes'(Char, [Code])
    ;   var(Char), nonvar(Code) -> '$atom'([Code], Char)
    ;   '$expected'("a character is expected", Char, char_code(Char, Code))
    ).

% Text has Length characters.
atom_length(Text, Length) :- text_length(Text, Length, atom_length(Text, Length)).

% Text has Length characters.
string_length(Text, Length) :- text_length(Text, Length, string_length(Text, Length)).

text_length(Text, Length, Call) :-
    '$any_text'(Text, Codes, Call),
    '$integer_or_var'(Length, Call),
    length(Codes, Count),
    Length = Count.

% Converts between an atom and a string.
atom_string(Atom, String) :- convert(Atom, atom, String, string, atom_string(Atom, String)).

% Converts between a string and an atom.
string_to_atom(String, Atom) :- convert(String, string, Atom, atom, string_to_atom(String, Atom)).

convert(A, KindA, B, KindB, Call) :-
    (   '$text'(A, Codes) -> text_result(KindB, Codes, B)
    ;   '$any_text'(B, Codes, Call), '$make_text'(KindA, Codes, A)
    ).

% Converts between a string and its codes.
string_codes(String, Codes) :- string_spelling(codes, String, Codes, string_codes(String, Codes)).

% Converts between a string and its characters.
string_chars(String, Chars) :- string_spelling(chars, String, Chars, string_chars(String, Chars)).

string_spelling(Kind, String, List, Call) :-
    (   var(String) -> spelled_text(List, Codes, Call), '$string'(Codes, String)
    ;   '$text'(String, Codes) -> text_result(Kind, Codes, List)
    ;   ground(String) -> not_text(String, Call)
    ;   spelled_text(List, _, Call), fail
    ).

% Code is at this place in Text, counting from 1. Fails outside the text.
string_code(Index, Text, Code) :-
    Call = string_code(Index, Text, Code),
    '$natural_or_var'(Index, Call),
    non_numeric_text(Text, Codes, Call),
    nth1(Index, Codes, Code).

% As string_code/3, with an error outside the text.
get_string_code(Index, Text, Code) :-
    Call = get_string_code(Index, Text, Code),
    '$integer'(Index, Call),
    '$any_text'(Text, Codes, Call),
    (   nth1(Index, Codes, Found) -> Code = Found
    ;   '$error'("the index is outside the text", Call)
    ).

% String has the text of an atom, a string or a list.
text_to_string(Text, String) :-
    (   string(Text) -> String = Text
    ;   non_numeric_text(Text, Codes, text_to_string(Text, String)),
        text_result(string, Codes, String)
    ).

% Upper is the atom of Text in capitals.
upcase_atom(Text, Upper) :- recase(upper, atom, Text, Upper, upcase_atom(Text, Upper)).

% Lower is the atom of Text in small letters.
downcase_atom(Text, Lower) :- recase(lower, atom, Text, Lower, downcase_atom(Text, Lower)).

% Upper is the string of Text in capitals.
string_upper(Text, Upper) :- recase(upper, string, Text, Upper, string_upper(Text, Upper)).

% Lower is the string of Text in small letters.
string_lower(Text, Lower) :- recase(lower, string, Text, Lower, string_lower(Text, Lower)).

recase(Case, Kind, Text, Result, Call) :-
    atomic_text(Text, Codes, Call),
    in_case(Codes, Case, Changed),
    atomic_result(Kind, Changed, Result, Call).

in_case([], _, []).
in_case([Code|Codes], Case, [New|News]) :- '$case'(Case, Code, New), in_case(Codes, Case, News).

% Whole is the atom of A followed by B. Splits Whole if either is unbound.
atom_concat(A, B, Whole) :- concatenate(atom, A, B, Whole, atom_concat(A, B, Whole)).

% As atom_concat/3, making strings.
string_concat(A, B, Whole) :- concatenate(string, A, B, Whole, string_concat(A, B, Whole)).

concatenate(Kind, A, B, Whole, Call) :-
    ( var(A) -> true ; atomic_text(A, Front, Call) ),
    ( var(B) -> true ; atomic_text(B, Back, Call) ),
    (   nonvar(A), nonvar(B)
    ->  append(Front, Back, Codes), atomic_result(Kind, Codes, Whole, Call)
    ;   atomic_text(Whole, Codes, Call),
        (   nonvar(A) -> append(Front, Back, Codes), '$make_text'(Kind, Back, B)
        ;   nonvar(B) -> once(append(Front, Back, Codes)), '$make_text'(Kind, Front, A)
        ;   append(Front, Back, Codes),
            '$make_text'(Kind, Front, A),
            '$make_text'(Kind, Back, B)
        )
    ).

% Whole is the atom of A followed by B, which must both be given.
atomic_concat(A, B, Whole) :-
    (   ( var(A) ; var(B) ) -> '$unbound'(atomic_concat(A, B, Whole))
    ;   atom_concat(A, B, Whole)
    ).

% The text of Atom starts with that of Prefix.
atom_prefix(Atom, Prefix) :-
    sub_text(atom, Atom, 0, _, _, Prefix, atom_prefix(Atom, Prefix)).

% Part is an atom of Length characters in Text, with so many Before and After it.
sub_atom(Text, Before, Length, After, Part) :-
    sub_text(atom, Text, Before, Length, After, Part, sub_atom(Text, Before, Length, After, Part)).

% As sub_atom/5, making strings.
sub_string(Text, Before, Length, After, Part) :-
    Call = sub_string(Text, Before, Length, After, Part),
    sub_text(string, Text, Before, Length, After, Part, Call).

sub_text(Kind, Text, Before, Length, After, Part, Call) :-
    atomic_text(Text, Codes, Call),
    '$natural_or_var'(Before, Call),
    '$natural_or_var'(Length, Call),
    '$natural_or_var'(After, Call),
    length(Codes, Total),
    (   var(Part)
    ->  place(Codes, Total, Before, Length, After, From),
        take(Length, From, Taken),
        '$make_text'(Kind, Taken, Part)
    ;   atomic_text(Part, Wanted, Call),
        length(Wanted, Length),
        place(Codes, Total, Before, Length, After, From),
        append(Wanted, _, From)
    ).

% Divides Total in three, by rising Before and then Length. From is Codes without Before.
place(Codes, Total, Before, Length, After, From) :-
    (   nonvar(Before) -> drop(Before, Codes, From), Start = Before
    ;   nonvar(Length), nonvar(After) -> Start is Total - Length - After, drop(Start, Codes, From)
    ;   suffix(Codes, 0, Start, From)
    ),
    Room is Total - Start,
    (   nonvar(Length) -> Size = Length
    ;   nonvar(After) -> Size is Room - After
    ;   between(0, Room, Size)
    ),
    Size >= 0,
    Size =< Room,
    Before = Start,
    Length = Size,
    After is Room - Size.

suffix(Codes, Start, Start, Codes).
suffix([_|Codes], Seen, Start, From) :- Next is Seen + 1, suffix(Codes, Next, Start, From).

drop(N, Codes, Rest) :-
    (   N =:= 0 -> Rest = Codes
    ;   Codes = [_|Later], M is N - 1, drop(M, Later, Rest)
    ).

take(N, Codes, Taken) :-
    (   N =:= 0 -> Taken = []
    ;   Codes = [Code|Later], Taken = [Code|Rest], M is N - 1, take(M, Later, Rest)
    ).

% Part first occurs in Text at Start, where a small letter of Part also matches its capital.
sub_atom_icasechk(Text, Start, Part) :-
    Call = sub_atom_icasechk(Text, Start, Part),
    atomic_text(Text, Codes, Call),
    atomic_text(Part, Wanted, Call),
    '$natural_or_var'(Start, Call),
    suffix(Codes, 0, Start, From),
    starts_in_any_case(Wanted, From),
    !.

starts_in_any_case([], _).
starts_in_any_case([Wanted|Rest], [Code|Codes]) :-
    ( Wanted =:= Code -> true ; '$case'(lower, Code, Wanted) ),
    starts_in_any_case(Rest, Codes).

% Atom joins the atomic Parts, perhaps with a Separator. Splits Atom if a part is unbound.
atomic_list_concat(Parts, Atom) :- join(atom, Parts, Atom, atomic_list_concat(Parts, Atom)).
atomic_list_concat(Parts, Separator, Atom) :-
    join_or_split(atom, Parts, Separator, Atom, atomic_list_concat(Parts, Separator, Atom)).

% The older name of atomic_list_concat/3.
concat_atom(Parts, Separator, Atom) :- atomic_list_concat(Parts, Separator, Atom).

% As atomic_list_concat/2,3, joining to a string.
atomics_to_string(Parts, String) :- join(string, Parts, String, atomics_to_string(Parts, String)).
atomics_to_string(Parts, Separator, String) :-
    join_or_split(string, Parts, Separator, String, atomics_to_string(Parts, Separator, String)).

join(Kind, Parts, Whole, Call) :-
    (   joined(Parts, [], [], Codes, Call) -> '$make_text'(Kind, Codes, Whole)
    ;   '$unbound'(Call)
    ).

join_or_split(Kind, Parts, Separator, Whole, Call) :-
    atomic_text(Separator, Between, Call),
    (   joined(Parts, [], Between, Codes, Call) -> '$make_text'(Kind, Codes, Whole)
    ;   Kind == string, is_list(Parts) -> '$unbound'(Call)
    ;   atomic_text(Whole, Codes, Call),
        (   Between == [] -> '$error'("text cannot be split at an empty separator", Call)
        ;   split_at(Codes, Between, Atoms), Parts = Atoms
        )
    ).

% Fails at the first part or tail that is unbound. Lead goes before the next part.
joined(Parts, Lead, Between, Codes, Call) :-
    nonvar(Parts),
    (   Parts == [] -> Codes = []
    ;   Parts = [Part|Rest]
    ->  nonvar(Part),
        atomic_text(Part, Own, Call),
        append(Lead, AfterLead, Codes),
        append(Own, Later, AfterLead),
        joined(Rest, Between, Between, Later, Call)
    ;   '$not_a_list'(Parts, Call)
    ).

split_at(Codes, Between, [Atom|Atoms]) :-
    (   append(Front, From, Codes), append(Between, Rest, From)
    ->  '$atom'(Front, Atom), split_at(Rest, Between, Atoms)
    ;   '$atom'(Codes, Atom), Atoms = []
    ).

% Splits Text at each of the Separators, and strips the characters of Pad from each field.
split_string(Text, Separators, Pad, Fields) :-
    Call = split_string(Text, Separators, Pad, Fields),
    non_numeric_text(Text, Codes, Call),
    non_numeric_text(Separators, Stops, Call),
    non_numeric_text(Pad, Padding, Call),
    strip(Codes, Padding, Stripped),
    fields(Stripped, Stops, Padding, Strings),
    '$unify_list'(Strings, Fields, Call).

% A separator that also pads takes the padding after it along, so a run of them is one.
fields(Codes, Stops, Padding, [String|Strings]) :-
    (   Codes = [First|_], member(First, Stops) -> From = Codes
    ;   skip_any(Codes, Padding, From)
    ),
    field(From, Stops, Field, Rest),
    strip(Field, Padding, Stripped),
    '$string'(Stripped, String),
    (   Rest = [Stop|Later]
    ->  ( member(Stop, Padding) -> skip_any(Later, Padding, Next) ; Next = Later ),
        fields(Next, Stops, Padding, Strings)
    ;   Strings = []
    ).

field(Codes, Stops, Field, Rest) :-
    (   Codes = [Code|Later], \+ member(Code, Stops)
    ->  Field = [Code|More], field(Later, Stops, More, Rest)
    ;   Field = [], Rest = Codes
    ).

skip_any(Codes, Padding, Rest) :-
    (   Codes = [Code|Later], member(Code, Padding) -> skip_any(Later, Padding, Rest)
    ;   Rest = Codes
    ).

strip(Codes, Padding, Stripped) :-
    skip_any(Codes, Padding, From),
    reverse(From, Reversed),
    skip_any(Reversed, Padding, Rest),
    reverse(Rest, Stripped).

% Converts between a string and its lines, each of which a newline ends.
string_lines(String, Lines) :-
    (   var(String)
    ->  '$list'(Lines, string_lines(String, Lines)),
        append(Lines, [""], Ended),
        atomics_to_string(Ended, "\n", String)
    ;   split_string(String, "\n", "", Fields),
        ( append(Full, [""], Fields) -> Lines = Full ; Lines = Fields )
    ).

% Writes Text to Output with one space between its words, and none around them.
normalize_space(Output, Text) :-
    atomic_text(Text, Codes, normalize_space(Output, Text)),
    single_spaced(Codes, [], [], Normal),
    '$string'(Normal, String),
    '$send'(Output, String).

% Gap goes before the next word, and Next is what Gap becomes at a space.
single_spaced([], _, _, []).
single_spaced([Code|Codes], Gap, Next, Normal) :-
    (   '$is_space'(Code) -> single_spaced(Codes, Next, Next, Normal)
    ;   append(Gap, [Code|Rest], Normal), single_spaced(Codes, [], [0'\s], Rest)
    ).

% Converts between a number and its codes.
number_codes(Number, Codes) :- number_spelling(codes, Number, Codes, number_codes(Number, Codes)).

% Converts between a number and its characters.
number_chars(Number, Chars) :- number_spelling(chars, Number, Chars, number_chars(Number, Chars)).

number_spelling(Kind, Number, List, Call) :-
    '$integer_or_var'(Number, Call),
    (   spelled(List, Codes)
    ->  skip_spaces(Codes, Rest),
        (   numeral(Rest, Value) -> Number = Value
        ;   '$error'("the text is not a number", Call)
        )
    ;   var(Number) -> not_text(List, Call)
    ;   '$codes'(Number, Codes),
        ( '$make_text'(Kind, Codes, List) -> true ; mismatch(List, _, Call) )
    ).

skip_spaces(Codes, Rest) :-
    (   Codes = [Code|Later], '$is_space'(Code) -> skip_spaces(Later, Rest)
    ;   Rest = Codes
    ).

% Converts between a number and a string. Fails if the string is no number.
number_string(Number, String) :-
    Call = number_string(Number, String),
    '$integer_or_var'(Number, Call),
    (   spelled(String, Codes) -> numeral(Codes, Value), Number = Value
    ;   var(String) -> '$integer'(Number, Call), '$codes'(Number, Codes), '$string'(Codes, String)
    ;   not_text(String, Call)
    ).

% Converts between an atom and the number that it spells. Fails if it spells none.
atom_number(Atom, Number) :-
    (   ( atom(Atom) ; string(Atom) )
    ->  '$codes'(Atom, Codes), numeral(Codes, Value), Number = Value
    ;   integer(Number) -> '$codes'(Number, Codes), '$atom'(Codes, Atom)
    ;   '$expected'("an atom or a number is expected", Atom, atom_number(Atom, Number))
    ).

% Converts between codes and the number that they spell, or else the atom.
name(Atomic, List) :-
    Call = name(Atomic, List),
    (   var(Atomic)
    ->  spelled_text(List, Codes, Call),
        ( numeral(Codes, Value) -> Atomic = Value ; '$atom'(Codes, Atomic) )
    ;   atomic_text(Atomic, Own, Call),
        (   List = Own -> true
        ;   spelled(List, Codes)
        ->  ( numeral(Codes, Value) -> Atomic = Value ; '$atom'(Codes, Atomic) )
        ;   mismatch(List, _, Call)
        )
    ).

% The whole of Codes spells the integer Value.
numeral(Codes, Value) :-
    (   Codes = [0'-|Rest] -> unsigned(Rest, -1, Value)
    ;   Codes = [0'+|Rest] -> unsigned(Rest, 1, Value)
    ;   unsigned(Codes, 1, Value)
    ).

unsigned(Codes, Sign, Value) :-
    (   Codes = [0'0, 0'\'|Rest] -> quoted_code(Rest, Code), Value is Sign * Code
    ;   Codes = [0'0, Letter|Rest], radix_letter(Letter, Radix)
    ->  digits(Rest, Radix, Sign, Value, [])
    ;   digits(Codes, 10, Sign, Decimal, Rest),
        (   Rest == [] -> Value = Decimal
        ;   Rest = [0'\'|Digits]
        ->  Radix is abs(Decimal), between(2, 36, Radix),
            digits(Digits, Radix, Sign, Value, [])
        ;   fraction_follows(Rest), unmodelled_numeral(Codes)
        )
    ).

radix_letter(0'b, 2).
radix_letter(0'o, 8).
radix_letter(0'x, 16).

quoted_code([], 0).
quoted_code([Code|Rest], Code) :- ( Rest == [] -> true ; Code == 0'\', Rest == [0'\'] ).

fraction_follows([Mark|Rest]) :-
    member(Mark, `.eEr`),
    ( Rest = [Sign, Digit|_], member(Sign, `+-`) ; Rest = [Digit|_] ),
    digit(Digit, 10, _).

unmodelled_numeral(Codes) :-
    '$string'(Codes, String),
    '$undecided'("the text may be a number of a kind that is not modelled", String).

% The sign goes on each digit, so that the least integer does not overflow.
digits([Code|Codes], Radix, Sign, Value, Rest) :-
    digit(Code, Radix, Weight),
    First is Sign * Weight,
    more_digits(Codes, Radix, Sign, First, Value, Rest).

more_digits(Codes, Radix, Sign, Seen, Value, Rest) :-
    (   after_group_mark(Codes, Radix, [Code|Later]), digit(Code, Radix, Weight)
    ->  Next is Seen * Radix + Sign * Weight,
        more_digits(Later, Radix, Sign, Next, Value, Rest)
    ;   Value = Seen, Rest = Codes
    ).

after_group_mark(Codes, Radix, Rest) :-
    (   Codes = [0'_|Later] -> skip_spaces(Later, Rest)
    ;   Codes = [0'\s|Later], Radix =< 10 -> Rest = Later
    ;   Rest = Codes
    ).

% Other scripts have decimal digits from U+0660 on.
digit(Code, Radix, Weight) :-
    (   Code >= 0x660 -> unmodelled_numeral([Code])
    ;   '$digit_weight'(Code, Weight), Weight < Radix
    ).

% Weight is the value of a digit or an ASCII letter, in a radix up to 36.
'$digit_weight'(Code, Weight) :-
    (   Code >= 0'a -> Code =< 0'z, Weight is Code - 0'a + 10
    ;   Code >= 0'A -> Code =< 0'Z, Weight is Code - 0'A + 10
    ;   Code >= 0'0, Code =< 0'9, Weight is Code - 0'0
    ).

% Atom is Term, written with quotes. Reads Atom if it is a plain name or an integer.
term_to_atom(Term, Atom) :- term_text(atom, Term, Atom, [], term_to_atom(Term, Atom)).

% As term_to_atom/2 for a string, perhaps with the options of write_term/2.
term_string(Term, String) :- term_text(string, Term, String, [], term_string(Term, String)).
term_string(Term, String, Options) :-
    Call = term_string(Term, String, Options),
    (   nonvar(String), Options \== [] -> unmodelled_reading(Call)
    ;   term_text(string, Term, String, Options, Call)
    ).

% Reads a plain name or an integer, which has no variables to name.
atom_to_term(Text, Term, Bindings) :-
    read_simple(Text, Term, atom_to_term(Text, Term, Bindings)),
    Bindings = [].

term_text(Kind, Term, Text, Options, Call) :-
    (   var(Text)
    ->  '$captured'(write_term(Term, [quoted(true)|Options]), String),
        '$codes'(String, Escaped),
        (   member(Option, Options), Option =.. [quoted|_], member(0'\\, Escaped)
        ->  '$undecided'("an option of writing is not modelled", Call)
        ;   unescaped(Escaped, outside, Codes)
        ),
        '$make_text'(Kind, Codes, Text)
    ;   read_simple(Text, Term, Call)
    ).

% Text made from a term doubles its quotes, and escapes nothing but the backslash.
unescaped([], _, []).
unescaped([Code|Codes], Quote, Plain) :-
    (   Quote \== outside, Code =:= 0'\\, Codes = [Letter|Later]
    ->  (   control(Letter, Control) -> Plain = [Control|Rest]
        ;   Plain = [Letter, Letter|Rest]
        ),
        unescaped(Later, Quote, Rest)
    ;   (   Code == Quote -> Next = outside
        ;   Quote == outside, member(Code, `'"`) -> Next = Code
        ;   Next = Quote
        ),
        Plain = [Code|Rest],
        unescaped(Codes, Next, Rest)
    ).

control(0'a, 0'\a).
control(0'b, 0'\b).
control(0't, 0'\t).
control(0'n, 0'\n).
control(0'v, 0'\v).
control(0'f, 0'\f).
control(0'r, 0'\r).

read_simple(Text, Term, Call) :-
    '$any_text'(Text, Codes, Call),
    (   ( Codes = [0'-|Digits] -> true ; Digits = Codes ),
        Digits = [_|_],
        forall(member(Code, Digits), digit(Code, 10, _))
    ->  numeral(Codes, Value), Term = Value
    ;   Codes = [First|_],
        First >= 0'a,
        forall(member(Code, Codes), ( Code =:= 0'_ ; '$digit_weight'(Code, _) ))
    ->  '$atom'(Codes, Term)
    ;   unmodelled_reading(Call)
    ).

unmodelled_reading(Call) :- '$undecided'("reading a term from text is not modelled", Call).
