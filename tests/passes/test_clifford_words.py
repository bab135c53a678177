import pytest

import qasmgen

pytestmark = pytest.mark.slow


def test_an_error_with_a_double_singular_value_is_measured():
    source = "bits x[2]\nenergy -0.659655*(x[0]==1 or x[1]==0) + 1.515027*(x[1]==0 or x[0]==0)"
    chain = qasmgen.loads(source, beta=0.7, accept="glauber", scan="random")
    program = qasmgen.compile(
        chain, method="spectral", emit="phase", bits=2, basis="clifford+t", precision=0.01
    )
    assert 0 < program.manifest["error"] <= 0.01
    assert qasmgen.verify(program).ok
