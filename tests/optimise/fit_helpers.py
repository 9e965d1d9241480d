from adjoint_dsmc.calibration.fit import FitRequest, fit, read_input
from adjoint_dsmc.calibration.options import FitOptions


def requested(path, keys):
    return FitRequest(read_input(FitOptions.from_keys(path, **keys)))


def fit_file(path, keys, **listeners):
    return fit(requested(path, keys), **listeners)
