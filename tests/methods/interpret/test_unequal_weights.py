"""A description's summary says when unequal weights make its p-values too small."""

import numpy as np
import pytest

import chimap
from tables import answers

SURVEY, AGES = answers(80, 5), {"age": np.arange(80.0)}


@pytest.mark.parametrize(
    "describe",
    [
        lambda weights, **rule: chimap.describe_axes(
            chimap.mca(SURVEY, weights=weights), AGES, **rule
        ),
        lambda weights, **rule: chimap.describe_groups(SURVEY[:, 0], AGES, weights=weights, **rule),
    ],
    ids=["axes", "groups"],
)
def test_the_summary_gives_the_effective_share_of_the_rows(describe, tmp_path):
    weights = np.tile([1.0, 3.0], 40)  # Kish's share is 2² / 5.
    describe(weights).save(tmp_path / "saved.npz")
    assert "count as 80% as many" in chimap.load(tmp_path / "saved.npz").summary()
    assert "unequal" not in describe(weights, sample_size="effective").summary()
    assert "unequal" not in describe(np.full(80, 7.0)).summary()
