"""The stated limits. docs/limits.md gives the reason for each."""

RECORD_LENGTH = 1_000_000  # the default of --max-length
HEADER_LENGTH = 1_000_000
STATES = 10_000
EDGES = 500_000  # after every route through silent states has become an edge
LABELS = 64
MODEL_FILE_BYTES = 16_000_000
YAML_DEPTH = 32
YAML_NODES = 2_000_000  # with aliases expanded
PATHS = 10_000
RADIUS = 1_000
SEGMENTS = 200  # the largest count in --segments
CELLS = 1_000_000_000  # residues times states, for one record
LINE_LENGTH = 16_000_000  # bytes, in any input but FASTA, which is not read by lines
ALIGNMENT_CELLS = 200_000_000  # sequences times columns
TRACKED_IDS = 100_000  # distinct ids remembered to find repeats
