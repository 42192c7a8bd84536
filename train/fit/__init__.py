"""Training one stage, in one process or several."""
