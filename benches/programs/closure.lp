% closure.lo, for gringo.
path(I, (I + 1) \ 250) :- I = 0..249.
path(X, Z) :- path(X, Y), path(Y, Z).
#show.
