"""Building a library from labelled proteins and their relatives, with MMseqs2 and HMMER."""
