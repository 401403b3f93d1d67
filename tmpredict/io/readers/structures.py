"""The protein chains of a PDB or mmCIF file: as declared, or else as the first model's atoms have them."""

import io
import math
import re
import threading
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from Bio import SeqIO
from Bio.Data.PDBData import protein_letters_3to1, protein_letters_3to1_extended
from Bio.PDB.MMCIF2Dict import MMCIF2Dict
from Bio.PDB.PDBParser import PDBParser

from tmpredict.files.text import TextInput
from tmpredict.io.readers.biopython import parsing
from tmpredict.io.readers.notes import InputNotes
from tmpredict.io.readers.residues import ReadOptions, build_record
from tmpredict.records import Record

# Force fields name a residue by its protonation. In the PDB, some of these names are other molecules.
_FORCE_FIELD_NAMES = {
    **dict.fromkeys(("HSD", "HSE", "HSP", "HID", "HIE", "HIP"), "H"),
    **{"CYX": "C", "CYM": "C", "ASH": "D", "GLH": "E", "LYN": "K"},
}
_ATOM = re.compile(r".{22}[ 0-9-]{3}[0-9].{4}[ 0-9.-]{24}")
_BOND_LENGTH = 4.3  # in ångströms, at most, between the alpha carbons of neighbours
_LONGEST_GAP = 10_000
_PARSER_LOCK = threading.Lock()  # PDBParser swaps the global filters of warnings


class _Residue(NamedTuple):
    name: str
    number: int
    is_hetero: bool
    position: tuple[float, ...]  # of the alpha carbon


class _Chain(NamedTuple):
    name: str
    sequence: str
    description: str = ""
    has_gaps: bool = False


def read_structure(text: TextInput, options: ReadOptions, notes: InputNotes) -> Iterator[Record]:
    """A chain is named after the file: FILE_A."""
    for chain in _pdb_chains(text, notes) if options.format == "pdb" else _mmcif_chains(text):
        if chain.sequence.strip("X"):  # nucleic acids come out as nothing but X
            record_id = "_".join([text.record_name, *chain.name.split()])
            if chain.has_gaps:
                notes.chain_gaps.add(record_id)
            yield build_record(record_id, chain.sequence.encode(), chain.description, options, notes)


def _pdb_chains(text: TextInput, notes: InputNotes) -> Iterator[_Chain]:
    """Only the lines that are needed are held. Joined files are read one by one."""
    declared: list[str] = []
    atoms: list[str] = []
    in_later_model = in_atoms = False
    for number, line in enumerate(text.lines(), 1):
        kind = line[:6].strip()
        if kind in ("SEQRES", "DBREF"):
            declared.append(line + "\n")
        elif kind == "ENDMDL":
            in_later_model = True
        elif kind == "END":
            yield from _pdb_entry(text, declared, atoms)
            declared, atoms, in_later_model = [], [], False
        elif not in_later_model and (kind == "TER" or (_is_atom(line) and line[12:16].strip() == "CA")):
            if kind != "TER" and not _ATOM.match(line):
                raise text.error(
                    "the atom lacks its residue number or coordinates, or they are misplaced", number
                )
            atoms.append(line)
        in_atoms = _is_atom(line) if kind else in_atoms
    if in_atoms and not declared and not in_later_model:
        notes.unended_structures.add(text.name)
    yield from _pdb_entry(text, declared, atoms)


def _is_atom(line: str) -> bool:
    return line.startswith(("ATOM  ", "HETATM"))


def _pdb_entry(text: TextInput, declared: list[str], atoms: list[str]) -> list[_Chain]:
    chains = _declared_chains(text, declared) if declared else []
    known = {chain.name for chain in chains}
    for lines in _pdb_segments(atoms):
        if lines[0][21] not in known:
            chains.append(_chain_of(_chain_name(lines[0]), _parsed(text, lines)))
    return chains


def _declared_chains(text: TextInput, lines: list[str]) -> list[_Chain]:
    with parsing(text, "PDB"):
        entries = list(SeqIO.parse(io.StringIO("".join(lines)), "pdb-seqres"))
        lengths = {line[11]: int(line[13:17]) for line in lines if line.startswith("SEQRES")}
    chains = []
    for entry in entries:
        name = entry.annotations["chain"]
        if len(entry) < lengths[name]:
            raise text.error(f"SEQRES lists {len(entry)} of the {lengths[name]} residues of chain {name}")
        chains.append(_Chain(name, str(entry.seq), entry.description if entry.dbxrefs else ""))
    return chains


def _pdb_segments(atoms: list[str]) -> Iterator[list[str]]:
    """The lines of each chain. Biopython alone would drop one that has another's name and numbers."""
    lines: list[str] = []
    numbers: set[str] = set()
    for line in atoms:
        if lines and _ends_chain(line, lines[-1], numbers):
            yield lines
            lines, numbers = [], set()
        if _is_atom(line):
            lines.append(line)
            numbers.add(line[22:27])
    if lines:
        yield lines


def _ends_chain(line: str, previous: str, numbers: set[str]) -> bool:
    if not _is_atom(line):
        return previous[21] == " "  # a chain that has a name may go on after TER, which also marks breaks
    is_repeat = line[22:27] in numbers and line[22:27] != previous[22:27]
    return is_repeat or _chain_name(line) != _chain_name(previous)


def _chain_name(line: str) -> str:
    """Or else that of the segment."""
    return line[21].strip() or line[72:76].strip()


def _parsed(text: TextInput, lines: list[str]) -> list[_Residue]:
    with _PARSER_LOCK, parsing(text, "PDB"):
        structure = PDBParser().get_structure("", io.StringIO("\n".join(lines)))
        return [
            _Residue(residue.resname, residue.id[1], residue.id[0] != " ", tuple(map(float, atom.coord)))
            for residue in structure.get_residues()
            for atom in list(residue)[:1]
        ]


def _mmcif_chains(text: TextInput) -> Iterator[_Chain]:
    for block in _mmcif_blocks(text):
        with parsing(text, "mmCIF"):
            items = MMCIF2Dict(io.StringIO("\n".join(block)))
            chains = list(_entity_chains(items)) or list(_atom_site_chains(items))
        yield from chains


def _mmcif_blocks(text: TextInput) -> Iterator[list[str]]:
    """The lines of each data block, less most atoms but the alpha carbons."""
    block: list[str] = []
    atom_columns = 0
    for line in text.lines():
        if line.startswith("data_"):
            if block:
                yield block
            block, atom_columns = [line], 0
        elif block:
            atom_columns += line.lstrip().startswith("_atom_site.")
            cells = line.split() if line.startswith(("ATOM", "HETATM")) else []
            if len(cells) != atom_columns or "CA" in cells or not cells:
                block.append(line)
    if not block:
        raise text.error("this is not mmCIF text: no line starts with 'data_'")
    yield block


def _entity_chains(items: dict[str, list[str]]) -> Iterator[_Chain]:
    keys = ("entity_id", "type", "pdbx_strand_id", "pdbx_seq_one_letter_code_can")
    columns = [items.get(f"_entity_poly.{key}", []) for key in keys]
    if not all(columns) or {"?", "."} & {*columns[2], *columns[3]}:
        return
    names = dict(zip(items.get("_entity.id", []), items.get("_entity.pdbx_description", []), strict=False))
    for entity, kind, strands, sequence in zip(*columns, strict=True):
        if kind.startswith("polypeptide"):
            for strand in strands.split(","):
                yield _Chain(strand, sequence, " ".join(names.get(entity, "").strip("?.").split()))


def _atom_site_chains(items: dict[str, list[str]]) -> Iterator[_Chain]:
    def column(*keys: str) -> list[str] | None:
        return next(filter(None, (items.get(f"_atom_site.{key}") for key in keys)), None)

    def required(*keys: str) -> list[str]:
        if (found := column(*keys)) is None:
            raise ValueError(f"there is neither a sequence nor _atom_site.{keys[0]}")
        return found

    atoms = required("label_atom_id", "auth_atom_id")
    unset = [""] * len(atoms)
    models = column("pdbx_PDB_model_num") or unset
    rows = zip(
        zip(atoms, models, strict=True),
        required("auth_asym_id", "label_asym_id"),
        zip(required("auth_seq_id", "label_seq_id"), column("pdbx_PDB_ins_code") or unset, strict=True),
        required("label_comp_id", "auth_comp_id"),
        column("group_PDB") or unset,
        zip(*(required(f"Cartn_{axis}") for axis in "xyz"), strict=True),
        strict=True,
    )
    chains: dict[str, list[_Residue]] = {}
    alpha_carbons = (row[1:] for row in rows if row[0] == ("CA", models[0]))
    for (chain, (number, _)), locations in groupby(alpha_carbons, lambda row: row[:2]):
        *_, name, group, position = next(locations)
        if name != "CA":  # calcium
            residue = _Residue(name, int(number), group == "HETATM", tuple(map(float, position)))
            chains.setdefault(chain, []).append(residue)
    return (_chain_of(name, residues) for name, residues in chains.items())


def _chain_of(name: str, residues: Iterable[_Residue]) -> _Chain:
    """Where the chain is broken, each number that is skipped stands for an unknown residue."""
    letters: list[str] = []
    kept: list[_Residue] = []
    has_gaps = False
    for residue in residues:
        is_bonded = bool(kept) and math.dist(kept[-1].position, residue.position) <= _BOND_LENGTH
        letter = protein_letters_3to1_extended.get(residue.name)
        if not residue.is_hetero:
            letter = _FORCE_FIELD_NAMES.get(residue.name) or letter or "X"
        elif not is_bonded and (not letter or residue.name in protein_letters_3to1):
            continue  # a ligand, such as calcium or free glutamate
        if kept and not is_bonded and (skipped := residue.number - kept[-1].number - 1) > 0:
            letters.append("X" * min(skipped, _LONGEST_GAP))
            has_gaps = True
        letters.append(letter or "X")
        kept.append(residue)
    if all(residue.is_hetero for residue in kept):
        return _Chain(name, "")
    return _Chain(name, "".join(letters), f"residues {kept[0].number}-{kept[-1].number}", has_gaps)
