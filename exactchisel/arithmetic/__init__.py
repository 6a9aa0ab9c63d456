"""Fields, and arrays and matrices over them: the only code that imports FLINT."""
