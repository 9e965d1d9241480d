"""Where the public names live."""

from .gradients.adjoint_dsmc import AdjointDsmc as AdjointDsmc
from .gradients.api import gradient as gradient
from .gradients.dsmc_type import DsmcType as DsmcType
from .gradients.finite_difference import FiniteDifference as FiniteDifference
from .gradients.grid import Grid as Grid
from .gradients.moment_adjoint import MomentAdjoint as MomentAdjoint
from .optimise.problem import Problem as Problem
from .physics.custom_law import CustomLaw as CustomLaw
from .physics.exact import exact_gradient as exact_gradient
from .physics.exact import exact_value as exact_value
from .physics.gas import MaxwellGas as MaxwellGas
from .physics.gaussian import Gaussian as Gaussian
from .physics.objective import LeastSquares as LeastSquares
from .physics.objective import Objective as Objective
from .physics.observables import Moment as Moment
from .physics.observables import Observable as Observable
from .physics.observables import Polynomial as Polynomial
from .physics.samples import Samples as Samples
from .physics.vss import VSSGas as VSSGas
from .replicas.estimate import estimate as estimate
from .run.forward import Run as Run
from .run.forward import open_run as open_run
from .run.forward import simulate as simulate
from .run.forward import value as value
