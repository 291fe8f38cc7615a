"""What every algorithm is built from: parameters, the run, features and translation."""
