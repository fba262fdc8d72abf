"""`odeaudit audit`: check files, and write reports."""

import argparse
import json
import sys
from pathlib import Path

from odeaudit.commands.arguments import Commands, positive


def register(commands: Commands) -> None:
    audit = commands.add_parser(
        "audit",
        help="check audit files, manuscripts, or folders of them",
        epilog="Exit status: 0 if every claim is as its file expects, 1 if one is not, 2 for unusable input.",
    )
    audit.add_argument("paths", nargs="*", metavar="PATH", help="a file, a folder or a bundled paper's name")
    audit.add_argument("--bundled", action="store_true", help="audit the papers that ship with odeaudit")
    audit.add_argument("--out", type=Path, metavar="DIR", help="write HTML and LaTeX reports there")
    audit.add_argument(
        "--format",
        choices=("text", "json", "github", "diff"),
        default="text",
        help="github marks lines in a pull request",
    )
    audit.add_argument(
        "--json", action="store_const", const="json", dest="format", help="the same as --format json"
    )
    audit.add_argument(
        "--diff",
        action="store_const",
        const="diff",
        dest="format",
        help="print the repairs as a patch to the manuscript",
    )
    audit.add_argument(
        "--jobs", type=positive(int), metavar="N", help="worker processes (default: one for each core)"
    )
    audit.add_argument(
        "--timeout",
        type=positive(float),
        default=60.0,
        metavar="SECONDS",
        help="for each claim (default: 60)",
    )
    audit.add_argument("--seed", type=int, default=0, metavar="N", help="of the search for counterexamples")
    audit.add_argument("--strict", action="store_true", help="count undecided claims as failing")
    audit.set_defaults(command=run, parser=audit)


def run(options: argparse.Namespace) -> int:
    from checks.batch import audit_all
    from checks.bundled import bundled_papers
    from checks.inputs import Input, find_inputs
    from checks.runner import Options
    from odeaudit.api.results import Results
    from odeaudit.progress import progress_bar
    from reports.github import annotations
    from reports.terminal import summary

    if not options.paths and not options.bundled:
        options.parser.error("name a file or a folder, or give --bundled")
    inputs = find_inputs(options.paths)
    inputs += [Input(path, path.name) for path in bundled_papers().values() if options.bundled]
    if options.out:
        options.out.mkdir(parents=True, exist_ok=True)  # fail before the work, not after it
    with progress_bar("Auditing") as progress:
        batch = audit_all(
            inputs, Options(options.timeout, options.seed, bool(options.out)), options.jobs, progress
        )
    results = Results(batch, [item.path for item in inputs])
    for error in results.errors:
        print(error, file=sys.stderr)
    if options.format == "json":
        print(json.dumps(results.to_json(), indent=1))
    elif options.format == "github":
        print(annotations(batch.audits, batch.errors, strict=options.strict), end="")
    elif options.format == "diff":
        from reports.patch import patch

        text, left = patch([*zip(batch.given, batch.audits, strict=True)])
        sys.stdout.buffer.write(text)
        sys.stderr.writelines(line + "\n" for line in left)
    index = results.write_reports(options.out) if options.out else None
    if options.format in ("text", "github"):
        print(summary(batch.audits, index, counts_only=options.format == "github"), end="")
    return results.exit_status(strict=options.strict)
