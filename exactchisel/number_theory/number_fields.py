"""Polynomials over ℚ[y]/(f). A polynomial is its list of coefficients, from the constant up."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

from exactchisel.number_theory import pari

Coefficients: TypeAlias = Sequence[int | Fraction]

# Embedding the fields of a rational polynomial's factors is far quicker than factoring it.
_FACTOR = """
    my(h = Polrev(apply(into, data), 'x), P = simplify(liftall(h)), F = [;]);
    if(poldegree(T) > 12 && variables(P) == ['x],
        my(G = factor(P));
        for(i = 1, #G~,
            my(g = G[i, 1], R = if(poldegree(g) > 1 && poldegree(T) % poldegree(g) == 0,
                nfisincl(g, subst(T, 'y, 'x))));
            my(L = if(R && #R == poldegree(g), ['x - Mod(subst(r, 'x, 'y), T) | r <- R]~,
                nffactor(T, g)[, 1]));
            F = matconcat([F; matconcat([L, vectorv(#L, j, G[i, 2])])])),
        F = nffactor(T, h));
    vector(#F~, i, [apply(back, Vecrev(F[i, 1] / pollead(F[i, 1]))), F[i, 2]])"""


# Past degree 24, `polredbest` is slow. In its place take the generator with the smallest conjugates
# among some sums of products of the roots, or PARI's own if none of them generates the field.
_SHORTENED = """
    my(shortened = (P ->
        my(S = nfsplitting(P), n = poldegree(S), R = nfisincl(P, S), best = oo, E, G);
        localbitprec(2 * exponent(R * denominator(R, 1)) + 4 * exponent(S) + 512);
        my(V = [[subst(r, 'x, z) | r <- R] | z <- polroots(S)], W = bitprecision(V, 128));
        my(value = ((v, e, s) -> sum(j = 1, #s, s[j] * factorback(v, e[j, ]))));
        setrand(1);
        for(i = 1, 2000,
            my(e = matrix(1 + i % 3, #R, j, k, random(2 + i % 5 \\ 3) * random(2 + !(i % 3))));
            my(s = vector(1 + i % 3, j, 2 * random(2) - 1), w = [value(v, e, s) | v <- W]);
            if(norml2(w) < best && #Set(round(2^40 * w)) == n, best = norml2(w); E = e; G = s));
        my(U = if(best < oo, round(real(vecprod(['x - value(v, E, G) | v <- V]))), S));
        if(exponent(U) < exponent(S) && polisirreducible(U) && nfisincl(P, U), U, S)));"""

# Roots are adjoined one by one, so that a field past the limit is refused before it is built.
_SPLITTING_FIELD = """
    my(F = [Polrev(apply(into, data[1]), 'x)], limit = data[2]);
    my(image = into([0, 1]), E, R);
    if(#f == 2 && poldegree(F[1]) < 8,
        my(P = simplify(liftall(F[1])), n = polgalois(P)[1]);
        if(n > limit, return([n]));
        if(n > 24, return([n, Vecrev(shortened(polredbest(P))), [0], 0])));
    my(moved = ((h, a) -> subst(liftall(h), 'y, a)));
    while(#F,
        my(h = F[1], n = poldegree(T) * poldegree(h));
        if(n > limit, return([n]));
        E = if(poldegree(T) > 1, rnfequation(T, h, 1), [simplify(liftall(h)), 0]);
        R = if(n <= 60, polredbest(E[1], 1), [E[1], Mod('x, E[1])]);
        T = subst(R[1], 'x, 'y);
        my(a = Mod(subst(lift(subst(lift(E[2]), 'x, R[2])), 'x, 'y), T));
        image = moved(image, a);
        if(poldegree(h) == 2 && #F == 1, break);
        F = concat([nffactor(T, moved(e, a))[, 1]~ | e <- F]);
        F = vecsort([e / pollead(e) | e <- F, poldegree(e) > 1], e -> poldegree(e)));
    my(n = poldegree(T), order = 0);
    for(m = 3, 2 * n^2,
        if(m % 4 == 2 || eulerphi(m) != n, next);
        my(p = m * 2^30 + 1); while(!ispseudoprime(p), p += m);
        if(#polrootsmod(T, p) && nfisisom(T, polcyclo(m, 'y)),
            order = m; break));
    [n, Vecrev(T), Vecrev(liftall(image), n), order]"""


def over_field(body: str) -> str:
    """Return a GP function of a modulus `f` and some `data`, whose body works modulo `T`.

    PARI wants a monic modulus with integer coefficients, so the generator is scaled. `into` and
    `back` turn a list of coefficients into an element modulo T, and back.
    """
    return f"""(f, data) ->
        my(d = denominator(f), T = d^(#f - 1) * subst(Polrev(f, 'y), 'y, 'y / d));
        my(into = (c -> Mod(subst(Polrev(c, 'y), 'y, 'y / d), T)));
        my(back = (c -> Vecrev(subst(lift(Mod(liftall(c), T)), 'y, d * 'y), #f - 1)));
        {body}"""


def factor_over_number_field(
    modulus: Coefficients, polynomial: Sequence[Coefficients]
) -> list[tuple[list[Coefficients], int]]:
    """Return the monic irreducible factors, with their multiplicities."""
    factors = pari.call("factoring over a number field", over_field(_FACTOR), modulus, polynomial)
    return [(factor, exponent) for factor, exponent in factors]


def splitting_modulus(
    modulus: Coefficients, polynomial: Sequence[Coefficients], limit: int
) -> tuple[Coefficients, Coefficients, int] | int:
    """Return the field of all the roots of a monic irreducible polynomial.

    It is given by a reduced modulus, the image of the old generator, and the n for which it is
    ℚ(ζₙ) or else 0. Past the limit, the result is a lower bound on the degree.
    """
    job, function = "finding a splitting field", over_field(_SHORTENED + _SPLITTING_FIELD)
    degree, *field = pari.call(job, function, modulus, [polynomial, limit])
    return (field[0], field[1], field[2]) if field else int(degree)
