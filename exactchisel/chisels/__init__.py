"""Chisels, their classification, and the sparsity patterns that they define."""
