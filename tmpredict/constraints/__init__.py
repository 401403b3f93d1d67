"""What is known of a protein: of ranges of its residues, and of the whole."""
