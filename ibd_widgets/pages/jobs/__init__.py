"""What the design picker can be asked for: each job has its own fields."""
