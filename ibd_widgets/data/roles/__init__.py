"""Finding the roles of a table's columns from how they nest and cross. Names only break ties."""
