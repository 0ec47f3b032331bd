% Infers simple types for combinators. It needs the occurs check, without which `s @ i @ i` would have a type.

:- op(200, yfx, @).
:- op(700, xfx, ::).
:- op(600, xfy, =>).

i :: A => A.
k :: A => _ => A.
s :: (A => B => C) => (A => B) => A => C.
Function @ Argument :: B :- Function :: A => B, Argument :: A.

?- s @ k @ k :: Type.
?- (Term = s @ i @ i ; Term = s @ (k @ s) @ k), Term :: Type.
