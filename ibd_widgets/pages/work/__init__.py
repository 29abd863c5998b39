"""The user's work: the open table, the choices made on it, and how both are kept and undone."""
