from problems._solvers.interval import minimize_on_interval
from problems._solvers.rectangle import minimize_on_rectangle
from problems._general.minimize import minimize
from problems._theorems.derivation import derive
from problems._theorems.proof import prove
from problems._theorems.formulas import formulas
from problems._general.pseudoquadratic import minimize_pseudoquadratic
from problems._general.rating import rate
