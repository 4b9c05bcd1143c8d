"""Private. Trials, statistics, tuning and campaigns."""
