"""The command that replays the validation cases."""

from argparse import Namespace
from typing import Any

from gmtp.cli._output import Output, content_of
from gmtp.common._errors import InputError
from gmtp.display._table_data import TableData
from gmtp.report._write import check_target, write_blocks
from gmtp.validation import _record
from gmtp.validation._replay import Check, replay


def run_validate(options: Namespace) -> Output:
    if options.output is not None:
        check_target(options.output, options.paper, options.template)
    elif options.template is not None:
        raise InputError("--template is for a report. Name one with --output, ending in .docx.")
    checks = replay()
    passed = all(check.passed for check in checks)
    parts: list[str | TableData] = [_record.table(checks), _record.installation(), _record.summary(checks)]
    data = {
        "passed": passed,
        "cases": list(map(_as_json, checks)),
        "sources": {check.source.name: check.source.details for check in checks},
        "versions": _record.installation(),
    }
    files = {}
    if options.output is not None:
        files[options.output] = content_of(
            lambda path: write_blocks(
                path, _record.TITLE, _record.report(checks), options.paper, options.template
            ),
            options.output,
        )
        parts.append(f"Wrote {options.output}")
        data["output"] = options.output
    return Output(parts, data, status=0 if passed else 1, files=files)


def _as_json(check: Check) -> dict[str, Any]:
    return {
        "family": check.family.title,
        "case": check.case,
        "source": check.source.name,
        "expected": check.expected,
        "found": check.found,
        "tolerance": check.tolerance,
        "passed": check.passed,
        "error": check.error,
    }
