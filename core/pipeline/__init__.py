"""The steps from features to a surface, in order. Every estimator is a walk through them."""
