"""`--out` writes what the name says, and a closed pipe loses nothing."""

import gzip
import io
import os
import subprocess
import zipfile
from functools import partial
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from .conftest import COMMAND

RUN = "run --n-agents 36 --generations 12 --mutation-rate 0.2 --seed 1"
READERS = {
    "run": pd.read_csv,
    "run.dat": pd.read_csv,
    "run.tsv": partial(pd.read_csv, sep="\t"),
    "run.csv.gz": lambda name: pd.read_csv(io.BytesIO(gzip.decompress(Path(name).read_bytes()))),
    "run.csv.zip": lambda name: pd.read_csv(io.BytesIO(zipfile.Path(name, "run.csv").read_bytes())),
    "run.PARQUET": pd.read_parquet,
    "run.feather": pd.read_feather,
    "run.json": partial(pd.read_json, precise_float=True),
    "run.XLSX": pd.read_excel,
}


@pytest.mark.parametrize("name", READERS)
def test_every_format_holds_the_rows_of_the_csv(shell, name):
    shell(f"{RUN} --out plain.csv")
    assert shell(f"{RUN} --out {name}")[0] == 0
    expected = pd.read_csv("plain.csv")
    pd.testing.assert_frame_equal(READERS[name](name), expected, check_dtype=False, rtol=1e-12)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--out run.h5", "cannot write 'run.h5'"),
        ("--out run.parquet.gz", "cannot write"),
        ("--out run.xlsx --generations 2000000", "1,048,575 rows"),
        ("--out run.xlsx --collect-reciprocity --n-bins 6000", "16,384 columns"),
        ("--out run.csv --generations 6250000", "--collect-every 2"),
    ],
)
def test_what_cannot_be_written_is_refused_before_the_run(shell, flags, message):
    status, out, error = shell(f"{RUN} {flags}")
    assert (status, out, os.listdir()) == (2, "", [])
    assert message in error


def test_a_dash_gets_the_table_and_nothing_else(shell):
    Path("ties.txt").write_text("1 2\n2 3\n")
    line = "run --network ties.txt --generations 3 --seed 1 --out"
    status, out, error = shell(f"{line} -")
    assert (status, os.listdir()) == (0, ["ties.txt"])
    assert "3 nodes, 2 edges" in error
    assert "seed 1" in error
    shell(f"{line} run.csv")
    assert out == Path("run.csv").read_text()


def test_fixation_writes_the_same_formats(shell):
    line = "fixation --mutant 0.2 --resident 0 --n-agents 9 --trials 20 --seed 1 --workers 1 --out"
    shell(f"{line} result.parquet")
    piped = pd.read_csv(io.StringIO(shell(f"{line} -")[1]))
    pd.testing.assert_frame_equal(pd.read_parquet("result.parquet"), piped, check_dtype=False)


def test_a_reporters_text_stays_text(shell):
    Path("own.py").write_text(
        "from rational_reciprocity import ReciprocityModel\n"
        "class Wordy(ReciprocityModel):\n"
        "    def __init__(self, **given):\n"
        "        super().__init__(model_reporters={'=a': lambda model: '=1+1'}, **given)\n"
    )
    shell(f"{RUN} --model own.py:Wordy --out run.xlsx")
    heading, first, *_ = list(openpyxl.load_workbook("run.xlsx").active.columns)[-1]
    assert [(cell.value, cell.data_type) for cell in (heading, first)] == [
        ("'=a", "s"), ("'=1+1", "s"),
    ]  # fmt: skip


@pytest.mark.slow
@pytest.mark.versions
@pytest.mark.parametrize("line", [f"{RUN} --out run.csv", f"{RUN} --out -", "run --help"])
def test_a_closed_pipe_is_quiet_and_loses_no_file(tmp_path, line):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*COMMAND, *line.split()], cwd=tmp_path, stdout=writer, stderr=subprocess.PIPE, text=True
    )
    os.close(writer)
    assert done.returncode == 0
    assert "pipe" not in done.stderr
    if "run.csv" in line:
        assert len(pd.read_csv(tmp_path / "run.csv")) == 13
