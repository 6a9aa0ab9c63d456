"""The spaces Der_Ω(C,Γ): solving for them, restricting them, and their algebraic structure."""
