"""The order of a run's jobs, and the journal of those that are done. It knows no engine."""
