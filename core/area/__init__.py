"""Study areas and edge correction."""
