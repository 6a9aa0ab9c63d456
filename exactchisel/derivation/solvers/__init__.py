"""Solvers for the derivation equations Σ_a C[j,a]·⟨Γ | …, D_a u_a, …⟩ = 0.

Here a tensor has one axis for each engaged mode and then one *passive* axis, into which the
unengaged modes are merged. The chisel is a reduced matrix with a column for each engaged mode. The
dense solvers assume that no engaged mode has a radical. Start reading at `choice.py`;
`docs/methods.md` explains the methods and why they give proofs.
"""
