"""The top of the Explorer, where the user says what each column was in the experiment."""
