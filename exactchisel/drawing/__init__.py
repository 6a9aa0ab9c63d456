"""Pictures and typeset output. Users reach these through `draw`, `to_tikz` and their notebook."""
