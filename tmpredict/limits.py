"""The stated limits. docs/reference/limits.md gives the reason for each."""

RECORD_LENGTH = 1_000_000  # the default of --max-length
HEADER_LENGTH = 1_000_000
STATES = 10_000
EDGES = 500_000  # after every route through silent states has become an edge
LABELS = 64
CHAIN_LENGTHS = 1_000  # different lengths of one chain of states
MODEL_FILE_BYTES = 16_000_000
YAML_DEPTH = 32
YAML_NODES = 2_000_000  # with aliases expanded
PATHS = 10_000
RADIUS = 1_000
SEGMENTS = 200  # the largest count in --segments
CELLS = 1_000_000_000  # residues times states, for one record
LINE_LENGTH = 16_000_000  # bytes, in any input but FASTA, which is not read by lines
ALIGNMENT_CELLS = 200_000_000  # sequences times columns
ALIGNMENT_ROWS = 1_000_000
WORKBOOK_BYTES = 200_000_000  # unpacked; a workbook is held whole
TRACKED_IDS = 100_000  # distinct ids remembered to find repeats
ALTERNATIVE_CELLS = (
    25_000_000  # table cells of up to 16 bytes, for best paths, samples and balls of one record
)
ALTERNATIVE_STEPS = 5_000_000_000  # multiplications in one pass of those algorithms
LISTED_LABELS = 100_000_000  # residues times the paths or samples written for one record
SAMPLES = 1_000_000  # for each record of `sample --posterior`
SEGMENT_LENGTH = 1_000  # of --min-segment, --max-segment and --min-loop
