"""`odeaudit audit`: exit statuses and output."""

import json
import os
import signal
import subprocess
from fractions import Fraction

import pytest

from tests.odeaudit.command import (
    COMMAND,
    ENVIRONMENT,
    FALSE,
    TRUE,
    UNDECIDED,
    UNREADABLE,
    claims_in,
    line_of,
    odeaudit,
    verdicts_in,
    write_audit,
)

KNOWN = {"known": "An erratum."}


@pytest.mark.parametrize(
    ("claim", "flags", "verdict", "status"),
    [
        pytest.param(TRUE, [], "proved", 0, id="true"),
        pytest.param(TRUE, ["--strict"], "proved", 0, id="true, strict"),
        pytest.param(TRUE | KNOWN, [], "proved", 1, id="true but known"),
        pytest.param(FALSE, [], "refuted", 1, id="false"),
        pytest.param(FALSE | KNOWN, [], "refuted", 0, id="false and known"),
        pytest.param(UNREADABLE, [], "unreadable", 1, id="unreadable"),
        pytest.param(UNREADABLE | KNOWN, [], "unreadable", 0, id="unreadable and known"),
        pytest.param(UNDECIDED, [], "undecided", 0, id="undecided"),
        pytest.param(UNDECIDED, ["--strict"], "undecided", 1, id="undecided, strict"),
    ],
)
def test_exit_status(tmp_path, claim, flags, verdict, status):
    run = odeaudit("audit", write_audit(tmp_path / "a.toml", claim), "--json", *flags)
    assert verdicts_in(run.stdout) == {claim["id"]: verdict}
    assert (run.returncode, run.stderr) == (status, "")


def test_json_gives_the_repair_and_a_witness(tmp_path):
    path = write_audit(tmp_path / "a.toml", FALSE)
    result = json.loads(odeaudit("audit", path, "--json").stdout)
    (audit,) = result["audits"]
    (claim,) = audit["claims"]
    assert (result["format"], audit["source"], audit["explanations"]) == (1, str(path), [])
    assert (claim["kind"], claim["method"]) == ("jacobian", "exact counterexample")
    assert (claim["printed"], claim["repair"]) == ("a + by", "a - by")
    assert claim["line"] == line_of(path, "[[claim]]")
    assert claim["seconds"] >= 0
    assert all(Fraction(claim["witness"][name]) > 0 for name in "aby")  # the sides differ by 2by


def test_the_derived_formula_reads_back(tmp_path):
    wrong = {"id": "E", "kind": "equilibrium", "at": "interior", "printed": "(1, 2)"}
    claim = claims_in(odeaudit("audit", write_audit(tmp_path / "a.toml", wrong), "--json").stdout)["E"]
    again = odeaudit(
        "audit", write_audit(tmp_path / "b.toml", wrong | {"printed": claim["derived"]}), "--json"
    )
    assert (claim["verdict"], verdicts_in(again.stdout)) == ("refuted", {"E": "proved"})


def test_json_stands_alone_on_stdout_while_reports_are_written(tmp_path):
    out = tmp_path / "new" / "folder"
    run = odeaudit("audit", write_audit(tmp_path / "a.toml", TRUE, FALSE), "--json", "--out", out)
    assert verdicts_in(run.stdout) == {"true": "proved", "false": "refuted"}
    assert {path.name for path in out.iterdir()} == {
        ".odeaudit",
        "a.html",
        "a.tex",
        "findings.csv",
        "index.html",
    }


def test_the_summary_cites_file_and_line(tmp_path):
    path = write_audit(tmp_path / "a.toml", FALSE)
    run = odeaudit("audit", "a.toml", cwd=tmp_path)
    assert f"a.toml:{line_of(path, '[[claim]]')}" in run.stdout
    assert (run.returncode, run.stderr) == (1, "")


def test_results_do_not_depend_on_the_number_of_jobs(tmp_path):
    claims = [
        TRUE,
        FALSE,
        UNREADABLE,
        UNDECIDED,
        {"id": "E", "kind": "equilibrium", "at": "interior", "printed": "(c/d, a/b)"},
        {"id": "p", "kind": "charpoly", "at": "interior", "printed": r"\lambda^2 - ad"},
        {"id": "V", "kind": "flow", "function": "cx + by", "printed": "acx - dy"},
    ]
    for name in "ab":
        write_audit(tmp_path / f"{name}.toml", *claims)

    def results(jobs):
        output = odeaudit("audit", tmp_path, "--json", "--seed", 7, "--jobs", jobs).stdout
        assert [verdicts_in(output)[name] for name in "EpV"] == ["refuted"] * 3
        return json.loads(output, object_hook=lambda fields: fields | {"seconds": None})

    assert results(1) == results(3)


@pytest.mark.skipif(os.name == "nt", reason="looks for leftover workers by their process group")
def test_timeout_kills_a_stuck_claim_and_goes_on(tmp_path):
    # True, as (s + 1)(s - 1) = s² - 1, but each side expands to more than 10⁹ terms.
    s = "a + b + c + d + x + y"
    printed = f"(({s})^{{100}} + 1)(({s})^{{100}} - 1) = ({s})^{{200}} - 1"
    path = write_audit(tmp_path / "a.toml", {"id": "stuck", "kind": "identity", "printed": printed}, TRUE)
    command = [*COMMAND, "audit", path, "--json", "--jobs", "1", "--timeout", "3"]
    with subprocess.Popen(
        command, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        try:
            output, _ = process.communicate(timeout=300)
        finally:
            had_leftovers = _kill_group(process.pid)
    assert verdicts_in(output) == {"stuck": "undecided", "true": "proved"}
    assert "--timeout" in claims_in(output)["stuck"]["reason"]
    assert (process.returncode, had_leftovers) == (0, False)


def _kill_group(leader: int) -> bool:
    try:
        os.killpg(leader, signal.SIGKILL)
    except ProcessLookupError:
        return False
    return True
