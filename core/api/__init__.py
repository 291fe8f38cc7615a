"""One file for each function that the algorithms call. Each reads as the list of its steps."""
