"""What the first bytes of a file say about how it is stored."""

import codecs
import os
import re

SIGNATURE_BYTES = 512
BGZF_BLOCK_BYTES = 1 << 16  # at most
_BGZF_HEADER = rb"(?s)\x1f\x8b\x08\x04.{6}\x06\x00BC\x02\x00(..)"  # it ends in the block's size, less 1
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_CONTROL_BYTES = bytes([*range(2, 9), *range(14, 26), *range(28, 32)])  # NCBI headers use 1, and DOS 26

_SAVE_AS_TEXT = "Save it as plain text"
_SAVE_AS_TABLE = "Save it as CSV or tab-separated text, or as FASTA if it holds sequences"
_OFFICE_KINDS = {
    **dict.fromkeys((".doc", ".docx"), f"a Word document. {_SAVE_AS_TEXT}"),
    **dict.fromkeys((".odt", ".pages"), f"a word processor's document. {_SAVE_AS_TEXT}"),
    ".numbers": f"a spreadsheet of Numbers. {_SAVE_AS_TABLE}",
}
_KINDS = {
    b"{\\rtf": f"a rich text (RTF) document. {_SAVE_AS_TEXT}",
    b"%PDF-": "a PDF document, not plain text",
    b"\x89PNG": "a PNG image, not text",
    b"\xff\xd8\xff": "a JPEG image, not text",
    b"BAM\x01": "a BAM file of reads, not protein sequences",
    b"CRAM\x03": "a CRAM file of reads, not protein sequences",
    b"\x89HDF": "an HDF5 file, not text",
    b"\x93NUMPY": "a NumPy array, not text",
    b"PAR1\x15": "a Parquet table, not text",
    b"SQLite format": "an SQLite database, not text",
    b"\x7fELF": "a program, not text",
    b"\t\x00\x00\x00\x0eSnapGene": "a SnapGene file. Export the protein as FASTA",
    b"7z\xbc\xaf": "a 7-Zip archive. Unpack it first",
    b"Rar!\x1a": "a RAR archive. Unpack it first",
}


def compression(head: bytes) -> str | None:
    """The compression method, by xopen's name for it."""
    if head.startswith(b"\x1f\x8b"):
        return "gz"
    if head.startswith(b"BZh") and head[3:4].isdigit():
        return "bz2"
    if head.startswith(b"\xfd7zXZ\x00"):
        return "xz"
    if head.startswith((b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18")):  # pzstd starts with a skippable frame
        return "zst"
    return None


def is_bgzf(head: bytes) -> bool:
    return bool(re.match(_BGZF_HEADER, head))


def ends_in_bgzf_data(tail: bytes) -> bool:
    """Whether a whole block of BGZF comes last, and is not empty."""
    ends = (
        found.start() + int.from_bytes(found[1], "little") + 1 for found in re.finditer(_BGZF_HEADER, tail)
    )
    return len(tail) in ends and not tail.endswith(bytes(4))  # the size of the block's content


def is_workbook(head: bytes, suffix: str) -> bool:
    if not head.startswith((_ZIP, _OLD_OFFICE)):
        return False
    head = head[: 8 * SIGNATURE_BYTES]
    return suffix in _WORKBOOKS or bool(re.search(rb"\x00xl/|opendocument\.spreadsheet", head))


def is_tar(head: bytes) -> bool:
    return head[257:263] in (b"ustar\x00", b"ustar ") and b"\x00" in head[:157]


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, known by the byte-order mark or by the zero byte in each ASCII character."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = head[0:SIGNATURE_BYTES:2], head[1:SIGNATURE_BYTES:2]
    for encoding, low, high in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if 2 * high.count(0) > len(high) > 1 and 0 not in low and not has_control_bytes(low):
            return encoding
    return None


def has_control_bytes(text: bytes) -> bool:
    """Whether there are more than a slip of the keyboard would leave."""
    return len(text) - len(text.translate(None, _CONTROL_BYTES)) > 2 or bytes(4) in text


def binary_kind(head: bytes, name: str) -> str | None:
    """What a file is that is not plain text, with advice."""
    head = head[: 8 * SIGNATURE_BYTES]
    suffix = os.path.splitext(name)[1].lower()
    if head.startswith(_ZIP):
        if b"word/" in head:
            suffix = ".docx"
        return _OFFICE_KINDS.get(
            suffix, "a zip archive, or a Word or Excel file. Unpack it, or save it as text"
        )
    if head.startswith(_OLD_OFFICE):
        return _OFFICE_KINDS.get(suffix, f"a Word or Excel file. {_SAVE_AS_TEXT}")
    if is_tar(head):
        return "a tar archive. Unpack it first"
    for signature, kind in _KINDS.items():
        if head.startswith(signature):
            return kind
    # MMseqs2 ends each entry of its text databases with a newline and a zero byte.
    if 0 in head.replace(b"\n\x00", b"") or has_control_bytes(head):
        return "binary data, not text"
    return None
