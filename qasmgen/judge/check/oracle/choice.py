"""Chooses the oracle, which gives the true columns of Q, for each kind of model."""

from qasmgen.judge.check.oracle.columns import Oracle
from qasmgen.judge.check.oracle.formulas import FormulaOracle
from qasmgen.judge.check.oracle.matrices import HastingsOracle, MatrixOracle, UnitaryProposalOracle
from qasmgen.judge.check.oracle.moves import MovesOracle
from qasmgen.judge.check.oracle.scans import ScanOracle
from qasmgen.model.chain import Chain, ListedProposal, MatrixChain, Scan
from qasmgen.model.formula import Formula
from qasmgen.model.moves import Moves


def oracle_for(model: Chain | Formula) -> Oracle:
    """The oracle that gives columns of this model's matrix."""
    if isinstance(model, Formula):
        return FormulaOracle(model)
    if isinstance(model, MatrixChain):
        return MatrixOracle(model)
    if isinstance(model.proposal, Moves):
        return MovesOracle(model, model.proposal)
    if isinstance(model.proposal, Scan):
        return ScanOracle(model)
    if isinstance(model.proposal, ListedProposal):
        return HastingsOracle(model, model.proposal)
    return UnitaryProposalOracle(model, model.proposal)
