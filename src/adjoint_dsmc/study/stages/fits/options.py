"""An entry of the configuration as the request of a fit."""

from typing import Any

from ....calibration.fit import FitRequest, read_input
from ....calibration.options import FitOptions
from ....flows.case_keys import si_units_of
from ....support import units
from ....support.files import PathLike
from ....support.shipped import own_or_shipped
from .plan import FitKeys

NOT_QUANTITIES = ("case", "gas", "free", "bounds")


def request_for(file: PathLike, keys: FitKeys, seed: int | None = None, threads: int | None = None) -> FitRequest:
    given = {"replicas": False} | keys.model_dump(exclude_none=True)
    in_si = {key: value if key in NOT_QUANTITIES else _in_si(key, value) for key, value in given.items()}
    if keys.case:
        in_si["case"] = str(own_or_shipped(keys.case))
    return FitRequest(read_input(FitOptions.from_keys(file, seed=seed, threads=threads, **in_si)))


def _in_si(key: str, value: Any) -> Any:
    if isinstance(value, list):
        return [_in_si(key, item) for item in value]
    return units.number_in(si_units_of(key), key, value) if isinstance(value, str) else value
