"""Which libraries a run uses. Nothing of the search is imported unless there is one."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from tmpredict.errors import UsageError, unknown_name
from tmpredict.files import PathLike
from tmpredict.model.model import Model

if TYPE_CHECKING:
    from tmpredict.families.prior import FamilyPrior

SEARCHES = ("fast", "exhaustive")


class FamilyOptions(NamedTuple):
    libraries: Sequence[PathLike] = ()  # names or paths, beside the model's own library
    no_families: bool = False  # leave out the model's own
    search: str = SEARCHES[0]

    def prior(self, model: Model) -> "FamilyPrior | None":
        if self.search not in SEARCHES:
            raise unknown_name("search", self.search, SEARCHES)
        own = None if self.no_families else model.spec.families
        if not own and not self.libraries:
            if self.search != SEARCHES[0]:
                raise UsageError(f"--search {self.search} needs a library: name one with --families")
            return None
        from tmpredict.families.library import library_path, load_library
        from tmpredict.families.prior import FamilyPrior

        FamilyPrior.check(model)
        paths = [*([library_path(own, model.folder)] if own else []), *map(library_path, self.libraries)]
        distinct = {os.path.realpath(path): path for path in paths}.values()
        return FamilyPrior([load_library(path) for path in distinct], self.search == "exhaustive")


OWN_FAMILIES = FamilyOptions()
NO_FAMILIES = FamilyOptions(no_families=True)
