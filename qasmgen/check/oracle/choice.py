"""The oracle for each kind of model."""

from qasmgen.chains.chain import Chain, MatrixChain, Scan
from qasmgen.chains.formula import Formula
from qasmgen.chains.moves import Moves
from qasmgen.check.heat_bath.oracle import ScanOracle
from qasmgen.check.oracle.columns import Oracle
from qasmgen.check.oracle.formulas import FormulaOracle
from qasmgen.check.oracle.matrices import MatrixOracle, UnitaryProposalOracle
from qasmgen.check.oracle.moves import MovesOracle


def oracle_for(model: Chain | Formula) -> Oracle:
    if isinstance(model, Formula):
        return FormulaOracle(model)
    if isinstance(model, MatrixChain):
        return MatrixOracle(model)
    if isinstance(model.proposal, Moves):
        return MovesOracle(model, model.proposal)
    if isinstance(model.proposal, Scan):
        return ScanOracle(model)
    return UnitaryProposalOracle(model, model.proposal)
