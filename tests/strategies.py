"""What the property tests draw. Every number is drawn, so a failure shrinks to a small table.

test_strategies.py shows that they reach the degenerate cases.
"""

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from scipy.linalg import block_diag

from tables import SOLVERS, STORAGES, Way

ways = st.builds(
    Way,
    st.sampled_from(list(STORAGES)),
    st.sampled_from(SOLVERS),
    st.sampled_from([1, 2, 3]),
    st.sampled_from(["baseline", "avx2", "avx512"]),
)
gammas = st.sampled_from([1.0, 0.0]) | st.floats(0, 1)
seeds = st.integers(0, 2**32)


def effort(share):
    """A share of the profile's examples. A fixed number would not grow under `make explore`."""
    return settings(max_examples=round(share * settings.default.max_examples))


def _rows(row, least, most):
    return st.lists(row, min_size=least, max_size=most)


def _mixture(*parts):
    """Each part is a weight and a strategy. Hypothesis favours those with many separate draws."""
    return st.sampled_from([own for weight, own in parts for _ in range(weight)]).flatmap(
        lambda own: own
    )


def byte_matrices(rows, columns):
    """Numbers from 0 to 255. One draw gives them all, and each still shrinks towards 0."""
    return st.binary(min_size=rows * columns, max_size=rows * columns).map(
        lambda cells: np.frombuffer(cells, np.uint8).reshape(rows, columns).astype(np.int64)
    )


@st.composite
def _large_byte_matrices(draw, rows, columns):
    """Too many cells to draw singly: a product of drawn factors, scrambled by a modulus."""
    return draw(byte_matrices(rows, 2)) @ draw(byte_matrices(2, columns)) % 251


def _as_counts(cells):
    """From bytes: over a third are 0, and a few reach 30."""
    return np.floor((cells / 96) ** 3.5)


def _occupy(cells):
    table = np.array(cells, dtype=float)
    table[0, 0] += not table.any()  # A table of zeros is refused.
    return table


@st.composite
def _small(draw, least=2, most=7):
    width = draw(st.integers(least, most))
    return _occupy(draw(_rows(_rows(st.integers(0, 12), width, width), least, most)))


@st.composite
def _large(draw, cells, rows, columns):
    """With a gradient, so that the first axes stand apart."""
    rows, columns = (draw(st.sampled_from(range(2, most + 1))) for most in (rows, columns))
    nearness = 1 - np.abs(np.linspace(0, 1, rows)[:, None] - np.linspace(0, 1, columns))
    gradient = np.ceil(draw(st.integers(1, 9)) * nearness**4 + 1e-9)
    return _occupy(_as_counts(draw(cells(rows, columns))) * gradient)


@st.composite
def _tied(draw):
    """Equal blocks down the diagonal, and equal ones off it, repeat singular values."""
    block, copies = draw(_small(1, 3)), draw(st.integers(3, 7))
    return np.kron(draw(st.integers(1, 5)) * np.eye(copies) + draw(st.integers(0, 2)), block)


@st.composite
def _deficient(draw):
    """Rows that mix one or two profiles leave singular values of zero."""
    profiles = draw(_small(3))[: draw(st.integers(1, 2))]
    return _occupy(draw(_rows(_rows(st.integers(1, 5), *[len(profiles)] * 2), 3, 8)) @ profiles)


@st.composite
def _with_empty_lines(draw, tables):
    table = draw(tables)
    for axis in draw(st.lists(st.sampled_from([0, 1]), min_size=1, max_size=3)):
        table = np.insert(table, draw(st.integers(0, table.shape[axis])), 0, axis)
    return table


@st.composite
def _shuffled(draw, tables):
    table = draw(tables)
    return table[np.ix_(*(draw(st.permutations(range(n))) for n in table.shape))]


_disconnected = _shuffled(_rows(_small(1, 3), 2, 6).map(lambda blocks: block_diag(*blocks)))
_medium = _large(byte_matrices, 40, 40)
_largest = _large(_large_byte_matrices, 150, 110)
_degenerate = _small() | _disconnected | _tied() | _deficient()

#: Whole numbers, up to about 40 x 40.
count_tables = _mixture(
    (3, _degenerate), (3, _medium), (1, _with_empty_lines(_degenerate | _medium))
)
#: Also fractions, and tables that take a solver several passes.
tables = _mixture((4, count_tables), (1, _largest), (1, _largest.map(np.sqrt)))


def subsets(size):
    """Positions, in any order."""
    return st.lists(st.integers(0, size - 1), min_size=1, unique=True)


@st.composite
def with_subsets(draw, tables):
    """A table, and the options that pick some of its rows, some of its columns, both or neither."""
    table = draw(tables)
    sizes = zip(("subset_rows", "subset_columns"), table.shape, strict=True)
    return table, {name: draw(subsets(size)) for name, size in sizes if draw(st.booleans())}


@st.composite
def variables(draw, rows, least, most):
    """Columns of measurements or indicators, some constant, and some sums of earlier ones."""
    columns = np.empty((rows, 0))
    kinds = st.sampled_from(["measured"] * 5 + ["indicator", "constant", "collinear"])
    for kind in draw(st.lists(kinds, min_size=least, max_size=most)):
        if kind == "constant":
            new = np.full(rows, draw(st.integers(0, 3)))
        elif kind == "collinear" and columns.size:
            new = columns[:, 0] + draw(st.integers(0, 2)) * columns[:, -1]
        else:
            new = draw(byte_matrices(rows, 1))
            new = new % 2 if kind == "indicator" else new / 64 - 2
        columns = np.c_[columns, new]
    return columns


@st.composite
def models(draw, tables=tables, least_covariates=0):
    """A table, its predictors and its covariates."""
    table = draw(tables)
    return (
        table,
        draw(variables(len(table), 1, 6)),
        draw(variables(len(table), least_covariates, 3)),
    )


@st.composite
def _few_answers(draw):
    questions = draw(st.integers(2, 5))
    return np.array(draw(_rows(_rows(st.integers(0, 3), questions, questions), 2, 12)))


@st.composite
def _many_answers(draw, cells, respondents):
    """Each answer is partly the respondent's attitude, and partly chance."""
    levels = np.array(draw(_rows(st.integers(2, 5), 2, 9)))
    chance = draw(cells(draw(respondents), len(levels) + 1))
    return (chance[:, :1] + chance[:, 1:]) * levels // 511


@st.composite
def _separate_populations(draw):
    first = draw(_few_answers())
    return np.vstack([first, 4 + first[: draw(st.integers(1, len(first)))]])


@st.composite
def _with_a_redundant_question(draw, surveys):
    survey = draw(surveys)
    return np.c_[survey, survey[:, 0] * draw(st.booleans())]


_some_answers = _few_answers() | _many_answers(byte_matrices, st.integers(5, 60))
#: Codes from 0, respondents by questions.
small_surveys = _some_answers | _separate_populations() | _with_a_redundant_question(_some_answers)
surveys = small_surveys | _many_answers(_large_byte_matrices, st.sampled_from([60, 400, 3000]))


@st.composite
def weighted(draw, surveys):
    """A survey, and None or its respondents' weights, which recur in a long one."""
    survey = draw(surveys)
    weights = draw(st.none() | _rows(st.floats(0.05, 20), 2, 13))
    return survey, weights and np.resize(weights, len(survey))


@st.composite
def measurements(draw):
    """Positive variables that are not constant, with no ties."""
    rows = draw(st.integers(5, 40))
    variable = st.lists(st.integers(1, 12_800), min_size=rows, max_size=rows, unique=True)
    return np.transpose(draw(_rows(variable, 2, 5))) / 64
