"""`coreg --partners` on real tumours, where proteins have partners of their own."""

import numpy as np
import pytest
from program import PROGRAM

from benchmarks.calibration.partners import Study, groups_with_partner, hide, recovered
from benchmarks.harness.bench import Bench


@pytest.mark.many_draws
def test_random_groups_get_no_partner_and_hidden_members_stay(shared, tmp_path):
    study = Study(Bench(PROGRAM.parent, shared, tmp_path), "tumours")
    random = np.random.default_rng(5)
    cases = hide(random, study.coherent(5, 9))
    result = study.search([*cases, *study.plain(random, [4] * 100)], 30)
    drawn, hidden = range(len(cases), len(cases) + 100), dict(enumerate(cases.values()))
    assert groups_with_partner(result, "q", drawn).value <= 0.07
    assert groups_with_partner(result, "q_normal", drawn).value > 0.3
    assert (
        recovered(result, "q", hidden).count
        >= 0.85 * recovered(result, "q_normal", hidden).count
        > 10
    )
