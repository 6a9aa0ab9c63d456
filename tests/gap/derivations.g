# Ask GAP about the derivations of some algebras, which GAP builds itself:
#
#     gap -q -b tests/gap/derivations.g > tests/gap/derivations.jsonl
#
# Each line has an algebra's nonzero structure constants [i, j, k, value], counted from 0, and the
# dimensions of its derivation algebra and of that algebra's centre and derived series. Lines in
# characteristic 0 add the type of the semisimple quotient, where GAP can name it. Associative
# algebras with a unit add the dimension of their Jacobson radical.

SetPrintFormattingStatus("*stdout*", false);

Describe := function(name, algebra)
    local p, basis, n, table, entries, i, j, k, value, der, type;
    p := Characteristic(algebra);
    basis := Basis(algebra);
    n := Length(basis);
    table := StructureConstantsTable(basis);
    entries := [];
    for i in [1 .. n] do for j in [1 .. n] do for k in [1 .. n] do
        value := SCTableEntry(table, i, j, k);
        if not IsZero(value) then Add(entries, [i - 1, j - 1, k - 1, Int(value)]); fi;
        if p = 0 and not IsInt(value) then Error("the table is not integral"); fi;
    od; od; od;
    der := Derivations(basis);
    Print("{\"name\": \"", name, "\", \"characteristic\": ", p, ", \"dimension\": ", n,
        ", \"derivations\": ", Dimension(der));
    if Dimension(der) > 0 then
        Print(", \"center\": ", Dimension(LieCentre(der)),
            ", \"derived_series\": ", List(LieDerivedSeries(der), Dimension));
    fi;
    if p = 0 and Dimension(der) > 0 and not IsLieSolvable(der) then
        type := SemiSimpleType(LeviMalcevDecomposition(der)[1]);
        if type <> fail then Print(", \"type\": \"", type, "\""); fi;
    fi;
    if IsAlgebraWithOne(algebra) and IsAssociative(algebra) then
        Print(", \"jacobson_radical\": ", Dimension(RadicalOfAlgebra(algebra)));
    fi;
    Print(", \"entries\": ", Filtered(String(entries), c -> c <> ' '), "}\n");
end;;

for field in [Rationals, GF(2), GF(3), GF(5)] do
    for type in [["A", 1], ["A", 2], ["B", 2], ["G", 2]] do
        Describe(Concatenation(type[1], String(type[2])), SimpleLieAlgebra(type[1], type[2], field));
    od;
    for group in [
        ["C4", CyclicGroup(4)], ["C5", CyclicGroup(5)], ["C6", CyclicGroup(6)],
        ["S3", SymmetricGroup(3)], ["D8", DihedralGroup(8)], ["Q8", QuaternionGroup(8)],
        ["A4", AlternatingGroup(4)]
    ] do
        Describe(Concatenation("group ", group[1]), GroupRing(field, group[2]));
    od;
    Describe("2x2 matrices", FullMatrixAlgebra(field, 2));
    Describe("gl3", FullMatrixLieAlgebra(field, 3));
    shifts := List([1 .. 3], i -> NullMat(4, 4, field));
    for i in [1 .. 3] do shifts[i][i][i + 1] := One(field); od;
    Describe("unitriangular 4x4", AlgebraWithOne(field, shifts));
    Describe("strictly triangular 4x4", LieAlgebra(field, shifts));
od;
Describe("quaternions", QuaternionAlgebra(Rationals));
Describe("split octonions", OctaveAlgebra(Rationals));
Describe("split octonions", OctaveAlgebra(GF(3)));
Describe("split octonions", OctaveAlgebra(GF(5)));
Describe("Witt algebra", SimpleLieAlgebra("W", [1], GF(5)));
QUIT;
