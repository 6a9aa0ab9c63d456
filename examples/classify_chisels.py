"""Print the classification of 3-chisels and 4-chisels over the rationals."""

import exactchisel as ec

for valence in (3, 4):
    print(f"{valence}-chisels, up to row operations, scaling columns and reordering modes")
    for entry in ec.chisel_classes(valence, ec.QQ):
        print(f"  rank {entry.rank}  {entry.name:32} {entry.chisel.tolist()}")
    print()

print(ec.chisel_classes(4, ec.QQ)[-1])

print("\nOver a finite field the family has a class for each j-invariant that occurs")
for order in (2, 3, 4, 5, 7, 8, 9):
    classes = ec.chisel_classes(4, ec.GF(order))
    invariants = [entry.j_invariant for entry in classes if entry.j_invariant is not None]
    print(f"  GF({order}): {len(classes)} classes, j in {invariants}")
