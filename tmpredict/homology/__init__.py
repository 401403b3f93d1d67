"""Which proteins are related, by MMseqs2."""
