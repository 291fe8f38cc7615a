"""The benchmark: `python -m bench [part of a case name ...]` from the dev folder."""
