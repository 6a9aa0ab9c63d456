"""Algorithm 1: split the modes by diagonalizable derivations, order the blocks, and check."""
