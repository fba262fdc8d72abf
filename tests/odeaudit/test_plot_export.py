"""`plot` and `export` on the Rosenzweig-MacArthur model, whose Hopf point is K = (1 + m)/(1 - m)."""

from pathlib import Path

import pytest

from odeaudit.cli import main

MODEL = r"""format = 1
[model]
equations = '\dot x = x(1 - x/K) - \frac{xy}{1 + x} \\ \dot y = y(\frac{x}{1 + x} - \mu)'
[values.calm]
K = 2
'\mu' = 0.5
[values.partial]
K = 4
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("model.toml").write_text(MODEL)

    def command(line: str) -> tuple[int, str]:
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        output = capsys.readouterr()
        return status, output.err if status else output.out

    return command


@pytest.mark.parametrize(
    ("arguments", "name", "said"),
    [
        ("", "model-time.png", "The solution from"),
        ("--kind phase --set K=4 --start 1,1 --time 80 --out new/p.svg", "new/p.svg", "(1, 1) up to time 80"),
        ("--parameter K --range 0,5 --states y --out d.pdf", "d.pdf", "transcritical at 1, hopf at 3"),
        ("--parameter mu --no-cycles", "model-diagram.png", "hopf at 0.333333"),
        ("--parameter K,mu", "model-curves.png", "Bifurcation curves"),
    ],
)
def test_each_kind_is_drawn(run, arguments, name, said):
    status, output = run(f"plot model.toml {arguments}")
    assert status == 0
    assert said in output
    assert Path(name).read_bytes()[:4] == {"png": b"\x89PNG", "pdf": b"%PDF", "svg": b"<?xm"}[name[-3:]]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("plot absent.toml", "no such file"),
        ("plot .", "folder"),
        ("plot model.toml --values other", "calm, partial"),
        ("plot model.toml --values partial", r"no value for \mu"),
        ("plot model.toml --set q=1", "q is no parameter"),
        ("plot model.toml --set K", "NAME=VALUE"),
        ("plot model.toml --set K=(", "is set"),
        ("plot model.toml --set K=1/0", "is set"),
        ("plot model.toml --set K=0", "model.toml: "),
        ("plot model.toml --start 1", "each of x and y"),
        ("plot model.toml --start 1,nan", "expected numbers"),
        ("plot model.toml --start=-1,1", "cannot be computed"),
        ("plot model.toml --time inf", "at most"),
        ("plot model.toml --states z", "z is no state"),
        ("plot model.toml --kind phase --states x", "two or three"),
        ("plot model.toml --parameter x", "x is no parameter"),
        ("plot model.toml --parameter K,K", "two different"),
        ("plot model.toml --parameter K --range 2,1", "lower one first"),
        ("plot model.toml --kind time --parameter K", "does not apply"),
        ("plot model.toml --out a.jpg", ".png, .pdf or .svg"),
        ("export model.toml --to python --out model.toml", "never overwritten"),
        ("export model.toml --to auto --out model.toml", "never overwritten"),
        ("export model.toml --to python --values partial", "no value"),
        ("export model.toml --to maple", "invalid choice"),
    ],
)
def test_bad_input_is_named(run, line, cause):
    status, output = run(line)
    assert status == 2
    assert cause in output
    assert Path("model.toml").read_text() == MODEL


def test_one_file_is_printed_or_written(run):
    status, text = run("export model.toml --to xppaut --set K=2.75")
    assert status == 0
    assert "2.75" in text
    assert run("export model.toml --to xppaut --set K=2.75 --out m.ode") == (0, "m.ode\n")
    assert Path("m.ode").read_text() == text


def test_several_files_go_into_a_folder(run):
    status, output = run("export model.toml --to auto")
    assert status == 0
    assert sorted(map(Path, output.split())) == sorted(Path("model-auto").iterdir())
