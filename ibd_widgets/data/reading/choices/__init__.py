"""Files with a row for each farmer or question: the items shown, and then the answers."""
