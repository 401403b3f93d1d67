import io

import pytest
from Bio.PDB import MMCIFIO, PDBParser

from tmpredict.errors import FileError

SEQRES = "SEQRES   1 A    5  GLY MET MSE LYS THR\nSEQRES   1 D    2   DA  DT\n"
ENTITIES = """\
data_toy
#
loop_
_entity.id
_entity.pdbx_description
1 'Toy channel'
2 DNA
loop_
_entity_poly.entity_id
_entity_poly.type
_entity_poly.pdbx_seq_one_letter_code_can
_entity_poly.pdbx_strand_id
1 polypeptide(L)
;MKTLL
VAG
;
A,B
2 polydeoxyribonucleotide ACGT C
"""


def atoms(names, chain="A", first=1, x=0.0, kind="ATOM"):
    """Residues in a row, each bonded to the next."""
    return "".join(
        f"{kind:6}{1:5}  {atom:3} {name:>3} {chain}{first + index:4}    "
        f"{x + 3.8 * index:8.3f}{0:8.3f}{0:8.3f}  1.00 90.00           {atom[0]}\n"
        for index, name in enumerate(names.split())
        for atom in ("N", "CA")
    )


def as_mmcif(pdb):
    writer, text = MMCIFIO(), io.StringIO()
    writer.set_structure(PDBParser(QUIET=True).get_structure("toy", io.StringIO(pdb)))
    writer.save(text)
    return text.getvalue()


@pytest.fixture(params=[str, as_mmcif], ids=["pdb", "mmcif"])
def stored(request):
    return request.param


def test_each_chain_of_the_first_model(files, stored):
    model = atoms("MET LYS THR") + "TER\n" + atoms("SER HSE UNK GLU", "B", 25)
    text = f"MODEL        1\n{model}ENDMDL\nMODEL        2\n{model}ENDMDL\nEND\n"
    records = files.read(stored(text), "toy.txt")
    assert [(record.id, record.sequence, record.description) for record in records] == [
        ("toy_A", "MKT", "residues 1-3"),
        ("toy_B", "SHXE", "residues 25-28"),
    ]
    assert files.summary == ""


def test_modified_residues_count_but_ligands_do_not(files, stored):
    chain = atoms("MSE", kind="HETATM") + atoms("LYS THR", first=2, x=3.8)
    ligands = atoms("GLU", first=300, x=50, kind="HETATM") + atoms("CA", first=301, x=70, kind="HETATM")
    assert files.pairs(stored(chain + ligands + "END\n")) == [("input_A", "MKT")]


def test_break_in_a_chain_is_filled_but_a_jump_of_numbers_is_not(files, stored):
    text = atoms("MET LYS") + atoms("THR", first=1001, x=7.6) + atoms("SER", first=1005, x=30)
    assert files.pairs(stored(text + "END\n")) == [("input_A", "MKTXXXS")]
    assert "without atoms became X in 1 chain (input_A)" in files.summary


@pytest.mark.parametrize(("between", "first"), [("", 1), ("TER\n", 3)])
def test_chains_without_names_stay_apart(files, between, first):
    text = atoms("MET LYS", " ") + between + atoms("SER GLU", " ", first) + "END\n"
    assert files.pairs(text) == [("input", "MK"), ("input", "SE")]


def test_declared_sequence_wins_over_the_atoms(files):
    text = SEQRES + atoms("MET") + atoms("SER GLU", "B") + "END\n"
    assert files.pairs(text * 2) == [("input_A", "GMMKT"), ("input_B", "SE")] * 2
    records = files.read(ENTITIES * 2)
    assert [(record.id, record.sequence, record.description) for record in records] == [
        ("input_A", "MKTLLVAG", "Toy channel"),
        ("input_B", "MKTLLVAG", "Toy channel"),
    ] * 2


def test_atoms_without_an_end_are_reported(files):
    assert files.pairs(atoms("MET LYS")) == [("input_A", "MK")]
    assert "is the structure cut off?" in files.summary


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (atoms("MET LYS")[:-40], {}, "line 4: the atom lacks"),
        (SEQRES.replace(" 5 ", " 9 "), {}, "SEQRES lists 5 of the 9 residues of chain A"),
        (ENTITIES[:-45], {}, "this is not valid mmCIF text"),
        (as_mmcif(atoms("MET LYS"))[:-30], {}, "this is not valid mmCIF text"),
        (">a\nMK\n", {"format": "mmcif"}, "this is not mmCIF text"),
        (SEQRES, {"format": "fasta"}, "this seems to be a structure"),
    ],
    ids=range(6),
)
def test_faults(files, text, options, message):
    with pytest.raises(FileError, match=f"input.txt: {message}"):
        files.read(text, **options)
