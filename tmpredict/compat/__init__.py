"""Stand-ins for the TMHMM and Phobius programs: their command lines and layouts, our predictions."""

MODEL_VARIABLE = "TMPREDICT_COMPAT_MODEL"
