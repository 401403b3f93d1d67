"""Which format a text is in: by its content, and then by the file's extension."""

import re

from tmpredict.files.text import TextInput
from tmpredict.io.readers.residues import ReadOptions, spelling_of
from tmpredict.model.annotations import LABELLED_LETTERS

_HEAD_BYTES = 1 << 17  # holds titin and its labels
_ALIGNMENT_HEAD_BYTES = 1 << 20
_MOST_LABELS = 9
_NEXT_HEADER = re.compile(rb"\n>(?!>)")  # DeepTMHMM2's label for a transit peptide is ">" too

# A line that starts a format. Titles and comments may stand above it.
_STARTS = {
    "stockholm": rb"# ?STOCKHOLM 1",
    "pssm": rb"Last position-specific scoring matrix|[ \t]*A +R +N +D( +[A-Z]){36}\s*$",
    "genbank": rb"LOCUS {2,}\S",
    # EMBL's proteins have more fields than UniProt's ever had, or else its spacer line.
    "embl": rb"ID   \S.* [0-9]+ (BP\.|AA\.\s+XX)|ID   ([^;\n]*;){3}.* [0-9]+ (AA\.|SQ)",
    "uniprot": rb"ID   \S.* [0-9]+ AA\.",
    "mmcif": rb"data_\S*\s++(#.*+\s++)*+(loop_\s+)?_\w+\.\w",
    "pdb": rb"(ATOM  |HETATM)[ 0-9]{4}[0-9] .{18}[ 0-9.-]{24}|SEQRES [ 0-9]{3} "
    rb"|HEADER {4}.{40}[0-9]{2}-[A-Z]{3}-|CRYST1 |REMARK [ 0-9]{2}[0-9] ",
    "a3m": rb"#[0-9]+(,[0-9]+)*\t[0-9]+(,[0-9]+)*\s*$|#A3M#|>ss_(pred|conf|dssp)",
}
_SUFFIXES = {
    **dict.fromkeys((".a3m", ".a2m"), "a3m"),
    **dict.fromkeys((".afa", ".afasta", ".aln", ".msa"), "aligned-fasta"),
    ".3line": "3line",
    ".pir": "pir",
}
_FOREIGN = {
    rb"@\S.*\n([A-Za-z.*\n]+\n\+|[ACGTUN]{999})": "FASTQ reads. Assemble them and call genes first",
    rb"@(HD|SQ)\t": "SAM, which holds sequencing reads",
    rb"##fileformat=VCF": "VCF, which holds variants",
    rb"##gff-version": "GFF, which holds annotation. Extract the proteins first",
    rb"(?i:<!doctype html|<html)": "a web page. Did a download fail?",
    rb"<[?A-Za-z]": "XML. Download the entries as FASTA or text",
    rb'\{\s*"|\[\s*[{"]': "JSON. Convert it to FASTA",
    rb"CLUSTAL|MUSCLE \(": "a Clustal alignment. Convert it to Stockholm or aligned FASTA",
    rb"(?i:#nexus)": "a NEXUS file. Convert it to FASTA",
    rb"HMMER[23]": "a profile HMM. Give the alignment that it was built from",
    rb"[0-9]+ +[0-9]+ *\n\S.{9} *[A-Za-z-]{10}": "a PHYLIP alignment. Convert it to aligned FASTA",
    rb"!!AA_MULTIPLE|PileUp|.*MSF: +[0-9]": "an MSF alignment. Convert it to aligned FASTA",
    rb"\S+(\t[0-9]+){4}\n": "the index (.fai) of a FASTA file. Give that file itself",
    rb"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with git lfs pull",
}


def detect_format(text: TextInput, options: ReadOptions) -> str:
    """The format to read. A file that is in none of ours is refused here, whatever format was asked for."""
    head = _head(text)
    above, header = _split_at_header(head)
    if above.strip():
        for pattern, kind in _FOREIGN.items():
            # A title may look like anything, but FASTQ's qualities and GFF's sequences can start with ">".
            if (not header or kind.startswith(("FASTQ", "GFF"))) and re.match(pattern, head.lstrip()):
                raise text.error(f"this seems to be {kind}")
    started = _started_format(above + header) if above.strip() or header.startswith(b">ss_") else None
    if options.format == "fasta" and started in ("pdb", "mmcif") and not header:
        raise text.error("this seems to be a structure (PDB or mmCIF), not FASTA")
    if options.format != "auto":
        return options.format
    if options.needs == "measurements":
        return "numbers"
    if started and not (started == "pdb" and header):  # a title may look like anything
        return started
    if not header:
        return _headless_format(text, head, options)
    if head[len(above) :].lstrip().startswith(b'"') and _headless_format(text, head, options) == "table":
        return "table"  # with FASTA in its cells
    if text.suffix in _SUFFIXES:
        return _SUFFIXES[text.suffix]
    if header[3:4] == b";" and header[1:3] in (b"P1", b"F1"):
        return "pir"
    if _has_labels(head[len(above) :], options.alphabet):
        return "3line"
    return (options.needs == "profile" and _alignment_format(text)) or "fasta"


def _started_format(top: bytes) -> str | None:
    return next((name for name, start in _STARTS.items() if re.search(b"(?m)^(?:%b)" % start, top)), None)


def _headless_format(text: TextInput, head: bytes, options: ReadOptions) -> str:
    if not spelling_of(options.alphabet).is_protein or re.fullmatch(rb"\s*+[A-Za-z*]*+\s*+", head):
        return "fasta"
    from tmpredict.io.readers.sequence_tables import tabular_format

    return tabular_format(head, text.suffix) or "fasta"


def _head(text: TextInput) -> bytes:
    """Up to the second header, which FASTA's first record has to wait for anyway."""
    lines = 1
    while True:
        head = text.peek(_HEAD_BYTES, lines)
        if len(head) == _HEAD_BYTES or head.count(b"\n") < lines or _has_two_headers(head):
            return head
        lines = head.count(b"\n") + 1


def _has_two_headers(head: bytes) -> bool:
    headers = _NEXT_HEADER.finditer(b"\n" + head)
    return bool(next(headers, None) and next(headers, None))


def _split_at_header(head: bytes) -> tuple[bytes, bytes]:
    """The text above the first FASTA header, and that header."""
    header = re.search(rb'(?m)^[ \t]*"?(>.*)', head)
    return (head[: header.start()], header[1]) if header else (head, b"")


def _has_labels(head: bytes, alphabet: str) -> bool:
    """Whether the second half of the first record is labels for the first half."""
    header, *lines = _NEXT_HEADER.split(head.lstrip(), 1)[0].split(b"\n")
    lines = [line.strip() for line in lines if line.strip()]
    if lines and lines[0].split()[:2] == [b"AA", b"PRD"]:  # TMbed's table
        return True
    sequence, labels = b"".join(lines[: len(lines) // 2]), b"".join(lines[len(lines) // 2 :])
    if not sequence or len(labels) not in (len(sequence), len(sequence.rstrip(b"*"))) or header[:1] != b">":
        return False
    if not spelling_of(alphabet).is_protein:
        symbols, labels = set(alphabet.upper().encode()), labels.upper()
        return (
            symbols.issuperset(sequence.upper())
            and symbols.isdisjoint(labels)
            and bool(labels.strip(b"X-*."))
        )
    has_our_type = re.search(rb"(?i)\| *(GLOB|SP|TM|BETA)\b", header)
    if has_our_type and not labels.upper().translate(None, LABELLED_LETTERS.encode()):
        return True
    if len(set(labels)) > _MOST_LABELS or len(labels) < 20 or b"." in sequence:  # dots may be gaps
        return False
    from tmpredict.io.readers.label_lines import comes_in_runs, is_topology

    is_typed = b" | " in header and len(lines) == 2 and comes_in_runs(labels, 8)
    return (is_topology(labels) or is_typed) and not comes_in_runs(sequence)


def _alignment_format(text: TextInput) -> str | None:
    """FASTA is plainly an alignment if it has gaps or insertions, and its rows are equally long."""
    head = text.peek(_ALIGNMENT_HEAD_BYTES)
    entries = (b"\n" + head).split(b"\n>")[1 : -1 if len(head) == _ALIGNMENT_HEAD_BYTES else None]
    rows = [b"".join(entry.partition(b"\n")[2].split()).rstrip(b"\x00") for entry in entries]
    if len(rows) < 2:
        return None
    if len(set(map(len, rows))) == 1:
        return "aligned-fasta" if any(b"-" in row or b"." in row[:-1] for row in rows) else None
    widths = {len(re.sub(rb"[a-z.]+", b"", row)) for row in rows}
    return "a3m" if len(widths) == 1 and 0 not in widths else None
