"""What was odd about the input, gathered for one summary at the end of a run."""

from collections import Counter
from dataclasses import dataclass, field

from tmpredict import limits

_EXAMPLES = 3
_EXAMPLE_LENGTH = 60


@dataclass
class Tally:
    """How often something was seen, and the first few names."""

    count: int = 0
    examples: list[str] = field(default_factory=list)

    def add(self, name: str) -> None:
        self.count += 1
        if len(self.examples) < _EXAMPLES and name not in self.examples:
            self.examples.append(name)

    def describe(self, noun: str) -> str:
        """Such as "5 records (a, b, c, ...)"."""
        names = [name[:_EXAMPLE_LENGTH] + "..." * (len(name) > _EXAMPLE_LENGTH) for name in self.examples]
        more = ["..."] * (self.count > len(names) == _EXAMPLES)
        return f"{_counted(self.count, noun)} ({', '.join(names + more)})"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


class InputNotes:
    """Filled by the readers. Its size does not grow with the input."""

    def __init__(self) -> None:
        self.bytes_read = 0  # as stored, so that it can be set against the size of the files
        self.skipped_folders = Tally()
        self.empty_files = Tally()
        self.unfinished = Tally()
        self.skipped_titles = Tally()
        self.repeated_ids = Tally()
        self.unnamed = Tally()
        self.joined_headers = Tally()
        self.label_lines = Tally()
        self.word_lines = Tally()
        self.lost_headers = Tally()
        self.doubtful_lines = Tally()
        self.joined_lines = Tally()
        self.lists = Tally()
        self.complexes = Tally()
        self.sequence_in_header = Tally()
        self.read_literally = Tally()
        self.guessed_headers = Tally()
        self.unread_columns = Tally()
        self.skipped_sheets = Tally()
        self.chain_gaps = Tally()
        self.unended_structures = Tally()
        self.with_strays = Tally()
        self.stray_symbols: Counter[str] = Counter()
        self.with_gaps = Tally()
        self.gaps = 0
        self.nucleotides = Tally()
        self.untranslated = Tally()
        self.without_profile = Tally()
        self.without_labels = Tally()
        self.unused_scores = Tally()
        self._id_hashes: set[int] = set()
        self._ids_overflowed = False

    def see_id(self, record_id: str) -> None:
        key = hash(record_id)
        if key in self._id_hashes:
            self.repeated_ids.add(record_id)
        elif len(self._id_hashes) < limits.TRACKED_IDS:
            self._id_hashes.add(key)
        else:
            self._ids_overflowed = True

    def messages(self) -> list[str]:
        """One sentence for each kind of oddity that was seen."""
        strays = f"{_counted(self.stray_symbols.total(), 'stray symbol')} ({' '.join(self.stray_symbols)})"
        scope = f"; only repeats of the first {limits.TRACKED_IDS:,} ids are counted" * self._ids_overflowed
        alignment_hint = "; to read an alignment as one protein, give --input-format"
        literal_hint = "; if it is residues, give --input-format fasta"
        list_hint = "; give each protein a header, or give --input-format lines for one a line"
        column_hint = "; the first that is named 'sequence' is chosen"
        sentences = [
            (self.empty_files, "file", "no sequences in ", ""),
            (self.skipped_folders, "folder", "only the top of a directory is read, and not ", ""),
            (self.unfinished, "file", "the K and Lambda table is missing in ", "; is the PSSM cut off?"),
            (self.skipped_titles, "file", "text above the first header was taken for a title in ", ""),
            (self.repeated_ids, "record", "repeated id in ", f"; all are kept{scope}"),
            (self.unnamed, "record", "a name was made up for the empty header of ", ""),
            (self.joined_headers, "record", "the header starts in the middle of a line in ", ""),
            (self.label_lines, "record", "lines of labels below the sequence were left out of ", ""),
            (self.word_lines, "place", "a line of words was left out in ", literal_hint),
            (
                self.lost_headers,
                "place",
                "a line of words was taken for a header without '>' in ",
                literal_hint,
            ),
            (self.doubtful_lines, "place", "what may be words or labels was read as residues in ", ""),
            (self.joined_lines, "place", "a second protein may start, but was joined on, in ", list_hint),
            (
                self.lists,
                "file",
                "each line was taken for a protein in ",
                "; if they are one, give it a header",
            ),
            (self.complexes, "record", "chains joined by ':' became ID_1, ID_2 and so on for ", ""),
            (self.sequence_in_header, "record", "the sequence was taken from the header's line in ", ""),
            (self.read_literally, "record", "what may not be one protein was read as one in ", ""),
            (self.guessed_headers, "place", "a row was taken for the names of the columns in ", ""),
            (self.unread_columns, "column", "one column of sequences was read, and not ", column_hint),
            (self.skipped_sheets, "sheet", "no sequences were found in ", ""),
            (
                self.chain_gaps,
                "chain",
                "residues without atoms became X in ",
                "; better give the full sequence",
            ),
            (self.unended_structures, "file", "no END follows the atoms in ", "; is the structure cut off?"),
            (self.with_strays, "record", f"{strays} read as unknown residues in ", ""),
            (self.with_gaps, "record", f"{_counted(self.gaps, 'gap')} (-) removed from ", alignment_hint),
            (self.nucleotides, "record", "the sequence looks like nucleotides in ", "; translate it first"),
            (self.untranslated, "coding sequence", "no translation is given for ", "; left out"),
            (
                self.without_profile,
                "record",
                "the model expects a profile, but got a single sequence for ",
                "",
            ),
            (self.without_labels, "file", "there are no labels in ", "; they are taken as unknown"),
            (self.unused_scores, "id", "the scores match no record for ", ""),
        ]
        return [f"{start}{tally.describe(noun)}{end}" for tally, noun, start, end in sentences if tally.count]
