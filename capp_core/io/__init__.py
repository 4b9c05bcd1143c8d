"""Private. Tables in, results out."""
