"""Sets a new log against a model: counts it in one pass, and weighs each way in which it may depart."""
