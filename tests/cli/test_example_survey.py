"""The example script of a survey, on the tea data."""

import re
import subprocess
import sys

from manual import ROOT


def test_the_example_takes_a_survey_from_its_file_to_described_clusters(data, tmp_path):
    script, answers = ROOT / "examples" / "survey.py", data / "reference" / "tea.csv"
    command = [sys.executable, script, answers, tmp_path]
    out = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert {"171", "32", "97"} <= set(re.findall(r"\d+", out))  # FactoMineR's sizes.
    assert "where: tea shop" in out
    assert {path.name for path in tmp_path.iterdir()} == {"clusters.png", "tree.png"}
