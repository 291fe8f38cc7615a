"""Plants small faults in the core, one at a time, and sees whether the tests notice."""
