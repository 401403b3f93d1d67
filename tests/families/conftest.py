import pytest
from made_up_families import CARRIER, CHANNEL, labelled, library_of, relative


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    """The path of a library with the families `carrier` and `channel`."""
    path = tmp_path_factory.mktemp("families") / "made-up.families"
    others = [relative(sequence, seed) for sequence, _ in (CARRIER, CHANNEL) for seed in range(8)]
    library_of([labelled("carrier", *CARRIER), labelled("channel", *CHANNEL)], others).save(path)
    return path
