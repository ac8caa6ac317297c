"""The public names, which are kept for good. Each is in the manual, and nothing else is public."""

import inspect
import operator
import re
import shutil
import subprocess
import sys
import zlib
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from types import FunctionType

import pytest

import chimap
from chimap import estimators, recode, reference
from tables import T, answers, labelled, transect

DOCS = Path(__file__).parents[2] / "docs"
MODULES = {
    "chimap": """Anova Batch Bootstrap Chi2Test ChimapWarning Constrained ConvergenceError
        Diagnostics Ellipses InputError MultipleOrdination Ordination PermutationTest Points
        Replicates Table Transition anova bootstrap ca ca_batch ca_raw cca chi2_test
        distance_contributions distances estimators expected jca load lra mca nsca permutation_test
        plot profiles read_table recode reference residual_operator residuals transition
        ca_freeman_tukey tl Detrended FittedVariables Partition Selection dca fit_variables
        orderings partition_variation select_predictors Clusters Description GroupedOrdination
        MixedOrdination Point class_mca cluster describe_axes describe_groups famd group_ellipses
        mfa specificities read_variables""",
    "recode": """Recoded burt crisp crosstab double_rankings double_ranks double_ratings
        double_standardized fuzzy indicator join paired_comparisons similarity downweight""",
    "plot": """animate_coding animate_transition contributions distance_contributions heatmap
        margins null_distribution ordination scree triplot detrended fitted_variables selection
        venn clusters dendrogram description partial_rows questions""",
    "estimators": "CA CCA FAMD MCA MFA",
    "reference": """Constrained Ordination Points bray_curtis ca ca_raw cca chi2_test
        chi_square_distances expected indicator jca lra mca nsca permuted_inertias procrustes
        profiles project_columns project_rows residuals ca_freeman_tukey freeman_tukey_residuals
        Detrended dca downweight fit_variable partition_variation selection_step tolerances
        class_mca famd mfa specificity typicality ward within_inertia""",
    "tl": "ca",
}

AXES = "n_axes singular_values inertias total_inertia explained tau rows columns"
ORDINATION = f"""{AXES} diagnostics coordinates project_rows project_columns reconstruct summary
    to_frame plot save supplementary_rows supplementary_columns supplementary_categories
    supplementary_numbers"""
MIXED = f"{ORDINATION} variables r2 centroid_labels centroids"
FIGURES = "masses distances inertias standard principal contribution_coordinates contributions cos2"
CANONICAL = "constrained residual total_inertia conditional_inertia site_scores biplot vif"
TABLE = "values row_labels column_labels shape T sum to_frame"
TEST = "statistic pvalue null_distribution n_resamples summary plot save"
RESULT = "summary to_frame plot save"
DETRENDED = """row_scores column_scores origin lengths eigenvalues additive_inertias decorana_values
    total_inertia"""
MEMBERS = {
    "Ordination": ORDINATION,
    "MultipleOrdination": f"""{ORDINATION} questions eta2 inertia explained_together
        project_categories correlations""",
    "MixedOrdination": MIXED,
    "GroupedOrdination": f"""{MIXED} groups column_groups group_weights group_inertias partial_rows
        plot_partial""",
    "Points": f"{FIGURES} labels correlations contributions_to top_contributors quality to_frame",
    "Point": "label mass distance inertia principal standard contributions cos2 correlations",
    "Clusters": f"""ordination of labels n_clusters proposed assignments sizes masses centers
        inertias explained losses linkage paragons specific predict plot_tree {RESULT}""",
    "Description": f"labels estimate overall size test_value pvalue log_pvalue strongest {RESULT}",
    "Diagnostics": "solver iterations residual instruction_set threads",
    "Batch": "singular_values inertias total_inertia ranks row_principal column_principal save",
    "Transition": "gammas total_inertia inertias row_procrustes column_procrustes animate save",
    "Constrained": f"""{CANONICAL} constrained_inertia residual_inertia conditional_df
        constrained_df residual_df predictor_labels aliased centroid_labels centroids r2
        adjusted_r2 predict predict_profiles summary plot save coefficients goodness inertia_parts
        species_environment_correlations interset_correlations tolerances coordinates to_frame""",
    "Detrended": f"""{DETRENDED} n_axes row_labels column_labels row_masses column_masses
        column_weights project_rows {RESULT}""",
    "FittedVariables": f"""names r2 pvalue adjusted_pvalue arrows centroid_labels centroids n_sites
        axes n_resamples exact {RESULT}""",
    "Selection": f"selected fit names df inertia pvalue n_resamples {RESULT}",
    "Partition": f"""names fractions raw_fractions r2 adjusted_r2 residual total_inertia n_resamples
        {RESULT}""",
    "reference.Detrended": DETRENDED,
    "Table": TABLE,
    "recode.Recoded": f"{TABLE} learned apply save",
    "Chi2Test": "statistic df pvalue",
    "PermutationTest": f"{TEST} axis_statistics axis_pvalues axis_null total_inertia null",
    "Anova": f"{TEST} names df inertia residual_inertia residual_df by exact to_frame",
    "Bootstrap": "ordination rows columns n_resamples plot save",
    "Replicates": "labels replicates covariances ellipses",
    "Ellipses": "labels level centers radii angles contains outlines to_frame",
    "reference.Ordination": AXES,
    "reference.Points": FIGURES,
    "reference.Constrained": CANONICAL,
}
FITTED = """n_features_in_ feature_names_in_ n_components_ components_ singular_values_ inertias_
    total_inertia_ explained_inertia_ratio_ result_"""
OF_VARIABLES = "n_components missing handle_unknown solver threads inverse_transform"
ESTIMATORS = {
    "CA": """n_components gamma allow_negative solver tolerance threads partial_fit
        set_partial_fit_request inverse_transform""",
    "MCA": f"{OF_VARIABLES} inertia",
    "CCA": "n_components allow_negative threads",
    "FAMD": OF_VARIABLES,
    "MFA": f"{OF_VARIABLES} groups kinds",
}

FILE = """help axes rows drop-rows drop-columns sheet row-labels no-row-labels header no-header
    skip-lines separator decimal encoding json plot report out save skip-after-header"""
FORMATS = "cover rank cutoff features layer"
COUNTS = f"{FILE} columns transpose long blank keep-totals sum-repeats {FORMATS}"
MAP, DRAWS = "scaling plane labels size-by color-by", "resamples seed no-progress"
VARIABLES = f"{DRAWS} variables variables-sheet fit max-p categorical strata"
ROLES = "supplementary supplementary-numbers supplementary-rows"
SURVEY = f"{FILE} {MAP} {ROLES} {VARIABLES} missing weights use describe groups group-shapes"
OPTIONS = {
    "ca": f"""{COUNTS} {MAP} {ROLES} supplementary-columns raw allow-negative power lra
        unweighted tolerance freeman-tukey downweight {VARIABLES}""",
    "dca": f"{COUNTS} {VARIABLES} plane labels segments rescalings shortest downweight",
    "mca": f"{SURVEY} inertia joint exclude",
    "famd": SURVEY,
    "cluster": f"""{COUNTS} {ROLES} supplementary-columns plane labels method clusters of tree
        no-consolidate missing group-shapes allow-negative weights use categorical exclude""",
    "cca": f"""{COUNTS} {MAP} {DRAWS} predictors predictors-sheet covariates use given categorical
        by strata allow-negative formula select hill downweight {VARIABLES}""",
    "test": f"{COUNTS} {DRAWS} null",
    "config": "help cflags libs cmake-dir pkgconfig-dir",
}


def public(item):
    return {name for name in dir(item) if not name.startswith("_")}


def page(name):
    return (DOCS / f"{name}.md").read_text("utf-8")


def words(text):
    return set(re.findall(r"\w+", text))


def named(name):
    return operator.attrgetter(name)(chimap)


def is_ours(item):
    return getattr(item, "__module__", "").startswith("chimap")


NAMES = [
    f"{module}.{name}".removeprefix("chimap.")
    for module, names in MODULES.items()
    for name in names.split()
]
FUNCTIONS = [name for name in NAMES if inspect.isfunction(named(name))]
CONSTRUCTORS = ["Table", *(f"estimators.{name}" for name in ESTIMATORS)]
METHODS = [
    f"{name}.{member}"
    for name in NAMES
    if inspect.isclass(named(name))
    for member, method in inspect.getmembers(named(name), inspect.isfunction)
    if not member.startswith("_") and is_ours(method)
]
CALLABLES = [*FUNCTIONS, *CONSTRUCTORS, *METHODS]


def members_of(name):
    """Of a class: those that chimap documents, without an estimator's settings and routing."""
    if name in MEMBERS:
        return words(MEMBERS[name])
    return words(FITTED) | {own.split(".")[-1] for own in METHODS if own.startswith(f"{name}.")}


CLASSES = sorted({*MEMBERS, *CONSTRUCTORS})


@pytest.mark.parametrize("name", MODULES)
def test_a_module_has_its_names_and_no_others(name):
    assert public(chimap if name == "chimap" else named(name)) == words(MODULES[name])


@pytest.fixture(scope="module")
def instances():
    fit, draws = chimap.cca(T, [1, 2, 3, 5]), chimap.bootstrap(10 * T, n_resamples=9)
    found = [
        *(fit, fit.residual, fit.residual.rows, fit.residual.diagnostics, chimap.anova(fit)),
        *(draws, draws.rows, draws.rows.ellipses(), chimap.chi2_test(T)),
        *(chimap.mca(answers(30, 3)), chimap.ca_batch([T]), chimap.transition(T, 2)),
        *(chimap.permutation_test(T, n_resamples=9), chimap.Table(T), recode.fuzzy(T)),
        *(chimap.dca(transect(9, 7)), reference.dca(transect(9, 7))),
        *(chimap.fit_variables(fit, range(4)), chimap.select_predictors(T, range(4))),
        chimap.partition_variation(T, {"a": range(4), "b": [0, 1, 1, 0]}),
        *(chimap.famd(T), chimap.mfa({"a": T}), chimap.cluster(chimap.ca(T), 2)),
        *(chimap.specificities(T), chimap.ca(T).rows[0]),
        *(reference.ca(T), reference.ca(T).rows, reference.cca(T, [1, 2, 3, 5])),
    ]
    return {type(item): item for item in found}


@pytest.mark.parametrize("name", MEMBERS)
def test_a_class_has_its_members_and_no_others(instances, name):
    item = instances[named(name)]
    inherited = public(Sequence) if isinstance(item, Sequence) else set()
    assert public(item) - inherited == words(MEMBERS[name])


def released_signatures():
    text = Path(__file__).with_name("signatures.txt").read_text("utf-8")
    return dict(re.findall(r"^([\w.]+)\((.*?)\)$", text, re.DOTALL | re.MULTILINE))


def parameters(function):
    """By name, without `self` and without annotations."""
    found = inspect.signature(function).parameters.values()
    return {own.name: own.replace(annotation=own.empty) for own in found if own.name != "self"}


def test_every_signature_is_pinned():
    assert set(released_signatures()) == set(CALLABLES)


@pytest.mark.parametrize("name", released_signatures())
def test_a_signature_changes_only_by_new_keywords_with_defaults(name):
    released = parameters(eval(f"(lambda {released_signatures()[name]}: None)"))
    actual = parameters(named(name))

    def positional(found):
        return [key for key, own in found.items() if own.kind is not own.KEYWORD_ONLY]

    assert positional(actual) == positional(released)
    assert {key: actual.get(key) for key in released} == released
    assert all(own.default is not own.empty for key, own in actual.items() if key not in released)


def sections(item):
    """Those of its own NumPy docstring, by title."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(item.__doc__ or ""), flags=re.M)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def described(item, title):
    """The names in a section that have a description under them."""
    heads = re.findall(r"^(\S.*)\n +\S", sections(item).get(title, ""), re.MULTILINE)
    return words(" ".join(head.split(" : ")[0] for head in heads))


@pytest.mark.parametrize("name", [*NAMES, *METHODS])
def test_a_public_name_has_a_docstring(name):
    assert named(name).__doc__


@pytest.mark.parametrize("name", [own for own in CALLABLES if not own.startswith("reference.")])
def test_a_docstring_describes_each_parameter_and_no_others(name):
    assert described(named(name), "Parameters") == set(parameters(named(name)))


@pytest.mark.parametrize("name", [own for own in CALLABLES if not own.startswith("reference.")])
def test_a_docstring_says_what_is_returned_and_a_functions_has_an_example(name):
    found = sections(named(name))
    if name not in CONSTRUCTORS and inspect.signature(named(name)).return_annotation != "None":
        assert "Returns" in found
    if name not in METHODS:
        assert ">>>" in found.get("Examples", "")


@pytest.mark.parametrize("name", CLASSES)
def test_a_member_has_a_docstring_or_an_entry_in_attributes(name):
    cls = named(name)
    documented = set().union(*(described(base, "Attributes") for base in cls.__mro__))
    for member in members_of(name):
        own = getattr(cls, member, None)
        if isinstance(own, (FunctionType, property, cached_property)) and own.__doc__:
            documented.add(member)
    assert members_of(name) <= documented


def test_a_page_of_the_reference_asks_for_every_public_name():
    text = "\n".join(own.read_text("utf-8") for own in [DOCS / "api.md", *DOCS.glob("api/*.md")])
    asked = set(re.findall(r"^\.\. auto\w+:: chimap\.([\w.]+)$", text, re.MULTILINE))
    for module in asked & set(MODULES):
        asked |= {f"{module}.{name}" for name in named(module).__all__}
    assert asked == set(NAMES)


@pytest.mark.slow
def test_the_generated_reference_has_every_public_name_and_member(tmp_path):
    for tool in ("sphinx", "myst_parser", "furo"):
        pytest.importorskip(tool)
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(DOCS / "api", source / "api")
    shutil.copy(DOCS / "api.md", source)
    options = "-W", "-D", "root_doc=api", "-D", "suppress_warnings=myst.xref_missing"
    subprocess.run(
        [sys.executable, "-m", "sphinx", "-q", *options, "-c", DOCS, source, site], check=True
    )
    inventory = zlib.decompress((site / "objects.inv").read_bytes().split(b"\n", 4)[4]).decode()
    found = set(re.findall(r"^chimap\.(\S+) py:", inventory, re.MULTILINE))
    assert set(NAMES) <= found
    for name in CLASSES:
        owners = [own for own in CLASSES if named(own) in named(name).__mro__]
        missing = [m for m in members_of(name) if not {f"{own}.{m}" for own in owners} & found]
        assert not missing, name


@pytest.mark.parametrize("module", [chimap, recode, estimators, reference])
def test_a_class_belongs_to_the_module_that_exports_it(module):
    classes = [own for name in public(module) if isinstance(own := getattr(module, name), type)]
    assert {own.__module__ for own in classes} == {module.__name__}


def test_a_summary_is_only_text():
    assert public(chimap.ca(T).summary()) == public(str)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_an_estimator_has_its_members_and_no_others(name):
    model = getattr(estimators, name)().fit(labelled(answers(30, 3) + 1), range(30))
    inherited = set().union(
        *(public(base) for base in type(model).__mro__ if base.__module__.startswith("sklearn"))
    )
    expected = words(f"fit set_fit_request transform {FITTED} {ESTIMATORS[name]}")
    assert public(model) - inherited == expected
    assert expected <= words(page("scikit-learn"))


@pytest.mark.parametrize("command", OPTIONS)
def test_a_command_has_its_options_and_no_others(run, command):
    heads = re.findall(r"^  (-.*?)(?:  |$)", run(command, "--help")[1], re.MULTILINE)
    expected = set(OPTIONS[command].split())
    assert set(re.findall(r"--([\w-]+)", " ".join(heads))) == expected
    assert expected <= set(re.findall(r"--([\w-]+)", page("command-line") + page("embedding")))


@pytest.mark.parametrize("arguments", ["--vers", "config --cf", "ca table.csv --transp"])
def test_an_option_cannot_be_shortened(run, arguments):
    assert run(*arguments.split())[0] == 2
